"""The stable words by which programs learn what is in doubt about a finished point."""

from collections.abc import Iterable
from typing import NamedTuple

NOT_CONVERGED = "not-converged"
UNSAMPLED = "unsampled"
TWO_STATES = "two-states"
UNVERIFIED = "unverified"
FEW_IONS = "few-ions"
PH_SHIFT = "pH-shift"
MISSED_TARGET = "missed-target"
LOOSE_CALIBRATION = "loose-calibration"
LEAST_BOX = "least-box"
DISSOLVED = "dissolved"
EMPTY_PROFILE = "empty-profile"
SLOW_PROFILE = "slow-profile"
UNMIXED = "unmixed"
LITTLE_SALT = "little-salt"
FEW_CHAINS = "few-chains"
NOT_BULK = "not-bulk"
BRUSH_REACH = "brush-reach"
THIN_SLAB = "thin-slab"
NO_SLAB = "no-slab"

_OLD_MESSAGES = {
    "Not converged": NOT_CONVERGED,
    "entered or left the": UNSAMPLED,
    "too dilute for mu-tuning": UNVERIFIED,
    "The reservoir misses its": MISSED_TARGET,
    "The calibration alone": LOOSE_CALIBRATION,
    "The box has shrunk": LEAST_BOX,
    "No stable dense phase": DISSOLVED,
    "A profile was asked for": EMPTY_PROFILE,
}
"""A phrase of each warning that was written to files without a `flags` dataset."""


class Note(NamedTuple):
    """One warning about a point."""

    flags: tuple[str, ...]
    text: str


def joined(notes: Iterable[Note]) -> str:
    return ",".join(sorted({flag for note in notes for flag in note.flags}))


def has(flags: str, word: str) -> bool:
    return word in flags.split(",")


def of_old_message(message: str) -> str:
    return ",".join(sorted(flag for phrase, flag in _OLD_MESSAGES.items() if phrase in message))
