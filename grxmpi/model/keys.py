"""Declares a key of the sweep file on the frozen field that it fills.

Validation, axes, `--set`, the JSON schema and the manual's table all follow from that one declaration.
"""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Any, Literal

ValueType = Literal[
    "number", "whole", "share", "stiffness", "length", "metric length", "temperature", "energy", "angle",
    "switch", "pair", "text", "keyword", "name", "sequence", "peptide", "duration", "time limit",
]  # fmt: skip
"""What a key takes. A `length` arrives in σ, a `metric length` in nm, an `energy` in kT, an `angle` in
radians, a `sequence` as a tuple of species'
names, and a `duration` or a `time limit` in seconds."""


@dataclass(frozen=True)
class Key:
    measure: ValueType
    help: str
    """A phrase without a capital or a full stop, for messages, editors and the manual."""
    low: float = 0
    high: float = 0
    """The range of a number."""
    positive: bool = False
    """Whether zero is refused though it is `low`."""
    choices: tuple[str, ...] = ()
    """The values that a keyword may take."""
    default: str | None = None
    """As a user would write it. Without one, the key is required unless it is `optional`."""
    optional: bool = False
    spelled: str = ""
    """The key's name in the file, if that is not the field's."""
    sweeps: bool = True
    """Whether it may be an axis."""
    word: str | None = None
    """A keyword that may stand in place of the number. It leaves the field None."""
    more: str = ""
    """Further sentences for the manual, in Markdown."""


def key(value: Any, measure: ValueType, help: str, *limits: float, **options: Any) -> Any:
    """A dataclass field with the default `value`, or with none if that is `...`. `options` are of `Key`."""
    if value is not ... and value is not None and "default" not in options:
        written = value if isinstance(value, str) else f"{value:.12g}"
        options["default"] = written + {"length": " sigma", "metric length": " nm", "temperature": " K"}.get(
            measure, ""
        )
    low, high = limits or (0, 0)
    metadata = {"key": Key(measure, help, low, high, optional=value is None, **options)}
    return dataclasses.field(default=dataclasses.MISSING if value is ... else value, metadata=metadata)


@functools.cache
def keys_of(cls: Any) -> dict[str, Key]:
    """The keys that a dataclass declares, by the names of their fields."""
    return {field.name: field.metadata["key"] for field in dataclasses.fields(cls) if "key" in field.metadata}
