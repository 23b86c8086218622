"""The two phases of a long box, in which polymers form a slab across z."""

from typing import ClassVar

import numpy as np

from grxmpi.arrays import Flags, Floats
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.model.cell import TICKS
from grxmpi.results.observable import Means, Observable, Ranks
from grxmpi.results.result import TOTAL

DENSEST = 0.45
"""The packing fraction of a melt. No slab is thinner than it would be at that."""
FAR = 1 / 3
"""The share of the box, opposite to the slab, that counts as the dilute phase."""
SLAB = (
    "a slab: z must be twice x and y or more, and polymers that attract each other must fill a layer of over "
    "a third of the box's width and under half of z"
)


def centred(heights: Floats, beads: int) -> Floats:
    """Heights as shares of a period, shifted so that the first `beads` lie about 1/2."""
    centre = np.angle(np.exp(2j * np.pi * heights[:beads]).sum()) / (2 * np.pi)
    return np.asarray((heights + 0.5 - centre) % 1)


def core_of(layout: Layout) -> float:
    """The share of the box that counts as the slab's middle: half of its least possible thickness."""
    return layout.groups.bead_volume / DENSEST / layout.cell.volume / 2


def _heights(box: Box) -> Floats:
    """Of the beads, from the slab's middle, in shares of the box."""
    beads = box.layout.groups.beads
    return centred(box.configuration["position"][:beads, 2] / TICKS, beads) - 0.5


def _sums(box: Box, of_beads: Floats | Flags) -> Floats:
    return np.array([of_beads[group.slots].sum() for group in box.layout.groups.polymers], float)


def _molar(layout: Layout, beads: Floats, share: float) -> dict[str, Floats]:
    """The concentration of each sort of polymer, which has these `beads` in that share of the box."""
    return {
        group.name: beads[:, i] / group.length / (share * layout.ensemble.molar)
        for i, group in enumerate(layout.groups.polymers)
    }


class DenseConcentration(Observable):
    """Of whole polymers: in the middle of a slab, or in a box at equilibrium that they hold together."""

    name, units, label, rank = "dense_concentration", "mol/L", "concentration in the dense phase", 3
    changed_by, section, apart = "motion", "Swelling", True
    symbol, needs = "dense({})/M", f"'box: equilibrium' or {SLAB}"
    in_table: ClassVar[Ranks] = {"anything": 2}
    in_series: ClassVar[Ranks] = {"anything": 2}

    def width(self, layout: Layout) -> int:
        return len(layout.groups.polymers) * bool(layout.binding.slab)

    def measure(self, box: Box) -> Floats:
        return _sums(box, np.abs(_heights(box)) < core_of(box.layout) / 2)

    def values(self, means: Means) -> dict[str, Floats]:
        layout = means.layout
        if layout.volume.may_dissolve:
            molar = means.volume * layout.model.molar
            return {group.name: group.count / molar for group in layout.groups.polymers}
        return _molar(layout, means[self.name], core_of(layout)) if self.name in means.columns else {}

    def scale(self, layout: Layout, of: str, value: float) -> float:
        return value if layout.binding.slab and value > 0 else np.inf


class DiluteConcentration(Observable):
    """It is NaN for a polymer that was never seen in the dilute phase."""

    name, units, label, rank = "dilute_concentration", "mol/L", "concentration in the dilute phase", 3.5
    changed_by, section, apart, watched = "motion", "Swelling", True, False
    symbol, needs = "dilute({})/M", SLAB
    in_table: ClassVar[Ranks] = {"anything": 3}

    def width(self, layout: Layout) -> int:
        return len(layout.groups.polymers) * bool(layout.binding.slab)

    def measure(self, box: Box) -> Floats:
        return _sums(box, np.abs(_heights(box)) > (1 - FAR) / 2)

    def values(self, means: Means) -> dict[str, Floats]:
        if self.name not in means.columns:
            return {}
        found = _molar(means.layout, means[self.name], FAR)
        return {name: np.where(one > 0, one, np.nan) for name, one in found.items()}


class Thickness(Observable):
    """The distance between the slab's two dividing surfaces, which leave no excess of beads."""

    name, units, label, rank = "slab_thickness", "nm", "thickness of the slab", 12
    sampled, watched, section, needs_axis = False, False, "Swelling", True

    def width(self, layout: Layout) -> int:
        """Its columns show whether the slab is even. For each sort of polymer they have the beads in a layer
        twice as thick as the middle; and then the squared difference between those of its two halves.
        """
        return 2 * len(layout.groups.polymers) * bool(layout.binding.slab)

    def measure(self, box: Box) -> Floats:
        heights = _heights(box)
        within = np.abs(heights) < core_of(box.layout)
        return np.concatenate([_sums(box, within), _sums(box, within * np.sign(heights)) ** 2])

    def values(self, means: Means) -> dict[str, Floats]:
        if DenseConcentration.name not in means.columns:
            return {}
        layout = means.layout
        dense = means[DenseConcentration.name].sum(axis=1) / core_of(layout)
        dilute = means[DiluteConcentration.name].sum(axis=1) / FAR
        share = (layout.groups.beads - dilute) / (dense - dilute)
        return {TOTAL: share * layout.cell.edges[2] * layout.model.sigma_nm}
