"""The Debye–Hückel energy and forces, against a plain sum over periodic images."""

import itertools

import numpy as np
import pytest

from grxmpi.simulation import dynamics
from tests.kernels import reference
from tests.support import sampler_of

POLYMERS = """
species: {A: {type: acid, pKa: 6}, B: {type: base, pKa: 7.5}, N: {diameter: 1.1 sigma}}
reservoir: {pH: 7, salt: 0.1 M}
system:
  polymers: [{name: acid, count: 3, sequence: A*12}, {name: mixed, count: 2, sequence: (B N A)*4}]
  box: 26 sigma
model: {electrostatics: debye-huckel}
"""
CASES = {
    "waves": [],
    "a box of three Debye lengths": ["reservoir.salt=0.01"],
    "just too small for no waves": ["system.box=58 sigma"],
    "no waves": ["system.box=62 sigma"],
    "fine": ["model.accuracy=1e-4"],
    "cells": ["reservoir.salt=1", "system.box=32 sigma", "system.polymers.0.count=17"],
    "a bead wider than the cutoff": [
        "reservoir.salt=5",
        "species.N.diameter=4.5 sigma",
        "system.polymers.1={name: ball, count: 6, sequence: N}",
    ],
}


def screened(box, salt):
    """The whole energy, and the forces of the charges alone."""
    (positions, charges, diameters), edge = reference.configuration(box), box.layout.cell.edge
    kappa = np.sqrt(8 * np.pi * 0.71 * 0.602214076 * (salt + 1e-7)) * 0.355
    energy = reference.bonded(
        positions, box.layout.groups.topology.bonds, box.layout.groups.topology.springs[0], edge
    )[0]
    energy, forces = energy + reference.wca(positions, diameters, edge)[0], np.zeros_like(positions)
    nearest, most = reference.separations(positions, positions, edge)[0], round(13 / kappa / edge)
    for image in itertools.product(range(-most, most + 1), repeat=3):
        apart = nearest + edge * np.array(image)
        r = np.linalg.norm(apart, axis=-1)
        r[r == 0] = 1e9
        pair = 2 * np.outer(charges, charges) * np.exp(-kappa * r) / r
        energy = energy + pair.sum() / 2
        forces += np.einsum("ij,ijk->ik", pair * (1 + kappa * r) / r**2, apart)
    return energy, forces


@pytest.mark.parametrize("case", CASES)
def test_energy_and_forces_match_numpy(path, case):
    sampler = sampler_of(POLYMERS, *CASES[case])
    sampler.run(3)
    box, accuracy = sampler.box, sampler.box.layout.model.accuracy
    assert box.particles.count == box.layout.groups.beads
    for name in ("reaction", "pivot", "bead"):  # so that the energy is the one that the trials keep up
        sampler.moves[name].kernel.run(200)
    energy, forces = screened(box, box.layout.solution.salt)
    allowed = 3 * accuracy * np.linalg.norm(reference.configuration(box)[1])
    assert box.system.energy == pytest.approx(energy, abs=allowed)
    box.system.refresh()
    assert box.system.energy == pytest.approx(energy, abs=allowed)
    # The bonds' forces round to about 1e-4 in single precision, so take them out as the kernels have them.
    uncharged = sampler_of(POLYMERS, *CASES[case], "model.bjerrum_length=0 nm").box
    uncharged.particles.load(**box.particles.save())
    found = dynamics.forces_of(box).total() - dynamics.forces_of(uncharged).total()
    errors = np.linalg.norm(found - forces, axis=1)
    assert np.sqrt(np.mean(errors**2)) < accuracy
