"""What a box is made of, whatever its pH, its concentrations and its size. The points of a sweep share it."""

import functools
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from grxmpi.box.binding import Binding
from grxmpi.box.ensembles.ensemble import Ensemble
from grxmpi.box.groups.groups import Groups
from grxmpi.box.terms.bond_table import BondTable
from grxmpi.box.terms.pair_table import PairTable
from grxmpi.chemistry.solution import Solute, Solution
from grxmpi.model.point import Model, Reservoir, System

MOST_KEPT = 32
"""The makeups that a process keeps, and the bindings that each of those keeps."""
MOST_PARTICLES = 30_000
"""The resident particles of all that are kept. A larger box takes far longer to run than to lay out."""


class Makeup:
    """That of the boxes with one model, one sort of ensemble and the same groups. Nobody may change it."""

    def __init__(self, model: Model, groups: Groups) -> None:
        self._model, self.groups = model, groups
        self.found: dict[Hashable, Any] = {}
        """What `layout.by_makeup` keeps."""
        self._bindings: dict[Hashable, Binding] = {}

    @functools.cached_property
    def pairs(self) -> PairTable:
        return PairTable(self._model.contacts, self.groups.kinds, self.groups.mobile)

    @functools.cached_property
    def bonds(self) -> BondTable:
        return BondTable(self._model, self.groups, self.pairs)

    def binding(self, setting: Hashable, build: Callable[[], Binding]) -> Binding:
        """`setting` is all else that the potentials depend on."""
        if (binding := self._bindings.get(setting)) is None:
            if len(self._bindings) >= MOST_KEPT:
                self._bindings.clear()
            binding = self._bindings[setting] = build()
        return binding


_kept: dict[Hashable, Makeup] = {}


def makeup_of(reservoir: Reservoir, system: System | None, ensemble: type[Ensemble], unify: bool) -> Makeup:
    """Unless `unify`, each state is a kind."""
    # The groups are built from the key alone, so they cannot come to depend on what it leaves out.
    solution = reservoir.solution
    solutes = tuple(Solute(one.species, 1.0) for one in solution.solutes)
    neutral = Solution(7.0, solutes=solutes, ions=solution.ions)
    reservoir = Reservoir(neutral, reservoir.model, molecules=reservoir.molecules)
    system, merged = system and replace(system, box=0.0), unify and ensemble.merges_states
    if (makeup := _kept.get(key := (reservoir, system, ensemble, merged))) is None:
        makeup = Makeup(reservoir.model, Groups(reservoir, system, merged))
        if (particles := makeup.groups.residents) <= MOST_PARTICLES:
            particles += sum(one.groups.residents for one in list(_kept.values()))
            if len(_kept) >= MOST_KEPT or particles > MOST_PARTICLES:
                _kept.clear()
            _kept[key] = makeup
    return makeup
