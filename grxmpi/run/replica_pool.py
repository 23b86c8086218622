"""The replicas of one box under `run.replicas: auto`. They stop together, on their pooled samples.

The first replica warms up and runs as it would alone. Idle ranks add forks of it. Whenever the samples of all
reach a mark, the running replicas send their states, and those are judged. The pool is done exactly when its
saved states pass, so a restart comes to the same verdict.
"""

import dataclasses
import math

from grxmpi.analysis.convergence import CHECK_GROWTH, FIRST_CHECK, Convergence, StoppingRule, convergence_of
from grxmpi.box.layout import Layout
from grxmpi.run.record import Record
from grxmpi.run.task import Pace, Report, reason_of
from grxmpi.simulation.replica import forgetting_cycles
from grxmpi.storage.packing import unpack
from grxmpi.storage.task_keys import activities_of

SURE_SHARE = 0.7
"""The share of the forecast length before which judging the pool is not worth its messages."""


class ReplicaPool:
    def __init__(self, members: list[Record], rule: StoppingRule) -> None:
        """`members` is the list that the points hold too."""
        self.members, self.first, self.rule = members, members[0], rule
        self.convergence: Convergence | None = None
        """The convergence of the pooled samples, when they were last judged."""
        self.earlier_forecast = math.inf
        """The forecast of the judgement before that."""
        self.pace: Pace | None = None
        self.awaited: set[Record] = set()
        """The replicas whose states the next judgement waits for."""

    @property
    def ended(self) -> bool:
        """Whether any replica has failed or is done. See `_overrule` for one that suffices alone."""
        return any(member.phase in ("done", "failed") for member in self.members)

    @property
    def running(self) -> list[Record]:
        return [member for member in self.members if member.running]

    @property
    def samples(self) -> int:
        return sum(member.samples for member in self.members)

    @property
    def _forecast(self) -> float:
        if self.convergence:
            return self.rule.cycles_needed(self.convergence)
        return self.first.outlook.needed if self.first.outlook else FIRST_CHECK

    @property
    def mark(self) -> float:
        """The number of samples at which to judge next."""
        if self.rule.cycles is not None:
            return self.rule.cycles
        least = CHECK_GROWTH * self.convergence.cycles if self.convergence else FIRST_CHECK
        # Replicas disagree now and then by chance. That doubles one forecast, and is soon over.
        return max(least, min(SURE_SHARE * min(self._forecast, self.earlier_forecast), 4 * least))

    @property
    def needed(self) -> float:
        """A forecast of the samples of all replicas, in the end."""
        return max(self._forecast, self.mark, self.samples + 1)

    @property
    def forgetting(self) -> int:
        """The cycles that a new fork would drop."""
        if self.convergence:
            return forgetting_cycles(self.convergence)
        return self.first.outlook.forgetting if self.first.outlook else 0

    def take(self, record: Record, report: Report) -> list[Record]:
        """Follows a report that the record has taken in. Returns the replicas whose states are now wanted."""
        self.pace = report.pace or self.pace
        if report.phase == "done":
            self.awaited.discard(record)
            self._overrule()
        if self.ended or len(self.members) == 1:
            return []
        if self.awaited:
            self.awaited -= {record} if report.state else set()
            if not self.awaited:
                self.judge()
        elif self.samples >= self.mark and self.first.samples:
            self.awaited = {member for member in self.running if member.samples}
            return list(self.awaited)
        return []

    def judge(self) -> None:
        """Marks the first replica as done if the saved states suffice, or as failed if they defy judging."""
        first, sampled = self.first, [one.state for one in self.members if one.state and one.saved_samples]
        if not (first.saved_samples and first.calibration and first.calibration.state):
            return
        count = sum(member.saved_samples for member in self.members)
        if self.rule.cycles is None:
            try:
                layout = Layout(first.task.reservoir, first.task.system)
                activities = activities_of(first.calibration.state)
                self.earlier_forecast = self._forecast if self.convergence else math.inf
                self.convergence = convergence_of(
                    layout, activities, list(map(unpack, sampled)), self.rule.targets
                )
            except Exception as error:
                first.phase, first.failure = "failed", reason_of(error)
                return
        enough = count >= (self.rule.cycles or FIRST_CHECK)
        if enough and self.rule.share_done(count, self.convergence or Convergence()) >= 1:
            first.phase = "done"

    def _overrule(self) -> None:
        """Replicas that suffice alone go on if the others' samples lift the error above the precision."""
        done = [member for member in self.members if member.phase == "done"]
        sampled = [member for member in self.members if member.saved_samples]
        if self.rule.cycles is not None or len(sampled) < 2 or not all(one in sampled for one in done):
            return
        self.judge()
        if self.first.failure or not self.convergence or self.convergence.error <= self.rule.precision:
            return
        for member in done:
            assert member.state
            state = unpack(member.state)
            precision = state["standing/error"] * self.rule.precision / self.convergence.error
            assert member.task.rule
            rule = dataclasses.replace(member.task.rule, precision=precision)
            member.task = dataclasses.replace(member.task, rule=rule)
            member.read(state)

    def resume(self) -> None:
        """Judges the saved states. Replicas that each stopped by itself under a fixed number stay done."""
        if len(self.members) == 1:
            return
        each = dataclasses.replace(self.rule, precision=self.rule.precision * math.sqrt(len(self.members)))
        task = dataclasses.replace(self.first.task, rule=each)
        states = (one.state and unpack(one.state) for one in self.members)
        if all(state and not state.get("forked") and task.progress(state)[0] == "done" for state in states):
            self.first.phase = "done"
        elif self.ended:
            self._overrule()
        else:
            self.judge()

    def new_fork(self) -> Record:
        first = self.first
        family = first.task.key.partition("-")[0]
        number = 1 + max(int(member.task.key.partition("-")[2]) for member in self.members)
        rule = dataclasses.replace(self.rule, frames=0)
        task = dataclasses.replace(first.task, key=f"{family}-{number}", rule=rule)
        fork = Record(task, 0.0, first.calibration, phase="production", points=first.points, optional=True)
        self.members.append(fork)
        return fork
