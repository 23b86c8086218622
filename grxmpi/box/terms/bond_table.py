"""The bonds of a layout's polymers and molecules, with the pair potentials of their beads."""

import functools

import numpy as np

from grxmpi.arrays import Ints
from grxmpi.box.groups.groups import Groups
from grxmpi.box.groups.topology import Topology
from grxmpi.box.terms.pair_table import PairTable
from grxmpi.model.point import Model
from grxmpi.model.terms import potential_of
from grxmpi.model.terms.contacts import LEAST_BOX_IN_REACHES, NO_PAIR, Pair
from grxmpi.model.terms.term import Bond

LEAST_BOX = 2.3
"""The least edge of a box, in diameters: a particle must not touch two images of another."""


class BondTable:
    def __init__(self, model: Model, groups: Groups, pairs: PairTable) -> None:
        self._diameters, self._pairs = groups.kinds.diameters, pairs
        self._interacting = model.interactions == "full"
        self._touch = self._interacting and not model.contacts.exclude_bonded
        self._parts = [(groups.topology, groups.protonated[: groups.beads])]
        """The polymers and each species of molecule, with the first kind of each bead."""
        self._parts += [(molecule.topology, molecule.protonated) for molecule in groups.molecules]
        self.types = list(dict.fromkeys(bond for topology, _ in self._parts for bond in topology.springs))
        """The kernels number bonds by their places in this list."""

    def types_of(self, topology: Topology) -> Ints:
        return np.take([self.types.index(bond) for bond in topology.springs], topology.type_of_bond)

    def of(self, topology: Topology, kinds: Ints, touching: bool = False) -> list[tuple[Bond, Pair]]:
        """Each bond among beads of these kinds, and its beads' potential: none if off, unless `touching`."""
        return [
            (topology.springs[i], self._pairs.between(*ends) if touching or self._touch else NO_PAIR)
            for i, ends in zip(topology.type_of_bond, kinds[topology.bonds].tolist(), strict=True)
        ]

    @functools.cached_property
    def distinct(self) -> list[tuple[Bond, Pair]]:
        return list(dict.fromkeys(bond for part in self._parts for bond in self.of(*part)))

    @functools.cached_property
    def tightest_box(self) -> float:
        """The least edge at which each bead finds its neighbours and its lead among their images."""
        edge = max(
            LEAST_BOX * self._diameters.max(), LEAST_BOX_IN_REACHES * self._pairs.reach * self._interacting
        )
        for topology, kinds in self._parts:
            longest = functools.cache(lambda bond, pair: potential_of(bond).longest(pair.diameter))
            reaches = np.array([longest(*bond) for bond in self.of(topology, kinds, True)])
            side = np.isin(topology.bonds[:, 1], topology.sides)
            edge = max(edge, 2 * (reaches[side].max(initial=0) + reaches[~side].max(initial=0)))
        return float(edge)
