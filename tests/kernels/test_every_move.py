"""One harness for every move in MOVES. A new move needs a box in BOXES to which it applies."""

import functools

import numpy as np
import pytest

from grxmpi.analysis.measuring import meters_for
from grxmpi.box.box import Box
from grxmpi.simulation.moves import MOVES
from grxmpi.simulation.sampler import Sampler
from grxmpi.storage.packing import pack, unpack
from tests.support import SIGMAS, mean_and_error, sampler_of

BASE = """
species: {A: {type: acid, pKa: 6.5}, B: {type: base, pKa: 7.5}, M: {charge: 2}, X: {charge: -2}}
molecules: {AB: {sequence: A B A}}
reservoir: {pH: 7, salt: 0.2 M}
system: {polymers: [{name: a, count: 1, sequence: A*5}, {name: b, count: 1, sequence: B*4}], box: 9 sigma}
"""
BOXES = [
    (),
    ("reservoir.solutes={M: 0.05 M, X: 0.05 M}",),
    ("reservoir.solutes={AB: 0.1 M}",),
    ("species.A.stickiness={0: 1}", "model.angle={k: 1}"),
    ("system.box=equilibrium", "system.polymers.0.count=4", "system.polymers.1.count=4"),
    (
        "system={bodies: [{name: b, sphere: {diameter: 2 nm, sites: A*5 B*4}}], box: 30 nm}",
        "model.electrostatics=debye-huckel",
    ),
    ("system.bodies=[{name: s, count: 2, motion: free, sphere: {diameter: 0.6 nm, sites: A B}}]",),
]
PRESSURE = 0.03
every_move = pytest.mark.parametrize("name", [move.name for move in MOVES])


@functools.cache
def box_for(name):
    return next(changes for changes in BOXES if name in sampler_of(BASE, *changes).moves)


def tuned(name):
    sampler = sampler_of(BASE, *box_for(name), pressure=PRESSURE)
    for _ in range(5):
        sampler.tune(20)
    return sampler


@every_move
def test_it_keeps_the_energy_up_and_the_box_neutral(name):
    sampler = tuned(name)
    kernel, box = sampler.moves[name].kernel, sampler.box
    while kernel.accepted < 20:
        sampler.run(1)
        box.system.refresh()
        kernel.run(100)
        running = box.system.energy
        box.system.refresh()
        assert running == pytest.approx(box.system.energy, abs=1e-3)
        if box.layout.ensemble.free.any():  # implicit salt neutralises any charge
            assert box.layout.kinds.charges[box.configuration["kind"]].sum() == 0


@every_move
def test_it_goes_on_bit_for_bit_from_its_state(name):
    sampler = tuned(name)
    box = Box(sampler.box.layout, "2")
    restored = Sampler(box, sampler.setup.ln_a, pressure=PRESSURE)
    box.restore(unpack(pack(sampler.box.state)))
    restored.restore(unpack(pack(sampler.state)))
    for one in (sampler, restored):
        one.moves[name].kernel.run(50)
        one.tune(2)
    assert pack(restored.state | box.state) == pack(sampler.state | sampler.box.state)


@every_move
def test_it_leaves_the_equilibrium_of_the_other_moves_as_it_is(name):
    """A burst of it alone, from a sample of the whole cycle, changes nothing on average."""
    sampler = tuned(name)
    sampler.schedule({other: 8 * (other == "reaction") + 4 for other in sampler.moves}, 0)
    meters = meters_for(sampler.columns, sampler.box, 0)
    changes = []
    for _ in range(1500):
        before = sampler.run(1)[0]
        sampler.moves[name].kernel.run(30)
        changes.append((np.concatenate([meter.read() for meter in meters]) - before)[:-1])
    mean, error = mean_and_error(changes)
    assert np.all(np.abs(mean) <= SIGMAS * error + 1e-6), (mean, error)
    assert error.max() > 0
