"""Whether the volume of a box is fixed, or follows the reservoir's pressure."""

import math
from typing import ClassVar

import numpy as np

from grxmpi.arrays import Arrays
from grxmpi.box.groups.groups import Groups
from grxmpi.model.cell import Cell
from grxmpi.model.labels import typed_box

SQUEEZE = 0.6
"""An isobaric box can shrink to this share of the edge that its sums were designed for."""
STEADY = 0.8
"""An isobaric box is seldom shorter than this share of its mean edge."""
COLLAPSED = 0.2
"""The packing fraction of an isobaric box at its second start."""
DISSOLVED = 0.003
"""The packing fraction below which polymers that are not a gel form no dense phase."""
NEAR_TIGHTEST = 1.15
"""An isobaric box within this factor of its least possible edge has collapsed."""
ISOBARIC_STEPS = 160
"""The trajectory of an isobaric box. Its salt must follow its volume, so reactions may not wait longer."""


class Volume:
    """A fixed one. Its methods are the interface."""

    isobaric: ClassVar[bool] = False
    moves: ClassVar[tuple[str, ...]] = ()
    """The names of the moves that change it."""
    heading: ClassVar[str] = "system/nm"
    footnotes: ClassVar[tuple[str, ...]] = ()
    """What `grxmpi check` has over the edges of the system's boxes, and under their table."""

    def __init__(self, cell: Cell, groups: Groups) -> None:
        self.cell = cell
        """The one that the box's sums are designed for."""
        self.smallest = self.steady = self.collapsed = cell
        """The least that the sums allow, one that the box is seldom below, and that of a second start."""
        self.fixed: float | None = cell.volume
        """The volume, unless the samples have a column for it."""
        self.filled = any(group.percolates for group in groups.polymers)
        """Whether the polymers fill the box as one phase, a gel or a coacervate, so their sizes follow it."""
        self.may_dissolve = False
        """Whether only the polymers' attraction holds it together."""

    @property
    def margin(self) -> float:
        """How much longer than it need be a cutoff is, so that the box can shrink."""
        return self.cell.edge / self.smallest.edge

    def around(self, volume: float) -> Cell:
        """The cell of samples with this mean volume."""
        return self.cell

    def saved(self, name: str, edge: float) -> Arrays:
        """What a state keeps of an edge."""
        return {}

    def steps(self, wanted: float) -> float:
        """The length of a trajectory, where the polymers want so many steps."""
        return wanted

    def has_dissolved(self, volume: float) -> bool:
        return False

    @property
    def is_tightest(self) -> bool:
        """Whether it has shrunk as far as it can."""
        return False

    def enlarged(self, factor: float, sigma_nm: float) -> str:
        """The `system.box` of this shape with `factor` times the volume. Nothing if the user gives none."""
        return typed_box(self.cell.enlarged(factor), sigma_nm)

    def redesigned(self, volume: float, edge: float, drift: float) -> Cell | None:
        """A cell for new sums, if the mean `volume` has moved ln edge by `drift`. `edge` is the box's now."""
        return None


class FreeVolume(Volume):
    isobaric, moves = True, ("volume",)
    heading = "start/nm"
    footnotes = (
        "The system's box only starts at that edge, and then follows the reservoir's pressure.",
        "If it swells, it takes in more particles and costs more.",
    )

    def __init__(self, cell: Cell, groups: Groups, tightest: float) -> None:
        """`tightest` is the least edge at which particles tell their neighbours from their images."""
        super().__init__(cell, groups)
        self._tightest = tightest / min(cell.aspect)
        self._bead_volume, self.may_dissolve = groups.bead_volume, not self.filled
        self.fixed, self.filled = None, True
        self.smallest = cell.resized(min(max(SQUEEZE * cell.edge, self._tightest), cell.edge))
        self.steady = cell.resized(cell.edge * STEADY)
        dense = max((self._bead_volume / COLLAPSED) ** (1 / 3), self._tightest / SQUEEZE)
        self.collapsed = cell.resized(min(dense, cell.edge))

    def around(self, volume: float) -> Cell:
        return self.cell.resized(float(volume ** (1 / 3)))

    def saved(self, name: str, edge: float) -> Arrays:
        return {name: edge}

    def steps(self, wanted: float) -> float:
        return ISOBARIC_STEPS

    def has_dissolved(self, volume: float) -> bool:
        return self.may_dissolve and bool(self._bead_volume < DISSOLVED * volume)

    @property
    def is_tightest(self) -> bool:
        return self.cell.edge < NEAR_TIGHTEST * self._tightest

    def enlarged(self, factor: float, sigma_nm: float) -> str:
        return ""

    def redesigned(self, volume: float, edge: float, drift: float) -> Cell | None:
        mean = max(float(np.cbrt(volume)), self._tightest / SQUEEZE**0.5)
        if abs(math.log(mean / self.cell.edge)) < drift:
            return None
        return self.cell.resized(min(mean, edge / SQUEEZE**0.5))
