"""Cells with three edges: energies and forces against plain sums, and results that no shape may change."""

import functools
import itertools

import numpy as np
import pytest

from grxmpi.box.box import Box
from grxmpi.box.finite_size import box_shift
from grxmpi.box.terms import ewald
from grxmpi.model.cell import Cell
from grxmpi.simulation import dynamics
from tests.kernels import reference
from tests.support import SIGMAS, assert_mean, mean_and_error, sampler_of

MIXTURE = """
species:
  Ca2+: {charge: 2, diameter: 0.8 sigma}
  A: {type: acid, pKa: 6.5}
  B: {type: base, pKa: 7.5}
  N: {diameter: 1.1 sigma}
reservoir: {pH: 7, salt: 0.15 M, solutes: {Ca2+: 0.02 M}}
system:
  polymers: [{name: acid, count: 2, sequence: A*12}, {name: mixed, count: 2, sequence: (B N A)*4}]
  box: 20 sigma
"""
SCREENED = "model.electrostatics=debye-huckel", "reservoir.solutes=null"


def edges(x, y, z):
    return f"system.box={{x: {x} sigma, y: {y} sigma, z: {z} sigma}}"


LONG, FLAT = edges(12, 12, 48), edges(31, 9, 22)
CASES = {
    "long": [LONG],
    "flat": [FLAT],
    "long in x, fine": [edges(40, 10, 11), "model.accuracy=1e-4"],
    "uncharged": [edges(9, 40, 14), "model.electrostatics=none", "reservoir.salt=1"],
    "screened, long": [LONG, *SCREENED],
    "screened, flat": [FLAT, *SCREENED],
    "screened, no waves": [edges(20, 21, 90), *SCREENED, "reservoir.salt=1"],
}


def screened(positions, charges, box, kappa):
    """Energy and forces at a unit Bjerrum length, by a plain sum over images."""
    energy, forces, nearest = 0, 0, reference.separations(positions, positions, box)[0]
    for image in itertools.product(*(range(-n, n + 1) for n in np.rint(13 / kappa / box).astype(int))):
        apart = nearest + box * image
        r = np.linalg.norm(apart, axis=-1)
        r[r == 0] = 1e9
        pair = np.outer(charges, charges) * np.exp(-kappa * r) / r
        energy += pair.sum() / 2
        forces += np.einsum("ij,ijk->ik", pair * (1 + kappa * r) / r**2, apart)
    return energy, forces


def plain_sums(box):
    if box.layout.model.electrostatics != "debye-huckel":
        return reference.everything(box)
    (positions, charges, diameters), cell = reference.configuration(box), reference.edges_of(box)
    ((bond, pairs),) = reference.bonds_of(box).items()
    parts = (
        reference.bonded(positions, np.array(pairs), bond, cell),
        reference.wca(positions, diameters, cell),
        [
            box.layout.model.coupling * one
            for one in screened(positions, charges, cell, box.layout.ideal.kappa)
        ],
    )
    return [sum(own) for own in zip(*parts, strict=True)]


@functools.cache
def sampled(case):
    """A configuration with its plain sums, which serve every vector path."""
    sampler = sampler_of(MIXTURE, *CASES[case])
    sampler.run(3)
    return sampler.box.state, *plain_sums(sampler.box)


@pytest.mark.parametrize("case", CASES)
def test_energy_its_changes_and_forces_match_plain_sums(path, case):
    state, energy, forces = sampled(case)
    sampler = sampler_of(MIXTURE, *CASES[case])
    box, accuracy = sampler.box, sampler.box.layout.model.accuracy
    box.restore(state)
    charges = reference.configuration(box)[1]
    assert box.system.energy == pytest.approx(energy, abs=3 * accuracy * np.linalg.norm(charges))
    errors = np.linalg.norm(dynamics.forces_of(box).total() - forces, axis=1) / np.maximum(np.abs(charges), 1)
    assert np.sqrt(np.mean(errors**2)) < accuracy
    for move in sampler.moves.values():
        move.kernel.run(200)
    running = box.system.energy
    box.system.refresh()
    assert abs(running - energy) > 0.01
    assert running == pytest.approx(box.system.energy, abs=1e-3)
