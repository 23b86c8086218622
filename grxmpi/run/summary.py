"""One point's row of the results file."""

import functools
import math
from typing import NamedTuple

import numpy as np

from grxmpi import flags
from grxmpi.analysis.checks import warnings
from grxmpi.analysis.convergence import Diagnostics
from grxmpi.analysis.point_results import IdealResults, Path, PointResults, ideal_results, simulated
from grxmpi.analysis.profiles import is_slow, pooled_profile, profiles_of
from grxmpi.analysis.samples import Samples
from grxmpi.analysis.targets import SIDES
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.flags import Note
from grxmpi.model.point import Point, Run
from grxmpi.results.registry import OBSERVABLES, PROFILES, evaluate
from grxmpi.run.scheduler import PointTasks
from grxmpi.simulation.upgrades import with_survey
from grxmpi.statistics.blocks import coarser
from grxmpi.storage.packing import unpack
from grxmpi.storage.task_keys import activities_in

SERIES_LENGTH = 64


def summarise(point: Point, work: PointTasks, run: Run) -> Arrays:
    calibration = work.calibration.state if work.calibration.phase == "done" else None
    boxes = [None, point.system] if point.system else [None]
    layouts = [Layout(point.reservoir, box) for box in boxes] if calibration or not work.ideal else []
    work.ideal = work.ideal or ideal_results(layouts, at_volume=False)
    row = _blank_row(work.ideal)
    row |= dict.fromkeys(("calibration/trials", "progress/error", "progress/times"), np.nan)
    notes = [Note((), failure) for failure in dict.fromkeys(r.failure for r in work.records if r.failure)]
    if calibration:
        state = unpack(calibration)
        row |= _tuning(layouts, state["history"])
        row |= _measured(layouts, activities_in(state), work, run, notes)
    row["message"], row["flags"] = " ".join(note.text for note in notes), flags.joined(notes)
    return row


def _tuning(layouts: list[Layout], history: Floats) -> Arrays:
    row: Arrays = {"calibration/trials": history[-1, 0]}
    if layouts[0] in simulated(layouts):
        paths = ["trials", *(f"ln_activity/{state.name}" for state in layouts[0].solution.states)]
        row |= nest("series/tuning", dict(zip(paths, _padded(history.T), strict=True)))
    return row


def _measured(
    layouts: list[Layout], activities: Activities, work: PointTasks, run: Run, notes: list[Note]
) -> Arrays:
    """All that the replicas have found so far. Their warnings are added to `notes`."""
    all_states = [[unpack(one.state) for one in side if one.state] for side in (work.reservoir, work.system)]
    replicas = [
        [s for s in states if s["phase"] == "production" and s["samples/count"]] for states in all_states
    ]
    if any(state["phase"] == "done" for state in all_states[1]):
        replicas[1] = []
        notes.append(warnings.DISSOLVED)
    if work.status == "done":
        replicas = [
            [with_survey(layout, activities, run.sampler, state) for state in states]
            for layout, states in zip(layouts, replicas, strict=False)
        ]
    boxes = {
        side: Samples(layout, activities, states)
        for side, layout, states in zip(SIDES, layouts, replicas, strict=False)
        if states
    }
    row = Arrays()
    if not boxes and layouts[0] not in simulated(layouts):
        return row
    if "system" in boxes and "volume" in boxes["system"].columns:
        layouts = [layouts[0], boxes["system"].layout]
        row |= _blank_row(ideal_results(layouts, at_volume=True))
    results = PointResults(layouts, activities, boxes)
    row |= _results(results)
    of_profiles: dict[Note, None] = {}
    for side, layout, states in zip(SIDES, layouts, replicas, strict=False):
        for profile in profiles_of(layout, activities.ln_a, run.profiles) if states else ():
            saved = [blocks for state in states if (blocks := unnest(f"profiles/{profile.key}", state))]
            datasets = pooled_profile(profile, saved, boxes[side].other_states, boxes[side].sweeps)
            row |= nest(f"profiles/{side}/{profile.name}/{profile.of}", datasets)
            if not saved:
                of_profiles[warnings.LATE_PROFILE] = None
            elif work.status == "done" and is_slow(profile, states):
                of_profiles[warnings.slow_profile(f"{side}/{profile.name}/{profile.of}")] = None
    for side, box in boxes.items():
        row |= _series(side, box)
    diagnostics = {side: Diagnostics(box, run.targets) for side, box in boxes.items()}
    if len(boxes) == len(simulated(layouts)):
        row["progress/error"] = max(one.error for one in diagnostics.values())
        row["progress/times"] = min(one.times for one in diagnostics.values())
    if work.status == "done":
        notes += warnings.warnings(results, diagnostics, run) + list(of_profiles)
    return row


def units_of(row: Arrays) -> dict[str, str]:
    parts = (path.split("/") for path in row if path.startswith(("results/", "theory/")))
    units = {"/".join(part[:4]): OBSERVABLES[part[2]].units for part in parts}
    for path in (path for path in row if path.startswith("profiles/") and path.endswith("/mean")):
        profile = PROFILES[path.split("/")[2]]
        units |= {path.removesuffix("/mean"): profile.x_units, path: profile.units}
    return units


class Paths(NamedTuple):
    """Where one result lies in the file. Without samples or a theory, it has no paths for those."""

    mean: str
    error: str
    of_samples: tuple[str, ...]
    """The count, the variance and τ."""
    theory: str


@functools.lru_cache(8)
def _paths_of(keys: tuple[Path, ...]) -> list[Paths]:
    found = []
    for side, observable, name in keys:
        own, group = OBSERVABLES[observable], f"results/{side}/{observable}/{name}"
        of_samples = tuple(f"{group}/{part}" for part in ("count", "variance", "tau") if own.sampled)
        theory = f"theory/{side}/{observable}/{name}" * own.has_theory
        found.append(Paths(f"{group}/mean", f"{group}/error", of_samples, theory))
    return found


@functools.lru_cache(8)
def _unknown(keys: tuple[Path, ...]) -> Arrays:
    row: Arrays = {}
    for paths in _paths_of(keys):
        row |= {paths.mean: np.nan, paths.error: np.nan}
        row.update(zip(paths.of_samples, (0, np.nan, np.nan), strict=False))
    return row


def _blank_row(ideal: IdealResults) -> Arrays:
    """Every result as NaN, and the ideal theory."""
    own = zip(_paths_of(ideal.keys), ideal.values.tolist(), strict=True)
    return _unknown(ideal.keys) | {paths.theory: value for paths, value in own if paths.theory}


def _results(results: PointResults) -> Arrays:
    row: Arrays = {}
    found, counts = results.found, {side: int(box.pool.count) for side, box in results.boxes.items()}
    numbers = np.array([found.mean, results.errors, found.variance, found.tau]).T.tolist()
    for (side, observable, _), paths, (mean, error, variance, tau) in zip(
        found.keys, _paths_of(tuple(found.keys)), numbers, strict=True
    ):
        if math.isfinite(mean) or OBSERVABLES[observable].may_be_infinite:
            row[paths.mean], row[paths.error] = mean, error
        if paths.of_samples:
            of_count, of_variance, of_tau = paths.of_samples
            row[of_count], row[of_variance], row[of_tau] = counts[side], variance, tau
    return row


def _series(side: str, box: Samples) -> Arrays:
    """Means over equal stretches of the first replica."""
    samples = box.pool.replicas[0]
    stride = -(-len(samples.blocks) // SERIES_LENGTH)
    means = coarser(samples.blocks, stride)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = evaluate(
            box.columns.means(box.layout, means, box.activities.ln_a),
            lambda one: one.has_series(box.layout),
        )
    paths = [f"series/{side}/cycle", *(f"series/{side}/{observable}/{name}" for observable, name in values)]
    cycles = np.arange(1.0, len(means) + 1) * (stride * samples.block_size)
    return dict(zip(paths, _padded(np.array([cycles, *values.values()])), strict=True))


def _padded(series: Floats) -> np.typing.NDArray[np.float32]:
    """Each series is a row."""
    padded = np.full((len(series), SERIES_LENGTH), np.nan, np.float32)
    padded[:, : series.shape[1]] = series
    return padded
