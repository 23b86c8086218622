"""Flags for a finished point whose model is outside its range."""

import math

from grxmpi import flags
from grxmpi.analysis.point_results import PointResults
from grxmpi.box.attraction import STICKY_BLOCK, Attraction
from grxmpi.box.layout import Layout
from grxmpi.flags import Note

MOST_MEAN_POTENTIAL = 0.5
"""In kT/e. In implicit salt it is c / 2I, so here the counterions of the bound charge c equal the salt."""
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


def beyond_range(results: PointResults) -> list[Note]:
    if "system" not in results.boxes:
        return []
    return _many_counterions(results) + _scattering_volume(results) + _missing_pressure(results)


def may_cohere(layout: Layout) -> bool:
    """Whether wells or opposite charges, their own or those of ions, could hold free polymers together."""
    attraction = Attraction(layout)
    deep_wells = attraction.depths[attraction.carried].max(initial=0) >= STICKY_BLOCK
    if attraction.poor_solvent or deep_wells or attraction.bridging.any():
        return True
    bound = {state.charge for _, species, _ in layout.sites for state in species.states}
    partners = bound | {state.charge for state in layout.solution.states if abs(state.charge) > 1}
    return bool(layout.model.coupling) and any(a * b < 0 for a in bound for b in partners)


def screening_charges(layout: Layout) -> float:
    """Σ z² over the ions that the implicit salt would put in the box."""
    return layout.ideal.kappa**2 * layout.box**3 / (4 * math.pi * layout.model.coupling)


def _many_counterions(results: PointResults) -> list[Note]:
    box = results.boxes["system"]
    layout = box.layout
    if not (layout.implicit and layout.model.coupling):
        return []
    charge, ions = abs(box.mean[box.columns["number"]] @ layout.kinds.charges), screening_charges(layout)
    if charge <= MOST_MEAN_POTENTIAL * ions:
        return []
    text = (
        f"The bound charges need {charge / layout.molar:.2g} M of counterions, which is more than the ionic "
        f"strength of {ions / 2 / layout.molar:.2g} M. Implicit salt leaves them out, and so overstates the "
        "repulsion and the shift of the pKa. Use model.electrostatics: ewald, or a larger box or more salt."
    )
    return [Note((flags.LITTLE_SALT,), text)]


def _scattering_volume(results: PointResults) -> list[Note]:
    """A box at equilibrium stands for bulk only if its volume is sharp.

    The variance of ln V is the compressibility over the volume. So it grows with fewer chains, and as the
    phase nears dissolving.
    """
    box = results.boxes["system"]
    if not box.layout.isobaric or box.layout.gel:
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
    if layout.isobaric or layout.gel or path not in results.found.keys:
        return []
    if layout.bead_volume < DENSE * layout.box**3 or not may_cohere(layout):
        return []
    (pressure, error), missing = results.at(*path), MISSING_PV / layout.box**3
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
    factor = math.ceil(1.5 * excess)
    counts = " and ".join(f"{factor * one.count:,} of {one.name}" for one in layout.polymers)
    edge = layout.box * factor ** (1 / 3) * layout.model.sigma_nm
    return f"Take more polymers: a count of {counts}" + (
        "." if layout.isobaric else f", in a box of {edge:.3g} nm."
    )
