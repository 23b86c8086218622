"""Replays the real scheduler on the measured costs of the showcase's points.

`--measure` times some of its points at a precision of 1%, and writes showcase_costs.json. Each point of the
sweep takes the costs of the nearest measured pH. A tighter precision lengthens production as 1 / error².
"""

import argparse
import functools
import json
import math
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from grxmpi.analysis.convergence import CHECK_GROWTH, FIRST_CHECK, OVER_KEPT, Convergence, StoppingRule
from grxmpi.box.layout import Layout
from grxmpi.run import replica_pool, task
from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.chain import CHUNK_COST
from grxmpi.simulation.replica import Replica, forgetting_cycles
from grxmpi.storage.packing import pack, unpack
from grxmpi.sweep.load import load_sweep
from tests.cluster import virtual

SHOWCASE = Path(__file__).parents[2] / "jobs" / "polybase.yaml"
COSTS = Path(__file__).with_name("showcase_costs.json")
MEASURED_PH, MEASURED_PRECISION = [1, 4, 7, 10, 13], 0.01
CUTS = [(64, 60), (64, 300), (8, 900), (256, 30), (256, 120)]
"""Ranks, and the seconds of each allocation."""
ONE_POINT = ["reservoir.pH=1", "system.monomer_concentration=0.1 M"]


def timed(function):
    start = time.process_time()
    return function(), time.process_time() - start


def measure_chain(layout, activities, sampler):
    replica, seconds = timed(
        lambda: Replica(layout, activities, sampler, StoppingRule(MEASURED_PRECISION), "1")
    )
    ready, standings = 0.0, {}
    while not replica.done:
        warming = replica.phase != "production"
        seconds += timed(replica.advance)[1]
        ready, standings = (seconds, {}) if warming else (ready, standings)
        found = replica.convergence
        standings[found.cycles] = [
            found.cycles,
            found.error,
            replica.rule.cycles_needed(found),
            found.slowest,
        ]
    packed = pack(replica.state)
    building = timed(lambda: Replica(layout, activities, sampler, replica.rule, "1", unpack(packed)))[1]
    cycle = (seconds - ready) / (replica.samples.count - replica.kept)
    own = {"building": building, "warming": ready, "cycle": cycle, "kept": replica.kept}
    return own | {"standings": list(standings.values())}


def measure(path, overrides=()):
    sweep, costs = load_sweep(SHOWCASE, [f"reservoir.pH={MEASURED_PH}", *overrides]), {}
    for point in sweep.points:
        if (name := name_of(point.reservoir)) not in costs:
            calibrator, seconds = timed(functools.partial(Calibrator, point.reservoir, "1"))
            while not calibrator.done:
                seconds += timed(calibrator.advance)[1]
            activities = calibrator.result
            costs[name] = measure_chain(Layout(point.reservoir), activities, "mc") | {"calibration": seconds}
        layout = Layout(point.reservoir, point.system)
        costs[name_of(point.reservoir, point.system)] = measure_chain(layout, activities, "auto")
        rounded = json.loads(json.dumps(costs), parse_float=lambda text: float(f"{float(text):.4g}"))
        rows = ",\n".join(f"{json.dumps(name)}: {json.dumps(row)}" for name, row in rounded.items())
        path.write_text(f"{{\n{rows}\n}}\n")


def name_of(reservoir, system=None):
    ph = min(MEASURED_PH, key=lambda measured: abs(measured - reservoir.solution.ph))
    return f"pH {ph}, " + (f"box {system.box:.0f}" if system else "reservoir")


class Replay:
    """Stand-ins for the calibration, the chain and the judgement, which only pass the time."""

    def __init__(self, precision):
        self.costs, self.precision, self.clock = json.loads(COSTS.read_text()), precision, virtual.Clock()

    def convergence(self, name, count):
        """With the forecast that the measured run made at that share of its length."""
        rows = self.costs[name]["standings"]

        def needed(cycles, error, forecast, _slowest):
            return max(forecast, cycles * (error / self.precision) ** 2) if cycles else forecast

        row = [row for row in rows if row[0] <= count][-1]
        whole = rows[-1][0] if self.precision >= MEASURED_PRECISION else max(rows[-1][0], needed(*rows[-1]))
        share = 1.0 if count >= whole else min(count / needed(*row), 0.99)
        return Convergence(0.0, length=share, mixing=share, cycles=count, slowest=row[3])

    def pooled_standing(self, _layout, _activities, states, _targets):
        return self.convergence(states[0]["name"], sum(state["samples/count"] for state in states))

    def build(self, job):
        saved = unpack(job.assignment.state) if job.assignment.state else {}
        if job.task.rule is None:
            return ReplayedCalibration(self, name_of(job.task.reservoir), saved.get("spent", 0.0))
        replica = ReplayedChain(self, name_of(job.task.reservoir, job.task.system), job.task.rule, saved)
        if job.assignment.fork:
            replica.fork()
        return replica

    def run(self, sweep, ranks, walltime=math.inf):
        """Over all its allocations: the wall and the CPU seconds, and the most replicas of a point."""
        seconds, cpu, saved = 0.0, 0.0, None
        with (
            mock.patch.object(task.Job, "_build", lambda job: self.build(job)),
            mock.patch.multiple(
                replica_pool, convergence_of=self.pooled_standing, activities_of=lambda _: None
            ),
        ):
            while True:
                last = virtual.allocation(sweep, ranks, self.clock, saved, walltime)
                seconds, cpu, saved = (
                    seconds + last.seconds,
                    cpu + last.cpu_seconds,
                    last.scheduler.checkpoint,
                )
                if last.finished:
                    failures = {record.failure for record in last.scheduler.records.values()} - {""}
                    assert all(work.status == "done" for work in last.scheduler.points), failures
                    return seconds, cpu, max(len(work.system) for work in last.scheduler.points)


class ReplayedCalibration:
    def __init__(self, replay, name, spent):
        self.clock, self.seconds, self.spent = replay.clock, replay.costs[name]["calibration"], spent

    def advance(self):
        self.clock.work(CHUNK_COST)
        self.spent += CHUNK_COST

    @property
    def done(self):
        return self.spent >= self.seconds

    @property
    def state(self):
        return {"phase": "done" if self.done else "calibration", "spent": self.spent}


class ReplayedChain(Replica):
    def __init__(self, replay, name, rule, saved):
        self.replay, self.name, self.rule, self.costs = replay, name, rule, replay.costs[name]
        self.phase, self.mark = saved.get("phase", "warm-up"), saved.get("mark", 0)
        self.samples = SimpleNamespace(count=saved.get("samples/count", 0))
        self.convergence = Convergence(
            **{key[9:]: saved[key] for key in saved if key.startswith("standing/")}
        )
        self.forked = saved.get("forked", False)
        replay.clock.work(self.costs["building"] if saved else 0)

    def _begin(self, phase, mark):
        self.phase, self.mark, self.samples.count = phase, mark, 0

    def fork(self):
        self.forked, self.convergence = True, Convergence(slowest=self.convergence.slowest)
        self._begin("forgetting", forgetting_cycles(self.convergence))

    def advance(self):
        mark = self.mark or math.ceil(self.costs["warming"] / self.costs["cycle"])
        cycles = min(math.ceil(CHUNK_COST / self.costs["cycle"]), mark - self.samples.count)
        self.replay.clock.work(cycles * self.costs["cycle"])
        self.samples.count += cycles
        if self.samples.count < mark:
            return
        if self.phase == "production":
            self.mark, self.convergence = (
                math.ceil(mark * CHECK_GROWTH),
                self.replay.convergence(self.name, mark),
            )
        else:
            self.convergence = Convergence(slowest=self.convergence.slowest or self.costs["standings"][0][3])
            kept = 0 if self.forked else self.costs["kept"]
            self._begin("production", OVER_KEPT * kept or FIRST_CHECK)
            self.samples.count = kept

    @property
    def state(self):
        own = {"name": self.name, "phase": self.phase, "mark": self.mark, "forked": self.forked}
        convergence = {f"standing/{key}": value for key, value in vars(self.convergence).items()}
        return own | convergence | {"samples/count": self.samples.count, "sampler/tallies": 0}


def table(precision, overrides=()):
    replay, overrides = Replay(precision), [f"run.precision={precision}", *overrides]
    sweep, fixed = (load_sweep(SHOWCASE, overrides + more) for more in ([], ["run.replicas=1"]))
    print(f"\nprecision {precision:.1%}\n{'':34}{'wall s':>8}{'CPU h':>8}{'busy':>8}{'replicas':>10}")
    runs = [("64 ranks, replicas: 1", fixed, 64, math.inf)]
    runs += [(f"{ranks} ranks", sweep, ranks, math.inf) for ranks in (8, 64, 256)]
    runs += [(f"{ranks} ranks, allocations of {cut} s", sweep, ranks, cut) for ranks, cut in CUTS]
    for title, own, ranks, walltime in runs:
        seconds, cpu, replicas = replay.run(own, ranks, walltime)
        print(
            f"{title:34}{seconds:8.0f}{cpu / 3600:8.2f}{cpu / seconds / ranks:8.0%}{replicas:10}", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.replay", description=__doc__)
    parser.add_argument("--measure", action="store_true", help="takes about half an hour on one core")
    parser.add_argument("--precision", type=float, nargs="+", default=[0.005, 0.01])
    parser.add_argument("--smallest", action="store_true", help="only show that both parts run")
    options = parser.parse_args()
    if options.smallest:
        with tempfile.TemporaryDirectory() as folder:
            measure(
                Path(folder, COSTS.name), [*ONE_POINT, "system.polymers.0={name: p, count: 1, sequence: B*4}"]
            )
        table(MEASURED_PRECISION, ONE_POINT)
        sys.exit()
    if options.measure:
        measure(COSTS)
    for precision in options.precision:
        table(precision)
