"""What a cycle is made of, what its sample averages, and which results decide when to stop."""

import numpy as np
import pytest

import grxmpi
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.simulation import dynamics
from grxmpi.statistics.autocorrelation import correlation
from grxmpi.statistics.pool import Pool
from tests.simulation.test_replica import POLYACID, replica_of
from tests.statistics.test_statistics import autoregressive, filled
from tests.support import SIGMAS, assert_mean, run

SITES = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 4.3, salt: 0.1 M}
system: {polymers: [{name: p, count: 2, sequence: A*10}], box: 15 nm}
model: {interactions: ideal}
"""
CLOSED = "system.ensemble=constant-pH"
ALPHA = 1 / (1 + 10**-0.3)


def warmed_up(*arguments, **options):
    replica = replica_of(*arguments, **options)
    while replica.phase != "production":
        replica.advance()
    return replica


def relative_error(found, name):
    return found[f"results/{name}/error"][0] / abs(found[f"results/{name}/mean"][0])


def test_counts_are_averaged_over_a_cycle_and_keep_the_variance_of_the_ensemble(tmp_path):
    cycles, name = 20_000, "results/system/ionization/A"
    found = run(tmp_path, SITES, CLOSED, "run.targets=[ionization]", f"run.cycles={cycles}")
    mean, error, variance, tau = (found[f"{name}/{one}"][0] for one in ("mean", "error", "variance", "tau"))
    binomial = ALPHA * (1 - ALPHA) / 20
    assert mean == pytest.approx(ALPHA, abs=SIGMAS * error)
    assert variance == pytest.approx(binomial, rel=SIGMAS * np.sqrt(2 * 2 / cycles))
    assert error < np.sqrt(binomial / cycles)  # better than independent samples at the cycles' ends
    assert error == pytest.approx(np.sqrt(variance * tau / cycles))


def test_the_mean_and_the_last_count_of_a_cycle_have_the_same_exact_mean():
    replica = warmed_up(SITES, CLOSED)
    samples, columns = replica.sampler.run(20_000), replica.columns
    charged = replica.layout.groups.sites[0].kinds[1]
    for name in ("number", "last number"):
        assert_mean(samples[:, columns[name][charged]], 20 * ALPHA, sharper_than=0.003)


def test_the_precision_holds_for_the_targets_and_not_for_the_rest(tmp_path):
    found = run(tmp_path, SITES, CLOSED, "run.precision=0.1%", "run.targets=[ionization/A]")
    assert found["results/system/ionization/A/error"][0] <= 0.001
    assert found["progress/error"][0] == pytest.approx(found["results/system/ionization/A/error"][0])
    assert relative_error(found, "system/end_to_end/p") > 0.002
    assert found["flags"][0] == ""


@pytest.mark.parametrize(
    ("target", "held"),
    [
        ("radius_of_gyration", "system/radius_of_gyration/p"),
        ("results/system/energy/total", "system/energy/total"),
        ("charge/p", "system/charge/p"),
        ("partition/Cl-", "reservoir/concentration/Cl-"),
        ("donnan_potential", "system/concentration/Na+"),
    ],
)
def test_any_sampled_result_can_be_a_target(tmp_path, target, held):
    small = "model.bond={type: harmonic, k: 3}", "reservoir.particles=100"
    loose = run(tmp_path, SITES, *small, "run.precision=20%")
    precision = relative_error(loose, held) / 2
    found = run(tmp_path, SITES, *small, f"run.precision={precision:.6f}", f"run.targets=[{target}]")
    assert relative_error(found, held) <= 1.01 * precision


@pytest.mark.parametrize(
    ("changes", "target", "held"),
    [
        (
            ("molecules.HKH={peptide: HKH}", "reservoir.solutes.HKH=0.05 M"),
            "system/ionization",
            "ionization/H",
        ),
        (
            ("reservoir.pH=6", "reservoir.salt=0.015 M", "system.box=10 nm"),
            "system/partition",
            "concentration/Cl-",
        ),
    ],
)
def test_a_prefix_also_holds_the_results_that_are_no_headlines(tmp_path, changes, target, held):
    found = run(tmp_path, SITES, *changes, "run.precision=0.3%", f"run.targets=[{target}]")
    scale = found[f"results/system/{held}/mean"][0] if held.startswith("concentration") else 1
    assert 0 < found[f"results/system/{held}/error"][0] <= 0.003 * scale
    assert found["progress/error"][0] > 0.001


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("ionisation", "did you mean 'ionization'"),
        ("radius_of_gyration/q", "is no result of this sweep"),
        ("reservoir/radius_of_gyration", "leave out 'reservoir/'"),
        ("activity_coefficient", "reservoir.calibration.tolerance"),
    ],
)
def test_a_target_that_is_no_sampled_result_is_refused(tmp_path, target, words):
    (path := tmp_path / "sweep.yaml").write_text(f"{SITES}run: {{targets: [{target}]}}")
    with pytest.raises(grxmpi.InputError, match=words):
        grxmpi.load_sweep(path).run(quiet=True)
    assert not path.with_suffix(".h5").exists()


@pytest.mark.parametrize("sampler", ["mc", "langevin"])
def test_the_work_goes_to_the_result_that_holds_the_run_back(sampler):
    shares = []
    for target in ("ionization", "radius_of_gyration"):
        own = warmed_up(POLYACID, sampler=sampler, rule=StoppingRule(1e-4, targets=(target,))).sampler
        shares.append(own.reaction_cost / (own.reaction_cost + own.motion_cost))
    assert shares[0] > 0.4 > 0.25 > shares[1]


def test_the_pressure_is_about_as_sharp_under_either_sampler():
    scatter = []
    for sampler in ("mc", "langevin"):
        replica = warmed_up(POLYACID, sampler=sampler)
        scatter.append(replica.sampler.run(2000)[:, replica.columns["pressure"]].std())
    assert scatter[0] < 2 * scatter[1]


def test_an_earlier_release_s_volume_moves_give_way_to_the_piston():
    gel = "system={network: {strand: A*8, node: A}, box: equilibrium}"
    sampler = warmed_up(SITES, gel, "model={bond: {type: harmonic, k: 3}, interactions: ideal}").sampler
    sampler.restore(sampler.state | {"trials/volume": 4})
    assert sampler.trials["volume"] == 0
    assert sampler.langevin.length % dynamics.SLOW_EVERY == 0
    assert np.ptp(sampler.run(5)[:, sampler.columns["volume"]]) > 0


def test_noise_seldom_passes_for_an_evident_slow_mode_and_a_real_one_does():
    plain = correlation(autoregressive(5, 300, 20_000, 1))
    assert np.quantile(plain.evident, 0.95) < 1.6 * 5 < 2 * 5 < np.quantile(plain.slowest, 0.98)
    mixed = correlation(autoregressive(2, 3000, 300, 2) + 0.6 * autoregressive(50, 3000, 300, 3))
    assert np.median(mixed.evident) > 25


def test_a_state_that_no_cycle_ended_in_has_the_variance_of_its_means():
    means = (np.arange(400) % 100 == 0) / 4
    pool = Pool([filled(np.column_stack([means, np.zeros(400)]))], at_end=np.array([1, 1]))
    assert pool.variance(np.eye(2)[:, :1]) == pytest.approx(means.var(ddof=1))
