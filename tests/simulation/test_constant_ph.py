"""The closed box, with explicit and with implicit salt, against distributions that are known exactly."""

import numpy as np
import pytest

from tests.kernels import reference
from tests.support import SIGMAS, assert_mean, run, sampler_of

MIXTURE = """
species: {A: {type: acid, pKa: 5}, B: {type: base, pKa: 6}, H2a: {type: acid, pKa: [4, 6]}, S: {charge: -1}}
reservoir: {pH: [4.5, 6], salt: [0, 0.05], solutes: {H2a: 0.02, Ca2+: 0.01}}
system:
  polymers: [{name: p, count: 2, sequence: (A B S)*5}]
  box: 10 nm
  ensemble: constant-pH
model: {interactions: ideal}
run: {cycles: 500}
"""
DIMER = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 4.5, salt: 0.1 M}
system: {polymers: [{name: p, count: 1, sequence: A*2}], box: 70 sigma}
model: {electrostatics: debye-huckel, bond: {type: harmonic, k: 2}}
run: {cycles: 20000}
"""


def result(found, path):
    return found[f"results/system/{path}/mean"], found[f"results/system/{path}/error"]


def observables(found):
    return {tuple(path.split("/")[1:3]) for path in found if path.startswith("results/")}


def test_an_ideal_box_follows_henderson_hasselbalch(tmp_path):
    found = run(tmp_path, MIXTURE)
    ph, molar = found["points/reservoir.pH"], 602.214076
    first, second = 10 ** (ph - 4), 10 ** (2 * ph - 10)
    exact = {
        "ionization/A": 1 / (1 + 10 ** (5 - ph)),
        "ionization/B": 1 / (1 + 10 ** (ph - 6)),
        "charge/H2a": -(first + 2 * second) / (1 + first + second),
    }
    for path, expected in exact.items():
        mean, error = result(found, path)
        assert np.all(np.abs(mean - expected) < SIGMAS * error), path
        assert error.max() < 0.015
        assert found[f"theory/system/{path}"] == pytest.approx(expected)
    # The salt, and the counterions of 6 Ca2+ and 10 B.
    assert result(found, "concentration/Cl-")[0] * molar == pytest.approx([22, 52, 22, 52])
    assert result(found, "concentration/H2a")[0] * molar == pytest.approx(12)
    others = 2 * result(found, "charge/p")[0] + 12 * result(found, "charge/H2a")[0] + 12 - [22, 52, 22, 52]
    assert result(found, "concentration/Na+")[0] * molar == pytest.approx(-others)
    kept = "concentration charge capacitance log_ratio ionization radius_of_gyration end_to_end"
    kept += " energy pressure box pH"
    assert observables(found) == {("system", name) for name in kept.split()}
    assert not [path for path in found if "/H+/" in path or "/tuning/" in path]


def test_one_site_and_its_counterion():
    """The odds of ionization are 10^(pH − pKa) times the Boltzmann factor, averaged over the ion's places."""
    text = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 3.5}
system: {polymers: [{name: p, count: 1, sequence: A}], box: 5 sigma, ensemble: constant-pH}
"""
    grid, repeats = np.unique(np.sort(np.mgrid[:14, :14, :14].reshape(3, -1).T), axis=0, return_counts=True)
    places, site = (grid + 0.5) * 2.5 / 14, np.zeros((1, 3))
    alone = reference.coulomb(site, -np.ones(1), 5)[0]
    energy = 2 * (alone + reference.added_charge(places, site, -np.ones(1), 5))
    odds = 10**-0.5 * np.exp(-energy - reference.wca_pair(np.linalg.norm(places, axis=1))) @ repeats / 14**3
    sampler = sampler_of(text)
    charged = sampler.run(20_000)[:, len(sampler.box.layout.kinds) - 1]
    assert_mean(charged, odds / (1 + odds), sharper_than=0.015)


@pytest.mark.parametrize("sampler", ["mc", "langevin", "auto"])
def test_a_screened_dimer(tmp_path, sampler):
    found = run(tmp_path, DIMER, f"run.sampler={sampler}", "run.cycles=80000")
    r = np.linspace(0.5, 8, 4000)
    kappa = np.sqrt(8 * np.pi * 0.71 * 0.602214076 * (0.1 + 10**-4.5)) * 0.355
    weights = r**2 * np.exp(-(r**2) - reference.wca_pair(r)) * [[1], [2 * 10**0.5], [10]]
    weights[2] *= np.exp(-2 * np.exp(-kappa * r) / r)
    weights /= weights.sum()
    exact = {
        "ionization/A": weights.sum(axis=1) @ [0, 0.5, 1],
        "end_to_end/p": 0.355 * np.sqrt(weights.sum(axis=0) @ r**2),
    }
    for path, expected in exact.items():
        (mean,), (error,) = result(found, path)
        assert mean == pytest.approx(expected, abs=SIGMAS * error), path
        assert error < 0.01 * expected
    assert ("system", "pressure") not in observables(found)
    assert not [path for path in found if "Na+" in path]


@pytest.mark.parametrize("electrostatics", ["ewald", "debye-huckel"])
def test_the_samplers_agree_on_a_polyacid(tmp_path, electrostatics):
    changes = ["system.polymers.0.sequence=A*8", "system.box=14 sigma", "system.ensemble=constant-pH"]
    changes += [f"model={{electrostatics: {electrostatics}}}", "run.cycles=2500"]
    mc, langevin = (run(tmp_path, DIMER, *changes, f"run.sampler={name}") for name in ("mc", "langevin"))
    for path in ("ionization/A", "radius_of_gyration/p"):
        (a, a_error), (b, b_error) = result(mc, path), result(langevin, path)
        assert abs(a - b) / SIGMAS < np.hypot(a_error, b_error) < 0.015 * a, path
    assert result(mc, "ionization/A")[0] < mc["theory/system/ionization/A"] - 0.1


def test_a_box_with_nothing_to_titrate(tmp_path):
    found = run(tmp_path, DIMER, "species.A={charge: -1}", "run.cycles=100")
    assert result(found, "charge/p")[0] == pytest.approx(-2)
    assert result(found, "end_to_end/p")[1] > 0
