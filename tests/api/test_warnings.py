"""Every warning of a run is in its results file, in `results.warnings` and at the top of its report."""

import errno
import html
import os
from pathlib import Path

import h5py
import pytest

import grxmpi
from grxmpi.cli import main
from grxmpi.errors import FINISHED, STOPPED
from grxmpi.storage.destination import Destination
from tests.cluster.harness import run_here
from tests.formats.samples import set_out

SWEEP = """
species: {A: {type: acid, pKa: 4}, spare: {}}
reservoir: {pH: [4, 5], salt: 20 mM, particles: 20}
system: {polymers: [{name: p, sequence: A*2}], box: 20 nm}
model: {interactions: ideal, temperature: 310 K}
run: {cycles: 10}
"""


@pytest.fixture(autouse=True)
def sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    (tmp_path / "s.yaml").write_text(SWEEP)
    return tmp_path / "s.yaml"


def printed(capsys):
    lines = capsys.readouterr().err.splitlines()
    return [line.removeprefix("warning: ") for line in lines if line.startswith("warning: ")]


def kept(path="s.h5"):
    """The warnings, once it is sure that the report opens with them."""
    warnings = grxmpi.load_results(path).warnings
    assert main(["report", str(path)]) == FINISHED
    top = html.unescape(Path(path).with_suffix(".html").read_text("utf-8").partition("<nav>")[0])
    assert isinstance(warnings, list) and all(warning in top for warning in warnings)
    return warnings


def test_what_a_run_prints_is_kept_with_the_messages_of_its_points(capsys):
    assert main(["s.yaml"]) == FINISHED
    lines, warnings = printed(capsys), kept()
    assert len(lines) >= 2 and warnings[: len(lines)] == lines
    message = grxmpi.load_results("s.h5").message[0]
    assert message and any(message in warning for warning in warnings)
    assert grxmpi.load_sweep("s.yaml").run("api.h5", quiet=True).warnings == warnings


def test_a_run_that_carries_on_has_each_warning_once_and_loses_those_that_are_mended(sweep, capsys):
    assert run_here(sweep, steps=2) == STOPPED
    assert main(["s.yaml"]) == FINISHED
    warnings = kept()
    assert main(["s.yaml"]) == FINISHED and kept() == warnings
    assert main(["s.yaml", "--set=model.temperature=null"]) == FINISHED
    assert [one for one in warnings if not one.startswith("model.temperature")] == kept() != warnings


def test_a_warning_after_the_last_point_is_kept(capsys):
    assert main(["s.yaml"]) == main(["s.yaml", "--set=run.trajectory=2"]) == FINISHED
    assert "holds no frames" in (last := printed(capsys)[-1]) and last in kept()


def test_a_failed_checkpoint_stays_on_record_until_a_fresh_start(monkeypatch):
    replace, saves = Destination.replace, []

    def failing_once(destination, image):
        saves.append(destination)
        if len(saves) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(destination, image)

    monkeypatch.setattr(Destination, "replace", failing_once)
    monkeypatch.setattr("grxmpi.run.root_rank.checkpoint_interval", lambda *_: 0)
    for options, count in (([], 1), ([], 1), (["--fresh"], 0)):
        assert main(["s.yaml", "--set=run.checkpoint_every=0.001 s", *options]) == FINISHED
        assert sum("No space left" in warning for warning in grxmpi.load_results("s.h5").warnings) == count


def test_different_messages_under_one_flag_all_come():
    assert main(["s.yaml", "--set=reservoir.pH=[4, 5, 6]"]) == FINISHED
    with h5py.File("s.h5", "r+") as file:
        file["flags"][:] = ["not-converged"] * 3
        file["message"][:] = ["A[-1] has 3.5 times.", "A[-2] has 3.5 times.", "A[-1] has 12 times."]
    assert grxmpi.load_results("s.h5").warnings[-2:] == [
        "not-converged: A[-1] has 3.5 times. (at pH=4 and 1 more point(s))",
        "not-converged: A[-2] has 3.5 times. (at pH=5)",
    ]


def test_a_file_that_stores_no_warnings_gets_them_from_its_settings():
    Path("b.csv").write_text("species,x_nm,y_nm,z_nm\nA,1,0,0\nA,0,1,0\nspare,1,1,0\n")
    assert main(["s.yaml", "--set=system.bodies=[{name: b, beads: b.csv}]"]) == FINISHED
    Path("b.csv").unlink()
    warnings = grxmpi.load_results("s.h5").warnings
    with h5py.File("s.h5", "r+") as file:
        del file["input/warnings"]
    assert kept() == warnings and warnings[0].startswith("system.bodies.0: line 4 of b.csv")


def test_a_run_of_the_last_release_keeps_what_it_is_told_when_it_carries_on(tmp_path, capsys):
    sweep, results = set_out("protein-implicit-interrupted-1", tmp_path)
    assert main([str(sweep)]) == FINISHED
    lines = printed(capsys)
    assert any("read otherwise" in line for line in lines) and set(lines) <= set(kept(results))
