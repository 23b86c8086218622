"""The fields for the keys that the frozen model declares."""

from typing import Any

from grxmpi.model.keys import Key, keys_of
from grxmpi.sweep.fields.numeric import Number
from grxmpi.sweep.fields.setting import Field
from grxmpi.sweep.fields.text_fields import Keyword, Switch, Text
from grxmpi.sweep.syntax import units
from grxmpi.sweep.syntax.names import parse_name, parse_pair
from grxmpi.sweep.syntax.residue_codes import parse_peptide
from grxmpi.sweep.syntax.sequence import parse_sequence

DIMENSIONS = {
    "number": units.NUMBER,
    "whole": units.WHOLE,
    "share": units.SHARE,
    "stiffness": units.STIFFNESS,
    "length": units.LENGTH,
    "metric length": units.METRIC_LENGTH,
    "temperature": units.TEMPERATURE,
    "energy": units.ENERGY,
    "angle": units.ANGLE,
}
TEXTS: dict[str, tuple[Any, str]] = {
    "name": (parse_name, "a [name](sweep-file.md#species-and-names)"),
    "text": (str, "text"),
    "pair": (parse_pair, "two species or states"),
    "sequence": (parse_sequence, "a [sequence](sweep-file.md#sequences)"),
    "peptide": (parse_peptide, "a [peptide](sweep-file.md#peptides)"),
    "duration": (units.parse_duration, "a duration"),
    "time limit": (
        lambda text: None if text.lower() == "none" else units.parse_duration(text),
        "a duration, or `none`",
    ),
}


def field_of(key: Key, sweeps: bool = True) -> Field:
    """`sweeps` says whether a number may be an axis here."""
    required = key.default is None and not key.optional
    common: dict[str, Any] = {
        "help": key.help,
        "more": key.more,
        "default": key.default,
        "required": required,
    }
    if key.measure == "keyword":
        return Keyword(key.choices, sweeps=key.sweeps, **common)
    if key.measure == "switch":
        return Switch(sweeps=key.sweeps, **common)
    if key.measure in TEXTS:
        return Text(
            *TEXTS[key.measure], sweeps=key.sweeps and key.measure in ("sequence", "peptide"), **common
        )
    dimension = DIMENSIONS[key.measure]
    return Number(dimension, key.low, key.high, key.positive, sweeps and key.sweeps, word=key.word, **common)


def declared(cls: Any, sweeps: bool = True) -> dict[str, Field]:
    """The fields for the keys of a frozen dataclass, by their names in the sweep file."""
    return {key.spelled or name: field_of(key, sweeps) for name, key in keys_of(cls).items()}
