"""The surveys of one replica, and when it takes another."""

import numpy as np

from grxmpi.analysis.wells import Well
from grxmpi.arrays import Arrays, Floats
from grxmpi.simulation.sampler import Sampler
from grxmpi.simulation.wells.scene import Scene
from grxmpi.simulation.wells.survey import Survey

FIRST_SURVEYS, SPACING = 6, 1.4
"""A host has a well only in some of its conformations and states. So it is surveyed at that many checks in a
row, and then whenever production has grown by that factor."""
SHARE, ALLOWANCE = 0.03, 0.1
"""Surveys may take that share of production's counted work, and so many counted seconds more."""


class Surveys:
    def __init__(self, state: Arrays | None = None) -> None:
        state = state or {}
        self.wells: Floats = state.get("wells", np.empty((0, len(Well._fields))))
        self.ends: list[int] = [int(end) for end in state.get("ends", ())]
        """Where each survey's rows of `wells` end."""
        self.cost: float = state.get("cost", 0.0)
        self.last: int = state.get("last", 0)
        """The cycle of the latest survey."""

    def take(self, sampler: Sampler, numbers: Floats, ln_c: Floats, key: str, cycle: int) -> None:
        """Surveys the box if that is due. It has random numbers of its own, and leaves the chain as it is."""
        affordable = self.cost <= ALLOWANCE + SHARE * cycle * sampler.cost
        due = len(self.ends) < FIRST_SURVEYS or cycle >= SPACING * self.last
        if affordable and due and sampler.box.layout.binding.guests:
            random = np.random.default_rng([int(key, 16), cycle, 1])
            survey = Survey(sampler, Scene(sampler.box, numbers, sampler.box.layout.ideal.at(ln_c), random))
            self.wells = np.vstack([self.wells, *survey.wells()])
            self.ends.append(len(self.wells))
            self.cost, self.last = self.cost + survey.cost, cycle

    @property
    def state(self) -> Arrays:
        return (
            {"wells": self.wells, "ends": np.array(self.ends), "cost": self.cost, "last": self.last}
            if self.ends
            else {}
        )
