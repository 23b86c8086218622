"""Moves of one particle."""

from typing import Any

import grxmpi._kernels.moves.displacement as displacement
import grxmpi._kernels.moves.translation as translation
from grxmpi.simulation import dynamics
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage


class OfFreeParticles(Move):
    stage = Stage.IONS

    @property
    def free(self) -> float:
        return self.box.terms.charges.count - self.layout.bound

    def first_trials(self) -> float:
        return float(self.layout.ideal.particles[: self.layout.kinds.free].sum() / 2)

    def trials(self, budget: Budget) -> float:
        return 0 if budget.dynamics else min(self.free, budget.relaxation) / 2


class Jump(OfFreeParticles):
    """Moves a free particle to anywhere in the box."""

    name = "jump"

    def build(self, setup: Setup) -> Any:
        return displacement.Displacement(self.box.trial, False, self.layout.box / 2)

    def trials(self, budget: Budget) -> float:
        if budget.dynamics and self.layout.constant_ph:
            # No reaction renews the ions that dynamics holds still.
            return self.box.terms.charges.count - dynamics.moving_count(self.box)
        return super().trials(budget)


class Nudge(OfFreeParticles):
    """Moves a free particle by a short step."""

    name, acceptance = "nudge", 0.35

    def build(self, setup: Setup) -> Any:
        self.longest_step = min(2 * self.layout.kinds.diameters.min(), self.layout.box / 2)
        return displacement.Displacement(self.box.trial, False, self.longest_step)


class Pairing(OfFreeParticles):
    """Moves a free particle next to another, or away from it."""

    name = "pairing"

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(setup.attraction.pairs.any())

    def build(self, setup: Setup) -> Any:
        radius = setup.attraction.pair_radius
        return translation.Association(self.box.trial, [], radius, 2 * radius)

    def trials(self, budget: Budget) -> float:
        return self.free / 2 if budget.dynamics else super().trials(budget)


class BeadDisplacement(Move):
    name, stage, acceptance = "bead", Stage.BEADS, 0.35

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(setup.layout.beads or setup.layout.molecules)

    def build(self, setup: Setup) -> Any:
        self.longest_step = self.layout.box / 4
        return displacement.Displacement(self.box.trial, True, 0.15 * self.layout.kinds.diameters.min())

    def first_trials(self) -> float:
        return 2 * self.layout.beads

    def trials(self, budget: Budget) -> float:
        return 0 if budget.dynamics else self.layout.beads

    def trials_for_molecules(self, count: int, beads: int) -> float:
        return beads
