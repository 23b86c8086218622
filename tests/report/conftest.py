import json
import os
import shutil
from pathlib import Path
from unittest import mock

import h5py
import numpy as np
import pytest

from grxmpi.cli import main
from grxmpi.run.results_writer import ResultsWriter
from grxmpi.run.scheduler import Scheduler
from grxmpi.storage.reading import Checkpoint
from grxmpi.sweep.load import parse_sweep

SWEEP = """\
# </pre><script>alert("a comment")</script>
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: [3, 4, 5, 6], salt: 20 mM, particles: 20}
system:
  polymers: [{name: polyacid, count: 2, sequence: A*4}]
  monomer_concentration: 0.05 M
model: {interactions: ideal}
run: {cycles: 100}
"""


def call(*arguments):
    with mock.patch.dict(os.environ):
        return main([str(argument) for argument in arguments])


@pytest.fixture(scope="session")
def finished(run):
    return run()


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Runs the sweep with changes, and returns its results file."""

    def make(*overrides):
        sweep = tmp_path_factory.mktemp("run") / "acid.yaml"
        sweep.write_text(SWEEP)
        assert call(sweep, "--quiet", *(f"--set={override}" for override in overrides)) == 0
        return sweep.with_suffix(".h5")

    return make


@pytest.fixture
def results(finished, tmp_path):
    """A copy to change, in which every point has converged."""
    path = Path(shutil.copy(finished, tmp_path))
    with h5py.File(path, "r+") as file:
        file["message"][:] = file["flags"][:] = [""] * 4
    return path


@pytest.fixture
def grxmpi(capsys, tmp_path, monkeypatch):
    """Returns the status and standard error."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (call(*arguments), capsys.readouterr().err)


@pytest.fixture
def pending(tmp_path):
    """Makes the file of a run that has only just begun. `patch` changes sections of the stored settings."""

    def make(*overrides, **patch):
        sweep, path = parse_sweep(SWEEP, Path("acid.yaml"), overrides), tmp_path / "pending.h5"
        path.write_bytes(ResultsWriter(Scheduler(sweep, Checkpoint(), 1), 1, "none").image())
        with h5py.File(path, "r+") as file:
            del file["input/settings"]
            changed = {key: sweep.settings[key] | values for key, values in patch.items()}
            file["input/settings"] = json.dumps(sweep.settings | changed)
        return path

    return make


@pytest.fixture
def enlarged(results, tmp_path):
    """Repeats the finished points over the product of the given axes."""

    def make(axes):
        path, grid = tmp_path / "large.h5", np.meshgrid(*axes.values(), indexing="ij")
        with h5py.File(results) as small, h5py.File(path, "w") as large:

            def copy(name, item):
                if isinstance(item, h5py.Dataset) and not name.startswith(("points", "checkpoint", "curves")):
                    data = item[()] if not item.shape else item[:][np.arange(grid[0].size) % len(item)]
                    large.create_dataset(name, data=data, dtype=item.dtype)

            small.visititems(copy)
            large.attrs.update(small.attrs)
            settings = json.loads(large.pop("input/settings")[()])
            for key, values in axes.items():
                section, _, name = key.partition(".")
                settings[section][name] = list(values)
            large["input/settings"] = json.dumps(settings)
            for key, values in zip(axes, grid, strict=True):
                large[f"points/{key}"] = values.ravel()
                large[f"points/{key}"].attrs["units"] = "1" if key == "reservoir.pH" else "mol/L"
        return path

    return make
