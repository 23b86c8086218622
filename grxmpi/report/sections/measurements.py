"""Draws a user's measurements, from a CSV file, over the results that they are of."""

import dataclasses
from pathlib import Path

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.errors import InputError
from grxmpi.model.labels import short_texts
from grxmpi.report.plot import Curve, Plot, Section
from grxmpi.report.reading.grid import Grid, axis_name
from grxmpi.report.reading.source import LONGEST_LABEL, Source
from grxmpi.report.sections.equilibrium import by_axis
from grxmpi.report.sections.headings import Column, Measured, read_headings
from grxmpi.results.registry import OBSERVABLES
from grxmpi.results.result import TOTAL, with_units
from grxmpi.sweep.files.spreadsheet import Table, is_summary, read_table
from grxmpi.sweep.syntax import units
from grxmpi.sweep.syntax.problems import clip, nearest

MOST_SETS, MOST_MARKS, MOST_FILES_PLOTS = 6, 2000, 12
MISSING = ("", "-", "–", "—", "na", "n/a", "#n/a", "nan", "nd", "n.d.")
DIMENSIONS = {
    "mol/L": units.CONCENTRATION,
    "nm": units.METRIC_LENGTH,
    "K": units.TEMPERATURE,
    "1": units.SHARE,
    "mg/mL": units.AMOUNT,
}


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
    table = read_table(path, MOST_MARKS * MOST_FILES_PLOTS)
    axes, results, unused = read_headings(source, table)
    if not axes.keys() - source.texts.keys():
        names = " or ".join(axis_name(source, key) for key in source.axes if key not in source.texts)
        raise InputError(f"{path} has no column for an axis of numbers to draw along; head one with {names}")
    if not results:
        usual = sorted((one for one in OBSERVABLES.values() if one.synonyms), key=lambda one: one.rank or 0)
        known = [f"{one.name}/{of}" for one in usual for of in source.names(source.sides[0], one.name)]
        close = next(filter(None, (nearest(name, known) for name in unused)), "")
        example = close or next(iter(known), "concentration/Na+")
        raise InputError(f"{path} has no column that names a result of the sweep; head one like {example}")
    table = _filled_down(table, axes, results)
    plots = [plot for result in results for plot in _plots(source, table, axes, result)]
    text = f"Black marks are from {path.name}, over the simulated means."
    return Section("Measurements", text, plots[:MOST_FILES_PLOTS]), unused


def _filled_down(table: Table, axes: dict[str, Column], results: list[Measured]) -> Table:
    """An axis's empty cell has the value above it: that is how a spreadsheet saves merged cells."""
    rows, above = {}, dict[int, str]()
    for line, cells in table.rows.items():
        places = [column.place for column in axes.values()]
        labels = [cells[place] for place in places] if all(cells[place] for place in places) else cells
        if label := next(filter(is_summary, labels), ""):
            raise InputError(
                f"{table.path}:{line}: '{clip(label)}' marks a row that sums up others; remove it"
            )
        above |= {place: cells[place] for place in places if cells[place]}
        lacking = [place for place in places if place not in above]
        if lacking and any(cells[one.values.place].lower() not in MISSING for one in results):
            raise InputError(
                f"{table.path}:{line}: has no '{clip(table.names[lacking[0]])}', "
                "and none stands above it; fill it in"
            )
        rows[line] = [above.get(place, cell) for place, cell in enumerate(cells)]
    return dataclasses.replace(table, rows=rows)


def _shown_texts(source: Source, key: str, cells: list[str]) -> list[str]:
    """Labels for the cells under an axis of text. Those of the sweep's values are as in the other plots."""
    labels = short_texts(key, [*source.texts[key], *cells], LONGEST_LABEL)
    return [labels[cell] for cell in cells]


def _plots(source: Source, table: Table, axes: dict[str, Column], measured: Measured) -> list[Plot]:
    result, columns = measured.name, [one for one in (measured.values, measured.errors) if one]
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
    if observable in OBSERVABLES and OBSERVABLES[observable].is_share and np.abs(y[known]).max() > 1.5:
        raise InputError(
            f"{table.path}: {'an' if observable[0] in 'aeiou' else 'a'} {observable} runs from 0 to 1; "
            f"for per cent, head it like '{observable} (%)'"
        )
    parts = []
    for key, own in axes.items():
        if key in source.texts:
            parts.append(_shown_texts(source, key, [cells[own.place] for cells in table.rows.values()]))
        elif key != along:
            if np.any(gaps := known & np.isnan(numbers[key])):
                line = list(table.rows)[gaps.argmax()]
                raise InputError(
                    f"{table.path}:{line}: has no number under '{clip(table.names[own.place])}'; "
                    "give one, or remove the row"
                )
            parts.append([source.shown(key, value) for value in numbers[key]])
    labels = np.array([", ".join(part[row] for part in parts) for row in range(len(x))])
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
    title = observable.replace("_", " ") + f" of {name}" * (name != TOTAL)
    plots = by_axis(Grid(source, side, along), observable, name, with_units(title, wanted))
    return [dataclasses.replace(plot, name=f"measured-{plot.name}", measured=marks) for plot in plots]
