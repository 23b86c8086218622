"""Measures what a checkpoint costs, and how rank 0's time and memory grow with the number of points."""

import json
import resource
import statistics
import sys
import tempfile
import time
from pathlib import Path

from grxmpi import cli
from grxmpi.model.point import Run
from grxmpi.run import root_rank
from grxmpi.run.results_writer import BACKLOG, ResultsWriter
from grxmpi.run.scheduler import Scheduler
from grxmpi.run.task import Report
from grxmpi.storage.destination import held
from grxmpi.storage.reading import Checkpoint, read_checkpoint
from grxmpi.sweep.load import load_sweep
from tests.benchmarks.size import SMALLEST, Size
from tests.cluster import harness as h

RANKS = 64
MARK = "figures: "
MODULE = (sys.executable, "-m", "tests.cluster.scaling")
POINT = {"run.cycles": 400, "reservoir.particles": 100, "system.monomer_concentration": "0.003 M"}
LEAST = [
    "reservoir.pH=7",
    "system.monomer_concentration=0.1 M",
    "system.polymers.0.count=1",
    "run.precision=null",
    "run.cycles=4",
]
"""What shrinks the showcase to its smallest size."""


def timed_run(results: str, *overrides: str) -> None:
    """The showcase, with its chains running at once and its checkpoints close together."""
    save, times = root_rank.RootRank._save, []

    def timed(lead: root_rank.RootRank) -> None:
        start = time.monotonic()
        save(lead)
        times.append(time.monotonic() - start)

    root_rank.RootRank._save = timed
    settings = ["--set", "reservoir.calibration=davies", "--set", "run.checkpoint_every=3 s"]
    settings += [f"--set={override}" for override in overrides]
    cli.main(
        [str(h.ROOT / "jobs/polybase.yaml"), "--output", results, "--walltime", "30 s", "--quiet", *settings]
    )
    if times:
        print(f"\n{MARK}{json.dumps(times)}")


def lead_alone(sweep_file: str, example: str) -> None:
    """Rank 0's own work. Each task is answered at once with the state of a real one of its kind."""

    def kind(task: object) -> tuple[bool, bool]:
        return bool(task.rule), bool(task.system)

    def lap() -> float:
        marks.append(time.process_time())
        return marks[-1] - marks[-2]

    one = load_sweep(Path(example))
    answers = {kind(r.task): r.state for r in Scheduler(one, read_checkpoint(one.output), 1).records.values()}
    marks, figures = [time.process_time()], {}
    scheduler = Scheduler(sweep := load_sweep(Path(sweep_file)), Checkpoint(), RANKS)
    figures["plan (s)"] = lap()
    while scheduler.has_ready:
        task = scheduler.assign().task
        scheduler.take(Report(task.key, "done", 1.0, 1.0, bytes(bytearray(answers[kind(task)])), "", "none"))
    (writer := ResultsWriter(scheduler, RANKS, "none")).catch_up(most=None)
    figures["results (s)"] = lap()
    with held(sweep.output) as destination:
        # The most that a checkpoint meets.
        scheduler.stale.update(dict.fromkeys(range(min(BACKLOG + RANKS, len(sweep.points)))))
        start = time.monotonic()
        destination.replace(writer.image())
        figures["checkpoint (s)"], figures["its wall time (s)"] = lap(), time.monotonic() - start
    figures["interval (s)"] = root_rank.checkpoint_interval(
        Run.checkpoint_every, figures["its wall time (s)"]
    )
    figures["memory (MB)"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    figures["file (MB)"] = sweep.output.stat().st_size / 1e6
    del scheduler, writer
    lap()
    assert not Scheduler(sweep, read_checkpoint(sweep.output), RANKS).has_ready
    figures["restart (s)"] = lap()
    print(f"{MARK}{json.dumps(figures)}")


def last_line(command: list[object]) -> object:
    with h.Process(command) as process:
        assert process.wait(3600) == 0, process.output
        return json.loads(
            [line for line in process.output.splitlines() if line.startswith(MARK)][-1].removeprefix(MARK)
        )


def showcase(folder: Path, size: Size) -> None:
    times = last_line([*h.mpirun(2), *MODULE, "timed_run", folder / "showcase.h5", *size.pick([], LEAST)])
    print(
        f"showcase on 2 ranks: {len(times)} checkpoints, median {statistics.median(times):.2f} s, "
        f"longest {max(times):.2f} s, which is {max(times) / Run.checkpoint_every:.2%} of 5 min",
        flush=True,
    )


def growth(folder: Path, size: Size) -> None:
    example = h.write_sweep(folder / "one", h.POLYACID, POINT)
    assert h.run_here(example) == 0
    figures, counts = [], size.pick((1000, 10_000), (2, 4))
    for points in counts:
        axis = {"reservoir.pH": {"from": 4.9, "to": 5.1, "count": points}}
        sweep = h.write_sweep(folder / str(points), h.POLYACID, POINT | axis)
        figures.append(last_line([*MODULE, "lead_alone", sweep, example]))
    print(f"| | {counts[0]:,} points | {counts[1]:,} points | ratio |")
    for name, small in figures[0].items():
        print(f"| {name} | {small:.2f} | {figures[1][name]:.2f} | {figures[1][name] / small:.1f} |")


if __name__ == "__main__":
    if sys.argv[2:]:
        {"timed_run": timed_run, "lead_alone": lead_alone}[sys.argv[1]](*sys.argv[2:])
    else:
        size = SMALLEST if sys.argv[1:] == ["--smallest"] else Size(1)
        with tempfile.TemporaryDirectory() as scratch:
            showcase(Path(scratch), size)
            growth(Path(scratch), size)
