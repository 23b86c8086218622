"""A job that can be left in the middle of a step. In a huge box, building or one cycle takes minutes.

The kernels cannot be interrupted, but they release the GIL. So each step runs in a thread, while the rank's
own thread stays free to give up on it. A state is whole only between steps, so one is kept from there.
A replica goes on from any such state bit for bit, and the results do not change.
"""

import queue
import threading
import time
from collections.abc import Callable

from grxmpi.run.task import Assignment, Job, Report

GRACE = 3.0
"""A step that takes fewer seconds than this always runs to its end."""
POLL = 0.1
KEEP_EVERY, KEEP_SHARE = 1.0, 0.005
"""A state is kept at most every so many seconds, and for at most this share of the time."""


class _StepThread:
    """Runs one step after another. A new thread for each would cost as much as a short step does."""

    def __init__(self) -> None:
        self._steps: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._busy = threading.Lock()
        self.thread = threading.Thread(target=self._serve, daemon=True)
        self.thread.start()

    def _serve(self) -> None:
        while True:
            self._steps.get()()
            self._busy.release()

    def start(self, step: Callable[[], None]) -> None:
        """`step` must raise nothing."""
        self._busy.acquire()
        self._steps.put(step)

    def has_ended(self, patience: float) -> bool:
        if ended := self._busy.acquire(timeout=patience):
            self._busy.release()
        return ended


_idle: list[_StepThread] = []
"""A thread whose step was abandoned never comes back here."""


def _idle_thread() -> _StepThread | None:
    """None if the process may have no more threads."""
    if _idle and (last := _idle.pop()).thread.is_alive():  # no thread outlives a fork
        return last
    try:
        return _StepThread()
    except RuntimeError:
        return None


class StoppableJob:
    def __init__(self, assignment: Assignment, must_stop: Callable[[], bool]) -> None:
        """`must_stop` is asked again and again during a long step."""
        self._job, self._must_stop = Job(assignment), must_stop
        self.key = assignment.task.key
        self._kept: Report | None = None
        self._keep_at = time.monotonic() + KEEP_EVERY
        self._in_step = False
        self._escaped: BaseException | None = None

    @property
    def finished(self) -> bool:
        return not self._in_step and self._job.finished

    def advance(self) -> None:
        """Does nothing once a step has been abandoned. That step runs on to its end or the process's."""
        if self._in_step:
            return
        self._keep()
        if self._job.finished:  # keeping the state can run out of memory
            return
        self._in_step = True
        if thread := _idle_thread():
            thread.start(self._step)
            patience = GRACE
            while not thread.has_ended(patience):
                if self._must_stop():
                    return
                patience = POLL
            _idle.append(thread)
        else:
            self._step()
        if self._escaped:
            raise self._escaped
        self._in_step = False

    def _step(self) -> None:
        try:
            self._job.advance()
        except BaseException as error:
            self._escaped = error

    def _keep(self) -> None:
        if (start := time.monotonic()) >= self._keep_at:
            self._kept = None  # so that two are never in memory
            self._kept = self._job.report(with_state=True)
            self._keep_at = start + max(KEEP_EVERY, (time.monotonic() - start) / KEEP_SHARE)

    def report(self, with_state: bool) -> Report:
        """After an abandoned step: the kept state, or `pending`, which leaves rank 0 with what it has."""
        if not self._in_step:
            report = self._job.report(with_state)
            if report.state:  # an older state must never follow this one
                self._kept = report
            return report
        return self._kept or Report(self.key, "pending", 0, self._job.assignment.seconds)
