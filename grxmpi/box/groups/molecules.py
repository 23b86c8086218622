"""The molecules that a box exchanges."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.group import Group, Numbering
from grxmpi.box.groups.topology import Topology
from grxmpi.chemistry.kinds import Kinds
from grxmpi.model.point import Molecule


class MoleculeGroup(Group):
    """Its copies come and go, so it has no slots of its own."""

    def __init__(self, start: Numbering, molecule: Molecule, kinds: Kinds) -> None:
        super().__init__(start, molecule.polymer.name, 0, molecule.polymer.sequence, molecule.species)
        self.polymer, self.species = molecule.polymer, molecule.species
        self._whole = next(one for one in kinds.dissolved if one.name == self.name)
        self.topology = Topology([molecule.polymer], molecule.polymer.links[0].bond)
        self.states = kinds.of_state[[state.species == self.name for state in kinds.states]]
        """The kinds that count the molecule's states, from the fully protonated one down."""
        self.protonated = np.array([kinds[0] for kinds in self.kinds_of_particles])
        self.sizes = np.array(list(map(len, self.kinds_of_particles)))
        """The number of states of each bead."""
        self._ladders = [np.array(self.species[site].microladder(0)) for site in self.site_of_particle]
        self._lost = [np.array(self.species[site].lost) for site in self.site_of_particle]
        # ln of the weight of the ways in which the beads from i on lose m protons, as [i, m]
        self._ways = np.full((len(self) + 1, len(self.states) + self.sizes.max()), -np.inf)
        self._ways[-1, 0] = 0
        for i in reversed(range(len(self))):
            lost = np.arange(len(self.states))
            self._ways[i, lost] = np.logaddexp.reduce(self._options(i, lost), axis=1)

    def __len__(self) -> int:
        return len(self.site_of_particle)

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        whole, noun = self._whole, "peptide" if "peptide" in entry else "molecule"
        states = (
            f"{whole.states[0].name} to {whole.states[-1].name}" if whole.pka else f"charge {whole.charge}"
        )
        return [f"{self.name}: an exchanged {noun} of {whole.beads} beads, {states}"]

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
