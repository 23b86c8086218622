"""Keeps the results file up to date with the scheduler."""

import itertools
import json
import math
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from grxmpi.arrays import Arrays
from grxmpi.errors import InputError
from grxmpi.run.scheduler import Scheduler
from grxmpi.run.summary import summarise, units_of
from grxmpi.run.task import reason_of
from grxmpi.run.time_left import seconds_left, wall_time
from grxmpi.storage.writing import results_image

BACKLOG = 100
"""The most points whose results are left to the next checkpoint, so that stopping stays quick."""
STRIDE = 10
"""The points whose results one `catch_up` works out."""
LATER_DEFAULTS = {
    "system.pH_scale": "espresso",
    "model.epsilon": "1 kT",
    "model.repulsion": "scaled",
    "model.exclude_bonded": "false",
    "model.pKa_set": "CRC1991",
}
"""The defaults that files of the first release do not spell out."""
NOT_PHYSICS = (
    "output",
    "run.precision",
    "run.targets",
    "run.cycles",
    "run.replicas",
    "run.checkpoint_every",
    "run.walltime",
    "run.trajectory",
)


class ResultsWriter:
    def __init__(self, scheduler: Scheduler, ranks: int, mpi: str) -> None:
        self.scheduler, self.ranks = scheduler, ranks
        self.attributes = {"mpi": mpi, "ranks": ranks}
        self.rows: list[Arrays] = [{} for _ in scheduler.points]
        self.units: dict[str, str] = {}
        self.paths: dict[str, str] = {}
        """One copy of each result's path, so that the rows share their keys in memory."""

    @property
    def behind(self) -> bool:
        return len(self.scheduler.stale) > BACKLOG

    def catch_up(self, most: int | None = STRIDE) -> None:
        """Works out the results of the points that have waited longest."""
        scheduler = self.scheduler
        for i in list(itertools.islice(scheduler.stale, most)):
            row = self._row(i)
            self.rows[i] = {self.paths.setdefault(name, name): value for name, value in row.items()}
            del scheduler.stale[i]

    def _row(self, i: int) -> Arrays:
        """A point whose results cannot be worked out fails alone, and keeps its checkpoint."""
        scheduler, work = self.scheduler, self.scheduler.points[i]
        try:
            row = summarise(scheduler.sweep.points[i], work, scheduler.run)
        except Exception as error:
            work.failure = reason_of(error)
            blank = {"progress/error": math.nan, "progress/times": math.nan}
            return blank | {"message": work.failure, "flags": ""}
        work.failure = ""
        if not row.keys() <= self.paths.keys():
            self.units |= units_of(row)
        return row

    def image(self) -> memoryview:
        """The whole file as it should now be."""
        self.catch_up(most=None)
        scheduler, left = self.scheduler, seconds_left(self.scheduler)
        for row, work in zip(self.rows, scheduler.points, strict=True):
            row |= {
                "status": work.status,
                "progress/phase": work.phase,
                "progress/replicas": len(work.system or work.reservoir),
                "progress/seconds": float(sum(record.seconds for record in work.records)),
                "progress/seconds_left": float(sum(left[record] for record in work.records)),
            }
        attributes = self.attributes | {"seconds_left": wall_time(left, self.ranks)}
        return results_image(scheduler.sweep, self.rows, self.units, scheduler.checkpoint, attributes)


def refuse_unknown_tasks(scheduler: Scheduler, path: Path) -> None:
    """Refuses a file with work that this sweep would not use, which is neither mixed in nor dropped."""
    if not scheduler.unknown_tasks:
        return
    old, new = dict(_flat(scheduler.saved_settings)), dict(_flat(scheduler.sweep.settings))
    old = {key: text for key, text in LATER_DEFAULTS.items() if key in new} | old
    keys = [key for key in old | new if old.get(key) != new.get(key) and key not in NOT_PHYSICS]
    lines = [
        f"  {key}: {old.get(key, 'not set')} in the file, {new.get(key, 'not set')} now"
        for key in keys
        if not key.startswith("profiles.")
        and ".contents." not in key
        and not key.endswith((".rules", ".read_as"))
    ]
    for body in (key.removesuffix(".contents.table") for key in keys if key.endswith(".contents.table")):
        if file := new.get(f"{body}.pdb") or new.get(f"{body}.beads"):
            lines.append(f"  {body}: the beads from {file} have changed since they were read")
    split = sorted({one.name for point in scheduler.sweep.points for one in point.species if one.parts})
    if split and not lines:
        raise InputError(
            f"{path} holds work of an earlier release, which gave the microstates of {' and '.join(split)} "
            "the same contacts where they differ, so its results are wrong and cannot be carried on. "
            "Start again with --fresh, which keeps a backup."
        )
    lines = lines or ["  no setting: another version of grxmpi has read the same ones differently"]
    raise InputError(
        "\n".join([f"{path} holds work on points that this sweep does not have. What differs:", *lines])
        + "\nPut those settings back, write elsewhere with --output, "
        "or start again with --fresh, which keeps a backup."
    )


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict) and not value.keys() & {"from", "values"}:
        for name, item in value.items():
            yield from _flat(item, f"{key}.{name}" if key else name)
    else:
        text = json.dumps(value, ensure_ascii=False).replace('"', "")
        yield (
            key,
            text
            if len(text) < 200
            else (
                f"{text[:80]} … {text[-80:]} ({len(text)} characters, checksum "
                f"{zlib.crc32(text.encode()):08x})"
            ),
        )
