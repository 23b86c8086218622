"""Errors of correlated series. τ = 1 + 2 Σ ρ(t) is the number of samples per independent one."""

from typing import NamedTuple

import numpy as np

from grxmpi._kernels.measure.covariances import summed_covariances
from grxmpi.arrays import Floats

SETTLED_TIMES = 12  # the autocorrelation times that a series must span to count as settled
LEAST_DIVISOR = 0.25  # bounds the correction for the sample mean, which would diverge for a short series
SIGNIFICANT = 2.0  # the standard errors by which a covariance must exceed 0 to be significant
EVIDENT_LAGS = 1.5  # the longest time of an evident mode, over the last lag with a significant covariance


class Correlation(NamedTuple):
    """One value for each column."""

    long_run_variance: Floats
    """Variance × τ, so that the squared error of the mean is this over the length."""
    slowest: Floats
    """τ of the modes that make up that error: twice the mean lag, with the covariances as weights.

    It is τ for a single exponential, and far more for a weak, slow mode beside a fast one.
    """
    evident: Floats
    """As `slowest`, but no slower than the covariances that stand out from their noise bear out."""
    scatter: Floats
    """The relative standard deviation of `long_run_variance`, were it from one series."""


def correlation(*replicas: Floats) -> Correlation:
    """The correlation of [time, column], or of [time, column, part] for sums of independent parts.

    The sum over lags is Geyer's initial monotone sequence. It is corrected for the sample mean, which
    lowers every term by the squared error itself. No series counts as better than uncorrelated.
    Replicas share one mean and one autocovariance, so each may be far too short to be judged alone.
    """
    joined = np.asarray(np.concatenate(replicas) if replicas[1:] else replicas[0], float)
    if len(joined) < 2:
        return Correlation(*np.full((4, joined.shape[1]), np.nan))
    in_parts, lengths = joined if joined.ndim == 3 else joined[:, :, None], list(map(len, replicas))
    found = summed_covariances(in_parts, lengths, LEAST_DIVISOR, SIGNIFICANT, EVIDENT_LAGS)
    return Correlation(found[0], found[1], found[2], found[3])


def long_run_variance(series: Floats) -> Floats:
    return correlation(series).long_run_variance


def autocorrelation_time(series: Floats) -> Floats:
    """τ of each column. A constant column has 1."""
    variance = np.var(series - series[0], axis=0, ddof=1)
    return np.asarray(
        np.divide(long_run_variance(series), variance, np.ones_like(variance), where=variance > 0)
    )


def has_settled(series: Floats) -> bool:
    """Whether all but the first quarter of each column spans many of its own autocorrelation times.

    A drift or a random walk looks like a time of about a third of its length, however long it is.
    """
    recent = series[len(series) // 4 :]
    return bool(
        len(recent) >= 4 * SETTLED_TIMES
        and len(recent) >= SETTLED_TIMES * autocorrelation_time(recent).max(initial=1)
    )
