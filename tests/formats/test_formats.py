"""Files that earlier versions wrote still open and carry on."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import grxmpi
from grxmpi.errors import FINISHED, STOPPED
from grxmpi.report.tables import status_table
from grxmpi.storage.reading import FORMAT_VERSION, read_checkpoint
from tests.cluster import harness as h
from tests.support import SIGMAS

every_format = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
ALPHA = "results/system/ionization/A"


def unpacked(name, version, folder):
    """The sample, and a copy of it with its own sweep file."""
    sample = Path(__file__).with_name(f"{name}-{version}.h5")
    with h5py.File(sample) as file:
        assert file.attrs["format_version"] == version
        (folder / "sweep.yaml").write_bytes(file["input/text"][()])
    return sample, folder / "sweep.yaml", shutil.copyfile(sample, folder / "sweep.h5")


@every_format
def test_a_finished_file_needs_no_more_work_and_can_grow(tmp_path, version):
    sample, sweep, results = unpacked("finished", version, tmp_path)
    assert "1 done" in status_table(results)
    assert h.run_here(sweep, steps=0) == FINISHED
    assert h.column(results, f"{ALPHA}/mean") == pytest.approx(h.column(sample, f"{ALPHA}/mean"), rel=1e-9)
    assert h.contents(sample).keys() <= h.contents(results).keys()
    sweep.write_text(sweep.read_text().replace("cycles: 150", "cycles: 200"))
    assert h.run_here(sweep) == FINISHED
    assert h.column(results, f"{ALPHA}/count").tolist() == [200]


@every_format
def test_an_interrupted_file_carries_on_from_every_phase(tmp_path, version):
    sample, sweep, results = unpacked("interrupted", version, tmp_path)
    phases = ["production", "warm-up", "tuning", "calibration"]
    assert [row.split()[1] for row in status_table(results).splitlines()[1:5]] == phases
    assert h.run_here(sweep, steps=0) == STOPPED
    assert read_checkpoint(results).states == read_checkpoint(sample).states
    assert h.run_here(sweep) == FINISHED
    alpha, error = (h.column(results, f"{ALPHA}/{name}") for name in ("mean", "error"))
    assert np.all(np.diff(alpha) > 0)
    assert abs(alpha[0] - h.column(sample, f"{ALPHA}/mean")[0]) < 5 * error[0]


@every_format
def test_a_free_gel_with_a_molecule_carries_on(tmp_path, version):
    sample, sweep, results = unpacked("gel", version, tmp_path)
    assert h.run_here(sweep) == FINISHED
    assert h.contents(sample).keys() <= h.contents(results).keys()
    for path in ("results/system/box/total", "results/system/partition/M"):
        mean, error = (h.column(results, f"{path}/{name}") for name in ("mean", "error"))
        assert np.all(mean > 0)
        before, its_error = (h.column(sample, f"{path}/{name}")[0] for name in ("mean", "error"))
        assert abs(mean[0] - before) < SIGMAS * np.hypot(error[0], its_error)


OTHER_MODELS = ["constant-pH", "debye-huckel", "mu-tuning", "widom", "profiles"]


@every_format
@pytest.mark.parametrize("name", OTHER_MODELS)
def test_a_file_of_each_model_loads_unchanged_and_carries_on(tmp_path, name, version):
    sample, sweep, results = unpacked(name, version, tmp_path)
    loaded = grxmpi.load_results(results)
    assert len(loaded.flags) == len(h.column(sample, "status"))
    assert h.differences(sample, results) == []
    assert h.run_here(sweep) == FINISHED
    assert h.contents(sample).keys() <= h.contents(results).keys()
    path = f"results/{'reservoir' if name in ('mu-tuning', 'widom') else 'system'}/energy/total"
    for part in ("mean", "count"):
        assert np.all(np.isfinite(h.column(results, f"{path}/{part}")))
    assert np.all(h.column(results, f"{path}/count") > 0)


def test_a_point_that_an_earlier_release_got_wrong_is_sampled_anew(tmp_path):
    sample, sweep, results = unpacked("debye-huckel", 1, tmp_path)
    at_pka = h.column(sample, "points/reservoir.pH").tolist().index(4)
    assert h.column(sample, f"{ALPHA}/mean")[at_pka] == 0
    assert h.run_here(sweep) == FINISHED
    mean, error = (h.column(results, f"{ALPHA}/{name}")[at_pka] for name in ("mean", "error"))
    assert abs(mean - 0.5) < SIGMAS * error and error < 0.0625
