"""Runs a few points of a sweep for some seconds, to see by how much the formulas of their cost are off."""

import time
from collections import defaultdict
from collections.abc import Sequence

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.box.activities import Activities, davies_gammas
from grxmpi.box.layout import Layout
from grxmpi.model.point import Point, Reservoir, Run, System
from grxmpi.run.task import Assignment, Job, Task
from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.cost import calibration_cost, replica_cost
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack
from grxmpi.storage.task_keys import box_key, calibration_key, sampler_of

SECONDS = 8.0
"""The default length of a pilot."""
QUANTILES = (0.5, 0.17, 0.83, 0.33, 0.67)
"""Of the points, in the sweep's order: those that it tries, as far as the time reaches."""
LARGEST = 10_000
"""Particles. One step of a larger box could outlast the pilot."""
HOPELESS = 30
"""A box is not tried if by formula it costs this many times the seconds that it could have."""
UNFINISHED = 3
"""A task that tells nothing of its progress is taken to need at least this many times what it has had."""
FITTED_PACE = 2.2
"""CPU seconds for each counted second of a cycle, on the core to which the formulas were fitted."""


class Pilot:
    def __init__(self, points: Sequence[Point], run: Run, seconds: float) -> None:
        self.run, self.most = run, seconds / 3
        self._end = time.process_time() + seconds
        self._sums: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        """For each sort of task: the seconds that those tried will take, and the same by formula."""
        self._paces: list[float] = []
        for point in dict.fromkeys(points[int(share * len(points))] for share in QUANTILES):
            if time.process_time() + self.most < self._end:
                self._try(point)

    def factor(self, task: str) -> float:
        """What the formula of a `calibration`, a `reservoir` or a `system` is to be multiplied by."""
        timed, by_formula = self._sums[task]
        return timed / by_formula if by_formula else self._slowness

    @property
    def _slowness(self) -> float:
        return sum(self._paces) / len(self._paces) / FITTED_PACE if self._paces else 1.0

    def _try(self, point: Point) -> None:
        reservoir = point.reservoir
        guess = Activities.from_gammas(reservoir.solution, davies_gammas(reservoir, highest=0.5))
        calibration = pack({f"activities/{name}": value for name, value in guess.state.items()})
        if None not in point.simulated or Layout(reservoir).ideal.particles.sum() <= LARGEST:
            job = self._run(Task(calibration_key(reservoir, self.run), reservoir), None)
            if isinstance(job.worker, Calibrator):
                share = job.report(with_state=False).share
                self._note(
                    "calibration", job, job.seconds / share if share else None, calibration_cost(reservoir)
                )
                calibration = pack(job.worker.state) if job.finished else calibration
        for system in point.simulated:
            if not (system and system.equilibrium):  # whose size, and so its cost, show only later
                self._try_box(reservoir, system, calibration)

    def _try_box(self, reservoir: Reservoir, system: System | None, calibration: bytes) -> None:
        layout, sampler = Layout(reservoir, system), sampler_of(system, self.run)
        rule = StoppingRule(self.run.precision, self.run.cycles, targets=self.run.targets)
        formula = replica_cost(layout, sampler, rule)
        if layout.ideal.particles.sum() > LARGEST or formula > HOPELESS * self.most:
            return
        job = self._run(
            Task(f"{box_key(reservoir, system, self.run)}-0", reservoir, system, sampler, rule), calibration
        )
        report, replica = job.report(with_state=False), job.worker
        if not isinstance(replica, Replica):  # it has failed, and the run will say why
            return
        if report.pace and layout.model.coupling:
            self._paces.append(report.pace.cycle / replica.sampler.cost)
        whole = job.seconds if job.finished else None
        if (
            not job.finished
            and report.outlook
            and report.pace
            and (rule.cycles or replica.convergence.cycles)
        ):
            whole = job.seconds + max(report.outlook.needed - report.outlook.samples, 0) * report.pace.cycle
        self._note("system" if system else "reservoir", job, whole, formula)

    def _run(self, task: Task, calibration: bytes | None) -> Job:
        job = Job(Assignment(task, None, calibration, 0.0))
        while not job.finished and job.seconds < self.most:
            job.advance()
        return job

    def _note(self, task: str, job: Job, whole: float | None, formula: float) -> None:
        self._sums[task][0] += whole or max(formula * self._slowness, UNFINISHED * job.seconds)
        self._sums[task][1] += formula
