"""Concentrations and charges. A species that is both free and bound counts as one."""

import itertools
import math
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from grxmpi.arrays import Flags, Floats
from grxmpi.box.layout import Layout, by_makeup
from grxmpi.results.observable import Means, Observable, Ranks

FEWEST_PARTICLES = 10
"""The fewest particles of a state whose concentration is a headline result."""


class Sums(NamedTuple):
    """Named sums of the states' concentrations."""

    names: list[str]
    weights: Floats
    """As [state, name]."""

    @classmethod
    def of(cls, layout: Layout, weights: Mapping[str, Flags | Floats]) -> "Sums":
        rows = np.array(list(weights.values()), float).reshape(-1, len(layout.kinds.states))
        return cls(list(weights), rows.T.copy())

    def named(self, table: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, table.T, strict=True))

    def means(self, c: Floats, of_state: Floats) -> Floats:
        """The mean of a number over the particles of each sum, as [row, name]."""
        return np.asarray(c @ (self.weights * of_state[:, None]) / (c @ self.weights))


@by_makeup
def _titrating(layout: Layout) -> dict[str, Flags]:
    """Each species that has several states, and which states are its own."""
    names, species = np.array([(state.name, state.species) for state in layout.kinds.states]).T
    return {name: species == name for name in species[layout.ensemble.held & (names != species)].tolist()}


@by_makeup
def _amounts(layout: Layout) -> Sums:
    """Of each state that the box holds, and each species that titrates."""
    names = np.array([state.name for state in layout.kinds.states])
    states = {name: names == name for name in names[layout.ensemble.held].tolist()}
    return Sums.of(layout, states | _titrating(layout))


@by_makeup
def _of_species(layout: Layout) -> Sums:
    return Sums.of(layout, _titrating(layout))


@by_makeup
def _with_carriers(layout: Layout) -> tuple[Sums, Floats]:
    """The species that titrate and the carriers; and the particles in one of each."""
    carriers = {group.name: group.length for group in layout.groups.carriers if group.reported}
    sums = Sums.of(layout, _titrating(layout) | {name: layout.groups.select(name) for name in carriers})
    return sums, np.array([carriers.get(name, 1) for name in sums.names], float)


@by_makeup
def _steps(layout: Layout) -> tuple[Sums, Sums]:
    """The states after and before each step, of the species with several. Both are named after the first."""
    names, after, before = np.array([state.name for state in layout.kinds.states]), {}, {}
    for name, own in _titrating(layout).items():
        states = list(dict.fromkeys(names[own].tolist()))
        if len(states) > 2 and all(name != molecule.name for molecule in layout.groups.molecules):
            for earlier, state in itertools.pairwise(states):
                after[state], before[state] = names == state, names == earlier
    return Sums.of(layout, after), Sums.of(layout, before)


@by_makeup
def _charges(layout: Layout) -> Floats:
    return np.array([state.charge for state in layout.kinds.states], float)


@by_makeup
def _is_of_molecules(layout: Layout, name: str) -> bool:
    """Whether `name` is a molecule, or a bead that only molecules have, or a state of either."""
    species = {one.name for molecule in layout.groups.molecules for one in molecule.species}
    species = species - {site.species.name for site in layout.groups.sites} | {
        one.name for one in layout.groups.molecules
    }
    return any(
        name in (state.name, state.species) for state in layout.kinds.states if state.species in species
    )


class Composition(Observable):
    sides, has_theory, plotted, changed_by = ("reservoir", "system"), True, False, "reactions"

    def scale(self, layout: Layout, of: str, value: float) -> float:
        is_polymer = any(of == polymer.name for polymer in layout.groups.carriers)
        return math.inf if is_polymer or _is_of_molecules(layout, of) else 1.0


class Concentration(Composition):
    name, units, label, rank = "concentration", "mol/L", "concentration", 12
    symbol = "c({})/M"
    in_table: ClassVar[Ranks] = {"lone reservoir's species": 2}
    in_series: ClassVar[Ranks] = {"molecule": 2, "lone reservoir's salt": 7}

    def values(self, means: Means) -> dict[str, Floats]:
        sums = _amounts(means.layout)
        return sums.named(means.c @ sums.weights)

    def scale(self, layout: Layout, of: str, value: float) -> float:
        if not _is_of_molecules(layout, of):
            return value if value * layout.ensemble.molar >= FEWEST_PARTICLES else math.inf
        # Molecules come and go one by one, so only their number counts, and a few are as good as ten.
        whole = any(of == molecule.name for molecule in layout.groups.molecules)
        return (
            max(value, FEWEST_PARTICLES / layout.ensemble.molar)
            if whole and value * layout.ensemble.molar >= 1
            else math.inf
        )


class Charge(Composition):
    name, units, label, rank = "charge", "e", "mean charge", 2
    synonyms = ("net_charge", "z")
    symbol = "charge({})"
    in_table: ClassVar[Ranks] = {
        "lone reservoir's species": 1,
        "body": 3,
        "peptide": 3,
        "stepwise species": 10,
    }
    in_series: ClassVar[Ranks] = {"body": 3}

    def values(self, means: Means) -> dict[str, Floats]:
        sums, particles = _with_carriers(means.layout)
        return sums.named(sums.means(means.c, _charges(means.layout)) * particles) if sums.names else {}


class Ionization(Composition):
    name, label, rank, is_share = "ionization", "ionization", 1, True
    synonyms = ("alpha", "α", "degree_of_ionization", "ionisation")
    symbol = "α({})"
    in_table: ClassVar[Ranks] = {"one-step species": 9}
    in_series: ClassVar[Ranks] = {"species": 4}

    def values(self, means: Means) -> dict[str, Floats]:
        sums = _of_species(means.layout)
        return sums.named(sums.means(means.c, _charges(means.layout) != 0)) if sums.names else {}


class LogRatio(Observable):
    """For a species with several steps: log10 of each state's amount over that with one more proton."""

    name, label, rank = "log_ratio", "log10 of a state over the one before", None
    sides, sampled, has_theory, plotted = ("reservoir", "system"), False, True, False

    def values(self, means: Means) -> dict[str, Floats]:
        after, before = _steps(means.layout)
        if not after.names:
            return {}
        return after.named(np.log10(means.c @ after.weights / (means.c @ before.weights)))

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("concentration", of)]
