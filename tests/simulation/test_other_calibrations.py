"""`mu-tuning` where it is hard, `mu-tuning-exact`, `widom` and `given`."""

import numpy as np
import pytest
from scipy.stats import chi2, norm

from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.calibration.mu_tuning import MuTuning
from grxmpi.storage.packing import pack, unpack
from tests.simulation.test_calibration import assert_targets_met, result
from tests.support import SIGMAS, layout_of, run

MONOPROTIC = """
species: {Ha: {type: acid, pKa: 4}}
reservoir: {pH: 4, salt: 0.03 M, solutes: {Ha: 0.1 M}, particles: 100}
run: {cycles: 400}
"""
EXACT = "reservoir.calibration={method: mu-tuning-exact, loops: 40000}"
DIVALENT = ["species.Ha.pKa=[4, 7]", "reservoir.pH=10", "reservoir.salt=0.01", "reservoir.particles=200"]
"""Nearly all Na+ belongs to the acid, so that neither number can change without the other."""


def calibrated(*overrides, restarts=False):
    reservoir = layout_of(MONOPROTIC, *overrides).reservoir
    calibrator = Calibrator(reservoir, "1")
    while not calibrator.done:
        if restarts:
            calibrator = Calibrator(reservoir, "1", unpack(pack(calibrator.state)))
        calibrator.advance()
    return calibrator


def tuning(loops, *overrides):
    method = f"reservoir.calibration={{method: mu-tuning, loops: {loops}}}"
    return layout_of(MONOPROTIC, *DIVALENT, method, *overrides).reservoir


def gaps_from_ideal(tuner):
    """Of ln a of Na+, Cl- and the acid, and their errors."""
    while not tuner.result:
        tuner.advance()
    # It tunes the box's own counts, so neutrality adds z² / (2 Σ z²N) to ln γ.
    z, numbers = tuner.layout.kinds.charges, tuner.layout.ideal.numbers
    exact = tuner.layout.ideal.ln_c + z**2 / (2 * z**2 @ numbers)
    states = [2, 3, 6]
    return (tuner.result.ln_a - exact)[states], np.linalg.norm(tuner.result.shifts[:, 0, states], axis=0)


def test_mu_tuning_finds_the_activities_of_a_divalent_acid_and_knows_their_errors():
    reservoir, seeds = tuning(12000, "model.interactions=ideal"), 14
    gaps, errors = np.moveaxis([gaps_from_ideal(MuTuning(reservoir, str(s))) for s in range(seeds)], 1, 0)
    assert errors.max() < 0.02
    error = np.sqrt(np.mean(errors**2, axis=0))
    assert np.all(np.abs(gaps.mean(axis=0)) < SIGMAS * error / np.sqrt(seeds))
    # So few squares have a long lower tail, which a normal law for their logarithm would miss.
    least, most = chi2.ppf(norm.cdf([-SIGMAS, SIGMAS]), seeds)
    squares = np.sum(gaps**2, axis=0) / error**2
    assert np.all((least < squares) & (squares < most))


def test_mu_tuning_does_not_run_away_before_the_numbers_have_varied():
    """One seed in 200 strays beyond 3 by chance. Without the ideal box's κ as a prior, nine in ten do."""
    tuners = [MuTuning(tuning(250), str(seed)) for seed in range(12)]
    for tuner in tuners:
        tuner.advance()
    strayed = [np.abs(tuner.history[:, 1:] - tuner.layout.ideal.ln_c).max() > 3 for tuner in tuners]
    assert sum(strayed) <= 2  # ln γ reaches −1.6


def test_mu_tuning_resumes_a_checkpoint_that_has_a_scalar_response():
    reservoir = tuning(24000, "model.interactions=ideal")
    tuner = MuTuning(reservoir, "1")
    while tuner.loops < 18000:
        tuner.advance()
    state = {name: value for name, value in tuner.state.items() if name not in ("products", "weights")}
    sodium, chloride, acid = tuner.mu
    state |= {"mu": np.array([sodium + chloride, acid]), "ratio": chloride - sodium}
    state["sums"] = np.pad(tuner.sums, [(0, 0), (0, 7)], constant_values=np.nan)  # N², μ and μ²
    resumed = MuTuning(reservoir, "1", unpack(pack(state)))
    assert resumed.mu == pytest.approx(tuner.mu)
    gaps, errors = gaps_from_ideal(resumed)
    assert np.all(np.abs(gaps) < SIGMAS * errors)
    assert errors.max() < 0.03


def test_the_exact_scheme_solves_the_quadratic_and_finds_the_ideal_activities():
    ph = 12.5  # where the misprinted term for OH- would show
    calibrator = calibrated(EXACT, "model.interactions=ideal", f"reservoir.pH={ph}")
    _, _, sodium, chloride, _, anion = np.exp(calibrator.state["history"][:, 1:].T)
    b = 10 ** (ph - 14) - 10**-ph + anion
    assert chloride == pytest.approx((np.sqrt(b**2 + 4 * sodium * chloride) - b) / 2)
    anion = 0.1 / (1 + 10 ** (4 - ph))
    b = 10 ** (ph - 14) - 10**-ph + anion
    ideal = np.log([0.03 + max(b, 0), 0.03 + max(-b, 0), anion * 10 ** (4 - ph), anion])
    errors = np.linalg.norm(calibrator.result.shifts[:, 0, 2:], axis=0)
    # It tunes the box's own counts, which neutrality lowers by up to 1/N.
    assert np.all(np.abs(calibrator.result.ln_a[2:] - ideal) < SIGMAS * errors + 0.01)
    assert errors.max() < 0.03


def test_the_exact_scheme_meets_its_targets_with_interactions(tmp_path):
    assert_targets_met(run(tmp_path, MONOPROTIC, EXACT), sharper_than=0.04)


def test_widom_gives_the_published_salt_and_the_speciation_that_follows(tmp_path):
    """At an ionic strength near 0.1 M, against the salt parameters of pyMBE."""
    widom = "reservoir.calibration={method: widom, tolerance: 0.003}"
    found = run(tmp_path, MONOPROTIC, widom, "reservoir.salt=0.0437", "reservoir.particles=150")
    gamma, error = result(found, "activity_coefficient/Na+")
    assert 2 * np.log(gamma) == pytest.approx(-0.50817, abs=SIGMAS * np.hypot(2 * error / gamma, 0.0024))
    assert 0 < error / gamma < 0.003 * 1.04  # a lower γ ionizes more acid, which lowers it by (2 ± 0.4)% more
    assert result(found, "activity_coefficient/Ha[0]")[0] == 1
    assert result(found, "ln_activity/Ha[-1]")[0] == pytest.approx(np.log(gamma * 0.1 / (1 + gamma)))
    ionization, error = result(found, "ionization/Ha")
    # The neutral acid's own volume, which this way leaves out, adds 0.004.
    assert ionization == pytest.approx(1 / (1 + gamma) + 0.004, abs=SIGMAS * error)
    assert error < 0.006
    assert np.isfinite(found["series/tuning/trials"]).sum() >= 3


def test_widom_does_not_pass_off_the_salts_coefficient_as_that_of_a_sticky_ion(tmp_path):
    sweep = """
species: {S: {charge: 1, stickiness: 1.5}, Cl-: {stickiness: 1.5}}
reservoir: {pH: 7, salt: 0.2 M, solutes: {S: 2 mM}, particles: 150, calibration: {tolerance: 0.02}}
run: {cycles: 1000}
"""
    (measured, error), (found, own) = (
        result(run(tmp_path, sweep, f"reservoir.calibration.method={method}"), "activity_coefficient/S")
        for method in ("auto", "widom")
    )
    assert abs(found - measured) < SIGMAS * np.hypot(error, own)
    assert measured + SIGMAS * error < 0.7  # the salt's is 0.72


def test_widom_carries_on_bit_for_bit_and_scales_with_the_square_of_the_charge():
    changes = ["reservoir.calibration={method: widom, tolerance: 0.05}", "reservoir.particles=20"]
    changes += ["species.Ha.pKa=[3, 4]"]
    unbroken, broken = calibrated(*changes), calibrated(*changes, restarts=True)
    assert pack(unbroken.state) == pack(broken.state)
    ln_gamma = unbroken.result.ln_gamma
    assert ln_gamma[4:] == pytest.approx(ln_gamma[2] * np.array([0, 1, 4]))


def test_given_activities_are_the_concentrations_of_an_ideal_reservoir(tmp_path):
    given = "reservoir.calibration={method: given, activities: {Na+: 0.1, Cl-: 0.04, Ha: 0.12}}"
    found = run(tmp_path, MONOPROTIC, given, "model.interactions=ideal", "reservoir.particles=500")
    for state, activity in {"Na+": 0.1, "Cl-": 0.04, "Ha[0]": 0.06, "Ha[-1]": 0.06}.items():
        assert result(found, f"ln_activity/{state}") == pytest.approx((np.log(activity), 0))
        c, error = result(found, f"concentration/{state}")
        assert abs(c - activity) / SIGMAS < error < 0.0075 * activity
        assert result(found, f"activity_coefficient/{state}")[0] == pytest.approx(activity / c)
    assert "misses its salt" in found["message"][0]
    assert found["series/tuning/ln_activity/Na+"][0, 0] == pytest.approx(np.log(0.1))


@pytest.mark.parametrize(("total", "flagged"), [("1e-9", True), ("0.01", False)])
def test_mu_tuning_says_when_a_solute_is_too_dilute_to_count(tmp_path, total, flagged):
    text = f"""
species: {{Ha: {{type: acid, pKa: 4}}}}
reservoir: {{pH: 4, salt: 0.1, solutes: {{Ha: {total}}}, particles: 20}}
run: {{cycles: 100}}
"""
    found = run(tmp_path, text, "reservoir.calibration={method: mu-tuning, loops: 1000}")
    assert ("Ha is too dilute for mu-tuning" in found["message"][0]) == flagged
