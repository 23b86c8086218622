"""Collects what is wrong with a sweep file, so that the user hears all of it at once."""

import difflib
from collections.abc import Iterable
from typing import NamedTuple

from grxmpi.errors import InputError
from grxmpi.sweep import limits

OVERRIDE = 0
"""The line of whatever came from `--set`."""


class Place(NamedTuple):
    line: int
    key: str = ""

    def child(self, name: str | int, line: int | None = None) -> "Place":
        return Place(self.line if line is None else line, f"{self.key}.{name}" if self.key else str(name))


class Problems:
    def __init__(self, file: str, lenient: bool = False) -> None:
        self.file, self.lenient = file, lenient
        self.unused: dict[Place, str] = {}
        """If `lenient`: the keys that have no use here, and may have one at another value of an axis."""
        self._found: dict[tuple[Place, str], str] = {}

    def add(self, place: Place, message: str, kind: str | None = None) -> None:
        """Note a problem. Of those with the same place and `kind`, only the first is kept."""
        self._found.setdefault((place, kind or message), message)
        if len(self._found) >= limits.PROBLEMS:
            raise InputError(f"{self._report()}\n{self.file}: stopped after {limits.PROBLEMS} errors")

    def add_unused(self, place: Place, message: str) -> None:
        """Note a key that the values of other keys leave without a use."""
        if self.lenient:
            self.unused.setdefault(place, message)
        else:
            self.add(place, message)

    def fatal(self, place: Place, message: str) -> InputError:
        """The error to raise for a problem after which nothing more can be read."""
        self._found[place, message] = message
        return InputError(self._report())

    def raise_if_any(self) -> None:
        if self._found:
            raise InputError(self._report())

    def _report(self) -> str:
        lines = []
        for (place, _), message in sorted(self._found.items(), key=lambda item: item[0][0].line):
            source = "--set" if place.line == OVERRIDE else f"{self.file}:{place.line}"
            line = ": ".join(part for part in (source, place.key, message) if part)
            lines.append("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line))
        return "\n".join(lines)


def clip(text: str) -> str:
    """The user's text, cut to a length that suits a message."""
    return text if len(text) <= 50 else text[:47] + "..."


def nearest(word: str, choices: Iterable[str], is_chemical: bool = False) -> str | None:
    """The one choice that `word` is a slip of the pen for. A word that only looks like one gets none."""
    word = clip(word).lower()
    ranks = {
        choice: rank for choice in choices if (rank := _slip(word, choice.lower(), is_chemical)) is not None
    }
    best = [choice for choice, rank in ranks.items() if rank == min(ranks.values())]
    return best[0] if len(best) == 1 else None


def _slip(word: str, choice: str, is_chemical: bool) -> int | None:
    """How far a slip `word` is for `choice`, or None if it may well mean something else.

    Another letter makes another short word (stop, step), and another chemical (nitrate, citrate).
    """
    if word in (choice, choice.rstrip("+-")) or word.replace("ph", "f") == choice:
        return 0
    if len(word) == len(choice) >= 3 and not (is_chemical and len(word) < 5):
        swapped = (word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(len(word) - 1))
        if choice in swapped:
            return 1
    blocks = difflib.SequenceMatcher(None, word, choice, autojunk=False).get_opcodes()
    edits = [(b - a, d - c) for tag, a, b, c, d in blocks if tag != "equal"]
    size, replaces = sum(map(max, edits)), any(map(all, edits))
    if is_chemical:
        return 1 if size == 1 and not replaces and len(word) >= 6 else None
    if size == 1 and min(len(word), len(choice)) >= (6 if replaces else 3):
        return 1
    if size == 2 and len(choice) >= 8 and word[:2] == choice[:2]:
        return 2
    return 3 if len(word) >= 4 and (choice.startswith(word) or choice.endswith(f"/{word}")) else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for a word that is not among `choices`."""
    choices = list(choices)
    close = nearest(word, choices)
    return f"did you mean '{close}'?" if close else f"use one of: {', '.join(choices)}"


def unknown_species(name: str, defined: Iterable[str], common: Iterable[str] = ()) -> str:
    defined = list(defined)
    cure = "define it under 'species'"
    if close := nearest(name, defined, True) or nearest(name, common, True):
        cure = f"did you mean '{close}'? If not, {cure}"
    elif defined:
        cure += f", or use one of: {', '.join(defined)}"
    return f"unknown species '{clip(name)}'; {cure}"
