import numpy as np
import pytest

from grxmpi.box.box import Box
from grxmpi.box.finite_size import WIGNER, box_shift
from grxmpi.box.layout import Layout
from grxmpi.model.cell import Cell
from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.sampler import Sampler
from tests.support import SIGMAS, assert_mean, layout_of, run

DIPROTIC = """
species: {H2a: {type: acid, pKa: [4, 7]}}
reservoir: {pH: 7, salt: 0.1 M, solutes: {H2a: 0.1 M}, particles: 100, calibration: {tolerance: 0.005}}
run: {cycles: 600}
"""


def result(found, path):
    return found[f"results/reservoir/{path}/mean"][0], found[f"results/reservoir/{path}/error"][0]


def assert_targets_met(found, sharper_than):
    paths = [p.split("/", 2)[2].removesuffix("/mean") for p in found if "_miss/" in p and p.endswith("mean")]
    assert paths
    for path in paths:
        miss, error = result(found, path)
        assert abs(miss) <= SIGMAS * error + 1e-9, path
        assert error < sharper_than, path
    assert "misses" not in found["message"][0]


@pytest.mark.parametrize(
    ("salt", "published", "its_error"), [(0.01, -0.20854, 0.0011), (0.1, -0.50817, 0.0024)]
)
def test_the_excess_chemical_potential_of_salt(tmp_path, salt, published, its_error):
    """Against the salt parameters of pyMBE."""
    found = run(tmp_path, f"reservoir: {{pH: 7, salt: {salt}, particles: 150}}\nrun: {{cycles: 200}}")
    gamma, error = result(found, "activity_coefficient/Na+")
    assert 2 * np.log(gamma) == pytest.approx(published, abs=SIGMAS * np.hypot(2 * error / gamma, its_error))
    assert result(found, "activity_coefficient/Cl-")[0] == pytest.approx(gamma)
    assert_targets_met(found, sharper_than=0.01)


def test_a_reservoir_with_a_divalent_ion_matches_espresso(monkeypatch):
    """ESPResSo 4.2.2 with P3M at 1e-3, in a box of 24σ."""
    monkeypatch.setattr(Layout, "_reservoir_cell", lambda *_: Cell(24.0))
    layout = layout_of(DIPROTIC)
    ln_a = np.r_[[-7 * np.log(10)] * 2, -1.66428, -2.68580, -11.09742 + np.log([1, 1e3, 1e3])]
    box = Box(layout, "1")
    box.fill(layout.ideal.numbers)
    sampler = Sampler(box, ln_a)
    sampler.tune(50)
    sampler.tune(50)
    numbers = sampler.run(2500)[:, layout.kinds.of_state] * layout.kinds.shares(ln_a)
    assert_mean(
        numbers[:, [2, 3, 5, 6]], [103.4, 36.71, 8.17, 29.28], [0.3, 0.08, 0.03, 0.12], sharper_than=0.01
    )


@pytest.mark.parametrize(
    "overrides",
    [
        [],
        ["reservoir.salt=0", "reservoir.pH=4"],
        [
            "species.Ca2+={charge: 2, diameter: 1.5 sigma}",
            "reservoir.solutes={H2a: 0.03, Ca2+: 0.03}",
            "reservoir.pH=5",
        ],
        ["species.Na+={diameter: 1.5 sigma}", "reservoir.pH=1.3"],
    ],
    ids=["diprotic", "no salt", "two solutes", "unequal ions"],
)
def test_auto_meets_its_targets(tmp_path, overrides):
    assert_targets_met(run(tmp_path, DIPROTIC, *overrides), sharper_than=0.02)


def test_a_solute_too_dilute_to_appear_gets_its_activity(tmp_path):
    trace = [
        "species.H2a.diameter=1.0001 sigma",
        "reservoir.solutes.H2a=1e-9",
        "reservoir.pH=5.5",
        "run.cycles=200",
    ]
    found = run(tmp_path, DIPROTIC, *trace)
    measured, error = result(found, "concentration/H2a")
    assert abs(measured - 1e-9) / SIGMAS < error < 0.05e-9
    (gamma, error), (salt, salt_error) = (
        result(found, f"activity_coefficient/{s}") for s in ("H2a[-1]", "Cl-")
    )
    assert gamma == pytest.approx(salt, abs=SIGMAS * np.hypot(error, salt_error))
    assert result(found, "activity_coefficient/H2a[-2]")[0] < gamma**3


@pytest.mark.parametrize("ph", [3, 5.5, 10])
def test_mu_tuning_finds_the_ideal_activities(tmp_path, ph):
    tuning = "reservoir.calibration={method: mu-tuning, loops: 100000}"
    found = run(tmp_path, DIPROTIC, tuning, "model.interactions=ideal", f"reservoir.pH={ph}")
    for state in ("Na+", "Cl-", "H2a[0]"):
        mean, error = result(found, f"ln_activity/{state}")
        # It tunes the box's own counts, which neutrality lowers by up to 1/N.
        assert mean == pytest.approx(
            found[f"theory/reservoir/ln_activity/{state}"][0], abs=SIGMAS * error + 0.01
        )
        assert error < 0.03
    assert np.nanmax(found["series/tuning/trials"]) == 2e6


def test_mu_tuning_agrees_with_auto(tmp_path):
    auto = run(tmp_path, DIPROTIC, "run.cycles=10")
    tuned = run(tmp_path, DIPROTIC, "reservoir.calibration={method: mu-tuning, loops: 100000}")
    assert_targets_met(tuned, sharper_than=0.03)
    for state in ("Na+", "Cl-", "H2a[0]"):
        (a, a_error), (b, b_error) = (result(found, f"ln_activity/{state}") for found in (auto, tuned))
        assert a == pytest.approx(b, abs=SIGMAS * np.hypot(a_error, b_error))
        assert b_error < 0.05


def test_a_reservoir_that_misses_its_target_says_so(tmp_path):
    found = run(tmp_path, DIPROTIC, "reservoir.calibration=davies")
    assert "The reservoir misses its H2a by +" in found["message"][0]
    assert "Use reservoir.calibration: auto" in found["message"][0]


def test_the_calibration_knows_its_own_error():
    reservoir = layout_of(
        DIPROTIC, "reservoir.particles=40", "reservoir.calibration.tolerance=0.03"
    ).reservoir
    results = []
    for seed in range(40):
        calibrator = Calibrator(reservoir, f"{seed:x}")
        while not calibrator.done:
            calibrator.advance()
        results.append(calibrator.result)
    ln_a = np.array([result.ln_a[2:] for result in results])
    errors = np.array([np.linalg.norm(result.shifts[:, 0, 2:], axis=0) for result in results])
    ratio = ln_a.std(axis=0, ddof=1) / np.sqrt(np.mean(errors**2, axis=0))
    assert np.all(np.abs(np.log(ratio)) < SIGMAS / np.sqrt(2 * 39))


@pytest.mark.long
def test_a_salt_whose_ions_pair_is_calibrated_to_its_tolerance():
    text = "reservoir: {pH: 8, solutes: {Mg2+: 10 mM, sulfate: 10 mM}, particles: 100}"
    reservoir, means = layout_of(text, "reservoir.calibration.tolerance=0.02").reservoir, []
    for seed in range(80):
        calibrator = Calibrator(reservoir, f"{seed:x}")
        while not calibrator.done:
            calibrator.advance()
        means.append(calibrator.result.ln_a[[4, 6]].mean())  # of Mg2+ and SO4²⁻
    assert np.log(np.std(means, ddof=1) / 0.02) < SIGMAS / np.sqrt(2 * 79)


def test_the_box_shift_joins_its_two_limits():
    assert box_shift(0, Cell(20)) == pytest.approx(WIGNER / 40)
    assert box_shift(0.49999, Cell(20)) == pytest.approx(box_shift(0.50001, Cell(20)), rel=0.03)
