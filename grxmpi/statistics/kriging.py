"""A curve between its noisy points, as a straight line plus a Gaussian random function."""

import numpy as np

from grxmpi.arrays import Floats

NUGGET = 1e-10
"""The share of the largest covariance that each point's variance gains, to keep exact points solvable."""


def interpolate(
    x: Floats, y: Floats, errors: Floats, places: Floats, covariances: Floats, ln_priors: Floats
) -> tuple[Floats, Floats]:
    """The curve's mean and standard deviation at `places`, by universal kriging with a free line.

    `covariances` is [model, row, column], over `x` and then `places`. The models are mixed by their prior
    weights and their restricted likelihoods, so the points themselves tell how rough the curve is.
    """
    n, own = len(x), np.arange(len(x))
    line = np.stack([np.ones(n + len(places)), np.concatenate([x, places]) - x[0]])
    system = np.zeros((len(covariances), n + 2, n + 2))
    system[:, :n, :n], system[:, n:, :n], system[:, :n, n:] = covariances[:, :n, :n], line[:, :n], line.T[:n]
    system[:, own, own] += errors**2 + NUGGET * np.abs(covariances[:, :n, :n]).max()
    sides = np.zeros((len(covariances), n + 2, 1 + len(places)))
    sides[:, :n, 0], sides[:, :n, 1:], sides[:, n:, 1:] = y, covariances[:, :n, n:], line[:, n:]
    solved = np.linalg.solve(system, sides)
    products = y @ solved[:, :n]
    misfits, means = products[:, 0], products[:, 1:]
    variances = covariances.diagonal(0, 1, 2)[:, n:] - (sides * solved).sum(axis=1)[:, 1:]
    ln_weights = ln_priors - (np.linalg.slogdet(system)[1] + misfits) / 2
    weights = np.exp(ln_weights - ln_weights.max())
    weights /= weights.sum()
    mean = weights @ means
    return mean, np.sqrt(weights @ (np.maximum(variances, 0) + (means - mean) ** 2))
