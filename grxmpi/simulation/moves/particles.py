"""Moves of one particle."""

from typing import Any

import grxmpi._kernels.moves.displacement as displacement
import grxmpi._kernels.moves.translation as translation
from grxmpi.arrays import Floats
from grxmpi.box.guests import Approach, Guest
from grxmpi.simulation import dynamics
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage


class OfFreeParticles(Move):
    stage = Stage.IONS

    @property
    def free(self) -> float:
        return self.box.terms.charges.count - self.layout.groups.residents

    def first_trials(self) -> float:
        return float(self.layout.ideal.particles[: self.layout.kinds.free].sum() / 2)

    def trials(self, budget: Budget) -> float:
        return 0 if budget.dynamics else min(self.free, budget.relaxation) / 2

    def share_of(self, guest: Guest, numbers: Floats) -> float:
        """The share of the trials that move that guest."""
        kinds = self.layout.kinds
        free = (numbers * kinds.real)[: kinds.free].sum()
        return 0.0 if guest.kind is None else float(numbers[guest.kind] / max(free, 1))


class Jump(OfFreeParticles):
    """Moves a free particle to anywhere in the box."""

    name = "jump"

    def build(self, setup: Setup) -> Any:
        cell = self.layout.cell
        return displacement.Displacement(self.box.trial, False, cell.edge / 2, cell.aspect)

    def trials(self, budget: Budget) -> float:
        if budget.dynamics and not self.layout.ensemble.exchanged.any():
            # No reaction renews the ions that dynamics holds still.
            return self.box.terms.charges.count - dynamics.moving_count(self.box.layout)
        return super().trials(budget)

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        return [Approach(self.share_of(guest, numbers))]


class Nudge(OfFreeParticles):
    """Moves a free particle by a short step."""

    name, acceptance = "nudge", 0.35

    def build(self, setup: Setup) -> Any:
        self.longest_step = min(2 * self.layout.kinds.diameters.min(), self.layout.cell.edge / 2)
        return displacement.Displacement(self.box.trial, False, self.longest_step)

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        return [Approach(self.share_of(guest, numbers), step=self.kernel.step)]


class Pairing(OfFreeParticles):
    """Moves a free particle next to another, or away from it."""

    name = "pairing"

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(setup.layout.binding.pairs.any())

    def build(self, setup: Setup) -> Any:
        self.radius = setup.layout.binding.pair_radius
        return translation.Association(self.box.trial, [], self.radius, 2 * self.radius)

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        share, near = self.share_of(guest, numbers), translation.AIMED_SHARE
        return [
            Approach(share * (1 - near)),
            Approach(share * near, self.layout.kinds.real, 1.4 * self.radius),
        ]

    def trials(self, budget: Budget) -> float:
        return self.free / 2 if budget.dynamics else super().trials(budget)


class BeadDisplacement(Move):
    name, stage, acceptance = "bead", Stage.BEADS, 0.35

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(setup.layout.groups.beads or setup.layout.groups.molecules)

    def build(self, setup: Setup) -> Any:
        self.longest_step = self.layout.cell.edge / 4
        kernel = displacement.Displacement(self.box.trial, True, 0.15 * self.layout.kinds.diameters.min())
        if kernel.bonds_first:  # only about half of the trials reach the pairs
            self.moved /= 2
        return kernel

    def first_trials(self) -> float:
        return 2 * self.layout.groups.beads

    def trials(self, budget: Budget) -> float:
        return 0 if budget.dynamics else self.layout.groups.beads

    def trials_for_molecules(self, count: int, beads: int) -> float:
        return beads

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        if guest.polymer is None or guest.size > 1:
            return []
        return [
            Approach(
                self.layout.groups.polymers[guest.polymer].count / self.layout.groups.beads,
                step=self.kernel.step,
            )
        ]
