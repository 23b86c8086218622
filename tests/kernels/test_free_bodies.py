"""Rigid bodies that move: their energy against NumPy, and their moves against exact distributions."""

import itertools

import numpy as np
import pytest
from grxmpi._kernels.core.system import System
from scipy.spatial.transform import Rotation

from grxmpi.box.groups.bodies import axes_of
from grxmpi.simulation import dynamics
from tests.support import assert_mean, sampler_of

MOVES = ("body shift", "body turn", "body leap")


def table(*rows):
    """From species and places in σ."""
    text = "; ".join(f"{name} {' '.join(f'{0.355 * x:.5f}' for x in place)} 0" for name, *place in rows)
    return f"beads: b.csv, contents: {{table: '{text}'}}"


HOOK = table(("A", 0, 0, 0), ("S", 1.1, 0, 0), ("B", 1.1, 1.2, 0), ("S", 1.1, 1.2, 1.3), ("A", 0, 0.2, 1.4))
CROWD = f"""
species:
  A: {{type: acid, pKa: 5, stickiness: {{0: 1, -1: 0}}}}
  B: {{type: base, pKa: 5.5, diameter: 1.3 sigma}}
  S: {{stickiness: 0.8}}
  Na+: {{stickiness: 0.2}}
reservoir: {{pH: 5, salt: 0.3 M}}
system:
  box: {{x: 15 sigma, y: 16 sigma, z: 14 sigma}}
  polymers: [{{name: p, sequence: (A S)*3}}]
  bodies:
    - {{name: hook, motion: free, count: 5, {HOOK}}}
    - {{name: post, position: [0.2, 0.3, 0.5], {HOOK}}}
    - {{name: ball, motion: free, count: 2, sphere: {{diameter: 3 sigma, sites: (A B)*2}}}}
"""
VARIANTS = {
    "explicit": [],
    "implicit": ["model.electrostatics=debye-huckel", "species.Na+=null"],
    "soft walls": ["system.walls={bottom: {sites: A S, density: 0.5 /nm^2}, top: {stickiness: 1}}"],
    "hard walls": ["system.walls={repulsion: hard, both: {stickiness: 1}}", "model.repulsion=offset"],
}


def test_the_axes_are_those_of_the_quaternion():
    turns = Rotation.random(5, random_state=1)
    poses = np.column_stack([np.zeros((5, 3)), np.roll(turns.as_quat(), 1, axis=1)])
    assert axes_of(poses) == pytest.approx(turns.as_matrix().transpose(0, 2, 1))


def _pair_energy(pair, r):
    s6 = (pair.size / max(r - pair.offset, 1e-9)) ** 6
    depth = pair.epsilon * (1 if s6 > 0.5 else pair.stickiness)
    return (depth * (2 * s6 - 1) ** 2 - pair.depth) * (r < pair.reach)


def _contacts(box):
    """Of the free bodies' beads, with each particle, each bead of another body and each wall."""
    layout, saved = box.layout, box.configuration
    groups, rigid, between = layout.groups, layout.groups.rigid, layout.model.contacts.between
    states = [one.states[0] for one in rigid.species]
    lost = saved["kind"][groups.beads : groups.residents] - groups.protonated[groups.beads :]
    for bead, own in zip(rigid.particles, lost, strict=True):
        states[bead] = rigid.species[bead].states[own]
    owner = np.concatenate(
        [rigid.beads_of(group)[:, :1].repeat(len(group.body.beads)) for group in groups.bodies]
    )
    moving = np.r_[: groups.beads, groups.residents : len(saved["kind"])]
    places, energy = box.rigid_places, 0.0
    for bead in np.flatnonzero(~rigid.fixed):
        others = np.flatnonzero((owner != owner[bead]) & (rigid.fixed | (owner < owner[bead])))
        partners = [states[i] for i in others] + [layout.kinds.examples[k] for k in saved["kind"][moving]]
        at = np.vstack([places[others], layout.cell.to_places(saved["position"][moving])])
        distances = np.sqrt(layout.cell.squared_distances(places[bead], at))
        energy += sum(
            _pair_energy(between(states[bead], b), r) for b, r in zip(partners, distances, strict=True)
        )
        heights = places[bead, 2], layout.cell.edges[2] - places[bead, 2]
        for wall, height in zip(groups.walls.both if groups.walls else (), heights, strict=False):
            pair = wall.pair(layout.model.contacts, states[bead])
            least = pair.offset + 2 ** (1 / 6) * pair.size if groups.walls.repulsion == "hard" else 0
            energy += _pair_energy(pair, max(height + pair.diameter / 2, least))
    return energy


def _stirred(variant):
    sampler = sampler_of(CROWD, *VARIANTS[variant])
    sampler.tune(10)
    return sampler


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_energy_and_the_forces_match_numpy(variant):
    sampler = _stirred(variant)
    box = sampler.box
    while abs(expected := _contacts(box)) < 0.1:  # nothing touches
        sampler.run(1)
    alone = System(box.graph, [box.bodies])
    alone.refresh()
    assert alone.energy == pytest.approx(expected, abs=1e-4)
    box.system.refresh()
    forces, state = dynamics.forces_of(box).total(), box.state
    moving = np.r_[: box.layout.groups.beads, box.layout.groups.residents : box.particles.count]
    near = np.sqrt(
        box.layout.cell.squared_distances(
            box.layout.cell.to_places(state["position"][moving])[:, None],
            box.rigid_places[~box.layout.groups.rigid.fixed],
        )
    ).min(axis=1)
    for slot, axis in itertools.product(moving[np.argsort(near)[:3]], range(3)):
        energies = []
        for sign in (1, -1):
            position = state["position"].astype(np.int64)
            position[slot, axis] += sign * round(2e-3 / box.layout.cell.periods[axis] * 2**32)
            box.restore(state | {"position": position.astype(np.uint32)})
            energies.append(box.system.energy)
        assert forces[slot, axis] == pytest.approx((energies[1] - energies[0]) / 4e-3, rel=0.02, abs=0.06)


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_move_keeps_the_running_energy_and_the_bodies_rigid(path, variant):
    sampler = _stirred(variant)
    box, groups = sampler.box, sampler.box.layout.groups
    for name, move in sampler.moves.items():
        move.kernel.accepted = 0
        move.kernel.run(3000 if name == "body leap" else 500)
        running = box.system.energy
        box.system.refresh()
        assert running == pytest.approx(box.system.energy, abs=0.02), name
        assert move.kernel.accepted or name not in (*MOVES[:2], "reaction"), name
    sites = box.layout.cell.to_places(box.configuration["position"][groups.beads : groups.residents])
    assert box.layout.cell.squared_distances(sites, box.rigid_places[groups.rigid.particles]).max() < 1e-14


LONE = f"""
species: {{A: {{charge: 1}}, B: {{charge: -1}}, S: {{}}}}
reservoir: {{pH: 7, salt: 0.1 M}}
system:
  box: {{x: 12 sigma, y: 20 sigma, z: 15 sigma}}
  bodies: [{{name: b, motion: free, count: 3, {HOOK}}}]
model: {{electrostatics: debye-huckel, interactions: ideal}}
"""


def _poses(sampler, trials, cycles):
    sampler.schedule(trials, 0)
    found = []
    for _ in range(cycles):
        sampler.run(1)
        found.append(sampler.box.bodies.poses)
    return np.array(found)


@pytest.mark.parametrize("moves", [MOVES[:2], MOVES[2:]])
def test_without_forces_places_and_orientations_are_uniform(moves):
    sampler = sampler_of(LONE)
    sampler.moves["body shift"].kernel.step, sampler.moves["body turn"].kernel.step = 4.0, 1.5
    poses = _poses(sampler, dict.fromkeys(moves, 24), 8000)
    shares, axes = poses[..., :3] / 2**32, axes_of(poses.reshape(-1, 7)).reshape(len(poses), -1)
    apart = (shares[:, 0] - shares[:, 1]) % 1
    assert_mean(np.hstack([shares[:, 0], apart]) ** 2, 1 / 3, sharper_than=0.03)
    assert_mean(np.abs(apart - 0.5).max(axis=1), 3 / 8, sharper_than=0.01)
    assert_mean(1 + axes[:, :9], 1, sharper_than=0.02)
    assert_mean(axes[:, :9] ** 4, 1 / 5, sharper_than=0.04)
    assert np.abs(np.linalg.norm(poses[..., 3:], axis=2) - 1).max() < 1e-15


SLIT = """
species: {C: {stickiness: 1}}
reservoir: {pH: 7, salt: 0.1 M}
system:
  walls: {bottom: {stickiness: 1}, top: {stickiness: 0.4}}
  bodies: [{name: b, motion: free, sphere: {diameter: 3 sigma, core: C}}]
model: {electrostatics: debye-huckel, epsilon: 4}
"""


@pytest.mark.parametrize("gap", [6, 200])
def test_a_sphere_that_leaps_is_shared_between_two_walls_as_quadrature_says(gap):
    sampler = sampler_of(SLIT, f"system.box={{x: 20 sigma, y: 20 sigma, z: {gap} sigma}}")
    layout = sampler.box.layout
    heights = _poses(sampler, {"body leap": 24}, 12000)[:, 0, 2] / 2**32 * layout.cell.periods[2]
    core = layout.groups.rigid.species[0].states[0]
    pairs = [wall.pair(layout.model.contacts, core) for wall in layout.groups.walls.both]
    z = np.arange(1.005, gap - 1, 0.01)
    energy = [
        sum(
            _pair_energy(pair, height + pair.diameter / 2)
            for pair, height in zip(pairs, (own, gap - own), strict=True)
        )
        for own in z
    ]
    weights = np.exp(-np.array(energy))
    for near in (lambda z: z < 2.5, lambda z: z > gap - 2.5):
        assert_mean(near(heights).astype(float), weights @ near(z) / weights.sum(), sharper_than=0.1)


DUMBBELLS = f"""
species: {{P: {{charge: 2, stickiness: 2}}, M: {{charge: -1}}}}
reservoir: {{pH: 7}}
system:
  box: 14 sigma
  bodies: [{{name: b, motion: free, count: 2, {table(("P", 0.6, 0, 0), ("M", -0.6, 0, 0))}}}]
model: {{electrostatics: debye-huckel, debye_length: 1.5 sigma, screening_cutoff: 4 sigma}}
"""


def dumbbell_weights(distances, turns=4000):
    """exp(−w) of two of them, by the mean over a fixed set of orientations."""
    first, second = (Rotation.random(turns, random_state=seed).apply([0.6, 0, 0]) for seed in (1, 2))
    weights = []
    for distance in distances:
        energy = 0
        for (a, q), (b, p) in itertools.product(*[((1, 2), (-1, -1))] * 2):
            r = np.linalg.norm([distance, 0, 0] + b * second - a * first, axis=1)
            shape = (2 / r**6 - 1) ** 2
            energy += 2 * q * p * (np.exp(-r / 1.5) / r - np.exp(-4 / 1.5) / 4) * (r < 4)
            if a == b == 1:
                energy += (np.where(r < 2 ** (1 / 6), 1, 2) * shape - 2 * (2 / 2.5**6 - 1) ** 2) * (r < 2.5)
            else:
                energy += shape * (r < 2 ** (1 / 6))
        weights.append(np.exp(-np.minimum(energy, 200)).mean())
    return np.array(weights)


@pytest.mark.parametrize("moves", [MOVES[:2], MOVES[2:]])
def test_two_dumbbells_lie_as_far_apart_as_quadrature_says(moves):
    sampler = sampler_of(DUMBBELLS)
    sampler.moves["body shift"].kernel.step = 2.0
    poses = _poses(sampler, dict.fromkeys(moves, 32), 30_000)
    distances = sampler.box.layout.cell.distances(poses[:, 0, :3], poses[:, 1, :3])
    r = (np.arange(120) + 0.5) * 0.05
    shells = dumbbell_weights(r, 20_000) * 4 * np.pi * r**2 * 0.05
    whole = shells.sum() + 14**3 - 4 / 3 * np.pi * 6**3
    for reach in (2.5, 4):
        share = shells[r < reach].sum() / whole
        assert_mean(distances < reach, share, expected_error=0.005 * share, sharper_than=0.06)
