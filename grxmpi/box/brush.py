"""Where grafted polymers are anchored, and how they start."""

import math

import numpy as np

from grxmpi._kernels.core.placement import GIVEN
from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.polymers import Grafted
from grxmpi.box.layout import Layout
from grxmpi.box.start import BALL_PACKING, Start
from grxmpi.model.walls import SIDES, spread

CLEAR = 1 + 1e-6  # keeps an anchor off a hard wall, whatever the rounding
SHIFTS, JUDGED = 6, 20
"""The shifts of the anchors that are tried along each axis, and the anchors that judge them."""
LOOSE_PACKING = 0.04
"""The packing fraction of a brush's usual start. A collapsed start has that of a ball."""
MOST_RISE, MOST_OF_GAP = 0.9, 0.45
"""The most of its length, and of the gap, that a brush starts with as its height."""


def anchors(layout: Layout, groups: list[Grafted]) -> Floats:
    """In σ, for the polymers of these groups in turn. They share one wall's lattice, and mix evenly on it."""
    assert layout.terms.walls
    (width, depth, gap), side = layout.cell.edges, groups[0].side
    turns = np.concatenate([(np.arange(group.count) + 0.5) / group.count for group in groups])
    points = np.array(spread(len(turns), width, depth))[np.argsort(np.argsort(turns, kind="stable"))]
    radii = [layout.terms.walls.touching[group.kinds_of_particles[0], side].max() for group in groups]
    heights = CLEAR * np.repeat(radii, [group.count for group in groups])
    if layout.terms.body_contacts:
        points, heights = _clear_of_sites(layout, side, points, heights)
    return np.column_stack([points, gap - heights if side else heights])


def _clear_of_sites(layout: Layout, side: int, points: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """Shifts the lattice into the hollows between the wall's sites. An anchor rests on any beneath it."""
    cell, rigid = layout.cell, layout.groups.rigid
    places = rigid.places(cell)
    own = np.isclose(places[:, 2], side * cell.edges[2])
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


def graft(layout: Layout, start: Start, ticks: Floats | Ints, leans: Floats, collapsed: bool) -> None:
    """Anchors the first beads, and leans each bond away from its wall so that the brush has room."""
    for side in range(len(SIDES)):
        if not (groups := [group for group in layout.groups.grafted if group.side == side]):
            continue
        firsts = np.concatenate([group.spans[:, 0] for group in groups])
        ticks[firsts], start.parents[firsts] = layout.cell.to_ticks(anchors(layout, groups)), GIVEN
        filled = sum(site.number * site.species.diameter**3 for group in groups for site in group.sites)
        height = math.pi / 6 * filled / layout.cell.area / (BALL_PACKING if collapsed else LOOSE_PACKING)
        for group in groups:
            length = max(start.lengths[group.slots].mean() * group.polymer.contour, 1e-9)
            rise = min(min(height, MOST_OF_GAP * layout.cell.edges[2]) / length, MOST_RISE)
            # A random direction plus a lean b has the mean cosine 2b/3, or 1 − 1/3b² beyond b = 1.
            leans[group.slots, 2] = (-1) ** side * (1.5 * rise if rise < 2 / 3 else (3 - 3 * rise) ** -0.5)
