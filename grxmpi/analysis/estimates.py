"""Carries the errors of mean samples and of the calibration through to the results, to first order."""

import itertools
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
    known: Floats
    """The time of the modes that explain the error and are known from theory, or 0."""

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
    shifted = 1 + len(activities.shifts)
    ends = list(itertools.accumulate((len(pool.moments.mean) for *_, pool in boxes), initial=shifted))
    rows, spans = ends[-1] + deviations, list(itertools.starmap(slice, itertools.pairwise(ends)))
    ln_a, ln_gamma = activities.ln_a[None].repeat(rows, 0), activities.ln_gamma[None].repeat(rows, 0)
    if shifted > 1:
        ln_a[1:shifted] += NUDGE * activities.shifts[:, 0]
        ln_gamma[1:shifted] += NUDGE * activities.shifts[:, 1]
    batches, nudges = [], []
    for (layout, columns, pool), span in zip(boxes, spans, strict=True):
        mean, covariance = pool.moments.mean, pool.moments.covariance
        nudges.append(NUDGE * (np.abs(mean) + np.sqrt(covariance.diagonal()) + 1e-3))
        means = mean[None].repeat(rows, 0)
        means[span].reshape(-1)[:: len(mean) + 1] += nudges[-1]  # the diagonal
        if shifted > 1:
            # d⟨x⟩/d ln z = Cov(x, N) in the grand ensemble.
            ln_z = _finite(layout.ensemble.ln_z(ln_a[:shifted]))
            means[:shifted] += (ln_z - ln_z[0]) @ covariance.take(columns["number"], 0)
        for volume in columns["volume"].tolist():  # and where the volume varies, d⟨x⟩/dP = −Cov(x, V)
            means[1:shifted] -= NUDGE * np.outer(activities.pressure_shifts, covariance[volume])
        batches.append(means)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        values = function(Batch(batches, ln_a, ln_gamma, NUDGE * np.eye(rows, deviations, -ends[-1])))
        table = np.array(list(values.values()), float).T.copy()
        changes, sizes = _finite(table - table[0]), np.abs(_finite(table[0]))
    changes[np.abs(changes) < 1e-14 * sizes] = 0  # rounding

    totals = np.zeros((7, len(values)))
    sampling, variance, spread, longest = totals[0], totals[1], totals[2], totals[3:]
    slopes = [changes[span] / nudge[:, None] for span, nudge in zip(spans, nudges, strict=True)]
    for (*_, pool), own in zip(boxes, slopes, strict=True):
        found = pool.spread(own)
        sampling += found.squared_error
        variance += pool.variance(own)
        spread += found.squared_error * pool.count
        np.maximum(longest, found[1:], out=longest)
    for errors, own in zip(extra_errors, slopes, strict=False):
        sampling += _summed_squares(errors @ own)
    if deviations:
        sampling += _summed_squares(changes[ends[-1] :] / NUDGE)
    calibration = _summed_squares(changes[1:shifted] / NUDGE)
    # What is fixed, such as the number of beads, varies by rounding alone.
    varies = variance > (1e-7 * sizes) ** 2
    tau = np.divide(spread, variance, np.ones(len(values)), where=varies)
    # The conditional probability of a lone site is a constant, whose block means drift by rounding alone.
    times = np.maximum(longest[:2] * (varies & (spread > (1e-10 * sizes) ** 2)), np.maximum(tau, 1))
    return Estimates(list(values), table[0], sampling, calibration, variance, tau, *times, *longest[2:])


def _finite(values: Floats) -> Floats:
    """With 0 for each value that is not."""
    return np.where(np.isfinite(values), values, 0.0)


def _summed_squares(rows: Floats) -> Floats:
    return np.asarray(np.add.reduce(rows * rows))
