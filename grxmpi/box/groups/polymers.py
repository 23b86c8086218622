"""The flexible groups that never leave a box: polymers, and the strands and nodes of a gel."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from grxmpi.box.groups.group import Group, Numbering
from grxmpi.chemistry.species import Species
from grxmpi.model.body import Body
from grxmpi.model.cell import Cell
from grxmpi.model.shapes.gel import Gel
from grxmpi.model.shapes.shape import Polymer
from grxmpi.model.walls import SIDES

NETWORK_SERIES = 2
"""What the 16 or more strands of a gel count for. They relax one by one, but share their nodes."""


def species_on(polymer: Polymer, species: Sequence[Species]) -> list[Species]:
    """Those that its beads have, by name."""
    named = {one.name: one for one in species}
    return [named[name] for name in sorted(set(polymer.sequence))]


class PolymerGroup(Group):
    series = 0
    joined = 1
    """The copies whose charges lie in one row."""

    def __init__(self, start: Numbering, polymer: Polymer, species: Sequence[Species]) -> None:
        super().__init__(start, polymer.name, polymer.count, polymer.sequence, species)
        self.polymer = polymer

    def least_bond(self, cell: Cell) -> float:
        """The length to which this cell stretches its bonds."""
        return 0.0

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        noun = "peptide" if self.polymer.links else "polymer"
        return [f"{self.name}: {self.count} {noun}(s) of {self.length} beads"]


class Grafted(PolymerGroup):
    """A surface holds the first bead of each copy."""

    loose = False


class OnWall(Grafted):
    @property
    def side(self) -> int:
        return SIDES.index(self.polymer.graft)

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        return [f"{line}, grafted to the {self.polymer.graft} wall" for line in super().outline(entry)]


class OnBody(Grafted):
    """Its copies are listed body by body."""

    def __init__(self, start: Numbering, polymer: Polymer, species: Sequence[Species], body: Body) -> None:
        super().__init__(start, polymer, species)
        self.body, self.joined = body, polymer.count // body.count

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        place = f"{self.polymer.graft_at} of " * bool(self.polymer.graft_at)
        each = f", {self.joined} on each" * (self.body.count > 1)
        return [f"{line}, grafted to {place}{self.body.name}{each}" for line in super().outline(entry)]


class GelPart(PolymerGroup):
    loose, percolates, series, units = False, True, NETWORK_SERIES, "cells"
    poor_samplers: ClassVar[Mapping[str, str]] = {
        "mc": "Monte Carlo alone hardly moves a network's nodes, so its size and pressure may "
        "be off by far more than their errors. Use run.sampler: auto."
    }

    def __init__(self, start: Numbering, polymer: Polymer, species: Sequence[Species], gel: Gel) -> None:
        super().__init__(start, polymer, species)
        self.gel, self.title = gel, gel.name

    def enlarged(self, factor: int, carriers: Sequence[Group]) -> str:
        return f"{self.gel.cells * round(factor ** (1 / 3))} cells"


class Strands(GelPart):
    """They bear their gel's name. Each goes on into others at its nodes."""

    joined = 2

    @property
    def outer_bonds(self) -> list[tuple[str, str]]:
        return [(self.gel.node, self.sequence[end]) for end in (0, -1)]

    def least_bond(self, cell: Cell) -> float:
        return self.gel.straight_bond(cell)

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        return [
            f"{self.name}: a diamond network of {self.count} strands of {self.length} beads, "
            f"and {self.gel.parts[1].count} nodes of {self.gel.node}"
        ]


class Nodes(GelPart):
    reported = False

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        return []
