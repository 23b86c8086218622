"""Draws a user's measurements, from a CSV file, over the results that they are of."""

import dataclasses
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.errors import InputError
from grxmpi.report.equilibrium import by_axis
from grxmpi.report.grid import Grid, axis_name, with_units
from grxmpi.report.plot import Curve, Plot, Section
from grxmpi.report.source import Source
from grxmpi.sweep.files.spreadsheet import Table, read_table
from grxmpi.sweep.syntax import units
from grxmpi.sweep.syntax.problems import clip, nearest

MOST_SETS, MOST_MARKS, MOST_FILES_PLOTS = 6, 2000, 12
MISSING = ("", "-", "–", "—", "na", "n/a", "#n/a", "nan", "nd", "n.d.")
SYNONYMS = {
    "alpha": "ionization",
    "α": "ionization",
    "degree_of_ionization": "ionization",
    "ionisation": "ionization",
}
SYNONYMS |= {"net_charge": "charge", "z": "charge", "rg": "radius_of_gyration"}
DIMENSIONS = {
    "mol/L": units.CONCENTRATION,
    "nm": units.METRIC_LENGTH,
    "K": units.TEMPERATURE,
    "1": units.SHARE,
    "mg/mL": units.AMOUNT,
}
_ERROR = re.compile(
    r"(?i)(?:^|.*[ _])(error|err|sd|se|sem|std|std?\.? ?(dev|err)\.?|deviation|uncertainty|±|\+/-)"
    r"|(error|err|sd|±)[ _].*"
)
_UNIT = re.compile(r"(.*?)(?: *\[(.*)\]| +\((.*)\)|\((nm|Å|e|M|mM|%)\)| / (.*)|_(nm|e|M|mM))")


class Column(NamedTuple):
    place: int
    unit: str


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


def _result_named(source: Source, path: Path, name: str) -> str:
    """The result that a heading such as `ionization/A`, `α(A)` or `Rg` names, or nothing."""
    parts = (
        re.sub(r"\((.*)\)$| of (?!gyration|ionization)(.*)", r"/\1\2", name)
        .removeprefix("results/")
        .split("/")
    )
    sides = [parts.pop(0)] if parts[0] in source.sides and parts[1:] else source.sides
    observable = parts[0].strip().lower().replace(" ", "_")
    observable = {"ph": "pH"}.get(observable, SYNONYMS.get(observable, observable))
    for side in sides:
        names = (
            [one for one in source.names(side, observable) if parts[1:] in ([], [one])]
            if observable.isidentifier()
            else []
        )
        whole = [one for one in names if one not in source.titrating(side)] if observable == "charge" else []
        if len(names := whole or names) > 1:
            raise InputError(
                f"{path}: '{clip(name)}' may be that of {' or '.join(names[:4])}; write it like "
                f"{observable}/{names[0]}"
            )
        if names:
            return f"{side}/{observable}/{names[0]}"
    return ""


def _values(table: Table, column: Column, wanted: str, is_difference: bool = False) -> Floats:
    """A column in the `wanted` units, with NaN for its gaps."""
    values = []
    for line, cells in table.rows.items():
        text = cells[column.place]
        if text.lower() in MISSING:
            values.append(np.nan)
            continue
        value, unit = table.number(line, column.place, "%"), "%" if text.endswith("%") else column.unit
        if unit not in ("", "-", wanted):
            try:
                converted = DIMENSIONS[wanted].parse(f"{value:.12g} {unit}", is_difference)
                if wanted not in ("1", converted.unit):
                    raise KeyError(wanted)
            except (KeyError, InputError):
                heading = clip(table.names[column.place])
                raise InputError(
                    f"{table.path}: the unit of '{heading}' does not fit; give it in "
                    f"{wanted if wanted != '1' else 'no unit'}"
                ) from None
            value = float(converted.amount)
        values.append(value)
    return np.array(values)


def measurements(source: Source, path: Path) -> tuple[Section, list[str]]:
    """The section, and the headings of the columns that it has no use for."""
    table, unused = read_table(path), []
    axes: dict[str, Column] = {}
    results: list[tuple[str, list[Column]]] = []
    for index, heading in enumerate(table.names):
        name, unit = _split(heading)
        if (key := _axis_named(source, name)) and key not in axes:
            axes[key] = Column(index, unit)
        elif (
            results
            and results[-1][1][-1].place == index - 1
            and len(results[-1][1]) == 1
            and _ERROR.fullmatch(name)
        ):
            results[-1][1].append(Column(index, unit or results[-1][1][0].unit))
        elif result := _result_named(source, path, name):
            results.append((result, [Column(index, unit)]))
        elif heading:
            unused.append(heading)
    errors = [heading for heading in unused if _ERROR.fullmatch(_split(heading)[0])]
    if len(errors) == len(results) == len(results[0][1] if results else ()) == 1:  # it can be of no other
        results[0][1].append(
            Column(table.names.index(errors[0]), _split(errors[0])[1] or results[0][1][0].unit)
        )
        unused.remove(errors[0])
    if not axes.keys() - source.texts.keys():
        names = " or ".join(axis_name(source, key) for key in source.axes if key not in source.texts)
        raise InputError(f"{path} has no column for an axis of numbers to draw along; head one with {names}")
    if not results:
        known = [
            f"{one}/{name}"
            for one in ("ionization", "charge", "radius_of_gyration")
            for name in source.names(source.sides[0], one)
        ]
        close = next(filter(None, (nearest(name, known) for name in unused)), "")
        example = close or next(iter(known), "concentration/Na+")
        raise InputError(f"{path} has no column that names a result of the sweep; head one like {example}")
    plots = [plot for result, columns in results for plot in _plots(source, table, axes, result, columns)]
    text = f"Black marks are from {path.name}, over the simulated means."
    return Section("Measurements", text, plots[:MOST_FILES_PLOTS]), unused


def _plots(
    source: Source, table: Table, axes: dict[str, Column], result: str, columns: list[Column]
) -> list[Plot]:
    side, observable, name = result.split("/")
    numbers = {
        key: _values(table, own, source.axis_units[key])
        for key, own in axes.items()
        if key not in source.texts
    }
    along = max(numbers, key=lambda key: len(np.unique(numbers[key])))
    wanted, x = str(source.file[f"results/{result}"].attrs["units"]), numbers[along]
    y, *error = (_values(table, own, wanted, bool(i)) for i, own in enumerate(columns))
    if not np.any(known := np.isfinite(x + y)):
        raise InputError(
            f"{table.path}: '{clip(table.names[columns[0].place])}' has no values; fill it, or remove it"
        )
    if observable == "ionization" and np.abs(y[known]).max() > 1.5:
        raise InputError(
            f"{table.path}: an ionization runs from 0 to 1; for per cent, head it like 'ionization (%)'"
        )
    labels = np.array([
        ", ".join(
            clip(cells[own.place]) if key in source.texts else source.shown(key, numbers[key][row])
            for key, own in axes.items()
            if key != along
        )
        for row, cells in enumerate(table.rows.values())
    ])  # fmt: skip
    sets = list(dict.fromkeys(labels[known].tolist()))
    if len(sets) > MOST_SETS or known.sum() > MOST_MARKS:
        raise InputError(
            f"{table.path} has {known.sum():,} values in {len(sets)} curve(s), and a plot holds "
            f"{MOST_MARKS:,} in {MOST_SETS}; take fewer"
        )
    marks = [
        Curve(f"measured, {label}".rstrip(", "), x[own], y[own], np.abs(error[0][own]) if error else None)
        for label, own in ((label, known & (labels == label)) for label in sets)
    ]
    title = observable.replace("_", " ") + f" of {name}" * (name != "total")
    plots = by_axis(Grid(source, side, along), observable, name, with_units(title, wanted))
    return [dataclasses.replace(plot, name=f"measured-{plot.name}", measured=marks) for plot in plots]
