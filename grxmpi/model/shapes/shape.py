"""The interface of a polymer's architecture, and the frozen polymer that comes of it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from grxmpi.errors import InputError
from grxmpi.model.keys import key
from grxmpi.model.terms.term import Bond

MOST_BEADS = 100_000
"""The most beads that a system may have."""
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
"""Turning by this again and again spreads any number of directions evenly."""
Position = tuple[float, float, float]


@dataclass(frozen=True)
class Link:
    """The bond from a bead to its parent."""

    bond: Bond
    side: bool = False
    """A peptide's side bead follows its backbone bead at once, and nothing hangs on it."""


class BondSpec(NamedTuple):
    """A bond, by the species that it joins. Only a shape with bonds of its own needs to make these."""

    first: str
    second: str
    rest_length_nm: float | None = None
    """Its rest length, if it is a harmonic bond of the shape's own. None stands for `model.bond`."""
    side: bool = False
    stiffness: float = 0.0
    """The stiffness of a bond of the shape's own, in kT/nm²."""

    def link(self, bond: Bond, sigma_nm: float) -> Link:
        if self.rest_length_nm is None:
            return Link(bond)
        return Link(Bond("harmonic", self.stiffness * sigma_nm**2, self.rest_length_nm / sigma_nm), self.side)


@dataclass(frozen=True)
class Polymer:
    """A sort of polymer: `count` copies of one shape. Beads are counted from 0."""

    name: str = key(..., "name", "the polymer's name in the results")
    count: int = key(..., "whole", "the number of such polymers", 1, MOST_BEADS, default="1")
    sequence: tuple[str, ...]  # type: ignore[misc]  # the fields above have no defaults
    """The species of each bead, by name."""
    links: tuple[Link, ...] = ()
    """One for each bead but the first. Without them all bonds are the model's."""
    parents: tuple[int, ...] = ()
    closures: tuple[tuple[int, int], ...] = ()
    positions: tuple[Position, ...] = ()
    tip: int = -1
    """`parents`, `closures`, `positions` and `tip` are as in `Shape`."""
    graft: str = ""
    graft_at: str = ""
    """The wall or the body that holds its first bead, if any does; and the label of that body's residue."""
    rounding: float = 0.0
    """The share by which a whole `count` has changed the density that was asked for on a body."""

    @property
    def contour(self) -> int:
        """About the most bonds across it, were it stretched out."""
        if self.closures:
            across: float = max(max(axis) - min(axis) for axis in zip(*self.positions, strict=True))
            return math.ceil(math.pi / 2 * across)
        depths = [0]
        for parent in self.parents:
            depths.append(depths[parent] + 1)
        return min(2 * max(depths), len(self.sequence) - 1) if self.parents else len(self.sequence) - 1


@dataclass(frozen=True)
class Shape(ABC):
    """An architecture, as an entry of `system.polymers` gives it. Its fields are declared by `key`.

    If the first field has the shape's `name`, all its keys stand in the entry itself: `sequence: A*20`.
    Otherwise they form a mapping under that name: `star: {arm: A*20, arms: 5}`. Its numbers cannot be axes.
    Bonds, pivots, sizes, dynamics and exports all follow from `beads`, `parents` and `closures`.
    """

    name: ClassVar[str]
    exchangeable: ClassVar[bool] = False
    """Whether it may be a molecule too. Those are grown and moved as a row of beads."""

    @property
    @abstractmethod
    def beads(self) -> tuple[str, ...]:
        """The species of each bead."""

    @property
    def size(self) -> int:
        """The number of beads. A shape that may have far too many counts them without listing them."""
        return len(self.beads)

    @property
    def tip(self) -> int:
        """The bead to which the end-to-end distance runs from the first. −1 is the backbone's last."""
        return -1

    @property
    def parents(self) -> tuple[int, ...]:
        """`parents[i]` is the earlier bead to which bead i + 1 is bonded. Without them it is a row.

        A branch can pivot if its beads are consecutive, so list the beads depth first.
        """
        return ()

    @property
    def closures(self) -> tuple[tuple[int, int], ...]:
        """Further bonds, which close rings. A shape that has some needs `positions`."""
        return ()

    @property
    def positions(self) -> tuple[Position, ...]:
        """A first configuration, in bond lengths. Without one, each bead is grown from its parent."""
        return ()

    @property
    def has_own_bonds(self) -> bool:
        """Whether `bonds` gives their lengths and stiffness, in place of `model.bond`."""
        return False

    def bonds(self) -> tuple[BondSpec, ...]:
        """The bond of each bead to its parent, and then the closures."""
        beads = self.beads
        pairs = [
            *zip(self.parents or range(len(beads) - 1), range(1, len(beads)), strict=True),
            *self.closures,
        ]
        return tuple(BondSpec(beads[first], beads[second]) for first, second in pairs)

    @classmethod
    @abstractmethod
    def phrase(cls, entry: Mapping[str, Any]) -> str:
        """The shape's words in the methods paragraph, such as `sequence A*20`.

        `entry` has its text, with defaults filled in. A mapping's keys are under `entry[cls.name]`.
        """

    def check(self) -> None:
        """Raises InputError, which the user sees with the entry's line. A shape may add rules of its own."""
        beads, parents = self.beads, self.parents or range(len(self.beads) - 1)
        if len(parents) != len(beads) - 1 or not all(0 <= parent <= i for i, parent in enumerate(parents)):
            raise InputError("each bead but the first needs one parent that comes before it")
        indices = set(range(len(beads)))
        pairs = [
            frozenset(pair) for pair in (*zip(parents, range(1, len(beads)), strict=True), *self.closures)
        ]
        if len(set(pairs)) < len(pairs) or any(len(pair & indices) < 2 for pair in pairs[len(parents) :]):
            raise InputError("a ring needs three beads or more; lengthen it")
        if (self.closures or self.positions) and len(self.positions) != len(beads):
            raise InputError("its first configuration needs a position for each bead")

    def polymer(self, name: str, count: int, links: tuple[Link, ...]) -> Polymer:
        # Rounded, so that the physics key does not depend on a machine's last digits.
        positions = tuple((round(x, 4), round(y, 4), round(z, 4)) for x, y, z in self.positions)
        beads = self.beads
        return Polymer(
            name, count, beads, links[: len(beads) - 1], self.parents, self.closures, positions, self.tip
        )
