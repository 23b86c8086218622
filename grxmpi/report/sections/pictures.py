"""Pictures of the system at a few points, with each bead coloured by its charge."""

from html import escape

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.export.saved import SavedReplica, as_sampled, saved_replica
from grxmpi.export.snapshot import types_of
from grxmpi.model.labels import box_size
from grxmpi.report.plot import Picture, Section
from grxmpi.report.reading.grid import Grid, spread
from grxmpi.results.observables.condensates import centred
from grxmpi.storage.reading import StatesInFile

MOST_PICTURES, MOST_BEADS, MOST_IONS, PIXELS = 4, 3000, 500, 300
COLOURS = {-1: "#d1342f", 0: "#c9ccd1", 1: "#2a62c9"}
TURN = np.array([[0.906, 0.423, 0.0], [-0.145, 0.31, 0.94], [0.397, -0.852, 0.342]])
"""The view's right, up and forwards: turned by 25° and tilted by 20°, so that a lattice does not hide itself.
"""
FROM_THE_SIDE = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
"""The same for layers, whose heights are to be seen."""
CLOSE_UP = 0.5
"""A lone polymer or body that spans less than this share of the box is shown from close by."""
RESIDUE_MARGIN_NM = 0.12
"""Added to the radii of a protein's beads, so that they look as large as residues are."""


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
    """Lengths are in σ, until they are divided by half the picture's width."""
    groups, nm, last = replica.layout.groups, replica.layout.model.sigma_nm, replica.last()
    cell, radii = last.cell, last.diameters / 2
    fixed = groups.beads + len(groups.rigid.shown)
    if any(group.body.beads[0].label for group in groups.bodies):
        radii[groups.beads : fixed] += RESIDUE_MARGIN_NM / nm
    first_ion = fixed + sum(sort.length * n for sort, n in zip(groups.molecules, last.molecules, strict=True))
    layers = cell.walled or replica.layout.binding.slab
    turn = FROM_THE_SIDE if layers else TURN
    corners = cell.at_shares(np.array(list(np.ndindex(2, 2, 2))) - 0.5) @ turn[:2].T
    shares, whole = last.places - 0.5, last.places + last.images - 0.5
    half, width = corners.max(), f"box of {box_size(cell, nm, 3)}" + ", from the side" * bool(layers)
    if sum(group.count for group in groups.counted) == 1 and not cell.walled:
        centre = (whole[:fixed].min(axis=0) + whole[:fixed].max(axis=0)) / 2
        shares = np.vstack([whole[:fixed] - centre, (last.places[fixed:] - centre) % 1 - 0.5])
        reach = 1.25 * np.max(np.linalg.norm(cell.at_shares(shares[:fixed]), axis=1) + radii[:fixed])
        if reach < CLOSE_UP * half or reach > half:
            half, width, corners = reach, f"{2 * reach * nm:.3g} nm across", corners[:0]
    elif replica.layout.binding.slab:
        shares[:, 2] = centred(last.places[:, 2], groups.beads) - 0.5
    else:  # each loose polymer and free body whole, with its middle in the box
        for first, final in (span for group in groups.polymers if group.loose for span in group.spans):
            shares[first : final + 1] = whole[first : final + 1] - np.rint(whole[first : final + 1].mean(0))
        shown = groups.beads + np.cumsum(np.isin(np.arange(len(groups.rigid.arms)), groups.rigid.shown)) - 1
        for copy in (shown[beads] for group in groups.free_bodies for beads in groups.rigid.beads_of(group)):
            shares[copy] = whole[copy] - np.rint(whole[copy].mean(0))
    seen = cell.at_shares(shares) @ turn.T / half
    inside = np.flatnonzero(np.abs(seen).max(axis=1) < (np.inf if len(corners) else 1))
    beads, ions = inside[inside < first_ion], inside[inside >= first_ion]
    if len(beads) > MOST_BEADS:
        beads, width = beads[np.argsort(np.abs(seen[beads, 2]))[:MOST_BEADS]], f"{width}, a slice"
    kept = np.r_[beads, ions[:: max(-(-len(ions) // MOST_IONS), 1)]]
    kept = kept[np.argsort(seen[kept, 2])]
    signs = np.sign([state.charge for state in types_of(groups)])[last.types[kept]]
    caption = f"{label}; " * bool(label) + width
    return Picture(caption, seen[kept, :2], radii[kept] / half, signs, kept >= first_ion, corners / half)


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
