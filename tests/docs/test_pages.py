"""Runs the fenced blocks of each page, in order, in a folder that has only jobs/.

| block | what happens |
| --- | --- |
| `sh`, `bash` | Each line runs, and must exit with 0. See `UNRUN` for those that are only checked. |
| `python` | Runs, with the names of the page's earlier blocks |
| `yaml` | Must be a valid sweep |
| `text` and `toml` | Nothing |

A block that starts with a comment of only a file name, such as `# acid.yaml`, is saved under that name.
Python that is saved is not run. Every sweep is made quick by site/sitecustomize.py.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from grxmpi.sweep import load
from grxmpi.sweep.load import parse_sweep as parse_as_written

ROOT = Path(__file__).parents[2]
SITE = Path(__file__).with_name("site")
PAGES = [
    "README.md",
    *(f"docs/{name}.md" for name in ("tutorial", "python", "commands", "espresso", "models")),
    *(f"docs/{name}.md" for name in ("gels", "coacervates", "peptides", "polymers", "proteins")),
    *(f"docs/{name}.md" for name in ("titration", "solutions", "bodies", "surfaces")),
]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
UNRUN = re.compile(r"(make|pip3?|git|sbatch|module|cd|source|\.|python3? -m (pip|venv))( |$)")
"""These install, submit or move about. The targets, extras and files that they name must exist."""


def blocks(text):
    for indent, language, body in FENCE.findall(text):
        yield language, re.sub(f"(?m)^{indent}", "", body)


def check_unrun(command):
    program, *words = shlex.split(command, comments=True)
    words = [word for word in words if not word.startswith("-") and "=" not in word]
    if program == "make":
        rules = "".join(path.read_text() for path in [ROOT / "Makefile", *ROOT.glob("tests/*/targets.mk")])
        for target in words:
            assert re.search(f"(?m)^{re.escape(target)}:", rules), f"no such target: {command}"
    elif program == "sbatch":
        assert any(Path(word).is_file() and Path(word).read_text().startswith("#!") for word in words), (
            command
        )
    else:
        extras = (ROOT / "pyproject.toml").read_text().split("optional-dependencies]")[1].split("\n[")[0]
        for extra in re.findall(r"[\w-]+", " ".join(re.findall(r"\[(.*?)\]", command))):
            assert f"\n{extra} = " in extras, f"no such extra: {command}"
        for word in words:
            if word.startswith(("jobs/", "tests/", "docs/")):
                assert (ROOT / word).exists(), f"no such file: {command}"


def run_shell(body):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": os.pathsep.join([str(SITE), str(ROOT)]),
    }
    for line in body.replace("\\\n", " ").splitlines():
        for command in filter(None, (part.strip() for part in re.sub(r"(^|\s)#.*", "", line).split("&&"))):
            command = re.sub(r"\.venv/bin/(?!activate)", "", command)
            if UNRUN.match(command):
                check_unrun(command)
                continue
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", re.sub(r"(mpirun -np?) \d+", r"\1 2", command)],
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"


def run_page(text):
    names = {"__name__": "__main__"}
    for language, body in blocks(text):
        if saved := re.match(r"# (\S+\.\w+)\n", body):
            Path(saved[1]).write_text(body, encoding="utf-8")
        if language == "yaml":
            assert parse_as_written(body, Path("page.yaml")).points
        elif language == "python":
            if not saved:
                exec(compile(body, "the page", "exec"), names)
        elif language in ("sh", "bash"):
            run_shell(body)
        else:
            assert language in ("text", "toml"), f"say what this block is:\n{body}"


@pytest.fixture(autouse=True)
def as_a_new_user(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "jobs", tmp_path / "jobs", ignore=shutil.ignore_patterns("*.h5*"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    quick = runpy.run_path(str(SITE / "sitecustomize.py"))["quick"]
    monkeypatch.setattr(load, "parse_sweep", quick(load.parse_sweep))


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize("page", PAGES)
def test_the_page_works(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    assert text.count("```") == 2 * len(list(blocks(text)))
    run_page(text)
    for name in re.findall(r'savefig\("(.*?)"|> (\S+\.\w+)$', text, re.MULTILINE):
        assert Path("".join(name)).stat().st_size


@pytest.mark.parametrize(
    "page", ["README.md", *(f"docs/{page.name}" for page in sorted(ROOT.glob("docs/*.md")))]
)
def test_its_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text("utf-8")):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    "line", ["make tset", "pip install '.[mpi]'", "sbatch jobs/none.sh", "cd x && grxmpi check none.yaml"]
)
def test_a_wrong_line_is_noticed(line):
    run_page("```sh\nmake test RANKS=4  # all\npip install '.[mpich]'\n. .venv/bin/activate\n```")
    with pytest.raises(AssertionError):
        run_page(f"```sh\n{line}\n```")
