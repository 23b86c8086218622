"""Short names for axes and points."""

import hashlib
import re
from collections.abc import Iterable

from grxmpi.model.cell import CUBE, Cell
from grxmpi.model.point import Axis, Sweep

LONGEST_TEXT, LONGEST_NAME = 30, 200


def short_key(axis: Axis) -> str:
    return bare_key(axis.key)


def bare_key(key: str) -> str:
    return key.removeprefix("reservoir.").removeprefix("system.")


def short_texts(key: str, values: Iterable[str], longest: int = LONGEST_TEXT) -> dict[str, str]:
    """A label for each text on the axis `key`, of at most `longest` characters. No two are alike.

    A text that is cut ends in its mutations from the axis's first peptide, or else in its place on the axis.
    """
    texts, labels = list(dict.fromkeys(values)), {}
    for place, text in enumerate(texts, 1):
        mutations = _mutations(texts[0], text) if key.endswith(".peptide") else ""
        ending = f"… {mutations}" if 0 < len(mutations) <= longest * 2 // 3 else f"… ({place})"
        labels[text] = text if len(text) <= longest else text[: longest - len(ending)] + ending
    return labels


def _mutations(original: str, mutant: str) -> str:
    """Such as `E46K A53T`. Nothing for peptides of different lengths."""
    before, after = ("".join(text.split()).upper() for text in (original, mutant))
    pairs = zip(before, after, strict=True) if len(before) == len(after) else ()
    return " ".join(f"{old}{number}{new}" for number, (old, new) in enumerate(pairs, 1) if old != new)


def shown_values(axis: Axis, digits: int = 6) -> list[str]:
    """The axis's value at each point, as a table shows it."""
    shown = [axis.shown(index, digits) for index in range(len(axis.values))]
    return shown if axis.units else list(map(short_texts(axis.key, shown).__getitem__, shown))


def box_size(cell: Cell, sigma_nm: float, digits: int = 4) -> str:
    """Such as `30 nm` for a cube, or `10 × 10 × 60 nm`."""
    edges = [cell.edge] if cell.aspect == CUBE else cell.edges
    return " × ".join(f"{edge * sigma_nm:.{digits}g}" for edge in edges) + " nm"


def typed_box(cell: Cell, sigma_nm: float) -> str:
    """A value for `system.box`, such as `30 nm` or `{x: 10 nm, y: 10 nm, z: 60 nm}`."""
    if cell.aspect == CUBE:
        return box_size(cell, sigma_nm, 3)
    edges = (f"{axis}: {edge * sigma_nm:.3g} nm" for axis, edge in zip("xyz", cell.edges, strict=True))
    return f"{{{', '.join(edges)}}}"


def at_points(first: str, count: int) -> str:
    """Where a warning holds, from the label of the first point that has it and the number of them."""
    return f" (at {first}{f' and {count - 1} more point(s)' * (count > 1)})"


def label(sweep: Sweep, index: int) -> str:
    """A point's label, such as `pH=4, salt=0.01`. No two points of a sweep share one."""
    return ", ".join(f"{short_key(axis)}={shown_values(axis, 12)[index]}" for axis in sweep.axes)


def file_name(sweep: Sweep, index: int) -> str:
    """The label as any file system and shell take it, such as `pH=4_polymers.0.sequence=Ax20.5f0c29ab`.

    It depends on the point's own values alone, so it stays when an axis gains values or changes its order.
    """
    name = "_".join(f"{short_key(axis)}={_spelled(axis, index)}" for axis in sweep.axes)
    return name if len(name) <= LONGEST_NAME else f"point-{_digest(name)}"


def _spelled(axis: Axis, index: int) -> str:
    """A text that has to be cut or spelled otherwise ends in a digest of the whole."""
    shown = axis.shown(index, 12)
    short = re.sub("[^A-Za-z0-9+-]", "", shown.replace("*", "x"))[:LONGEST_TEXT]
    return shown if axis.units or short == shown else f"{short}.{_digest(shown)[:8]}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
