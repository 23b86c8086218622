"""Two planes that close a box along z, and what they carry."""

import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import ClassVar, Literal

from grxmpi.chemistry.species import State
from grxmpi.model.body import Bead, Body
from grxmpi.model.keys import key
from grxmpi.model.terms.contacts import Contacts, Pair
from grxmpi.model.terms.term import Term, Words

SIDES = ("bottom", "top")
"""The walls' names, in the sweep file and in the results."""


@functools.lru_cache(16)
def lattice(count: int, width: float, depth: float) -> tuple[int, float]:
    """The most even periodic lattice of so many points on a rectangle: its stride, and its least distance.

    Point i lies at i/count of the width, and at i · stride/count of the depth.
    """

    def least_distance(stride: int) -> float:  # by Lagrange's reduction of the basis
        a, b = complex(width / count, stride * depth / count), complex(0, depth)
        while abs(b := b - round((b / a).real) * a) < abs(a) * (1 - 1e-9):
            a, b = b, a
        return min(abs(a), abs(b))

    stride = max(range(count // 2 + 1), key=lambda stride: round(least_distance(stride), 9))
    return stride, least_distance(stride)


def spread(count: int, width: float, depth: float) -> list[tuple[float, float]]:
    """The points of that lattice."""
    stride = lattice(count, width, depth)[0]
    return [((i + 0.5) / count * width, (i * stride % count + 0.5) / count * depth) for i in range(count)]


@dataclass(frozen=True, kw_only=True)
class WallSites(Body):
    """Beads whose centres lie in a wall's plane, on a `lattice`."""

    sequence: tuple[str, ...]
    """It repeats along the lattice."""
    number: int
    edges_nm: tuple[float, float]

    def lay_out(self) -> tuple[Bead, ...]:
        (width, depth), period = self.edges_nm, len(self.sequence)
        return tuple(
            Bead(self.sequence[i % period], (x - width / 2, y - depth / 2, 0.0))
            for i, (x, y) in enumerate(spread(self.number, width, depth))
        )


@dataclass(frozen=True)
class Wall:
    name: str
    charge: float = 0.0
    """The even charge of its whole area in the box, in e."""
    stickiness: float | None = None
    sites: WallSites | None = None

    def pair(self, contacts: Contacts, state: State) -> Pair:
        """A particle feels the wall as it would a partner of its own size just behind the plane."""
        return contacts.between(State(self.name, self.name, 0, state.diameter, self.stickiness), state)


@dataclass(frozen=True)
class Walls(Term):
    name: ClassVar[str] = "walls"
    section: ClassVar[str] = ""
    between_particles: ClassVar[bool] = False
    in_molecules: ClassVar[bool] = True

    bottom: Wall
    top: Wall
    repulsion: Literal["soft", "hard"] = key(
        "soft",
        "keyword",
        "at a 'hard' wall a particle's centre stays at least its radius from the plane",
        choices=("soft", "hard"),
        more="`walls: hard` is short for `walls: {repulsion: hard}`. See [Surfaces](surfaces.md).",
    )

    rounding: float = 0.0
    """The largest share by which whole numbers have changed a charge or a density that was asked for."""

    @property
    def both(self) -> tuple[Wall, Wall]:
        return self.bottom, self.top

    @property
    def charge(self) -> float:
        return math.fsum(wall.charge for wall in self.both)

    def particle_parameters(self, state: State) -> Hashable:
        """It reads only what the contacts do."""
        return None

    @classmethod
    def sentence(cls, words: Words) -> str:
        action = (
            "kept each particle's centre at least its radius from the plane"
            if words["repulsion"] == "hard"
            else "repelled each particle as a partner of its own size behind the plane would"
        )
        carried = "".join(f" The {side} wall had {words[side]}." for side in SIDES if words.get(side))
        return f"Two walls with the solvent's permittivity closed the box along z, and {action}.{carried}"
