"""Sequences of beads: `B*50`, `(A N N)*20`, `A*25 B*25`."""

import re

from grxmpi.errors import InputError
from grxmpi.sweep import limits
from grxmpi.sweep.syntax.names import PATTERN, plain
from grxmpi.sweep.syntax.problems import clip

_TOKEN = re.compile(r"[()]|[*×]\s*[^\s()*×]*|[^\s()*×]+")
_CURE = "write it like B*50, (A N N)*20 or A*25 B*25"
_TOO_LONG = f"a sequence may have at most {limits.SEQUENCE_LENGTH:,} beads; shorten it"


def parse_sequence(text: str) -> tuple[str, ...]:
    """The species of each bead. The length is checked before each repeat is written out."""
    beads: list[str] = []
    opened: list[int] = []
    unit: int | None = None  # where the bead or group that a `*` would repeat begins
    for match in _TOKEN.finditer(plain(text)):
        token = match[0]
        if token == "(":
            opened.append(len(beads))
            unit = None
            if len(opened) > limits.NESTING:
                raise InputError(f"parentheses are nested more than {limits.NESTING} deep; {_CURE}")
        elif token == ")":
            if not opened:
                raise InputError(f"a ')' has no '('; {_CURE}")
            unit = opened.pop()
            if unit == len(beads):
                raise InputError(f"a pair of parentheses is empty; {_CURE}")
        elif token[0] in "*×":
            if unit is None:
                raise InputError(f"'{clip(token)}' must follow a species or a ')'; {_CURE}")
            times = _times(token)
            if unit + (len(beads) - unit) * times > limits.SEQUENCE_LENGTH:
                raise InputError(_TOO_LONG)
            beads[unit:] *= times
            unit = None
        elif len(token) <= limits.NAME_LENGTH and re.fullmatch(PATTERN, token):
            if len(beads) == limits.SEQUENCE_LENGTH:
                raise InputError(_TOO_LONG)
            unit = len(beads)
            beads.append(token)
        else:
            raise InputError(f"'{clip(token)}' is not the name of a species; {_CURE}")
    if opened:
        raise InputError(f"a '(' is never closed; {_CURE}")
    if not beads:
        raise InputError(f"the sequence is empty; {_CURE}")
    return tuple(beads)


def _times(token: str) -> int:
    digits = token[1:].strip().lstrip("0")
    if digits.startswith(("[", "{")):
        raise InputError("a sequence has one length; to sweep it, list whole sequences like [A*10, A*25]")
    if not re.fullmatch("[0-9]+", digits):
        raise InputError(f"'{clip(token)}' does not repeat a whole number of times, 1 or more; {_CURE}")
    if len(digits) > 9:
        raise InputError(_TOO_LONG)
    return int(digits)
