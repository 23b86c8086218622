"""Guests: the free particles, molecules and polymers that can move into a well and out of it again."""

import math
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.groups.groups import Groups


class Guest(NamedTuple):
    """One sort of guest. Exactly one of `kind`, `molecule` and `polymer` is set."""

    name: str
    size: int
    """The number of its particles."""
    kinds: Ints
    """All that its particles can have."""
    counted_by: list[int]
    """The kinds whose numbers add up to its own. A polymer has none."""
    copies: int = 0
    """Of a polymer."""
    kind: int | None = None
    molecule: int | None = None
    polymer: int | None = None

    def number(self, numbers: Floats) -> float:
        """How many there are in a box with these numbers of each kind."""
        return self.copies + float(numbers[self.counted_by].sum())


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


def all_guests(groups: Groups, free: Flags, with_polymers: bool) -> list[Guest]:
    """The `free` kinds, the molecules, and the loose polymers."""
    guests = [
        Guest(groups.kinds.examples[kind].name, 1, np.array([kind]), [kind], kind=kind)
        for kind in np.flatnonzero(free).tolist()
    ]
    guests += [
        Guest(group.name, group.length, group.kinds, list(group.states), molecule=i)
        for i, group in enumerate(groups.molecules)
    ]
    return guests + [
        Guest(group.name, group.length, group.kinds, [], group.count, polymer=group.index)
        for group in groups.polymers
        if group.loose and with_polymers
    ]
