"""Errors at the moment when the stopping rule first passes."""

import math

import numpy as np
import pytest

from grxmpi.analysis.convergence import CHECK_GROWTH, FIRST_CHECK
from grxmpi.statistics import stopping
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.autocorrelation import correlation
from grxmpi.statistics.pool import Pool
from tests.statistics.test_statistics import autoregressive, filled
from tests.support import assert_mean

ONE = np.ones((1, 1))


def judged(pool):
    """The squared error, τ, and τ of the slowest mode."""
    spread = pool.spread(ONE)
    tau = spread.squared_error * pool.count / pool.variance(ONE)
    return spread.squared_error, tau, np.maximum(spread.slowest, tau)


def score_at_stopping(series, precision):
    samples, mark = Accumulator(1), FIRST_CHECK
    while True:
        samples.add(series[samples.count : mark])
        assert samples.count == mark, "the series is too short"
        pool, one = Pool([samples]), np.ones(1)
        (squared, tau, slowest), (in_head, _, slowest_in_head) = (
            judged(pool),
            judged(pool.head(stopping.HEAD)),
        )
        needed = stopping.needed_length(mark, tau, slowest, one, slowest_in_head, math.inf)
        if mark >= needed and max(squared, in_head * stopping.is_noisy(mark, tau, one)) <= precision**2:
            return samples.moments.mean[0] / math.sqrt(squared[0])
        mark = math.ceil(mark * CHECK_GROWTH)


def two_modes(length, columns):
    """15% of the variance is in a mode of τ = 50, and the rest is uncorrelated."""
    return 0.15**0.5 * autoregressive(50, length, columns) + 0.85**0.5 * autoregressive(1, length, columns, 2)


@pytest.mark.parametrize("precision", [1, pytest.param(0.05, marks=pytest.mark.long)])
def test_a_weak_slow_mode_does_not_spoil_the_error(precision):
    scores = [score_at_stopping(series[:, None], precision) for series in two_modes(30_000, 400).T]
    assert np.sqrt(np.mean(np.square(scores))) < 1.25


@pytest.mark.long
def test_stopping_at_the_precision_does_not_favour_small_errors():
    scores = [score_at_stopping(series[:, None], 0.07) for series in autoregressive(8, 10_000, 400).T]
    assert_mean(np.square(scores), 1.0)


def test_the_slowest_mode_is_told_from_the_integrated_time():
    found = correlation(two_modes(200_000, 8))
    assert_mean(found.long_run_variance, 0.15 * 50 + 0.85, 0.2)
    assert 35 < found.slowest.mean() < 50


@pytest.mark.parametrize(("together", "series"), [(0, 16), (0.7, 1)])
def test_polymers_count_as_series_of_their_own_unless_they_move_together(together, series):
    parts = autoregressive(10, 500, 16) + together * autoregressive(10, 500, 1, 2)
    pool = Pool([filled(np.column_stack([parts.sum(axis=1), parts]))], {0: np.arange(1, 17)})
    spread = pool.spread(np.eye(17)[:, :1])
    assert spread.series == series
    exact = (16 + (16 * together) ** 2) * 10 / 500
    assert spread.squared_error == pytest.approx(exact, rel=4 * np.sqrt(60 / 500 / series))
