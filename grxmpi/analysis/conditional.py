"""What the scatter of sites' conditional probabilities cannot show."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grxmpi.analysis.other_state import UNSEEN_SIGHTINGS
from grxmpi.arrays import Arrays, Floats

SWEEP, STRONGEST = "heat bath", "strongest coupling"
"""In a sampler's state: the name of the move that finds these probabilities, and the key of `strongest`."""
MOST_SLOPE = 0.25
"""The most by which one site's probability changes with its energy, in 1/kT."""


class Sweeps(NamedTuple):
    """The sweeps of the heat bath over whose conditional probabilities a box's sites were averaged."""

    number: int
    strongest: float
    """The most by which one site can change the energy of another's titration, in kT."""
    accuracy: float
    """That of a site's energy, in kT."""

    @classmethod
    def of(cls, states: Sequence[Arrays], accuracy: float) -> "Sweeps | None":
        """None if any of these replicas has counted its sites' states instead."""
        numbers = [state["samples/count"] * state.get(f"sampler/trials/{SWEEP}", 0) for state in states]
        return cls(sum(numbers), states[0][f"sampler/{STRONGEST}"], accuracy) if all(numbers) else None

    def errors(self, means: Floats) -> Floats:
        """The least error of these mean numbers of a site's state.

        A state's own rarity is no cause of error. But a neighbour may have a state that no sweep has seen,
        in which its odds are up to exp(`strongest`) times as high. And no energy is better than `accuracy`.
        """
        unseen = UNSEEN_SIGHTINGS / self.number * np.minimum(means * math.expm1(self.strongest), 1)
        return np.asarray(np.hypot(unseen, self.accuracy * np.minimum(means, MOST_SLOPE)))
