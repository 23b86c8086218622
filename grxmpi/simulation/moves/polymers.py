"""Moves of many beads of one polymer."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import grxmpi._kernels.moves.crankshaft as crankshaft
import grxmpi._kernels.moves.pivot as pivot
import grxmpi._kernels.moves.reptation as reptation
import grxmpi._kernels.moves.translation as translation
from grxmpi.arrays import Arrays, Flags, Floats
from grxmpi.box.groups.groups import FEW
from grxmpi.box.groups.polymers import PolymerGroup
from grxmpi.box.groups.topology import arms_of, is_row, stretches_of
from grxmpi.box.guests import Approach, Guest
from grxmpi.box.layout import Layout
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage, seconds_for

WHOLE_POLYMER_SHARE = 0.15
"""The work of each of the two moves of whole polymers, as a share of the rest of the cycle's."""
TURN_NS, VISIT_NS, SHOWN_NS = 250.0, 4.0, 15.0
"""A turn that is judged by segments: its fixed work, each vector of distances, and each bead that is shown to
terms other than waves. They are fitted to CALVADOS chains of 114 to 444 residues."""
SEGMENT, WIDE_PER_BEAD = 16, 5
"""The slots of a segment. One that holds more than a piece of one polymer is so wide that every turn looks
into it. Segments pay while there are at most WIDE_PER_BEAD of those for each bead of a polymer."""
SELDOM_ACCEPTED, OFTEN_ACCEPTED = 0.08, 0.15
"""The acceptance that pivots are tuned for: by segments, where a refusal costs little, and otherwise."""
PIVOT_WORK = 1.0, 4.0
"""The least and the most work of pivots by segments, over that of the local moves."""
LONGEST_CRANK = 12
"""The most beads that a crankshaft turns among other beads."""
RENEWING_PIVOTS, BEADS_PER_PIVOT, WITHOUT_IONS = 48, 14, 3
"""A polymer that turns freely gets a pivot for so many beads in each cycle, up to RENEWING_PIVOTS. In
implicit salt it gets one for fewer beads, since little else needs the time."""


def _mean_length(layout: Layout) -> float:
    return layout.groups.beads / max(len(layout.groups.topology.spans), 1)


def _suited(layout: Layout, suits: Callable[[PolymerGroup], object]) -> Flags:
    """For each polymer, whether its group suits a move. No part of a gel does."""
    groups = layout.groups.polymers
    return np.array(
        [not one.percolates and bool(suits(one)) for one in groups for _ in range(one.count)], bool
    )


class OfConformations(Move):
    """A move that changes a polymer's shape."""

    stage = Stage.CONFORMATIONS

    @property
    def work(self) -> float:
        """Over that of the local moves together."""
        return 0.5

    def trials(self, budget: Budget) -> float:
        return (
            self.work * budget.effort / self.cost if self.layout.groups.beads and not budget.dynamics else 0
        )


class Turning(OfConformations):
    """A move that turns a rigid piece. By segments its cost goes with the contacts, which it counts."""

    COUNTS = ("visits", "shown", "edited")

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.counted_cost = 1e-9 * (TURN_NS + VISIT_NS * SEGMENT * math.sqrt(self.moved))
        self.success = 0.5
        """The share of the trials that were accepted before the last `adapt`."""

    @property
    def segments_pay(self) -> bool:
        groups, count = self.layout.groups, self.box.terms.charges.count
        wide = min(len(groups.topology.spans), groups.beads / SEGMENT) + (count - groups.beads) / SEGMENT
        return bool(wide + count / SEGMENT**2 < WIDE_PER_BEAD * _mean_length(self.layout))

    @property
    def cost(self) -> float:
        return self.counted_cost if self.kernel.by_segments else super().cost

    def adapt(self, numbers: Floats) -> None:
        kernel, waves = self.kernel, self.box.terms.electrostatics.has_waves
        if kernel.attempted:
            nanoseconds = TURN_NS * kernel.attempted + VISIT_NS * kernel.visits + SHOWN_NS * kernel.shown
            seconds = 1e-9 * nanoseconds + seconds_for(self.box, kernel.edited + waves * kernel.shown)
            self.counted_cost = seconds / kernel.attempted
            self.success = (kernel.accepted + 1) / (kernel.attempted + 2)
        kernel.visits = kernel.shown = kernel.edited = 0
        super().adapt(numbers)

    @property
    def state(self) -> Arrays:
        if not self.kernel.by_segments:
            return super().state
        counts = {f"{count}/{self.name}": getattr(self.kernel, count) for count in self.COUNTS}
        return (
            super().state
            | counts
            | {f"cost/{self.name}": self.counted_cost, f"success/{self.name}": self.success}
        )

    def restore(self, state: Arrays) -> None:
        super().restore(state)
        self.counted_cost = state.get(f"cost/{self.name}", self.counted_cost)
        self.success = state.get(f"success/{self.name}", self.success)
        for count in self.COUNTS:
            setattr(self.kernel, count, state.get(f"{count}/{self.name}", 0))


class Pivot(Turning):
    name, acceptance, longest_step = "pivot", OFTEN_ACCEPTED, math.pi

    @staticmethod
    def polymers(layout: Layout) -> Flags:
        return _suited(layout, lambda group: len(arms_of(group.polymer)))

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(cls.polymers(setup.layout).any() or setup.layout.groups.molecules)

    def build(self, setup: Setup) -> Any:
        layout, own = self.layout, self.polymers(self.layout)
        self.moved = 1 + max([_mean_length(layout), *map(len, layout.groups.molecules)]) / 4
        arms = [arms_of(one.polymer) for one in layout.groups.polymers] + [
            arms_of(one.polymer) for one in layout.groups.molecules
        ]
        kernel = pivot.Pivot(
            self.box.trial,
            layout.groups.topology.spans[own, 0],
            layout.groups.topology.groups[own],
            arms,
            len(layout.groups.polymers),
            1.0,
            self.segments_pay,
        )
        if kernel.by_segments:
            self.acceptance = SELDOM_ACCEPTED
        return kernel

    def first_trials(self) -> float:
        each = max(4, self.kernel.by_segments * _mean_length(self.layout) / 2)
        return each * int(self.polymers(self.layout).sum())

    @property
    def work(self) -> float:
        """The more pivots are refused for each that succeeds, the longer a polymer stays compact."""
        if not self.kernel.by_segments:
            return super().work
        return float(np.clip(1 / self.success - 1, *PIVOT_WORK))

    @property
    def outruns_dynamics(self) -> bool:
        """Open rows of beads that turn freely and cheaply relax many times sooner than under dynamics."""
        layout, kernel = self.layout, self.kernel
        rows = self.polymers(layout).all() and all(is_row(one.polymer) for one in layout.groups.polymers)
        held = layout.binding.poor_solvent or layout.binding.between_polymers or layout.groups.molecules
        cheap = kernel.by_segments and self.cost < seconds_for(self.box, self.moved) / 2
        free = kernel.step > self.longest_step / 2 and self.success > OFTEN_ACCEPTED
        return bool(rows and cheap and free and not held)

    def trials(self, budget: Budget) -> float:
        """Where even the widest turns succeed, a long polymer is renewed by a few dozen of them."""
        free = self.kernel.step == self.longest_step and not budget.dynamics
        beads = BEADS_PER_PIVOT if self.layout.ensemble.free.any() else WITHOUT_IONS
        each = min(_mean_length(self.layout) / beads, RENEWING_PIVOTS)
        return max(super().trials(budget), free * each * int(self.polymers(self.layout).sum()))

    def trials_for_molecules(self, count: int, beads: int) -> float:
        return count


class Reptation(OfConformations):
    name = "reptation"

    @staticmethod
    def polymers(layout: Layout) -> Flags:
        def uniform(group: PolymerGroup) -> bool:
            alike = len(set(group.sequence)) == 1 and len(set(group.polymer.links)) < 2
            return (
                group.loose
                and is_row(group.polymer)
                and group.length > 2
                and alike
                and not layout.terms.reads_slots(group.slots)
            )

        return _suited(layout, uniform)

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(cls.polymers(setup.layout).any() and reptation.is_exact_with(setup.box.system))

    def build(self, setup: Setup) -> Any:
        return reptation.Reptation(
            self.box.trial, self.layout.groups.topology.spans[self.polymers(self.layout)]
        )

    def first_trials(self) -> float:
        return self.layout.groups.beads

    @property
    def state(self) -> Arrays:
        return super().state | {"headings": self.kernel.headings.copy()}

    def restore(self, state: Arrays) -> None:
        super().restore(state)
        self.kernel.headings[:] = state["headings"]


class Crankshaft(Turning):
    """For polymers that pivots leave stuck: those with rings, and those that may collapse."""

    name, acceptance, longest_step = "crankshaft", 0.3, 4 * math.pi

    @staticmethod
    def polymers(setup: Setup) -> Flags:
        layout, dense = setup.layout, setup.layout.binding.poor_solvent
        return _suited(layout, lambda one: (dense or one.polymer.closures) and stretches_of(one.polymer))

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(cls.polymers(setup).any())

    def build(self, setup: Setup) -> Any:
        layout, own, paths, longest = self.layout, self.polymers(setup), [], []
        for group, first in zip(
            layout.groups.topology.groups[own], layout.groups.topology.spans[own, 0], strict=True
        ):
            polymer = layout.groups.polymers[group].polymer
            for path in stretches_of(polymer):
                paths.append(first + np.array(path))
                if not layout.terms.between_particles:
                    longest.append(max((len(path) - 2) // 2, 1))
                else:  # a single bead cannot pass through another strand, so rings stay unknotted
                    longest.append(1 if polymer.closures else LONGEST_CRANK)
        self.moved = max(longest) / math.log2(1 + max(longest))
        return crankshaft.Crankshaft(self.box.trial, paths, longest, 1.0, self.segments_pay)

    def first_trials(self) -> float:
        return self.layout.groups.beads / self.moved


class OfWholePolymers(Move):
    stage = Stage.WHOLE_POLYMERS

    def __init__(self, setup: Setup) -> None:
        self.moved = _mean_length(setup.layout)
        self.spans = setup.layout.groups.topology.spans[_suited(setup.layout, lambda group: group.loose)]
        super().__init__(setup)

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return setup.layout.binding.between_polymers

    def first_trials(self) -> float:
        return len(self.layout.groups.topology.spans)

    def trials(self, budget: Budget) -> float:
        return WHOLE_POLYMER_SHARE * budget.cycle_cost / self.cost

    def share_of(self, guest: Guest) -> float:
        """The share of the trials that move that guest."""
        return (
            0 if guest.polymer is None else self.layout.groups.polymers[guest.polymer].count / len(self.spans)
        )


class Translation(OfWholePolymers):
    """It also serves polymers that do not attract each other. The distances between them would otherwise
    change only by diffusion, which no headline result waits for. Among ions it is worth that only for a few.
    """

    name, acceptance = "translation", 0.3

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        layout = setup.layout
        among_ions = layout.terms.between_particles and layout.ensemble.free.any()
        several = 1 < layout.groups.loose <= (FEW if among_ions else math.inf)
        return super().applies(setup) or (several and not layout.volume.filled)

    def trials(self, budget: Budget) -> float:
        share = super().trials(budget)
        return share if self.layout.binding.between_polymers else min(share, len(self.spans))

    def build(self, setup: Setup) -> Any:
        self.longest_step = max(self.layout.cell.edges) / 2
        return translation.Translation(self.box.trial, self.spans, 0.5 * self.layout.kinds.diameters.min())

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        return [Approach(self.share_of(guest), step=self.kernel.step)]


class Association(OfWholePolymers):
    name = "association"

    def build(self, setup: Setup) -> Any:
        nearest = setup.layout.binding.pair_radius
        farthest = 2 * nearest * math.sqrt(np.diff(self.spans).max() + 1)
        self.radii, self.beads = np.geomspace(nearest, farthest, 5)[1::2], setup.layout.binding.carried
        return translation.Association(self.box.trial, self.spans, nearest, farthest)

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        """Two radii stand for the whole range."""
        share, near = self.share_of(guest), translation.AIMED_SHARE
        aimed = [Approach(share * near / len(self.radii), self.beads, radius) for radius in self.radii]
        return [Approach(share * (1 - near)), *aimed]
