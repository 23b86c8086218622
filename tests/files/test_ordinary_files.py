"""Ordinary files that are easily misread. The first line of each sweep in `inputs/` says what its file is.

`right.json` has the charge and the dipole at pH 0 and pH 16, the size of a structure, and patterns that a
warning must or must not match.
"""

import json
import re
import shutil
from pathlib import Path

import gsd.hoomd
import numpy as np
import pytest

import grxmpi
from grxmpi.cli import main
from grxmpi.errors import InputError
from tests.support import run

INPUTS = Path(__file__).with_name("inputs")
RIGHT = json.loads((INPUTS / "right.json").read_text())


def having(*keys):
    return pytest.mark.parametrize(
        "name", [name for name, right in RIGHT.items() if right.keys() & set(keys)]
    )


def results_of(name, folder):
    for path in INPUTS.glob(f"{name}.*"):
        shutil.copy(path, folder)
    return run(folder, (INPUTS / f"{name}.yaml").read_text())


@having("charge", "dipole")
def test_its_results(name, tmp_path):
    key = "charge" if "charge" in RIGHT[name] else "dipole"
    assert results_of(name, tmp_path)[f"results/system/{key}/p/mean"] == pytest.approx(
        RIGHT[name][key], abs=0.1
    )


@having("warning", "no_warning")
def test_its_warnings(name):
    lines = re.findall("(?m)^warning: .*", grxmpi.load_sweep(INPUTS / f"{name}.yaml").describe())
    pattern = RIGHT[name].get("warning") or RIGHT[name]["no_warning"]
    assert bool(re.search(pattern, "\n".join(lines))) == ("warning" in RIGHT[name])


@having("beads")
def test_its_structure(name):
    structure = grxmpi.load_sweep(INPUTS / f"{name}.yaml").settings["system"]["polymers"][0]["structure"]
    places = np.array(structure["places"].split(), float).reshape(-1, 3)
    bonds = np.array([one.split("-") for one in structure["bonded"].split()], int)
    lengths, right = np.linalg.norm(np.subtract(*places[bonds.T]), axis=1), RIGHT[name]
    assert (len(places), len(bonds)) == (right["beads"], right["bonds"])
    assert "bond_ratio" not in right or np.ptp(lengths) / lengths.min() < right["bond_ratio"] - 0.99


@having("highest_body")
def test_an_exported_chain_is_no_rigid_body(name, tmp_path):
    results_of(name, tmp_path)
    assert main(["export", str(tmp_path / "sweep.h5"), "--structure"]) == 0
    with gsd.hoomd.open(next(tmp_path.glob("sweep.structures/*.gsd"))) as file:
        assert file[0].particles.body.max() <= RIGHT[name]["highest_body"]
        assert file[0].particles.body.tolist() == [-2] * 5 + [-3] * 5
        assert file[0].log["particles/molecule"].tolist() == [0] * 5 + [1] * 5


def test_a_residue_without_a_name_is_told_by_its_line():
    with pytest.raises(InputError, match=r"blank-residue.pdb:17: this residue has no name") as caught:
        grxmpi.load_sweep(INPUTS / "blank-residue.yaml")
    assert "contents" not in str(caught.value)
