"""Changes of volume, against ideal gases and a Gaussian network."""

import numpy as np
import pytest
from grxmpi._kernels.volume.piston import Piston

from grxmpi.box.box import Box
from grxmpi.box.strain import strain_of
from grxmpi.simulation import dynamics
from grxmpi.simulation.sampler import Sampler
from tests.kernels import reference
from tests.support import assert_mean, layout_of, sampler_of

GAS = """
species: {N: {}}
reservoir: {pH: 7}
system: {polymers: [{name: p, count: 20, sequence: N}], box: equilibrium}
model: {interactions: ideal, bond: {type: harmonic, k: 3}}
"""
DENSE = """
species: {X: {type: acid, pKa: 5}, B: {charge: 1}}
molecules: {KD: {peptide: KD}}
reservoir: {pH: 6, salt: 0.1 M, solutes: {KD: 0.02 M}}
system:
  polymers: [{name: p, count: 1, sequence: B*3}, {name: q, count: 1, peptide: KGHDEKGDE}]
  network: {strand: X*7, node: X}
  box: equilibrium
"""
VOLUME, PRESSURE_VOLUME = -3, -1


@pytest.mark.parametrize("beads", [1, 4, 9], ids=["particles", "rigid", "bent"])
def test_an_ideal_gas(beads):
    """The volume has a gamma distribution, and the polymers stay Gaussian."""
    count, edge = 20, 24.0
    sampler = sampler_of(GAS, f"system.polymers.0.sequence=N*{beads}", pressure=count / edge**3)
    sampler.moves["volume"].kernel.step, sampler.moves["bead"].kernel.step = 0.04, 0.8
    if beads > 1:
        sampler.moves["pivot"].kernel.step = 3.0
    sampler.schedule({"volume": 16, "bead": count * beads, "pivot": 8 * count}, steps=0)
    samples = sampler.run(4000)[100:]
    volume = samples[:, VOLUME] / edge**3
    assert_mean(volume, 1, sharper_than=0.012)
    assert_mean((volume - 1) ** 2, 1 / count, sharper_than=0.06)
    if beads > 1:
        assert_mean(samples[:, -5:-3], [(beads**2 - 1) / (6 * beads), beads - 1], sharper_than=0.015)


@pytest.mark.parametrize("bond", ["{type: harmonic, k: 3}", "{type: harmonic, k: 900, r0: 1 sigma}"])
def test_the_piston_gives_an_ideal_gas_its_gamma_distribution_however_stiff_the_bonds(bond):
    count, edge = 20, 24.0
    changes = "system.polymers.0.sequence=N*6", f"model.bond={bond}"
    sampler = sampler_of(GAS, *changes, with_dynamics=True, pressure=count / edge**3)
    sampler.langevin.bead_friction = 0.3
    sampler.schedule({}, steps=200)
    volume = sampler.run(8000)[200:, VOLUME] / edge**3
    assert_mean(volume, 1, sharper_than=0.012)
    assert_mean((volume - 1) ** 2, 1 / count, sharper_than=0.08)


@pytest.mark.parametrize("spring", [0, 5000])
def test_the_piston_turns_back_at_the_least_edge(spring):
    sampler = sampler_of(GAS, "system.polymers.0.sequence=N*2", with_dynamics=True, pressure=20 / 24**3)
    box, count = sampler.box, 20
    least = 24.0
    for edge in np.geomspace(box.particles.edge, 1.1 * least, 30):
        box.system.resize(edge)
        sampler.run(5)
    pressure = count / least**3
    sampler.langevin.piston = Piston(
        box.particles, pressure, least, 0, 500, 0.05, spring
    )  # A bounce errs by one step's work.
    sampler.schedule({}, steps=80)
    volume = sampler.run(6000)[100:, VOLUME] / least**3
    grid = np.linspace(1, 4, 30_001)
    assert volume.min() >= 1
    energy = count * grid + spring / 2 * np.maximum(0.05 - np.log(grid) / 3, 0) ** 2
    assert_mean(volume, np.average(grid, weights=grid ** (count - 1) * np.exp(-energy)), sharper_than=0.005)


@pytest.mark.parametrize("factor", [0.9, 1.2])
def test_the_piston_is_pushed_by_the_virial_of_the_energy(path, factor):
    sampler = sampler_of(DENSE)
    box = sampler.box
    sampler.schedule({"bead": 1000, "nudge": 200}, steps=0)
    for edge in box.layout.cell.edge * np.geomspace(1, factor, 20):
        box.system.resize(edge)
        sampler.run(1)
    box.system.refresh()
    forces = dynamics.forces_of(box)
    forces.total()
    expected = 3 * (box.system.pressure * box.particles.edge**3 - box.particles.count)
    allowed = 3 * box.layout.model.accuracy * np.linalg.norm(reference.configuration(box)[1])
    assert forces.virial == pytest.approx(expected, abs=allowed + 0.02)


def test_an_open_box_holds_the_reservoir_at_every_volume():
    """Only the polymers bear the excess pressure. The salt is a quarter of a pair short, as in any box."""
    count, edge, salt, dimers = 20, 16.0, 0.3, 0.1
    molar = 0.602214076 * 0.355**3
    changes = (
        f"reservoir={{pH: 7, salt: {salt}, solutes: {{two: {dimers}}}}}",
        "molecules.two={sequence: N N}",
    )
    # The neutral box has weight exp(2cV)/√V.
    sampler = sampler_of(GAS, *changes, pressure=(count - 0.5) / edge**3 + (2 * salt + dimers) * molar)
    sampler.moves["volume"].kernel.step = 0.06
    sampler.schedule({"volume": 8, "reaction": 200, "exchange": 100}, steps=0)
    samples = sampler.run(10_000)[200:]
    volume = samples[:, VOLUME]
    assert_mean(volume, edge**3, sharper_than=0.015)
    assert_mean(samples[:, 0] - salt * molar * volume + 1.25, 1, sharper_than=0.2)
    assert_mean(samples[:, 2] / (dimers * molar * volume), 1, sharper_than=0.01)


@pytest.mark.parametrize("steps", [0, 40])
def test_a_gaussian_network_around_a_gas(steps):
    """16 springs of k/8 span 3/16 of the edge squared, and the network moves as one more particle."""
    count, pressure = 100, 0.004
    changes = f"system.polymers.0.count={count}", "system.network={strand: N*7, node: N}"
    sampler = sampler_of(GAS, *changes, with_dynamics=True, pressure=pressure)
    sampler.moves["volume"].kernel.step, sampler.moves["bead"].kernel.step = 0.07, 0.8
    sampler.langevin.bead_friction = 0.5
    sampler.schedule({} if steps else {"volume": 4, "bead": 1000}, steps)
    edges = np.geomspace(5, 40, 2000)
    ln_weight = 3 * (count + 1) * np.log(edges) - pressure * edges**3 - 3 / 8 / 2 * 3 * edges**2
    volume = np.average(edges**3, weights=np.exp(ln_weight - ln_weight.max()))
    samples = sampler.run(6000)[200:]
    assert_mean(samples[:, VOLUME], volume, sharper_than=0.006)
    assert_mean(samples[:, PRESSURE_VOLUME], pressure * volume, sharper_than=0.08)


def test_the_strain_keeps_every_bond_and_knows_its_jacobian():
    sampler = sampler_of(DENSE, "reservoir.solutes.KD=0.03 M", "reservoir.pH=2")
    sampler.schedule({"bead": 5000, "pivot": 40}, steps=0)
    sampler.run(4)
    box, strain, factor = sampler.box, strain_of(sampler.box), 0.97
    saved, beads = box.particles.save(), box.particles.first_free
    shift, ln_jacobian = strain(factor)
    assert beads > box.layout.groups.beads

    pairs = np.concatenate(list(reference.bonds_of(box).values()))
    bonds = np.diff(saved["position"][pairs], axis=1).astype(np.int32)
    strained = factor * (bonds + np.diff(shift[pairs], axis=1))
    assert np.linalg.norm(strained, axis=-1) == pytest.approx(np.linalg.norm(bonds, axis=-1), rel=1e-9)

    def shift_at(index, ticks):
        position = saved["position"].astype(np.int64)
        position.flat[index] += ticks
        box.particles.load(saved["kind"], position.astype(np.uint32))
        return strain(factor)[0].ravel()

    slopes = [(shift_at(i, 2**12) - shift_at(i, -(2**12))) / 2**13 for i in range(3 * beads)]
    assert ln_jacobian == pytest.approx(np.linalg.slogdet(np.eye(3 * beads) + slopes)[1], abs=1e-4)


@pytest.mark.parametrize("factor", [0.75, 1.3])
def test_the_energy_holds_in_a_box_that_has_left_its_design(path, factor):
    sampler = sampler_of(DENSE)
    box = sampler.box
    sampler.schedule({"bead": 1000, "nudge": 200}, steps=0)
    for edge in box.layout.cell.edge * np.geomspace(1, factor, 60):
        box.system.resize(edge)
        sampler.run(1)
    sampler.moves["reaction"].kernel.run(100)
    allowed = 3 * box.layout.model.accuracy / factor * np.linalg.norm(reference.configuration(box)[1])
    assert box.system.energy == pytest.approx(reference.everything(box)[0], abs=allowed + 1e-3)


@pytest.mark.parametrize("steps", [0, 160])
def test_the_virial_of_a_free_box_is_the_pressure_outside(steps):
    pressure = 0.001
    changes = "species.N.charge=1", "system.polymers.0={name: p, count: 3, sequence: N*9}"
    sampler = sampler_of(
        GAS, *changes, "model={bond: {type: harmonic, k: 1}}", with_dynamics=True, pressure=pressure
    )
    moves = {"bead": 40, "nudge": 40, "pivot": 4, "volume": 4}
    sampler.schedule(moves, steps=0)
    for _ in range(6):
        sampler.tune(50)
    sampler.schedule({} if steps else moves, steps)
    samples = sampler.run(5000)
    outside = pressure * samples[:, VOLUME]  # as a series, so that the error of the mean volume counts
    assert_mean(1 + (samples[:, PRESSURE_VOLUME] - outside) / outside.mean(), 1, sharper_than=0.025)


def test_the_piston_does_not_feel_the_slow_kicks_of_dynamics():
    """Condensed counterions are loose at each kick. The pressure then is a third below its mean."""
    changes = "species.N.charge=1", "system.polymers.0={name: p, count: 2, sequence: N*20}"
    layout, pressure = layout_of(GAS, *changes, "model={bjerrum_length: 4 sigma}").resized(28.0), 6e-4
    box = Box(layout, "1")
    box.fill(layout.ideal.numbers)
    sampler = Sampler(box, layout.ideal.ln_c, True, pressure)
    sampler.tune(200)
    sampler.schedule({"jump": 20}, sampler.langevin.friction_every)
    samples = sampler.run(8000)[500:]
    excess = samples[:, PRESSURE_VOLUME] - pressure * samples[:, VOLUME]
    assert_mean(1 + excess, 1, sharper_than=0.45)
