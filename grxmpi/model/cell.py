"""The cell: the shape and size of a box, in σ.

The kernels hold a place as three ticks, which are 32-bit shares of the periods. Those are the edges, but
between walls the period along z is so long that nothing meets an image. Arrays end in the axis.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from grxmpi.arrays import Floats, Ints

Triple = tuple[float, float, float]
Sides = tuple[int, int, int]
"""How many parts each edge is cut into."""
CUBE: Triple = (1.0, 1.0, 1.0)
TICKS = 2**32
"""The ticks along each edge."""


@dataclass(frozen=True)
class Cell:
    edge: float
    """That of the cube with the same volume."""
    aspect: Triple = CUBE
    """The three edges over `edge`. Their product is 1."""
    walled: bool = False
    """Whether two walls close it along z."""

    @property
    def tile(self) -> Triple:
        """The periods over `edge`. Between walls it has the room that box/terms/slab.py needs."""
        x, y, z = self.aspect
        return (x, y, 2 * z + min(x, y)) if self.walled else self.aspect

    @property
    def periods(self) -> Triple:
        x, y, z = self.tile
        return self.edge * x, self.edge * y, self.edge * z

    @property
    def filling(self) -> float:
        """The box's share of what repeats."""
        return self.aspect[2] / self.tile[2]

    @property
    def area(self) -> float:
        """That of the faces across z."""
        return self.edges[0] * self.edges[1]

    @property
    def edges(self) -> Triple:
        x, y, z = self.aspect
        return self.edge * x, self.edge * y, self.edge * z

    @property
    def shortest(self) -> float:
        """The edge that decides whether something meets its own image."""
        return min(self.periods)

    @property
    def ratio(self) -> float:
        """The longest edge over the shortest."""
        return max(self.aspect) / min(self.aspect)

    @property
    def volume(self) -> float:
        """The volume that concentrations and pressures refer to."""
        return self.edge**3

    @property
    def accessible_volume(self) -> float:
        """The volume over which a random place is drawn: all of the box."""
        return self.volume

    def resized(self, edge: float) -> "Cell":
        """The same shape at another `edge`."""
        return self if edge == self.edge else replace(self, edge=edge)

    def enlarged(self, factor: float) -> "Cell":
        """With `factor` times the volume, for a larger piece of the same system. Walls keep their gap."""
        larger = self.resized(self.edge * factor ** (1 / 3))
        if not self.walled:
            return larger
        (x, y, z), wider = self.aspect, factor ** (1 / 6)
        return replace(larger, aspect=(x * wider, y * wider, z / wider**2))

    @property
    def without_walls(self) -> "Cell":
        """A periodic cell in which a charge has about the same images along x and y, and no nearer ones."""
        if not self.walled:
            return self
        x, y, z = *self.edges[:2], max(self.edges[2], self.shortest)
        edge = (x * y * z) ** (1 / 3)
        return Cell(edge, (x / edge, y / edge, z / edge))

    def sides(self, across: float) -> Sides:
        """Cuts the periods into parts no narrower than `edge` / `across`, as far as they are that long."""
        x, y, z = (max(int(across * share), 1) for share in self.tile)
        return x, y, z

    def at_shares(self, shares: "Floats") -> "Floats":
        """The places that lie at these shares of the edges."""
        return shares * self.edges

    def to_places(self, ticks: "Ints | Floats") -> "Floats":
        """Ticks in σ. They may be places, steps, or places unwrapped beyond the faces."""
        places: Floats = ticks / TICKS * self.periods
        return places

    def to_ticks(self, places: "Floats") -> "Ints":
        """Places as the kernels hold them, folded into the cell."""
        return _whole(places / self.periods * TICKS) % TICKS

    def separations(self, start: "Ints", end: "Ints") -> "Floats":
        """The steps in σ from ticks to the nearest images of other ticks. The two broadcast."""
        return self.to_places(_nearest(start, end))

    def distances(self, start: "Ints", end: "Ints") -> "Floats":
        """The lengths of the `separations`. It works an axis at a time, which is faster for many pairs."""
        x, y, z = (
            (_nearest(start[..., axis], end[..., axis]) * (edge / TICKS)) ** 2
            for axis, edge in enumerate(self.periods)
        )
        lengths: Floats = (x + y + z) ** 0.5
        return lengths

    def crossings(self, steps: "Floats") -> "Ints":
        """The whole edges to take from steps in σ, so that they lead to the nearest image."""
        return _whole(steps / self.periods)

    def nearest(self, steps: "Floats") -> "Floats":
        """Steps in σ, to the nearest image."""
        return steps - self.crossings(steps) * self.periods

    def squared_distances(self, start: "Floats", end: "Floats") -> "Floats":
        """Between places in σ and the nearest images of others. The two broadcast."""
        steps = (end[..., axis] - start[..., axis] for axis in range(3))
        x, y, z = ((s - edge * (s / edge).round()) ** 2 for s, edge in zip(steps, self.periods, strict=True))
        squares: Floats = x + y + z
        return squares


def _whole(values: "Floats") -> "Ints":
    return values.round().astype("int64")


def _nearest(start: "Ints", end: "Ints") -> "Ints":
    """A subtraction that wraps gives the nearest image."""
    steps: Ints = (end.astype("uint32") - start.astype("uint32")).view("int32")
    return steps
