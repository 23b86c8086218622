"""The results of a point, from its calibration and the samples of its boxes."""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from grxmpi.analysis import mixing, ph_scale
from grxmpi.analysis.columns import Columns
from grxmpi.analysis.estimates import Batch, Estimates, estimate
from grxmpi.analysis.measuring import columns_of_results
from grxmpi.analysis.rare_states import RareInReservoir, RareInSystem
from grxmpi.analysis.samples import Samples
from grxmpi.analysis.targets import SIDES
from grxmpi.analysis.wells import hidden_errors
from grxmpi.arrays import Floats
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import SODIUM
from grxmpi.model.point import Point
from grxmpi.results.observable import Means
from grxmpi.results.registry import OBSERVABLES, Values, evaluate
from grxmpi.results.result import TOTAL

Path = tuple[str, str, str]
"""The key of a result: side, observable and name."""
OTHERWISE = " otherwise"
"""Ends the name of an observable's `alternatives`, which only serve for its errors."""


def simulated(layouts: list[Layout]) -> list[Layout]:
    """Those of a point's boxes that are sampled."""
    return layouts[-len(Point(layouts[0].reservoir, layouts[-1].system).simulated) :]


class IdealResults(NamedTuple):
    keys: tuple[Path, ...]
    values: Floats


@functools.lru_cache(64)
def _shared(keys: tuple[Path, ...]) -> tuple[Path, ...]:
    """One copy for all the points that have these results."""
    return keys


def ideal_results(layouts: list[Layout], at_volume: bool) -> IdealResults:
    """Every result of a point, with its value by ideal theory in bulk.

    An isobaric box has values only if it is `at_volume`, the one that was measured.
    """
    ln_c, sides = layouts[0].ideal.ln_c[None], [Values(), Values()]
    bulk, sampled = None, simulated(layouts)
    for side, layout in enumerate(layouts):
        columns = columns_of_results(layout)
        samples = np.zeros((1, len(columns)))
        samples[:, columns["number"]] = layout.ideal.numbers
        samples[:, columns["volume"]] = layout.cell.volume if at_volume else np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            c = columns.concentrations(layout, samples, ln_c)
            bulk = c if bulk is None else bulk
            if layout in sampled:
                ln_gamma, pressure = np.zeros(ln_c.shape), sides[0].get(("pressure", TOTAL))
                means = Means(layout, columns, samples, c, bulk, ln_c, ln_gamma, bulk_pressure=pressure)
                sides[side] = evaluate(means)
    found = _by_path(sides)
    return IdealResults(_shared(tuple(found)), np.concatenate(list(found.values())))


def _by_path(sides: list[Values]) -> dict[Path, Floats]:
    return {(side, *name): v for side, values in zip(SIDES, sides, strict=True) for name, v in values.items()}


class PointResults:
    def __init__(self, layouts: list[Layout], activities: Activities, boxes: dict[str, Samples]) -> None:
        """`boxes` has the sides that have samples."""
        self.layouts, self.boxes = layouts, boxes
        self.reservoir = RareInReservoir(boxes["reservoir"]) if "reservoir" in boxes else None
        self.system = RareInSystem(boxes["system"]) if "system" in boxes else None
        found = estimate(
            self._values,
            [(box.layout, box.columns, box.pool) for box in boxes.values()],
            activities,
            [
                np.vstack([mixing.extra_errors(box), *hidden_errors(box), *_ph_errors(box)])
                for box in boxes.values()
            ],
            1 + (len(self.system.formula_errors) if self.system else 0),
        )
        self.found = _with_assumptions(found)
        self.errors = self.found.error
        pairs = zip(self.found.mean.tolist(), self.errors.tolist(), strict=True)
        self.by_path = dict(zip(self.found.keys, pairs, strict=True))
        """The mean and the error of each result."""

    def at(self, *path: str) -> tuple[float, float]:
        """The mean and the error."""
        return self.by_path[path]  # type: ignore[index]

    def _values(self, batch: Batch) -> dict[Path, Floats]:
        means, ln_a, ln_gamma = dict(zip(self.boxes, batch.means, strict=True)), batch.ln_a, batch.ln_gamma
        outside, sides = np.exp(ln_a - ln_gamma), [Values(), Values()]
        if self.reservoir:
            layout = self.reservoir.layout
            c, outside = self.reservoir.concentrations(means["reservoir"], ln_a, ln_gamma)
            reported, by_count = self.reservoir.activity_coefficients(
                means["reservoir"], ln_a, ln_gamma, c, outside
            )
            columns = self.boxes["reservoir"].columns
            both = Means(layout, columns, means["reservoir"], c, outside, ln_a, reported, by_count)
            sides[0] = _with_alternatives(both)
        elif self.layouts[0] in simulated(self.layouts):
            columns, nothing = Columns.restored(self.layouts[0], {}), np.empty((len(ln_a), 0))
            calibrated = Means(self.layouts[0], columns, nothing, nothing, None, ln_a, ln_gamma)
            sides[0] = evaluate(calibrated, lambda one: one.calibrated)
        if self.system:
            box, own = self.system.sampled, means["system"]
            c = self.system.concentrations(own, ln_a, batch.deviations[:, :-1])
            ph = _activity_ph(box, own, batch.deviations[:, -1]) if ph_scale.has_gamma(box.layout) else None
            pressure = sides[0].get(("pressure", TOTAL))
            both = Means(box.layout, box.columns, own, c, outside, activity_ph=ph, bulk_pressure=pressure)
            sides[1] = _with_alternatives(both)
        return _by_path(sides)


def _with_alternatives(means: Means) -> Values:
    values = evaluate(means)
    for name in dict.fromkeys(name for name, _ in values):
        for of, one in OBSERVABLES[name].alternatives(means).items():
            values[name + OTHERWISE, of] = one
    return values


def _activity_ph(box: Samples, means: Floats, deviations: Floats) -> Floats:
    if box.columns.inserted:
        measured = ph_scale.ln_gamma(box.layout, box.columns, means)
    else:  # samples from before γ was measured: Davies's value is good to about half of itself
        measured = ph_scale.davies_ln_gamma(box.layout) * (1 + deviations / 2)
    return ph_scale.activity_ph(box.layout, measured, box.ln_gamma)


def _ph_errors(box: Samples) -> list[Floats]:
    """On the activity scale of pH: the error of the mean sample because the box is not exactly at its pH."""
    if not ph_scale.follows_activity(box.layout):
        return []
    miss = ph_scale.ln_gamma(box.layout, box.columns, box.mean[None])[0] - box.ln_gamma
    error = np.linalg.norm([box.relative_error(i) for i in box.columns.of_insertions.values()]) / 2
    row = np.hypot(miss, error) * box.pool.moments.covariance[SODIUM]
    row[list(box.columns.of_insertions.values())] = 0
    return [row]


def _with_assumptions(found: Estimates[Path]) -> Estimates[Path]:
    """A result that rests on an assumption is known no better than its distance from the alternative."""
    if not any(observable.endswith(OTHERWISE) for _, observable, _ in found.keys):
        return found
    sampling, kept = found.sampling.copy(), np.ones(len(found.keys), bool)
    for i, (side, observable, name) in enumerate(found.keys):
        if observable.endswith(OTHERWISE):
            assumed, kept[i] = found.keys.index((side, observable.removesuffix(OTHERWISE), name)), False
            sampling[assumed] += (found.mean[i] - found.mean[assumed]) ** 2 + found.sampling[i]
    arrays = {
        name: value[kept] for name, value in (vars(found) | {"sampling": sampling}).items() if name != "keys"
    }
    return dataclasses.replace(
        found, keys=[key for key, own in zip(found.keys, kept, strict=True) if own], **arrays
    )
