"""The flexible groups that never leave a box: polymers, and the strands and nodes of a gel."""

from collections.abc import Sequence

from grxmpi.box.groups.group import Group, Numbering
from grxmpi.chemistry.species import Species
from grxmpi.model.shapes.shape import Polymer


def species_on(polymer: Polymer, species: Sequence[Species]) -> list[Species]:
    """Those that its beads have, by name."""
    named = {one.name: one for one in species}
    return [named[name] for name in sorted(set(polymer.sequence))]


class PolymerGroup(Group):
    joined = 1
    """The copies whose charges lie in one row."""

    def __init__(self, start: Numbering, polymer: Polymer, species: Sequence[Species]) -> None:
        super().__init__(start, polymer.name, polymer.count, polymer.sequence, species)
        self.polymer = polymer


class Strands(PolymerGroup):
    """They bear their gel's name. Each goes on into others at its nodes."""

    loose, percolates, joined = False, True, 2


class Nodes(PolymerGroup):
    loose, percolates, reported = False, True, False
