"""Chooses the plots that show a few points in detail: tuning, time series and profiles."""

import numpy as np

from grxmpi.model.residues import TYPES
from grxmpi.report.plot import Curve, Plot, Section, section
from grxmpi.report.reading.grid import Grid, with_units
from grxmpi.report.reading.source import Source
from grxmpi.report.sections.equilibrium import MOST_NAMES, WATER, activity_coefficients, piece

MOST_EXAMPLES = 4
SERIES = {
    "box": "box edge (nm)",
    "ionization": "ionization of {}",
    "radius_of_gyration": "radius of gyration of {} (nm)",
    "energy": "energy (kT)",
}
PROFILES = {
    "rdf": ("distance", "g(r) of {}"),
    "ionization": ("position along the polymer", "ionization of {}"),
    "radial": ("distance from the centre", "concentration of {} (M)"),
    "form_factor": ("q", "form factor of {}"),
}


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
    wanted = [(kind, name, label) for kind, label in SERIES.items() for name in source.names(side, kind)]
    molecules = source.composition.molecule_names
    wanted = [
        one
        for one in wanted
        if one[1] not in molecules and not (source.composition.proteins and one[1] in TYPES)
    ]
    wanted[:0] = [("charge", body["name"], "charge of {} (e)") for body in source.composition.bodies]
    first = source.composition.isobaric  # after the box
    wanted[first:first] = [("concentration", name, "concentration of {} (mol/L)") for name in molecules]
    if side == "reservoir":
        wanted.append(("concentration", "Na+", "concentration of {} (mol/L)"))
    for observable, name, label in wanted:
        if (path := f"series/{side}/{observable}/{name}") not in source.file:
            continue
        curves = [
            Curve(grid.label(point), source.row(f"series/{side}/cycle", point), source.row(path, point))
            for point in points
        ]
        if any(np.any(curve.values) for curve in curves):
            stem = f"series-{observable}-{name}"
            plots.append(Plot(stem, "cycle", label.format(piece(source, name)), curves))
    text = (
        f"Means over equal stretches of production in the {side}'s first replica. "
        "A drift means that the point has not reached equilibrium."
    )
    if len(points) < sampled[grid.points].sum():
        text += f" These are {len(points)} of the {sampled[grid.points].sum()} points that have samples."
    return section("Time series", text, plots)


def _profile_names(source: Source, path: str) -> list[str]:
    """The paths of the profiles in a group, from that group."""
    names = []
    for name in source.members(path):
        inner = source.members(f"{path}/{name}")
        is_profile = "mean" in inner and hasattr(source.file[f"{path}/{name}/mean"], "shape")
        names += [name] if is_profile else [f"{name}/{one}" for one in inner]
    return names


def profiles(grids: list[Grid]) -> Section:
    plots = []
    for grid in grids:
        source = grid.source
        for kind, (x_name, label) in PROFILES.items():
            for name in _profile_names(source, f"profiles/{grid.side}/{kind}"):
                is_body = any(name == body["name"] for body in source.composition.bodies)
                path = f"profiles/{grid.side}/{kind}/{name}"
                group = source.file[path]
                filled = np.isfinite(group["mean"][:]).any(axis=1)
                curves = []
                for point in grid.examples(filled, MOST_EXAMPLES):
                    x, mean, error = (source.row(f"{path}/{part}", point) for part in ("x", "mean", "error"))
                    curves.append(
                        Curve(
                            grid.label(point),
                            x,
                            mean,
                            error,
                            None,
                            np.zeros(len(x), bool) if is_body else None,
                        )
                    )
                x_label = with_units(x_name, str(group.attrs.get("units", "")))
                if is_body:
                    x_label = (
                        "residue number" if name in source.composition.proteins else "number of the site"
                    )
                stem = f"{grid.side}-profile-{kind}-{name}"
                y_label, log = (
                    label.format(piece(source, " about ".join(name.split("/")[::-1]))),
                    kind == "form_factor",
                )
                plots.append(
                    Plot(stem, x_label, y_label, curves, grid.side, log_x=log, log_y=log, joined=not is_body)
                )
    text = f"For up to {MOST_EXAMPLES} points. The bands span one standard error to each side."
    return section("Profiles", text, plots)
