"""Rank 0's part in a run: open the file, keep the work going, save, and say how it ended."""

import contextlib
import dataclasses
import os
import socket
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from grxmpi.box.vector_path import vector_path
from grxmpi.console import Progress, say
from grxmpi.errors import FAILED, FINISHED, STOPPED
from grxmpi.model.point import Run, Sweep
from grxmpi.parallel.launcher import launched_rank
from grxmpi.parallel.stopping import Stop
from grxmpi.parallel.world import World
from grxmpi.run.coordinator import Coordinator
from grxmpi.run.memory import Limit, limits_here, refuse_what_cannot_fit
from grxmpi.run.results_writer import ResultsWriter, refuse_unknown_tasks
from grxmpi.run.scheduler import Scheduler
from grxmpi.run.targets import check_targets
from grxmpi.run.time_left import seconds_left, wall_time
from grxmpi.storage.destination import Destination, held, unwritable
from grxmpi.storage.lock import InUse
from grxmpi.storage.reading import Checkpoint, read_checkpoint
from grxmpi.storage.warnings import INCIDENT, earlier_incidents

INTERVAL_IN_SAVES, LONGEST_INTERVAL = 60, 1800.0
"""Checkpoints are spaced by so many times the duration of a save, up to so many seconds."""
MOST_FAILURES = 10
"""The most reasons for failure to print. The results file has them all."""


def checkpoint_interval(asked: float, saving_takes: float) -> float:
    """A huge file is saved less often, to keep the cost under 2%. Less than the default is taken as meant."""
    if asked < Run.checkpoint_every:
        return asked
    return max(asked, min(INTERVAL_IN_SAVES * saving_takes, LONGEST_INTERVAL))


def lead(
    world: World,
    load: Callable[[], Sweep],
    stop: Stop,
    fresh: bool,
    quiet: bool,
    limits: Sequence[list[Limit]],
) -> int:
    """Runs the sweep on rank 0, and returns the exit status. `limits` has each worker's memory limits."""
    sweep = load()
    check_targets(sweep)
    vector_path()
    stop.set_deadline(sweep.run.walltime)
    with held(sweep.output, fresh) as destination:
        own_limits = limits_here()  # with the libraries loaded, and the saved states not yet
        scheduler = Scheduler(sweep, Checkpoint() if fresh else read_checkpoint(destination.path), world.size)
        refuse_unknown_tasks(scheduler, destination.path)
        refuse_what_cannot_fit(scheduler, [own_limits, *limits])
        if fresh and destination.path.exists():
            backup = destination.set_aside()
            if not quiet:
                say(f"The earlier {destination.path} is now {backup}.")
        return RootRank(Coordinator(world, stop, scheduler), destination, fresh, quiet).run()


def _progress(points: int) -> Progress:
    """Plain lines under a launcher. Open MPI gives each rank a pseudo-terminal, even when it writes a log."""
    with contextlib.redirect_stdout(sys.stdout if launched_rank() is None else None):
        return Progress(points)


class RootRank:
    def __init__(self, coordinator: Coordinator, destination: Destination, fresh: bool, quiet: bool) -> None:
        self.coordinator, self.world, self.stop = coordinator, coordinator.world, coordinator.stop
        self.scheduler, self.sweep = coordinator.scheduler, coordinator.scheduler.sweep
        self.destination, self.path, self.fresh, self.quiet = destination, destination.path, fresh, quiet
        self.writer = ResultsWriter(self.scheduler, self.world.size, self.world.library)
        self.saves, self.saved_at = 0, time.monotonic()
        self.interval = self.sweep.run.checkpoint_every
        self.problem = ""
        """What kept the last checkpoint from the file."""

    def run(self) -> int:
        self._keep(*earlier_incidents(self.path))
        if not self.writer.behind:  # a large sweep has its first save once the ranks are at work
            try:
                self.destination.replace(self.writer.image())
            except OSError as error:
                raise unwritable(self.path, error) from None
            self.saves += 1
        if not self.quiet:
            resumed = f", carrying on with {self._counts()['done']} done" if self.scheduler.resumed else ""
            say(
                f"{len(self.sweep.points)} point(s) on {self.world.size} rank(s) "
                f"with {vector_path()} kernels, into {self.path}{resumed}"
            )
        progress = None if self.quiet else _progress(len(self.sweep.points))
        try:
            reason = self._work(progress)
        finally:
            self.coordinator.halt()
            self._save()
            if progress:
                progress.close()
        return self._rescue() if self.problem else self._conclude(reason)

    def _work(self, progress: Progress | None) -> str:
        """Rank 0's main loop. Returns why the run stopped early, if it did."""
        gathering, stopping_takes = False, 0.0
        while not (reason := self.stop.reason(lead=stopping_takes)):
            if not self.coordinator.hand_out():
                break
            if self.writer.behind:
                self.writer.catch_up()
            else:
                self.coordinator.work()
            due = time.monotonic() - self.saved_at >= self.interval
            if not gathering and (due or not (self.saves or self.writer.behind)):
                self.coordinator.call_for_states()
                gathering = True
            if gathering and self.coordinator.gathered:
                self._save_in_passing()
                gathering, stopping_takes = False, self.saved_at - self.coordinator.called_at
            if progress and progress.due:
                self.coordinator.note_own(with_state=False)
                counts, left = self._counts(), wall_time(seconds_left(self.scheduler), self.world.size)
                progress.show(counts["done"], counts["failed"], left)
        return reason

    def _keep(self, *warnings: str) -> None:
        """Adds warnings to those that the next save writes."""
        kept = tuple(dict.fromkeys((*self.sweep.warnings, *warnings)))
        self.sweep = self.scheduler.sweep = dataclasses.replace(self.sweep, warnings=kept)

    def _counts(self) -> Counter[str]:
        return Counter(work.status for work in self.scheduler.points)

    def _save(self) -> None:
        start = time.monotonic()
        self.coordinator.note_own(with_state=True)
        try:
            self.destination.replace(self.writer.image())
            self.problem = ""
        except OSError as error:
            kept = " The last good checkpoint is untouched." if os.path.exists(self.path) else ""
            self.problem = f"{self.path} cannot be written: {error.strerror or error}.{kept}"
        except InUse as error:
            self.problem = str(error)
            self.stop.ask("the file was taken")
        self.saves, self.saved_at = self.saves + 1, time.monotonic()
        self.interval = checkpoint_interval(self.sweep.run.checkpoint_every, self.saved_at - start)

    def _save_in_passing(self) -> None:
        before = self.problem
        self._save()
        if self.problem == before or self.stop.asked:
            return
        if self.problem:
            say(f"warning: {self.problem} The run goes on: mend this before it ends.", to_errors=True)
            self._keep(f"{INCIDENT}{self.problem} The run went on, and has been saved since.")
        else:
            say(f"{self.path} can be written again, and is up to date.", to_errors=True)

    def _rescue(self) -> int:
        message, image = f"error: {self.problem}", self.writer.image()
        for folder in (os.environ.get("HOME"), None):
            with contextlib.suppress(OSError):
                spare = Path(tempfile.mkdtemp(prefix="grxmpi-rescue-", dir=folder), self.path.name)
                try:
                    Destination(spare).replace(image)
                except OSError:
                    spare.parent.rmdir()
                    continue
                message += (
                    f" This run's work is in {spare} on {socket.gethostname()}. "
                    f"To carry on from it, copy it to {self.path} and run again."
                )
                break
        say(message, to_errors=True)
        return FAILED

    def _conclude(self, reason: str) -> int:
        counts = self._counts()
        if not self.quiet:
            from grxmpi.report.tables import (
                results_table,
            )  # a quiet run does without the report

            say(results_table(self.path))
        self._tell_failures()
        if counts["pending"] or counts["running"]:
            say(
                f"Stopped early ({reason}) with {counts['done']} of {len(self.sweep.points)} points done. "
                f"{self.path} holds the checkpoint: "
                f"run the same command{' without --fresh' if self.fresh else ''} to carry on.",
                to_errors=True,
            )
            return FAILED if self.coordinator.crashes else STOPPED
        if self.sweep.run.trajectory:
            self._export()
        warned = sum(row["status"] == "done" and bool(row["message"]) for row in self.writer.rows)
        if self.quiet and warned:
            say(
                f"warning: {warned} point(s) carry a warning. See `grxmpi status {self.path}`.",
                to_errors=True,
            )
        return FAILED if counts["failed"] else FINISHED

    def _export(self) -> None:
        from grxmpi.export.folders import announce_trajectories  # with gsd, which other runs do without
        from grxmpi.export.saved import Saved

        saved = Saved(self.sweep, self.scheduler.checkpoint.states)
        if warning := announce_trajectories(saved, self.path, self.quiet):
            say(f"warning: {warning}", to_errors=True)
            self._keep(warning)
            self._save()  # if this fails, the file is whole and lacks only that warning

    def _tell_failures(self) -> None:
        """Prints each reason for failure once, with the first rank or point that it struck."""
        struck: dict[str, list[str]] = {}
        for rank, error in sorted(self.coordinator.crashes.items()):
            struck.setdefault(f"{error}. Check the installation on its node.", []).append(f"rank {rank}")
        for i, row in enumerate(self.writer.rows):
            if row["status"] == "failed":
                where = ", ".join(f"{axis.key} = {axis.shown(i)}" for axis in self.sweep.axes)
                struck.setdefault(row["message"], []).append(f"the point at {where}")
        for message, (first, *others) in list(struck.items())[:MOST_FAILURES]:
            more = f" and {len(others)} more" if others else ""
            say(f"error: {first}{more} failed: {message}", to_errors=True)
