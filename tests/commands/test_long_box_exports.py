"""A box with three edges, from the run to its exported configurations."""

import re

import gsd.hoomd
import h5py
import numpy as np
import pytest

from grxmpi import Sweep
from grxmpi.cli import main
from grxmpi.export.folders import write_structures
from grxmpi.export.gsd_file import ABSENT

NM = 0.355
EDGES = np.array([3.5, 5, 14])
ARMS = np.array([[0, 0, 0], [0.9, 0, 0], [0, 1.2, 0], [0, 0, 1.5], [-0.6, -0.6, -0.6]])
DIAMETERS = [0.5, NM, 0.4, NM, 0.3]
TABLE = "; ".join(
    f"{name} {x} {y} {z} {d}" for name, (x, y, z), d in zip("NANAN", ARMS, DIAMETERS, strict=True)
)
POSITION = np.array([0.02, 0.97, 0.01])
"""So near a corner that the body crosses all three faces."""
SETTINGS = {
    "species": {"A": {"type": "acid", "pKa": 4}, "N": {}},
    "molecules": {"N3": {"sequence": "N*3"}},
    "reservoir": {
        "pH": 5,
        "salt": "50 mM",
        "solutes": {"N3": "0.1 M"},
        "particles": 20,
        "calibration": {"tolerance": 0.1},
    },
    "system": {
        "polymers": [{"name": "p", "count": 4, "sequence": "A*15"}],
        "bodies": [
            {"name": "b", "beads": "b.csv", "contents": {"table": TABLE}, "position": POSITION.tolist()}
        ],
        "box": {name: f"{edge} nm" for name, edge in zip("xyz", EDGES, strict=True)},
    },
    "run": {"cycles": 24, "trajectory": 12, "replicas": 1},
}
BODY = slice(60, 65)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "s.h5"
    Sweep(SETTINGS).run(path, quiet=True)
    write_structures(path)
    return path


def frames_in(folder):
    with gsd.hoomd.open(folder / "pH=5.gsd") as file:
        return list(file)


def assert_whole(places, pairs):
    """`places` are in nm, with their images. The default bond is 0.97 σ long, give or take 0.035."""
    lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1) / NM
    assert len(pairs) >= 4 * 14 and lengths == pytest.approx(1, abs=0.25)
    assert places[BODY] == pytest.approx(POSITION * EDGES + ARMS - ARMS.mean(axis=0), abs=1e-5)


def test_frames_have_the_edges_and_whole_chains_and_bodies(results):
    for frame in frames_in(results.with_suffix(".trajectories")):
        particles, bonds = frame.particles, frame.bonds
        assert frame.configuration.box == pytest.approx([*EDGES, 0, 0, 0])
        assert np.all((particles.position >= -EDGES / 2) & (particles.position < EDGES / 2))
        there = np.array(bonds.types)[bonds.typeid] != ABSENT
        assert_whole(particles.position + EDGES * (particles.image + 0.5), bonds.group[there])
        assert particles.diameter[BODY] == pytest.approx(DIAMETERS)
        assert particles.image[BODY].any(axis=0).all()


def test_the_data_file_has_them_too(results):
    text = (results.with_suffix(".structures") / "pH=5.data").read_text()
    edges = np.array([float(re.search(rf"0 (\S+) {x}lo {x}hi", text)[1]) for x in "xyz"])
    atoms, bonds = (
        np.loadtxt(part.splitlines()) for part in text.split("Atoms # full\n")[1].split("Bonds\n")
    )
    assert edges * NM == pytest.approx(EDGES) and np.all((atoms[:, 4:7] >= 0) & (atoms[:, 4:7] <= edges))
    assert_whole((atoms[:, 4:7] + edges * atoms[:, 7:]) * NM, bonds[:, 2:].astype(int) - 1)
    (frame,) = frames_in(results.with_suffix(".structures"))
    assert atoms[:, 4:7] * NM - EDGES / 2 == pytest.approx(frame.particles.position, abs=1e-5)


def test_the_report_names_them(results):
    assert main(["report", str(results)]) == 0
    text = results.with_suffix(".html").read_text(encoding="utf-8")
    assert "with edges of 3.5 nm along x, 5 nm along y and 14 nm along z" in text


def test_a_cube_grows_into_an_axis_of_edges_and_carries_on(tmp_path):
    def energies(sweep, name):
        sweep.run(tmp_path / name, quiet=True)
        with h5py.File(tmp_path / name) as file:
            return file["results/system/energy/total/mean"][:].tolist()

    system = {"polymers": [{"name": "p", "sequence": "A*6"}], "box": "4 nm", "ensemble": "constant-pH"}
    reservoir, run = {"pH": 4, "salt": "0.1 M"}, {"cycles": 20, "replicas": 1}
    cube = Sweep(
        {"species": {"A": SETTINGS["species"]["A"]}, "reservoir": reservoir, "system": system, "run": run}
    )
    boxes = cube.with_changes({"system.box.z": ["4 nm", "16 nm"]})
    (first,) = energies(cube, "grown.h5")
    assert energies(boxes, "grown.h5")[0] == first
    longer = boxes.with_changes({"run.cycles": 40})
    # The samples are the same, but summed in other batches.
    assert energies(longer, "grown.h5") == pytest.approx(energies(longer, "whole.h5"), rel=1e-13)
    assert main(["report", str(tmp_path / "whole.h5")]) == 0
    assert "box edge z (nm)" in (tmp_path / "whole.html").read_text(encoding="utf-8")
