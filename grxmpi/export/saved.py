"""The configurations that a checkpoint holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grxmpi.arrays import Arrays, Floats, unnest
from grxmpi.box.layout import Layout
from grxmpi.export.snapshot import Snapshot, snapshot
from grxmpi.model.labels import file_name
from grxmpi.model.point import Point, Run, Sweep, physics_key
from grxmpi.simulation.frames import Frames
from grxmpi.storage.packing import unpack
from grxmpi.storage.reading import read_checkpoint
from grxmpi.storage.task_keys import activities_of, box_key, calibration_key
from grxmpi.sweep import load


@dataclass(frozen=True)
class SavedReplica:
    """The first replica of a point's system, or of its reservoir if it has no system."""

    name: str
    """The name of the point's files. It stays the same when values are added to an axis."""
    layout: Layout
    ln_a: Floats
    state: Arrays
    key: str

    def last(self) -> Snapshot:
        cycle = self.state["samples/count"] if self.state["phase"] == "production" else 0
        return snapshot(self.layout, self.ln_a, unnest("box", self.state), cycle, self.key)

    def frames(self) -> list[Snapshot]:
        kept = Frames(0, unnest("frames", self.state)).kept
        return [snapshot(self.layout, self.ln_a, kept[cycle], cycle, self.key) for cycle in sorted(kept)]


class Saved(NamedTuple):
    sweep: Sweep
    states: Mapping[str, bytes]
    """The packed states, by the keys of their tasks."""


def read_saved(path: Path) -> Saved:
    checkpoint = read_checkpoint(path)
    return as_sampled(load.from_settings(checkpoint.settings, path), checkpoint.states, path)


def as_sampled(sweep: Sweep, states: Mapping[str, bytes], path: Path) -> Saved:
    """With the beads that the states were sampled with. An earlier release merged end beads' microstates."""
    split = [point for point in sweep.points if any(one.parts for one in point.species)]
    if split and not any(_first_replica(point, sweep.run) in states for point in split):
        sweep = load.from_settings(sweep.settings, path, merged_ends=True)
    return Saved(sweep, states)


def _first_replica(point: Point, run: Run) -> str:
    return f"{box_key(point.reservoir, point.system, run)}-0"


def saved_replicas(saved: Saved) -> Iterator[SavedReplica]:
    """The saved replica of each point that has got as far as a configuration."""
    return filter(None, (saved_replica(saved, index) for index in range(len(saved.sweep.points))))


def saved_replica(saved: Saved, index: int) -> SavedReplica | None:
    (sweep, states), point = saved, saved.sweep.points[index]
    key, name = _first_replica(point, sweep.run), file_name(sweep, index)
    state, calibration = states.get(key), states.get(calibration_key(point.reservoir, sweep.run))
    if not (state and calibration):
        return None
    return SavedReplica(
        name,
        Layout(point.reservoir, point.system),
        activities_of(calibration).ln_a,
        unpack(state),
        physics_key("labels", key),
    )
