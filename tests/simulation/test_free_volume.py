"""What a box exchanges, and whether its volume is free, are separate choices of the core."""

import dataclasses

import numpy as np
import pytest

from grxmpi.analysis.checks.warnings import warnings
from grxmpi.analysis.convergence import Diagnostics, StoppingRule
from grxmpi.analysis.point_results import PointResults
from grxmpi.analysis.samples import Samples
from grxmpi.box.activities import Activities
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.errors import InputError
from grxmpi.model.point import Run
from grxmpi.simulation.replica import Replica
from grxmpi.simulation.sampler import Sampler
from tests.support import SIGMAS, assert_mean, layout_of

ACID = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 4.3, salt: 0.25 M}
system: {polymers: [{name: p, count: 20, sequence: A}], box: 2.5 nm, ensemble: constant-pH}
model: {interactions: ideal, electrostatics: debye-huckel}
"""
SITES, IONIZATION = 20, 1 / (1 + 10**-0.3)


def swelling_box(times, *changes):
    """The box with a free volume, and activities with the pressure at which it has `times` that volume."""
    fixed = layout_of(ACID, *changes)
    layout = Layout(fixed.reservoir, dataclasses.replace(fixed.system, equilibrium=True))
    ideal = Activities.from_gammas(layout.solution, np.zeros(len(layout.solution.states)))
    return layout, ideal.with_pressure(SITES / (times * layout.cell.volume), 0.0, layout.model.molar)


def test_an_ideal_box_at_constant_ph_and_pressure():
    """Its sites follow Henderson–Hasselbalch, and its volume the gas law."""
    layout, activities = swelling_box(2)
    replica = Replica(layout, activities, "mc", StoppingRule(0.01, 6000), "1")
    while not replica.done:
        replica.advance()
    box = Samples(layout, activities, [replica.state])
    results = PointResults([Layout(layout.reservoir), box.layout], activities, {"system": box})
    exact = {
        ("ionization", "A"): IONIZATION,
        ("box", "total"): 2.5 * 2 ** (1 / 3),
        ("concentration", "A"): SITES / (2 * layout.ensemble.molar),
    }
    for name, expected in exact.items():
        mean, error = results.at("system", *name)
        assert abs(mean - expected) < SIGMAS * error < 0.08 * expected, name
    assert results.at("system", "pH", "total") == (4.3, 0)
    notes = warnings(results, {"system": Diagnostics(box)}, Run(cycles=6000))
    assert not [note.text for note in notes if "constant-pH" in note.text or "reservoir" in note.text]


def test_the_volume_does_not_shift_the_pka():
    """Here the box is far from the volume for which its activities were scaled."""
    layout, activities = swelling_box(3)
    box = Box(layout, "1")
    box.fill(layout.ideal.numbers)
    samples = Sampler(box, activities.ln_a, False, activities.pressure).run(1500)[500:]
    assert_mean(samples[:, len(layout.kinds) - 1] / SITES, IONIZATION, sharper_than=0.015)


def test_a_neutralising_ion_is_refused_beside_a_free_volume():
    """In three times the volume it would triple the ratio of charged to neutral sites."""
    with pytest.raises(InputError, match="neutralising ion"):
        Box(swelling_box(3, "model.electrostatics=ewald")[0], "1")
