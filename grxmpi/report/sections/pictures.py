"""Pictures of the system at a few points, with each bead coloured by its charge."""

from html import escape

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.export.saved import SavedReplica, as_sampled, saved_replica
from grxmpi.export.snapshot import types_of
from grxmpi.report.plot import Picture, Section
from grxmpi.report.reading.grid import Grid, spread
from grxmpi.storage.reading import StatesInFile

MOST_PICTURES, MOST_BEADS, MOST_IONS, PIXELS = 4, 3000, 500, 300
COLOURS = {-1: "#d1342f", 0: "#c9ccd1", 1: "#2a62c9"}
TURN = np.array([[0.906, 0.423, 0.0], [-0.145, 0.31, 0.94], [0.397, -0.852, 0.342]])
"""The view's right, up and forwards: turned by 25° and tilted by 20°, so that a lattice does not hide itself.
"""
CLOSE_UP = 0.5
"""A lone polymer or body that spans less than this share of the box is shown from close by."""


def pictures(grid: Grid) -> Section:
    source, found = grid.source, []
    if grid.side == "system" and "checkpoint" in source.file:
        sampled = source.column("results/system/energy/total/count") > 0
        line = max(grid.lines[::-1], key=lambda line: int(sampled[line].sum()))
        points = spread(line[sampled[line]].tolist(), MOST_PICTURES)
        saved = as_sampled(source.sweep, StatesInFile(source.file), source.path)
        for point in points:
            if replica := saved_replica(saved, point):
                found.append(_picture(replica, grid.label(point)))
    text = (
        "The last configuration, coloured by charge: red is negative, blue positive and grey neutral. "
        "Small ions are faint, and only some of them are drawn."
    )
    return Section("The system", text, [], pictures=found)


def _picture(replica: SavedReplica, label: str) -> Picture:
    layout, last = replica.layout, replica.last()
    types, nm = types_of(layout.groups), layout.model.sigma_nm
    charges = np.array([state.charge for state in types])[last.types]
    radii = np.array([state.diameter for state in types])[last.types] / 2
    shown = layout.fixed.shown
    radii[layout.beads :][: len(shown)] = layout.fixed.diameters[shown] / 2
    if any(bead.label for body in layout.bodies for bead in body.beads[:1]):  # as large as residues are
        radii[layout.beads :][: len(shown)] += 0.12 / nm
    fixed = layout.beads + len(shown)
    bound = fixed + sum(len(sort) * n for sort, n in zip(layout.molecules, last.molecules, strict=True))
    places, half, is_whole_box = last.places - 0.5, 0.5 * np.abs(TURN[:2]).sum(axis=1).max(), True
    if not layout.gel and sum(one.count for one in layout.carriers) == 1:
        whole = (last.places + last.images)[:fixed]
        centre = (whole.min(axis=0) + whole.max(axis=0)) / 2
        places = np.vstack([whole - centre, (last.places[fixed:] - centre + 0.5) % 1 - 0.5])
        reach = 1.25 * np.max(np.linalg.norm(places[:fixed], axis=1) + radii[:fixed] / last.cell.edge)
        if reach < CLOSE_UP * half or reach > half:
            half, is_whole_box = reach, False
    elif not layout.gel:  # each polymer whole, with its middle in the box
        for first, final in layout.spans:
            whole = (last.places + last.images)[first : final + 1] - 0.5
            places[first : final + 1] = whole - np.rint(whole.mean(axis=0))
    seen = places @ TURN.T / half
    inside = np.flatnonzero(np.abs(seen).max(axis=1) < (np.inf if is_whole_box else 1))
    beads, ions = inside[inside < bound], inside[inside >= bound]
    note = ""
    if len(beads) > MOST_BEADS:
        beads, note = beads[np.argsort(np.abs(seen[beads, 2]))[:MOST_BEADS]], ", a slice"
    kept = np.r_[beads, ions[:: max(-(-len(ions) // MOST_IONS), 1)]]
    kept = kept[np.argsort(seen[kept, 2])]
    width = (
        f"box of {last.cell.edge * nm:.3g} nm"
        if is_whole_box
        else f"{2 * half * last.cell.edge * nm:.3g} nm across"
    )
    corners = (
        (np.array(list(np.ndindex(2, 2, 2))) - 0.5) @ TURN.T / half if is_whole_box else np.empty((0, 3))
    )
    caption = f"{label}; " * bool(label) + width + note
    return Picture(
        caption,
        seen[kept, :2],
        radii[kept] / last.cell.edge / half,
        np.sign(charges[kept]),
        kept >= bound,
        corners[:, :2],
    )


def _pixels(places: Floats) -> Floats:
    return np.asarray(PIXELS / 2 * (1 + 0.96 * places * [1, -1]))


def as_svg(picture: Picture) -> str:
    corners, parts = _pixels(picture.corners), []
    for a, b in ((a, a | bit) for a in range(len(corners)) for bit in (1, 2, 4) if not a & bit):
        ends = "L".join(f"{x:.0f} {y:.0f}" for x, y in corners[[a, b]])
        parts.append(f'<path d="M{ends}" stroke="#ccd2d9"/>')
    for (x, y), radius, sign, is_ion in zip(
        _pixels(picture.places), picture.radii, picture.signs, picture.is_ion, strict=True
    ):
        size = max(0.48 * PIXELS * radius, 0.9 if is_ion else 1.4)
        look = 'opacity=".3" stroke="none"' if is_ion else ""
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{size:.1f}" fill="{COLOURS[sign]}" {look}/>')
    return (
        f'<svg viewBox="0 0 {PIXELS} {PIXELS}" role="img" aria-label="{escape(picture.caption)}" '
        f'stroke="#303640" stroke-width=".35">{"".join(parts)}</svg>'
    )
