"""The bonds of some polymers, as arrays over their beads."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from grxmpi.arrays import Ints
from grxmpi.model.shapes.gel import ARMS, Gel
from grxmpi.model.shapes.shape import Link, Polymer
from grxmpi.model.terms.term import Bond

FACES = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]])


def diamond(cells: int) -> tuple[Ints, Ints]:
    """Each node's place in quarters of a cell, and each strand's two nodes. Strand i runs along arm i % 4."""
    corners = 4 * np.array(list(itertools.product(range(cells), repeat=3)))
    first = (corners[:, None] + FACES).reshape(-1, 3)
    nodes = np.vstack([first, first + 1])
    number = np.zeros((4 * cells,) * 3, int)
    number[tuple(nodes.T)] = np.arange(len(nodes))
    ends = (first[:, None] + ARMS).reshape(-1, 3) % (4 * cells)
    return nodes, np.column_stack([np.repeat(np.arange(len(first)), 4), number[tuple(ends.T)]])


class Topology:
    """The beads of some sorts of polymer, in order. A gel's strands and nodes are the last two sorts."""

    def __init__(self, polymers: Sequence[Polymer], bond: Bond, gel: Gel | None = None) -> None:
        self.polymers, counts = polymers, [polymer.count for polymer in polymers]
        self.groups = np.repeat(np.arange(len(polymers)), counts)
        """The sort of each polymer."""
        lengths = np.array([len(polymer.sequence) for polymer in polymers], int)[self.groups]
        self.spans = np.column_stack([np.cumsum(lengths) - lengths, np.cumsum(lengths) - 1])
        """The first and last bead of each polymer."""
        self.tethered = self.groups >= len(polymers) - (2 if gel else 0)
        """The polymers that are part of the gel."""
        numbers, columns, closures = {bond: 0}, [np.empty((0, 4), int)], []
        for group, polymer in enumerate(polymers):
            links = polymer.links or (Link(bond),) * (len(polymer.sequence) - 1)
            rows = [(0, 0), *((link.side, numbers.setdefault(link.bond, len(numbers))) for link in links)]
            columns.append(np.tile(np.column_stack([rows, *_trees(polymer)]), (polymer.count, 1)))
            starts = self.spans[self.groups == group, :1, None]
            closures.append((starts + np.array(polymer.closures, int).reshape(-1, 2)).reshape(-1, 2))
        side, spring, *trees = np.vstack(columns).T
        self.parents, self.leads = (
            np.where(one < 0, -1, one + self.spans[:, 0].repeat(lengths)) for one in trees
        )
        """A bead's parent is the bead that it is bonded to and grown from. Its lead is the one from which
        it is unwrapped, and whose velocity it shares. Both come before it; a polymer's first has −1."""
        self.springs = tuple(numbers)
        """The distinct bonds."""
        self.sides = np.flatnonzero(side)
        """The side beads of peptides."""
        self.tips = self.spans[:, 1] - side[self.spans[:, 1]]
        """The far end of each backbone."""
        chosen = np.array([polymer.tip for polymer in polymers], int)[self.groups]
        self.tips = np.where(chosen < 0, self.tips, self.spans[:, 0] + chosen)
        followers = np.flatnonzero(self.parents >= 0)
        self.bonds = np.vstack([np.column_stack([self.parents[followers], followers]), *closures])
        """Each bead's bond to its parent, then the bonds that close rings, then those to a gel's nodes."""
        self.follows_bonds = not (len(self.sides) or any(polymer.closures for polymer in polymers))
        """Whether, but for a gel's nodes, each bond joins a bead and its lead."""
        self.strands = np.empty((0, 2), int)
        """The beads along each strand, from node to node."""
        if gel:
            nodes = self.spans[self.groups == len(polymers) - 1, 0][diamond(gel.cells)[1]]
            inner = self.spans[self.groups == len(polymers) - 2, :1] + np.arange(len(gel.strand))
            self.strands = np.column_stack([nodes[:, 0], inner, nodes[:, 1]])
            self.bonds = np.vstack([self.bonds, self.strands[:, :2], self.strands[:, -2:]])
        self.type_of_bond = np.pad(spring[followers], (0, len(self.bonds) - len(followers)))

    def backbone(self, polymer: int) -> Ints:
        """The beads from a polymer's first to its tip."""
        path = [self.tips[polymer]]
        while self.parents[path[-1]] >= 0:
            path.append(self.parents[path[-1]])
        return np.array(path[::-1])


def is_row(polymer: Polymer) -> bool:
    """Whether each bead's lead is the one before it, and no ring is closed."""
    return not (polymer.parents or polymer.closures)


def _trees(polymer: Polymer) -> tuple[Ints, Ints]:
    """A polymer's parents and leads. A peptide's leads run through its side beads, as if it were a row."""
    if polymer.parents:
        return (np.array([-1, *polymer.parents]),) * 2
    leads = np.arange(len(polymer.sequence)) - 1
    sides = np.zeros(len(leads), int)
    sides[2:] = [link.side for link in polymer.links[:-1]] or 0
    return leads - sides, leads


@functools.lru_cache(64)
def arms_of(polymer: Polymer) -> Ints:
    """The arms that can pivot without stretching a bond, as rows of hinge, first bead, count, direction."""
    parents, length = _trees(polymer)[0], len(polymer.sequence)
    if is_row(polymer):  # the shorter side of each bond, and both sides of a middle one
        if polymer.graft:  # or always the free side
            rows = [
                (bead - 1, bead, length - bead, 1) for bead in range(1, length) if parents[bead] == bead - 1
            ]
            return np.array(2 * rows, int).reshape(-1, 4)
        degrees = np.bincount(parents[1:], minlength=length) + (parents >= 0)
        reach = 1 + np.arange(length // 2)
        back, forth = (
            hinges - ((hinges > 0) & (degrees[hinges] == 1))  # a side bead is no hinge
            for hinges in (reach, length - 1 - reach)
        )
        rows = [(h, h - 1, h, -1) for h in back] + [(h, h + 1, length - 1 - h, 1) for h in forth]
        return np.array(rows, int).reshape(-1, 4)
    sizes, last = np.ones(length, int), np.arange(length)
    for bead in range(length - 1, 0, -1):
        sizes[parents[bead]] += sizes[bead]
        last[parents[bead]] = max(last[parents[bead]], last[bead])
    closures, rows = np.array(polymer.closures, int).reshape(-1, 2), []
    for bead in range(1, length):
        # Turning a whole ring would stretch no bond, but could thread it through another.
        ringed = np.any((bead <= closures) & (closures <= last[bead]))
        if last[bead] + 1 - bead == sizes[bead] < length - (not polymer.graft) and not ringed:
            rows.append((parents[bead], bead, sizes[bead], 1))
    # Twice over, because the kernel draws a half of the table, and then a row of that half.
    return np.array(2 * rows, int).reshape(-1, 4)


@functools.lru_cache(64)
def stretches_of(polymer: Polymer) -> list[list[int]]:
    """The longest paths of three or more beads from which no branch leaves. A ring ends where it starts."""
    neighbours: list[list[int]] = [[] for _ in polymer.sequence]
    for a, b in (*list(enumerate(_trees(polymer)[0].tolist()))[1:], *polymer.closures):
        neighbours[a].append(b)
        neighbours[b].append(a)
    stretches, walked = [], set()
    for start in [bead for bead, own in enumerate(neighbours) if len(own) != 2] or [0]:
        for path in ([start, second] for second in neighbours[start] if second not in walked):
            while len(neighbours[path[-1]]) == 2 and path[-1] != start:
                walked.add(path[-1])
                path.append(sum(neighbours[path[-1]]) - path[-2])
            stretches += [path] * (len(path) > 2)
    return stretches
