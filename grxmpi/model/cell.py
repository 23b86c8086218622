"""The periodic cell: the shape and size of a box, in σ."""

from dataclasses import dataclass, replace

Triple = tuple[float, float, float]
CUBE: Triple = (1.0, 1.0, 1.0)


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
    def volume(self) -> float:
        """The volume that concentrations and pressures refer to."""
        return self.edge**3

    @property
    def accessible_volume(self) -> float:
        """The volume over which a random place is drawn. It is all of a cell that repeats along each axis."""
        return self.volume

    def resized(self, edge: float) -> "Cell":
        """The same shape at another `edge`."""
        return replace(self, edge=edge)
