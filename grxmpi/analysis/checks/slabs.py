"""Whether a slab of polymers in a long box stands for two phases in bulk."""

import math
from collections.abc import Iterator

import numpy as np

from grxmpi import flags
from grxmpi.analysis.convergence import Diagnostics
from grxmpi.analysis.point_results import PointResults
from grxmpi.flags import Note
from grxmpi.results.observables.condensates import (
    FAR,
    DenseConcentration,
    DiluteConcentration,
    Thickness,
    core_of,
)
from grxmpi.results.result import TOTAL

LEAST_CONTRAST = 5.0
"""The dense phase has at least this many times the beads of the dilute one. Else the box shows no phases."""
THICKNESS_IN_RADII = 4.0
"""In radii of gyration. In a thinner slab, every polymer touches a surface."""
WORST_SLOPE, SIGNIFICANT = 0.03, 3
"""A slab's middle is not flat if a layer twice as thick is less dense by this share and so many errors."""
MINOR, WORST_MIX, LOPSIDED = 0.05, 0.05, 0.1
"""A sort of polymer with over the first share of the beads has demixed if that share changes by the second
within the slab's middle, or if its two halves differ by the root of the third."""
MOST_OF_BOX = 0.5
"""The share of the box from which a slab's surfaces reach into what counts as the dilute phase."""
LEAST_RENEWALS = 20
"""The autocorrelation times that the dilute phase needs."""
CURE_MARGIN = 1.5
"""A cure names this multiple of what would just meet a limit."""


def notes(results: PointResults, diagnostics: Diagnostics) -> list[Note]:
    box = results.boxes["system"]
    if DenseConcentration.name not in box.columns:
        return []
    dense = box.mean[box.columns[DenseConcentration.name]].sum() / core_of(box.layout)
    dilute = box.mean[box.columns[DiluteConcentration.name]].sum() / FAR
    if dense < LEAST_CONTRAST * dilute:
        text = (
            "The polymers have not stayed together as one slab, so its two concentrations are not those of "
            "phases. They may dissolve under these conditions, or be near their critical point. "
            "Lengthen system.box.z and take more polymers, or look at profiles.z."
        )
        return [Note((flags.NO_SLAB,), text)]
    found = [Note((flags.THIN_SLAB,), text) for text in _too_thin(results)]
    found += [Note((flags.NO_SLAB,), text) for text in _demixed(results)]
    nm, length = box.layout.model.sigma_nm, box.layout.cell.edges[2]
    if (thickness := results.at("system", Thickness.name, TOTAL)[0]) > MOST_OF_BOX * length * nm:
        text = (
            f"The slab is {thickness:.3g} nm thick, which leaves the dilute phase no bulk. "
            f"Lengthen system.box.z to {math.ceil(CURE_MARGIN * thickness / MOST_OF_BOX)} nm."
        )
        found.append(Note((flags.NOT_BULK,), text))
    return found + [Note((flags.UNSAMPLED,), text) for text in _seldom_dilute(diagnostics)]


def _too_thin(results: PointResults) -> Iterator[str]:
    box = results.boxes["system"]
    layout, columns = box.layout, box.columns[DenseConcentration.name]
    thickness, nm = results.at("system", Thickness.name, TOTAL)[0], layout.model.sigma_nm
    radius = math.sqrt(box.mean[box.columns["rg2"]].max()) * nm
    # Below half of its width, a slab has less surface with a hole in it.
    least = max(THICKNESS_IN_RADII * radius, max(layout.cell.edges[:2]) * nm / 2)
    inner, wider = box.mean[columns].sum(), box.mean[box.columns[Thickness.name][: len(columns)]].sum() / 2
    paths = [("system", DenseConcentration.name, group.name) for group in layout.groups.polymers]
    error = max(error / mean for mean, error in (results.at(*path) for path in paths) if mean > 0)
    if thickness < least:
        cause = f"it has {thickness:.3g} nm, and needs {least:.3g} nm for its polymers and its width"
    elif wider < inner * (1 - WORST_SLOPE - SIGNIFICANT * error):
        cause = f"its density falls by {1 - wider / inner:.0%} within its middle"
    else:
        return
    factor = max(math.ceil(CURE_MARGIN * least / thickness), 2)
    yield (
        f"The slab is too thin to have bulk in its middle: {cause}. Take "
        f"{layout.groups.leading.enlarged(factor, layout.groups.polymers)}, with {factor} times "
        "system.box.z; or for the dense phase alone, 'box: equilibrium'."
    )


def _demixed(results: PointResults) -> Iterator[str]:
    """Sorts of polymer that lie side by side or one within the other, so that the middle is no one phase."""
    box = results.boxes["system"]
    groups, inner = box.layout.groups.polymers, box.mean[box.columns[DenseConcentration.name]]
    wider, squares = box.mean[box.columns[Thickness.name]].reshape(2, -1)
    for group, own, around, squared in zip(groups, inner, wider, squares, strict=True):
        if around < MINOR * wider.sum() or len(groups) < 2:
            continue
        error = results.at("system", DenseConcentration.name, group.name)[1] * group.length
        error *= core_of(box.layout) * box.layout.ensemble.molar / inner.sum()
        layered = abs(own / inner.sum() - around / wider.sum()) > WORST_MIX + SIGNIFICANT * error
        # Whole polymers that take sides at random have a mean square of their length times their beads.
        if layered or squared > LOPSIDED * around**2 + group.length * around:
            yield (
                f"The slab is no one phase: {group.name} is not spread evenly through it, so the dense "
                "concentrations are means over its layers. Look at profiles.z, or simulate each phase alone."
            )
            return


def _seldom_dilute(diagnostics: Diagnostics) -> Iterator[str]:
    """Polymers that were never seen there have no mean, and so no autocorrelation time."""
    found, count = diagnostics.found, diagnostics.sampled.pool.count
    names = [
        of
        for (name, of), mean, slowest in zip(found.keys, found.mean, found.slowest, strict=True)
        if name == DiluteConcentration.name and (np.isnan(mean) or count < LEAST_RENEWALS * slowest)
    ]
    if names:
        yield (
            f"{' and '.join(names)} left the slab too seldom, so the dilute concentration is a guess. "
            "The dense one does not rest on it. Lengthen system.box.z, and name "
            f"{DiluteConcentration.name} in run.targets or raise run.cycles."
        )
