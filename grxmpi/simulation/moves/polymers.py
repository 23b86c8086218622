"""Moves of many beads of one polymer."""

import math
from typing import Any

import numpy as np

import grxmpi._kernels.moves.crankshaft as crankshaft
import grxmpi._kernels.moves.pivot as pivot
import grxmpi._kernels.moves.reptation as reptation
import grxmpi._kernels.moves.translation as translation
from grxmpi.arrays import Arrays, Flags, Floats
from grxmpi.box.groups.topology import arms_of, is_row, stretches_of
from grxmpi.box.guests import Approach, Guest
from grxmpi.box.layout import Layout
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage

WHOLE_POLYMER_SHARE = 0.15
"""The work of each of the two moves of whole polymers, as a share of the rest of the cycle's."""
LONGEST_CRANK = 12
"""The most beads that a crankshaft turns among other beads."""
RENEWING_PIVOTS, BEADS_PER_PIVOT, WITHOUT_IONS = 48, 14, 3
"""A polymer that turns freely gets a pivot for so many beads in each cycle, up to RENEWING_PIVOTS. In
implicit salt it gets one for fewer beads, since little else needs the time."""


def _mean_length(layout: Layout) -> float:
    return layout.beads / max(len(layout.spans), 1)


def _loose(layout: Layout, of_sorts: list[bool]) -> Flags:
    """The polymers of these sorts that are no part of a gel."""
    return np.asarray(np.array(of_sorts, bool)[layout.topology.groups] & ~layout.topology.tethered)


class OfConformations(Move):
    """A move that changes a polymer's shape. Each gets half as much work as the local moves together."""

    stage = Stage.CONFORMATIONS

    def trials(self, budget: Budget) -> float:
        return budget.effort / 2 / self.cost if self.layout.beads and not budget.dynamics else 0


class Pivot(OfConformations):
    name, acceptance, longest_step = "pivot", 0.15, math.pi

    @staticmethod
    def polymers(layout: Layout) -> Flags:
        return _loose(layout, [len(arms_of(polymer)) > 0 for polymer in layout.polymers])

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(cls.polymers(setup.layout).any() or setup.layout.molecules)

    def build(self, setup: Setup) -> Any:
        layout, own = self.layout, self.polymers(self.layout)
        self.moved = 1 + max([_mean_length(layout), *map(len, layout.molecules)]) / 4
        arms = list(map(arms_of, [*layout.polymers, *(one.polymer for one in layout.reservoir.molecules)]))
        return pivot.Pivot(
            self.box.trial, layout.spans[own, 0], layout.topology.groups[own], arms, len(layout.polymers), 1.0
        )

    def first_trials(self) -> float:
        return 4 * int(self.polymers(self.layout).sum())

    def trials(self, budget: Budget) -> float:
        """Where even the widest turns succeed, a long polymer is renewed by a few dozen of them."""
        free = self.kernel.step == self.longest_step and not budget.dynamics
        beads = WITHOUT_IONS if self.layout.implicit else BEADS_PER_PIVOT
        each = min(_mean_length(self.layout) / beads, RENEWING_PIVOTS)
        return max(super().trials(budget), free * each * int(self.polymers(self.layout).sum()))

    def trials_for_molecules(self, count: int, beads: int) -> float:
        return count


class Reptation(OfConformations):
    name = "reptation"

    @staticmethod
    def polymers(layout: Layout) -> Flags:
        return _loose(
            layout,
            [
                is_row(one)
                and len(one.sequence) > 2
                and len(set(one.sequence)) == 1
                and len(set(one.links)) < 2
                for one in layout.polymers
            ],
        )

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(cls.polymers(setup.layout).any() and reptation.is_exact_with(setup.box.system))

    def build(self, setup: Setup) -> Any:
        return reptation.Reptation(self.box.trial, self.layout.spans[self.polymers(self.layout)])

    def first_trials(self) -> float:
        return self.layout.beads

    @property
    def state(self) -> Arrays:
        return super().state | {"headings": self.kernel.headings.copy()}

    def restore(self, state: Arrays) -> None:
        super().restore(state)
        self.kernel.headings[:] = state["headings"]


class Crankshaft(OfConformations):
    """For polymers that pivots leave stuck: those with rings, and those that may collapse."""

    name, acceptance, longest_step = "crankshaft", 0.3, 4 * math.pi

    @staticmethod
    def polymers(setup: Setup) -> Flags:
        layout, dense = setup.layout, setup.attraction.poor_solvent
        return _loose(
            layout, [bool((dense or one.closures) and stretches_of(one)) for one in layout.polymers]
        )

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(cls.polymers(setup).any())

    def build(self, setup: Setup) -> Any:
        layout, own, paths, longest = self.layout, self.polymers(setup), [], []
        for group, first in zip(layout.topology.groups[own], layout.spans[own, 0], strict=True):
            polymer = layout.polymers[group]
            for path in stretches_of(polymer):
                paths.append(first + np.array(path))
                if layout.model.interactions == "ideal":
                    longest.append(max((len(path) - 2) // 2, 1))
                else:  # a single bead cannot pass through another strand, so rings stay unknotted
                    longest.append(1 if polymer.closures else LONGEST_CRANK)
        self.moved = max(longest) / math.log2(1 + max(longest))
        return crankshaft.Crankshaft(self.box.trial, paths, longest, 1.0)

    def first_trials(self) -> float:
        return self.layout.beads / self.moved


class OfWholePolymers(Move):
    stage = Stage.WHOLE_POLYMERS

    def __init__(self, setup: Setup) -> None:
        self.moved, self.spans = (
            _mean_length(setup.layout),
            setup.layout.spans[~setup.layout.topology.tethered],
        )
        super().__init__(setup)

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return setup.attraction.between_polymers

    def first_trials(self) -> float:
        return len(self.layout.spans)

    def trials(self, budget: Budget) -> float:
        return WHOLE_POLYMER_SHARE * budget.cycle_cost / self.cost

    def share_of(self, guest: Guest) -> float:
        """The share of the trials that move that guest."""
        return 0 if guest.polymer is None else self.layout.polymers[guest.polymer].count / len(self.spans)


class Translation(OfWholePolymers):
    name, acceptance = "translation", 0.3

    def build(self, setup: Setup) -> Any:
        self.longest_step = self.layout.box / 2
        return translation.Translation(self.box.trial, self.spans, 0.5 * self.layout.kinds.diameters.min())

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        return [Approach(self.share_of(guest), step=self.kernel.step)]


class Association(OfWholePolymers):
    name = "association"

    def build(self, setup: Setup) -> Any:
        nearest = setup.attraction.pair_radius
        farthest = 2 * nearest * math.sqrt(np.diff(self.spans).max() + 1)
        self.radii, self.beads = np.geomspace(nearest, farthest, 5)[1::2], setup.attraction.carried
        return translation.Association(self.box.trial, self.spans, nearest, farthest)

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        """Two radii stand for the whole range."""
        share, near = self.share_of(guest), translation.AIMED_SHARE
        aimed = [Approach(share * near / len(self.radii), self.beads, radius) for radius in self.radii]
        return [Approach(share * (1 - near)), *aimed]
