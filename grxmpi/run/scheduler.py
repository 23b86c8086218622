"""Which tasks a sweep needs, which are ready, and what each has come to."""

import dataclasses
import heapq
import math
from dataclasses import dataclass

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.analysis.point_results import IdealResults
from grxmpi.analysis.samples import is_unchecked
from grxmpi.box.layout import Layout
from grxmpi.box.vector_path import vector_path
from grxmpi.model.point import Point, Sweep, System
from grxmpi.run.joining import best_opening
from grxmpi.run.record import Record
from grxmpi.run.replica_pool import ReplicaPool
from grxmpi.run.task import Assignment, Report, Task
from grxmpi.simulation.cost import calibration_cost, replica_cost
from grxmpi.storage.packing import unpack
from grxmpi.storage.reading import Checkpoint
from grxmpi.storage.task_keys import box_key, calibration_key, sampler_of

PHASES = ("calibration", "tuning", "warm-up", "production", "pending")


@dataclass
class PointTasks:
    """The records of one point. Points may share them."""

    calibration: Record
    reservoir: list[Record]
    system: list[Record]
    failure: str = ""
    """Why its results cannot be worked out, though its tasks ran."""
    ideal: IdealResults | None = None
    """Kept from the first time that its results are worked out."""

    @property
    def records(self) -> list[Record]:
        return [self.calibration, *self.reservoir, *self.system]

    @property
    def status(self) -> str:
        phases = {record.phase for record in self.records}
        if self.failure or "failed" in phases:
            return "failed"
        return phases.pop() if phases in ({"done"}, {"pending"}) else "running"

    @property
    def phase(self) -> str:
        """The phase of the started task furthest behind. The reservoir counts once the system is done."""
        if self.status == "failed":
            return "failed"
        for records in ([self.calibration], self.system, self.reservoir):
            phases = {record.phase for record in records} - {"done"}
            if phases:
                return min(phases, key=PHASES.index)
        return "done"


class Scheduler:
    def __init__(self, sweep: Sweep, saved: Checkpoint, ranks: int) -> None:
        self.sweep, self.run, self._saved = sweep, sweep.run, saved
        self.saved_settings, self.resumed = saved.settings, bool(saved.states)
        self.vector_paths = set(saved.vector_paths)
        self.most_at_once = ranks
        """No rank joins a point while this many tasks run. Memory may set it lower."""
        self.records: dict[str, Record] = {}
        self.pools: dict[Record, ReplicaPool] = {}
        """The pool of each replica that is judged together with others, or may come to be."""
        self.running: dict[Record, None] = {}
        self.wanted: list[str] = []
        """The running tasks that should send their states. Whoever asks them removes them."""
        self.released: list[str] = []
        """The running tasks to drop, because their point has ended. Whoever drops them removes them."""
        self._saved_replicas: dict[str, list[int]] = {}
        for key in saved.states:
            family, _, number = key.partition("-")
            self._saved_replicas.setdefault(family, []).append(int(number or 0))
        self._families: dict[str, list[Record]] = {}
        self.points = [self._work(point) for point in sweep.points]
        self.unknown_tasks = set(saved.states) - set(self.records)
        """Saved tasks that belong to no point of this sweep."""
        self._saved = Checkpoint()  # each state is let go when its record moves on
        self.stale = dict.fromkeys(range(len(self.points)))
        """The points whose results have changed, oldest first. Whoever works them out removes them."""
        for i, work in enumerate(self.points):
            longest = max(record.cost for record in work.system or work.reservoir)
            for record in work.records:
                record.points.append(i)
                record.urgency = max(record.urgency, longest)
        self._queue: list[tuple[bool, float, float, str]] = []
        for record in self.records.values():
            if record.calibration is None or record.calibration.phase == "done":
                self._enqueue(record)

    def _work(self, point: Point) -> PointTasks:
        key = calibration_key(point.reservoir, self.run)
        calibration = self.records.get(key) or self._add(
            Task(key, point.reservoir), calibration_cost(point.reservoir)
        )
        system = self._replicas(calibration, point.system) if point.system else []
        reservoir = self._replicas(calibration, None) if None in point.simulated else []
        return PointTasks(calibration, reservoir, system)

    def _replicas(self, calibration: Record, system: System | None) -> list[Record]:
        """The records of a box's replicas. Of a fixed number each stops alone, so timing changes nothing."""
        run, reservoir, sampler = self.run, calibration.task.reservoir, sampler_of(system, self.run)
        family = box_key(reservoir, system, run)
        if family in self._families:
            return self._families[family]
        numbers = sorted({0, *self._saved_replicas.get(family, ())})
        if not (pooled := self._is_pooled(family, numbers)):
            numbers = list(range(max(run.replicas or 0, numbers[-1] + 1)))
        frames = run.trajectory if system or not self.sweep.points[0].system else 0
        precision = run.precision * (1 if pooled else math.sqrt(len(numbers)))
        rules = [
            StoppingRule(precision, run.cycles, 0 if number else frames, run.profiles, run.targets)
            for number in numbers
        ]
        cost = replica_cost(Layout(reservoir, system), sampler, rules[0])
        members = self._families[family] = [
            self._add(Task(f"{family}-{number}", reservoir, system, sampler, rule), cost, calibration)
            for number, rule in zip(numbers, rules, strict=True)
        ]
        calibration.dependents += members
        if pooled:
            pool = ReplicaPool(members, rules[0])
            self.pools |= dict.fromkeys(members, pool)
            for member in members[1:]:
                member.optional = True
            pool.resume()
            self._settle(pool)
        return members

    def _is_pooled(self, family: str, numbers: list[int]) -> bool:
        """Whether a box's replicas stop together. Forks still do under a fixed number that asks for no more.

        Replicas whose saved samples are unchecked are not pooled: each must go to a rank to be judged.
        """
        if len(numbers) == 1 or len(numbers) < (self.run.replicas or 0):
            return not self.run.replicas
        states = [unpack(state) for n in numbers if (state := self._saved.states.get(f"{family}-{n}"))]
        if self.run.replicas:
            return any(state.get("forked") for state in states)
        return not any(map(is_unchecked, states))

    def _add(self, task: Task, cost: float, calibration: Record | None = None) -> Record:
        record = self.records[task.key] = Record(task, cost, calibration)
        if state := self._saved.states.get(task.key):
            record.state, record.seconds = state, self._saved.seconds[task.key]
            record.read(unpack(state))
        return record

    def _enqueue(self, record: Record) -> None:
        """Calibrations come first, then the costliest systems, each followed by its reservoir."""
        if record.phase not in ("done", "failed") and not record.optional:
            order = (record.calibration is not None, -record.urgency, -record.cost, record.task.key)
            heapq.heappush(self._queue, order)

    @property
    def has_ready(self) -> bool:
        return bool(self._queue)

    def assign(self) -> Assignment:
        return self._start(self.records[heapq.heappop(self._queue)[-1]])

    def join(self) -> Assignment | None:
        """Work for an idle rank when no task is ready, if any would end the sweep sooner."""
        if self.run.replicas or len(self.running) >= self.most_at_once:
            return None
        pools = dict.fromkeys(self.pools[record] for record in self.running if record in self.pools)
        if not (opening := best_opening(pools, self.running)):
            return None
        pool, dormant = opening
        if dormant:
            return self._start(dormant)
        if not pool.first.saved_samples:
            self.wanted.append(pool.first.task.key)
            return None
        fork = pool.new_fork()
        self.records[fork.task.key], self.pools[fork] = fork, pool
        return dataclasses.replace(self._start(fork), state=pool.first.state, fork=True)

    def _start(self, record: Record) -> Assignment:
        record.running, self.running[record] = True, None
        calibration = record.calibration.state if record.calibration else None
        return Assignment(record.task, record.state, calibration, record.seconds)

    def take(self, report: Report) -> None:
        record = self.records[report.key]
        if report.phase == "pending":
            return
        record.phase, record.share, record.seconds = report.phase, report.share, report.seconds
        record.outlook = report.outlook
        if report.state or report.failure:
            record.state, record.failure = report.state or record.state, report.failure
            self.stale.update(dict.fromkeys(record.points))
        if report.state:
            record.saved_samples = record.samples
            self.vector_paths.add(report.vector_path)
        if record.phase in ("done", "failed"):
            record.running = False
            self.running.pop(record, None)
        if record.phase == "done":
            for dependent in record.dependents:
                self._enqueue(dependent)
        if pool := self.pools.get(record):
            self.wanted += [member.task.key for member in pool.take(record, report)]
            self._settle(pool)
            if report.phase == "done":
                self._enqueue(record)  # if the pool has overruled it

    def _settle(self, pool: ReplicaPool) -> None:
        """Releases the replicas of a pool that has ended. A fork without a state leaves only its seconds."""
        if not pool.ended:
            return
        done = not any(member.failure for member in pool.members)
        for member in list(pool.members):
            if member.running:
                member.running = False
                del self.running[member]
                self.released.append(member.task.key)
            if member.optional and not (member.state or member.failure):
                pool.first.seconds += member.seconds
                pool.members.remove(member)
                del self.records[member.task.key], self.pools[member]
            elif done:
                member.phase = "done"

    @property
    def checkpoint(self) -> Checkpoint:
        states = {key: record.state for key, record in self.records.items() if record.state}
        seconds = {key: self.records[key].seconds for key in states}
        return Checkpoint(
            self.sweep.settings, states, seconds, tuple(sorted(self.vector_paths or [vector_path()]))
        )
