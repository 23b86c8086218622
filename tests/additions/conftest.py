"""Installs an addition as a developer would: new files in a copy of the package, and a line to name them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cluster import harness as h
from tests.seeds import SITE

IN_STEPS = """
import os
import sys
from pathlib import Path
from grxmpi.cli import THREAD_VARIABLES
from grxmpi.errors import STOPPED

os.environ |= dict.fromkeys(THREAD_VARIABLES, "1")  # as the command does; threads change the rounding
from tests.cluster import harness as h

sweep, steps, phases = Path(sys.argv[1]), int(sys.argv[2]), set()
while (status := h.run_here(sweep, steps)) == STOPPED:
    phases.update(h.task_phases(sweep))
print(*phases, sep="\\n")
sys.exit(status)
"""


class Installed:
    """A copy of the package with its built kernels. Only the processes that it starts see the additions."""

    def __init__(self, root, files, edits):
        self.root, package = root, root / "grxmpi"
        shutil.copytree(h.ROOT / "grxmpi", package)
        for place, source in files.items():
            assert not (package / place).exists(), f"{place} is no new file"
            shutil.copy(Path(__file__).parent / source, package / place)
        for place, (old, new) in edits.items():
            text = (package / place).read_text(encoding="utf-8")
            assert text.count(old) == 1, f"{place} has {old!r} {text.count(old)} times"
            assert "\n" not in old + new.removeprefix(old).strip(), "an addition may change one line"
            (package / place).write_text(text.replace(old, new), encoding="utf-8")

    def python(self, *arguments, status=0):
        """Runs Python with these arguments, checks its exit status, and returns the finished process."""
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [SITE, self.root, h.ROOT]))}
        environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": "", "PYTHONUTF8": "1"}
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=self.root,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            timeout=h.TIMEOUT,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def grxmpi(self, *arguments, status=0):
        return self.python("-m", "grxmpi", *arguments, status=status)

    def run(self, sweep):
        """Runs a sweep file to its end, and returns the path of its results."""
        self.grxmpi(sweep, "--quiet")
        return sweep.with_suffix(".h5")

    def run_in_steps(self, sweep, steps):
        """Stops and restarts after every so many steps. Returns the phases that it restarted from."""
        return set(self.python("-c", IN_STEPS, sweep, steps).stdout.splitlines())


@pytest.fixture(scope="session")
def install(tmp_path_factory):
    """`install(files, edits)` makes an `Installed`. Both are keyed by paths within `grxmpi/`.

    `files` names a file of this folder for each new one. `edits` has the old text and the new, of one line.
    """
    return lambda files, edits=None: Installed(tmp_path_factory.mktemp("installed"), files, edits or {})
