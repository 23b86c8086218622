"""The first word, `example` and `schema`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import jsonschema
import pytest
from ruamel.yaml import YAML

from grxmpi.cli import COMMANDS

ROOT = Path(__file__).parents[2]
JOBS = sorted((ROOT / "jobs").glob("*.yaml"), key=lambda job: job.stem)


@pytest.mark.parametrize(
    ("word", "cure"),
    [
        ("chek", "`grxmpi check`"),
        ("Export", "`grxmpi export`"),
        ("help", "`grxmpi --help`"),
        ("run", "give the sweep file alone"),
        ("mine", "`grxmpi mine.yaml`"),
        ("zzz", "The commands are check,"),
        ("gone.yaml", "cannot read the sweep file"),
        ("old.h5", "`grxmpi status old.h5`"),
    ],
)
def test_a_wrong_first_word(grxmpi, word, cure):
    Path("mine.yaml").touch()
    h5py.File("old.h5", "w").close()
    status, out, err = grxmpi(word)
    assert (status, out, err.count("\n")) == (2, "", 1) and cure in err


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_documented(grxmpi, capsys, command):
    with pytest.raises(SystemExit):
        grxmpi("--help")
    assert f"grxmpi {command}" in capsys.readouterr().out
    assert f"`grxmpi {command}" in (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.stem)
def test_each_job_is_an_example_that_fits_the_schema(grxmpi, job):
    summaries = dict(line.partition(" ")[::2] for line in grxmpi("example").out.splitlines())
    assert summaries[job.stem].strip(), "open the file with a comment that says what it is"
    assert grxmpi("example", job.stem).out == job.read_text(encoding="utf-8")
    jsonschema.validate(YAML(typ="safe").load(job), json.loads(grxmpi("schema").out))


def test_a_summary_does_not_end_inside_a_citation(grxmpi):
    assert "as in Lunkad et al.\n" in grxmpi("example").out


def test_the_schema_refuses_a_misspelt_key(grxmpi):
    with pytest.raises(jsonschema.ValidationError, match="slat"):
        jsonschema.validate({"reservoir": {"pH": 7, "slat": 0.1}}, json.loads(grxmpi("schema").out))


def test_an_unknown_example(grxmpi):
    status, _, err = grxmpi("example", "dmeo")
    assert status == 2 and "did you mean 'demo'" in err


def test_the_built_package_carries_the_examples(tmp_path):
    source, built = tmp_path / "source", tmp_path / "built"
    for folder in ("grxmpi", "jobs"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("*.so", "*.h5*"))
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "setup.py", "-q", "build_py", "-d", built], cwd=source, check=True)
    listed = subprocess.run(
        [sys.executable, "-S", "-m", "grxmpi", "example"],
        cwd=built,
        env=os.environ | {"PYTHONPATH": ""},
        capture_output=True,
        text=True,
    ).stdout
    assert [line.split()[0] for line in listed.splitlines()[:-2]] == [job.stem for job in JOBS]
    assert (built / "grxmpi" / "py.typed").exists()
