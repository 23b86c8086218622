"""Writes each sample `NAME-N.h5` that the current format N lacks. `make format-samples` runs it.

Each file holds its sweep's text, so the sweep files here may change for a later format. The samples in
`kinds/` are packed. The files that their sweeps name must stay as they are.
"""

import lzma
from pathlib import Path
from unittest import mock

from grxmpi.run.results_writer import ResultsWriter
from grxmpi.run.scheduler import Record, Scheduler
from grxmpi.run.task import Assignment, Job
from grxmpi.storage.destination import Destination
from grxmpi.storage.reading import FORMAT_VERSION, Checkpoint
from grxmpi.sweep.load import load_sweep

HERE = Path(__file__).parent
STOPS = {
    "finished": [("done", "done", "done")],
    "interrupted": [
        ("done", "done", "production"),
        ("done", "production", "warm-up"),
        ("done", None, "tuning"),
        ("calibration", None, None),
    ],
    "gel": [("done", "done", "production"), ("calibration", None, None)],
    "constant-pH": [("done", "done"), ("done", "production")],
    "debye-huckel": [("done", "done"), ("done", "done")],
    "mu-tuning": [("done", "done"), ("calibration", None)],
    "widom": [("done", "done"), ("calibration", None)],
    "profiles": [("done", "done", "done"), ("done", "done", "production")],
}
"""For each point, the phase of its calibration, and of whichever it has of a reservoir and a system."""
KINDS = HERE / "kinds"
ENDINGS = {"finished": ("done",), "interrupted": ("done", "production", "warm-up")}
"""For the samples in `kinds/`, the phase of the last task of each point in turn."""
SAMPLES = [
    *((sweep.stem, "interrupted") for sweep in sorted(KINDS.glob("*.yaml"))),
    *((name, "finished") for name in ("atom-style", "bead-table", "preset", "protein-implicit", "reservoir")),
]


def advance(scheduler: Scheduler, record: Record, phase: str) -> None:
    """To the first step in that phase; in production, to the first samples."""
    job = Job(Assignment(record.task, None, record.calibration and record.calibration.state, 0.0))
    job.advance()
    while True:
        job.advance()
        report = job.report(with_state=True)
        if report.phase == phase and (phase != "production" or report.share):
            return scheduler.take(report)
        assert not job.finished, f"it ended before it was seen in {phase}. {job.failure}"


def packed_sample(sweep: Path, ending: str) -> bytes:
    scheduler = Scheduler(load_sweep(sweep), Checkpoint(), 1)
    for index, work in enumerate(scheduler.points):
        *earlier, last = work.records
        for record in earlier:
            if record.phase != "done":
                advance(scheduler, record, "done")
        with mock.patch("grxmpi.simulation.chain.CHUNK_COST", 1e-12):  # a step is then one cycle
            advance(scheduler, last, ENDINGS[ending][index % len(ENDINGS[ending])])
    return lzma.compress(ResultsWriter(scheduler, 1, "none").image(), preset=9)


if __name__ == "__main__":
    for name, stops in STOPS.items():
        if (path := HERE / f"{name}-{FORMAT_VERSION}.h5").exists():
            continue
        scheduler = Scheduler(load_sweep(HERE / f"{name}.yaml"), Checkpoint(), 1)
        for work, phases in zip(scheduler.points, stops, strict=True):
            for record, phase in zip(work.records, phases, strict=True):
                if phase:
                    advance(scheduler, record, phase)
        Destination(path).replace(ResultsWriter(scheduler, 1, "none").image())
        print(f"{path}: {path.stat().st_size // 1000} kB")
    for name, ending in SAMPLES:
        if not (path := KINDS / f"{name}-{ending}-{FORMAT_VERSION}.h5.xz").exists():
            path.write_bytes(packed_sample(KINDS / f"{name}.yaml", ending))
            print(f"{path}: {path.stat().st_size // 1000} kB")
