"""Beads and bonds from a LAMMPS data file, as the manual of `read_data` describes it."""

import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from grxmpi.errors import InputError
from grxmpi.sweep.files.graph import BeadGraph, Vector, check_count, unwrapped
from grxmpi.sweep.files.opening import split_lines, unpacked
from grxmpi.sweep.syntax.problems import clip


class Style(NamedTuple):
    """The columns of an atom's line, counted from 0."""

    of_type: int
    x: int
    width: int
    """Without the three image flags that may follow. 0 if it varies."""


STYLES = {
    name: Style(*columns)
    for names, columns in {
        "full amoeba": (2, 4, 7), "molecular bond angle": (2, 3, 6), "atomic": (1, 2, 5),
        "charge dpd mdpd": (1, 3, 6), "body ellipsoid peri sphere edpd rheo": (1, 4, 7),
        "bpm/sphere line tri": (2, 5, 8), "dipole": (1, 3, 9), "dielectric": (1, 3, 14),
        "electron sph rheo/thermal template": (1, 5, 8), "smd": (1, 10, 13), "spin": (1, 2, 9),
        "hybrid tdpd": (1, 2, 0), "wavepacket": (1, 8, 11),
    }.items()
    for name in names.split()
}  # fmt: skip
WITH_MOLECULE = {"dielectric": Style(2, 4, 15)}
"""Where versions of LAMMPS differ in a style, its form with a column for the molecule."""
USUAL = "molecular", "full", "atomic"
"""The styles that a file may have without naming one. Their widths tell them apart."""
LARGEST = 1e50
"""A larger number is a fault in the file, and the square of a length from it would overflow."""
TILTS, EDGES = ["xy", "xz", "yz"], ["avec", "bvec", "cvec"]


class Row(NamedTuple):
    where: str
    words: list[str]
    comment: str

    def number(self, column: int) -> float:
        if column < len(self.words) and _is_number(self.words[column]):
            return float(self.words[column])
        raise InputError(f"{self.where}: column {column + 1} is missing or not a number; mend this line")


def _is_number(word: str) -> bool:
    try:
        return abs(float(word)) < LARGEST
    except ValueError:
        return False


def _rows(path: Path) -> Iterator[tuple[int, Row]]:
    for number, line in enumerate(split_lines(path, unpacked(path))[1:], 2):  # the first line is a title
        text, _, comment = line.partition("#")
        if words := text.split():
            yield number, Row(f"{path}:{number}", words, comment.strip())


def _sections(path: Path) -> tuple[list[Row], dict[str, list[Row]], str]:
    """The header, each section's rows, and the comment after `Atoms`."""
    header, sections, first_rows = list[Row](), dict[str, list[Row]](), dict[str, Row]()
    rows, name, style, skipped = header, "", "", 0
    for number, row in _rows(path):
        if number == skipped and (sections[name] or row.words not in (["Atoms"], ["Bonds"])):
            first_rows[name] = row
        elif row.words[0][0].isalpha() and not any(map(_is_number, row.words[1:])):
            name, skipped = " ".join(row.words), number + 1
            rows, style = sections.setdefault(name, []), row.comment if name == "Atoms" else style
        else:
            rows.append(row)
            if rows is header and row.words[1:] == ["atoms"]:
                check_count(row.where, row.number(0))
    # LAMMPS skips the line after a section's name. A row there counts if the section is short without it.
    counts = {" ".join(row.words[1:]): row for row in header if _is_number(row.words[0])}
    for name, what in (
        ("Atoms", "atoms"),
        ("Bonds", "bonds"),
        ("Masses", "atom types"),
        ("Atom Type Labels", "atom types"),
    ):
        expected, rows = counts[what].number(0) if what in counts else math.inf, sections.get(name, [])
        if name in first_rows and len(rows) < expected and any(map(_is_number, first_rows[name].words[:2])):
            rows.insert(0, first_rows[name])
        if what == name.lower() and what in counts and len(rows) != expected and sections.get("Atoms"):
            raise InputError(f"{counts[what].where}: {len(rows):,} {what} follow; save the whole file again")
    return header, sections, style


def read_lammps(path: Path, types: Mapping[str, str]) -> BeadGraph:
    """`types` has species that the sweep gives to the file's types, by their numbers or labels."""
    header, sections, comment = _sections(path)
    if not sections.get("Atoms"):
        raise InputError(f"{path} has no section 'Atoms'; give a LAMMPS data file, or a GSD file named *.gsd")
    check_count(str(path), len(sections["Atoms"]))
    atoms = sorted(sections["Atoms"], key=lambda row: row.number(0))
    index = {row.number(0): i for i, row in enumerate(atoms)}
    if twice := next((row for i, row in enumerate(atoms) if index[row.number(0)] != i), None):
        raise InputError(f"{twice.where}: another atom has this number; give each its own")
    style, cell = _style(atoms, comment, bool(sections.get("Bonds"))), _cell(header)
    places = [[row.number(style.x + axis) for axis in range(3)] for row in atoms]
    images = [
        [row.number(style.width + i) for i in range(3)] for row in atoms if 0 < style.width < len(row.words)
    ]
    names = _names(path, sections, types, {row.words[style.of_type]: row.where for row in reversed(atoms)})
    bonds = [_bond(row, index) for row in sections.get("Bonds", ())]
    places = unwrapped(places, images, cell) if len(images) == len(places) else places
    return BeadGraph([names[row.words[style.of_type]] for row in atoms], bonds, places, cell)


def _style(atoms: list[Row], comment: str, has_bonds: bool) -> Style:
    def fits(style: Style, row: Row) -> bool:
        flags, of_type = row.words[style.width :], "".join(row.words[style.of_type :][:1])
        if _is_number(of_type) and not (of_type.isdigit() and float(of_type)):  # types count from 1
            return False
        if not style.width:
            return len(row.words) >= style.x + 3
        return len(row.words) in (style.width, style.width + 3) and all(
            _is_number(one) and float(one).is_integer() for one in flags
        )

    name = "".join(comment.split()[:1]).removesuffix("/kk").removesuffix("/omp")
    if name in WITH_MOLECULE and all(fits(WITH_MOLECULE[name], row) for row in atoms):
        return WITH_MOLECULE[name]
    if name in STYLES:
        if odd := next((row for row in atoms if not fits(STYLES[name], row)), None):
            raise InputError(
                f"{odd.where}: these {len(odd.words)} columns do not fit the atom style '{name}'; mend this "
                "line, or the comment after 'Atoms'"
            )
        return STYLES[name]
    for style in (STYLES[one] for one in USUAL if one != "atomic" or not has_bonds):
        if all(fits(style, row) for row in atoms):
            return style
    raise InputError(f"{atoms[0].where}: unknown atom style; name it after 'Atoms', as in 'Atoms # full'")


def _names(
    path: Path, sections: dict[str, list[Row]], types: Mapping[str, str], used: dict[str, str]
) -> dict[str, str]:
    """The species of each type that the atoms use, which is a number or a label. `used` says where."""
    labels = {row.words[0]: row.words[-1] for row in sections.get("Atom Type Labels", ())}
    numbers = {label: number for number, label in labels.items()}
    own = {row.words[0]: row.comment.split()[0] for row in sections.get("Masses", ()) if row.comment} | labels
    if strangers := types.keys() - {
        *used,
        *own,
        *own.values(),
        *(row.words[0] for row in sections.get("Masses", ())),
    }:
        raise InputError(f"{path} has no type {clip(min(strangers))}; under 'types', use {_few(used)}")
    names = {}
    for one in used:
        label = own.get(one) if one.isdigit() else one
        names[one] = (
            types.get(one) or types.get(label or "") or types.get(numbers.get(one, "")) or label or ""
        )
    if unnamed := {one for one in used if not names[one]}:
        first = min(unnamed, key=lambda one: (len(one), one))
        others = f", nor has {_few(unnamed - {first})}" * (len(unnamed) > 1)
        raise InputError(
            f"{used[first]}: the type {clip(first)} has no name{others}; give each a species like structure: "
            f"{{file: {clip(path.name)}, types: {{{clip(first)}: A}}}}, or under 'Atom Type Labels'"
        )
    return names


def _few(types: Collection[str]) -> str:
    ordered = sorted(types, key=lambda one: (len(one), one))
    return ", ".join(map(clip, ordered[:8])) + ", …" * (len(ordered) > 8)


def _bond(row: Row, index: dict[float, int]) -> tuple[int, int]:
    a, b = row.number(2), row.number(3)
    if a == b or a not in index or b not in index:
        raise InputError(f"{row.where}: this bond does not join two of the atoms; mend it")
    return index[a], index[b]


def _cell(header: list[Row]) -> list[Vector]:
    cell = [[0.0] * 3 for _ in range(3)]
    for row in header:
        if row.words[2:] in (["xlo", "xhi"], ["ylo", "yhi"], ["zlo", "zhi"]):
            axis = "xyz".index(row.words[2][0])
            cell[axis][axis] = row.number(1) - row.number(0)
        elif row.words[3:] == TILTS:
            cell[1][0], cell[2][0], cell[2][1] = map(row.number, range(3))
        elif len(row.words) == 4 and row.words[3] in EDGES:
            cell[EDGES.index(row.words[3])] = list(map(row.number, range(3)))
    return cell
