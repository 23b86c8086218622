"""What the schema's fields share: how one is read, and what comes of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from grxmpi.sweep.syntax.document import Node, Pairs
from grxmpi.sweep.syntax.problems import OVERRIDE, Place, Problems, clip


@dataclass(eq=False)
class Setting:
    """One key after validation."""

    place: Place
    value: Any = None
    """The value, or None if it is invalid, which has been reported. A number is a tuple of quantities."""
    written: Any = None
    """A leaf as JSON types, in a form that reads back the same."""
    children: "dict[str, Setting] | None" = None
    """The entries of a mapping or list: in the file's order, then the defaults."""
    axis_units: str | None = None
    """The units, if this setting is an axis."""
    is_default: bool = False
    """Whether the file leaves this key out."""

    def __getitem__(self, name: str) -> "Setting":
        return self.members[name]

    def __contains__(self, name: str) -> bool:
        return name in self.members

    @property
    def members(self) -> "dict[str, Setting]":
        return self.children or {}

    def get(self, *path: str) -> "Setting":
        """A descendant, or an empty setting if it is absent or invalid."""
        found = self
        for name in path:
            found = found.members.get(name) or Setting(found.place.child(name))
        return found

    def axes(self) -> "Iterator[Setting]":
        if self.axis_units:
            yield self
        for child in self.members.values():
            yield from child.axes()


@dataclass
class Reading:
    """The state of one pass over a file."""

    problems: Problems
    points: int = 1
    """The product of the lengths of the axes so far."""
    homes: Callable[[], Mapping[str, str]] = dict
    """Gives the dotted key of each last part, in lower case: a key in the wrong section is sent there."""


@dataclass(frozen=True, kw_only=True)
class Field(ABC):
    help: str = ""
    default: str | None = None
    """The default, as a user would write it."""
    required: bool = False
    more: str = ""
    """Further sentences for the manual, in Markdown."""

    may_be_empty: ClassVar[bool] = False

    @abstractmethod
    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        """Validate a node. Problems are noted, not raised."""

    @abstractmethod
    def shape(self) -> dict[str, Any]:
        """The JSON schema of the values that it takes."""

    def schema(self) -> dict[str, Any]:
        notes = {"description": self.help, "default": self.default}
        return self.shape() | {name: note for name, note in notes.items() if note}

    def leaves(self, key: str) -> "Iterator[tuple[str, Field]]":
        """Every dotted key at or under this one that takes a value."""
        yield key, self


def distinct_pairs(
    node: Pairs, place: Place, problems: Problems, canonical: Callable[[str], str]
) -> Iterator[tuple[str, Node, Place]]:
    """Each key in its `canonical` spelling, its value and its place. Repeats are reported and left out."""
    seen: dict[str, int] = {}
    for written, child in node.pairs:
        name = canonical(clip(written))
        here = place.child(name, child.line)
        if name in seen:
            first = "in --set" if seen[name] == OVERRIDE else f"on line {seen[name]}"
            problems.add(here, f"repeated key, first given {first}; keep one")
        else:
            seen[name] = child.line
            yield name, child, here
