"""Whether polymers form a dense phase, and whether a box of it can stand for bulk."""

import math

from grxmpi import flags
from grxmpi.analysis.point_results import PointResults
from grxmpi.analysis.samples import Samples
from grxmpi.box.binding import STICKY_BLOCK
from grxmpi.box.layout import Layout
from grxmpi.flags import Note

DENSE = 0.03
"""The polymers' packing fraction from which a fixed box holds a dense phase. Coacervates have 0.1 to 0.2."""
MISSING_PV = 4.0
"""What a dense phase's pressure lacks from bulk, in kT over the volume. Fitted to coacervates of chains of 15
in 0.5 and 1.5 M salt, against 4 to 8 times the chains: they have 5.2 and 3.5."""
WORST_PRESSURE = 0.03
"""The share of the pressure that it may lack."""
WIDEST_SCATTER = 0.02
"""The variance of ln V. A missing pressure shrinks a free box by that times about 1.5, as fitted to
coacervates in 0.3 to 1 M salt, which have 0 to 3."""
CURE_MARGIN = 1.5
"""A cure names this multiple of the chains that would just meet a limit."""


def notes(results: PointResults) -> list[Note]:
    return _scattering_volume(results.boxes["system"]) + _missing_pressure(results)


def collapse(layout: Layout) -> list[Note]:
    if not layout.volume.is_tightest:
        return []
    cure = "Take more polymers or cells."
    if not layout.terms.potentials:
        cure = "Without interactions only counterions hold it open: lower the salt, or fix system.box."
    text = f"The box has shrunk to the least edge that its bonds and the range of its forces allow. {cure}"
    return [Note((flags.LEAST_BOX,), text)]


def will_dissolve(layout: Layout) -> bool:
    return layout.volume.may_dissolve and not may_cohere(layout)


def may_cohere(layout: Layout) -> bool:
    """Whether wells or opposite charges, their own or those of ions, could hold free polymers together."""
    binding = layout.binding
    deep_wells = binding.depths[binding.carried].max(initial=0) >= STICKY_BLOCK
    if binding.poor_solvent or deep_wells or binding.bridging.any():
        return True
    carried = {state.charge for site in layout.groups.sites for state in site.species.states}
    partners = carried | {state.charge for state in layout.solution.states if abs(state.charge) > 1}
    return any(layout.model.coupling * a * b < 0 for a in carried for b in partners)


def _scattering_volume(box: Samples) -> list[Note]:
    """A box at equilibrium stands for bulk only if its volume is sharp.

    The variance of ln V is the compressibility over the volume. So it grows with fewer chains, and as the
    phase nears dissolving.
    """
    if not box.layout.volume.may_dissolve:
        return []
    (volume,) = box.columns["volume"]
    variance = float(box.pool.moments.covariance[volume, volume] / box.mean[volume] ** 2)
    if not variance > WIDEST_SCATTER:
        return []
    text = (
        f"The dense phase has too few chains to stand for bulk: its volume scatters by {variance**0.5:.0%}. "
        "A larger one may be less dense, or dissolve; near the critical salt concentration the supernatant "
        f"would hold polymers too. {_more_chains(box.layout, variance / WIDEST_SCATTER)}"
    )
    return [Note((flags.FEW_CHAINS,), text)]


def _missing_pressure(results: PointResults) -> list[Note]:
    """A fixed box lacks the longest fluctuations, so its pressure is off by some kT over its volume.

    That of a dense phase is a small difference of large terms, and decides whether the phase exists.
    """
    layout, path = results.boxes["system"].layout, ("system", "pressure", "total")
    if layout.volume.filled or layout.binding.slab or path not in results.found.keys:
        return []
    if layout.groups.bead_volume < DENSE * layout.cell.volume or not may_cohere(layout):
        return []
    (pressure, error), missing = results.at(*path), MISSING_PV / layout.cell.volume
    tolerated = max(WORST_PRESSURE * abs(pressure), 2 * error)
    if not missing > tolerated:
        return []
    text = (
        f"The dense phase has too few chains to stand for bulk: its pressure of {pressure:.3g} kT/σ³ may be "
        f"too low by about {missing:.1g}, which can feign a stable phase. "
        f"{_more_chains(layout, missing / tolerated)}"
    )
    return [Note((flags.FEW_CHAINS,), text)]


def _more_chains(layout: Layout, excess: float) -> str:
    """The cure for a fault that is `excess` times its limit, and falls as one over the volume."""
    factor, groups = math.ceil(CURE_MARGIN * excess), layout.groups
    size = layout.volume.enlarged(factor, layout.model.sigma_nm)
    cure = f"Take more polymers: {groups.leading.enlarged(factor, groups.polymers)}"
    return f"{cure}, in a box of {size}." if size else f"{cure}."
