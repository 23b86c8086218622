"""A body's beads from a CSV file."""

import math
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from grxmpi.errors import InputError
from grxmpi.model.body import FARTHEST, Bead
from grxmpi.sweep import limits
from grxmpi.sweep.files.spreadsheet import Table, is_summary, read_table
from grxmpi.sweep.syntax.names import parse_name
from grxmpi.sweep.syntax.problems import clip

_LENGTH = re.compile(r"(x|y|z|diameter|radius)[ _/(\[]*(nm|a|å|angstrom)[)\]]?")
_CURE = "name the columns species, x_nm, y_nm, z_nm and optionally diameter_nm, or the same with _A"


class Contents(NamedTuple):
    """What a body's file held."""

    beads: list[Bead]
    notes: list[str]
    """What was kept, dropped and guessed."""
    warnings: list[str]
    """Those choices that may change the body's charge."""
    mass: float = 0.0
    """In g/mol, if it is known."""


def read_beads(path: Path, defined: Collection[str] = ()) -> Contents:
    """A species that the sweep has `defined` is a bead, even if it is called Total."""
    table = read_table(path, limits.BEADS)
    columns, unused = _columns(table)
    beads, last = [], max(table.rows)
    for line, cells in table.rows.items():
        named = cells[columns["species"][0]]
        labels = [named] * (named not in defined) + [cells[0]] * (line == last and cells[0] != named)
        if label := next(filter(is_summary, labels), ""):
            raise InputError(
                f"{path}:{line}: '{clip(label)}' marks a row that sums up the others, and is no bead; "
                "remove it"
            )
        if not named:
            raise InputError(
                f"{path}:{line}: names no species; give one in every row, and remove any other row"
            )
        try:
            species = parse_name(named)
        except InputError as error:
            raise InputError(f"{path}:{line}: {error}") from None
        lengths = {
            name: nm * table.number(line, column)
            for name, (column, nm) in columns.items()
            if nm and (cells[column] or name != "diameter")
        }
        if max(map(abs, lengths.values())) > FARTHEST or lengths.get("diameter", 1) < 1e-3:
            raise InputError(
                f"{path}:{line}: a length is out of range; keep within {FARTHEST:g} nm, and a diameter above "
                "0"
            )
        beads.append(Bead(species, (lengths["x"], lengths["y"], lengths["z"]), lengths.get("diameter", 0)))
    notes = [f"dropped the column(s) {', '.join(map(clip, unused))}"] * bool(unused)
    warning = (
        f"line {last} of {path.name} has the sums of the coordinates above it, and is read as a bead of "
        f"{beads[-1].species}; if it is a row of totals, remove it"
    )
    return Contents(beads, [f"kept {len(beads):,} bead(s)", *notes], [warning] * _ends_in_sums(beads))


def _ends_in_sums(beads: list[Bead]) -> bool:
    """Whether the last bead is alone of its species, and lies at the others' sum. The origin is a centre."""
    *others, last = beads
    sums = map(math.fsum, zip(*(bead.place for bead in others), strict=True))
    return (
        len(others) > 1
        and any(last.place)
        and all(bead.species != last.species for bead in others)
        and all(math.isclose(a, b, rel_tol=1e-3, abs_tol=1e-3) for a, b in zip(sums, last.place, strict=True))
    )


def _columns(table: Table) -> tuple[dict[str, tuple[int, float]], list[str]]:
    """Each known column's index and the nm in its unit; and the other columns' names."""
    columns, unused = {}, []
    for index, heading in enumerate(table.names):
        name, nm = heading.lower(), 0.0
        if found := _LENGTH.fullmatch(name):
            name, nm = found[1], 1.0 if found[2] == "nm" else 0.1
            name, nm = ("diameter", 2 * nm) if name == "radius" else (name, nm)
        elif re.match("charge|pka|q$", name):
            raise InputError(
                f"{table.path} has a column '{clip(heading)}'; remove it, and give that under 'species'"
            )
        elif re.match(r"(x|y|z|d|r|diameter|radius)($|[ _/(\[])", name):
            raise InputError(f"{table.path}: the column '{clip(heading)}' has no unit that fits; {_CURE}")
        elif name != "species":
            unused += [heading] * bool(heading)
            continue
        if name in columns:
            raise InputError(f"{table.path} has two columns for {name}; keep one")
        columns[name] = index, nm
    if missing := [name for name in ("species", "x", "y", "z") if name not in columns]:
        raise InputError(f"{table.path} has no column for {', '.join(missing)}; {_CURE}")
    return columns, unused
