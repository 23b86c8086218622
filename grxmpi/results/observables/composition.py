"""Concentrations and charges. A species that is both free and bound counts as one."""

import itertools
import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from grxmpi.arrays import Flags, Floats
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means, Observable, Ranks

FEWEST_PARTICLES = 10
"""The fewest particles of a state whose concentration is a headline result."""


def _titrating(layout: Layout) -> Iterator[tuple[str, Flags]]:
    """Each species that has several states, and which states are its own."""
    names, species = np.array([(state.name, state.species) for state in layout.kinds.states]).T
    for name in dict.fromkeys(species[layout.ensemble.held & (names != species)].tolist()):
        yield name, species == name


def _charges(layout: Layout) -> Floats:
    return np.array([state.charge for state in layout.kinds.states])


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
        names = np.array([state.name for state in means.layout.kinds.states])
        values = {
            name: means.c @ (names == name)
            for name in dict.fromkeys(names[means.layout.ensemble.held].tolist())
        }
        return values | {name: means.c @ own for name, own in _titrating(means.layout)}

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
        layout, c, charges = means.layout, means.c, _charges(means.layout)
        values = {name: c @ (own * charges) / (c @ own) for name, own in _titrating(layout)}
        for group in layout.groups.carriers:
            if group.reported:
                own = layout.groups.select(group.name)
                values[group.name] = c @ (own * charges) / (c @ own) * group.length
        return values


class Ionization(Composition):
    name, label, rank, is_share = "ionization", "ionization", 1, True
    synonyms = ("alpha", "α", "degree_of_ionization", "ionisation")
    symbol = "α({})"
    in_table: ClassVar[Ranks] = {"one-step species": 9}
    in_series: ClassVar[Ranks] = {"species": 4}

    def values(self, means: Means) -> dict[str, Floats]:
        c, charged = means.c, _charges(means.layout) != 0
        return {name: c @ (own & charged) / (c @ own) for name, own in _titrating(means.layout)}


class LogRatio(Observable):
    """For a species with several steps: log10 of each state's amount over that with one more proton."""

    name, label, rank = "log_ratio", "log10 of a state over the one before", None
    sides, sampled, has_theory, plotted = ("reservoir", "system"), False, True, False

    def values(self, means: Means) -> dict[str, Floats]:
        layout, values = means.layout, {}
        names = np.array([state.name for state in layout.kinds.states])
        for name, own in _titrating(layout):
            states = list(dict.fromkeys(names[own].tolist()))
            if len(states) > 2 and all(name != molecule.name for molecule in layout.groups.molecules):
                for before, state in itertools.pairwise(states):
                    values[state] = np.log10(means.c @ (names == state) / (means.c @ (names == before)))
        return values

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("concentration", of)]
