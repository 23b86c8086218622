"""Fields that hold a keyword or a piece of text."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from grxmpi.errors import InputError
from grxmpi.sweep.fields.setting import Field, Reading, Setting
from grxmpi.sweep.syntax.document import Node, Scalar
from grxmpi.sweep.syntax.problems import Place, clip, suggest
from grxmpi.sweep.syntax.units import DASHES


@dataclass(frozen=True, kw_only=True)
class Textual(Field):
    sweeps: bool = False
    """Whether it may be an axis. `text_axes.py` then gives it one value at a time."""

    def schema(self) -> dict[str, Any]:
        one = self.shape()
        listed = {"type": "array", "items": one, "minItems": 1}
        mapping = {"type": "object", "properties": {"values": listed}, "additionalProperties": False}
        return {key: value for key, value in super().schema().items() if key not in one} | (
            {"anyOf": [one, listed, mapping]} if self.sweeps else one
        )


@dataclass(frozen=True)
class Keyword(Textual):
    choices: tuple[str, ...]

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        if not isinstance(node, Scalar):
            cure = f"use one of: {', '.join(self.choices)}"
            reading.problems.add(place, f"takes one word and cannot be an axis; {cure}")
            return Setting(place)
        word = clip(node.text).lower().translate(DASHES).replace("_", "-").replace("ü", "u")
        if choice := next((choice for choice in self.choices if choice.lower() == word), None):
            return Setting(place, choice, choice)
        reading.problems.add(place, f"unknown keyword '{clip(node.text)}'; {suggest(word, self.choices)}")
        return Setting(place)

    def shape(self) -> dict[str, Any]:
        return {"enum": list(self.choices)}


@dataclass(frozen=True)
class Text(Textual):
    parse: Callable[[str], Any]
    """Turns the text into the value, or raises InputError."""
    takes: str = ""
    """What the field takes, in the manual's words."""

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        try:
            if isinstance(node, Scalar):
                return Setting(place, self.parse(node.text), node.text)
            raise InputError("takes one piece of text and cannot be an axis; remove the brackets")
        except InputError as error:
            reading.problems.add(place, str(error))
            return Setting(place)

    def shape(self) -> dict[str, Any]:
        return {"type": "string"}


@dataclass(frozen=True)
class Switch(Textual):
    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        setting = Text(parse_truth).read(node, place, reading)
        return Setting(place, setting.value, setting.value)

    def shape(self) -> dict[str, Any]:
        return {"type": "boolean"}


def parse_truth(text: str) -> bool:
    if text.lower() not in ("true", "yes", "on", "false", "no", "off"):
        raise InputError(f"'{clip(text)}' is neither true nor false; write one of them")
    return text.lower() in ("true", "yes", "on")
