"""The first configuration of grafted polymers."""

import math

import numpy as np

from grxmpi._kernels.core.placement import GIVEN
from grxmpi.arrays import Floats
from grxmpi.box.grafts.on_bodies import Anchors, anchors_on
from grxmpi.box.grafts.on_walls import anchors_at
from grxmpi.box.grafts.rings import standing
from grxmpi.box.groups.polymers import Grafted, OnBody
from grxmpi.box.layout import Layout
from grxmpi.box.start import BALL_PACKING, Start
from grxmpi.errors import InputError

LOOSE_PACKING = 0.04
"""The packing fraction of a brush's usual start. A collapsed start has that of a ball."""
MOST_RISE, MOST_OF_GAP = 0.9, 0.45
"""The most of its length, and of the box along z, that a brush starts with as its height."""


def anchors(layout: Layout, group: Grafted) -> Anchors:
    """Of each copy, in σ."""
    if not isinstance(group, OnBody):
        return anchors_at(layout, group.polymer.graft)[group.name]
    assert layout.system
    places, normals = anchors_on(group.body, layout.system, layout.model)[group.name]
    centres = np.multiply(group.body.centres, layout.cell.edges)
    found = Anchors((centres[:, None] + places).reshape(-1, 3), np.tile(normals, (len(centres), 1)))
    copies = found.places.reshape(len(centres), -1, 3)[: len(group.body.planes[2])]  # one at each height
    if not all(_is_clear(layout, place, group) for place in copies.reshape(-1, 3)):
        raise InputError(
            f"an anchor of {group.name} lies within a wall, another body or an image of {group.body.name}; "
            "move the bodies apart, or enlarge the box"
        )
    return found


def _is_clear(layout: Layout, place: Floats, group: Grafted) -> bool:
    """Whether the centre of an anchor lies outside all the bodies' beads, and a radius from each wall."""
    cell, rigid = layout.cell, layout.groups.rigid
    radius = layout.kinds.diameters[group.kinds_of_particles[0]].max() / 2
    if cell.walled and not radius <= place[2] <= cell.edges[2] - radius:
        return False
    within = cell.squared_distances(place, rigid.places(cell)) < rigid.diameters**2 / 4
    return not (layout.terms.between_particles and within[rigid.fixed].any())


def graft(layout: Layout, start: Start, ticks: Floats, leans: Floats, collapsed: bool) -> None:
    """Anchors the first beads, and leans each bond away from its surface so that the brush has room."""
    own = {group: anchors(layout, group) for group in layout.groups.grafted}
    given = {group: found.places for group, found in own.items()}
    for group, found in own.items():
        if group.polymer.closures:
            others = np.vstack(
                [np.empty((0, 3)), *(one for other, one in given.items() if other is not group)]
            )
            given[group], slots = standing(layout, group, found, others), np.r_[group.slots]
        else:
            slots = group.spans[:, 0]
            length = max(start.lengths[group.slots].mean() * group.polymer.contour, 1e-9)
            height = _height(layout, own, group.polymer.graft, BALL_PACKING if collapsed else LOOSE_PACKING)
            rise = min(min(height, MOST_OF_GAP * layout.cell.edges[2]) / length, MOST_RISE)
            # A random direction plus a lean b has the mean cosine 2b/3, or 1 − 1/3b² beyond b = 1.
            lean = 1.5 * rise if rise < 2 / 3 else (3 - 3 * rise) ** -0.5
            leans[group.slots] = lean * found.normals.repeat(group.length, axis=0)
        ticks[slots], start.parents[slots] = layout.cell.to_ticks(given[group]), GIVEN


def _height(layout: Layout, anchored: dict[Grafted, Anchors], surface: str, packing: float) -> float:
    """That of an even layer of all the polymers on this wall or body."""
    groups = [group for group in anchored if group.polymer.graft == surface]
    filled = sum(site.number * site.species.diameter**3 for group in groups for site in group.sites)
    if not isinstance(first := groups[0], OnBody):
        return math.pi / 6 * filled / layout.cell.area / packing
    centre = np.multiply(first.body.centres[0], layout.cell.edges)
    radius = float(np.linalg.norm(anchored[first].places[0] - centre))
    return float(np.cbrt(radius**3 + filled / 8 / first.body.count / packing) - radius)
