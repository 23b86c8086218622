"""The contacts of the bodies that move. A type is one state of one sort of bead, with its own diameter."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from grxmpi._kernels.bodies.contacts import FreeBodies
from grxmpi._kernels.bodies.shape import Shape
from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.bodies import BodyGroup
from grxmpi.box.terms.contacts import NOTHING
from grxmpi.box.terms.term import BoxTerm
from grxmpi.box.terms.walls import SOFT_CORE
from grxmpi.chemistry.species import State
from grxmpi.errors import InputError
from grxmpi.model.terms.contacts import Pair

MOST_TYPES = 400
"""The table of their pairs goes with the square of that."""
ROOM_TO_CARRY = 6
"""A trial has room for this multiple of the particles about a body, since it also moves those in the way, and
counterions gather."""
BODY_NS = 3.0
"""Nanoseconds for one particle and one body that is out of its reach."""


class Tables(NamedTuple):
    """As cython_kernels/bodies/contacts.pxd describes them."""

    with_kind: Floats
    with_type: Floats
    with_wall: Floats
    closest: Floats
    classes: Ints
    touching: bool
    hard: bool
    by_state: bool


class FreeBodyContacts(BoxTerm):
    has_virial = False

    @functools.cached_property
    def _types(self) -> tuple[list[State], Ints]:
        """Each type; and for each bead of `groups.rigid`, the first of its own."""
        types, first = list[State](), {}
        for species in dict.fromkeys(self.groups.rigid.species):
            first[species] = len(types)
            types += species.states
        if len(types) > MOST_TYPES:
            raise InputError(
                f"the bodies have {len(types):,} different beads, and beside free ones the limit is "
                f"{MOST_TYPES}; round their diameters"
            )
        return types, np.array([first[species] for species in self.groups.rigid.species])

    @functools.cached_property
    def _tables(self) -> Tables:
        types, model, walls = self._types[0], self.contents.model, self.groups.walls
        kinds = list(zip(self.kinds.examples, self.groups.mobile, strict=True))
        between, hard = model.contacts.between, bool(walls and walls.repulsion == "hard")
        with_kind = np.array(
            [[between(a, b).parameters if moves else NOTHING for b, moves in kinds] for a in types]
        )
        with_type = np.array([[between(a, b).parameters for b in types] for a in types])
        at_walls = [
            [wall.pair(model.contacts, a) for wall in walls.both] if walls else [Pair(1.0)] * 2 for a in types
        ]
        with_wall = np.array([[pair.parameters for pair in own] for own in at_walls])
        closest = np.array(
            [[pair.diameter / 2 - SOFT_CORE * pair.size * (not hard) for pair in own] for own in at_walls]
        )
        rows = np.hstack([table.reshape(len(types), -1) for table in (with_kind, with_type, with_wall)])
        classes = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
        firsts = np.unique(self._types[1])
        by_state = bool(np.any(classes != np.repeat(classes[firsts], np.diff(firsts, append=len(types)))))
        return Tables(
            with_kind, with_type, with_wall, closest, classes, model.interactions == "full", hard, by_state
        )

    def _reaches(self, table: Floats) -> Floats:
        """For each bead of `groups.rigid`, the longest in any of its states."""
        firsts, of_bead = np.unique(self._types[1], return_inverse=True)
        return np.asarray(np.maximum.reduceat(table[..., -1].max(axis=1), firsts)[of_bead])

    @functools.cached_property
    def _shapes(self) -> dict[BodyGroup, Any]:
        """Of the compact bodies."""
        rigid, tables, found = self.groups.rigid, self._tables, {}
        for group in (group for group in self.groups.bodies if group.compact):
            own = rigid.beads_of(group)[0]
            reaches = (self._reaches(table)[own] for table in (tables.with_kind, tables.with_type))
            found[group] = Shape(rigid.arms[own], group.body.sites, *reaches)
        return found

    @functools.cached_property
    def carried(self) -> tuple[float, float]:
        """The radius within which a body takes the free particles along, and about their number."""
        free = self.contents.ensemble.free
        if not (self._tables.touching and free.any()):
            return 0.0, 0.0
        radius = max(map(self.radius, self.groups.free_bodies)) + self.kinds.diameters[free].max()
        radius = min(radius, 0.49 * self.cell.shortest)
        density = self.contents.ideal.particles[: self.kinds.free].sum() / self.cell.volume
        return float(radius), float(4 / 3 * np.pi * radius**3 * density)

    @property
    def most_edits(self) -> int:
        """That a trial has room for when it moves a body."""
        sites, (radius, particles) = max(group.length for group in self.groups.free_bodies), self.carried
        return sites + int(ROOM_TO_CARRY * (particles + sites + 1)) * (radius > 0)

    def radius(self, group: BodyGroup) -> float:
        """From its centre: how far a particle feels it."""
        own = self.groups.rigid.beads_of(group)[0]
        reaches = (
            np.linalg.norm(self.groups.rigid.arms[own], axis=1) + self._reaches(self._tables.with_kind)[own]
        )
        return float(reaches.max())

    def check_room(self) -> None:
        """A free body must feel only the nearest image of each other body and particle."""
        if self.contents.model.interactions == "ideal":
            return
        rigid, nm, (types, firsts) = self.groups.rigid, self.contents.model.sigma_nm, self._types
        arms = np.full((len(self.groups.bodies), len(types)), -np.inf)  # the farthest bead of each type
        for group, row in zip(self.groups.bodies, arms, strict=True):
            for bead in rigid.beads_of(group)[0]:
                own = row[firsts[bead] : firsts[bead] + len(rigid.species[bead].states)]
                own[:] = np.maximum(own, np.linalg.norm(rigid.arms[bead]) * group.compact)
        for group in self.groups.free_bodies:
            to_types = np.max(
                arms[self.groups.bodies.index(group), :, None] + self._tables.with_type[..., -1], axis=0
            )
            others = [one is not group or group.count > 1 for one in self.groups.bodies]
            reach = max(self.radius(group), np.max(arms[others] + to_types, initial=0))
            reach = max(reach, np.max(arms[self.groups.bodies.index(group)] + to_types) / 2)  # its own image
            if (lack := 2 * reach / self.cell.shortest) >= 1:
                raise InputError(
                    f"the free body {group.name} needs a box of over {2 * reach * nm:.3g} nm along each "
                    f"edge, so that it feels one image of each neighbour; take {math.floor(lack**3) + 1} "
                    "times the copies and the volume, or lower the concentration"
                )

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        self.check_room()
        groups, rigid, types = self.groups, self.groups.rigid, self._types[1]
        places, to_beads = rigid.places(self.cell), self._reaches(self._tables.with_type)
        bodies, centres = [], []
        for group in sorted(groups.bodies, key=lambda group: not group.loose):
            if group.compact:
                bodies += [
                    (self._shapes[group], types[own], first)
                    for own, first in zip(rigid.beads_of(group), group.spans[:, 0], strict=True)
                ]
                centres += list(group.centres(self.cell))
                continue
            own, slot = rigid.beads_of(group)[0], group.slots.start
            for bead, is_site in zip(own, np.isin(np.arange(len(own)), group.body.sites), strict=True):
                bodies.append((_one_bead(to_beads[bead], bool(is_site)), types[bead, None], slot))
                centres.append(places[bead])
                slot += is_site
        offsets = types[rigid.particles] - groups.protonated[groups.beads :]
        free, ticks = sum(group.count for group in groups.free_bodies), self.cell.to_ticks(np.array(centres))
        return [FreeBodies(graph, bodies, free, ticks.tolist(), self._tables, offsets)]

    def trial_ns(self) -> float:
        return BODY_NS * sum(group.count for group in self.groups.free_bodies)

    @property
    def particle_ns(self) -> float:  # type: ignore[override]
        return self.trial_ns()


@functools.lru_cache(64)
def _one_bead(reach: float, is_site: bool) -> Any:
    """A wall's sites repeat with the cell, so each is a body of its own."""
    return Shape(np.zeros((1, 3)), [0] * is_site, np.zeros(1), np.array([reach]))
