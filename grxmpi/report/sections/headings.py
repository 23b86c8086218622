"""What the columns of a user's measurements hold, by their headings."""

import re
from pathlib import Path
from typing import NamedTuple

from grxmpi.errors import InputError
from grxmpi.report.reading.grid import axis_name
from grxmpi.report.reading.source import Source
from grxmpi.results.registry import OBSERVABLES
from grxmpi.sweep.files.spreadsheet import Table
from grxmpi.sweep.syntax.problems import clip

SPELLINGS = {word: name for name, one in OBSERVABLES.items() for word in (name.lower(), *one.synonyms)}
_UNIT = re.compile(r"(.*?)(?: *\[(.*)\]| +\((.*)\)|\((nm|Å|e|M|mM|%)\)| / (.*)|_(nm|e|M|mM))")
_ERROR_WORD = (
    r"(?:(?:standard|std?|measurement|exp|experimental|abs|absolute|stat|statistical|y)\.?[ _-]?)*"
    r"(?:errors?(?: of the mean| bars?)?|err|s\.?d|s\.?e(?:\.?m)?"
    r"|std|dev|deviation|uncertainty|unc|sigma|σ|±|\+/?-)"
    r"\.?[0-9]*"
)
_ERROR_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_ERROR_WORD}()",
        rf"{_ERROR_WORD} *[(\[](.*)[)\]]",
        rf"(?:{_ERROR_WORD}(?:[ _](?:of|in|on))?[ _.:,-]+|[±Δ])(.+)",
        rf"(.+?)(?:[ _.:,-]+{_ERROR_WORD}| *±| *[(\[]{_ERROR_WORD}[)\]])",
    )
]
"""Each captures the quantity that the error is of."""


class Column(NamedTuple):
    place: int
    unit: str


class Measured(NamedTuple):
    name: str
    """That of the result, such as `system/ionization/A`."""
    values: Column
    errors: Column | None = None


class Error(NamedTuple):
    """What a heading of errors says."""

    quantity: str
    """Empty if it names none."""
    unit: str


class Headings(NamedTuple):
    axes: dict[str, Column]
    results: list[Measured]
    unused: list[str]


def _split(heading: str) -> tuple[str, str]:
    """A heading's name and unit. A state's charge in square brackets is no unit."""
    found = _UNIT.fullmatch(heading)
    unit = next((one for one in found.groups()[1:] if one is not None), "") if found else ""
    return (
        (found[1].strip(), unit.strip())
        if found and not re.fullmatch(r"[-+]?[0-9]+", unit)
        else (heading, "")
    )


def _axis_named(source: Source, name: str) -> str:
    spellings = {
        re.sub("[ _]", "", spelling.lower()): key
        for key in source.axes
        for spelling in (key.rpartition(".")[2], axis_name(source, key), key.partition(".")[2], key)
    }
    for key in filter(source.lengths, source.texts):
        spellings |= dict.fromkeys(("length", "chainlength", "n"), key)
    return spellings.get(re.sub("[ _]", "", name.lower()), "")


def _results_named(source: Source, name: str) -> list[str]:
    """The results that a heading such as `ionization/A`, `α(A)` or `Rg` may name."""
    parts = (
        re.sub(r"\((.*)\)$| of (?!gyration|ionization)(.*)", r"/\1\2", name)
        .removeprefix("results/")
        .split("/")
    )
    sides = [parts.pop(0)] if parts[0] in source.sides and parts[1:] else source.sides
    observable = parts[0].strip().lower().replace(" ", "_")
    observable = SPELLINGS.get(observable, observable)
    for side in sides if observable.isidentifier() else ():
        names = [one for one in source.names(side, observable) if parts[1:] in ([], [one])]
        whole = [one for one in names if one not in source.titrating(side)] if observable == "charge" else []
        if names:
            return [f"{side}/{observable}/{one}" for one in whole or names]
    return []


def _result_named(source: Source, path: Path, name: str) -> str:
    """The one result that a heading names, or nothing."""
    results = _results_named(source, name)
    if len(results) > 1:
        names = " or ".join(one.rpartition("/")[2] for one in results[:4])
        raise InputError(
            f"{path}: '{clip(name)}' may be that of {names}; write it like {results[0].partition('/')[2]}"
        )
    return results[0] if results else ""


def _error_of(source: Source, heading: str) -> Error | None:
    """Nothing unless the heading is one of errors."""
    name, unit = _split(heading)
    if re.fullmatch(_ERROR_WORD, unit, re.IGNORECASE) or _is_quantity(source, unit):
        name, unit = heading, ""  # as in `Rg (SD)` and `SD (Rg)`
    found = next(filter(None, (form.fullmatch(name) for form in _ERROR_FORMS)), None)
    if not found or _is_quantity(source, name):
        return None
    quantity, own_unit = _split(found[1].strip())
    return Error(quantity, unit or own_unit)


def _is_quantity(source: Source, name: str) -> bool:
    return bool(_axis_named(source, name) or _results_named(source, name))


def read_headings(source: Source, table: Table) -> Headings:
    axes: dict[str, Column] = {}
    results: dict[int, Measured] = {}
    errors: dict[int, Error] = {}
    for index, heading in enumerate(table.names):
        name, unit = _split(heading)
        if error := _error_of(source, heading):
            errors[index] = error
        elif (key := _axis_named(source, name)) and key not in axes:
            if any(cells[index] for cells in table.rows.values()):
                axes[key] = Column(index, unit)
        elif result := _result_named(source, table.path, name):
            results[index] = Measured(result, Column(index, unit))
    for index, error in sorted(errors.items(), key=lambda item: not item[1].quantity):
        if (owner := _owner(source, table, results, errors, index)) is not None:
            column = Column(index, error.unit or results[owner].values.unit)
            results[owner] = results[owner]._replace(errors=column)
    columns = (*axes.values(), *(column for one in results.values() for column in (one.values, one.errors)))
    used = {column.place for column in columns if column}
    unused = [heading for index, heading in enumerate(table.names) if heading and index not in used]
    return Headings(axes, list(results.values()), unused)


def _owner(
    source: Source, table: Table, results: dict[int, Measured], errors: dict[int, Error], index: int
) -> int | None:
    """The column of results that the errors in column `index` are of, if any.

    A heading that names a quantity belongs to it. One that names none belongs to the column before it.
    """
    quantity, before = errors[index].quantity, index - 1
    free = [place for place, one in results.items() if not one.errors]
    if quantity:
        named = [] if _axis_named(source, quantity) else _results_named(source, quantity)
        free = [place for place in free if results[place].name in named]
    if before in free:
        return before
    if quantity and len(free) < 2:
        return free[0] if free else None
    if not quantity and before >= 0 and before not in errors:  # they are of an axis or of an unused column
        return None
    if len(free) == len(results) == len(errors) == 1:
        return free[0]
    if free:
        raise InputError(
            f"{table.path}: '{clip(table.names[index])}' in column {index + 1} may be the error of several "
            "columns; put each error right after its values, or head it like "
            f"'{results[free[0]].name.partition('/')[2]} error'"
        )
    return None
