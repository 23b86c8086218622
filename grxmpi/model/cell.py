"""The periodic cell: the shape and size of a box, in σ.

The kernels hold a place as three ticks, which are 32-bit shares of the edges. Arrays end in the axis.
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

    @property
    def edges(self) -> Triple:
        x, y, z = self.aspect
        return self.edge * x, self.edge * y, self.edge * z

    @property
    def shortest(self) -> float:
        """The edge that decides whether something meets its own image."""
        return min(self.edges)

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
        """The volume over which a random place is drawn. It is all of a cell that repeats along each axis."""
        return self.volume

    def resized(self, edge: float) -> "Cell":
        """The same shape at another `edge`."""
        return self if edge == self.edge else replace(self, edge=edge)

    def sides(self, across: float) -> Sides:
        """Cuts the edges into parts no narrower than `edge` / `across`, as far as they are that long."""
        x, y, z = (max(int(across * share), 1) for share in self.aspect)
        return x, y, z

    def at_shares(self, shares: "Floats") -> "Floats":
        """The places that lie at these shares of the edges."""
        return shares * self.edges

    def to_places(self, ticks: "Ints | Floats") -> "Floats":
        """Ticks in σ. They may be places, steps, or places unwrapped beyond the faces."""
        return self.at_shares(ticks / TICKS)

    def to_ticks(self, places: "Floats") -> "Ints":
        """Places as the kernels hold them, folded into the cell."""
        return _whole(places / self.edges * TICKS) % TICKS

    def separations(self, start: "Ints", end: "Ints") -> "Floats":
        """The steps in σ from ticks to the nearest images of other ticks. The two broadcast."""
        return self.to_places(_nearest(start, end))

    def distances(self, start: "Ints", end: "Ints") -> "Floats":
        """The lengths of the `separations`. It works an axis at a time, which is faster for many pairs."""
        x, y, z = (
            (_nearest(start[..., axis], end[..., axis]) * (edge / TICKS)) ** 2
            for axis, edge in enumerate(self.edges)
        )
        lengths: Floats = (x + y + z) ** 0.5
        return lengths

    def crossings(self, steps: "Floats") -> "Ints":
        """The whole edges to take from steps in σ, so that they lead to the nearest image."""
        return _whole(steps / self.edges)

    def nearest(self, steps: "Floats") -> "Floats":
        """Steps in σ, to the nearest image."""
        return steps - self.crossings(steps) * self.edges

    def squared_distances(self, start: "Floats", end: "Floats") -> "Floats":
        """Between places in σ and the nearest images of others. The two broadcast."""
        steps = (end[..., axis] - start[..., axis] for axis in range(3))
        x, y, z = ((s - edge * (s / edge).round()) ** 2 for s, edge in zip(steps, self.edges, strict=True))
        squares: Floats = x + y + z
        return squares


def _whole(values: "Floats") -> "Ints":
    return values.round().astype("int64")


def _nearest(start: "Ints", end: "Ints") -> "Ints":
    """A subtraction that wraps gives the nearest image."""
    steps: Ints = (end.astype("uint32") - start.astype("uint32")).view("int32")
    return steps
