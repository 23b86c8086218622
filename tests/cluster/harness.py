"""Runs grxmpi as a user does, and looks at what it leaves. The tests and the long checks share it."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from grxmpi.parallel.launcher import RANKS
from grxmpi.parallel.stopping import Stop
from grxmpi.run.entry import run_sweep
from grxmpi.run.scheduler import Scheduler
from grxmpi.storage.reading import read_checkpoint
from grxmpi.sweep.load import load_sweep
from tests.seeds import SITE

ROOT = Path(__file__).parents[2]
GRXMPI = (sys.executable, "-m", "grxmpi")
MPIRUN = shutil.which("mpirun", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
ENVIRONMENT = {
    "PYTHONPATH": os.pathsep.join([str(SITE), str(ROOT)]),
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
SEGMENT = r"/dev/shm/(?:mpich_shm|vader_segment)\S+"
"""Shared memory that a killed rank leaves behind."""
TIMEOUT = 300.0
"""Only a hang gets this far."""

SALT = {
    "reservoir": {"pH": 5, "salt": "10 mM", "particles": 20},
    "model": {"interactions": "ideal"},
    "run": {"cycles": 200, "replicas": 1},
}
"""The cheapest sweep there is."""
POLYACID = {
    "species": {"A": {"type": "acid", "pKa": 4}},
    "reservoir": {"pH": 5, "salt": "10 mM", "particles": 20, "calibration": {"tolerance": 0.05}},
    "system": {"polymers": [{"name": "p", "count": 2, "sequence": "A*5"}], "monomer_concentration": "0.01 M"},
    "run": {"cycles": 200, "replicas": 1},
}
ENDLESS = {"run.cycles": 10**9, "run.checkpoint_every": "0.2 s"}


def write_sweep(folder: Path, base: Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Path:
    """`changes` has dotted keys. None removes one."""
    settings = json.loads(json.dumps(base))
    for key, value in (changes or {}).items():
        *sections, name = key.split(".")
        section = settings
        for part in sections:
            section = section.setdefault(part, {})
        section[name] = value
        if value is None:
            del section[name]
    folder.mkdir(parents=True, exist_ok=True)
    (path := folder / "sweep.yaml").write_text(json.dumps(settings))
    return path


class StopAfter(Stop):
    """Stops a single rank after so many steps, at the same place on any machine."""

    def __init__(self, steps: int) -> None:
        super().__init__()
        self.steps = steps

    def reason(self, lead: float = 0.0) -> str:
        self.steps -= 1
        return "enough steps" if self.steps < 0 else ""


def run_here(sweep: Path, steps: int | None = None, fresh: bool = False) -> int:
    """In this process, which saves the second that Python takes to start."""
    return run_sweep(lambda: load_sweep(sweep), Stop() if steps is None else StopAfter(steps), fresh, True)


def task_phases(sweep: Path) -> list[str]:
    """Of each task in the sweep's file, as `calibration: done` or `system: warm-up`."""
    loaded = load_sweep(sweep)
    records = Scheduler(loaded, read_checkpoint(loaded.output), 1).records.values()
    kinds = ("system" if r.task.system else "reservoir" if r.task.rule else "calibration" for r in records)
    return [f"{kind}: {record.phase}" for kind, record in zip(kinds, records, strict=True)]


def contents(path: Path) -> dict[str, bytes]:
    """Read with h5py alone: every dataset but the input and the timings."""
    found = {}

    def note(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and "seconds" not in name and not name.startswith("input"):
            found[name] = repr(item[:].tolist()).encode() if item.dtype == object else item[:].tobytes()

    with h5py.File(path) as file:
        file.visititems(note)
    return found


def differences(first: Path, second: Path) -> list[str]:
    a, b = contents(first), contents(second)
    return sorted(name for name in a | b if a.get(name) != b.get(name))


def column(path: Path, name: str) -> Any:
    with h5py.File(path) as file:
        return file[name].asstr()[:].tolist() if file[name].dtype == object else file[name][:]


def samples(path: Path) -> int:
    """Of the reservoirs, so far."""
    return int(np.sum(column(path, "results/reservoir/concentration/Na+/count"))) if path.exists() else 0


def mpirun(ranks: int) -> list[str]:
    assert MPIRUN, "no mpirun beside Python or on PATH"
    return [MPIRUN, "-n", str(ranks)]


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def is_alive(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


class Process:
    """A command and all that it starts, which a mark in their environment identifies."""

    def __init__(self, command: Sequence[Any], env: Mapping[str, str] | None = None, **options: Any) -> None:
        self.mark = os.urandom(8).hex()
        self._segments: set[str] = set()
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("SLURM_")}
        self.popen = subprocess.Popen(
            [str(word) for word in command],
            env=inherited | ENVIRONMENT | dict(env or {}) | {"GRXMPI_TEST_MARK": self.mark},
            **{"stdin": subprocess.DEVNULL, "stdout": self._log, "stderr": self._log} | options,
            start_new_session=True,
        )

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._log.close()

    @property
    def output(self) -> str:
        return os.pread(self._log.fileno(), 1 << 24, 0).decode(errors="replace")

    def family(self) -> dict[int, dict[str, str]]:
        """The environment of each living process, by its id."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*/environ"):
            with contextlib.suppress(OSError):
                if f"GRXMPI_TEST_MARK={self.mark}" in (text := entry.read_text(errors="replace")):
                    found[int(entry.parent.name)] = dict(x.partition("=")[::2] for x in text.split("\0"))
                    self._segments.update(re.findall(SEGMENT, entry.with_name("maps").read_text()))
        return found

    def ranks(self) -> dict[int, int]:
        """Process ids by rank."""
        return {int(env[name]): pid for pid, env in self.family().items() for name in RANKS if name in env}

    def until(self, condition: Callable[[], object], timeout: float = TIMEOUT) -> None:
        end = time.monotonic() + timeout
        while True:
            ended = self.popen.poll() is not None
            if condition():
                return
            assert not ended, f"it ended with {self.popen.returncode}:\n{self.output}"
            assert time.monotonic() < end, f"it hangs:\n{self.output}"
            time.sleep(0.1)

    def wait(self, timeout: float = TIMEOUT) -> int:
        return self.popen.wait(timeout)

    def kill(self) -> None:
        killed: set[int] = set()
        while pids := set(self.family()) | set(filter(is_alive, killed)):
            killed |= pids
            for pid in pids:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            time.sleep(0.02)
        self.popen.kill()
        self.popen.wait()
        for segment in self._segments:
            Path(segment).unlink(missing_ok=True)


def run(command: Sequence[Any], env: Mapping[str, str] | None = None, **options: Any) -> tuple[int, str]:
    """The exit status and all that was printed."""
    with Process(command, env, **options) as process:
        return process.wait(), process.output


@contextlib.contextmanager
def sampling(
    sweep: Path, launcher: Sequence[Any] = (), env: Mapping[str, str] | None = None, **options: Any
) -> Iterator[Process]:
    """A run that has saved new samples."""
    before = samples(results := load_sweep(sweep).output)
    with Process([*launcher, *GRXMPI, sweep], env, **options) as process:
        process.until(lambda: samples(results) > before)
        yield process
