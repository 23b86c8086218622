"""What in a box binds, by the sum of what its terms say. A box that binds gets further moves and checks."""

import functools

import numpy as np

from grxmpi._kernels.moves.reaction import ANY_BEAD
from grxmpi.arrays import Flags, Floats, Ints, distinct
from grxmpi.box.guests import Guest, all_guests
from grxmpi.box.terms.contacts import stickiest
from grxmpi.box.terms.electrostatics import most_charges
from grxmpi.box.terms.term import Contents
from grxmpi.box.terms.terms import Terms
from grxmpi.chemistry.reactions import NONE, Reaction

PAIRING = 7.0
"""The contact energy, in kT, from which two ions stay paired for long: that of a 2:2 salt in water is 8."""
BRIDGING = 5.0
"""The contact energy, in kT, from which ions bridge like-charged beads: a trivalent ion in water has 6."""
GATHERING = 3.5
"""The contact energy, in kT, from which a polymer gathers most of a scarce ion: a divalent one has 4."""
COMPLEXING = 12.0
"""The energy of all contacts between opposite beads from which a complex or a globule may be long-lived."""
POOR_SOLVENT = 0.25
"""The mean well depth, in kT, from which a polymer may collapse. Lennard-Jones chains do so near 0.3."""
STICKY_BLOCK = 1.0
"""The mean well depth, in kT, from which a minority of the beads may collapse by themselves."""
LONG_BOX, SLAB_PACKING = 2.0, 0.2
"""A box is meant for a slab if z is this many times its other edges; and that slab's packing at the start."""
PAIR_RADIUS = 1.6
"""In diameters: the sphere that holds most of a pair's weight."""


class Binding:
    """It goes by the potentials alone, so it is the same for every replica and at every pH."""

    def __init__(self, contents: Contents, terms: Terms) -> None:
        self._groups, self._volume, self._terms = contents.groups, contents.volume, terms.all
        self._coupling, self._kinds = terms.electrostatics.coupling, contents.groups.kinds
        groups, kinds = self._groups, self._kinds
        self.free = contents.ensemble.free
        self.carried = np.arange(len(kinds)) >= kinds.free
        """The kinds of the particles of polymers, molecules and bodies."""
        self._wells: Floats = np.sum([term.wells() for term in self._terms], axis=0)
        moving = groups.mobile | ~kinds.real
        self.depths: Floats = self._wells * np.outer(moving, moving)
        """What two kinds that move gain at the bottom of their well, in kT."""
        self.energies: Floats = self.depths + np.sum([term.far_gains() for term in self._terms], axis=0)
        """What two kinds gain when they touch."""
        self.stickiest = stickiest(groups, self._wells)
        self.pair_radius = PAIR_RADIUS * float(kinds.diameters[kinds.real].max())

    def stickiness(self, kinds: Ints) -> Floats:
        """For each kind, also of a body's site: the depth of its deepest well with any of these `kinds`."""
        return np.asarray(self._wells[:, kinds].max(axis=1))

    def sticky_beads(self, kinds: Ints) -> Flags:
        """The beads of `groups.rigid` that have a well for one of these kinds, in any of their states."""
        return np.asarray(np.any([term.sticky_beads(kinds) for term in self._terms], axis=0))

    @functools.cached_property
    def guests(self) -> list[Guest]:
        """Those that the beads of a polymer, a molecule or a body attract. States refer to this order.

        The polymers of a slab are none, since its own results show how seldom they come and go.
        """
        attracted = np.any(self.energies[:, self.carried] > 0, axis=1)
        return [
            guest
            for guest in all_guests(self._groups, self.free, self.between_polymers and not self.slab)
            if attracted[guest.kinds].any() or self.sticky_beads(guest.kinds).any()
        ]

    @functools.cached_property
    def pairs(self) -> Flags:
        """As [kind, kind]: the free ions that pair with each other, or with beads."""
        strong = (self.energies >= PAIRING) & np.outer(self.free, self.free | self.carried)
        return np.asarray(strong | strong.T)

    @functools.cached_property
    def bridging(self) -> Flags:
        """The free kinds that beads hold on to."""
        return self.attracted(BRIDGING)

    def attracted(self, energy: float) -> Flags:
        """The free kinds that gain so many kT on some bead."""
        own = [kind for site in self._groups.sites for kind in site.kinds]
        return np.asarray(self.free & np.any(self.energies[:, own] >= energy, axis=1))

    @functools.cached_property
    def _among_beads(self) -> tuple[Floats, Ints]:
        """For the polymers' sites: the well depths of their stickiest kinds, and their numbers of beads."""
        numbers = np.array([site.number for group in self._groups.polymers for site in group.sites], int)
        return self.depths[np.ix_(*[self.stickiest[: len(numbers)]] * 2)], numbers

    @property
    def sticky(self) -> bool:
        """Whether any two of the polymers' beads have a well."""
        return bool(self._among_beads[0].any())

    @property
    def poor_solvent(self) -> bool:
        """Whether the wells are deep enough to draw a polymer together, however short it is."""
        depths, numbers = self._among_beads
        return self.sticky and bool(
            self.collapses or numbers @ depths @ numbers >= POOR_SOLVENT * numbers.sum() ** 2
        )

    @functools.cached_property
    def collapses(self) -> bool:
        """Whether the wells are deep enough, and many enough, for a globule or a cluster that lasts."""
        depths, numbers = self._among_beads
        for least in distinct(depths.max(axis=1, initial=0)):  # a sticky block among other beads counts too
            own = numbers * (depths.max(axis=1) >= least)
            mean = own @ depths @ own / own.sum() ** 2
            if (
                mean >= POOR_SOLVENT
                and mean * own.sum() >= COMPLEXING
                and (mean >= STICKY_BLOCK or 2 * own.sum() > numbers.sum())
            ):
                return True
        return False

    @functools.cached_property
    def adsorbs(self) -> bool:
        """Whether a polymer may lie for long on a body, or in the well of a field."""
        return sum(term.polymer_depth() for term in self._terms) >= COMPLEXING

    @property
    def deepest_place(self) -> Floats:
        """Where polymers are held most: in the deepest well of a field, or else about a fixed body."""
        place = max(self._terms, key=lambda term: term.polymer_depth()).deepest_place()
        centres = [group.centres(self._volume.cell)[0] for group in self._groups.bodies if not group.loose]
        return np.asarray([*centres, np.zeros(3)][0] if place is None else place)

    @functools.cached_property
    def between_polymers(self) -> bool:
        """Whether loose polymers can attract each other, or have a body to find or a field to cross."""
        groups = self._groups
        loose = any(group.loose for group in groups.polymers)
        if loose and (groups.bodies or self._in_a_field):
            return True
        return loose and not self._volume.isobaric and self._attract_each_other

    @property
    def _in_a_field(self) -> bool:
        return any(term.deepest_place() is not None for term in self._terms)

    @property
    def _attract_each_other(self) -> bool:
        if len(self._groups.topology.spans) < 2:
            return False
        opposite = self._coupling > 0 and bool(most_charges(self._groups.polymers).all())
        return opposite or self.sticky or bool(self.bridging.any())

    @functools.cached_property
    def slab(self) -> float:
        """The first thickness of a dense layer of polymers across a long box, or 0 if they form none."""
        thinnest, thickest = self.slab_range
        return self.layer if thinnest < self.layer < thickest else 0.0

    @property
    def slab_range(self) -> tuple[float, float]:
        """A layer below 1/π of the box's width has more surface than a cylinder, and would break up."""
        width, depth, length = self._volume.cell.edges
        return max(width, depth) / np.pi, length / 2

    @functools.cached_property
    def layer(self) -> float:
        """The thickness that a slab would start with, or 0 if the box is not of the kind for one."""
        groups, (width, depth, length) = self._groups, self._volume.cell.edges
        alone = not (groups.walls or groups.bodies or self._volume.filled or self._in_a_field)
        if not (alone and length >= 0.999 * LONG_BOX * max(width, depth) and self._attract_each_other):
            return 0.0
        return groups.bead_volume / SLAB_PACKING / (width * depth)

    @functools.cached_property
    def cooperative(self) -> bool:
        """Whether the sites of the bodies may hold each other in more than one lasting state."""
        return any(term.cooperative() for term in self._terms)

    @property
    def two_states(self) -> bool:
        """Whether the box may have two long-lived states, so that it needs a second start."""
        return self.complexes or self.cooperative

    @functools.cached_property
    def complexes(self) -> bool:
        """Whether both a bound or collapsed state and a dispersed one may be long-lived."""
        groups, percolates = self._groups, any(group.percolates for group in self._groups.polymers)
        if not groups.beads or percolates != self._volume.isobaric or self.slab:
            return False  # a fixed box holds a gel open, and a coacervate or a slab starts dense
        diameter = min(site.species.diameter for group in groups.polymers for site in group.sites)
        energy = self._coupling * most_charges(groups.polymers).min() / diameter
        complexes = groups.beads > 1 and energy >= COMPLEXING
        return bool(self.bridging.any() or self.collapses or complexes or self.adsorbs)

    def anchors(self, reaction: Reaction, gathered: Flags) -> Ints:
        """For each step, the one whose particle it should be inserted near, ANY_BEAD or NONE.

        The `gathered` kinds are aimed at the beads.
        """
        kinds = [[kind for kind in step if kind != NONE] for step in reaction]
        options = []
        for anchor, own in enumerate(kinds):
            paired = np.array([len(one) == 1 and self.pairs[one[0], own].any() for one in kinds])
            options.append(np.where(paired, anchor, NONE))
        best = max(options, key=lambda option: np.count_nonzero(option != NONE))
        held = np.array([len(one) == 1 and gathered[one[0]] for one in kinds])
        if held.any() and all(len(kinds[anchor]) == 1 for anchor in best[best != NONE]):
            return np.where(held, ANY_BEAD, NONE)  # the polymer comes before a free partner
        return best
