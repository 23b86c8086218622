"""How a system differs from its reservoir."""

from typing import ClassVar

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.results.observable import Means, Observable, Ranks
from grxmpi.results.result import TOTAL


def _free(means: Means) -> tuple[Floats, Floats]:
    """The concentrations of the free states inside and outside."""
    assert means.bulk is not None
    count = len(means.layout.solution.states)
    return means.c[:, :count], means.bulk[:, :count]


class Partitioning(Observable):
    sampled, has_theory, section, apart, needs_axis = False, True, "Partitioning", True, True

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("concentration", "Na+"), ("concentration", "Cl-")]


class Partition(Partitioning):
    name, label, rank, plotted = "partition", "partition coefficient", 14, False
    symbol = "partition({})"
    in_table: ClassVar[Ranks] = {"molecule": 2, "solute beside a body": 7}

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("concentration", of)]

    def values(self, means: Means) -> dict[str, Floats]:
        return means.layout.ensemble.partition(*_free(means))


class DonnanPotential(Partitioning):
    name, units, label, rank = "donnan_potential", "kT/e", "Donnan potential", 7
    symbol = "ψ/(kT/e)"
    in_table: ClassVar[Ranks] = {"anything": 13}

    def values(self, means: Means) -> dict[str, Floats]:
        potential = means.layout.ensemble.donnan_potential(*_free(means))
        return {} if potential is None else {TOTAL: potential}


class Ph(Partitioning):
    name, label, axis_label, rank = "pH", "pH", "pH inside the system", 8
    symbol = "pH inside"
    in_table: ClassVar[Ranks] = {"open box with a body": 6}

    def values(self, means: Means) -> dict[str, Floats]:
        measured = means.activity_ph
        return {TOTAL: means.layout.ensemble.ph(*_free(means)) if measured is None else measured}

    def is_telling(self, mean: Floats, ph: Floats) -> bool:
        """Only where it differs from the reservoir's, by more than rounding."""
        return bool(np.any(np.abs(mean - ph) > 1e-9))
