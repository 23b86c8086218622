import numpy as np
import pytest

from grxmpi.analysis.convergence import LEAST_TIMES, StoppingRule
from grxmpi.analysis.estimates import estimate
from grxmpi.box.activities import Activities
from grxmpi.errors import SimulationError
from grxmpi.simulation import dynamics, tuning
from grxmpi.simulation.moves.weights import balanced_weights
from grxmpi.simulation.replica import Replica
from grxmpi.statistics.pool import Pool
from tests.support import SIGMAS, layout_of, run, sampler_of

POLYACID = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 5, salt: 0.03 M, particles: 30, calibration: davies}
system: {polymers: [{name: p, count: 2, sequence: A*10}], monomer_concentration: 0.1 M}
"""


def replica_of(text, *overrides, sampler="auto", rule=None, errors=None):
    layout = layout_of(text, *overrides)
    activities = Activities.from_gammas(layout.solution, np.zeros(layout.kinds.free_states), errors)
    return Replica(layout, activities, sampler, rule or StoppingRule(0.05), "1")


def finished(replica):
    while not replica.done:
        replica.advance()
    return replica


def test_the_samplers_agree(tmp_path):
    mc, langevin = (
        run(tmp_path, POLYACID, f"run.sampler={name}", "run.cycles=4000") for name in ("mc", "langevin")
    )
    for path in ("ionization/A", "radius_of_gyration/p", "concentration/Cl-", "energy/total"):
        (a, a_error), (b, b_error) = (
            (f[f"results/system/{path}/{x}"][0] for x in ("mean", "error")) for f in (mc, langevin)
        )
        assert a == pytest.approx(b, abs=SIGMAS * np.hypot(a_error, b_error)), path
        assert max(a_error, b_error) < 0.04 * abs(a)


@pytest.mark.parametrize("precision", [0.2, 0.005])
def test_a_run_stops_at_its_precision_and_never_before_fifty_times(tmp_path, precision):
    found = run(tmp_path, POLYACID, "model.interactions=ideal", f"run.precision={precision}")
    for path in ("radius_of_gyration/p", "end_to_end/p", "ionization/A"):
        mean, error, count, variance, tau = (
            found[f"results/system/{path}/{name}"][0]
            for name in ("mean", "error", "count", "variance", "tau")
        )
        assert error <= precision * (1 if "ionization" in path else mean)
        assert count >= LEAST_TIMES * tau
        assert error == pytest.approx(np.sqrt(variance * tau / count), rel=0.01)
    assert precision > 0.1 or found["progress/error"][0] > precision / 1.5


def test_a_run_that_is_too_short_says_so(tmp_path):
    found = run(tmp_path, POLYACID, "run.cycles=10")
    assert found["status"][0] == "done"
    assert found["results/system/ionization/A/count"][0] == 10
    assert "Not converged" in found["message"][0]


def test_nothing_adapts_in_production():
    replica = replica_of(POLYACID)
    while replica.phase != "production":
        replica.advance()
    before = replica.sampler.state
    for name, value in finished(replica).sampler.state.items():
        counted = name.startswith(
            ("headings", "trajectories", "tallies", "attempted", "accepted", "heat", "steps_run")
        )
        assert counted or np.array_equal(value, before[name]), name


def test_a_time_step_that_heats_is_shortened():
    sampler = sampler_of(POLYACID, "system.polymers.0.count=20", with_dynamics=True)
    sampler.run(5)
    sampler.langevin.step *= 1.5
    for round_ in range(1, 9):
        tuning.tune(sampler, "langevin", round_)
    move = sampler.langevin
    move.heat = 0
    move.run(16)
    assert dynamics.excess_temperature(sampler.box, move, 16) < 2 * tuning.HOTTEST
    assert move.step > dynamics.safe_step(sampler.box) / 2


def test_samples_are_dropped_when_dynamics_blows_up():
    replica = finished(replica_of(POLYACID, sampler="langevin", rule=StoppingRule(1, cycles=64)))
    replica.rule, replica.sampler.langevin.step = StoppingRule(1, cycles=100), 0.5
    replica.advance()
    assert (replica.phase, replica.samples.count) == ("warm-up", 0)
    assert replica.sampler.langevin.step < 0.5
    replica.sampler.langevin.step, replica.sampler.langevin.attempted = 1e-6, 1
    with pytest.raises(SimulationError, match=r"run\.sampler to mc"):
        tuning.shorten_if_unstable(replica.sampler)


def test_the_error_of_the_calibration_reaches_the_results():
    """In an ideal salt, both ions' activities off by 1% put their numbers off by 1%."""
    salt = "reservoir: {pH: 7, salt: 0.1, particles: 100}\nmodel: {interactions: ideal}"
    replica = finished(
        replica_of(salt, rule=StoppingRule(1, cycles=4000), errors=np.array([[0, 0, 0.01, 0.01]]))
    )
    found = estimate(
        lambda batch: {"N": batch.means[0][:, 0]},
        [(replica.layout, replica.columns, Pool([replica.samples], at_end=replica.columns.at_end))],
        replica.activities,
    )
    assert np.sqrt(found.calibration[0]) == pytest.approx(
        1, abs=SIGMAS * np.sqrt(2 * found.slowest[0] / 4000)
    )


def test_weights_go_to_the_reactions_that_work():
    changes = np.array([[1.0, 1, 0], [1, 1, 0], [1, 0, 1], [1, 0, 1]])
    weights, _ = balanced_weights(changes, np.array([0.5, 0.01, 0.1, 0]), np.array([100.0, 50, 50]))
    assert weights.sum() == pytest.approx(1)
    assert 0 < weights[1] < 0.02
    assert 0 < weights[3] < 0.02
    assert weights[2] > weights[0] > 0.2
