"""Profiles in Python, xarray and the CSV; and the results of a box with three edges."""

import csv
import io
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

import grxmpi
from grxmpi.cli import main
from grxmpi.report.contents import read_report
from tests.support import SIGMAS

FORMATS = Path(__file__).parents[1] / "formats"
IDEAL = {
    "species": {"A": {"type": "acid", "pKa": 4}},
    "reservoir": {"pH": [4, 5], "salt": "0.5 M", "particles": 20},
    "system": {
        "bodies": [{"name": "s", "sphere": {"diameter": "1 nm", "sites": "A*3"}}],
        "polymers": [{"name": "p", "sequence": "A*2"}],
        "box": {"x": "6 nm", "y": ["4 nm", "5 nm"], "z": "16 nm"},
    },
    "model": {"interactions": "ideal"},
    "profiles": {"rdf": ["Na+ Cl-"], "radial": ["s Cl-"], "range": "3 nm", "bins": 3},
    "run": {"cycles": 400, "replicas": 1},
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    grxmpi.Sweep(IDEAL).run(path := tmp_path_factory.mktemp("profiles") / "s.h5", quiet=True)
    return path


def test_shells_end_at_half_the_shortest_edge_and_an_ideal_gas_fills_them_evenly(path):
    results = grxmpi.load_results(path)
    for name, side in (("system/rdf/Na+ Cl-", None), ("system/radial/s/Cl-", "system/concentration/Cl-")):
        found = results.profiles[name]
        assert np.allclose(found.x, [[0.5, 1.5, np.nan]] * 4, equal_nan=True)
        even = results[side].mean[:, None] if side else 1
        assert np.all(np.abs(found.mean - even)[:, :2] < SIGMAS * found.error[:, :2])
    with pytest.raises(KeyError, match="is a profile; look it up"):
        results["system/rdf/Na+ Cl-"]


def test_the_file_and_the_report_have_the_three_edges(path):
    results, report = grxmpi.load_results(path), read_report(path)
    edges = np.array([results[f"system/box/{axis}"].mean for axis in "xyz"]).T
    assert edges == pytest.approx(np.array([[6, 4, 16], [6, 5, 16]] * 2))
    assert results["system/box/total"].mean ** 3 == pytest.approx(edges.prod(axis=1))
    assert [report.facts[f"box edge {axis}"] for axis in "xz"] == ["6 nm", "16 nm"]
    assert "periodic box" in report.methods.paragraph
    assert "edges of 6 nm along x, 4 nm or 5 nm along y and 16 nm along z" in report.methods.paragraph
    picture = next(section.pictures[-1] for section in report.sections if section.pictures)
    assert picture.caption.endswith("box of 6 × 5 × 16 nm")
    width, height = np.ptp(picture.corners, axis=0)
    assert height > 2 * width and np.abs(picture.corners).max() == pytest.approx(1)


def test_xarray_has_them_and_saves_them(path, tmp_path):
    results = grxmpi.load_results(path)
    results.to_xarray().to_netcdf(tmp_path / "s.nc")
    back = xarray.load_dataset(tmp_path / "s.nc").sel({"reservoir.pH": 5, "system.box.y": 4})
    radial = back["profiles.system.radial.s.Cl-"].sel(statistic="mean")
    assert np.array_equal(radial, results.profiles["system/radial/s/Cl-"].mean[2], equal_nan=True)
    assert (radial.units, radial["profiles.system.radial.s.Cl-.x"].units) == ("mol/L", "nm")
    assert back["profiles.system.ionization.s.site"].values.tolist() == ["A1", "A2", "A3"]
    assert back["system.box.y.result"].sel(statistic="mean") == pytest.approx(4)


@pytest.mark.parametrize("old", [False, True])
def test_the_csv_has_each_bin_of_the_file(path, old, capsys):
    path = FORMATS / "profiles-1.h5" if old else path
    assert main(["export", str(path), "--profiles"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    names = {row["result"] for row in rows}
    assert names == set(grxmpi.load_results(path).profiles) and any("/rdf/" in name for name in names)
    with h5py.File(path) as file:
        for name in names:
            group = file[f"profiles/{name}"]
            known = np.isfinite(group["x"])
            own = [row for row in rows if row["result"] == name]
            assert [int(row["point"]) for row in own] == np.nonzero(known)[0].tolist()
            for part in ("x", "mean", "error"):
                cells = [float(row[part] or "nan") for row in own]
                assert np.array_equal(cells, group[part][:][known], equal_nan=True)


def test_a_file_without_profiles_says_so(capsys):
    assert main(["export", str(FORMATS / "widom-1.h5"), "--profiles"]) == 2
    assert "has no profiles. Ask for some" in capsys.readouterr().err
