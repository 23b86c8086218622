"""What the points of a sweep share is worked out once, and no point can tell."""

import sys

import numpy as np
import pytest

from grxmpi.box import makeup
from grxmpi.errors import FINISHED
from grxmpi.storage import reading
from tests.cluster import harness as h
from tests.support import layout_of

SYSTEM = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 5, salt: 10 mM}
system: {polymers: [{name: p, count: 2, sequence: A*5}], box: 10 nm}
"""
IMPORTS = """
import sys
from grxmpi import cli
cli.main([sys.argv[1], "--quiet"])
print("loaded:", *sys.modules)
"""


@pytest.mark.parametrize("change", ["reservoir.pH=9", "reservoir.salt=0", "system.box=20 nm"])
def test_boxes_that_differ_in_their_amounts_share_their_groups_and_keep_their_numbers(change):
    first, second = layout_of(SYSTEM), layout_of(SYSTEM, change)
    assert second.groups is first.groups
    assert not np.allclose(second.ideal.numbers, first.ideal.numbers)


@pytest.mark.parametrize(
    "change",
    [
        "species.A.pKa=5",
        "species.A.stickiness=0.5",
        "system.polymers.0.count=3",
        "system.ensemble=constant-pH",
        "model.bjerrum_length=1 nm",
        "reservoir.solutes={K+: 1 mM}",
    ],
)
def test_boxes_of_other_particles_share_nothing(change):
    assert layout_of(SYSTEM).makeup is not layout_of(SYSTEM, change).makeup


def test_the_results_are_those_of_points_that_share_nothing(tmp_path, monkeypatch):
    axes = {"reservoir.pH": [3, 6], "reservoir.salt": [0, "20 mM"], "run.cycles": 40}
    axes |= {"reservoir.calibration": "davies", "system.monomer_concentration": ["0.05 M", "0.1 M"]}
    assert h.run_here(h.write_sweep(tmp_path / "shared", h.POLYACID, axes)) == FINISHED
    monkeypatch.setattr(makeup, "_kept", {})
    monkeypatch.setattr(makeup, "MOST_PARTICLES", -1)
    assert h.run_here(h.write_sweep(tmp_path / "apart", h.POLYACID, axes)) == FINISHED
    assert h.differences(tmp_path / "shared" / "sweep.h5", tmp_path / "apart" / "sweep.h5") == []


@pytest.mark.parametrize("most", [1, 40_000])
def test_states_are_written_and_read_alike_in_batches_of_any_size(tmp_path, monkeypatch, most):
    sweep = h.write_sweep(tmp_path, h.SALT, {"reservoir.pH": [4, 5, 6], "reservoir.calibration": "davies"})
    assert h.run_here(sweep) == FINISHED
    whole = reading.read_checkpoint(path := tmp_path / "sweep.h5")
    monkeypatch.setattr(reading, "BATCH_BYTES", most)
    assert h.run_here(sweep) == FINISHED
    with reading.open_results(path) as file:
        assert reading.read_checkpoint(path).states == whole.states == dict(reading.StatesInFile(file))


def test_a_run_leaves_out_the_libraries_that_it_does_not_need(tmp_path):
    with h.Process([sys.executable, "-c", IMPORTS, h.write_sweep(tmp_path, h.SALT)]) as process:
        assert process.wait() == 0, process.output
        loaded = set(process.output.partition("loaded:")[2].split())
    assert "h5py" in loaded
    assert not loaded & {"gsd", "gemmi", "rich", "mpi4py", "matplotlib", "scipy", "pandas"}
