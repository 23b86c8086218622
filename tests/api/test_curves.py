"""The answers along the pH axis, against closed forms; and axes of text, all the way through."""

import csv
import io
import json
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.optimize import brentq

import grxmpi
from grxmpi.cli import main
from tests.support import SIGMAS

SEQUENCE = "system.polymers.0.sequence"
AMPHOLYTE = {
    "species": {"A": {"type": "acid", "pKa": 4.3}, "B": {"type": "base", "pKa": 5.6}},
    "reservoir": {"pH": [3.5, 4.25, 5, 6], "salt": "0.1 M"},
    "system": {"polymers": [{"name": "p", "count": 1, "sequence": "A B A"}], "box": "20 nm"},
    "model": {"interactions": "ideal", "electrostatics": "debye-huckel"},
    "profiles": {"ionization": ["p"]},
    "run": {"cycles": 100, "replicas": 1},
}
ISOELECTRIC = brentq(lambda ph: 1 / (1 + 10 ** (ph - 5.6)) - 2 / (1 + 10 ** (4.3 - ph)), 0, 14)
SEEDS = 40


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())


def run(changes, name="s.h5"):
    return grxmpi.Sweep(AMPHOLYTE).with_changes(changes).run(name, quiet=True)


def assert_near(curve, expected):
    assert np.all(np.abs(curve.mean - expected) < SIGMAS * curve.error) and np.all(curve.error < 0.05)


def test_ideal_answers_match_the_closed_forms_and_scatter_as_their_errors_say():
    """Each size of the box is another random stream, and changes nothing else in an ideal model."""
    system = {
        "bodies": [{"name": "p", "sphere": {"diameter": "2 nm", "sites": "A B A"}}],
        "box": [f"{20 + i} nm" for i in range(SEEDS)],
    }
    curves = run({"system": system, "reservoir.pH": [4, 5.8], "run.cycles": 1000}).curves
    truths = {
        "isoelectric_point/p": ISOELECTRIC,
        "apparent_pKa/A": 4.3,
        "apparent_pKa/B": 5.6,
        "site_pKa/p": [4.3, 5.6, 4.3],
    }
    assert list(curves) == list(truths)
    for name, truth in truths.items():
        scores = (curves[name].mean - truth) / curves[name].error
        assert len(set(curves[name].mean.flat)) > 0.9 * scores.size and len(scores) == SEEDS
        assert curves[name].intrinsic[0] == pytest.approx(truth, abs=1e-4)
        assert abs(scores.mean()) < SIGMAS / np.sqrt(scores.size)
        assert abs(np.sqrt(np.mean(scores**2)) - 1) < SIGMAS / np.sqrt(2 * scores.size)


def test_a_donnan_potential_shifts_the_apparent_pka():
    """At half ionization, 0.1 M of sites and 0.02 M of salt take up cations by the factor ξ."""
    changes = {
        "model.electrostatics": "ewald",
        "reservoir": {"pH": [4.4, 4.9], "salt": "20 mM", "particles": 20},
        "system": {"polymers": [{"name": "p", "count": 200, "sequence": "A"}], "monomer_concentration": 0.1},
        "species": {"A": AMPHOLYTE["species"]["A"]},
        "profiles": None,
    }
    assert_near(run(changes).curves["apparent_pKa/A"], 4.3 + np.log10(1.25 + np.hypot(1.25, 1)))


def test_each_step_of_a_polyprotic_site_has_its_pka():
    curve = run({"species.A.pKa": [4, 5.2], "run.cycles": 500}).curves["apparent_pKa/A"]
    assert curve.mean.shape == (1, 2)
    assert_near(curve, [4, 5.2])


@pytest.mark.parametrize(
    ("ph", "message"),
    [([2, 8], "between pH 2 and 8"), ([6, 7], "below pH 6"), ([2, 3], "above pH 3"), (4, "two pH values")],
)
def test_a_sweep_that_does_not_bracket_an_answer_says_so(ph, message):
    curves = run({"reservoir.pH": ph}).curves
    for name in ("isoelectric_point/p", "apparent_pKa/A"):
        assert np.isnan(curves[name].mean[0]) and message in curves[name].message[0]


def test_points_without_error_bars_say_so():
    curves = run({"run.cycles": 1}).curves
    for name in ("isoelectric_point/p", "apparent_pKa/A"):
        assert np.isnan(curves[name].mean[0]) and "raise run.cycles" in curves[name].message[0]


def printed(capsys, *arguments):
    capsys.readouterr()
    assert main(list(arguments)) == 0
    return capsys.readouterr().out


def test_an_axis_of_text_reaches_the_file_the_tables_and_xarray(capsys):
    settings = grxmpi.Sweep(AMPHOLYTE).with_changes({SEQUENCE: ["A B A", "A*4"], "run.cycles": 400}).settings
    Path("s.yaml").write_text(json.dumps(settings | {"output": "s.h5"}))
    assert "apparent pKa of A at sequence of p = A*4: 4." in printed(capsys, "s.yaml")
    results = grxmpi.load_results("s.h5")
    assert list(results.points[SEQUENCE]) == ["A B A", "A*4"] * 4
    assert np.isnan(results["system/ionization/B"].mean[1::2]).all()
    assert list(results.to_xarray()[SEQUENCE].values) == ["A B A", "A*4"]
    assert {row[SEQUENCE] for row in csv.DictReader(io.StringIO(printed(capsys, "export", "s.h5")))} == {
        "A B A",
        "A*4",
    }
    rows = list(csv.DictReader(io.StringIO(printed(capsys, "export", "s.h5", "--curves"))))
    curve = results.curves["apparent_pKa/A"]
    assert_near(curve, 4.3)
    assert {
        row[SEQUENCE]: float(row["mean"]) for row in rows if row["result"] == "apparent_pKa/A"
    } == pytest.approx(dict(zip(curve.points[SEQUENCE], curve.mean, strict=True)))

    shutil.copy("s.h5", "old.h5")
    with h5py.File("old.h5", "r+") as file:
        assert file["curves/apparent_pKa/A/mean"][:] == pytest.approx(curve.mean)
        del file["curves"]
    assert grxmpi.load_results("old.h5").curves["apparent_pKa/A"].mean == pytest.approx(curve.mean)

    printed(capsys, "s.yaml", "--set", f"{SEQUENCE}=[B*2, A*4, A B A]")
    assert grxmpi.load_results("s.h5").curves["apparent_pKa/A"].mean[1] == curve.mean[1]


def test_a_spreadsheet_would_keep_a_sequence_as_text(capsys):
    run(
        {
            "system.polymers.0.peptide": ["NAN", "MAY", "KD"],
            "reservoir.pH": 4,
            "species": None,
            "profiles": None,
        }
    )
    rows = csv.DictReader(io.StringIO(printed(capsys, "export", "s.h5")))
    assert {row["system.polymers.0.peptide"] for row in rows} == {"N A N", "M A Y", "KD"}
