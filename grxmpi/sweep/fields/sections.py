"""Fields that hold other fields."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from grxmpi.errors import InputError
from grxmpi.sweep.fields.setting import Field, Reading, Setting, distinct_pairs
from grxmpi.sweep.syntax import names
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar, is_null
from grxmpi.sweep.syntax.problems import Place, clip, nearest, suggest
from grxmpi.sweep.syntax.tree import folded


@dataclass(frozen=True)
class Section(Field):
    """A mapping with fixed keys."""

    fields: Mapping[str, Field]
    either: tuple[str, ...] = ()
    """Keys that exclude each other."""
    at_least_one: tuple[str, ...] = ()
    """Keys that cannot all be left out."""
    only_with: Mapping[str, str] = field(default_factory=dict)
    """Keys that need another key."""
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """For a needed key, the key that is turned into it before validation."""
    selector: str | None = None
    """The key that a bare keyword in place of the mapping stands for."""
    only_for: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Keys that need the selector to have one of certain values."""
    instead: Mapping[str, str] = field(default_factory=dict)
    """Keys of other sections that are apt to be tried here, and the key that does their job."""

    may_be_empty = True

    def canonical(self, name: str) -> str:
        return next((key for key in self.fields if key.lower() == folded(name)), name)

    def rivals(self, name: str) -> set[str]:
        return set(self.either) - {name} if name in self.either else set()

    def displaced(self, name: str) -> set[str]:
        """The keys that give way when `--set` gives this one."""
        rivals = self.rivals(name)
        return rivals | {
            key
            for key, needed in self.only_with.items()
            if needed in rivals and self.stand_ins.get(needed) != name
        }

    def spelled_out(self, node: Node) -> Node:
        if self.selector and isinstance(node, Scalar) and not node.null:
            return Pairs(node.line, ((self.selector, node),))
        return node

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        pairs = _as_pairs(self.spelled_out(node), place, reading, f"with the keys {', '.join(self.fields)}")
        if pairs is None:
            return Setting(place)
        found: dict[str, Setting] = {}
        misspelt = set()
        for name, child, here in distinct_pairs(pairs, place, reading.problems, self.canonical):
            if name not in self.fields:
                reading.problems.add(here, self._unknown(name, reading))
                misspelt.add(self.instead.get(name.lower()) or nearest(name.partition(":")[0], self.fields))
            elif not is_null(child):
                found[name] = self.fields[name].read(child, here, reading)
            elif _is_blank(child) and not self.fields[name].may_be_empty:
                reading.problems.add(here, "has no value; give one, or remove the key")
                found[name] = Setting(here)
        if len(given := [name for name in self.either if name in found]) > 1:
            first, second = given[:2]
            reading.problems.add(found[second].place, f"cannot be given with '{first}'; keep one of them")
        # What was misspelt counts as given, so that one slip makes one error.
        found |= {name: Setting(place.child(name)) for name in misspelt if name and name not in found}
        self._fill(found, place, reading)
        return Setting(place, found, {name: child.written for name, child in found.items()}, found)

    def _fill(self, found: dict[str, Setting], place: Place, reading: Reading) -> None:
        for name, spec in self.fields.items():
            here = place.child(name)
            if name in self.only_for and self.selector:
                chosen, needed = found[self.selector].value, self.only_for[name]
                if chosen not in needed:
                    if chosen and name in found and found[name].value:
                        reading.problems.add_unused(
                            found[name].place,
                            f"does not apply to '{chosen}'; remove it, or set '{self.selector}: {needed[0]}'",
                        )
                    continue
            if name in self.only_with and (other := self.only_with[name]) not in found:
                if name in found and found[name].value:
                    reading.problems.add(found[name].place, f"applies only to a '{other}'; remove it")
                continue
            if name in found or self.rivals(name) & found.keys():
                continue
            if spec.default is not None:
                found[name] = spec.read(Scalar(here.line, spec.default, not spec.default), here, reading)
                found[name].is_default = True
            elif spec.required:
                reading.problems.add(here, f"is missing; add it ({spec.help})")
                found[name] = Setting(here)
            elif name in self.at_least_one and found.keys().isdisjoint(self.at_least_one):
                others = " or ".join(f"'{other}'" for other in self.at_least_one[1:])
                reading.problems.add(here, f"is missing; add it ({spec.help}), or {others}")
                found[name] = Setting(here)

    def _unknown(self, name: str, reading: Reading) -> str:
        if ":" in name:
            return "unknown key; put a space after the colon"
        if own := self.instead.get(name.lower()):
            return f"unknown key here; did you mean '{own}' ({self.fields[own].help})?"
        if home := reading.homes().get(name.lower().rpartition(".")[2]):
            parent, _, last = home.rpartition(".")
            where = f"indented under '{parent}'" if parent else "at the top level, without indentation"
            return f"unknown key here; '{last}' belongs {where}"
        return f"unknown key; {suggest(name, self.fields)}"

    def shape(self) -> dict[str, Any]:
        required = [name for name, spec in self.fields.items() if spec.required and name not in self.only_for]
        shape: dict[str, Any] = {
            "type": "object" if required or self.at_least_one else ["object", "null"],
            "properties": {name: spec.schema() for name, spec in self.fields.items()},
            "additionalProperties": False,
        }
        if required:
            shape["required"] = required
        if self.at_least_one:
            shape["allOf"] = [{"anyOf": [{"required": [name]} for name in self.at_least_one]}]
        if self.only_with:
            shape["dependencies"] = {
                name: {
                    "anyOf": [
                        {"required": [one]} for one in sorted({needed, self.stand_ins.get(needed, needed)})
                    ]
                }
                for name, needed in self.only_with.items()
            }
        if self.either:
            pairs = [{"required": list(pair)} for pair in itertools.combinations(self.either, 2)]
            shape["not"] = {"type": "object", "anyOf": pairs}
        if not self.selector:
            return shape
        short = self.fields[self.selector].schema()
        return {"anyOf": [*short.get("anyOf", [self.fields[self.selector].shape()])[:2], shape]}

    def leaves(self, key: str) -> Iterator[tuple[str, Field]]:
        for name, spec in self.fields.items():
            yield from spec.leaves(f"{key}.{name}" if key else name)


@dataclass(frozen=True)
class ByName(Field):
    """A mapping whose keys are names."""

    entry: Field
    most: int
    named: str = "species"
    parse: Callable[[str], str] = names.parse_name
    pattern: str = names.PATTERN
    """`parse` raises InputError for a key that is no name. `pattern` says the same to editors."""

    may_be_empty = True

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        pairs = _as_pairs(node, place, reading, f"from the names of {self.named}")
        if pairs is None or _too_many(len(pairs.pairs), self.most, place, reading):
            return Setting(place)
        found = {}
        for name, child, here in distinct_pairs(pairs, place, reading.problems, names.plain):
            try:
                self.parse(name)
            except InputError as error:
                reading.problems.add(here, str(error))
                found[name] = Setting(here)
                continue
            if not is_null(child) or _is_blank(child) or self.entry.may_be_empty:
                found[name] = self.entry.read(child, here, reading)
        return Setting(place, found, {name: child.written for name, child in found.items()}, found)

    def shape(self) -> dict[str, Any]:
        return {
            "type": ["object", "null"],
            "propertyNames": {"pattern": f"^{self.pattern}$"},
            "additionalProperties": self.entry.schema(),
            "maxProperties": self.most,
        }

    def leaves(self, key: str) -> Iterator[tuple[str, Field]]:
        return self.entry.leaves(f"{key}.X")


@dataclass(frozen=True)
class ListOf(Field):
    entry: Field
    most: int

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        if not isinstance(node, Items) or not node.items:
            reading.problems.add(place, "takes a list of at least one entry; start each with '- '")
            return Setting(place)
        if _too_many(len(node.items), self.most, place, reading):
            return Setting(place)
        found = {
            str(index): self.entry.read(item, place.child(index, item.line), reading)
            for index, item in enumerate(node.items)
        }
        return Setting(place, found, [child.written for child in found.values()], found)

    def shape(self) -> dict[str, Any]:
        return {"type": "array", "items": self.entry.schema(), "minItems": 1, "maxItems": self.most}

    def leaves(self, key: str) -> Iterator[tuple[str, Field]]:
        return self.entry.leaves(f"{key}.N")


def _is_blank(node: Node) -> bool:
    """Whether a value was left empty, perhaps by mistake. `null` says on purpose that it is not set."""
    return isinstance(node, Scalar) and not node.text


def _as_pairs(node: Node, place: Place, reading: Reading, which: str) -> Pairs | None:
    if isinstance(node, Pairs):
        return node
    if is_null(node):
        return Pairs(node.line, ())
    found = f"'{clip(node.text)}'" if isinstance(node, Scalar) else "a list"
    reading.problems.add(
        place,
        f"expected a mapping {which}, but found {found}; write 'key: value', with a space after the colon",
    )
    return None


def _too_many(count: int, most: int, place: Place, reading: Reading) -> bool:
    if count > most:
        reading.problems.add(place, f"has {count} entries, and the limit is {most}; remove some")
    return count > most
