"""The heat bath of fixed sites and its conditional probabilities, against the sum over all states."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import chi2, norm

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.analysis.samples import Samples
from grxmpi.simulation.moves import sites
from grxmpi.simulation.replica import Replica
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.pool import Pool
from grxmpi.storage.packing import pack, unpack
from tests.referee.truths import bodies, ideal
from tests.simulation.test_replica import finished, replica_of
from tests.support import SIGMAS, assert_mean, run, sampler_of

SPECIES = {
    "A": {"type": "acid", "pKa": 4},
    "B": {"type": "base", "pKa": 5},
    "D": {"type": "acid", "pKa": [4, 5.5]},
    "R": {"type": "base", "pKa": 1},
    "S": {"charge": 2},
}
LATTICE = 0.5 * np.array(list(itertools.product(range(4), range(2), range(2))))
BJERRUM, DEBYE, EDGE = 0.71, 3, 200
CROWD = "A" * 13 + "D"
"""Its sites undo most of each other's charge."""


def body(names, ph, edge=EDGE):
    table = "; ".join(f"{name} {x} {y} {z} 0" for name, (x, y, z) in zip(names, LATTICE, strict=False))
    return f"""
species: { {name: SPECIES[name] for name in sorted(set(names))} }
reservoir: {{pH: {ph}}}
system: {{bodies: [{{name: b, beads: b.csv, contents: {{table: {table}}}}}], box: {edge} nm}}
model: {{electrostatics: debye-huckel, debye_length: {DEBYE} nm, accuracy: 1e-4}}
"""


def exact(names, ph):
    """The charges as [state, site], and each state's probability."""
    coupling = bodies.couplings(LATTICE[: len(names)], BJERRUM, DEBYE, EDGE)
    return bodies.states([ideal.ladder(SPECIES[name], ph) for name in names], coupling)


def mean_and_error_at(found, path):
    return found[f"{path}/mean"], found[f"{path}/error"]


@pytest.mark.parametrize("trials", [{"heat bath": 16}, {"reaction": 256}], ids=["chances", "counts"])
def test_the_numbers_are_right_from_either_move(trials):
    """A replica of a release without the heat bath goes on with its reactions."""
    names, sampler = "ADBSAB", replica_of(body("ADBSAB", 4.5)).sampler
    charges, weights = exact(names, 4.5)
    sampler.schedule(trials, 0)
    samples, kinds = sampler.run(1000)[20:], sampler.box.layout.kinds
    for kind in range(kinds.free, len(kinds)):
        own = charges[:, [name == kinds.examples[kind].species for name in names]]
        expected = weights @ np.sum(own == kinds.charges[kind], axis=1)
        if kinds.examples[kind].species == "S":
            assert np.all(samples[:, kind] == 1)
        else:
            assert_mean(samples[:, kind], expected, sharper_than=0.2)


def test_with_its_feedback_offset_the_charge_is_right_and_its_errors_are_honest(tmp_path):
    grid = np.linspace(5, 7.5, 26).round(2).tolist()
    found, gaps = run(tmp_path, body(CROWD, grid), "run.cycles=300", "run.replicas=1"), []
    mean, error = mean_and_error_at(found, "results/system/charge/b")
    site_means, site_errors = mean_and_error_at(found, "profiles/system/charge/b")
    for point, ph in enumerate(grid):
        charges, weights = exact(CROWD, ph)
        gaps.append((mean[point] - weights @ charges.sum(axis=1)) / error[point])
        assert np.all(np.abs(site_means[point] - weights @ charges) < SIGMAS * site_errors[point])
    least, most = chi2.isf(norm.sf([-SIGMAS, SIGMAS]), len(gaps))
    assert least < np.sum(np.square(gaps)) < most
    assert site_means.sum(axis=1) == pytest.approx(mean)


def test_offsetting_the_feedback_sharpens_the_charge_and_leaves_its_variance(tmp_path, monkeypatch):
    charges, weights = exact(CROWD, 6)
    variance = np.cov(charges.sum(axis=1), aweights=weights, ddof=0)
    found = [run(tmp_path, body(CROWD, 6), "run.cycles=4000")]
    monkeypatch.setattr(sites, "LEAST_FEEDBACK", math.inf)
    found.append(run(tmp_path, body(CROWD, 6), "run.cycles=4000"))
    offset, plain = (one["results/system/charge/b/error"][0] for one in found)
    assert offset < plain / 2
    assert found[0]["results/system/charge/b/variance"][0] == pytest.approx(
        variance, rel=SIGMAS * math.sqrt(2 / 4000)
    )


def test_a_distant_body_changes_neither_the_error_nor_the_variance(tmp_path):
    def spheres(*names):
        entries = [
            {"name": name, "position": [place] * 3, "sphere": {"diameter": "10 nm", "sites": "A*600"}}
            for name, place in zip(names, (0.25, 0.75), strict=False)
        ]
        changes = f"system.bodies={entries}", "model.debye_length=10 nm", "run.cycles=1500"
        found = run(tmp_path, body("A", 12), *changes)
        return [found[f"results/system/charge/a/{part}"][0] for part in ("error", "variance")]

    (error, variance), (error_beside, variance_beside) = spheres("a"), spheres("a", "b")
    assert error_beside < 2 * error
    assert variance_beside == pytest.approx(variance, rel=SIGMAS * math.sqrt(4 / 1500))


def test_the_variance_is_that_of_the_drawn_states_however_the_expectations_scatter():
    samples = Accumulator(2)
    samples.add(np.array([[3.0, 1.0], [-3.0, -1.0]] * 50))
    pool, first = Pool([samples], at_end=np.array([1, 1]), expected=True), np.array([[1.0], [0.0]])
    assert pool.variance(first) == pytest.approx(1, rel=0.02)


def test_a_state_that_is_never_drawn_is_measured(tmp_path):
    charges, weights = exact("RA", 10.5)
    mean, error = mean_and_error_at(run(tmp_path, body("RA", 10.5)), "results/system/ionization/R")
    assert abs(mean[0] - weights @ charges[:, 0]) / SIGMAS < error[0] < 0.01 * mean[0] < 1e-10


@pytest.mark.parametrize("ph", [5.5, 6, 7])
def test_a_probability_that_never_changes_is_no_slow_mode(tmp_path, ph):
    found = run(tmp_path, body("SB", ph), "run.precision=0.3%")
    assert found["results/system/charge/b/count"][0] < 10_000


def test_the_error_covers_a_neighbours_state_that_was_never_drawn(tmp_path):
    """The acid's conditional probability is most likely the same in all 64 sweeps, and is not its mean."""
    charges, weights = exact("RA", 4)
    found = run(tmp_path, body("RA", 4), "run.cycles=4")
    for path, sign in (("results/system/charge/A", 1), ("profiles/system/ionization/b", -1)):
        mean, error = (np.ravel(one)[-1] for one in mean_and_error_at(found, path))
        assert abs(sign * mean - weights @ charges[:, 1]) < SIGMAS * error


@pytest.mark.parametrize(
    ("edge", "bjerrum", "swept"), [(EDGE, 1.9, True), (EDGE, 2.1, False), (4, 0.71, True), (2.5, 0.71, False)]
)
def test_sites_that_hold_each_other_or_a_fixed_total_keep_the_reactions(edge, bjerrum, swept):
    sampler = sampler_of(body("AA", 5, edge), f"model.bjerrum_length={bjerrum} nm")
    assert sampler.sweeps == swept == (not sampler.trials["reaction"])


def test_a_replica_with_feedback_goes_on_bit_for_bit():
    unbroken, broken = (replica_of(body(CROWD, 6), rule=StoppingRule(1, cycles=900)) for _ in range(2))
    while not broken.done:
        broken.advance()
        state = unpack(pack(broken.state))
        broken = Replica(broken.first_layout, broken.activities, "mc", broken.rule, "1", state)
    assert "sampler/feedback/responses" in state and pack(broken.state) == pack(finished(unbroken).state)


def test_replicas_that_counted_keep_the_errors_of_counts():
    replica = finished(replica_of(body("AB", 5)))
    counted = replica.state | {"sampler/trials/heat bath": 0}
    assert Samples(replica.layout, replica.activities, [replica.state]).sweeps
    assert not Samples(replica.layout, replica.activities, [replica.state, counted]).sweeps
