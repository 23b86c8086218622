"""Sites of a body that hold each other in their states are sampled, or flagged."""

import itertools

import numpy as np
import pytest

from grxmpi import flags
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.analysis.other_state import UNSEEN_SIGHTINGS
from grxmpi.simulation import second_start
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.simulation.test_replica import finished, replica_of
from tests.simulation.test_wells import assert_within_errors, results
from tests.statistics.test_statistics import autoregressive
from tests.support import layout_of, run

CUBE = np.array(list(itertools.product(range(2), repeat=3)))


def cluster(names, permittivity, shift, places=0.35 * CUBE):
    table = "; ".join(f"{name} {x} {y} {z} 0" for name, (x, y, z) in zip(names, places, strict=True))
    species = {"A": {"type": "acid", "pKa": 7 + shift}, "B": {"type": "base", "pKa": 7 - shift}}
    return f"""
species: { {name: species[name] for name in sorted(set(names))} }
reservoir: {{pH: 7, salt: 0.01 M}}
system: {{bodies: [{{name: b, beads: b.csv, contents: {{table: {table}}}}}], box: 100 nm}}
model: {{electrostatics: debye-huckel, permittivity: {permittivity}}}
"""


def test_the_case_is_right_or_flagged(tmp_path):
    found = results(tmp_path, "cooperative-sites", "run.cycles=30000")
    assert_within_errors(found, "ionization/A", 0.992)
    error = found["results/system/ionization/A/error"][0]
    # A run that crosses by itself has sampled both states, if not often enough.
    assert error < 0.1 or flags.has(found["flags"][0], flags.NOT_CONVERGED)


def test_two_states_that_never_meet_are_flagged_and_each_site_has_their_gap_as_its_error(tmp_path):
    """Without their charges the sites would all be neutral. With them, all are charged."""
    found = run(tmp_path, cluster("ABBABAAB", 2, 25), "run.cycles=300", "model.debye_length=100 nm")
    assert flags.has(found["flags"][0], flags.TWO_STATES) and "sites of a body" in found["message"][0]
    assert found["results/system/ionization/A/error"][0] == pytest.approx(1, abs=0.02)
    assert found["profiles/system/ionization/b/error"][0] == pytest.approx(1, abs=0.02)


def test_two_orders_with_the_same_charge_and_energy_are_told_apart_by_their_sites(tmp_path):
    """The charges keep to one tetrahedron of the cube, or to the other."""
    found = run(tmp_path, cluster("A" * 8, 2, -26), "run.cycles=300")
    assert flags.has(found["flags"][0], flags.TWO_STATES)
    means, errors = (found[f"profiles/system/ionization/b/{part}"][0] for part in ("mean", "error"))
    assert np.all(np.abs(means - means.mean()) > 0.3) and np.all(np.abs(means - means.mean()) < errors)


@pytest.mark.parametrize(("bjerrum", "cooperative"), [(1.39, False), (1.41, True)])
def test_two_sites_are_cooperative_from_a_coupling_of_4_kt(bjerrum, cooperative):
    pair = cluster("AB", 80, 0, 0.35 * CUBE[:2]).replace("permittivity: 80", f"bjerrum_length: {bjerrum} nm")
    assert layout_of(pair).binding.cooperative == cooperative


def test_a_cluster_is_found_among_a_thousand_distant_sites():
    far = 3.0 * np.array(list(itertools.product(range(10), repeat=3)))
    assert not layout_of(cluster("A" * 1000, 30, 0, far)).binding.cooperative
    assert layout_of(cluster("A" * 1008, 30, 0, np.vstack([far, 13.3 + 0.35 * CUBE]))).binding.cooperative


def test_a_start_that_stayed_apart_is_told_from_one_that_relaxed():
    noise, cycles = autoregressive(4, 400, 50), np.arange(400)[:, None]
    assert second_start.first_stay(noise + 20 * np.exp(-cycles / 2)) == 0
    assert second_start.first_stay(noise + 20 * (cycles < 60)) == 60


@pytest.mark.parametrize(
    "salt", [[], ["model.electrostatics=ewald", "system.box=8 nm", "model.permittivity=20"]]
)
def test_a_run_with_opposed_starts_goes_on_bit_for_bit(salt):
    unbroken, broken = (
        replica_of(cluster("ABBABAAB", 8, 5), *salt, sampler="mc", rule=StoppingRule(1, cycles=130))
        for _ in range(2)
    )
    while not broken.done:
        broken.advance()
        broken = Replica(
            broken.first_layout, broken.activities, "mc", broken.rule, "1", unpack(pack(broken.state))
        )
    assert broken.starts.opposed and pack(broken.state) == pack(finished(unbroken).state)


def test_a_site_that_never_changed_has_the_error_of_an_unseen_state(tmp_path):
    """An ideal model has no heat bath, so it counts the site's states."""
    found = run(tmp_path, cluster("A", 80, 12, CUBE[:1]), "run.cycles=200", "model.interactions=ideal")
    assert found["profiles/system/ionization/b/mean"][0, 0] == 0
    assert found["profiles/system/ionization/b/error"][0, 0] == pytest.approx(UNSEEN_SIGHTINGS / 200)
