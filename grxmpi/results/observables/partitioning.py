"""How a system differs from its reservoir."""

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry.reactions import CHLORIDE, HYDROXIDE, PROTON, SODIUM
from grxmpi.chemistry.species import LN10
from grxmpi.results.observable import TOTAL, Means, Observable


def _free(means: Means) -> tuple[Floats, Floats]:
    """The concentrations of the free states inside and outside."""
    assert means.bulk is not None
    count = len(means.layout.solution.states)
    return means.c[:, :count], means.bulk[:, :count]


def _donnan_potential(means: Means) -> Floats:
    """The Donnan potential in kT/e. H+ or OH- stands in for an absent Na+ or Cl-."""
    inside, outside = _free(means)
    ratios = inside / outside
    cation, anion = (
        np.where(outside[:, ion] > 0, ratios[:, ion], ratios[:, stand_in])
        for ion, stand_in in ((SODIUM, PROTON), (CHLORIDE, HYDROXIDE))
    )
    return np.asarray(np.log(anion / cation) / 2)


class Partitioning(Observable):
    sampled, has_theory, has_section = False, True, True

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("concentration", "Na+"), ("concentration", "Cl-")]


class Partition(Partitioning):
    name, units, label = "partition", "1", "partition coefficient"

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("concentration", of)]

    def values(self, means: Means) -> dict[str, Floats]:
        if means.layout.constant_ph:
            return {}
        (inside, outside), states = _free(means), means.layout.solution.states
        species = np.array([state.species for state in states])
        values = {state.name: inside[:, i] / outside[:, i] for i, state in enumerate(states)}
        for name in dict.fromkeys(species.tolist()):
            values[name] = inside @ (species == name) / (outside @ (species == name))
        return values


class DonnanPotential(Partitioning):
    name, units, label = "donnan_potential", "kT/e", "Donnan potential"

    def values(self, means: Means) -> dict[str, Floats]:
        return {} if means.layout.constant_ph else {TOTAL: _donnan_potential(means)}


class Ph(Partitioning):
    name, units, label = "pH", "1", "pH of the system"

    def values(self, means: Means) -> dict[str, Floats]:
        """At constant pH this is the nominal pH. `PointResults` adds the shift that insertions measured."""
        ph = np.full(len(means.c), means.layout.solution.ph, float)
        return {TOTAL: ph if means.layout.constant_ph else ph + _donnan_potential(means) / LN10}
