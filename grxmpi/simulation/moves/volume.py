"""The Monte Carlo move of an isobaric box."""

from typing import Any

import grxmpi._kernels.moves.volume as volume
from grxmpi.box.strain import best_piece, strain_of
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage


class VolumeMove(Move):
    name, stage, acceptance, longest_step = "volume", Stage.CONFORMATIONS, 0.35, 0.1

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return cls.name in setup.layout.volume.moves

    def build(self, setup: Setup) -> Any:
        self.moved, strain = 0.8 * self.box.terms.charges.count, strain_of(self.box, best_piece(self.layout))
        return volume.VolumeMove(
            self.box.trial, strain, setup.pressure, self.layout.volume.smallest.edge, 0.003
        )

    def first_trials(self) -> float:
        return 8

    def trials(self, budget: Budget) -> float:
        """As few as possible, since each rebuilds the whole energy. Dynamics has its piston instead."""
        return 0 if budget.dynamics else 1
