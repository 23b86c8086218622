"""The first configuration of grafted polymers that have rings, which cannot be grown bead by bead."""

import math
from collections.abc import Iterator

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.grafts.on_bodies import Anchors
from grxmpi.box.groups.polymers import Grafted
from grxmpi.box.groups.topology import Topology
from grxmpi.box.layout import Layout
from grxmpi.box.pressing import with_bond_lengths
from grxmpi.box.terms import springs
from grxmpi.errors import InputError

AZIMUTHS, JUDGED = 12, 3
"""The turns about the normal that are tried, and the copies that judge each."""
NARROWEST, WIDENING = 1.2, 1.5
"""The least width of a ring, in bonds; and the factor from one width that is tried to the next."""
CLOSEST = 0.75
"""The least distance of two beads at the start, over that at which they touch."""


def standing(layout: Layout, group: Grafted, anchors: Anchors, others: Floats) -> Floats:
    """The places of its beads, clear of those of the `others`, which are as large.

    All copies stand the same way along their normals. So rings lie side by side, and are not linked.
    """
    diameter = layout.kinds.diameters[group.kinds].max()
    best, room = anchors.places, -math.inf
    for shape in _shapes(layout, group):
        for azimuth in np.arange(AZIMUTHS) * math.pi / AZIMUTHS:
            places = anchors.places[:, None] + shape @ _frames(anchors.normals, azimuth)
            if (own := _room(layout, places, others, diameter)) > room:
                best, room = places, own
        if room >= 1:
            break
    if room < CLOSEST:
        raise InputError(
            f"{group.name} has rings, and no room to stand on its first bead; graft fewer or smaller ones, "
            "enlarge the box, or give a 'structure' whose first bead lies on its outside"
        )
    return best.reshape(-1, 3)


def _shapes(layout: Layout, group: Grafted) -> Iterator[Floats]:
    """From the first bead, with the third axis towards the centre. A plain ring widens step by step."""
    assert layout.system
    polymer, topology = group.polymer, Topology([group.polymer], layout.system.bond)
    kinds = layout.groups.protonated[group.slots]
    lengths = np.array([springs.likeliest(*bond).length for bond in layout.bonds.of(topology, kinds)])
    if polymer.parents or polymer.closures != ((0, group.length - 1),):
        places = np.tile(polymer.positions, (polymer.count, 1)).astype(float)
        shape = with_bond_lengths(places, topology, lengths)[: group.length]
        centre = (shape := shape - shape[0]).mean(axis=0) + 1e-9
        yield shape @ _frames(centre[None] / np.linalg.norm(centre), 0)[0].T
        return
    width = NARROWEST
    while width < group.length / math.pi:
        yield _stadium(group.length, width) * lengths.mean()
        width *= WIDENING
    yield _stadium(group.length, group.length / math.pi) * lengths.mean() / np.sinc(1 / group.length)


def _stadium(beads: int, width: float) -> Floats:
    """Beads a unit apart along two half circles and the straight lines between them."""
    radius, along = width / 2, np.arange(beads)
    side, along = np.where(along <= beads / 2, 1, -1), np.minimum(along, beads - along)
    straight = np.clip(along - math.pi * radius / 2, 0, beads / 2 - math.pi * radius)
    angles = (along - straight) / radius
    return np.column_stack(
        [side * radius * np.sin(angles), 0 * angles, radius * (1 - np.cos(angles)) + straight]
    )


def _frames(normals: Floats, azimuth: float) -> Floats:
    """For each normal, three axes as rows, of which it is the last."""
    first = np.cross(normals, np.where(np.abs(normals[:, :1]) < 0.9, [1, 0, 0], [0, 1, 0]))
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    first = math.cos(azimuth) * first + math.sin(azimuth) * np.cross(normals, first)
    return np.stack([first, np.cross(normals, first), normals], axis=1)


def _room(layout: Layout, places: Floats, others: Floats, diameter: float) -> float:
    """The least distance of some copies from a wall, a body and all other beads, over that at contact."""
    cell, rigid, heights = layout.cell, layout.groups.rigid, places[:, 1:, 2]
    if cell.walled and not (
        0.499 * diameter < heights.min() and heights.max() < cell.edges[2] - diameter / 2
    ):
        return 0.0
    if not layout.terms.between_particles:
        return 1.0
    room = math.inf
    for copy in np.linspace(0, len(places) - 1, min(JUDGED, len(places))).astype(int):
        rest = np.vstack(
            [np.delete(places, copy, axis=0).reshape(-1, 3), others, rigid.places(cell)[rigid.fixed]]
        )
        contacts = (
            diameter + np.r_[np.full(len(rest) - rigid.fixed.sum(), diameter), rigid.diameters[rigid.fixed]]
        ) / 2
        for bead in places[copy, 1:]:  # a large body's repulsion is no softer for that, so gaps count
            gaps = np.sqrt(cell.squared_distances(bead, rest)) - contacts
            room = min(room, 1 + gaps.min(initial=0) / diameter)
    return room
