import csv
import io
import shutil
from pathlib import Path

import gsd.hoomd
import h5py
import numpy as np
import pytest

from grxmpi import Sweep
from grxmpi.export.gsd_file import ABSENT, write_gsd
from grxmpi.export.saved import read_saved, saved_replicas
from grxmpi.export.snapshot import snapshot, types_of

SETTINGS = {
    "species": {"MAR1": {"type": "acid", "pKa": 4}, "2E5": {"diameter": "0.4 nm"}, "NA": {"charge": 1}},
    "reservoir": {"pH": [2, 5], "solutes": {"NA": "30 mM"}, "particles": 20},
    "system": {
        "polymers": [
            {"name": "TRUE", "count": 3, "sequence": "(MAR1 2E5)*20"},
            {"name": "single", "count": 2, "sequence": "MAR1"},
        ],
        "box": "5 nm",
    },
    "model": {"interactions": "ideal"},
    "run": {"cycles": 10},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "s.h5"
    Sweep(SETTINGS).run(path, quiet=True)
    return path


def test_the_csv_has_every_result_exactly(grxmpi, results):
    status, out, err = grxmpi("export", results)
    rows = list(csv.DictReader(io.StringIO(out)))
    assert status == 0 and "2 point(s) are unfinished or carry a warning" in err
    with h5py.File(results) as file:
        assert len(rows) == 2 * sum(
            len(names) for side in file["results"].values() for names in side.values()
        )
        for row in rows:
            assert float(row["reservoir.pH"]) == file["points/reservoir.pH"][int(row["point"])]
            for key in ("mean", "error"):
                value = file["results"][row["result"]][key][int(row["point"])]
                assert float(row[key]) == value if np.isfinite(value) else row[key] == ""


def test_no_cell_tempts_a_spreadsheet(grxmpi, results):
    out = grxmpi("export", results).out
    cells = {cell for row in csv.reader(io.StringIO(out)) for cell in row}
    assert out.isascii() and "system/ionization/MAR1" in cells
    assert not cells & {"MAR1", "2E5", "NA", "TRUE", "-inf", "inf", "nan"}
    assert all(np.isfinite(float(cell)) for cell in cells if cell.startswith(tuple("=+-@")))


def test_structures(grxmpi, results):
    assert grxmpi("export", results, "--structure", "--output", "a/b").status == 0
    names = sorted(path.name for path in Path("a/b").iterdir())
    assert names == ["pH=2.data", "pH=2.gsd", "pH=5.data", "pH=5.gsd"]
    with gsd.hoomd.open("a/b/pH=5.gsd") as file:
        (frame,) = file
    particles, edge = frame.particles, frame.configuration.box[0]
    types = np.array(particles.types)[particles.typeid]
    assert edge == pytest.approx(5) and np.abs(particles.position).max() <= edge / 2
    assert (frame.bonds.N, particles.charge.sum()) == (3 * 39, 0)
    assert set(types[1:120:2]) == {"2E5"} and particles.diameter[1] == pytest.approx(0.4)
    assert set(particles.charge[types == "MAR1[-1]"]) == {-1} and "Na+" not in types
    assert np.bincount(-2 - particles.body[:122]).tolist() == [40, 40, 40, 1, 1]
    whole = particles.position + edge * particles.image
    assert np.linalg.norm(np.diff(whole[frame.bonds.group], axis=1), axis=2).max() < 1.5 * 0.355

    text = Path("a/b/pH=5.data").read_text()
    atoms = np.loadtxt(text.split("Atoms # full\n")[1].split("Bonds")[0].splitlines())
    assert np.array_equal(atoms[:, 2:4].T, [particles.typeid + 1, particles.charge])
    assert np.allclose(atoms[:, 4:7] * 0.355 + edge * atoms[:, 7:] - edge / 2, whole, atol=1e-5)


def crowd(results, count):
    """The beads at pH 2, with `count` cations, all in the box's highest corner."""
    chain = next(saved_replicas(read_saved(results)))
    kind = np.r_[
        chain.state["box/kind"][: chain.layout.groups.beads], [chain.layout.kinds.of_state[0]] * count
    ]
    particles = {"kind": kind, "position": np.full((len(kind), 3), 2**32 - 1, np.uint32)}
    return chain.layout, snapshot(chain.layout, chain.ln_a, particles, count, chain.key)


def test_labels_are_shared_out_by_activity(results):
    layout, one = crowd(results, 40_000)
    names = np.array([state.name for state in types_of(layout.groups)])[one.types[layout.groups.beads :]]
    assert set(names) == {"H+", "NA"} and np.mean(names == "H+") == pytest.approx(0.25, abs=0.01)


def test_frames_of_different_sizes_get_one_size(results, tmp_path):
    layouts, snapshots = zip(*(crowd(results, count) for count in (3, 50, 1, 50)), strict=True)
    write_gsd(tmp_path / "t.gsd", layouts[0].groups, 0.355, snapshots)
    with gsd.hoomd.open(tmp_path / "t.gsd") as file:
        assert len({frame.particles.N for frame in file}) == 1
        for frame, one in zip(file, snapshots, strict=True):
            there = frame.particles.typeid != frame.particles.types.index(ABSENT)
            assert np.array_equal(frame.particles.typeid[there], one.types)
            assert not frame.particles.charge[~there].any() and frame.particles.position.max() < 2.5


def test_bad_requests(grxmpi, results):
    shutil.copy(results, "s.h5")
    Path("s.yaml").touch()
    for arguments, cure in [
        (["s.yaml"], "such as s.h5"),
        (["gone.h5", "--structure"], "No such file"),
        (["s.h5", "--output", "s.csv"], "`> sweep.csv`"),
        (["s.h5", "--structure", "--output", "s.h5"], "choose another folder"),
    ]:
        status, out, err = grxmpi("export", *arguments)
        assert (status, out) == (2, "") and cure in err
    assert Path("s.h5").read_bytes() == results.read_bytes()


def test_a_run_that_has_not_begun(grxmpi):
    Sweep(SETTINGS).with_changes({"run.walltime": "0.000001 s"}).run("s.h5", quiet=True)
    assert ",pending," in grxmpi("export", "s.h5").out
    status, _, err = grxmpi("export", "s.h5", "--structure")
    assert status == 2 and "no configuration yet" in err
