"""Nested sampling: the volume and the Boltzmann weight of ever deeper parts of a potential.

A population of poses is uniform in the region below some energy. Its lowest quarter marks the next region,
which has a quarter of the volume, and random walks within that region fill the population up again. So a
well is found from its rim, at a cost that grows with the logarithm of its volume.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats

KEPT = 0.25
"""The share of a level's volume that the next one has."""
WALK = 4
"""The steps that make a copied pose differ from its original."""
FLAT = 0.5
"""A level whose energies span less than this, in kT, is the bottom."""
MOST_LEVELS = 20


class Level(NamedTuple):
    """The region below an energy."""

    ceiling: float
    volume: float
    ln_shell: float
    """ln of the integral of exp(−U) over the part of it that the next level leaves out."""
    poses: Floats
    """A uniform sample of it."""


def descend(
    poses: Floats,
    energies: Floats,
    volume: float,
    population: int,
    energies_of: Callable[[Floats], Floats],
    stepped: Callable[[Floats], Floats],
    random: np.random.Generator,
) -> list[Level]:
    """The levels below a uniform sample of a region of this `volume`. The first is the whole region.

    `stepped` proposes a new pose for each, and must be as likely to propose the reverse.
    """
    levels, ceiling = list[Level](), math.inf
    while True:
        order = np.argsort(energies, kind="stable")
        kept = math.ceil(KEPT * len(order))
        last = len(levels) + 1 == MOST_LEVELS or not energies[order[-1]] > energies[order[0]] + FLAT
        shell = np.logaddexp.reduce(-energies[order[0 if last else kept :]]) + math.log(volume / len(order))
        levels.append(Level(ceiling, volume, float(shell), poses[:population]))
        if last:
            return levels
        ceiling, volume = float(energies[order[kept - 1]]), volume * kept / len(order)
        chosen = np.resize(random.permutation(order[:kept]), max(kept, population))
        poses, energies = poses[chosen], energies[chosen]
        for _ in range(WALK if kept < population else 0):
            tried = stepped(poses)
            new = energies_of(tried)
            below = new <= ceiling
            poses[below], energies[below] = tried[below], new[below]


def ln_weights(levels: list[Level]) -> Floats:
    """ln of the integral of exp(−U) over each level."""
    return np.asarray(np.logaddexp.accumulate([level.ln_shell for level in levels[::-1]])[::-1])
