"""Refuses `run.targets` that name no result of the sweep."""

from grxmpi.analysis.point_results import Path, ideal_results
from grxmpi.analysis.targets import Target
from grxmpi.box.layout import Layout
from grxmpi.errors import InputError
from grxmpi.model.point import Point, Sweep
from grxmpi.results.registry import OBSERVABLES
from grxmpi.sweep.syntax.problems import clip, suggest

MOST_POINTS = 50
"""Points differ in their results only where a concentration is 0, so a sample of them is looked at."""


def check_targets(sweep: Sweep) -> None:
    missing, results = list(sweep.run.targets), set[Path]()
    for point in (
        sweep.points[-1],
        *sweep.points[:: -(-len(sweep.points) // MOST_POINTS)],
        *_of_each_text(sweep),
    ):
        if not missing:
            return
        layouts = [Layout(point.reservoir, one) for one in dict.fromkeys((None, point.system))]
        results.update(ideal_results(layouts, at_volume=False).keys)
        missing = [text for text in missing if not _is_sampled(Target.parse(text), results)]
    if not missing:
        return
    target = Target.parse(missing[0])
    if any(target.covers(*path) for path in results):
        cause = "comes from the calibration; remove it, and set reservoir.calibration.tolerance"
    else:
        own = sorted({of for _, name, of in results if name == target.observable})
        names = sorted({name for _, name, of in results if OBSERVABLES[name].rests_on(of)})
        cure = suggest(target.of, own) if own and target.of not in ("", *own) else ""
        if not own and target.observable in OBSERVABLES and OBSERVABLES[target.observable].needs:
            cure = f"it needs {OBSERVABLES[target.observable].needs}"
        if not cure:
            cure = f"leave out '{target.side}/'" if own else suggest(target.observable, names)
        cause = f"is no result of this sweep; {cure}"
    raise InputError(f"run.targets: '{clip(missing[0])}' {cause}")


def _of_each_text(sweep: Sweep) -> list[Point]:
    """A point for each value of each axis of text, since those may have other results."""
    return [
        point
        for axis in sweep.axes
        if not axis.units
        for point in dict(zip(axis.values, sweep.points, strict=True)).values()
    ]


def _is_sampled(target: Target, results: set[Path]) -> bool:
    return any(target.covers(*path) and OBSERVABLES[path[1]].rests_on(path[2]) for path in results)
