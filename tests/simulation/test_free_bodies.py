"""Whole runs with bodies that move."""

import gsd.hoomd
import numpy as np
import pytest

from grxmpi import flags
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.cli import main
from grxmpi.errors import InputError
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.kernels.test_free_bodies import CROWD, table
from tests.referee.truths import beads
from tests.simulation.test_replica import finished, replica_of
from tests.simulation.test_surfaces import NM, at
from tests.support import SIGMAS, layout_of, run, sampler_of

SPHERES = """
species: {C: {}}
reservoir: {pH: 7, salt: 0.1 M}
system: {box: 14 sigma, bodies: [{name: b, motion: free, count: 2, sphere: {diameter: 3 sigma, core: C}}]}
model: {electrostatics: debye-huckel}
profiles: {rdf: [b b], range: 6 sigma, bins: 12, structure_factor: [b]}
run: {cycles: 20000, replicas: 1}
"""
IN_SALT = """
species: {A: {type: acid, pKa: [4, 4.3], diameter: 2 sigma}}
reservoir: {pH: 4.5, salt: 0.3 M, calibration: davies, particles: 30}
system: {box: 12 sigma}
model: {bjerrum_length: 3 sigma}
profiles: {rdf: [A Na+, A A], range: 4.5 sigma, bins: 3}
run: {cycles: 6000, replicas: 1}
"""


def _shell_means(weight, edges):
    r, nodes = beads.gauss(np.linspace(0, edges[-1], 40 * len(edges) - 39), 4)
    shells = np.searchsorted(edges, r) - 1
    return np.bincount(shells, nodes * r**2 * weight(r)) / np.bincount(shells, nodes * r**2)


def test_two_neutral_spheres_have_the_g_and_the_structure_factor_of_their_potential(tmp_path):
    found, edges = (
        run(tmp_path, SPHERES, "system.box=8 sigma", "profiles.range=4 sigma"),
        np.linspace(0, 4, 13),
    )
    shells = _shell_means(lambda r: np.exp(-beads.wca(r / 3)), edges)
    kept = (1 - shells) @ np.diff(edges**3) * 4 / 3 * np.pi / 8**3
    g, error = at(found, "profiles/system/rdf/b b")
    assert np.all(np.abs(g - shells / (1 - kept)) <= SIGMAS * error + 0.01) and error.max() < 0.06
    q, (factor, error) = (
        found["profiles/system/structure_factor/b/x"][0, 0],
        at(found, "profiles/system/structure_factor/b"),
    )
    r, nodes = beads.gauss(np.linspace(0, 4, 80), 4)
    hole = -np.expm1(-beads.wca(r / 3)) * np.sinc(q * NM * r / np.pi) @ (4 * np.pi * r**2 * nodes) / 8**3
    assert q == pytest.approx(2 * np.pi / 8 / NM) and not found["flags"][0]
    assert abs(factor[0] - (1 - hole / (1 - kept))) < SIGMAS * error[0] < hole


def test_two_free_sites_titrate_as_their_closed_form_says(tmp_path):
    changes = (
        "species.C={type: acid, pKa: 7}",
        "system.bodies.0.sphere.diameter=1 sigma",
        "system.box=5 sigma",
    )
    screening = "model={electrostatics: debye-huckel, bjerrum_length: 8 sigma, screening_cutoff: 2.4 sigma}"
    found = run(tmp_path, SPHERES, *changes, screening, "model.debye_length=9 sigma", "profiles=null")
    r, nodes = beads.gauss(np.linspace(0.3, 2.4, 80), 4)
    coulomb, shell = 8 * (np.exp(-r / 9) / r - np.exp(-2.4 / 9) / 2.4), 4 * np.pi * r**2 * nodes
    neutral, charged = (125 - 0.113 + np.expm1(-beads.wca(r) - one) @ shell for one in (0, coulomb))
    mean, error = at(found, "results/system/ionization/C")
    exact = (neutral + charged) / (3 * neutral + charged)
    assert abs(mean - exact) < SIGMAS * error < (0.5 - exact) / 2


def test_bodies_of_one_bead_that_take_their_ions_along_are_that_bead_as_a_polymer(tmp_path):
    bodies = run(
        tmp_path, IN_SALT, f"system.bodies=[{{name: b, motion: free, count: 3, {table(('A', 0, 0, 0))}}}]"
    )
    polymers = run(tmp_path, IN_SALT, "system.polymers=[{name: b, count: 3, sequence: A}]")
    paths = "results/system/charge/b", "results/system/concentration/Cl-", "profiles/system/rdf/A Na+"
    for path in (*paths, "profiles/system/rdf/A A"):
        (a, a_error), (b, b_error) = at(bodies, path), at(polymers, path)
        assert np.all(np.abs(a - b) <= SIGMAS * np.hypot(a_error, b_error) + 0.01 * ("rdf" in path)), path
        assert np.max(a_error) < (0.12 if path.endswith("A A") else 0.05) * np.max(np.abs(a)), path


def test_a_large_charged_sphere_moves_and_turns_among_its_ions():
    sphere = "system.bodies=[{name: b, motion: free, sphere: {diameter: 6 nm, sites: A*60}}]"
    changes = (
        "species.A={charge: -1}",
        "system.box=14 nm",
        "model=null",
        "reservoir.salt=0.1 M",
        "profiles=null",
    )
    sampler = sampler_of(IN_SALT, sphere, *changes)
    for _ in range(8):
        sampler.tune(12)
    assert sampler.moves["body shift"].kernel.step > 0.25 and sampler.moves["body turn"].kernel.step > 0.05


def test_a_shell_that_no_pair_has_entered_has_no_sharp_g(tmp_path):
    g, error = at(run(tmp_path, SPHERES, "system.box=5000 nm", "run.cycles=50"), "profiles/system/rdf/b b")
    assert not g.any() and error.min() > 1


def _in_a_wide_gap(tmp_path, walls, *changes):
    box = "system.box={x: 20 sigma, y: 20 sigma, z: 4000 sigma}"
    alone = "system.bodies.0.count=1", "profiles=null", "species.C.stickiness=1"
    return run(tmp_path, SPHERES, f"system.walls={walls}", box, *alone, *changes)


@pytest.mark.parametrize(("side", "flagged"), [("both", False), ("bottom", True)])
def test_a_body_that_stays_on_one_wall_is_flagged(tmp_path, side, flagged):
    found = _in_a_wide_gap(tmp_path, f"{{{side}: {{stickiness: 1}}}}", "model.epsilon=30", "run.cycles=3000")
    assert found["results/system/energy/total/mean"][0] < -25
    assert ("has hardly left one wall" in found["message"][0]) == flagged


def test_a_large_sphere_among_small_ones_needs_only_the_room_to_touch_them():
    small = "{name: s, motion: free, count: 9, sphere: {diameter: 2 nm, sites: C*4}}"
    bodies = f"system.bodies=[{{name: b, motion: free, sphere: {{diameter: 12 nm, sites: C*9}}}}, {small}]"
    assert sampler_of(SPHERES, bodies, "system.box=20 nm", "profiles=null").box.bodies.free == 10


def test_a_cluster_that_does_not_mix_is_flagged(tmp_path):
    changes = "species.C.stickiness=20", "model.epsilon=3", "system.bodies.0.count=6", "system.box=40 sigma"
    found = run(tmp_path, SPHERES, *changes, "run.cycles=300")
    assert flags.has(found["flags"][0], flags.UNMIXED) and "has kept its place" in found["message"][0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["system.bodies.0.position=[0.5, 0.5, 0.5]"], "a free body goes anywhere"),
        (["system.polymers=[{name: p, sequence: C, graft: b}]"], "can hold no graft"),
        (["system.walls=soft", "system.box={x: 9 nm, y: 9 nm, z: 1 nm}"], "cannot turn in this gap"),
        (["system.box=6.7 sigma"], "one image of each neighbour; take 2 times the copies"),
        (["profiles.rdf=[b C]"], r"or use 'radial: \[b C"),
        (["system.bodies.0.count=1"], "needs a count of two b or more"),
    ],
)
def test_what_a_free_body_cannot_do_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        layout_of(SPHERES, *changes).terms.free_bodies.check_room()


@pytest.mark.parametrize("sampler", ["mc", "langevin"])
def test_free_bodies_go_on_bit_for_bit(sampler):
    changes = "reservoir.calibration=davies", "system.walls=soft"
    unbroken, broken = (
        replica_of(CROWD, *changes, sampler=sampler, rule=StoppingRule(1, cycles=20)) for _ in "ab"
    )
    while not broken.done:
        broken.advance()
        state = unpack(pack(broken.state))
        broken = Replica(broken.first_layout, broken.activities, sampler, broken.rule, "1", state)
    assert pack(broken.state) == pack(finished(unbroken).state)


def test_free_bodies_are_exported_whole_in_each_frame_and_reported(tmp_path):
    run(
        tmp_path,
        CROWD,
        "reservoir.calibration=davies",
        "run={cycles: 20, trajectory: 3}",
        "profiles.radial=[ball Na+]",
    )
    with gsd.hoomd.open(next(tmp_path.glob("sweep.trajectories/*.gsd"))) as file:
        hooks = [
            (one.particles.position + one.particles.image * one.configuration.box[:3])[6:11] for one in file
        ]
    sizes = [np.linalg.norm(one - one[0], axis=1) / NM for one in hooks]
    assert np.array(sizes) == pytest.approx(np.tile([0, 1.1, 1.628, 2.083, 1.414], (3, 1)), abs=2e-3)
    assert np.abs(hooks[0] - hooks[-1]).max() > 0.05
    assert main(["report", str(tmp_path / "sweep.h5")]) == 0
    assert "Those of hook and ball moved and turned" in (tmp_path / "sweep.html").read_text(encoding="utf-8")
