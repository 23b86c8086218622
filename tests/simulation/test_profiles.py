import itertools

import h5py
import numpy as np
import pytest
from scipy.stats import chi

from grxmpi.cli import main
from grxmpi.errors import STOPPED
from grxmpi.results.profiles import rdf
from grxmpi.statistics.blocks import Blocks, pooled
from tests.cluster import harness as h
from tests.kernels import reference
from tests.referee.truths import graphs
from tests.support import SIGMAS, datasets, run

DIMERS = """
species: {A: {type: acid, pKa: 4}, Ha: {type: acid, pKa: 4}}
reservoir: {pH: 4, salt: 0.6 M, solutes: {Ha: 0.6 M}, particles: 60}
system: {polymers: [{name: p, count: 1, sequence: A*2}], box: [7.5 sigma, 15 sigma]}
model: {interactions: ideal, bond: {type: harmonic, k: 5}}
run: {cycles: 800, replicas: 2}
profiles: {rdf: [A A, Ha Cl-, "Ha[0] Ha[0]"], range: 4 sigma, bins: 4}
"""


def profile(found, path):
    return (found[f"profiles/{path}/{part}"] for part in ("x", "mean", "error"))


def test_g_of_an_ideal_gas_and_of_a_spring(tmp_path, monkeypatch):
    monkeypatch.setattr(rdf, "MOST_PAIRS", 1000)  # so that Ha Cl- takes only some of its centres
    found = run(tmp_path, DIMERS, "run.cycles=5000")
    _, g, error = profile(found, "reservoir/rdf/Ha[0] Ha[0]")
    assert np.all(np.abs(g - 1) < SIGMAS * error)
    assert error[:, -1].max() < 0.02
    # Neutrality ties the numbers of ions together: Cov(N₁, N₂) = −z₁z₂ N₁N₂ / Σ z²N, and Σ z²N is 120.
    _, g, error = profile(found, "reservoir/rdf/Ha Cl-")
    assert np.all(np.abs(g - (1 - 0.5 / 120)) < SIGMAS * error)

    x, g, error = profile(found, "system/rdf/A A")
    assert np.isnan([x[0, 3], g[0, 3]]).all()  # past half the smaller box
    assert x[1] == pytest.approx(0.355 * np.array([0.5, 1.5, 2.5, 3.5]))
    r = (np.arange(4000) + 0.5) / 1000
    within = (r**2 * np.exp(-5 * r**2 / 2)).reshape(4, -1).sum(axis=1)
    exact = within / within.sum() / 2 * 15**3 / (4 / 3 * np.pi * np.diff(np.arange(5) ** 3))
    assert np.all(np.abs(g[1] - exact)[:2] < SIGMAS * error[1, :2])
    assert error[1, 0] < 0.03 * exact[0]
    assert "profiles/reservoir/rdf/A A/x" not in found
    with h5py.File(tmp_path / "sweep.h5") as file:
        assert file["profiles/system/rdf/A A"].attrs["units"] == "nm"


def test_ionization_along_a_screened_chain(tmp_path):
    """Against configurations drawn from the bonds alone, weighted over all the chain's states."""
    text = """
species: {A: {type: acid, pKa: 4}, B: {type: base, pKa: 5}, N: {}}
reservoir: {pH: 4.5, salt: 0.1 M}
system: {polymers: [{name: p, count: 8, sequence: A A N B}], box: 600 sigma}
model: {electrostatics: debye-huckel, bond: {type: harmonic, k: 100, r0: 1.2 sigma}}
run: {cycles: 5000, sampler: mc}
profiles: {ionization: [p]}
"""
    (x,), (mean,), (error,) = profile(run(tmp_path, text), "system/ionization/p")
    random, count = np.random.default_rng(0), 100_000
    lengths, bonds = random.normal(1.2, 0.1, (count, 3, 1)), random.normal(size=(count, 3, 3))
    bonds *= lengths / np.linalg.norm(bonds, axis=-1, keepdims=True)
    places, (i, j) = np.pad(bonds.cumsum(axis=1), ((0, 0), (1, 0), (0, 0))), np.triu_indices(4, 1)
    r = np.linalg.norm(places[:, i] - places[:, j], axis=-1).clip(0.3)
    kappa = np.sqrt(8 * np.pi * 0.71 * 0.602214076 * 0.1) * 0.355
    states = np.array(list(itertools.product((0, -1), (0, -1), (0,), (0, 1))))
    energy = (
        2 * np.exp(-kappa * r) / r @ (states[:, i] * states[:, j]).T + reference.wca_pair(r).sum(1)[:, None]
    )
    weights = (lengths.prod(axis=1) ** 2 * np.exp(-energy)).sum(axis=0) * 10 ** (
        np.abs(states).sum(axis=1) / 2
    )
    assert list(x) == [1, 2, 4]
    assert np.all(np.abs(mean - weights @ np.abs(states[:, [0, 1, 3]]) / weights.sum()) < SIGMAS * error)
    assert error.max() < 0.015


def test_profiles_change_nothing_else_and_survive_restarts(tmp_path):
    quick = {"reservoir.calibration": "davies", "run.cycles": 260, "run.sampler": "langevin"}
    wanted = quick | {"profiles": {"rdf": ["A Na+"], "ionization": ["p"]}}
    plain, unbroken, broken = (
        h.write_sweep(tmp_path / name, h.POLYACID, changes)
        for name, changes in zip("abc", (quick, wanted, wanted), strict=True)
    )
    h.run_here(plain)
    h.run_here(unbroken)
    stops = 0
    while h.run_here(broken, steps=7) == STOPPED:
        stops += "system: production" in h.task_phases(broken)
    assert stops
    assert h.differences(unbroken.with_suffix(".h5"), broken.with_suffix(".h5")) == []
    without, found = (datasets(sweep.with_suffix(".h5")) for sweep in (plain, unbroken))
    assert np.isfinite(found["profiles/system/rdf/A Na+/error"]).any()
    for path in without:
        if path.startswith(("results/", "series/")):
            np.testing.assert_array_equal(found[path], without[path], path)

    assert main([str(plain), "--quiet", "--set=profiles.ionization=[p]"]) == 0
    assert "after production had ended" in datasets(plain.with_suffix(".h5"))["message"][0]
    assert main([str(plain), "--quiet", "--set=profiles.ionization=[p]", "--set=run.cycles=270"]) == 0
    assert np.isfinite(datasets(plain.with_suffix(".h5"))["profiles/system/ionization/p/error"]).all()


def test_the_error_of_pooled_blocks_allows_for_correlation():
    random, replicas = np.random.default_rng(0), [Blocks(128, 400), Blocks(128, 400)]
    rows = random.normal(5, 1, (2, 301, 400))
    for blocks, series in zip(replicas, rows, strict=True):
        for row in series:
            blocks.add_repeated(row, repeats=3)
    value, error = pooled(np.square, replicas)
    assert value == pytest.approx(rows.mean(axis=(0, 1)) ** 2)
    # The estimate of τ never falls below 1, so the error leans a little to the safe side.
    assert 1 <= np.median(error) / (2 * 5 / np.sqrt(602)) < 1.15


def test_a_gaussian_star_has_its_exact_radial_profile_and_form_factor(tmp_path):
    """The other stars fill its outskirts. Two alone would meet too seldom for a sound error there."""
    sweep = """
species: {A: {}, C: {}}
reservoir: {pH: 7, salt: 0.3 M}
system:
  {polymers: [{name: s, count: 8, star: {core: C, arm: A*4, arms: 3}}], box: 24 sigma, ensemble: constant-pH}
model: {interactions: ideal, bond: {type: harmonic, k: 1}}
profiles: {radial: [s A, s Na+], form_factor: [s], range: 10 sigma, bins: 10}
run: {cycles: 16000, sampler: mc}
"""
    found = run(tmp_path, sweep)
    covariance = graphs.covariance(*graphs.star(3, 4))
    own, molar = np.diag(covariance), 0.602214076 * 0.355**3
    q = found["profiles/system/form_factor/s/x"][0] * 0.355
    within = chi.cdf(np.arange(11)[:, None] / np.sqrt(own[1:]), 3).sum(axis=1)
    others = 7 * 12 / 24**3
    expected = {
        "form_factor/s": np.exp(-np.multiply.outer(q**2 / 2, own + own[:, None] - 2 * covariance)).mean(
            axis=(1, 2)
        ),
        "radial/s/A": (np.diff(within) / np.diff(4 / 3 * np.pi * np.arange(11) ** 3) + others) / molar,
        "radial/s/Na+": round(0.3 * molar * 24**3) / molar / 24**3,
    }
    for name, exact in expected.items():
        mean, error = (found[f"profiles/system/{name}/{part}"][0] for part in ("mean", "error"))
        assert np.all(np.abs(mean - exact) < SIGMAS * error), name
        assert np.sort(error / mean)[2] < 0.03  # the star's thin outskirts are noisier


TWO_STARS = """
species: {N: {}}
reservoir: {pH: 7, salt: 0.1 mM}
system:
  polymers: [{name: s, count: 2, star: {arm: N*6, arms: 4, core: N}}]
  box: 40 nm
  ensemble: constant-pH
profiles: {radial: [s N], range: 20 nm, bins: 5}
run: {cycles: 3000, replicas: 1, sampler: mc}
"""


@pytest.mark.parametrize("model", ["interactions: ideal", "electrostatics: debye-huckel", "accuracy: 0.01"])
def test_the_other_of_two_stars_fills_the_far_shells_evenly(tmp_path, model):
    found = run(tmp_path, TWO_STARS, f"model={{{model}}}")
    mean, error = (found[f"profiles/system/radial/s/N/{part}"][0, 2:] for part in ("mean", "error"))
    even = 25 / 40**3 / 0.602214
    assert np.all(np.abs(mean - even) < SIGMAS * error) and np.all(error < 0.25 * even)
    assert "slow-profile" not in found["flags"][0]


def test_a_profile_that_follows_the_diffusion_of_two_polymers_is_flagged(tmp_path):
    changes = "species.N.charge=-1", "run.cycles=200", "profiles={rdf: [N N], range: 20 nm}"
    found = run(tmp_path, TWO_STARS, *changes)
    assert "slow-profile" in found["flags"][0] and "system/rdf/N N changes so slowly" in found["message"][0]
