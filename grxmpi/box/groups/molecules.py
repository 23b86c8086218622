"""The sorts of molecule that a box exchanges, in the terms of its kinds."""

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.topology import Topology
from grxmpi.chemistry.kinds import Kinds
from grxmpi.model.point import Molecule


class MoleculeType:
    def __init__(self, molecule: Molecule, kinds: Kinds, first_kind: int) -> None:
        """The kinds of its beads' species start at `first_kind`, and follow in their order."""
        self.name, self.species = molecule.polymer.name, molecule.species
        self.topology = Topology([molecule.polymer], molecule.polymer.links[0].bond)
        self.states = kinds.of_state[[state.species == self.name for state in kinds.states]]
        """The kinds that count the molecule's states, from the fully protonated one down."""
        sizes = np.array([len(species.microstates) for species in self.species])
        self.sites = np.split(first_kind + np.arange(sizes.sum()), np.cumsum(sizes)[:-1])
        """The kinds of each species."""
        names = [species.name for species in self.species]
        self.site_of_bead = np.array([names.index(name) for name in molecule.polymer.sequence])
        self.protonated = np.array([site[0] for site in self.sites])[self.site_of_bead]
        self.sizes = sizes[self.site_of_bead]
        """The number of states of each bead."""
        self._ladders = [np.array(self.species[site].microladder(0)) for site in self.site_of_bead]
        self._lost = [np.array(self.species[site].lost) for site in self.site_of_bead]
        # ln of the weight of the ways in which the beads from i on lose m protons, as [i, m]
        self._ways = np.full((len(self) + 1, len(self.states) + self.sizes.max()), -np.inf)
        self._ways[-1, 0] = 0
        for i in reversed(range(len(self))):
            lost = np.arange(len(self.states))
            self._ways[i, lost] = np.logaddexp.reduce(self._options(i, lost), axis=1)

    def __len__(self) -> int:
        return len(self.site_of_bead)

    def _options(self, bead: int, lost: Ints) -> Floats:
        """ln of the weight of each state of a bead. A negative index finds the padding."""
        return np.asarray(self._ladders[bead] + self._ways[bead + 1, lost[:, None] - self._lost[bead]])

    def draw(self, lost: Ints, random: np.random.Generator) -> Ints:
        """The kinds of the beads of ideal molecules that have lost so many protons, as [molecule, bead]."""
        kinds = np.tile(self.protonated, (len(lost), 1))
        for bead in np.flatnonzero(self.sizes > 1).tolist():
            options = self._options(bead, lost)
            own = np.argmax(options + random.gumbel(size=options.shape), axis=1)
            kinds[:, bead] += own
            lost = lost - self._lost[bead][own]
        return kinds
