"""The interface of a group: the copies of one polymer, body or molecule, or one part of a gel."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from grxmpi.arrays import Ints
from grxmpi.chemistry.species import Species
from grxmpi.model.body import Body


class Numbering(NamedTuple):
    """Where a group starts among the groups, the slots and the kinds of its box."""

    group: int
    slot: int
    kind: int


class Site(NamedTuple):
    """The particles of one species in one group."""

    group: int
    species: Species
    number: int
    """Of its particles that never leave the box."""
    kinds: Ints
    """One for each microstate, from the fully protonated one down."""


class Group:
    """`count` copies of one row of particles, which keep their slots."""

    loose = True
    """Whether a copy can move as a whole."""
    reported = True
    """Whether it has results of its own."""
    percolates = False
    """Whether its bonds run through the cell from image to image, and so hold the box together."""
    series: ClassVar[int] = 1
    """The independent series in which its box shows a slow mode. With 0, its sizes tell their number."""
    units: ClassVar[str] = "polymers"
    """What a larger piece of the same system has more of."""
    poor_samplers: ClassVar[Mapping[str, str]] = {}
    """For each `run.sampler` that does not suit it, the cause and the cure."""

    def __init__(
        self, start: Numbering, name: str, count: int, sequence: Sequence[str], species: Sequence[Species]
    ) -> None:
        """`sequence` names the species of each particle of one copy. `species` become the sites, in order."""
        self.index, self.name, self.count, self.sequence = start.group, name, count, sequence
        self.title = name
        """The name by which users know it. That of a gel's nodes is the gel's."""
        self.slots = slice(start.slot, start.slot + count * len(sequence))
        self.sites, kind = list[Site](), start.kind
        for one in species:
            kinds = kind + np.arange(len(one.microstates))
            self.sites.append(Site(self.index, one, count * sequence.count(one.name), kinds))
            kind += len(kinds)
        self.kinds: Ints = np.arange(start.kind, kind)
        """All that its particles can have."""
        self.following = Numbering(self.index + 1, self.slots.stop, kind)

    @property
    def length(self) -> int:
        """The particles of one copy."""
        return len(self.sequence)

    @property
    def spans(self) -> Ints:
        """The first and last slot of each copy."""
        return np.add.outer(self.slots.start + self.length * np.arange(self.count), [0, self.length - 1])

    @functools.cached_property
    def site_of_particle(self) -> Ints:
        """For each particle of one copy, its place in `sites`."""
        places = {site.species.name: i for i, site in enumerate(self.sites)}
        return np.array([places[name] for name in self.sequence], int)

    @property
    def kinds_of_particles(self) -> list[Ints]:
        """For each particle of one copy, the kinds that it can have."""
        return [self.sites[site].kinds for site in self.site_of_particle]

    @property
    def origins(self) -> Sequence[tuple[int, Body | None]]:
        """For each particle of one copy: which bead it is, and of which body."""
        return [(bead, None) for bead in range(self.length)]

    @property
    def titrates(self) -> bool:
        return any(site.species.pka for site in self.sites)

    @property
    def outer_bonds(self) -> list[tuple[str, str]]:
        """The species at the ends of the bonds that join a copy to other groups."""
        return []

    def enlarged(self, factor: int, carriers: Sequence["Group"]) -> str:
        """What to take for `factor` times the system, in which this group leads these carriers."""
        return "a count of " + " and ".join(f"{factor * one.count:,} of {one.name}" for one in carriers)

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        """Its lines in `grxmpi check`. `entry` is what the sweep file has under its name."""
        return []


def slots_of(groups: Sequence[Group]) -> Ints:
    return np.array([slot for group in groups for slot in range(group.slots.start, group.slots.stop)], int)
