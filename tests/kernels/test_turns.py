"""Pivots and crankshafts that are judged by segments, against NumPy and against exact distributions."""

import numpy as np
import pytest

from grxmpi.storage.packing import pack, unpack
from tests.kernels import reference
from tests.kernels.test_attraction import EDGE, OVERLAPPING, SCREENED, SPECIES, built, energy_of
from tests.simulation.test_replica import replica_of
from tests.support import assert_mean, sampler_of

POLYMERS = [
    {"name": "row", "count": 2, "sequence": "(A N B)*13"},
    {"name": "ring", "count": 1, "ring": "(B N A)*7"},
    {"name": "comb", "count": 1, "comb": {"backbone": "N*8", "side": "A B"}},
]
CUT = SCREENED | {"screening_cutoff": "5 sigma"}
MODELS = {
    "sticky": CUT,
    "excluded": CUT | OVERLAPPING,
    "offset and bent": CUT | {"repulsion": "offset", "angle": {"type": "cosine", "k": 1}},
    "waves": SCREENED | OVERLAPPING,
    "uncharged": CUT | {"bjerrum_length": "0 nm"},
}


def turn_and_displace(sampler, energy, allowed):
    """Displacements go by the cell list, so they show whether the turns have kept that up."""
    box, kernels = sampler.box, [sampler.moves[name].kernel for name in ("pivot", "crankshaft", "bead")]
    sampler.tune(3)
    offset = box.system.energy - energy()
    for kernel in 2 * kernels:
        kernel.run(300)
    assert box.system.energy - energy() == pytest.approx(offset, abs=allowed)
    assert all(kernel.visits and kernel.accepted > 20 for kernel in kernels[:2])


@pytest.mark.parametrize("model", MODELS)
def test_the_running_energy_matches_numpy(path, model):
    """The box is so small that some arms could meet their images, and take the general way."""
    sweep = {
        "species": SPECIES,
        "reservoir": {"pH": 7, "salt": 0.15},
        "system": {"polymers": POLYMERS, "box": f"{EDGE} sigma"},
        "model": MODELS[model],
    }
    sampler = built(sweep)
    turn_and_displace(sampler, lambda: energy_of(sampler.box, sweep), 0.03 if model == "waves" else 2e-3)
    assert sampler.moves["pivot"].kernel.edited or model in ("excluded", "uncharged")


BOXES = """
species: {A: {type: acid, pKa: 6.5}, B: {type: base, pKa: 7.5}, N: {diameter: 1.3 sigma}}
reservoir: {pH: 7, salt: 0.5 M}
system:
  polymers: [{name: row, count: 6, sequence: (A N B)*25}, {name: ring, count: 1, ring: (B N A)*7}]
  box: 40 sigma
model: {electrostatics: debye-huckel}
"""
BESIDE = {
    "repulsion alone": [],
    "three edges": ["system.box={x: 25 sigma, y: 70 sigma, z: 36 sigma}"],
    "far charges": ["reservoir.salt=0.05", "model.screening_cutoff=15 sigma"],
    "a body": ["system.bodies=[{name: ball, sphere: {diameter: 15 sigma, sites: A*30}}]"],
    "side beads": [
        "system.polymers.0={name: p, count: 3, residues: two-bead, peptide: " + "KDGEHS" * 7 + "}"
    ],
}


@pytest.mark.parametrize("case", BESIDE)
def test_the_running_energy_matches_a_fresh_sum(path, case):
    sampler = sampler_of(BOXES, *BESIDE[case])
    fresh = sampler_of(BOXES, *BESIDE[case]).box

    def energy():
        fresh.restore(sampler.box.state)
        return fresh.system.energy

    turn_and_displace(sampler, energy, 5e-3)


CHAIN = """
species:
  P: {charge: 1, diameter: 0.4 sigma, stickiness: 0.2}
  M: {charge: -1, diameter: 0.4 sigma, stickiness: 0.2}
reservoir: {pH: 7, salt: 0.1 M}
system: {polymers: [{name: p, count: 1, sequence: P*10 M*10}], box: 60 sigma}
model:
  electrostatics: debye-huckel
  bjerrum_length: 0.1 sigma
  debye_length: 2 sigma
  screening_cutoff: 6 sigma
  cutoff: 2 sigma
  exclude_bonded: true
  bond: {type: harmonic, k: 200, r0: 1 sigma}
"""


def lengths_of(box):
    return np.linalg.norm(np.diff(box.unwrapped(0)[0], axis=0), axis=1)


@pytest.mark.parametrize("edge", [60, 16])
def test_pivots_alone_sample_a_sticky_polyampholyte(edge):
    """Against freely jointed chains with the same bonds, each with its Boltzmann weight."""
    sampler = sampler_of(CHAIN, f"system.box={edge} sigma")
    steps = np.random.default_rng(1).normal(size=(20_000, 19, 3))
    steps *= (lengths_of(sampler.box) / np.linalg.norm(steps, axis=-1))[..., None]
    places, (i, j) = np.cumsum(np.pad(steps, [(0, 0), (1, 0), (0, 0)]), axis=1), np.triu_indices(20, 2)
    apart = (places[:, i] - places[:, j]).astype(np.float32)
    r = np.linalg.norm(apart - edge * np.rint(apart / edge), axis=-1).astype(float)
    s6, at_cutoff = (0.4 / r) ** 6, 4 * (0.2**12 - 0.2**6)
    well = 4 * (s6**2 - s6)
    contacts = (np.where(s6 > 0.5, well + 1 - 0.2, 0.2 * well) - 0.2 * at_cutoff) * (r < 2)
    coulomb = np.where((i < 10) == (j < 10), 0.1, -0.1) * (np.exp(-r / 2) / r - np.exp(-3) / 6) * (r < 6)
    weights, squares = np.exp(-np.sum(contacts + coulomb, axis=1)), places.var(axis=1).sum(axis=1)
    expected = np.average(squares, weights=weights)
    error = np.linalg.norm(weights * (squares - expected)) / weights.sum()
    kernel = sampler.moves["pivot"].kernel
    kernel.step = np.pi
    sampler.schedule({"pivot": 16}, 0)
    assert_mean(sampler.run(8000)[100:, sampler.columns["rg2"][0]], expected, error, sharper_than=0.02)
    assert kernel.visits and bool(kernel.edited) == (edge == 16)


TRIMER = """
species: {N: {}}
reservoir: {pH: 7, salt: 0.1 M}
system: {polymers: [{name: p, count: 1, sequence: N*3}], box: 30 sigma}
model: {electrostatics: debye-huckel, exclude_bonded: true, bond: {type: harmonic, k: 200, r0: 0.4 sigma}}
"""


def trimer_at(places):
    sampler = sampler_of(TRIMER)
    sampler.box.particles.load(sampler.box.configuration["kind"], (np.array(places) + 1) / 30 * 2**32)
    sampler.box.system.refresh()
    assert sampler.moves["pivot"].kernel.by_segments
    return sampler


def test_a_pair_that_the_bonds_press_together_still_turns():
    """The ends of this trimer always have over 40 kT."""
    sampler = trimer_at([(0, 0, 0), (0.4, 0, 0), (0.8, 0, 0)])
    sampler.moves["pivot"].kernel.step = 0.3
    sampler.schedule({"pivot": 16}, 0)
    r = np.linspace(0.75, 0.8, 20_001)
    weights = r * np.exp(reference.wca_pair(0.8) - reference.wca_pair(r))
    found = 0.8 - np.sqrt(sampler.run(5000)[:, sampler.columns["ree2"][0]])
    assert_mean(found, np.average(0.8 - r, weights=weights), sharper_than=0.03)


def test_a_turn_that_could_not_be_reversed_is_refused():
    """No turn may jolt the ends into 950 kT, so none may jolt them out of it. Displacements do."""
    sampler = trimer_at([(0, 0, 0), (0.6, 0, 0), (0.3, 0.55, 0)])
    system, pivot = sampler.box.system, sampler.moves["pivot"].kernel
    for _ in range(5000):
        before, pivot.step = system.energy, np.pi
        pivot.run(1)
        assert before - system.energy < 8.01
    assert pivot.accepted
    sampler.moves["bead"].kernel.run(2000)
    assert system.energy < 100


def test_a_chain_that_pivots_freely_is_tuned_without_dynamics_and_goes_on_bit_for_bit():
    replica = replica_of(
        CHAIN, "system.polymers.0.sequence=P*60", "system.box=200 sigma", "species.P.stickiness=0"
    )
    while replica.phase != "production":
        state = unpack(pack(replica.state))
        resumed = type(replica)(replica.layout, replica.activities, "auto", replica.rule, "1", state)
        for one in (replica, resumed):
            one.advance()
        assert pack(resumed.state) == pack(replica.state)
    assert replica.sampler.langevin.attempted == replica.sampler.steps == 0
