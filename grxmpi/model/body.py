"""A rigid body: a protein, a colloid or any set of beads."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from grxmpi.chemistry.species import Species
from grxmpi.errors import InputError
from grxmpi.model.keys import key
from grxmpi.model.shapes.shape import GOLDEN_ANGLE, Position

FILLER = "(filler)"
"""The species of a bead that only keeps particles out of a protein's interior. No user's name is like it."""
MOST_COPIES = 1000
FARTHEST = 1e4
"""The largest coordinate or diameter of a bead, in nm."""


class Bead(NamedTuple):
    """Its lengths are in nm."""

    species: str
    place: Position
    diameter: float = 0.0
    """0 stands for that of its species."""
    residue: str = ""
    number: int = 0
    label: str = ""
    """`residue`, `number` and `label` are for a protein's bead: `ASP`, 52 and `A:ASP52`."""


def as_table(beads: Iterable[Bead]) -> str:
    """The beads as text, to 1e-5 nm. That is what the settings and the physics key hold."""
    return "; ".join(
        " ".join([bead.species, *(f"{round(x, 5) + 0.0:.10g}" for x in (*bead.place, bead.diameter))])
        + f" {bead.residue} {bead.number} {bead.label}" * bool(bead.label)
        for bead in beads
    )


@functools.lru_cache(16)
def parse_table(table: str) -> tuple[Bead, ...]:
    beads = []
    try:
        for row in map(str.split, table.split(";")):
            x, y, z, diameter = numbers = list(map(float, row[1:5]))
            if not all(abs(number) <= FARTHEST for number in numbers) or diameter < 0:
                raise ValueError
            residue, number, label = row[5:] or ("", "0", "")
            beads.append(Bead(row[0], (x, y, z), diameter, residue, int(number), label))
    except ValueError:
        raise InputError(
            f"its row {len(beads) + 1} is damaged; remove 'contents' to read the file again"
        ) from None
    return tuple(beads)


@dataclass(frozen=True, kw_only=True)
class Body(ABC):
    """`count` copies of one body. Fixed ones are all turned the same way, on a cubic lattice."""

    name: str = key(..., "name", "the body's name in the results")
    count: int = key(
        1,
        "whole",
        "the copies. Fixed ones fill a lattice, with as many along each edge: 1, 8, 27 and so on",
        1,
        MOST_COPIES,
        more="More copies at the same concentration cure a box with [too few "
        "ions](bodies.md#concentrated-solutions).",
    )
    position: Position | None = None
    """The first copy's centre, in shares of the box's edges. Without one it is in the middle of its cell."""
    species: tuple[Species, ...] = ()
    """Those of its beads, sorted by name."""
    motion: Literal["fixed", "free"] = key(
        "fixed",
        "keyword",
        "whether its copies move and turn",
        choices=("fixed", "free"),
        more="See [Bodies that move](free-bodies.md).",
    )

    @property
    def beads(self) -> tuple[Bead, ...]:
        """With their places measured from the body's centre. Asking again takes constant time."""
        return _beads_of(_Identity(self))

    @abstractmethod
    def lay_out(self) -> tuple[Bead, ...]:
        """Works out `beads`."""

    @functools.cached_property
    def sites(self) -> tuple[int, ...]:
        """The beads that are charged or titrate."""
        charged = {one.name for one in self.species if one.charge or one.pka}
        return tuple(i for i, bead in enumerate(self.beads) if bead.species in charged)

    def sized(self, sigma_nm: float) -> list[Species]:
        """The species of each bead, with the bead's own diameter in σ."""
        own = {one.name: one for one in (Species(FILLER), *self.species)}
        sized = {
            (name, diameter): replace(own[name], diameter=diameter / sigma_nm or own[name].diameter)
            for name, diameter in {(bead.species, bead.diameter) for bead in self.beads}
        }
        return [sized[bead.species, bead.diameter] for bead in self.beads]

    @property
    def planes(self) -> list[list[float]]:
        """Along x, y and z: the planes of the copies' lattice, in shares of the box's edges."""
        side = round(self.count ** (1 / 3))
        return [[first + i / side for i in range(side)] for first in self.position or (0.5 / side,) * 3]

    @property
    def centres(self) -> list[Position]:
        """Of each copy, in shares of the box's edges."""
        xs, ys, zs = self.planes
        return [(x, y, z) for x in xs for y in ys for z in zs]


class _Identity:
    """A body as the key of a cache. Hashing or comparing the body itself would visit all its beads."""

    def __init__(self, body: Body) -> None:
        self.body = body

    def __hash__(self) -> int:
        return id(self.body)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.body is self.body


@functools.lru_cache(32)
def _beads_of(one: _Identity) -> tuple[Bead, ...]:
    return one.body.lay_out()


@dataclass(frozen=True, kw_only=True)
class BeadTable(Body):
    """A body that was read from a file. Its centre is the mean place of its beads."""

    table: str

    def lay_out(self) -> tuple[Bead, ...]:
        return _centred(self.table)


@functools.lru_cache(16)
def _centred(table: str) -> tuple[Bead, ...]:
    beads = parse_table(table)
    real = [bead.place for bead in beads if bead.species != FILLER] or [(0.0, 0.0, 0.0)]
    a, b, c = (math.fsum(axis) / len(real) for axis in zip(*real, strict=True))
    return tuple(
        bead._replace(place=(bead.place[0] - a, bead.place[1] - b, bead.place[2] - c)) for bead in beads
    )


@dataclass(frozen=True, kw_only=True)
class Sphere(Body):
    """A core, with sites whose centres lie on its surface."""

    diameter_nm: float
    core: str
    surface: tuple[str, ...] = ()
    """The species of each site, along a spiral from pole to pole."""

    def lay_out(self) -> tuple[Bead, ...]:
        return (*_on_spiral(self.surface, self.diameter_nm / 2), Bead(self.core, (0, 0, 0), self.diameter_nm))


@functools.lru_cache(16)
def _on_spiral(species: tuple[str, ...], radius: float) -> tuple[Bead, ...]:
    return tuple(map(Bead, species, spiral(len(species), radius)))


def spiral(count: int, radius: float = 1.0) -> list[Position]:
    """Fibonacci's lattice on a sphere, which gives each point the same area."""
    places = []
    for i in range(count):
        height = radius * (1 - (2 * i + 1) / count)
        ring = math.sqrt(radius**2 - height**2)
        places.append((ring * math.cos(i * GOLDEN_ANGLE), ring * math.sin(i * GOLDEN_ANGLE), height))
    return places
