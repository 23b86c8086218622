"""How long a series must be before its error can be trusted at the moment of stopping."""

import numpy as np

from grxmpi.arrays import Flags, Floats

LEAST_TIMES = 50
"""The least length of a series, in autocorrelation times of its slowest mode."""
AMPLE_SAMPLES = 1000
"""The least length over all independent series: a mode of 50 samples with 15% of the variance then shows."""
AMPLE_TIMES = 300
"""The autocorrelation times, over all independent series, from which an error is good to about 10%."""
HEAD = 0.8
"""A noisy estimate must pass on this first share of the series too.

Stopping at the first pass would favour errors that are too small by luck. With the head deciding, the rest is
a fixed extension that does not affect when sampling stops.
"""


def is_noisy(count: float, tau: Floats, series: Floats) -> Flags:
    """Whether the estimate of the error is rough enough for luck to matter."""
    return np.asarray(HEAD * count * series < AMPLE_TIMES * tau)


def needed_length(
    count: float, tau: Floats, slowest: Floats, series: Floats, slowest_in_head: Floats, affordable: float
) -> float:
    """The samples that several results need. Ample length is asked for only as far as it is `affordable`."""
    slowest = np.maximum(slowest, is_noisy(count, tau, series) * slowest_in_head / HEAD)
    ample = np.max(
        np.maximum(AMPLE_TIMES * tau, AMPLE_SAMPLES) / series, initial=AMPLE_SAMPLES * (not len(tau))
    )
    return max(LEAST_TIMES * float(np.max(slowest, initial=1)), min(float(ample), affordable))
