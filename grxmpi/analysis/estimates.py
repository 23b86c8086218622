"""Carries the errors of mean samples and of the calibration through to the results, to first order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from grxmpi.analysis.columns import Columns
from grxmpi.arrays import Floats
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.statistics.pool import Pool

Key = TypeVar("Key")
NUDGE = 1e-6
"""The relative step of the numerical derivatives."""


class Batch(NamedTuple):
    """What results are a function of. The first row is the real one; in each other, one input is nudged."""

    means: list[Floats]
    """The mean sample of each box."""
    ln_a: Floats
    ln_gamma: Floats
    deviations: Floats
    """Further inputs that are 0 ± 1, for the errors of formulas."""


@dataclass(frozen=True)
class Estimates(Generic[Key]):
    """Results with their errors. Each array has one entry for each key."""

    keys: list[Key]
    mean: Floats
    sampling: Floats
    """The squared error that more cycles would shrink."""
    calibration: Floats
    """The squared error from the calibration, which more cycles would not shrink."""
    variance: Floats
    tau: Floats
    """The cycles for each independent sample. It is below 1 if the mean over a cycle is worth several."""
    slowest: Floats
    """The autocorrelation time of the result's slowest mode, no less than `tau` or 1."""
    evident: Floats
    """As `slowest`, among the modes that stand out from the noise."""
    series: Floats
    """The number of independent series that `tau` and `slowest` rest on."""

    @property
    def error(self) -> Floats:
        return np.asarray(np.sqrt(self.sampling + self.calibration))


def estimate(
    function: Callable[[Batch], dict[Key, Floats]],
    boxes: Sequence[tuple[Layout, Columns, Pool]],
    activities: Activities,
    extra_errors: Sequence[Floats] = (),
    deviations: int = 0,
) -> Estimates[Key]:
    """`extra_errors` has further independent errors of each box's mean sample, one in each row."""
    ends = np.cumsum([1 + len(activities.shifts), *(len(pool.moments.mean) for *_, pool in boxes)])
    rows = ends[-1] + deviations
    ln_a, ln_gamma = np.tile(activities.ln_a, (rows, 1)), np.tile(activities.ln_gamma, (rows, 1))
    ln_a[1 : ends[0]] += NUDGE * activities.shifts[:, 0]
    ln_gamma[1 : ends[0]] += NUDGE * activities.shifts[:, 1]
    batches, nudges = [], []
    for (layout, columns, pool), first, last in zip(boxes, ends, ends[1:], strict=False):
        moments = pool.moments
        nudges.append(NUDGE * (np.abs(moments.mean) + np.sqrt(np.diag(moments.covariance)) + 1e-3))
        means = np.tile(moments.mean, (rows, 1))
        means[first:last] += np.diag(nudges[-1])
        # d⟨x⟩/d ln z = Cov(x, N) in the grand ensemble.
        ln_z = np.nan_to_num(layout.ensemble.ln_z(ln_a[: ends[0]]), neginf=0)
        means[: ends[0]] += (ln_z - ln_z[0]) @ moments.covariance[columns["number"]]
        for volume in columns["volume"]:  # and where the volume varies, d⟨x⟩/dP = −Cov(x, V)
            means[1 : ends[0]] -= NUDGE * np.outer(activities.pressure_shifts, moments.covariance[volume])
        batches.append(means)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        values = function(Batch(batches, ln_a, ln_gamma, NUDGE * np.eye(rows)[:, ends[-1] :]))
        table = np.column_stack(list(values.values()))
        changes = np.nan_to_num(table - table[0], posinf=0, neginf=0)
    changes[np.abs(changes) < 1e-14 * np.abs(np.nan_to_num(table[0], posinf=0, neginf=0))] = 0  # rounding

    sampling, variance, spread, slowest, evident, series = np.zeros((6, len(values)))
    for (*_, pool), nudge, first, last in zip(boxes, nudges, ends, ends[1:], strict=False):
        slopes = changes[first:last] / nudge[:, None]
        found = pool.spread(slopes)
        sampling += found.squared_error
        variance += pool.variance(slopes)
        spread += found.squared_error * pool.count
        slowest, evident, series = np.maximum([slowest, evident, series], found[1:])
    for errors, nudge, first, last in zip(extra_errors, nudges, ends, ends[1:], strict=False):
        sampling += np.sum((errors @ (changes[first:last] / nudge[:, None])) ** 2, axis=0)
    sampling += np.sum((changes[ends[-1] :] / NUDGE) ** 2, axis=0)
    calibration = np.sum((changes[1 : ends[0]] / NUDGE) ** 2, axis=0)
    # What is fixed, such as the number of beads, varies by rounding alone.
    varies = variance > (1e-7 * np.nan_to_num(table[0], posinf=0, neginf=0)) ** 2
    tau = np.divide(spread, variance, np.ones(len(values)), where=varies)
    slowest, evident = np.maximum(np.array([slowest, evident]) * varies, np.maximum(tau, 1))
    return Estimates(list(values), table[0], sampling, calibration, variance, tau, slowest, evident, series)
