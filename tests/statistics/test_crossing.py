import numpy as np
import pytest

from grxmpi.statistics import crossing

DRAWS = 400


@pytest.mark.parametrize(
    ("step", "noise", "bend"), [(1, 0.01, 0), (0.1, 0.1, 0), (0.5, 0.02, 0.03), (1, 0.001, 0.08)]
)
def test_the_scatter_matches_the_error(step, noise, bend):
    """Where the curve bends, the error also holds half of the correction for that, and so is generous."""
    rng, x, scores = np.random.default_rng(1), np.arange(-3, 3.01, step), []
    for root in rng.uniform(-0.5, 0.5, DRAWS):
        y = 0.7 * (x - root) + bend * (x - root) ** 2
        found = crossing.crossing(x, rng.normal(y, noise), np.full(len(x), noise))
        scores.append((found.place - root) / found.error)
    rms, band = np.sqrt(np.mean(np.square(scores))), 4 / np.sqrt(2 * DRAWS)
    assert rms < 1 + band and (bend or rms > 1 - band)


@pytest.mark.parametrize(
    ("x", "y", "problem"),
    [
        ([1, 2], [1, 2], crossing.BELOW),
        ([1, 2], [-2, -1], crossing.ABOVE),
        ([1, 5], [-2, 2], crossing.COARSE),
        ([1, 2], [-np.inf, 1], crossing.COARSE),
        ([1, 2, 3, 4], [-1, 1, -1, 1], crossing.SEVERAL),
    ],
)
def test_what_cannot_be_placed_says_why(x, y, problem):
    found = crossing.crossing(np.array(x, float), np.array(y, float), np.full(len(x), 0.01))
    assert found.problem == problem and np.isnan(found.place)


def test_a_bend_beyond_the_first_point_is_within_the_error():
    """The curve is straight from the second point on, so the points that it has show no bend."""
    x = np.array([0.0, 1, 2])
    curve = np.polynomial.Polynomial([-0.3, 0.6]) + 0.1 * np.polynomial.Polynomial.fromroots(x)
    found = crossing.crossing(x, curve(x), np.full(3, 0.002))
    assert abs(found.place - min(curve.roots(), key=abs).real) < 2 * found.error < 0.15
