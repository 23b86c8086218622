"""The results as one long table."""

import csv
import math
import re
from collections.abc import Mapping
from typing import Any, TextIO

import numpy as np

from grxmpi.arrays import Arrays

ASCII = str.maketrans({"σ": "sigma", "²": "^2", "³": "^3"})
"""A spreadsheet reads CSV in the local code page."""
CONVERTIBLE = re.compile(
    r"[0-9 e+-]+|[0-9 -]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[0-9 -]*|[0-9]+ ?[ap]m?"
    r"|na|nan|null|inf|infinity|true|false|(?-i:None)",
    re.IGNORECASE,
)
"""What a spreadsheet or pandas may take for a number, a date, a time or a gap."""


def tidy_columns(points: Arrays, status: Any, results: Mapping[str, Any]) -> Arrays:
    """A row for each result of each point.

    A species' name has no cell to itself, where `MAR1` would turn into a date, `2E5` into a number and `NA`
    into a gap. It ends the result's whole name.
    """
    count = len(status)
    of_points = {"point": np.arange(count), **points, "status": status}
    of_results = {
        "side": [name.split("/")[0] for name in results],
        "observable": [name.split("/")[1] for name in results],
        "result": list(results),
    }
    columns: Arrays = {key: np.repeat(values, len(results)) for key, values in of_points.items()}
    columns |= {key: np.tile(np.array(values, object), count) for key, values in of_results.items()}
    for key in ("mean", "error", "theory"):
        columns[key] = np.column_stack([getattr(result, key) for result in results.values()]).ravel()
    units = [result.units.translate(ASCII) for result in results.values()]
    return columns | {"units": np.tile(np.array(units, object), count)}


def curve_columns(curves: Mapping[str, Any]) -> Arrays:
    """A row for each answer along the pH axis, at each combination of the other axes."""
    axes: Arrays = next((curve.points for curve in curves.values()), {})
    columns: Arrays = {key: [] for key in (*axes, "result", "mean", "error", "intrinsic", "message")}
    for name, curve in curves.items():
        for at in np.ndindex(curve.mean.shape):
            if math.isfinite(curve.intrinsic[at]):
                part = curve.sites[at] if curve.sites is not None else at[-1] + 1
                row = [values[at[0]] for values in axes.values()] + [f"{name}/{part}" if at[1:] else name]
                row += [curve.mean[at], curve.error[at], curve.intrinsic[at], curve.message[at]]
                for column, value in zip(columns.values(), row, strict=True):
                    column.append(value)
    return columns


def profile_columns(points: Arrays, status: Any, profiles: Mapping[str, Any]) -> Arrays:
    """A row for each bin of each profile, at each point that has it."""
    tables = []
    for name, one in profiles.items():
        point, _ = at = np.nonzero(np.isfinite(one.x))
        table = {"point": np.arange(len(status)), **points, "status": status}
        table = {key: values[point] for key, values in table.items()}
        table |= {"result": name, "site": "" if one.sites is None else one.sites[at]}
        table |= {"x": one.x[at], "mean": one.mean[at], "error": one.error[at]}
        table |= {"x_units": one.x_units.translate(ASCII), "units": one.units.translate(ASCII)}
        tables.append({key: np.broadcast_to(values, len(point)) for key, values in table.items()})
    return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}


def write_csv(columns: Arrays, stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(_cell, columns, row) for row in zip(*columns.values(), strict=True))


def _cell(key: str, value: Any) -> Any:
    """A spreadsheet takes `-inf` for a formula.

    A sequence that it would convert gets an equivalent spelling.
    """
    if (
        isinstance(value, str)
        and "." in key
        and CONVERTIBLE.fullmatch(value)
        and value not in ("true", "false")
    ):
        return " ".join(value) if key.endswith(".peptide") else f"({value})*1"
    return "" if isinstance(value, float) and not math.isfinite(value) else value
