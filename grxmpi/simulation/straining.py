"""Which beads follow a change of volume rigidly, and which bend between anchors. Any choice is exact."""

from itertools import pairwise
from typing import Any

import numpy as np

from grxmpi._kernels.strain import Strain
from grxmpi.arrays import Ints
from grxmpi.simulation.box import Box

LEAST_BONDS = 7
"""A shorter piece is often too straight to follow."""
PIECE_BONDS = 10
"""The beads of a longer piece would be dragged farther through their neighbours."""


def _pieces(path: Ints) -> list[Ints]:
    bonds = len(path) - 1
    if bonds < LEAST_BONDS:
        return []
    anchors = np.linspace(0, bonds, max(bonds // PIECE_BONDS, 1) + 1).round().astype(int)
    return [path[start : end + 1] for start, end in pairwise(anchors)]


def strain_of(box: Box) -> Any:
    """Polymers bend only in a box at equilibrium, where they are dense."""
    topology = box.layout.topology
    pieces = [piece for strand in topology.strands for piece in _pieces(strand)]
    rigid, sides = ~topology.tethered, np.empty(0, int)
    if box.layout.breathes:
        bent = np.zeros(box.layout.beads, bool)
        for polymer in np.flatnonzero(rigid).tolist():
            own, (first, last) = _pieces(topology.backbone(polymer)), topology.spans[polymer]
            pieces += own
            rigid[polymer], bent[first : last + 1] = not own, bool(own)
        sides = topology.sides[bent[topology.sides]]
    return Strain(box.system, topology.spans[rigid], pieces, sides)
