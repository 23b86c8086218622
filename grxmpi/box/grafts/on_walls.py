"""Where the anchors lie on a wall."""

import math

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.grafts.on_bodies import CLEAR, Anchors, mixed
from grxmpi.box.layout import Layout
from grxmpi.model.walls import SIDES, spread

SHIFTS, JUDGED = 6, 20
"""The shifts of the anchors that are tried along each axis, and the anchors that judge them."""


def anchors_at(layout: Layout, wall: str) -> dict[str, Anchors]:
    """Those of each sort of polymer on that wall, in σ. They share one lattice, and mix evenly on it."""
    assert layout.terms.walls
    groups = [group for group in layout.groups.grafted if group.polymer.graft == wall]
    (width, depth, gap), side, counts = layout.cell.edges, SIDES.index(wall), [one.count for one in groups]
    points = np.array(spread(sum(counts), width, depth))[np.concatenate(mixed(counts))]
    radii = [layout.terms.walls.touching[group.kinds_of_particles[0], side].max() for group in groups]
    heights = CLEAR * np.repeat(radii, counts)
    if layout.terms.body_contacts:
        points, heights = _clear_of_sites(layout, side, points, heights)
    places = np.split(np.column_stack([points, gap - heights if side else heights]), np.cumsum(counts)[:-1])
    return {
        group.name: Anchors(own, np.tile([0.0, 0.0, (-1) ** side], (len(own), 1)))
        for group, own in zip(groups, places, strict=True)
    }


def _clear_of_sites(layout: Layout, side: int, points: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """Shifts the lattice into the hollows between the wall's sites. An anchor rests on any beneath it."""
    cell, rigid = layout.cell, layout.groups.rigid
    places = rigid.places(cell)
    own = np.isclose(places[:, 2], side * cell.edges[2]) & rigid.fixed
    if not own.any():
        return points, radii
    sites, site_radii = places[own] * [1, 1, 0], rigid.diameters[own] / 2

    def squares(point: Floats) -> Floats:
        return cell.squared_distances(np.append(point, 0), sites)

    spacing = math.sqrt(cell.area / len(sites))
    shifts = spacing * np.indices((SHIFTS, SHIFTS)).reshape(2, -1).T / SHIFTS
    points = points + max(
        shifts, key=lambda shift: sum(squares(one).min() for one in points[:JUDGED] + shift)
    )
    lifts = [
        np.max((radius + site_radii) ** 2 - squares(one)) for one, radius in zip(points, radii, strict=True)
    ]
    return points, np.maximum(radii, np.sqrt(np.maximum(lifts, 0)))
