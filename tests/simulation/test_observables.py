"""A new observable needs nothing but its class."""

import math

import numpy as np
import pytest

import grxmpi
from grxmpi.cli import main
from grxmpi.report.contents import read_report
from grxmpi.results.observable import Observable
from grxmpi.results.registry import OBSERVABLES
from tests.support import SIGMAS, datasets, run

GAUSSIAN = """
species: {N: {}}
reservoir: {pH: 7, particles: 10}
system: {polymers: [{name: p, count: 2, sequence: N*4}], box: 10 nm}
model: {interactions: ideal, bond: {type: harmonic, k: 3}}
run: {cycles: 600}
"""


class BondLength(Observable):
    name, units, label = "bond_length", "nm", "mean bond length"

    def width(self, layout):
        return len(layout.groups.polymers)

    def measure(self, box):
        """The mean of each sort of polymer, which is taken to be a row. A single bead has no bond."""
        steps = (np.diff(box.unwrapped(group), axis=1) for group in range(self.width(box.layout)))
        return [np.linalg.norm(own, axis=2).mean() if own.size else 0.0 for own in steps]

    def values(self, means):
        nm = means.layout.model.sigma_nm
        return {one.name: means[self.name][:, one.index] * nm for one in means.layout.groups.polymers}


def test_it_reaches_the_file_the_table_and_the_report(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(OBSERVABLES, BondLength.name, BondLength())
    run(tmp_path, GAUSSIAN, "run.cycles=3000")
    found = grxmpi.load_results(tmp_path / "sweep.h5")["system/bond_length/p"]
    assert found.mean[0] == pytest.approx(0.355 * math.sqrt(8 / 3 / math.pi), abs=SIGMAS * found.error[0])
    assert 0 < found.error[0] < 0.01
    assert main(["export", str(tmp_path / "sweep.h5")]) == 0
    assert "system/bond_length/p" in capsys.readouterr().out
    assert "system-bond_length" in [plot.name for plot in read_report(tmp_path / "sweep.h5").plots]


def test_samples_from_before_it_existed_carry_on_without_it(tmp_path, monkeypatch):
    run(tmp_path, GAUSSIAN)
    monkeypatch.setitem(OBSERVABLES, BondLength.name, BondLength())
    assert main([str(tmp_path / "sweep.yaml"), "--quiet", "--set=run.cycles=700"]) == 0
    found = datasets(tmp_path / "sweep.h5")
    assert found["results/system/energy/total/count"][0] == 700
    assert np.isnan(found["results/system/bond_length/p/mean"][0])
