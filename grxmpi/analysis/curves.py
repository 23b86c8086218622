"""Works out the answers along the pH axis, for each combination of the other axes."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from grxmpi.arrays import Arrays
from grxmpi.model.point import Sweep
from grxmpi.results.answer import Found, Line
from grxmpi.results.registry import ANSWERS

PH = "reservoir.pH"


def curves_of(sweep: Sweep, columns: Mapping[str, Any]) -> Arrays:
    """The datasets under `curves/`, by their paths. `columns` has those of the results file."""
    ph = np.array(next(axis.values for axis in sweep.axes if axis.key == PH), float)
    others = [axis for axis in sweep.axes if axis.key != PH]
    lines: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for index in range(len(ph)):
        lines[tuple(axis.values[index] for axis in others)].append(index)
    read = functools.cache(lambda path: np.asarray(columns[path]) if path in columns else None)
    doubtful = (np.asarray(columns["status"]) != "done") | np.array(
        ["not-converged" in one for one in columns["flags"]]
    )
    rows: dict[str, dict[int, Any]] = defaultdict(dict)
    for row, points in enumerate(lines.values()):
        line = Line(np.array(sorted(points, key=ph.__getitem__)), ph, doubtful, read, sweep)
        for path, value in _datasets(line):
            rows[path][row] = value
    found = {
        f"points/{axis.key}": np.array([key[i] for key in lines], float if axis.units else object)
        for i, axis in enumerate(others)
    }
    for path, values in rows.items():
        width = max(np.size(value) if isinstance(value, np.ndarray) else 0 for value in values.values())
        is_text = np.asarray(next(iter(values.values()))).dtype.kind in "UO"
        found[path] = np.full(
            (len(lines), width) if width else len(lines),
            "" if is_text else np.nan,
            object if is_text else float,
        )
        for row, value in values.items():
            found[path][(row, slice(len(value))) if width else row] = value
    return found


def _datasets(line: Line) -> Iterator[tuple[str, Any]]:
    for answer in ANSWERS.values():
        for of, found in answer.along(line) if answer.is_asked(line.asked) else ():
            parts = found if isinstance(found, Found) else map(np.array, zip(*found, strict=True))
            for name, value in (
                dict(zip(Found._fields, parts, strict=True)) | answer.labels(line, of)
            ).items():
                yield f"{answer.name}/{of}/{name}", value
