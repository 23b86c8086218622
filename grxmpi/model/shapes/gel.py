"""A gel: a periodic polymer network. Its strands are rows of beads, and its nodes polymers of one bead."""

import math
from dataclasses import dataclass

from grxmpi.model.cell import Cell
from grxmpi.model.keys import key
from grxmpi.model.shapes.shape import Polymer

ARMS = (1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)
"""The steps from a node with even coordinates to its neighbours, in quarters of a diamond lattice's cell.
From the other nodes they are the opposite."""
MOST_CELLS = 16
"""The most cells along an edge. More would pass the limit on beads with any strand."""


@dataclass(frozen=True)
class Gel:
    """A diamond lattice of `cells`³ cells of the box's shape, each with 8 nodes and 16 strands."""

    name: str = key(
        ...,
        "name",
        "the network's name in the results",
        default="gel",
        more="See [Networks](sweep-file.md#networks).",
    )
    strand: tuple[str, ...] = key(..., "sequence", "the beads between two nodes, such as A*40")
    node: str = key(..., "name", "the species of the beads at which strands meet")
    cells: int = key(1, "whole", "the lattice's cells along each edge of the box", 1, MOST_CELLS)

    def straight_bond(self, cell: Cell) -> float:
        """The length of a straight strand's bonds. Each strand spans a quarter of a cell's diagonal."""
        return math.hypot(*cell.edges) / (4 * self.cells) / (len(self.strand) + 1)

    @property
    def parts(self) -> tuple[Polymer, Polymer]:
        """The strands, which bear the gel's name, and the nodes."""
        return (
            Polymer(self.name, 16 * self.cells**3, self.strand),
            Polymer(f"{self.name} nodes", 8 * self.cells**3, (self.node,)),
        )
