"""One unit of work, and the running of it on whichever rank."""

import time
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grxmpi.analysis.convergence import Convergence, StoppingRule
from grxmpi.analysis.samples import is_unchecked
from grxmpi.arrays import Arrays, unnest
from grxmpi.box.layout import Layout
from grxmpi.box.vector_path import vector_path
from grxmpi.errors import InputError, SimulationError
from grxmpi.model.point import Reservoir, System, physics_key
from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.replica import Replica, forgetting_cycles
from grxmpi.simulation.upgrades import upgrade
from grxmpi.statistics.stopping import LEAST_TIMES
from grxmpi.storage.packing import pack, unpack
from grxmpi.storage.task_keys import activities_of

PACE_MEMORY = 0.95
"""The share of the timings that is kept from one step to the next."""


class Outlook(NamedTuple):
    """The progress and the forecast of a replica that has warmed up, in cycles."""

    samples: int
    to_forget: int
    """The cycles that this replica, if it is a fork, has yet to discard."""
    needed: float
    """The cycles that all the box's replicas need together, as far as this one can tell."""
    forgetting: int
    """The cycles that a fork of this replica would discard."""


class Pace(NamedTuple):
    """The CPU seconds of building a replica and of one cycle, as a rank has timed them."""

    building: float
    cycle: float


@dataclass(frozen=True)
class Task:
    """A calibration, or with a stopping rule, one replica of a box."""

    key: str
    """The key follows from the physics, the seed and the replica's number. It seeds the random stream."""
    reservoir: Reservoir
    system: System | None = None
    sampler: str = "mc"
    rule: StoppingRule | None = None

    def progress(self, state: Arrays) -> tuple[str, float]:
        """The phase of a saved state under this task's rule, and the share of that phase that is done."""
        if state["phase"] == "forgetting":
            return "production", 0.0
        if self.rule is None or state["phase"] != "production":
            return state["phase"], state.get("progress", float(state["phase"] == "done"))
        share = self.rule.share_done(state["samples/count"], Convergence(**unnest("standing", state)))
        if is_unchecked(state) and self.rule.cycles is None:
            share = min(state["standing/times"] / LEAST_TIMES, 0.99)  # its worker will judge it anew
        return "done" if share >= 1 else "production", share

    def outlook(self, state: Arrays) -> Outlook | None:
        if self.rule is None or state["phase"] not in ("forgetting", "production") or is_unchecked(state):
            return None
        convergence, count = Convergence(**unnest("standing", state)), state["samples/count"]
        samples, to_forget = (count, 0) if state["phase"] == "production" else (0, state["mark"] - count)
        return Outlook(
            samples, to_forget, self.rule.cycles_needed(convergence), forgetting_cycles(convergence)
        )


@dataclass(frozen=True)
class Assignment:
    task: Task
    state: bytes | None
    calibration: bytes | None
    seconds: float
    fork: bool = False
    """Whether `state` is that of another replica."""


@dataclass(frozen=True)
class Report:
    key: str
    phase: str
    share: float
    seconds: float
    state: bytes | None = None
    failure: str = ""
    vector_path: str = ""
    outlook: Outlook | None = None
    pace: Pace | None = None


def reason_of(error: Exception) -> str:
    """Why a point failed, for its user."""
    if isinstance(error, SimulationError | InputError):
        return str(error)
    if isinstance(error, MemoryError):
        detail = f" ({error})" if str(error) else ""
        return f"out of memory{detail}. Take a smaller box, or fewer ranks on each node."
    frames = traceback.extract_tb(error.__traceback__)[-2:]
    where = ", called from ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames[::-1])
    return (
        f"internal error, {type(error).__name__}: {error} (at {where}). Please report it with the sweep file."
    )


class Job:
    """Runs an assignment a little at a time. Whatever goes wrong ends this job alone."""

    def __init__(self, assignment: Assignment) -> None:
        self.assignment, self.task = assignment, assignment.task
        self.seconds = assignment.seconds
        self.worker: Calibrator | Replica | None = None
        self.failure = ""
        self._building = self._cycling = self._cycles = 0.0
        """The seconds of the build; and the seconds and the cycles of the recent steps that took samples."""

    @property
    def finished(self) -> bool:
        return bool(self.failure or (self.worker and self.worker.done))

    def advance(self) -> None:
        start, before = time.process_time(), self._samples
        try:
            if self.worker:
                self.worker.advance()
            else:
                self.worker = self._build()
        except Exception as error:
            self._fail(error)
        seconds = time.process_time() - start
        self.seconds += seconds
        if before is None:
            self._building = seconds
        elif (cycles := (self._samples or 0) - before) > 0:
            self._cycling = PACE_MEMORY * self._cycling + seconds
            self._cycles = PACE_MEMORY * self._cycles + cycles

    @property
    def _samples(self) -> int | None:
        return self.worker.samples.count if isinstance(self.worker, Replica) else None

    def _build(self) -> Calibrator | Replica:
        task, saved, calibration = self.task, self.assignment.state, self.assignment.calibration
        state, seed = unpack(saved) if saved else None, physics_key(task.key)
        if task.rule is None or calibration is None:
            return Calibrator(task.reservoir, seed, state)
        layout = Layout(task.reservoir, task.system)
        replica = Replica(layout, activities_of(calibration), task.sampler, task.rule, seed, state)
        upgrade(replica, state)
        if self.assignment.fork:
            replica.fork()
        return replica

    def _fail(self, error: Exception) -> None:
        self.worker, self.failure = None, reason_of(error)

    def report(self, with_state: bool) -> Report:
        if self.worker:
            try:
                state = self.worker.state
                packed = pack(state) if with_state else None
                pace = Pace(self._building, self._cycling / self._cycles) if self._cycles else None
                forecast = self.task.outlook(state), pace
                return Report(
                    self.task.key,
                    *self.task.progress(state),
                    self.seconds,
                    packed,
                    "",
                    vector_path(),
                    *forecast,
                )
            except Exception as error:
                self._fail(error)
        phase = "failed" if self.failure else "pending"
        return Report(self.task.key, phase, 0, self.seconds, None, self.failure)
