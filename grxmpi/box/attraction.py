"""What in a box attracts strongly enough to bind. Such a box gets further moves and checks."""

import functools

import numpy as np

from grxmpi._kernels.moves.reaction import ANY_BEAD
from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.layout import Layout
from grxmpi.box.terms.cooperativity import are_cooperative
from grxmpi.chemistry.reactions import NONE, Reaction

PAIRING = 7.0
"""The contact energy, in kT, from which two ions stay paired for long: that of a 2:2 salt in water is 8."""
BRIDGING = 5.0
"""The contact energy, in kT, from which ions bridge like-charged beads: a trivalent ion in water has 6."""
COMPLEXING = 12.0
"""The energy of all contacts between opposite beads from which a complex or a globule may be long-lived."""
POOR_SOLVENT = 0.25
"""The mean well depth, in kT, from which a polymer may collapse. Lennard-Jones chains do so near 0.3."""
STICKY_BLOCK = 1.0
"""The mean well depth, in kT, from which a minority of the beads may collapse by themselves."""
PAIR_RADIUS = 1.6
"""In diameters: the sphere that holds most of a pair's weight."""


class Attraction:
    """Strong attractions, by the potentials alone: the same for every replica and at every pH."""

    def __init__(self, layout: Layout) -> None:
        self.layout, kinds = layout, layout.kinds
        self.free = np.zeros(len(kinds), bool)
        """The kinds of the free particles."""
        self.free[kinds.of_state[layout.held]] = True
        self.free &= kinds.real & (np.arange(len(kinds)) < kinds.free)
        self.bound = np.arange(len(kinds)) >= kinds.free
        distances = np.add.outer(kinds.diameters, kinds.diameters) / 2
        self.depths = layout.pairs.depths * (layout.model.interactions == "full")
        self.depths *= np.outer(layout.mobile | ~kinds.real, layout.mobile | ~kinds.real)
        self.energies: Floats = (
            self.depths - layout.model.coupling * np.outer(kinds.charges, kinds.charges) / distances
        )
        """What two kinds gain when they touch, in kT."""
        self.pair_radius = PAIR_RADIUS * float(kinds.diameters[kinds.real].max())

    @functools.cached_property
    def pairs(self) -> Flags:
        """As [kind, kind]: the free ions that pair with each other, or with beads."""
        present = self.free | self.bound
        strong = (self.energies >= PAIRING) & np.outer(self.free, present)
        return np.asarray(strong | strong.T)

    @functools.cached_property
    def bridging(self) -> Flags:
        """The free kinds that beads hold on to."""
        own = [kind for site in range(len(self.layout.sites)) for kind in self.layout.kinds_of_site(site)]
        return np.asarray(self.free & np.any(self.energies[:, own] >= BRIDGING, axis=1))

    @functools.cached_property
    def _charges(self) -> Floats:
        """As [carrier, sign]: the most charge of each sign that one polymer or body can carry."""
        charges = np.zeros((len(self.layout.carriers), 2))
        for group, species, number in self.layout.sites:
            extremes = np.array([species.charge, len(species.pka) - species.charge])
            charges[group] += np.maximum(extremes, 0) * number / self.layout.carriers[group].count
        return charges

    @functools.cached_property
    def stickiest(self) -> Ints:
        """For each site, its kind with the deepest well to any bead, and among equals the least charged."""
        sites = list(map(self.layout.kinds_of_site, range(len(self.layout.sites))))
        merit = self.depths[:, self.bound].max(axis=1, initial=0) - 1e-6 * np.abs(self.layout.kinds.charges)
        return np.array([own[np.argmax(merit[own])] for own in sites], int)

    @functools.cached_property
    def _wells(self) -> tuple[Floats, Ints]:
        """For the polymers' sites: the well depths of their stickiest kinds, and their numbers of beads."""
        numbers = np.array([number for _, _, number in self.layout.polymer_sites], int)
        return self.depths[np.ix_(*[self.stickiest[: len(numbers)]] * 2)], numbers

    @functools.cached_property
    def sticky(self) -> bool:
        """Whether any two of the polymers' beads have a well."""
        return bool(self._wells[0].any())

    @property
    def poor_solvent(self) -> bool:
        """Whether the wells are deep enough to draw a polymer together, however short it is."""
        depths, numbers = self._wells
        return self.sticky and bool(
            self.collapses or numbers @ depths @ numbers >= POOR_SOLVENT * numbers.sum() ** 2
        )

    @functools.cached_property
    def collapses(self) -> bool:
        """Whether the wells are deep enough, and many enough, for a globule or a cluster that lasts."""
        depths, numbers = self._wells
        for least in np.unique(depths.max(axis=1, initial=0)):  # a sticky block among other beads counts too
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
        """Whether a polymer may lie on a body for long, by its stickiness or by opposite charges."""
        layout = self.layout
        if not (layout.beads and layout.bodies and layout.model.interactions == "full"):
            return False
        polymers, bodies = (own.max(axis=0) for own in np.split(self._charges, [len(layout.polymers)]))
        coulomb = layout.model.coupling * np.minimum(polymers, bodies[::-1]).max()
        wells = max(pair.depth for pair in layout.fixed.pairs) * max(
            len(one.sequence) for one in layout.polymers
        )
        return bool(coulomb / layout.kinds.diameters.min() + wells >= COMPLEXING)

    @functools.cached_property
    def between_polymers(self) -> bool:
        """Whether polymers that are free to move can attract each other, or have a body to find."""
        if self.layout.bodies:
            return bool(self.layout.beads)
        opposite = self.layout.model.coupling > 0 and bool(self._charges.any(axis=0).all())
        several = len(self.layout.spans) > 1 and not self.layout.topology.tethered.all()
        return several and not self.layout.isobaric and (opposite or self.sticky or bool(self.bridging.any()))

    @functools.cached_property
    def cooperative(self) -> bool:
        """Whether the sites of the bodies may hold each other in more than one lasting state."""
        return are_cooperative(self.layout)

    @property
    def two_states(self) -> bool:
        """Whether the box may have two long-lived states, so that it needs a second start."""
        return self.complexes or self.cooperative

    @functools.cached_property
    def complexes(self) -> bool:
        """Whether both a bound or collapsed state and a dispersed one may be long-lived."""
        layout = self.layout
        if not layout.beads or bool(layout.gel) != layout.isobaric:
            return False  # a fixed box holds a gel open, and a coacervate starts dense
        diameter = min(species.diameter for _, species, _ in layout.polymer_sites)
        energy = layout.model.coupling * self._charges[: len(layout.polymers)].max(axis=0).min() / diameter
        complexes = layout.beads > 1 and energy >= COMPLEXING
        return bool(self.bridging.any() or self.collapses or complexes or self.adsorbs)

    def anchors(self, reaction: Reaction) -> Ints:
        """For each step, the one whose particle it should be inserted near, ANY_BEAD or NONE."""
        kinds = [[kind for kind in step if kind != NONE] for step in reaction]
        options = []
        for anchor, own in enumerate(kinds):
            paired = np.array([len(one) == 1 and self.pairs[one[0], own].any() for one in kinds])
            options.append(np.where(paired, anchor, NONE))
        best = max(options, key=lambda option: np.count_nonzero(option != NONE))
        held = np.array([len(one) == 1 and self.bridging[one[0]] for one in kinds])
        if held.any() and all(len(kinds[anchor]) == 1 for anchor in best[best != NONE]):
            return np.where(held, ANY_BEAD, NONE)  # the polymer comes before a free partner
        return best
