"""Where the anchors lie on a body. Lengths are in σ, from the body's centre."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.errors import InputError
from grxmpi.model.body import Body, Sphere, spiral
from grxmpi.model.point import Model, System
from grxmpi.model.shapes.shape import Polymer

CLEAR = 1 + 1e-6  # keeps an anchor off its own bead, whatever the rounding
PLACES_EACH, FEWEST_PLACES, LEAST_ON_A_BEAD = 30, 2000, 12
"""The places on a body's beads that are tried: for each anchor, in all, and on each bead."""
AT_A_RESIDUE = 200
"""The places that are tried on each bead of a named residue."""
MOST_PAIRS = 1 << 20
"""The distances that are worked out at once."""


class Anchors(NamedTuple):
    """A row for each grafted polymer."""

    places: Floats
    normals: Floats
    """The unit vectors along which the polymers have room to start."""


class _Surface:
    """Where the first bead of a polymer touches a body."""

    def __init__(self, body: Body, contacts: Floats, sigma_nm: float) -> None:
        self.centres, self.contacts = np.array([bead.place for bead in body.beads]) / sigma_nm, contacts

    def about(self, beads: Flags, each: int) -> Anchors:
        """So many places on each of these beads, less those that lie within another."""
        normals = np.tile(np.array(spiral(each)), (int(beads.sum()), 1))
        places = (
            self.centres[beads].repeat(each, 0) + CLEAR * self.contacts[beads].repeat(each)[:, None] * normals
        )
        free = np.concatenate([(self.clearances(part) >= 0).all(axis=1) for part in self._parts(places)])
        return Anchors(places[free], normals[free])

    def clearances(self, places: Floats) -> Floats:
        """As [place, bead]: the squared distance, less that at contact."""
        squares = np.add.outer(np.square(places).sum(axis=1), np.square(self.centres).sum(axis=1))
        return np.asarray(squares - 2 * places @ self.centres.T - self.contacts**2)

    def exits(self, rays: Anchors) -> Floats:
        """How far along each ray the last bead ends. It is 0 for a ray that meets none."""
        found = [np.zeros(0)]
        for places, normals in zip(*map(self._parts, rays), strict=True):
            along = normals @ self.centres.T - np.sum(places * normals, axis=1)[:, None]
            chords = along**2 - self.clearances(places)
            found.append(np.max((along + np.sqrt(np.abs(chords))) * (chords > 0), axis=1, initial=0))
        return np.concatenate(found)

    def _parts(self, rows: Floats) -> list[Floats]:
        return np.array_split(rows, 1 + len(rows) * len(self.centres) // MOST_PAIRS)


@functools.lru_cache(16)
def anchors_on(body: Body, system: System, model: Model) -> dict[str, Anchors]:
    """Those of each sort of polymer on one copy of the body. The sorts that are spread mix evenly."""
    own = [one for one in system.polymers if one.graft == body.name]
    surfaces = {one: _Surface(body, _contacts(body, one, system, model), model.sigma_nm) for one in own}
    found = {one.name: _at_residue(body, one, surfaces[one]) for one in own if one.graft_at}
    if not (spread := [one for one in own if not one.graft_at]):
        return found
    counts = [one.count // body.count for one in spread]
    widest = max(surfaces.values(), key=lambda surface: surface.contacts.sum())
    if isinstance(body, Sphere):  # the rays are turned off the spiral of its sites
        rays = Anchors(np.zeros((sum(counts), 3)), np.roll(spiral(sum(counts)), 1, axis=1))
    else:
        rays = _far_apart(widest, sum(counts), [one.places[0] for one in found.values()])
    for polymer, turns in zip(spread, mixed(counts), strict=True):
        places, normals = rays.places[turns], rays.normals[turns]
        # Each slides along its ray until it just touches, since the rays are those of the largest bead.
        within = Anchors(places - widest.contacts.max() * normals, normals)
        depths = CLEAR * surfaces[polymer].exits(within)
        found[polymer.name] = Anchors(within.places + depths[:, None] * normals, normals)
    return found


def mixed(counts: Sequence[int]) -> list[Ints]:
    """For each of several sorts, its places in a row in which all of them mix evenly."""
    turns = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return np.split(np.argsort(np.argsort(turns, kind="stable")), np.cumsum(counts)[:-1])


def _contacts(body: Body, polymer: Polymer, system: System, model: Model) -> Floats:
    """For each bead of the body, the distance at which it touches the polymer's first bead."""
    (first,), beads = (
        (one for one in system.species if one.name == polymer.sequence[0]),
        body.sized(model.sigma_nm),
    )
    distances = {
        bead: max(model.contacts.between(a, b).diameter for a in bead.states for b in first.states)
        for bead in set(beads)
    }
    return np.array([distances[bead] for bead in beads])


def _at_residue(body: Body, polymer: Polymer, surface: _Surface) -> Anchors:
    """The place on that residue with the fewest other beads near it."""
    places, normals = surface.about(
        np.array([one.label == polymer.graft_at for one in body.beads]), AT_A_RESIDUE
    )
    if not len(places):
        raise InputError(
            f"{polymer.graft_at} is buried, so the first bead of {polymer.name} cannot touch it; "
            "name a residue at the surface"
        )
    crowding = np.sum((1 + surface.clearances(places) / surface.contacts**2) ** -2, axis=1)
    best = np.argmin(crowding)
    return Anchors(places[best, None], normals[best, None])


def _far_apart(surface: _Surface, count: int, taken: list[Floats]) -> Anchors:
    """Each next anchor is the place farthest from all before it, among those that face the outside."""
    beads = len(surface.centres)
    each = max(math.ceil(max(PLACES_EACH * count, FEWEST_PLACES) / beads), LEAST_ON_A_BEAD)
    rays = surface.about(np.ones(beads, bool), each)
    outside = surface.exits(rays) <= 0
    places, normals = rays.places[outside], rays.normals[outside]
    nearest = np.linalg.norm(places, axis=1) + 2 * np.ptp(places, axis=0).sum()  # the outermost comes first
    chosen: list[int] = []
    for place in taken:
        nearest = np.minimum(nearest, np.linalg.norm(places - place, axis=1))
    while len(chosen) < count:
        chosen.append(int(np.argmax(nearest)))
        nearest = np.minimum(nearest, np.linalg.norm(places - places[chosen[-1]], axis=1))
    return Anchors(places[chosen], normals[chosen])
