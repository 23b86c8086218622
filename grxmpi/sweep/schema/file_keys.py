"""The keys that say how a named file is read, and how it was."""

import re

from grxmpi.errors import InputError
from grxmpi.sweep.fields.sections import ByName
from grxmpi.sweep.fields.setting import Field
from grxmpi.sweep.fields.text_fields import Text
from grxmpi.sweep.syntax.names import parse_name

FILLED_IN = "It is filled in from the file."
RULES = "2"
"""The version of the rules by which structure files are read. Raise it when a file would give other beads."""
_TYPE = r"[^\s#]{1,64}"


def _parse_type(text: str) -> str:
    if not re.fullmatch(_TYPE, text):
        raise InputError("is no type of the file; give its number, or its label without blanks")
    return text


HOW_READ: dict[str, Field] = {
    "read_as": Text(str, "text", help="the keys with which the file was read", more=FILLED_IN),
    "rules": Text(str, "text", help="the version of the rules by which it was read", more=FILLED_IN),
}
TYPES = ByName(
    Text(
        parse_name,
        "a [name](sweep-file.md#species-and-names)",
        help="the species of the file's type X, as in {1: A, 2: N}",
        more="It replaces any name that the file gives.",
    ),
    1000,
    "the file's types",
    _parse_type,
    _TYPE,
)
