"""What the sites of a polymer, body or molecule would do if they did not feel each other."""

import functools
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry.species import LN10, Species
from grxmpi.model.point import Point

GRID = np.linspace(-25, 45, 14_001)
"""The pH values at which the charge of independent sites is tabulated."""
Sites = tuple[tuple[Species, int], ...]
"""Species, each with its number."""


class Titrating(NamedTuple):
    """A polymer, body or molecule that has sites with a pKa."""

    side: str
    name: str
    sites: Sites
    titrating: list[Species]
    """The species of each site that has a pKa, in their order."""


@functools.lru_cache(64)
def charges_at(sites: Sites) -> Floats:
    """The charge of these independent sites at each pH of GRID."""
    total = np.zeros(len(GRID))
    for species, number in sites:
        total += number * _charge_of(species)
    return np.minimum.accumulate(total)


@functools.lru_cache(32)
def _charge_of(species: Species) -> Floats:
    charges = np.array([state.charge for state in species.states], float)
    ln_weights = np.array(species.ladder(0))[:, None] + np.outer(np.arange(len(charges)), LN10 * GRID)
    weights = np.exp(ln_weights - ln_weights.max(axis=0))
    return np.asarray(charges @ weights / weights.sum(axis=0))


@functools.lru_cache(16)
def _inverse(sites: Sites) -> tuple[Floats, Floats]:
    """The distinct charges in ascending order, each with the lowest pH that has it."""
    charges = charges_at(sites)
    first = np.concatenate([[True], charges[1:] < charges[:-1]])
    return charges[first][::-1].copy(), GRID[first][::-1].copy()


def ph_for(sites: Sites, charge: Floats) -> Floats:
    """The pH at which independent sites have this charge. It is infinite where they never do."""
    charges, ph = _inverse(sites)
    with np.errstate(invalid="ignore"):
        found = np.interp(charge, charges, ph)
        return np.where(
            charge >= charges[-1] - 1e-9, -np.inf, np.where(charge <= charges[0] + 1e-9, np.inf, found)
        )


def titrating_in(point: Point) -> Iterator[Titrating]:
    system, own = point.system, list[tuple[str, str, Any, Any]]()
    if system:
        own += [
            ("system", one.name, one.sequence, system.species)
            for one in system.parts[: len(system.polymers) + 1]
        ]
        own += [
            ("system", one.name, [one.beads[i].species for i in one.sites], one.species)
            for one in system.rigid
        ]
    own += [
        ("reservoir", one.polymer.name, one.polymer.sequence, one.species)
        for one in point.reservoir.molecules
    ]
    for side, name, sequence, species in own:
        known = {one.name: one for one in species}
        if titrating := [known[bead] for bead in sequence if known[bead].pka]:
            numbers = sorted(Counter(sequence).items())
            yield Titrating(side, name, tuple((known[bead], n) for bead, n in numbers), titrating)


def sites_of(point: Point, name: str) -> Sites:
    """Those of the polymer, body, molecule or titrating species of that name; or none."""
    species = (
        *point.reservoir.solution.species,
        *point.species,
        *(one for body in point.rigid for one in body.species),
    )
    found = [sites for _, own, sites, _ in titrating_in(point) if own == name]
    return next(iter(found + [((one, 1),) for one in species if one.name == name and one.pka]), ())
