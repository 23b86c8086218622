"""The bonds of a configuration: among its polymers and its gel, and within each of its molecules."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Ints
from grxmpi.box.groups.bodies import BodyGroup
from grxmpi.box.groups.groups import Groups
from grxmpi.box.groups.topology import Topology
from grxmpi.model.body import FILLER
from grxmpi.model.shapes.peptide import Peptide
from grxmpi.model.terms.term import Bond

MODEL_BOND = "bond"


class Bonding(NamedTuple):
    types: dict[str, Bond]
    """The bond types by name. They are the same for any number of molecules."""
    pairs: Ints
    names: list[str]
    """The type of each pair."""
    lengths: Ints
    """The number of beads of each polymer, strand, node, body or molecule."""
    parents: Ints
    """The bead that each one hangs on, or its own number. They leave out one bond of each strand."""

    @property
    def type_of_pair(self) -> Ints:
        numbers = {name: i for i, name in enumerate(self.types)}
        return np.array([numbers[name] for name in self.names], int)

    @property
    def owners(self) -> Ints:
        """For each bead, its place in `lengths`."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)


def bonding(groups: Groups, molecules: Ints, sigma_nm: float) -> Bonding:
    """The bonding of the polymers and the bodies, followed by so many molecules of each sort."""
    beads = [bead for group in groups.polymers for bead in tuple(group.sequence) * group.count]
    pieces = [(_flexible(groups.topology, beads, sigma_nm), 1)]
    pieces += [(_rigid(group), group.count) for group in groups.bodies]
    for group, count in zip(groups.molecules, molecules, strict=True):
        pieces.append((_flexible(group.topology, group.sequence, sigma_nm), count))
    pairs, parents, first = [], [], 0
    for piece, count in pieces:
        starts = first + len(piece.parents) * np.arange(count)
        pairs.append(np.add.outer(starts, piece.pairs).reshape(-1, 2))
        parents.append(np.add.outer(starts, piece.parents).ravel())
        first += len(piece.parents) * count
    return Bonding(
        {name: bond for piece, _ in pieces for name, bond in piece.types.items()},
        np.concatenate(pairs),
        [name for piece, count in pieces for name in piece.names * count],
        np.concatenate([np.tile(piece.lengths, count) for piece, count in pieces]),
        np.concatenate(parents),
    )


def _flexible(topology: Topology, beads: Sequence[str], sigma_nm: float) -> Bonding:
    """A peptide has the bond types `backbone`, and one such as `side-K` for each residue."""
    backbone = Peptide("GG").bonds()[0].link(Bond(), sigma_nm).bond
    of_spring = ["backbone" if spring == backbone else MODEL_BOND for spring in topology.springs]
    sides = set(topology.sides.tolist())
    names = [
        f"side-{beads[bead]}" if bead in sides else of_spring[spring]
        for bead, spring in zip(topology.bonds[:, 1].tolist(), topology.type_of_bond, strict=True)
    ]
    types = {name: topology.springs[i] for name, i in zip(names, topology.type_of_bond, strict=True)}
    parents = np.where(topology.parents >= 0, topology.parents, np.arange(len(topology.parents)))
    parents[topology.strands[:, 1]] = topology.strands[:, 0]
    return Bonding(types, topology.bonds, names, np.diff(topology.spans)[:, 0] + 1, parents)


def _rigid(group: BodyGroup) -> Bonding:
    """One copy, without the beads that only fill a protein's interior."""
    size = sum(bead.species != FILLER for bead in group.body.beads)
    return Bonding({}, np.empty((0, 2), int), [], np.array([size]), np.arange(size))
