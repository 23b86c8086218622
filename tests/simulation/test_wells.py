"""Binding that the moves miss is found and flagged, and binding that they sample is not."""

import math
import shutil

import numpy as np
import pytest

from grxmpi import flags
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.analysis.samples import Samples
from grxmpi.analysis.wells import hidden
from grxmpi.simulation.replica import Replica
from grxmpi.simulation.upgrades import with_survey
from grxmpi.simulation.wells import record
from grxmpi.simulation.wells.poses import Probe, Surroundings, energies_at
from grxmpi.statistics import nested
from grxmpi.storage.packing import pack, unpack
from tests.cases.catalogue import INPUTS
from tests.simulation.test_replica import POLYACID, finished, replica_of
from tests.support import SIGMAS, assert_mean, run, sampler_of

SPHERE, MOLECULE = (
    (INPUTS / f"{name}.yaml").read_text() for name in ("ligand-on-sphere", "molecule-on-bead")
)


def results(folder, name, *overrides):
    shutil.copytree(INPUTS, folder, dirs_exist_ok=True)
    return run(folder, (INPUTS / f"{name}.yaml").read_text(), *overrides)


def assert_within_errors(found, path, right):
    mean, error = (found[f"results/system/{path}/{part}"] for part in ("mean", "error"))
    assert np.all(np.abs(mean - right) < SIGMAS * error), f"{mean} ± {error}"


def test_nested_sampling_finds_the_weight_of_a_narrow_well():
    """The well holds all but a thousandth of the weight, in a billionth of the volume."""
    rng, width, found = np.random.default_rng(1), 1e-3, []

    def energies_of(poses):
        return 4 * np.log1p(np.sum(poses**2, axis=(1, 2)) / width**2)

    def stepped(poses):
        return poses + poses.std() * rng.uniform(-1.5, 1.5, poses.shape)

    for _ in range(30):
        poses = rng.uniform(-1, 1, (400, 1, 3))
        levels = nested.descend(poses, energies_of(poses), 8, 100, energies_of, stepped, rng)
        found.append(nested.ln_weights(levels)[0])
    assert_mean(found, math.log(math.pi**2 / 8 * width**3), sharper_than=0.01)


def test_a_pose_costs_what_the_whole_energy_gains():
    box = sampler_of(POLYACID, "model.accuracy=1e-5").box
    saved, before, rng = box.configuration, box.system.energy, np.random.default_rng(1)
    slots, tick = np.arange(10)[None], box.particles.edge / 2**32
    poses = saved["position"][slots] * tick + rng.uniform(0, box.particles.edge, (20, 1, 3))
    costs = energies_at(box, slots.repeat(20, 0), saved["kind"][slots].repeat(20, 0), poses)
    saved["position"][:10] = np.rint(poses[np.argmin(costs)] / tick).astype(np.int64) % 2**32
    box.particles.load(saved["kind"], saved["position"])
    box.system.resize(box.particles.edge)
    assert box.system.energy - before == pytest.approx(costs.min(), abs=1e-3)


def test_poses_near_a_host_are_uniform_among_all_poses():
    box, rng = sampler_of(POLYACID).box, np.random.default_rng(1)
    hosts = Surroundings(np.zeros((1, 3)), 1.2, box.cell)
    probe = Probe(box, np.full(3, -1), np.zeros(3, int), np.outer([0, 1, 2], [1.0, 0, 0]), rng)
    inside = hosts.holds(probe.anywhere(400_000)).sum(axis=1)
    drawn = [probe.near(hosts, 2000) for _ in range(100)]
    assert_mean(
        [share for _, share in drawn], np.mean(inside > 0), math.sqrt(np.sum(inside > 0)) / len(inside)
    )
    counts = np.concatenate([hosts.holds(poses).sum(axis=1) for poses, _ in drawn])
    assert_mean(inside[inside > 0], counts.mean(), counts.std() / math.sqrt(len(counts)), sharper_than=0.02)


@pytest.mark.parametrize(("text", "gain"), [(SPHERE, 0.56), (MOLECULE, 0.64)], ids=["ligand", "molecule"])
def test_a_survey_weighs_the_well_that_a_run_has_not_seen(text, gain):
    """`gain` is the binding volume over the box's, by quadrature. A flag needs it only roughly."""
    replica = finished(replica_of(text, sampler="mc", rule=StoppingRule(1, cycles=400)))
    assert gain / 2 < hidden(Samples(replica.layout, replica.activities, [replica.state]), 0).share < 2 * gain


@pytest.mark.parametrize(
    ("name", "guest", "partition"),
    [
        ("pocket", "p", None),
        ("ligand-on-sphere", "L", 1.56),
        ("ligand-in-ring", "L", 1.165),
        ("molecule-on-bead", "M", 1.64),
    ],
)
def test_binding_that_the_moves_miss_is_flagged_with_its_cure(tmp_path, name, guest, partition):
    found = results(tmp_path, name, "run.cycles=1500")
    assert all(flags.has(words, flags.UNSAMPLED) for words in found["flags"])
    assert all(f"{guest} can bind" in text and "a smaller box" in text for text in found["message"])
    if partition:
        assert_within_errors(found, f"partition/{guest}", partition)


def test_a_guest_that_never_leaves_its_pocket_is_flagged(tmp_path):
    """It should be outside for a twentieth of the time."""
    found = results(tmp_path, "pocket", "system.box=5 nm", "run.cycles=3000")
    assert "p can bind" in found["message"][0]


def test_the_cure_of_a_smaller_box_works(tmp_path):
    """By quadrature, the binding volume is 239.3 nm³."""
    changes = (
        "model.pairs.0.stickiness=7",
        "reservoir.salt=0.3 M",
        "reservoir.particles=40",
        "system.box=6 nm",
    )
    small = "species.Na+.diameter=0.03 nm", "species.Cl-.diameter=0.03 nm", "model.electrostatics=none"
    found = results(
        tmp_path,
        "ligand-on-sphere",
        *changes,
        *small,
        "reservoir.calibration.tolerance=0.02",
        "run.cycles=8000",
    )
    assert not flags.has(found["flags"][0], flags.UNSAMPLED)
    assert_within_errors(found, "partition/L", 1 + 239.3 / 6**3)


def test_surveys_leave_the_chain_as_it_is_and_survive_a_restart(monkeypatch):
    def new():
        return replica_of(
            MOLECULE, "reservoir.solutes.M=0.1 mM", sampler="mc", rule=StoppingRule(1, cycles=150)
        )

    broken = new()
    while not broken.done:
        broken.advance()
        broken = Replica(
            broken.first_layout, broken.activities, "mc", broken.rule, "1", unpack(pack(broken.state))
        )
    unbroken = finished(new()).state
    assert pack(broken.state) == pack(unbroken) and len(unbroken["surveys/wells"])
    monkeypatch.setattr(record, "ALLOWANCE", -1)
    assert np.array_equal(finished(new()).state["samples/mean"], unbroken["samples/mean"])


def test_a_well_that_the_host_has_only_in_a_rare_state_is_flagged(tmp_path):
    """The host is neutral for 0.3% of the time, and its well is then deep enough to double the uptake."""
    changes = (
        "species.P={type: acid, pKa: 4}",
        "reservoir.pH=6.5",
        "model.pairs=[{between: 'P[0] L', stickiness: 20}]",
    )
    found = run(tmp_path, MOLECULE, *changes, "reservoir.particles=20", "run.cycles=1000")
    assert "M can bind" in found["message"][0] and found["results/system/partition/M/error"][0] > 0.2


def test_one_sticky_bead_is_found_beside_a_huge_sphere(tmp_path):
    body = "{name: b, beads: b.csv, contents: {table: W 0 0 0 40; core 20.8 0 0 0.5}}"
    changes = f"system={{bodies: [{body}], box: 100 nm}}", "species.W={}", "model.repulsion=offset"
    reservoir = (
        "reservoir={pH: [6, 7, 8], salt: 0.1 mM, solutes: {L: 0.1 uM}, calibration: davies, particles: 20}"
    )
    found = run(tmp_path, SPHERE, *changes, reservoir, "model.pairs.0.stickiness=15", "run.cycles=200")
    assert all("L can bind" in text for text in found["message"])
    assert np.all(np.abs(np.log(found["results/system/partition/L/error"] / 0.4)) < math.log(2))


def test_a_finished_run_without_surveys_gets_them():
    replica = finished(replica_of(SPHERE, sampler="mc", rule=StoppingRule(1, cycles=100)))
    earlier = {key: value for key, value in replica.state.items() if not key.startswith("surveys/")}
    state = with_survey(replica.layout, replica.activities, "mc", earlier)
    assert 0.28 < hidden(Samples(replica.layout, replica.activities, [state]), 0).share < 1.12
