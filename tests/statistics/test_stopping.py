"""Errors at the moment when a replica stops. Its samples are series with known modes, at a given cost."""

import math

import numpy as np
import pytest

from grxmpi.analysis.checks import warnings
from grxmpi.analysis.convergence import Diagnostics, StoppingRule
from grxmpi.analysis.samples import Samples
from grxmpi.model.point import Run
from grxmpi.simulation import chain
from grxmpi.statistics.autocorrelation import correlation
from grxmpi.statistics.pool import Pool
from grxmpi.statistics.stopping import least_times
from tests.simulation.test_replica import finished, replica_of
from tests.statistics.test_statistics import autoregressive, filled
from tests.support import SIGMAS, assert_mean, mean_and_error

CHAIN = """
species: {N: {}}
reservoir: {pH: 7, salt: 0.1 M}
system: {polymers: [{name: p, sequence: N*2}], box: 50 nm}
model: {electrostatics: debye-huckel}
"""
MEAN = 1000
"""The mean squared size, about which it scatters by 1. So the size is as good as linear in it."""


def one_mode(length, columns):
    return autoregressive(8, length, columns)


def two_modes(length, columns):
    """15% of the variance is in a mode of τ = 50, and the rest is uncorrelated."""
    return 0.15**0.5 * autoregressive(50, length, columns) + 0.85**0.5 * autoregressive(1, length, columns, 2)


def at_stopping(all_series, precision, cost, monkeypatch):
    """Gap / error, and whether it is flagged, of a chain whose squared size follows each series."""
    monkeypatch.setattr(chain, "CHUNK_COST", 1e9)
    rule = StoppingRule(precision / 2 / MEAN)
    replica, found = replica_of(CHAIN, sampler="mc", rule=rule), []
    columns, steady = replica.columns, replica.sampler.run(1)
    replica.sampler.cost = cost
    for series in all_series.T:
        rows = np.repeat(steady, len(series), axis=0)
        rows[:, columns["rg2"][0]] = MEAN + series
        replica._run = lambda cycles, rows=rows: rows[replica.samples.count + np.arange(cycles)]
        replica._begin_production(0)
        judged = Diagnostics(Samples(replica.layout, replica.activities, [finished(replica).state]))
        size = judged.found.keys.index(("radius_of_gyration", "p"))
        gap = judged.found.mean[size] - math.sqrt(MEAN) * replica.layout.model.sigma_nm
        notes = warnings._of_length("system", judged, Run(precision=rule.precision), "")
        found.append((gap / judged.found.error[size], bool(notes)))
    return np.transpose(found)


@pytest.mark.long
@pytest.mark.parametrize(
    ("modes", "precision", "cost"),
    [
        (one_mode, 1, 1e-9),
        (one_mode, 0.07, 1),
        (two_modes, 1, 1e-9),
        (two_modes, 1, 0.002),
        (two_modes, 1, 1),
        (two_modes, 0.05, 1),
    ],
)
def test_errors_hold_at_stopping_whatever_a_cycle_costs(modes, precision, cost, monkeypatch):
    """Over 600 series an rms scatters by 0.035."""
    scores, flagged = at_stopping(modes(40_000, 600), precision, cost, monkeypatch)
    rms = np.sqrt(np.mean(np.square(scores)))
    print(f"rms {rms:.3f}, flagged {flagged.mean():.1%}")
    assert 0.7 < rms < 1.25
    assert flagged.mean() <= 0.1
    if modes is one_mode and precision < 1:  # stopping at the precision must not favour small errors
        assert_mean(np.square(scores), 1.0)


@pytest.mark.parametrize("cost", [0.01, 1])
def test_a_costly_chain_runs_long_enough_to_show_a_weak_slow_mode(cost):
    replica = finished(replica_of(CHAIN, sampler="mc", rule=StoppingRule(1, cycles=500)))
    judged = Diagnostics(Samples(replica.layout, replica.activities, [replica.state | {"cycle_cost": cost}]))
    assert judged.convergence(64).length == 0.5


def test_a_state_that_was_seen_in_tuning_is_waited_for_at_any_cost():
    replica = finished(replica_of(CHAIN, sampler="mc", rule=StoppingRule(1, cycles=2000)))
    state = replica.state | {"cycle_cost": 1.0, "lifetime": 100.0}
    judged = Diagnostics(Samples(replica.layout, replica.activities, [state]))
    assert judged.shortest(judged.headline).times == 20
    assert judged.convergence(64).length == pytest.approx(0.1)


def test_the_slowest_mode_is_told_from_the_integrated_time():
    found = correlation(two_modes(200_000, 8))
    assert_mean(found.long_run_variance, 0.15 * 50 + 0.85, 0.2)
    assert 35 < found.slowest.mean() < 50


@pytest.mark.parametrize(("together", "series"), [(0, 16), (0.7, 1)])
def test_polymers_count_as_series_of_their_own_unless_they_move_together(together, series):
    """By design 1 draw in 50 is taken to move together by chance. So short a series errs 7% high."""
    spreads = []
    for draw in range(200):
        parts = autoregressive(10, 500, 16, [draw, 1]) + together * autoregressive(10, 500, 1, [draw, 2])
        pool = Pool([filled(np.column_stack([parts.sum(axis=1), parts]))], {0: np.arange(1, 17)})
        spreads.append(pool.spread(np.eye(17)[:, :1]))
    assert np.mean([spread.series == series for spread in spreads]) > 0.9
    exact = (16 + (16 * together) ** 2) * 10 / 500
    ratio, error = mean_and_error([spread.squared_error / exact for spread in spreads])
    assert abs(ratio - 1) < 0.1 + SIGMAS * error < 0.5


@pytest.mark.parametrize("series", [4, 16])
def test_the_least_length_of_many_polymers_gives_honest_errors(series):
    """They are about 5% too large, since the sum's own series may raise them and never lowers them."""
    length, scores = round(8 * float(least_times(np.array(series)))), []
    for draw in range(400):
        parts = autoregressive(8, length, series, [draw, 3])
        pool = Pool([filled(np.column_stack([parts.sum(axis=1), parts]))], {0: 1 + np.arange(series)})
        scores.append(pool.moments.mean[0] ** 2 / pool.squared_error(np.eye(1 + series)[:, :1])[0])
    mean, error = mean_and_error(scores)
    assert 0.85 - SIGMAS * error < mean < 1 + SIGMAS * error
