"""One point's row of the results file."""

import numpy as np

from grxmpi import flags
from grxmpi.analysis.checks import warnings
from grxmpi.analysis.convergence import Diagnostics
from grxmpi.analysis.point_results import PointResults, ideal_results, simulated
from grxmpi.analysis.profiles import pooled_profile, profiles_of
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
from grxmpi.storage.packing import unpack
from grxmpi.storage.task_keys import activities_of

SERIES_LENGTH = 64


def summarise(point: Point, work: PointTasks, run: Run) -> Arrays:
    layouts = [Layout(point.reservoir), *([Layout(point.reservoir, point.system)] if point.system else [])]
    row = _blank_row(layouts) | dict.fromkeys(
        ("calibration/trials", "progress/error", "progress/times"), np.nan
    )
    notes = [Note((), failure) for failure in dict.fromkeys(r.failure for r in work.records if r.failure)]
    if work.calibration.state and work.calibration.phase == "done":
        row |= _tuning(layouts, unpack(work.calibration.state)["history"])
        row |= _measured(layouts, activities_of(work.calibration.state), work, run, notes)
    return row | {"message": " ".join(note.text for note in notes), "flags": flags.joined(notes)}


def _tuning(layouts: list[Layout], history: Floats) -> Arrays:
    row: Arrays = {"calibration/trials": history[-1, 0]}
    if layouts[0] in simulated(layouts):
        row["series/tuning/trials"] = _padded(history[:, 0])
        for state, column in zip(layouts[0].solution.states, history.T[1:], strict=True):
            row[f"series/tuning/ln_activity/{state.name}"] = _padded(column)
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
        row |= _blank_row(layouts, measured=True)
    results = PointResults(layouts, activities, boxes)
    row |= _results(results)
    empty_profile = False
    for side, layout, states in zip(SIDES, layouts, replicas, strict=False):
        for profile in profiles_of(layout, activities.ln_a, run.profiles) if states else ():
            saved = [blocks for state in states if (blocks := unnest(f"profiles/{profile.key}", state))]
            datasets = pooled_profile(profile, saved, boxes[side].other_states)
            row |= nest(f"profiles/{side}/{profile.name}/{profile.of}", datasets)
            empty_profile |= not saved
    for side, box in boxes.items():
        row |= _series(side, box)
    diagnostics = {side: Diagnostics(box, run.targets) for side, box in boxes.items()}
    if len(boxes) == len(simulated(layouts)):
        row["progress/error"] = max(one.error for one in diagnostics.values())
        row["progress/times"] = min(one.times for one in diagnostics.values())
    if work.status == "done":
        notes += warnings.warnings(results, diagnostics, run) + [warnings.LATE_PROFILE] * empty_profile
    return row


def units_of(row: Arrays) -> dict[str, str]:
    parts = (path.split("/") for path in row if path.startswith(("results/", "theory/")))
    units = {"/".join(part[:4]): OBSERVABLES[part[2]].units for part in parts}
    for path in (path for path in row if path.startswith("profiles/") and path.endswith("/mean")):
        profile = PROFILES[path.split("/")[2]]
        units |= {path.removesuffix("/mean"): profile.x_units, path: profile.units}
    return units


def _blank_row(layouts: list[Layout], measured: bool = False) -> Arrays:
    """Every result as NaN, and the ideal theory. An isobaric box has it for its `measured` volume."""
    values = ideal_results(layouts, measured)
    row: Arrays = {}
    for (side, observable, name), value in values.items():
        group = f"results/{side}/{observable}/{name}"
        row |= {f"{group}/mean": np.nan, f"{group}/error": np.nan}
        if OBSERVABLES[observable].sampled:
            row |= {f"{group}/count": 0, f"{group}/variance": np.nan, f"{group}/tau": np.nan}
        if OBSERVABLES[observable].has_theory:
            row[f"theory/{side}/{observable}/{name}"] = value[0]
    return row


def _results(results: PointResults) -> Arrays:
    row: Arrays = {}
    found = results.found
    for i, (side, observable, name) in enumerate(found.keys):
        group, mean = f"results/{side}/{observable}/{name}", found.mean[i]
        if np.isfinite(mean) or OBSERVABLES[observable].may_be_infinite:
            row |= {f"{group}/mean": mean, f"{group}/error": results.errors[i]}
        if OBSERVABLES[observable].sampled:
            row |= {
                f"{group}/count": int(results.boxes[side].pool.count),
                f"{group}/variance": found.variance[i],
                f"{group}/tau": found.tau[i],
            }
    return row


def _series(side: str, box: Samples) -> Arrays:
    """Means over equal stretches of the first replica."""
    samples = box.pool.replicas[0]
    stride = -(-len(samples.blocks) // SERIES_LENGTH)
    length = len(samples.blocks) // stride
    means = samples.blocks[: length * stride].reshape(length, stride, -1).mean(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = evaluate(
            box.columns.means(box.layout, means, box.activities.ln_a),
            lambda one: one.has_series(box.layout),
        )
    row = {f"series/{side}/cycle": _padded(np.arange(1.0, length + 1) * stride * samples.block_size)}
    for (observable, name), value in values.items():
        row[f"series/{side}/{observable}/{name}"] = _padded(value)
    return row


def _padded(values: Floats) -> np.typing.NDArray[np.float32]:
    padded = np.full(SERIES_LENGTH, np.nan, np.float32)
    padded[: len(values)] = values
    return padded
