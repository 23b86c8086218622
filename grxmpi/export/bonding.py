"""The bonds of a configuration: among its polymers and its gel, and within each of its molecules."""

from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Ints
from grxmpi.box.groups.topology import Topology
from grxmpi.box.layout import Layout
from grxmpi.model.body import FILLER
from grxmpi.model.shapes.peptide import Peptide
from grxmpi.model.shapes.shape import Polymer
from grxmpi.model.terms.term import Bond

MODEL_BOND = "bond"


class Bonding(NamedTuple):
    types: dict[str, Bond]
    """The bond types by name. They are the same for any number of molecules."""
    pairs: Ints
    type_of_pair: Ints
    bodies: Ints
    """The index, from 0, of each bead's polymer, strand, node, body or molecule."""
    parents: Ints
    """The bead that each one hangs on, or its own number. They leave out one bond of each strand."""


def bonding(layout: Layout, molecules: Ints) -> Bonding:
    """The bonding of the fixed beads, followed by so many molecules of each sort."""
    parts = [(layout.topology, layout.polymers, 1)]
    for sort, molecule, count in zip(layout.molecules, layout.reservoir.molecules, molecules, strict=True):
        parts.append((sort.topology, (molecule.polymer,), count))
    types: dict[str, Bond] = {}
    pairs, names, lengths, parents, first = [], [], [], [], 0
    for topology, polymers, count in parts:
        own = _names(topology, polymers, layout.model.sigma_nm)
        types |= {name: topology.springs[i] for name, i in zip(own, topology.type_of_bond, strict=True)}
        starts = first + len(topology.parents) * np.arange(count)[:, None]
        pairs.append((starts[..., None] + topology.bonds).reshape(-1, 2))
        parents.append((starts + _parents(topology)).ravel())
        lengths.append(np.tile(np.diff(topology.spans)[:, 0] + 1, count))
        names += own * count
        first += len(topology.parents) * count
        for body in layout.bodies if topology is layout.topology else ():
            size = sum(bead.species != FILLER for bead in body.beads)
            parents.append(first + np.arange(size * body.count))
            lengths.append(np.full(body.count, size))
            first += size * body.count
    numbers, sizes = {name: i for i, name in enumerate(types)}, np.concatenate(lengths)
    return Bonding(
        types,
        np.concatenate(pairs),
        np.array([numbers[name] for name in names], int),
        np.repeat(np.arange(len(sizes)), sizes),
        np.concatenate(parents),
    )


def _names(topology: Topology, polymers: tuple[Polymer, ...], sigma_nm: float) -> list[str]:
    """The name of each bond's type. A peptide has `backbone`, and one such as `side-K` for each residue."""
    beads = [bead for polymer in polymers for bead in polymer.sequence * polymer.count]
    backbone = Peptide("GG").bonds()[0].link(Bond(), sigma_nm).bond
    of_spring = ["backbone" if spring == backbone else MODEL_BOND for spring in topology.springs]
    sides = set(topology.sides.tolist())
    return [
        f"side-{beads[bead]}" if bead in sides else of_spring[spring]
        for bead, spring in zip(topology.bonds[:, 1].tolist(), topology.type_of_bond, strict=True)
    ]


def _parents(topology: Topology) -> Ints:
    parents = np.where(topology.parents >= 0, topology.parents, np.arange(len(topology.parents)))
    parents[topology.strands[:, 1]] = topology.strands[:, 0]
    return parents
