"""Angles between the bonds of a branch point."""

import numpy as np
import pytest

from grxmpi.errors import InputError
from grxmpi.simulation import dynamics
from tests.support import assert_mean, layout_of, sampler_of

STAR = """
species: {N: {}}
reservoir: {pH: 7}
system:
  polymers: [{name: p, count: 8, star: {core: N, arm: N, arms: 3}}]
  box: 40 sigma
  ensemble: constant-pH
model: {interactions: ideal, bond: {type: harmonic, k: 60, r0: 1 sigma}, angle: {k: 2, at_branches: true}}
"""


def bending(directions):
    """Of [star, arm, axis]: k Σ (1 − cos θ) over each two arms, where θ is 0 for opposite ones."""
    return 2 * (3 + (np.sum(directions.sum(axis=1) ** 2, axis=1) - 3) / 2)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@pytest.mark.parametrize("moves", [("bead",), ("pivot",), ()], ids=["displacement", "pivot", "dynamics"])
def test_three_arms_avoid_each_other_as_the_sum_of_three_unit_vectors_says(moves):
    """That sum has the density r² below 1, and r (3 − r)/2 beyond."""
    sampler, found = sampler_of(STAR, with_dynamics=not moves), []
    sampler.moves["bead"].kernel.step, sampler.moves["pivot"].kernel.step = 0.3, 2.0
    sampler.schedule(dict.fromkeys(moves, 128), 0 if moves else 200)
    for _ in range(2000):
        sampler.run(1)
        found.append(bending(unit(sampler.box.unwrapped(0)[:, 1:])).mean())
    r = (np.arange(3000) + 0.5) / 1000
    exact = np.average(3 + r**2, weights=np.where(r < 1, r**2, r * (3 - r) / 2) * np.exp(-(r**2)))
    assert_mean(found[100:], exact, sharper_than=0.01)


def test_the_forces_are_the_gradient_for_five_arms():
    box = sampler_of(STAR, "system.polymers.0.star={core: N, arm: N*2, arms: 5}").box
    saved, forces, energies = box.particles.save(), dynamics.forces_of(box).total(), []
    shift = np.random.default_rng(1).integers(-2000, 2000, forces.shape)
    for sign in (1, -1):
        box.particles.load(saved["kind"], (saved["position"] + sign * shift) % 2**32)
        box.system.refresh()
        energies.append(box.system.energy)
    assert energies[1] - energies[0] == pytest.approx(2 * np.sum(forces * shift) * 40 / 2**32, rel=1e-2)


def test_a_molecule_with_side_beads_is_refused():
    with pytest.raises(InputError, match="side beads cannot be exchanged"):
        layout_of(STAR, "system.ensemble=null", "molecules.KD={peptide: KDK}", "reservoir.solutes.KD=1 mM")
