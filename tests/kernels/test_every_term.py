"""One harness for every optional term that has a kernel of its own."""

import numpy as np
import pytest

from grxmpi.model.terms import OPTIONAL_TERMS
from grxmpi.simulation import dynamics
from tests.support import sampler_of

CHAINS = """
species: {A: {type: acid, pKa: 7}}
reservoir: {pH: 7, salt: 0.01 M}
system: {polymers: [{name: a, count: 2, sequence: A*6}], box: 12 sigma}
model: {interactions: ideal, bond: harmonic}
"""
EXAMPLES = {"angle": "{k: 1}"}
"""The keys of each term, in a box of `CHAINS`."""
every_term = pytest.mark.parametrize(
    "term", [term for term in OPTIONAL_TERMS if hasattr(term, "kernel")], ids=lambda term: term.name
)


def warmed(term):
    full = ["model.interactions=full"] * term.between_particles
    sampler = sampler_of(CHAINS, f"{term.section}.{term.name}={EXAMPLES[term.name]}", *full)
    sampler.run(20)
    return sampler


@every_term
def test_each_move_keeps_its_energy_up(term):
    sampler = warmed(term)
    system = sampler.box.system
    for name, move in sampler.moves.items():
        system.refresh()
        move.kernel.run(500)
        running = system.energy
        system.refresh()
        assert running == pytest.approx(system.energy, abs=1e-3), name


@every_term
def test_its_forces_are_the_gradient(term):
    box = warmed(term).box
    saved, cell, forces = box.particles.save(), box.layout.cell, dynamics.forces_of(box).total()

    def energy_at(step):
        box.particles.load(saved["kind"], (saved["position"] + cell.to_ticks(step)) % 2**32)
        box.system.refresh()
        return box.system.energy

    for slot, axis in np.ndindex(box.layout.groups.beads, 3):
        step = np.zeros_like(forces, float)
        step[slot, axis] = 2e-3
        slope = (energy_at(step) - energy_at(-step)) / 4e-3
        assert -slope == pytest.approx(forces[slot, axis], rel=0.01, abs=0.03)
