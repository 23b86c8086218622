"""Fields that hold a number, or an axis of them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from grxmpi.errors import InputError
from grxmpi.sweep import limits
from grxmpi.sweep.fields.setting import Field, Reading, Setting, distinct_pairs
from grxmpi.sweep.fields.text_fields import parse_truth
from grxmpi.sweep.syntax import axes
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar
from grxmpi.sweep.syntax.problems import Place, suggest
from grxmpi.sweep.syntax.units import DASHES, WHOLE, Dimension, Quantity

T = TypeVar("T")

_AXIS_KEYS = ("from", "to", "step", "count", "log", "values")
_MEANT = {
    "start": "from",
    "begin": "from",
    "min": "from",
    "stop": "to",
    "end": "to",
    "max": "to",
    "by": "step",
}
_MEANT |= dict.fromkeys(("n", "num", "number", "points"), "count") | {"steps": ""}
"""The words that other programs have for those keys. `steps` may mean either of two."""
AXIS_WORDS = (*_AXIS_KEYS, *_MEANT)
_CHARGE = re.compile("[-+]?[0-9]{1,2}")
_FORMS = "write {from, to, step}, {from, to, count}, {from, to, count, log: true} or {values: [...]}"


class _Reported(Exception):
    """The value is unusable, and its problems have been noted."""


@dataclass(frozen=True)
class Number(Field):
    dimension: Dimension
    low: float
    high: float
    positive: bool = False
    """Whether zero is refused though it is `low`."""
    sweeps: bool = True
    always_axis: bool = False
    word: str | None = None
    """A keyword that may stand in place of the number. Its value is no quantity at all."""

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        if isinstance(node, Scalar) and node.text.lower() == self.word:
            return Setting(place, (), self.word)
        try:
            if isinstance(node, Scalar):
                value = self._one(node.text)
                units = self.dimension.units if self.always_axis else None
                return Setting(place, (value,), _json(value), axis_units=units)
            if not self.sweeps:
                raise InputError("takes one value and cannot be an axis; run one sweep for each value")
            if isinstance(node, Items):
                values, written = self._listed(node, place, reading)
            else:
                values, written = self._mapping(node, place, reading)
            _refuse_repeats(values)
            return Setting(place, values, written, axis_units=self.dimension.units_of(values))
        except InputError as error:
            reading.problems.add(place, str(error))
        except _Reported:
            pass
        return Setting(place)

    def _one(self, text: str) -> Quantity:
        if not text:
            raise InputError(f"has no value; write it like {self.dimension.example}")
        if text.lower() == self.word:
            raise InputError(f"'{self.word}' cannot be on an axis; give it alone, in a sweep of its own")
        if self.dimension is WHOLE and re.fullmatch(r"[1-9][0-9]{0,2}\.000", text):
            raise InputError(f"'{text}' is ambiguous; write a whole number without a point")
        try:
            value = self.dimension.parse(text)
        except InputError as error:
            raise InputError(f"{error}, or as '{self.word}'" if self.word else str(error)) from None
        return self._checked(value)

    def _checked(self, value: Quantity) -> Quantity:
        if self.dimension is WHOLE and value.amount.denominator != 1:
            raise InputError(f"{value} is not a whole number; give whole numbers only")
        if not self.low <= float(value.amount) <= self.high or (self.positive and not value.amount):
            span = f"above {self.low:.12g} and up to" if self.positive else f"from {self.low:.12g} to"
            raise InputError(
                f"{value} is out of range; give a value {span} {self.high:.12g} {value.unit}".strip()
            )
        return value

    def _listed(self, node: Node, place: Place, reading: Reading) -> tuple[tuple[Quantity, ...], Any]:
        if not isinstance(node, Items) or not node.items:
            raise InputError("an axis needs a list of at least one value; write it like [a, b]")
        if all(isinstance(item, Scalar) for item in node.items):
            _claim(len(node.items), reading)
            values = _complete(
                _part(self._one, item, Place(item.line, place.key), reading) for item in node.items
            )
            return values, [_json(value) for value in values]
        return self._mixed(node, place, reading)

    def _mixed(self, node: Items, place: Place, reading: Reading) -> tuple[tuple[Quantity, ...], Any]:
        """Values and ranges in one list. Where they overlap, a value counts once."""
        found: dict[tuple[str, str], Quantity] = {}
        written, before = [], reading.points
        for item in node.items:
            here = Place(item.line, place.key)
            if isinstance(item, Pairs):
                values, own = self._mapping(item, here, reading)
            else:
                values = _complete([_part(self._one, item, here, reading)])
                own = _json(values[0])
            written.append(own)
            found |= {_identity(value): value for value in values}
            reading.points = before
            _claim(len(found), reading)
            reading.points = before
        _claim(len(found), reading)
        return tuple(found.values()), written

    def _mapping(self, node: Pairs, place: Place, reading: Reading) -> tuple[tuple[Quantity, ...], Any]:
        parts = {
            name: (part, at) for name, part, at in distinct_pairs(node, place, reading.problems, str.lower)
        }
        if unknown := [name for name in parts if name not in _AXIS_KEYS]:
            for name in unknown:
                cure = (
                    "put a space after the colon"
                    if ":" in name
                    else suggest(_MEANT.get(name, name), _AXIS_KEYS)
                )
                reading.problems.add(parts[name][1], f"unknown key; {cure}")
            raise _Reported
        if set(parts) == {"values"}:
            values, listed = self._listed(parts["values"][0], place, reading)
            return values, {"values": listed}
        if set(parts) - {"log"} not in ({"from", "to", "step"}, {"from", "to", "count"}):
            raise InputError(f"{{{', '.join(parts)}}} does not describe an axis; {_FORMS}")

        parsers: dict[str, Callable[[str], Any]] = {
            "from": self._one,
            "to": self._one,
            "step": lambda text: self.dimension.parse(text, is_step=True),
            "count": _COUNT._one,
            "log": parse_truth,
        }
        read = _complete(_part(parsers[name], *parts[name], reading) for name in parts)
        given = dict(zip(parts, read, strict=True))
        start, stop, log = given["from"], given["to"], given.get("log", False)
        if log and "step" in given:
            raise InputError("a logarithmic range has no step; give 'count' in its place")
        count = (
            axes.count_steps(start, stop, given["step"]) if "step" in given else int(given["count"].amount)
        )
        _claim(count, reading)
        values = tuple(map(self._checked, axes.spaced(start, stop, count, log)))
        return values, {name: part if name == "log" else _json(part) for name, part in given.items()}

    def shape(self) -> dict[str, Any]:
        bounds = {"exclusiveMinimum" if self.positive else "minimum": self.low, "maximum": self.high}
        forms: list[dict[str, Any]] = [{"type": "string", "pattern": r"^\s*[-+−]?\.?[0-9]"}]
        if "" in self.dimension.spellings:
            forms.append({"type": "integer" if self.dimension is WHOLE else "number", **bounds})
        words = [{"const": self.word}] if self.word else []
        if not self.sweeps:
            return {"anyOf": forms + words}
        one = {"anyOf": forms}
        listed = {"type": "array", "items": one, "minItems": 1}
        axis = {
            "type": "object",
            "properties": {
                "from": one,
                "to": one,
                "step": {"type": ["number", "string"]},
                "count": {"type": "integer", "minimum": 2},
                "log": {"type": "boolean"},
                "values": listed,
            },
            "additionalProperties": False,
            "oneOf": [
                {"required": keys} for keys in (["from", "to", "step"], ["from", "to", "count"], ["values"])
            ],
        }
        return {"anyOf": [*words, one, listed | {"items": {"anyOf": [one, axis]}}, axis]}


_COUNT = Number(WHOLE, 2, limits.POINTS)


@dataclass(frozen=True)
class Steps(Field):
    """Successive pKa values. A bare list is the steps, so only a mapping is an axis."""

    step: Number

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        if not isinstance(node, Items):
            only = self.step.read(node, place, reading)
            return Setting(place, (only,) if only.value else None, only.written, {"0": only})
        if not 1 <= len(node.items) <= limits.PKA_STEPS or any(
            isinstance(item, Items) for item in node.items
        ):
            reading.problems.add(
                place,
                f"a list here holds 1 to {limits.PKA_STEPS} steps; to sweep one, write {{values: [...]}}",
            )
            return Setting(place)
        return _each(self.step, node, place, reading)

    def shape(self) -> dict[str, Any]:
        one, _, axis = self.step.shape()["anyOf"]
        steps = {
            "type": "array",
            "items": {"anyOf": [one, axis]},
            "minItems": 1,
            "maxItems": limits.PKA_STEPS,
        }
        return {"anyOf": [one, axis, steps]}


@dataclass(frozen=True)
class Coordinates(Field):
    """[x, y, z]. Each may be an axis, written as a mapping."""

    number: Number

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        if not isinstance(node, Items) or len(node.items) != 3:
            reading.problems.add(place, "takes three coordinates; write it like [5 nm, 5 nm, 8 nm]")
            return Setting(place)
        return _each(self.number, node, place, reading)

    def shape(self) -> dict[str, Any]:
        return {"type": "array", "items": self.number.shape(), "minItems": 3, "maxItems": 3}


@dataclass(frozen=True)
class ByCharge(Field):
    """One number for all states, or a mapping from charges to numbers. Each number may be an axis."""

    number: Number

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        if not isinstance(node, Pairs) or not any(
            _CHARGE.fullmatch(key.translate(DASHES)) for key, _ in node.pairs
        ):
            return self.number.read(node, place, reading)
        found = {}
        for name, child, here in distinct_pairs(node, place, reading.problems, _plain_charge):
            if _CHARGE.fullmatch(name):
                found[name] = self.number.read(child, here, reading)
            else:
                reading.problems.add(here, "is not a charge; write it like {0: 1, -1: 0}")
        return Setting(place, found, {name: child.written for name, child in found.items()}, found)

    def shape(self) -> dict[str, Any]:
        one = self.number.shape()
        by_charge = {
            "type": "object",
            "propertyNames": {"pattern": f"^{_CHARGE.pattern}$"},
            "additionalProperties": one,
        }
        return {"anyOf": [one, by_charge]}


def _plain_charge(text: str) -> str:
    return str(int(text.translate(DASHES))) if _CHARGE.fullmatch(text.translate(DASHES)) else text


def _part(parse: Callable[[str], T], node: Node, place: Place, reading: Reading) -> T | None:
    try:
        if isinstance(node, Scalar):
            return parse(node.text)
        raise InputError("found a list or mapping within an axis; give single values")
    except InputError as error:
        reading.problems.add(place, str(error))
        return None


def _complete(parts: Iterable[T | None]) -> tuple[T, ...]:
    every = list(parts)
    valid = tuple(part for part in every if part is not None)
    if len(valid) < len(every):
        raise _Reported
    return valid


def _claim(count: int, reading: Reading) -> None:
    """Count an axis towards the limit on points, before its values are made."""
    if reading.points > limits.POINTS:
        raise _Reported
    reading.points *= count
    if reading.points > limits.POINTS:
        raise InputError(
            f"with this axis the sweep has {reading.points:,} points, and the limit is {limits.POINTS:,}; "
            "take fewer values, or split the sweep"
        )


def _each(number: Number, node: Items, place: Place, reading: Reading) -> Setting:
    """A list in which each item is a number or an axis of its own."""
    found = {
        str(index): number.read(item, place.child(index, item.line), reading)
        for index, item in enumerate(node.items)
    }
    value = tuple(found.values()) if all(one.value for one in found.values()) else None
    return Setting(place, value, [one.written for one in found.values()], found)


def _identity(value: Quantity) -> tuple[str, str]:
    return axes.identity(value.amount), value.unit


def _refuse_repeats(values: tuple[Quantity, ...]) -> None:
    seen = set()
    for value in values:
        if (key := _identity(value)) in seen:
            raise InputError(f"{value} is on this axis twice; give each value once")
        seen.add(key)


def _json(value: Quantity) -> str | float:
    if value.unit:
        return str(value)
    return int(value.amount) if value.amount.denominator == 1 else float(value.amount)
