"""A finished point says so if its model or its box is outside its range."""

import pytest

from grxmpi import flags
from tests.support import run

CROWDED = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [3, 7], salt: [2 mM, 100 mM]}
system: {polymers: [{name: p, count: 10, sequence: (A N N N)*3}], box: 10 nm}
model: {electrostatics: debye-huckel}
run: {cycles: 100}
"""
COACERVATE = """
species: {A: {type: acid, pKa: 4}, B: {type: base, pKa: 10}}
reservoir: {pH: 7, salt: 0.5 M, particles: 30, calibration: {tolerance: 0.02}}
system:
  polymers: [{name: pa, count: 2, sequence: A*12}, {name: pb, count: 2, sequence: B*12}]
  box: 2.2 nm
run: {cycles: 2000}
"""
DROP = """
species: {N: {stickiness: 1}}
reservoir: {pH: 7, salt: 0.3 M, particles: 100}
system: {polymers: [{name: p, count: 12, sequence: N*5}], box: equilibrium}
model: {epsilon: 0.8 kT, electrostatics: none}
run: {precision: 2%, targets: [box, pressure]}
"""


def flagged(found, word):
    return [flags.has(words, word) for words in found["flags"]]


def test_implicit_salt_with_more_counterions_than_salt(tmp_path):
    found = run(tmp_path, CROWDED)
    assert flagged(found, flags.LITTLE_SALT) == [False, False, True, False]
    assert "ewald" in found["message"][2]


FREE = "system.box=equilibrium", "reservoir.salt=0.2 M", *(f"system.polymers.{i}.count=3" for i in (0, 1))


@pytest.mark.parametrize("changes", [(), pytest.param(FREE, marks=pytest.mark.long)])
def test_a_dense_phase_of_few_chains(tmp_path, changes):
    found = run(tmp_path, COACERVATE, *changes)
    assert flagged(found, flags.FEW_CHAINS) == [True]
    assert "Take more polymers: a count of" in found["message"][0]


@pytest.mark.parametrize("change", ["system.box=4.5 nm", "species.B={}"])
def test_few_chains_that_form_no_dense_phase(tmp_path, change):
    assert flagged(run(tmp_path, COACERVATE, change, "run.cycles=500"), flags.FEW_CHAINS) == [False]


@pytest.mark.long
def test_a_drop_of_many_chains(tmp_path):
    found = run(tmp_path, DROP, "system.polymers.0.count=60", "run={cycles: 200}")
    assert found["results/system/swelling/total/mean"][0] < 4
    assert flagged(found, flags.FEW_CHAINS) == flagged(found, flags.LEAST_BOX) == [False]


@pytest.mark.parametrize(
    "changes", [pytest.param((), marks=pytest.mark.long), ("model.epsilon=2 kT", "run={cycles: 200}")]
)
def test_a_drop_that_presses_on_its_least_box_ends_with_a_flag(tmp_path, changes):
    assert flagged(run(tmp_path, DROP, *changes), flags.LEAST_BOX) == [True]
