"""Short names for axes and points."""

import re
from collections.abc import Callable

from grxmpi.model.point import Axis, Sweep

LONGEST_TEXT = 30


def short_key(axis: Axis) -> str:
    return axis.key.removeprefix("reservoir.").removeprefix("system.")


def label(sweep: Sweep, index: int) -> str:
    """A point's label, such as `pH=4, salt=0.01`. No two points of a sweep share one."""
    return ", ".join(f"{short_key(axis)}={_value(axis, index, str)}" for axis in sweep.axes)


def file_name(sweep: Sweep, index: int) -> str:
    """The label as any file system and shell take it, such as `pH=4_polymers.0.sequence=Ax20.2`."""

    def plain(text: str) -> str:
        return re.sub("[^A-Za-z0-9+-]", "", text.replace("*", "x"))

    return "_".join(f"{short_key(axis)}={_value(axis, index, plain)}" for axis in sweep.axes)


def _value(axis: Axis, index: int, spell: Callable[[str], str]) -> str:
    """A text that has to be cut or spelled otherwise ends in its place on the axis, from 1."""
    shown = axis.shown(index, 12)
    if axis.units or (short := spell(shown)[:LONGEST_TEXT]) == shown:
        return shown
    return f"{short}.{list(dict.fromkeys(axis.values)).index(shown) + 1}"
