"""Any bond graph. The settings spell out what its file held, so a results file needs no other."""

import functools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from grxmpi.errors import InputError
from grxmpi.model.keys import key
from grxmpi.model.shapes.shape import Position, Shape

FILLED_IN = "It is filled in from the file."


@dataclass(frozen=True)
class Structure(Shape):
    name: ClassVar[str] = "structure"

    file: str | None = key(
        None,
        "text",
        "a GSD or LAMMPS data file of one molecule, relative to the sweep file",
        more="`structure: molecule.gsd` is short for this. See [Structures](polymers.md#structures).",
    )
    species: tuple[str, ...] | None = key(
        None, "sequence", "the species of each bead", more=FILLED_IN, sweeps=False
    )
    bonded: str | None = key(None, "text", "the bonds, by beads counted from 0: 0-1 1-2", more=FILLED_IN)
    places: str | None = key(None, "text", "x y z of each bead, in any unit", more=FILLED_IN)

    @functools.cached_property
    def _neighbours(self) -> list[set[int]]:
        neighbours: list[set[int]] = [set() for _ in self.species or ()]
        for text in (self.bonded or "").split():
            found = re.fullmatch("([0-9]{1,6})-([0-9]{1,6})", text)
            a, b = map(int, found.groups()) if found else (0, 0)
            if a == b or max(a, b) >= len(neighbours) or b in neighbours[a]:
                raise InputError(
                    f"'{text[:20]}' is no new bond among the beads 0 to {len(neighbours) - 1}; mend it"
                )
            neighbours[a].add(b)
            neighbours[b].add(a)
        return neighbours

    @functools.cached_property
    def _tree(self) -> dict[int, int]:
        """Each bead's parent, depth first from bead 0, so that every branch can pivot."""
        tree: dict[int, int] = {}
        waiting = [(0, -1)]
        while waiting:
            bead, parent = waiting.pop()
            if bead not in tree:
                tree[bead] = parent
                waiting += [(other, bead) for other in sorted(self._neighbours[bead], reverse=True)]
        if apart := len(self._neighbours) - len(tree):
            raise InputError(
                f"{apart:,} of its {len(self._neighbours):,} beads are not bonded to the first; "
                "keep one molecule, without ions, and give their number as 'count'"
            )
        return tree

    @functools.cached_property
    def _rank(self) -> dict[int, int]:
        return {bead: i for i, bead in enumerate(self._tree)}

    @property
    def size(self) -> int:
        if not self.species:
            raise InputError("has neither a file nor species; write it like structure: molecule.gsd")
        return len(self.species)

    @property
    def beads(self) -> tuple[str, ...]:
        return tuple((self.species or ())[bead] for bead in self._tree)

    @property
    def parents(self) -> tuple[int, ...]:
        parents = tuple(self._rank[parent] for parent in list(self._tree.values())[1:])
        return () if parents == tuple(range(len(parents))) else parents

    @property
    def closures(self) -> tuple[tuple[int, int], ...]:
        rank, tree = self._rank, self._tree
        pairs = ((a, b) for b in tree for a in self._neighbours[b] if rank[a] < rank[b] and tree[b] != a)
        return tuple(sorted((rank[a], rank[b]) for a, b in pairs))

    @property
    def positions(self) -> tuple[Position, ...]:
        """A row of beads is grown anew. So is a branched one whose places are missing or coincide."""
        try:
            numbers = [float(text) for text in (self.places or "").split()]
        except ValueError:
            numbers = [math.nan]
        if numbers and (len(numbers) != 3 * self.size or not all(abs(x) < 1e12 for x in numbers)):
            raise InputError("its places are not three numbers for each bead; mend them")
        places = list(zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True))
        if len(set(places)) < self.size and self.closures:
            raise InputError(
                "it has rings, so each bead needs a place of its own to start from; give coordinates"
            )
        if len(set(places)) < self.size or not (self.parents or self.closures):
            return ()
        bond = sum(math.dist(places[a], places[b]) for a, b in list(self._tree.items())[1:]) / (self.size - 1)
        return tuple((x / bond, y / bond, z / bond) for x, y, z in map(places.__getitem__, self._tree))

    @property
    def tip(self) -> int:
        return self._rank[self.size - 1]

    @classmethod
    def phrase(cls, entry: Mapping[str, Any]) -> str:
        own = entry["structure"]
        origin = f", from {own['file']}" if "file" in own else ""
        return f"a graph of {len(own.get('bonded', '').split())} bonds{origin}"
