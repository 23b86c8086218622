"""Carries the errors of mean samples and of the calibration through to the results, to first order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.simulation.calibration.activities import Activities
from grxmpi.simulation.layout import Layout
from grxmpi.statistics.pool import Pool

Key = TypeVar("Key")
Function = Callable[[Sequence[Floats], Floats, Floats], dict[Key, Floats]]
"""Of each box's mean samples, ln a and ln γ, in batches."""
NUDGE = 1e-6


@dataclass(frozen=True)
class Estimates(Generic[Key]):
    """One entry for each key."""

    keys: list[Key]
    mean: Floats
    sampling: Floats
    """The squared error that more cycles would shrink."""
    calibration: Floats
    """The squared error that they would not."""
    variance: Floats
    tau: Floats
    """In cycles."""


def estimate(
    function: Function[Key],
    boxes: Sequence[tuple[Layout, Pool]],
    activities: Activities,
    doubts: Sequence[Floats] = (),
) -> Estimates[Key]:
    """`doubts` has further independent errors of each box's mean sample, one in each row."""
    ends = np.cumsum([1 + len(activities.shifts), *(layout.width for layout, _ in boxes)])
    ln_a, ln_gamma = np.tile(activities.ln_a, (ends[-1], 1)), np.tile(activities.ln_gamma, (ends[-1], 1))
    ln_a[1 : ends[0]] += NUDGE * activities.shifts[:, 0]
    ln_gamma[1 : ends[0]] += NUDGE * activities.shifts[:, 1]
    batches, nudges = [], []
    for (layout, pool), first, last in zip(boxes, ends, ends[1:], strict=False):
        moments = pool.moments
        nudges.append(NUDGE * (np.abs(moments.mean) + np.sqrt(np.diag(moments.covariance)) + 1e-3))
        means = np.tile(moments.mean, (ends[-1], 1))
        means[first:last] += np.diag(nudges[-1])
        # d⟨x⟩/d ln z = Cov(x, N) in the grand ensemble.
        ln_z = np.nan_to_num(layout.ln_z(ln_a[: ends[0]]), neginf=0)
        means[: ends[0]] += (ln_z - ln_z[0]) @ moments.covariance[: len(layout.kinds)]
        if layout.breathes:  # and d⟨x⟩/dP = −Cov(x, V)
            means[1 : ends[0]] -= NUDGE * np.outer(activities.pressure_shifts, moments.covariance[-3])
        batches.append(means)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = function(batches, ln_a, ln_gamma)
        table = np.column_stack(list(values.values()))
        changes = np.nan_to_num(table - table[0], posinf=0, neginf=0)

    sampling, variance, spread = np.zeros((3, len(values)))
    for (layout, pool), nudge, first, last in zip(boxes, nudges, ends, ends[1:], strict=False):
        slopes = changes[first:last] / nudge[:, None]
        squared_error = pool.squared_error(slopes)
        variance += pool.variance(slopes)
        spread += squared_error * pool.moments.count
        # A kind that was never seen is known no better than to one sighting.
        unseen = (pool.moments.mean[: len(layout.kinds)] == 0) & np.isfinite(layout.ln_z(activities.ln_a))
        sampling += (
            squared_error + np.sum(slopes[np.flatnonzero(unseen)] ** 2, axis=0) / pool.moments.count**2
        )
    for rows, nudge, first, last in zip(doubts, nudges, ends, ends[1:], strict=False):
        sampling += np.sum((rows @ (changes[first:last] / nudge[:, None])) ** 2, axis=0)
    calibration = np.sum((changes[1 : ends[0]] / NUDGE) ** 2, axis=0)
    # What is fixed, such as the number of beads, varies by rounding alone.
    varies = variance > (1e-7 * np.nan_to_num(table[0], posinf=0, neginf=0)) ** 2
    tau = np.divide(spread, variance, np.ones(len(values)), where=varies)
    return Estimates(list(values), table[0], sampling, calibration, variance, tau)
