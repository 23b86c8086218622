"""The short-ranged potentials: between the particles that move, and between those and the beads of bodies."""

import functools
import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

import grxmpi._kernels.energy.bodies as bodies
from grxmpi._kernels.energy.cell_list import CellList
from grxmpi._kernels.energy.exclusions import UnbondedPairs
from grxmpi._kernels.energy.pairs import Pairs
from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.groups.groups import Groups
from grxmpi.box.terms.electrostatics import Electrostatics
from grxmpi.box.terms.pair_table import PairTable
from grxmpi.box.terms.term import BoxTerm, Contents
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.species import Species
from grxmpi.memo import remembered
from grxmpi.model.terms.contacts import Contacts, Pair

TABLE_NS = 60.0
"""What looking up the parameters of its pairs adds for one particle of a trial."""
STICKY_NS = 50.0
"""What attraction between the polymers' beads adds to a time step, for each bead."""
STEP = 0.021
"""The time step for particles of diameter σ that only thermal motion presses together."""
THERMAL, WELLS, AT_STEP = 8, 4, 12
"""A hard collision has the energy of THERMAL times ε, WELLS well depths and the charges' pull. Beyond AT_STEP
kT, the time step shrinks with the root of that energy."""
COMMON = 0.01
"""A kind with a smaller ideal number collides too seldom to set the time step."""
TIE = 1e-6
"""In kT for each charge: far below any well, so that it only decides between equal ones."""
NOTHING = np.eye(len(Pair(1.0).parameters))[0]
"""The parameters of a pair without any force."""


def stickiest(groups: Groups, wells: Floats) -> Ints:
    """For each site, its kind with the deepest well to any bead, and among equals the least charged."""
    kinds = groups.kinds
    deepest = (wells * np.outer(groups.mobile, groups.mobile))[:, kinds.free :].max(axis=1, initial=0)
    merit = deepest - TIE * np.abs(kinds.charges)
    return np.array([site.kinds[np.argmax(merit[site.kinds])] for site in groups.sites], int)


def longest_step(contents: Contents, pairs: Iterable[Pair]) -> float:
    kinds = contents.groups.kinds
    charges = kinds.charges[contents.ideal.particles > COMMON]
    pull = contents.model.coupling * max(-charges.min() * charges.max(), 0) / kinds.diameters.min()
    energies = {pair: THERMAL * max(pair.epsilon, 1) + WELLS * pair.depth + pull for pair in pairs}
    return min(STEP * pair.size / math.sqrt(max(1, energy / AT_STEP)) for pair, energy in energies.items())


@remembered
def _max_energy_drop(kinds: Kinds, contacts: Contacts) -> float:
    return contacts.max_energy_drop(list(itertools.compress(kinds.examples, kinds.real)))


@remembered
def _beads_stick(table: PairTable, groups: Groups) -> bool:
    beads = stickiest(groups, table.depths)[: sum(len(one.sites) for one in groups.polymers)]
    return bool(table.depths[np.ix_(beads, beads)].any())


class PairContacts(BoxTerm):
    """Its kernel also carries the real-space part of the `electrostatics`, in the same vector loop."""

    def __init__(self, contents: Contents, electrostatics: Electrostatics) -> None:
        super().__init__(contents)
        self._electrostatics, self._table, self._model = (
            electrostatics,
            contents.pairs,
            contents.model.contacts,
        )
        self.max_energy_drop = _max_energy_drop(self.kinds, self._model)  # it covers the bodies' beads too
        self.bead_ns = STICKY_NS * _beads_stick(self._table, self.groups)

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        electrostatics, parameters = (
            self._electrostatics,
            None if self._table.is_wca else self._table.parameters,
        )
        side, coulomb = electrostatics.real_space()
        cells = CellList(path, self.cell, side, self.groups.sizes, parameters, *coulomb)
        identities = list(map(self.contents.model.identity, self.kinds.examples))
        classes = list(map(identities.index, identities))
        if self._model.exclude_bonded:
            return [UnbondedPairs(graph, cells, classes, electrostatics.kappa, electrostatics.has_waves)]
        return [Pairs(graph, cells, classes)]

    def trial_ns(self) -> float:
        return 0 if self._table.is_wca else TABLE_NS

    def longest_step(self) -> float:
        common = itertools.compress(self.kinds.examples, self.contents.ideal.particles > COMMON)
        return longest_step(self.contents, self._model.among(list(common)))

    def reads_slots(self, slots: slice) -> bool:
        return self._model.exclude_bonded

    def potentials(self) -> set[Pair]:
        return self._table.distinct

    def wells(self) -> Floats:
        return self._table.depths


class BodyContacts(BoxTerm):
    """All the beads of the bodies, whether they are particles or not, against the particles that move.

    Its kernel has only the fixed ones. free_bodies.py has that of the others.
    """

    @functools.cached_property
    def _potentials(self) -> dict[Species, list[dict[int, Pair]]]:
        """For each state of each sort of bead, its potential with each kind that moves."""
        moving = {kind: self.kinds.examples[kind] for kind in np.flatnonzero(self.groups.mobile).tolist()}
        between = self.contents.model.contacts.between
        return {
            species: [
                {kind: between(state, other) for kind, other in moving.items()} for state in species.states
            ]
            for species in dict.fromkeys(self.groups.rigid.species)
        }

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        rigid, table, first, reach = self.groups.rigid, list[Any](), {}, {}
        if not rigid.fixed.any():
            return []
        for species, states in self._potentials.items():
            first[species] = len(table)
            reach[species] = max((pair.reach for state in states for pair in state.values()), default=0)
            for state in states:
                table.append([state[k].parameters if k in state else NOTHING for k in range(len(self.kinds))])
        types = np.array([first[species] for species in rigid.species])
        reaches = np.array([reach[species] for species in rigid.species]) * rigid.fixed
        types[~rigid.fixed] = len(table)
        table += [[NOTHING] * len(self.kinds)] * max(map(len, self._potentials.values()))
        offsets = types[rigid.particles] - self.groups.protonated[self.groups.beads :]
        places = rigid.places(self.cell)
        places[~rigid.fixed] = places[rigid.fixed][0]
        kernel = bodies.BodyContacts(graph, places, types, table, reaches, rigid.particles, offsets)
        if any(state != states[0] for states in self._potentials.values() for state in states):
            kernel.follow_states()
        return [kernel]

    def potentials(self) -> set[Pair]:
        return {pair for own in self._potentials.values() for state in own for pair in state.values()}

    def longest_step(self) -> float:
        return longest_step(self.contents, self.potentials())

    @property
    def reach(self) -> float:
        return max(pair.reach for pair in self.potentials())

    @functools.cached_property
    def _depths(self) -> dict[Species, Floats]:
        """For each sort of bead, its deepest well for each kind."""
        kinds = range(len(self.kinds))
        return {
            species: np.max(
                [[state[k].depth if k in state else 0 for k in kinds] for state in states], axis=0
            )
            for species, states in self._potentials.items()
        }

    def sticky_beads(self, kinds: Ints) -> Flags:
        sticky = {species: depths[kinds].any() for species, depths in self._depths.items()}
        return np.array([sticky[species] for species in self.groups.rigid.species], bool)

    def polymer_depth(self) -> float:
        """The longest polymer, with each bead in the deepest well."""
        longest = max((group.length for group in self.groups.polymers), default=0)
        return float(np.max(list(self._depths.values())) * longest)
