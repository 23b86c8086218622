"""A free volume in implicit salt."""

import dataclasses

import numpy as np
import pytest

from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.errors import InputError
from grxmpi.simulation import dynamics
from grxmpi.simulation.sampler import Sampler
from tests.kernels import reference
from tests.support import SIGMAS, assert_mean, layout_of, sampler_of

PAIR = """
species: {P: {charge: 3}, M: {charge: 2}}
reservoir: {pH: 7}
system: {polymers: [{name: p, sequence: P M}, {name: q, sequence: P}], box: equilibrium}
model: {electrostatics: debye-huckel, debye_length: 2 sigma, screening_cutoff: 5 sigma}
"""
MIXED = """
reservoir: {pH: 7, salt: 0.15 M}
system: {polymers: [{name: p, count: 40, peptide: KKGYGDSRGGFE}], box: equilibrium}
model: {preset: calvados2, pKa_set: none, screening_cutoff: 2.5 nm}
"""


def _shrunk(text, factor):
    sampler = sampler_of(text)
    sampler.schedule({"bead": 2000}, steps=0)
    for edge in sampler.box.layout.cell.edge * np.geomspace(1, factor, 20):
        sampler.box.system.resize(edge)
        sampler.run(1)
    return sampler.box


@pytest.mark.parametrize("factor", [0.8, 1.3])
def test_the_screened_potential_keeps_its_range_as_the_box_changes(path, factor):
    """The same particles in a box that was built for that edge have the same energy and forces."""
    box = _shrunk(MIXED, factor)
    fixed = sampler_of(MIXED, f"system.box={box.particles.edge!r} sigma").box
    fixed.restore(box.state)
    assert box.system.energy == pytest.approx(fixed.system.energy, abs=2e-3)
    forces = dynamics.forces_of(box)
    assert forces.total() == pytest.approx(dynamics.forces_of(fixed).total(), rel=1e-3, abs=1e-3)
    edge, energies = box.particles.edge, []
    for sign in (1, -1):
        box.system.resize(edge * np.exp(sign * 5e-4))
        energies.append(box.system.energy)
    assert np.linalg.norm(reference.configuration(box)[1]) > 10
    assert forces.virial == pytest.approx((energies[1] - energies[0]) / 1e-3, abs=3)


@pytest.mark.parametrize("with_dynamics", [False, True])
def test_two_screened_charges_give_a_free_volume_its_exact_distribution(with_dynamics):
    """ln V has the weight V (V − b) exp(−PV), where b is the volume that the two keep each other from."""
    pressure, changes = 2.5e-4, ("system.polymers.0.sequence=P", "model.screening_cutoff=8 sigma")
    fixed = layout_of(PAIR, *changes, "system.box=26 sigma")  # no sweep may have so few in a free volume
    box = Box(Layout(fixed.reservoir, dataclasses.replace(fixed.system, equilibrium=True)), "1")
    box.fill(box.layout.ideal.numbers)
    sampler = Sampler(box, box.layout.ideal.ln_c, with_dynamics, pressure)
    sampler.moves["volume"].kernel.step = 0.3
    sampler.schedule({"jump": 0, "bead": 8} | ({} if with_dynamics else {"volume": 8}), 400 * with_dynamics)
    sampler.moves["bead"].kernel.step = 8.0
    r, least = np.linspace(1e-3, 8, 8000), sampler.box.layout.volume.smallest.volume
    kept = -np.expm1(-18 * (np.exp(-r / 2) / r - np.exp(-4) / 8)) @ (4 * np.pi * r**2) * 1e-3
    volumes = least + np.linspace(0, 30 / pressure, 100_000)
    weights = np.exp(-pressure * volumes)
    if with_dynamics:  # the piston's cushion
        squeeze = np.maximum(dynamics.CUSHION - np.log(volumes / least) / 3, 0)
        weights *= np.exp(-dynamics.SPRING * dynamics.CONTACT_STIFFNESS * squeeze**2)
    samples = sampler.run(100_000)[100:, sampler.columns["volume"][0]]
    exact, ideal = (np.average(1 / volumes, weights=weights * (volumes - b)) for b in (kept, 0))
    assert_mean(1 / samples, exact, sharper_than=abs(ideal / exact - 1) / SIGMAS)


def test_a_potential_that_outreaches_a_free_box_is_refused_with_its_cures():
    with pytest.raises(InputError, match=r"times the polymers, or set model\.screening_cutoff"):
        _ = layout_of(MIXED, "model.screening_cutoff=none").volume


def test_too_few_polymers_to_start_dense_are_refused():
    with pytest.raises(InputError, match="so few polymers would fly apart; take 7 times as many"):
        layout_of(MIXED, "model.screening_cutoff=4 nm")
