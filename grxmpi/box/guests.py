"""Guests: the free particles, molecules and polymers that can move into a well and out of it again."""

import math
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.attraction import Attraction
from grxmpi.box.layout import Layout


class Guest(NamedTuple):
    """One sort of guest. Exactly one of `kind`, `molecule` and `polymer` is set."""

    name: str
    size: int
    """The number of its particles."""
    kind: int | None = None
    molecule: int | None = None
    polymer: int | None = None

    def counted_by(self, layout: Layout) -> list[int]:
        """The kinds whose numbers add up to its own. A polymer has none."""
        if self.molecule is not None:
            return list(layout.molecules[self.molecule].states)
        return [] if self.kind is None else [self.kind]

    def kinds(self, layout: Layout) -> Ints:
        """All that its particles can have."""
        if self.molecule is not None:
            return layout.molecules[self.molecule].kinds
        return np.unique(
            [self.kind] if self.polymer is None else np.concatenate(kinds_of_beads(layout, self.polymer))
        )

    def number(self, layout: Layout, numbers: Floats) -> float:
        """How many there are in a box with these numbers of each kind."""
        if self.polymer is not None:
            return layout.polymers[self.polymer].count
        return float(numbers[self.counted_by(layout)].sum())


class Approach(NamedTuple):
    """One way in which a move brings one sort of guest to a place."""

    share: float
    """Of the move's trials."""
    anchors: Flags | None = None
    """The kinds of the particles that it aims at, one at a time. Without any, all places are as likely."""
    radius: float = math.inf
    """That of the sphere about an anchor."""
    step: float = 0.0
    """For a step from where the guest is: its longest extent along an axis, in σ."""


def guests_of(layout: Layout) -> list[Guest]:
    """Those that the beads of a polymer, a molecule or a body attract. States refer to this order."""
    if layout.model.interactions != "full" or not (layout.bound or layout.molecules or layout.bodies):
        return []
    attraction, kinds = Attraction(layout), layout.kinds
    attracted = np.any(attraction.energies[:, attraction.bound] > 0, axis=1)
    if layout.bodies:
        attracted |= layout.fixed.sticks_to
    guests = [
        Guest(kinds.examples[kind].name, 1, kind=kind)
        for kind in np.flatnonzero(attraction.free & attracted).tolist()
    ]
    guests += [
        Guest(sort.name, len(sort), molecule=i)
        for i, sort in enumerate(layout.molecules)
        if attracted[sort.kinds].any()
    ]
    loose = np.unique(layout.topology.groups[~layout.topology.tethered & attraction.between_polymers])
    return guests + [
        Guest(layout.polymers[group].name, len(layout.polymers[group].sequence), polymer=int(group))
        for group in loose
        if attracted[np.concatenate(kinds_of_beads(layout, int(group)))].any()
    ]


def kinds_of_beads(layout: Layout, polymer: int) -> list[Ints]:
    """The kinds that each bead of one sort of polymer can have."""
    first, last = layout.spans_of(polymer)[0]
    options = [layout.kinds_of_site(site) for site in range(len(layout.sites))]
    return [options[site] for site in layout.site_of_bead[first : last + 1]]
