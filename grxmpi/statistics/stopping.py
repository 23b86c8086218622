"""How long a series must be before its error can be trusted at the moment of stopping."""

import numpy as np

from grxmpi.arrays import Flags, Floats

LEAST_TIMES = 50
"""The least length of a series, in autocorrelation times of its slowest mode."""
LEAST_TIMES_OF_EACH = 25
"""The same for each of many independent series. Four of them show an error better than one of LEAST_TIMES."""
KNOWN_TIMES = 8
"""The same for modes that are known from theory. The series only has to show that the theory applies."""
AMPLE_SAMPLES = 1000
"""The least length over all independent series: a mode of 50 samples with 15% of the variance then shows."""
AMPLE_TIMES = 300
"""The autocorrelation times, over all independent series, from which an error is good to about 10%."""
HEAD = 0.8
"""A noisy estimate must pass on this first share of the series too.

Stopping at the first pass would favour errors that are too small by luck. With the head deciding, the rest is
a fixed extension that does not affect when sampling stops.
"""
LUCKY_TIMES = 150
"""The autocorrelation times from which an error need not meet the precision on the head too. Stopping at the
first pass then makes it 1 to 3% too small."""


def is_noisy(count: float, tau: Floats, series: Floats, ample: float = AMPLE_TIMES) -> Flags:
    """Whether the estimate of the error is rough enough for luck to matter."""
    return np.asarray(HEAD * count * series < ample * tau)


def least_times(series: Floats) -> Floats:
    """The autocorrelation times that each of so many independent series must span."""
    return np.asarray(np.maximum(LEAST_TIMES / np.sqrt(series), LEAST_TIMES_OF_EACH))


def needed_length(
    count: float, tau: Floats, series: Floats, least: Floats, least_by_head: Floats, affordable: float
) -> float:
    """The samples that several results need. Ample length is asked for only as far as it is `affordable`.

    `least` has the length that each one's slowest mode calls for, and `least_by_head` the same from the head.
    """
    least = np.maximum(least, is_noisy(count, tau, series) * least_by_head / HEAD)
    ample = np.max(
        np.maximum(AMPLE_TIMES * tau, AMPLE_SAMPLES) / series, initial=AMPLE_SAMPLES * (not len(tau))
    )
    return max(float(np.max(least, initial=LEAST_TIMES)), min(float(ample), affordable))
