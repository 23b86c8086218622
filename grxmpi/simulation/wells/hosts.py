"""The beads about which wells are sought, and the rare states in which they have wells."""

from collections.abc import Iterator

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.layout import Layout
from grxmpi.model.cell import Cell
from grxmpi.model.terms.contacts import USUAL_CUTOFF
from grxmpi.simulation.wells.poses import Surroundings

SELDOM = 0.3
"""A state with a smaller share of its sites may be missing from all configurations that are surveyed."""


def has_sticky_guests(layout: Layout) -> bool:
    binding = layout.binding
    kinds = [guest.kinds for guest in binding.guests]
    return any(binding.stickiness(own).any() or binding.sticky_beads(own).any() for own in kinds)


def reach_of(layout: Layout, diameter: float) -> float:
    """The distance from a host of that diameter within which a guest feels its contact."""
    widest = float(np.max(layout.kinds.diameters[layout.groups.mobile]))
    return max(USUAL_CUTOFF * widest, widest + diameter) / 2 + widest / 2


def groups_about(
    layout: Layout, kinds: Ints, places: Floats, slots: Ints, guest: Ints, cell: Cell, beads: Floats
) -> list[Surroundings]:
    """The surroundings of the bodies' `beads` and of those in these `slots`, for a guest of these kinds.

    Hosts are searched in groups, so that a few do not get lost among many or beside a large one. The groups
    differ in whether the guest sticks to them, in size, and in whether they are molecules. Sticky ones lead.
    """
    rigid, binding = layout.groups.rigid, layout.binding
    sticky: Flags = np.r_[binding.stickiness(guest)[kinds[slots]] > 0, binding.sticky_beads(guest)]
    diameters = np.r_[layout.kinds.diameters[kinds[slots]], rigid.diameters]
    sizes = np.ceil(np.log2(np.maximum(diameters, 4)))
    labels = np.c_[~sticky, sizes, np.r_[slots >= layout.groups.residents, np.zeros(len(rigid.arms))]]
    places, charged = np.vstack([places[slots], beads]), layout.kinds.charges[guest].any()
    members = (np.all(labels == label, axis=1) for label in np.unique(labels[sticky | charged], axis=0))
    return [Surroundings(places[own], reach_of(layout, diameters[own].max()), cell) for own in members]


def rare_sticky_states(layout: Layout, numbers: Floats, guest: Ints) -> Iterator[tuple[int, int]]:
    """Each site, with a seldom seen kind of it to which a guest of these kinds sticks best."""
    depths = layout.binding.stickiness(guest)
    for site, (_, _, count, own) in enumerate(layout.groups.sites):
        best, usual = own[np.argmax(depths[own])], own[np.argmax(numbers[own])]
        if depths[best] > depths[usual] and numbers[best] < SELDOM * count:
            yield site, int(best)
