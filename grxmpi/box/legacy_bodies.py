"""The fixed bodies of one box, as arrays in σ.

A body's sites, which are its beads that are charged or titrate, are particles: the Coulomb sum and the
reactions treat them as they do a polymer's beads. All its beads, sites or not, repel the moving particles
through a term of their own. So the kinds of the sites have no size among the particles.
"""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.chemistry.species import Species
from grxmpi.model.body import FILLER
from grxmpi.model.terms.contacts import Pair

if TYPE_CHECKING:
    from grxmpi.box.legacy import Legacy


class Bodies:
    """Each array lists the bodies in turn, and each body's copies in turn."""

    def __init__(self, layout: "Legacy") -> None:
        self._layout, nm = layout, layout.model.sigma_nm
        self.species: list[Species] = []
        """The species of each bead, with the bead's own diameter."""
        arms, centres, sites = [np.empty((0, 3))], [np.empty((0, 3))], [np.empty(0, int)]
        for body in layout.bodies:
            starts = len(self.species) + len(body.beads) * np.arange(body.count)
            sites.append(np.add.outer(starts, np.array(body.sites, int)).ravel())
            self.species += body.sized(nm) * body.count
            arms.append(np.tile([bead.place for bead in body.beads], (body.count, 1)) / nm)
            centres.append(np.repeat(body.centres, len(body.beads), axis=0) * layout.cell.edges)
        self.arms: Floats = np.concatenate(arms)
        """Each bead's place from the centre of its body."""
        self.places: Floats = self.arms + np.concatenate(centres)
        """Each bead's place. A body is whole, so it may reach out of the box."""
        self.sites: Ints = np.concatenate(sites)
        """The bead of each site."""
        self.shown = np.flatnonzero([one.name != FILLER for one in self.species])
        """The beads but for those that only fill a protein's interior."""
        self.diameters = np.array([one.diameter for one in self.species])

    def ticks(self, places: Floats) -> Ints:
        """Places as the kernels hold them."""
        return self._layout.cell.to_ticks(places)

    @property
    def radius(self) -> float:
        """That of the sphere about its centre which holds any one body."""
        return float(np.max(np.linalg.norm(self.arms, axis=1) + self.diameters / 2, initial=0))

    @functools.cached_property
    def _potentials(self) -> dict[Species, list[dict[int, Pair]]]:
        """For each state of each sort of bead, its potential with each kind that moves."""
        layout = self._layout
        moving = {kind: layout.kinds.examples[kind] for kind in np.flatnonzero(layout.mobile).tolist()}
        return {
            species: [
                {kind: layout.model.contacts.between(state, other) for kind, other in moving.items()}
                for state in species.states
            ]
            for species in dict.fromkeys(self.species)
        }

    @functools.cached_property
    def pairs(self) -> set[Pair]:
        """The distinct potentials between the bodies' beads and the moving particles."""
        return {pair for states in self._potentials.values() for state in states for pair in state.values()}

    @functools.cached_property
    def sticks_to(self) -> Flags:
        """The kinds that have a well at some bead of a body."""
        states = [state for own in self._potentials.values() for state in own]
        sticky = {kind for state in states for kind, pair in state.items() if pair.depth}
        return np.isin(range(len(self._layout.kinds)), list(sticky))

    def sticky_for(self, kinds: Ints) -> Flags:
        """The beads that have a well for one of these moving kinds, in any of their states."""
        sticky = {
            species: any(state[kind].depth for state in states for kind in set(kinds))
            for species, states in self._potentials.items()
        }
        return np.array([sticky[species] for species in self.species], bool)

    def spacing(self, index: int) -> float:
        """The distance between neighbouring sites of one sort of body, were they spread over a sphere."""
        body = self._layout.bodies[index]
        squares = np.square([body.beads[site].place for site in body.sites]).sum(axis=1)
        return max(math.sqrt(4 * math.pi * squares.mean() / len(squares)) / self._layout.model.sigma_nm, 0.3)
