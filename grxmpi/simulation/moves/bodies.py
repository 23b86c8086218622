"""Moves of the bodies that are free."""

import math
from typing import Any, ClassVar

import numpy as np

import grxmpi._kernels.bodies.moves as kernels
from grxmpi.arrays import Floats
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage, seconds_for

BEAD_NS, PARTICLE_NS = 12.0, 6.0
"""A trial's nanoseconds for each bead of the body, and for each particle and other body that it passes by."""
EACH, LEAST = 2, 32
"""The trials of each move in a cycle: for each body, and in all."""
SHARE = 0.25
"""Where a cycle has much else to do, each move gets up to that share of it, or MOST_EACH for a body."""
MOST_EACH = 30


class OfBodies(Move):
    """All sorts share one step, so a sort that is much larger than the others moves seldom."""

    stage, least_in_a_round = Stage.WHOLE_POLYMERS, 2
    kernel_class: ClassVar[Any]
    first_step: ClassVar[float]

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(setup.layout.groups.free_bodies)

    def build(self, setup: Setup) -> Any:
        groups, terms = self.layout.groups, self.layout.terms
        self.count = sum(group.count for group in groups.free_bodies)
        assert terms.free_bodies
        carried, particles = terms.free_bodies.carried
        sites, beads = np.average(
            [(group.length, len(group.body.beads)) for group in groups.free_bodies],
            axis=0,
            weights=[group.count for group in groups.free_bodies],
        )
        self.moved = sites + particles
        self._contacts = 1e-9 * (BEAD_NS * beads + PARTICLE_NS * (terms.charges.count + self.count))
        return self.kernel_class(self.box.trial, self.box.bodies, carried, self.first_step)

    @property
    def cost(self) -> float:
        return float(seconds_for(self.box, self.moved) + self._contacts)

    def first_trials(self) -> float:
        return max(EACH * self.count, LEAST)

    def trials(self, budget: Budget) -> float:
        return max(self.first_trials(), min(SHARE * budget.cycle_cost / self.cost, MOST_EACH * self.count))


class Shift(OfBodies):
    name, acceptance, kernel_class, first_step = "body shift", 0.3, kernels.Shift, 1.0

    def adapt(self, numbers: Floats) -> None:
        """A step that suits bodies far apart would leave those that touch stuck. Leaps serve the rest."""
        self.longest_step = max(self.layout.groups.rigid.radius / 2, 1.0)
        super().adapt(numbers)


class Turn(OfBodies):
    name, acceptance, longest_step, kernel_class, first_step = "body turn", 0.3, math.pi, kernels.Turn, 0.5


class Leap(OfBodies):
    name, kernel_class, first_step = "body leap", kernels.Leap, 0.0
