"""A table of text and numbers, as a spreadsheet or a script saves it."""

import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

from grxmpi.errors import InputError
from grxmpi.sweep.files.opening import lines_of
from grxmpi.sweep.syntax.problems import clip
from grxmpi.sweep.syntax.units import DASHES

MOST_ROWS, MOST_COLUMNS = 200_000, 200
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b")) | {0xA0: " ", 0x202F: " "}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_QUOTED = re.compile('"[^"]*"')
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


class Table(NamedTuple):
    path: Path
    names: list[str]
    """The heading of each column."""
    rows: dict[int, list[str]]
    """By its line in the file, each row with a cell for each column."""
    separator: str

    def number(self, line: int, column: int, suffix: str = "") -> float:
        """A cell's value. A comma is a decimal comma, unless it could separate thousands."""
        text = self.rows[line][column].translate(DASHES).removeprefix("'").removesuffix(suffix).strip()
        where = f"{self.path}:{line}: '{clip(text)}' under '{clip(self.names[column])}'"
        if _THOUSANDS.fullmatch(text) and self.separator != ";" and not self._has_decimal_commas():
            raise InputError(
                f"{where} is ambiguous; write decimals with a point, and thousands without a comma"
            )
        if not _NUMBER.fullmatch(text := text.replace(",", ".")) or not math.isfinite(float(text)):
            raise InputError(f"{where} is not a number; mend it")
        return float(text)

    def _has_decimal_commas(self) -> bool:
        cells = (cell for row in self.rows.values() for cell in row)
        return any(re.fullmatch("-?[0-9]+,[0-9]+", cell) and not _THOUSANDS.fullmatch(cell) for cell in cells)


def _separator(line: str) -> str:
    return next((one for one in "\t;," if one in _QUOTED.sub("", line)), " ")


def read_table(path: Path) -> Table:
    """The first line that is no comment or title has the headings.

    Commas, semicolons, tabs or spaces separate.
    """
    lines = {
        number: line.translate(_INVISIBLE)
        for number, line in enumerate(lines_of(path), 1)
        if line.translate(_INVISIBLE).strip(' \t,;"')
        and not re.match(r'\s*"?(#|```|sep=.)', line.lstrip("\ufeff"))
    }
    if not 1 < len(lines) <= MOST_ROWS:
        raise InputError(f"{path} has {len(lines):,} line(s); give headings and 1 to {MOST_ROWS - 1:,} rows")
    in_rows = _separator(lines[max(lines)])
    for number in list(lines)[:-2] if in_rows != " " else ():
        if sum(bool(cell.strip()) for cell in _QUOTED.sub("x", lines[number]).split(in_rows)) > 1:
            break
        del lines[number]  # a title fills one cell
    separator, rows = _separator(lines[min(lines)]), {}
    for number, line in lines.items():
        try:
            cells = next(
                csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True, strict=False)
            )
        except csv.Error as error:
            raise InputError(f"{path}:{number}: {error}; save it as CSV") from None
        rows[number] = [cell.strip() for cell in cells]
    names = rows.pop(next(iter(rows)))
    while names and not names[-1]:
        names.pop()
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{path} has {len(names):,} columns, and the limit is {MOST_COLUMNS}; remove some")
    for number, cells in rows.items():
        if any(cells[len(names) :]):
            raise InputError(
                f"{path}:{number}: has more cells than the {len(names)} headings; "
                "write decimals with a point, or separate the cells by semicolons"
            )
        rows[number] = (cells + [""] * len(names))[: len(names)]
    return Table(path, names, rows, separator)
