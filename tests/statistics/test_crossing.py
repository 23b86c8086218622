import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

from grxmpi.statistics import crossing
from grxmpi.statistics.shift_prior import Titration
from tests.referee.truths import bodies, ideal
from tests.support import SIGMAS

DRAWS = 400
IDEAL = Titration(0.0)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def sampled(rng, curve, x, noise, titration):
    return crossing.crossing(x, rng.normal(curve(x), noise), np.full(len(x), noise), titration)


@pytest.mark.parametrize(("step", "noise"), [(0.1, 0.1), (0.25, 0.01), (1, 0.01), (2.5, 0.01)])
def test_an_ideal_curve_keeps_the_error_of_its_noise(step, noise):
    rng, x = np.random.default_rng(1), np.arange(-5, 5.01, step)
    found = [sampled(rng, np.array, x + offset, noise, IDEAL) for offset in rng.uniform(0, step, DRAWS)]
    assert abs(rms([one.place / one.error for one in found]) - 1) < 0.05 + SIGMAS / np.sqrt(2 * DRAWS)
    assert np.median([one.error for one in found]) < 0.8 * noise


@pytest.mark.parametrize(
    ("step", "noise", "bend"), [(1, 0.01, 0), (0.1, 0.1, 0), (0.5, 0.02, 0.03), (1, 0.001, 0.08)]
)
def test_the_error_covers_a_tilted_or_bent_curve(step, noise, bend):
    """A tilt implies steps that a parabola lacks, so the error is generous unless noise rules it."""
    rng, x, scores = np.random.default_rng(1), np.arange(-3, 3.01, step), []
    for root in rng.uniform(-0.5, 0.5, DRAWS):
        curve = np.polynomial.Polynomial([0, 0.7, bend])(np.polynomial.Polynomial([-root, 1]))
        found = sampled(rng, curve, x, noise, IDEAL)
        scores.append((found.place - root) / found.error)
    band = SIGMAS / np.sqrt(2 * DRAWS)
    assert rms(scores) < 1 + band and (noise < 0.1 or rms(scores) > 0.95 - band)


@pytest.mark.parametrize("step", [1, 2])
def test_the_error_matches_the_gaps_of_coupled_sites(step):
    """An acid among three other acids or bases, at random distances and with random pKa values."""
    rng, scores = np.random.default_rng(1), []
    for _ in range(DRAWS // 2):
        places = 0.5 * rng.permutation(list(itertools.product(range(3), repeat=3)))[:4]
        coupling = bodies.couplings(places, 0.71, 2.0, 1000)
        sites = [{"type": "acid", "pKa": 0}]
        sites += [{"type": rng.choice(["acid", "base"]), "pKa": pka} for pka in rng.uniform(-2, 2, 3)]

        def log_odds(ph, sites=sites, coupling=coupling):
            charges, weights = bodies.states([ideal.ladder(site, ph) for site in sites], coupling)
            return np.log10(weights[charges[:, 0] < 0].sum() / weights[charges[:, 0] == 0].sum())

        x = np.arange(-5, 5, step) + rng.uniform(0, step)
        found = sampled(rng, np.vectorize(log_odds), x, 0.01, IDEAL)
        scores.append((found.place - brentq(log_odds, -5, 5, xtol=1e-5)) / found.error)
    assert 0.6 < rms(scores) < 1.4


def test_a_plateau_at_zero_widens_the_error():
    """Two like acids whose pKa values split by 3 units are half ionized all the way between them."""

    def pair(x):
        return np.log10((10 ** (x + 1.5) + 10 ** (2 * x)) / (1 + 10 ** (x + 1.5)))

    rng, x = np.random.default_rng(1), np.arange(-4, 4, 0.5)
    shifts = rng.uniform(0, 0.5, 3 * DRAWS)  # these scores have heavy tails
    found = [sampled(rng, pair, x + shift, 0.01, Titration(-1.5)) for shift in shifts]
    assert 0.7 < rms([one.place / one.error for one in found]) < 1.3
    assert np.median([one.error for one in found]) > 0.05


def test_a_titrant_that_hides_the_tilt_does_not_hide_the_bend():
    """Screening by the titrant and a neighbour's step cancel between the points, whose slope is thus 1."""

    def ln_strength(ph):
        return np.log(0.1 + 10.0**-ph)

    def curve(ph):
        return (
            ph
            - 3.65
            + (1.9 - 0.45 / (1 + 10 ** (2.3 - ph))) * np.exp(-0.35 * (ln_strength(ph) - np.log(0.1)))
        )

    x = np.array([1.0, 3.0, 5.0])
    assert np.diff(curve(x)) == pytest.approx(2, abs=0.1)
    found = crossing.crossing(x, curve(x), np.full(3, 0.002), Titration(3.65, ln_strength, True))
    assert abs(found.place - brentq(curve, 1, 3)) < 3 * found.error < 0.5


def test_exact_points_on_a_fine_grid_give_the_exact_crossing():
    x = np.arange(-1, 1, 0.01)
    found = crossing.crossing(x, np.tanh(x - 0.123), np.zeros(len(x)), Titration(-1.0))
    assert found.place == pytest.approx(0.123, abs=1e-5) and found.error < 1e-4


def test_the_widest_step_survives_rounding():
    x = np.array([1.9, 4.4])
    assert x[1] - x[0] > 2.5
    assert crossing.crossing(x, x - 3, np.full(2, 0.01), Titration(3.0)).place == pytest.approx(3)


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
    found = crossing.crossing(np.array(x, float), np.array(y, float), np.full(len(x), 0.01), IDEAL)
    assert found.problem == problem and np.isnan(found.place)


def test_a_bend_beyond_the_first_point_is_within_the_error():
    """The curve is straight from the second point on, so the points that it has show no bend."""
    x = np.array([0.0, 1, 2])
    curve = np.polynomial.Polynomial([-0.3, 0.6]) + 0.1 * np.polynomial.Polynomial.fromroots(x)
    found = crossing.crossing(x, curve(x), np.full(3, 0.002), Titration(0.3))
    assert abs(found.place - min(curve.roots(), key=abs).real) < 2 * found.error < 0.15
