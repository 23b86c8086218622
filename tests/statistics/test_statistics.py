import math

import numpy as np
import pytest
from scipy.signal import lfilter

from grxmpi.statistics.accumulator import MAX_BLOCKS, Accumulator
from grxmpi.statistics.autocorrelation import autocorrelation_time, has_settled
from grxmpi.statistics.pool import Pool
from tests.support import assert_mean


def autoregressive(tau, length, columns, seed=1):
    """Unit variance, and exactly this autocorrelation time."""
    rho, noise = (tau - 1) / (tau + 1), np.random.default_rng(seed).normal(size=(length + 1, columns))
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise[1:], axis=0, zi=rho * noise[:1])[0]


def filled(rows, cuts=()):
    accumulator = Accumulator(rows.shape[1])
    for part in np.split(rows, cuts):
        accumulator.add(part)
    return accumulator


def test_moments_and_blocks_do_not_depend_on_how_the_samples_arrive():
    rows = 1e6 + autoregressive(5, 5003, 3)
    accumulator = filled(rows, np.sort(np.random.default_rng(2).integers(0, 5003, 40)))
    exact = np.array([math.fsum(column) for column in rows.T]) / len(rows)  # NumPy's is off by 5e-15
    assert accumulator.moments.mean == pytest.approx(exact, rel=1e-14)
    assert accumulator.moments.covariance == pytest.approx(np.cov(rows.T), abs=1e-9)
    assert accumulator.block_size == 16
    assert len(accumulator.blocks) < MAX_BLOCKS
    assert accumulator.blocks == pytest.approx(rows[:4992].reshape(-1, 16, 3).mean(axis=1), rel=1e-14)


def test_replicas_merge_exactly():
    rows = autoregressive(5, 900, 2) + np.arange(900)[:, None]
    moments = Pool([filled(part) for part in np.split(rows, [1, 300])]).moments
    assert moments.count == 900
    assert moments.mean == pytest.approx(rows.mean(axis=0), rel=1e-14)
    assert moments.covariance == pytest.approx(np.cov(rows.T), rel=1e-13)


def test_a_restored_accumulator_goes_on_bit_for_bit():
    rows = autoregressive(5, 2000, 2)
    restored = Accumulator.restored(filled(rows[:777]).state)
    restored.add(rows[777:])
    for name, value in filled(rows, [777]).state.items():
        assert np.array_equal(restored.state[name], value)


@pytest.mark.parametrize("tau", [1, 4, 30])
def test_the_autocorrelation_time_of_a_long_series(tau):
    """The estimate runs high by about 2/√length at τ = 1, and the mean of 60 scatters by under 1%."""
    times = autocorrelation_time(autoregressive(tau, 3000 * max(tau, 10), 60))
    assert times.mean() == pytest.approx(tau, rel=0.06)


@pytest.mark.parametrize(("tau", "replicas"), [(1, 1), (6, 1), (100, 1), (20, 4)])
def test_errors_are_honest_at_fifty_autocorrelation_times(tau, replicas):
    pool = Pool([filled(autoregressive(tau, max(50 * tau, 128), 600, seed)) for seed in range(replicas)])
    errors = np.sqrt(pool.squared_error(np.eye(600)))
    assert_mean((pool.moments.mean / errors) ** 2, 1.0)


def test_errors_are_honest_for_many_short_replicas_of_unlike_lengths():
    lengths = [1100, 300, *[60] * 30, 1]
    pool = Pool([filled(autoregressive(30, length, 600, seed)) for seed, length in enumerate(lengths)])
    assert_mean(pool.moments.mean**2 / pool.squared_error(np.eye(600)), 1.0)


def test_replicas_that_disagree_widen_the_error():
    offsets = np.array([-1.0, 0.2, 0.8])
    pool = Pool([filled(autoregressive(2, 20_000, 1, seed) + offset) for seed, offset in enumerate(offsets)])
    means = [replica.moments.mean for replica in pool.replicas]
    assert pool.squared_error(np.eye(1)) == pytest.approx(np.var(means, ddof=1) / 3, rel=0.05)


def test_a_constant_has_no_error():
    assert Pool([filled(np.full((300, 1), 0.1))]).squared_error(np.eye(1)) == 0


def test_only_a_series_that_has_stopped_drifting_has_settled():
    noises, time = autoregressive(5, 500, 100).T[..., None], np.arange(500)[:, None]
    assert np.mean([has_settled(noise) for noise in noises]) > 0.95
    assert np.mean([has_settled(noise + 30 * np.exp(-time / 15)) for noise in noises]) > 0.95
    assert np.mean([has_settled(noise + 30 * np.exp(-time / 200)) for noise in noises]) < 0.05
    walks = np.random.default_rng(3).normal(size=(200, 500, 1)).cumsum(axis=1)
    assert np.mean([has_settled(walk) for walk in walks]) < 0.1
