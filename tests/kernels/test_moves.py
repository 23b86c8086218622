"""Each move alone, against a distribution that is known by quadrature or by direct sampling."""

import functools

import numpy as np
import pytest
from grxmpi._kernels.dynamics.langevin import Langevin
from grxmpi._kernels.dynamics.region import Region
from grxmpi._kernels.measure.probes import insertion_energies
from grxmpi._kernels.moves.reaction import Reactions

from grxmpi.box.strain import strain_of
from grxmpi.box.terms import springs
from grxmpi.chemistry.reactions import NONE
from grxmpi.model.terms.contacts import Pair
from grxmpi.model.terms.term import Bond
from grxmpi.simulation import dynamics
from tests.kernels import reference
from tests.support import SIGMAS, assert_mean, mean_and_error, sampler_of

EDGE = 4.0
ONE_SITE = f"""
species: {{A: {{type: acid, pKa: 4}}}}
reservoir: {{pH: 14, salt: 0.01 M}}
system: {{polymers: [{{name: p, count: 1, sequence: A}}], box: {EDGE} sigma}}
"""
CATION, ANION, ACID, BASE = range(4)
BEADS = 6
POLYMER = f"""
species: {{N: {{}}}}
reservoir: {{pH: 7}}
system: {{polymers: [{{name: p, count: 1, sequence: N*{BEADS}}}], box: 20 sigma}}
model: {{electrostatics: none}}
"""


@functools.cache
def ion_pair():
    """⟨exp(−U)⟩ over the box, and the mean energy, of a cation about a fixed anion."""
    places = (np.indices((14,) * 3).reshape(3, -1).T + 0.5) * EDGE / 28  # one octant
    origin, anion = np.zeros((1, 3)), -np.ones(1)
    energy = reference.added_charge(places, origin, anion, EDGE) + reference.coulomb(origin, anion, EDGE)[0]
    energy = 2 * energy + reference.wca_pair(np.linalg.norm(places, axis=1))
    return np.exp(-energy).mean(), np.average(energy, weights=np.exp(-energy))


def pair_in_a_box():
    sampler = sampler_of(ONE_SITE, with_dynamics=True)
    sampler.box.particles.load([BASE, CATION], [[0, 0, 0], [2**31, 2**31, 0]])
    sampler.box.system.refresh()
    return sampler


@pytest.mark.parametrize("move", ["jump", "nudge", "bead"])
def test_displacements_of_an_ion_pair(move):
    sampler = pair_in_a_box()
    sampler.moves["bead"].kernel.step = 1.0
    sampler.schedule({move: 4}, steps=0)
    assert_mean(sampler.run(60_000)[:, -2], ion_pair()[1], sharper_than=0.003)


def test_langevin_dynamics_of_an_ion_pair():
    sampler = pair_in_a_box()
    sampler.langevin.bead_friction = sampler.langevin.ion_friction = 1.0
    sampler.schedule({}, steps=2 * sampler.langevin.friction_every)
    assert_mean(sampler.run(12_000)[:, -2], ion_pair()[1], sharper_than=0.005)


def test_dynamics_within_a_region():
    """The ion is often outside, and the anchor's spring is as strong as the ion's pull."""
    sampler = pair_in_a_box()
    box, settings = sampler.box, sampler.langevin
    region = Region(box.graph, box.layout.groups.topology.spans, radii=1.7, slack=0.3, sides=(8, 8, 8))
    sampler.langevin = move = Langevin(
        box.trial, dynamics.forces_of(box), strain_of(box), [0], [1], 0, region
    )
    for name in ("step", "medium_every", "slow_every", "friction_every"):
        setattr(move, name, getattr(settings, name))
    move.bead_friction = move.ion_friction = 1.0
    sampler.schedule({}, steps=move.friction_every)
    energies, moving, heats = np.empty((3, 24_000))
    for i in range(len(energies)):
        move.heat = 0
        energies[i], moving[i], heats[i] = sampler.run(1)[0, -2], move.moving, move.heat
    assert 1.2 < np.mean(moving) < 1.8
    assert_mean(energies, ion_pair()[1], sharper_than=0.015)
    assert np.median(np.abs(heats)) < 0.05  # the spring holds about 1.5 kT, and its force must match


def test_dissociation_pays_the_pair_energy(path):
    sampler = pair_in_a_box()
    sampler.moves["reaction"].kernel = move = Reactions(sampler.box.trial, [((ACID, BASE), (NONE, CATION))])
    move.set_activities(np.log([0.2, 1, 1, 1.5]))
    sampler.schedule({"reaction": 4}, steps=0)
    odds = 0.2 * 1.5 * ion_pair()[0]
    assert_mean(sampler.run(30_000)[:, BASE], odds / (1 + odds), sharper_than=0.01)


def test_probes_give_the_pair_energy():
    box = pair_in_a_box().box
    box.particles.load([BASE])
    box.system.refresh()
    energies = insertion_energies(box.trial, CATION, 100_000) + box.system.energy
    assert_mean(np.exp(-energies), ion_pair()[0], sharper_than=0.003)
    assert box.particles.count == 1


@functools.cache
def polymer_sizes(length=None):
    """Mean Rg² and Ree² with their errors, from free bonds weighted by the overlaps of the other pairs."""
    random, samples = np.random.default_rng(1), 400_000
    bonds = random.normal(size=(samples, BEADS - 1, 3))
    bonds /= np.linalg.norm(bonds, axis=-1, keepdims=True)
    r = np.linspace(0.7, 1.4, 2000)
    density = r**2 * np.exp(-reference.spring(r, Bond())[0] - reference.wca_pair(r))
    bonds *= length or random.choice(r, (samples, BEADS - 1, 1), p=density / density.sum())
    beads = np.concatenate([np.zeros((samples, 1, 3)), bonds.cumsum(axis=1)], axis=1)
    i, j = np.triu_indices(BEADS, 2)
    weights = np.exp(-reference.wca_pair(np.linalg.norm(beads[:, i] - beads[:, j], axis=-1)).sum(axis=1))
    sizes = np.column_stack([beads.var(axis=1).sum(axis=1), (beads[:, -1] ** 2).sum(axis=1)])
    mean = np.average(sizes, axis=0, weights=weights)
    return mean, np.linalg.norm(weights[:, None] * (sizes - mean), axis=0) / weights.sum()


@pytest.mark.parametrize("reptations", [0, 40])
def test_moves_that_keep_the_bond_lengths(reptations):
    """Reptation keeps the angles too, so it needs a few pivots to explore them."""
    sampler = sampler_of(POLYMER)
    sampler.moves["pivot"].kernel.step = 2.5
    sampler.schedule({"pivot": 4, "reptation": reptations}, steps=0)
    length = springs.likeliest(Bond(), Pair(1.0)).length
    assert_mean(sampler.run(30_000)[:, -4:-2], *polymer_sizes(length), sharper_than=0.006)


def test_reptation_turns_round_exactly_when_it_is_refused():
    """Global balance needs it, though a short polymer's size hardly shows its absence."""
    move = sampler_of(POLYMER, "system.polymers.0.sequence=N*30").moves["reptation"].kernel
    for _ in range(10_000):
        heading, accepted = int(move.headings[0]), move.accepted
        move.run(1)
        assert (move.headings[0] == heading) == (move.accepted > accepted)
    assert 50 < move.accepted < 9990


def test_bead_displacements_of_a_polymer():
    sampler = sampler_of(POLYMER)
    sampler.schedule({"bead": 400}, steps=0)
    assert_mean(sampler.run(6000)[:, -4:-2], *polymer_sizes(), sharper_than=0.03)


def test_langevin_dynamics_of_a_polymer():
    sampler = sampler_of(POLYMER, with_dynamics=True)
    sampler.langevin.bead_friction = sampler.langevin.ion_friction = 0.5
    sampler.schedule({}, steps=4 * sampler.langevin.friction_every)
    assert_mean(sampler.run(20_000)[:, -4:-2], *polymer_sizes(), sharper_than=0.006)


def test_dynamics_gives_stiff_bonds_their_exact_energy_and_virial():
    """At this step, friction between the steps would make them 5% too hot."""
    bond = "model={interactions: ideal, bond: {type: harmonic, k: 1000}}"
    sampler = sampler_of(POLYMER, bond, "system.polymers.0.count=20", with_dynamics=True)
    sampler.langevin.bead_friction = 1.0
    sampler.schedule({}, steps=sampler.langevin.friction_every)
    samples = sampler.run(9000)[100:]
    assert_mean(samples[:, -2], 1.5 * 20 * (BEADS - 1), sharper_than=0.003)
    assert samples[:, -1] * 20**3 == pytest.approx(20, abs=0.05)  # an ideal gas of polymers, in each sample


def test_dynamics_and_monte_carlo_give_one_pressure():
    """Soft bonds, so that Monte Carlo's noisier virial is sharp enough."""
    soft = "model={bond: {type: harmonic, k: 1}}"
    charged = [
        "species.N.charge=1",
        "system.polymers.0={name: p, count: 4, sequence: N*3}",
        "system.box=15 sigma",
    ]
    sampler = sampler_of(POLYMER, soft, *charged, with_dynamics=True)
    sampler.tune(100)
    exact = mean_and_error(sampler.run(6000)[:, -1])
    sampler.langevin.bead_friction = sampler.langevin.ion_friction = 0.5
    sampler.schedule({}, steps=sampler.langevin.friction_every)
    assert_mean(sampler.run(6000)[:, -1], *exact, sharper_than=0.02)


def test_the_pressure_of_dynamics_does_not_depend_on_the_slow_step():
    """Condensed counterions feel the slow kicks most."""
    charged = ["species.N.charge=1", "system.polymers.0={name: p, count: 2, sequence: N*20}", "model=null"]
    sampler = sampler_of(
        POLYMER, *charged, "system.box=30 sigma", "model.bjerrum_length=4 sigma", with_dynamics=True
    )
    sampler.tune(200)
    sampler.schedule({}, steps=sampler.langevin.friction_every)
    sampler.run(200)
    coarse = mean_and_error(sampler.run(8000)[:, -1] * 30**3)
    sampler.langevin.slow_every = sampler.langevin.medium_every = 2
    fine = mean_and_error(sampler.run(8000)[:, -1] * 30**3)
    assert abs(coarse[0] - fine[0]) / SIGMAS < np.hypot(coarse[1], fine[1]) < 0.75


@pytest.mark.parametrize("steps", [0, 80])
def test_an_ideal_harmonic_polymer_is_gaussian(steps):
    sampler = sampler_of(
        POLYMER, "model={interactions: ideal, bond: {type: harmonic, k: 3}}", with_dynamics=True
    )
    sampler.moves["bead"].kernel.step, sampler.langevin.bead_friction = 0.8, 0.5
    sampler.schedule({} if steps else {"bead": 24, "pivot": 4, "reptation": 4}, steps)
    exact = [(BEADS**2 - 1) / (6 * BEADS), BEADS - 1, 1.5 * (BEADS - 1)]
    assert_mean(sampler.run(20_000)[:, -4:-1], exact, sharper_than=0.012)
