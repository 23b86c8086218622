"""A file that an earlier version wrote, of each kind of system, opens whole, reports and carries on."""

import numpy as np
import pytest

import grxmpi
from grxmpi.cli import main
from grxmpi.errors import FINISHED
from grxmpi.storage.reading import read_checkpoint
from tests.formats.samples import SAMPLES, set_out
from tests.support import datasets

INTERRUPTED = [name for name in SAMPLES if "-interrupted-" in name]
FINISHED_SAMPLES = [name for name in SAMPLES if "-finished-" in name]


def means(stored):
    return {
        path: values
        for path, values in stored.items()
        if path.startswith("results/") and path.endswith("/mean")
    }


@pytest.mark.parametrize("sample", INTERRUPTED)
def test_it_opens_whole_and_reports(tmp_path, sample):
    _, results = set_out(sample, tmp_path)
    before, loaded = results.read_bytes(), grxmpi.load_results(results)
    assert list(loaded.status[:2]) == ["done", "running"]
    for path, values in means(datasets(results)).items():
        name = path.removeprefix("results/").removesuffix("/mean")
        assert np.array_equal(np.ravel(loaded[name].mean), values, equal_nan=True), name
    for command, *options in (["status"], ["export"], ["export", "--structure"], ["report"]):
        assert main([command, str(results), *options]) == FINISHED
    assert "<svg" in results.with_suffix(".html").read_text(encoding="utf-8")
    assert results.read_bytes() == before


@pytest.mark.parametrize("sample", INTERRUPTED)
def test_an_interrupted_run_carries_on_with_all_its_work(tmp_path, sample):
    sweep, results = set_out(sample, tmp_path)
    before, tasks = datasets(results), read_checkpoint(results).seconds
    assert main([str(sweep), "--quiet"]) == FINISHED
    after, seconds = datasets(results), read_checkpoint(results).seconds
    assert set(after["status"]) == {"done"}
    assert all(seconds[task] >= spent for task, spent in tasks.items())
    assert means(before).keys() <= after.keys()
    for path in (path for path in before if path.startswith("results/") and path.endswith("/count")):
        assert np.all(after[path] >= before[path]), path


@pytest.mark.parametrize("sample", FINISHED_SAMPLES)
def test_a_finished_run_keeps_its_results(tmp_path, sample):
    sweep, results = set_out(sample, tmp_path)
    before, states = datasets(results), read_checkpoint(results).states
    assert main([str(sweep), "--quiet"]) == FINISHED
    assert read_checkpoint(results).states == states
    after = datasets(results)
    for path, values in means(before).items():
        assert after[path] == pytest.approx(values, rel=1e-9, nan_ok=True), path
