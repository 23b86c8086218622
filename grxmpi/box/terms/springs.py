"""One bond between two beads, by itself. `pair` is the potential that the beads feel beside it."""

import functools
from typing import NamedTuple

import numpy as np

from grxmpi._kernels.energy.pairs import contact_energies, repulsion
from grxmpi.arrays import Floats
from grxmpi.model.terms import potential_of
from grxmpi.model.terms.contacts import Pair
from grxmpi.model.terms.term import Bond

SHELLS = 256
NEVER = 25
"""The free energy, in kT above that of the likeliest length, beyond which a length is never drawn."""


class Likeliest(NamedTuple):
    length: float
    stiffness: float


class Table(NamedTuple):
    """The distribution of the length, in equal shells."""

    shortest: float
    width: float
    cumulative: Floats
    ln_partition: float


def _energy(bond: Bond, pair: Pair, lengths: Floats) -> Floats:
    # Plain WCA stays in double precision, so that sweeps without attraction repeat bit for bit.
    is_wca = pair == Pair(pair.diameter)
    contact = (
        repulsion((pair.diameter / lengths) ** 6) if is_wca else contact_energies(pair.parameters, lengths)
    )
    return np.asarray(potential_of(bond).energy(lengths) + contact)


def _lengths(bond: Bond, pair: Pair) -> Floats:
    return np.linspace(*potential_of(bond).tabulated_range(pair.diameter), 4001)[1:-1]


@functools.lru_cache(1024)
def likeliest(bond: Bond, pair: Pair) -> Likeliest:
    lengths = _lengths(bond, pair)
    energy = _energy(bond, pair, lengths)
    best = np.clip(np.argmin(energy - 2 * np.log(lengths)), 1, len(lengths) - 2)
    return Likeliest(
        float(lengths[best]), float(np.diff(energy, 2)[best - 1] / (lengths[1] - lengths[0]) ** 2)
    )


@functools.lru_cache(1024)
def table(bond: Bond, pair: Pair) -> Table:
    lengths = _lengths(bond, pair)
    free = _energy(bond, pair, lengths) - 2 * np.log(lengths)
    shortest, longest = lengths[free < free.min() + NEVER][[0, -1]]
    width = (longest - shortest) / SHELLS
    middles = shortest + width * (np.arange(SHELLS) + 0.5)
    weights = np.exp(free.min() - _energy(bond, pair, middles)) * 4 * np.pi * middles**2 * width
    cumulative = np.cumsum(np.r_[0, weights])
    return Table(shortest, width, cumulative / cumulative[-1], float(np.log(cumulative[-1]) - free.min()))
