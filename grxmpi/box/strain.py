"""Which beads follow a change of volume rigidly, and which bend between anchors. Any choice is exact."""

from itertools import pairwise
from typing import Any

import numpy as np

from grxmpi._kernels.volume.strain import Strain
from grxmpi.arrays import Ints
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout

LEAST_BONDS = 7
"""The fewest bonds between two anchors. A shorter piece is often too straight to follow a strain."""
PIECE_BONDS = 10
"""The usual bonds between two anchors. A longer piece drags its beads farther through their neighbours."""
LOOSE = 0.05
"""The packing fraction below which dragging beads matters less than the anchors' entropy."""
FREE_PER_ANCHOR = 5
"""In a loose box, pieces are so long that there are about this many free particles for each anchor."""


def _pieces(path: Ints, length: float = PIECE_BONDS) -> list[Ints]:
    bonds = len(path) - 1
    if bonds < LEAST_BONDS:
        return []
    anchors = np.linspace(0, bonds, max(int(bonds / length), 1) + 1).round().astype(int)
    return [path[start : end + 1] for start, end in pairwise(anchors)]


def best_piece(layout: Layout) -> float:
    """An anchor stiffens a volume move as a free particle does, so few ions call for few anchors."""
    free = layout.ideal.particles[: layout.kinds.free].sum()
    if layout.groups.bead_volume > LOOSE * layout.cell.volume:
        return PIECE_BONDS
    return float(max(FREE_PER_ANCHOR * layout.groups.beads / (free + 1), PIECE_BONDS))


def strain_of(box: Box, piece_bonds: float = PIECE_BONDS) -> Any:
    """The strain kernel of a box. Free polymers bend only in an isobaric box, where they are dense."""
    topology = box.layout.groups.topology
    pieces = [piece for strand in topology.strands for piece in _pieces(strand, piece_bonds)]
    rigid, sides = ~topology.tethered, np.empty(0, int)
    if box.layout.volume.isobaric:
        followers = np.zeros(box.layout.groups.beads, bool)
        for polymer in np.flatnonzero(rigid).tolist():
            backbone, (first, last) = topology.backbone(polymer), topology.spans[polymer]
            pieces += (own := _pieces(backbone))
            rigid[polymer], followers[first : last + 1], followers[backbone] = not own, bool(own), False
        sides = np.flatnonzero(followers)
    return Strain(box.system, topology.spans[rigid], pieces, sides)
