"""Chooses the plots that show a few points in detail: tuning, time series and profiles."""

import numpy as np

from grxmpi.report.plot import Curve, Plot, Section, section
from grxmpi.report.reading.grid import Grid
from grxmpi.report.reading.headlines import WATER, headlines
from grxmpi.report.sections.equilibrium import MOST_NAMES, activity_coefficients
from grxmpi.results.profile import Profile
from grxmpi.results.registry import PROFILES
from grxmpi.results.result import with_units

MOST_EXAMPLES = 4


def calibration(grid: Grid) -> Section:
    source, plots = grid.source, []
    names = [name for name in source.in_order("reservoir", "ln_activity") if name not in WATER][:MOST_NAMES]
    tuned = source.column("calibration/trials") > 0
    for point in grid.examples(tuned, 3):
        trials, curves = source.row("series/tuning/trials", point), []
        kept = np.isfinite(trials)
        for name in names:
            if (path := f"series/tuning/ln_activity/{name}") in source.file:
                ln_a = source.row(path, point)[kept]
                if np.isfinite(ln_a).all():
                    curves.append(Curve(name, trials[kept], ln_a - ln_a[-1]))
        label = "ln a − final ln a"
        plots.append(Plot("tuning", "trial moves", label, curves, grid.where(point), dashed=True))
    text = "The activity coefficients are those of the reservoir."
    if section("", "", plots).plots:
        text += " The tuning history shows how its activities a moved from a first guess to their result."
    return section("Calibration", text, plots + activity_coefficients(grid))


def time_series(grid: Grid) -> Section:
    source, side, plots = grid.source, grid.side, []
    sampled = source.column(f"results/{side}/energy/total/count") > 0
    points = grid.examples(sampled, MOST_EXAMPLES)
    for one, name in headlines(source, lambda one: one.in_series):
        if (path := f"series/{side}/{one.name}/{name}") not in source.file:
            continue
        curves = [
            Curve(grid.label(point), source.row(f"series/{side}/cycle", point), source.row(path, point))
            for point in points
        ]
        if any(np.any(curve.values) for curve in curves):
            label = with_units(one.named(source.composition.piece(name)), one.units)
            plots.append(Plot(f"series-{one.name}-{name}", "cycle", label, curves))
    text = (
        f"Means over equal stretches of production in the {side}'s first replica. "
        "A drift means that the point has not reached equilibrium."
    )
    if len(points) < sampled[grid.points].sum():
        text += f" These are {len(points)} of the {sampled[grid.points].sum()} points that have samples."
    return section("Time series", text, plots)


def profiles(grids: list[Grid]) -> Section:
    plots = [
        _profile(grid, kind, name)
        for grid in grids
        for kind in PROFILES.values()
        for name in grid.source.profiles
        if kind.plotted and name.startswith(f"{grid.side}/{kind.name}/")
    ]
    text = f"For up to {MOST_EXAMPLES} points. The bands span one standard error to each side."
    return section("Profiles", text, plots)


def _profile(grid: Grid, kind: type[Profile], name: str) -> Plot:
    """A body's sites lie in no row, so they get marks in place of a line."""
    found, composition, of = grid.source.profiles[name], grid.source.composition, name.split("/", 2)[2]
    x_label, marks, log = with_units(kind.x_label, kind.x_units), None, kind.logarithmic
    if kind.of_states and any(of == body["name"] for body in composition.bodies):
        x_label = "residue number" if of in composition.proteins else "number of the site"
        marks = np.zeros(found.x.shape[1], bool)
    curves = [
        Curve(grid.label(point), found.x[point], found.mean[point], found.error[point], flagged=marks)
        for point in grid.examples(np.asarray(np.isfinite(found.mean).any(axis=1)), MOST_EXAMPLES)
    ]
    y_label = kind.title(composition.piece(" about ".join(of.split("/")[::-1])))
    stem = f"{grid.side}-profile-{kind.name}-{of}"
    return Plot(stem, x_label, y_label, curves, grid.side, log_x=log, log_y=log, joined=marks is None)
