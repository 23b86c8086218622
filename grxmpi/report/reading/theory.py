"""The ideal theory between a sweep's points, so that it can be drawn as a smooth curve."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from grxmpi.analysis.point_results import ideal_results
from grxmpi.arrays import Floats, Ints
from grxmpi.box.layout import Layout
from grxmpi.errors import InputError
from grxmpi.model.point import Point
from grxmpi.report.reading.source import Source
from grxmpi.sweep.load import from_settings

STEPS = 72
"""The pieces of a curve. They are then under 0.2 units of pH, or 3 pixels of a plot, long."""


class Dense(NamedTuple):
    x: Floats
    values: Mapping[str, Floats]
    """By paths such as `system/ionization/A`."""


class Theory:
    def __init__(self, source: Source) -> None:
        self._source, self._along = source, functools.cache(self._work_out)

    def along(self, key: str, points: Ints) -> Dense:
        """On the line through these points, which differ in that axis alone.

        It is empty if the axis has no values between its own, such as one of counts or of text.
        """
        return self._along(key, tuple(points.tolist()))

    def _work_out(self, key: str, points: tuple[int, ...]) -> Dense:
        source = self._source
        given = source.axes[key][list(points)]
        low, high = given.min(), given.max()
        if key in source.texts or low == high:
            return Dense(np.empty(0), {})
        x = np.linspace(low, high, STEPS + 1)
        if key != "reservoir.pH" and high > 10 * (least := given[given > 0].min(initial=np.inf)) and low >= 0:
            x = np.r_[[0] * int(low == 0), np.geomspace(least / (1 + 9 * (low == 0)), high, STEPS + 1)]
        values = {
            other: source.axes[other][[points[0]]] for other in source.axes.keys() - source.texts.keys()
        }
        settings, changes = source.variant_at(points[0]), []
        for other, own in (values | {key: x}).items():
            if _has(settings, other):  # an axis may apply to only some values of an axis of text
                unit = source.axis_units[other].removeprefix("1")
                changes.append(f"{other}={{values: [{', '.join(f'{one:.11g} {unit}' for one in own)}]}}")
        try:
            dense = from_settings(settings, source.path, changes).points
        except InputError:
            return Dense(np.empty(0), {})
        measured = source.result("system/box/total").mean[list(points)]
        known, order = np.isfinite(measured), np.argsort(given[np.isfinite(measured)])
        edges = _smooth(x, given[known][order], measured[known][order])
        rows = [
            _ideal(point, edge) for point, edge in zip(dense * (len(x) // len(dense)), edges, strict=True)
        ]
        paths = {path for row in rows for path in row}
        return Dense(x, {path: np.array([row.get(path, np.nan) for row in rows]) for path in paths})


@functools.lru_cache(1)
def theory_of(source: Source) -> Theory:
    return Theory(source)


def _has(settings: Any, key: str) -> bool:
    for name in key.split("."):
        if isinstance(settings, dict) and name not in settings:
            return False
        settings = settings[int(name) if isinstance(settings, list) else name]
    return True


def _ideal(point: Point, edge_nm: float) -> dict[str, float]:
    """The theory of a free volume is for the edge that was measured, and without one there is none."""
    layouts = [Layout(point.reservoir)]
    if point.system:
        layout = Layout(point.reservoir, point.system)
        if layout.volume.fixed:
            layouts.append(layout)
        elif not np.isnan(edge_nm):
            layouts.append(layout.resized(edge_nm / layout.model.sigma_nm))
    ideal = ideal_results(layouts, True)
    return dict(zip(map("/".join, ideal.keys), ideal.values.tolist(), strict=True))


def _smooth(x: Floats, knots: Floats, values: Floats) -> Floats:
    """A monotone cubic through the values, by Fritsch and Butland's slopes. It is NaN outside the knots."""
    if len(knots) < 2:
        return np.full(len(x), np.nan)
    widths = np.diff(knots)
    rises = np.diff(values) / widths
    product = rises[:-1] * rises[1:]
    slopes = np.r_[
        rises[0],
        np.divide(2 * product, rises[:-1] + rises[1:], np.zeros_like(product), where=product > 0),
        rises[-1],
    ]
    i = np.clip(np.searchsorted(knots, x) - 1, 0, len(widths) - 1)
    t = (x - knots[i]) / widths[i]
    bends = (1 - t) * (slopes[i] - rises[i]) - t * (slopes[i + 1] - rises[i])
    return np.where(
        (t > -1e-9) & (t < 1 + 1e-9), values[i] + widths[i] * t * (rises[i] + (1 - t) * bends), np.nan
    )
