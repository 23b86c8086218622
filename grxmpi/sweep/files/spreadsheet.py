"""A table of text and numbers, as a spreadsheet or a script saves it."""

import contextlib
import csv
import functools
import math
import re
from dataclasses import dataclass
from pathlib import Path

from grxmpi.errors import InputError
from grxmpi.sweep import limits
from grxmpi.sweep.files.opening import check_size, lines_of
from grxmpi.sweep.syntax.problems import clip
from grxmpi.sweep.syntax.units import DASHES

MOST_COLUMNS, MOST_TITLES = 200, 1000
"""The columns of a table, and the lines above its rows."""
BLOCK = 2**20
"""The bytes in which a file is sized up. No line of a table is as long."""
_FILLED_LINE = re.compile(rb"\n[^\n#0-9A-Za-z]*[0-9A-Za-z]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b")) | {0xA0: " ", 0x202F: " "}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
"""Digits, letters and brackets as an East Asian keyboard types them."""
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SUMMARY = re.compile(
    r"(?i)(grand |sub-?)?(total[es]?|sum|summe|gesamt|somme|suma|mean|average|avg|mittelwert|moyenne|Σ)"
    r"([ :.(].*)?"
)
_QUOTED = re.compile('"[^"]*"')
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


@dataclass(frozen=True)
class Table:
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
        if _THOUSANDS.fullmatch(text) and self.separator != ";" and not self._has_decimal_commas:
            raise InputError(
                f"{where} is ambiguous; write decimals with a point, and thousands without a comma"
            )
        if not _NUMBER.fullmatch(text := text.replace(",", ".")) or not math.isfinite(float(text)):
            raise InputError(f"{where} is not a number; mend it")
        return float(text)

    @functools.cached_property
    def _has_decimal_commas(self) -> bool:
        cells = (cell for row in self.rows.values() for cell in row)
        return any(re.fullmatch("-?[0-9]+,[0-9]+", cell) and not _THOUSANDS.fullmatch(cell) for cell in cells)


def is_summary(cell: str) -> bool:
    """Whether a cell labels a row as the sum or the mean of the others."""
    return bool(_SUMMARY.fullmatch(cell))


def _separator(line: str) -> str:
    return next((one for one in "\t;," if one in _QUOTED.sub("", line)), " ")


def _too_long(path: Path, most_rows: int) -> InputError:
    return InputError(f"{path} has over {most_rows:,} rows, which is the limit; take fewer")


def _size_up(path: Path, most_rows: int) -> None:
    """Refuses an oversized table from its bytes, since the cells would take thirty times their memory."""
    check_size(path, limits.INPUT_BYTES)
    filled = 0
    with contextlib.suppress(OSError), path.open("rb") as file:  # `lines_of` says why it cannot be read
        while block := file.read(BLOCK):
            text = block.replace(b"\0", b"").replace(b"\r", b"\n")  # the zeros are those of UTF-16
            if len(block) == BLOCK and b"\n" not in text:
                raise InputError(
                    f"{path} has a line of over {BLOCK:,} bytes; save it as CSV, a row on each line"
                )
            filled += len(_FILLED_LINE.findall(text))
            if filled > most_rows + MOST_TITLES:
                raise _too_long(path, most_rows)


def _cells(path: Path, number: int, line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True, strict=False))
    except csv.Error as error:
        raise InputError(f"{path}:{number}: {error}; save it as CSV") from None
    return [(cell if cell.isascii() else cell.translate(_FULL_WIDTH)).strip() for cell in cells]


def read_table(path: Path, most_rows: int) -> Table:
    """The first line that is no comment or title has the headings.

    Commas, semicolons, tabs or spaces separate.
    """
    _size_up(path, most_rows)
    lines = {
        number: line.translate(_INVISIBLE)
        for number, line in enumerate(lines_of(path), 1)
        if line.translate(_INVISIBLE).strip(' \t,;"')
        and not re.match(r'\s*"?(#|```|sep=.)', line.lstrip("\ufeff"))
    }
    if len(lines) < 2:
        raise InputError(f"{path} has {len(lines)} line(s); give headings and 1 to {most_rows:,} rows")
    in_rows = _separator(lines[max(lines)])
    for number in list(lines)[:-2] if in_rows != " " else ():
        if sum(bool(cell.strip()) for cell in _QUOTED.sub("x", lines[number]).split(in_rows)) > 1:
            break
        del lines[number]  # a title fills one cell
    if len(lines) - 1 > most_rows:
        raise _too_long(path, most_rows)
    first = min(lines)
    separator, rows = _separator(lines[first]), {}
    names = _cells(path, first, lines.pop(first), separator)
    while names and not names[-1]:
        names.pop()
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{path} has {len(names):,} columns, and the limit is {MOST_COLUMNS}; remove some")
    for number, line in lines.items():
        cells = _cells(path, number, line, separator)
        if any(cells[len(names) :]):
            raise InputError(
                f"{path}:{number}: has more cells than the {len(names)} headings; "
                "write decimals with a point, or separate the cells by semicolons"
            )
        rows[number] = (cells + [""] * len(names))[: len(names)]
    return Table(path, names, rows, separator)
