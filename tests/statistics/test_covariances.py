"""The kernel that sums autocovariances, against Fourier transforms of all lags in plain NumPy."""

import numpy as np
import pytest
from scipy.signal import lfilter

from grxmpi.statistics.autocorrelation import EVIDENT_LAGS, LEAST_DIVISOR, SIGNIFICANT, correlation


def by_numpy(replicas):
    """Each replica is [time, column, part]."""
    joined, lengths = np.concatenate(replicas), np.array([len(series) for series in replicas])
    length, longest = len(joined), max(lengths.max(), 2)
    spectra = [np.fft.rfft(own - joined.mean(axis=0), 2 * longest, axis=0) for own in replicas]
    power = np.sum(np.abs(spectra) ** 2, axis=(0, 3))
    covariance = np.fft.irfft(power, axis=0)[: longest - longest % 2] / length
    pairs = np.maximum(np.minimum.accumulate(covariance[::2] + covariance[1::2], axis=0), 0)
    lags = np.minimum.outer(4 * np.sum(pairs > 0, axis=0) - 1, lengths) @ lengths / length
    summed = 2 * pairs.sum(axis=0) - covariance[0]
    moment = 8 * np.arange(len(pairs)) @ pairs + 4 * np.maximum(covariance[1], 0)
    slowest = moment / np.maximum(summed, covariance[0])
    noise = 2 * np.sqrt(np.sum(pairs**2, axis=0) / (length * joined.shape[2]))
    significant_lags = 2 * np.sum(pairs > SIGNIFICANT * noise, axis=0) - 1
    corrected = summed / np.maximum(1 - lags / length, LEAST_DIVISOR)
    return (
        np.maximum(corrected, covariance[0] * length / (length - 1)),
        slowest,
        np.minimum(slowest, EVIDENT_LAGS * np.maximum(significant_lags, 0)),
        np.sqrt(np.maximum(lags, 1) / length),
    )


@pytest.mark.parametrize("parts", [1, 3])
@pytest.mark.parametrize("lengths", [(2,), (3,), (1, 1), (9,), (511,), (200, 37, 0, 1, 64)], ids=str)
def test_it_agrees_with_fourier_transforms(lengths, parts):
    random, memories = np.random.default_rng(1), (-0.8, 0, 0.5, 0.9, 0.99, 1)

    def replica(length):
        noise = random.normal(size=(len(memories), parts, length + 1))
        series = [lfilter([1], [1, -memory], own) for memory, own in zip(memories, noise, strict=True)]
        return 100 + np.transpose(series, (2, 0, 1))[1:]

    replicas = list(map(replica, lengths))
    found = correlation(*(one if parts > 1 else one[..., 0] for one in replicas))
    assert np.array(found) == pytest.approx(np.array(by_numpy(replicas)), rel=1e-9, abs=1e-9)


def test_a_constant_has_no_variance_and_what_is_not_a_number_has_no_error_bar():
    series = np.full((50, 3), 0.1)
    series[7, 1:] = np.nan, np.inf
    found = correlation(series)
    assert np.array_equal(found.long_run_variance, [0, np.nan, np.nan], equal_nan=True)
    assert not found.slowest.any()
