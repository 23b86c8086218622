"""Chooses the plots of mean values."""

import dataclasses

import numpy as np

from grxmpi.arrays import Ints
from grxmpi.chemistry.species import LN10
from grxmpi.chemistry.theory import fractions
from grxmpi.model.residues import TYPES
from grxmpi.report.plot import Curve, Plot, Section, section
from grxmpi.report.reading.grid import PH, Grid
from grxmpi.report.reading.headlines import WATER
from grxmpi.results.independent_sites import Sites, sites_of
from grxmpi.results.observable import Observable
from grxmpi.results.registry import OBSERVABLES
from grxmpi.results.result import TOTAL

MOST_NAMES = 10
"""The most named results in one plot."""
CONCENTRATION = "{} concentration (mol/L)"


def _curve(grid: Grid, label: str, path: str, points: Ints, against: str = "") -> Curve:
    """`against` names a result to show in place of the theory."""
    source = grid.source
    mean, error, theory = (values[points] for values in source.result(path))
    dissolved, smooth = source.dissolved[points] if grid.side == "system" else None, None
    if against:
        theory = source.result(against).mean[points]
    elif np.isfinite(theory).any() and path in (dense := grid.theory.along(grid.x, points)).values:
        smooth = dense.x, dense.values[path]
    x = source.axes[grid.x][points]
    return Curve(label, x, mean, error, theory, source.flagged[points], dissolved, smooth)


def _plot(grid: Grid, name: str, label: str, curves: list[Curve], where: str) -> Plot:
    log_x, categories = grid.x != PH and ".pK" not in grid.x, grid.source.categories(grid.x)
    return Plot(name, grid.x_label, label, curves, where, log_x=log_x, categories=categories)


def by_axis(grid: Grid, observable: str, name: str, label: str, against: str = "") -> list[Plot]:
    """One result, with a curve for each value of the second axis. `against` names one to show as theory."""
    path, plots = f"{grid.side}/{observable}/{name}", []
    for part in grid.slices:
        curves = [_curve(grid, value, path, points, against) for value, points in part.curves.items()]
        plot = _plot(grid, f"{grid.side}-{observable}-{name}", label, curves, part.where)
        plots.append(dataclasses.replace(plot, legend_title=grid.legend_title, ordered=True))
    return plots


def _by_name(grid: Grid, observable: str, names: list[str], stem: str, label: str) -> list[Plot]:
    """Several results: a curve for each, or without an axis, a mark for each."""
    if len(names) > MOST_NAMES:
        parts = (names[first : first + MOST_NAMES] for first in range(0, len(names), MOST_NAMES))
        return [plot for part in parts for plot in _by_name(grid, observable, part, stem, label)]
    source, stem = grid.source, f"{grid.side}-{stem}"
    results = {name: f"{grid.side}/{observable}/{name}" for name in names}
    if not results:
        return []
    if not grid.keys:
        point = grid.points[0]
        mean, error, theory = np.array(list(map(source.result, results.values())))[:, :, point].T
        flagged = np.full(len(names), source.flagged[point])
        curve = Curve("", np.arange(float(len(names))), mean, error, theory, flagged)
        return [Plot(stem, "", label, [curve], categories=tuple(names))]
    return [
        _plot(
            grid, stem, label, [_curve(grid, *pair, line) for pair in results.items()], grid.where(line[0], 1)
        )
        for line in grid.lines
    ]


def general(grids: list[Grid], title: str) -> list[Plot]:
    """The plots of the observables that name this section, as they declare them."""
    own = [one for one in OBSERVABLES.values() if one.plotted and one.section == title]
    return [plot for grid in grids for one in own for plot in _as_declared(grid, one)]


def _as_declared(grid: Grid, one: Observable) -> list[Plot]:
    source, plots = grid.source, []
    names = [
        name
        for name in source.names(grid.side, one.name)
        if one.is_telling(source.result(f"{grid.side}/{one.name}/{name}").mean, source.axes[PH])
    ]
    if not grid.keys and one.needs_axis:
        return []
    if not (grid.keys and one.apart):
        return _by_name(grid, one.name, names, one.name, one.title(TOTAL))
    for name in names:
        piece = source.composition.piece(name)
        heading = piece if name != TOTAL and one.title(piece) == one.title(TOTAL) else ""
        for plot in by_axis(grid, one.name, name, one.title(piece)):
            plots.append(dataclasses.replace(plot, where=", ".join(filter(None, (heading, plot.where)))))
    return plots


def _logarithmic(plots: list[Plot]) -> list[Plot]:
    return [dataclasses.replace(plot, log_y=True) for plot in plots]


def _sites(grid: Grid, name: str) -> set[Sites]:
    """The sites under that name at each of the points shown, if any of them titrate."""
    points = (point for part in grid.slices for line in part.curves.values() for point in line)
    return {sites for point in points if (sites := sites_of(grid.source.sweep.points[point], name))}


def _henderson_hasselbalch(grid: Grid, name: str, observable: str) -> Curve | None:
    """The curve of independent sites: of a species, or summed over a polymer, body or molecule."""
    source = grid.source
    found = _sites(grid, name)
    if grid.x != PH or len(found) != 1:
        return None
    sites, given = found.pop(), source.axes[PH]
    if not grid.keys:
        steps = [step for species, _ in sites for step in species.pka]
        given = np.r_[given, min(steps) - 2, max(steps) + 2]
    ph, total = np.linspace(given.min(), given.max(), 200), np.zeros(200)
    for species, number in sites:
        charges = np.array([state.charge for state in species.states])
        total += (
            number
            * fractions(species, 0.0, -LN10 * ph)
            @ (charges if observable == "charge" else charges != 0)
        )
    return Curve("Henderson–Hasselbalch", ph, total)


def _guided(grid: Grid, plot: Plot, guide: Curve | None) -> Plot:
    curves = plot.curves
    closed = all(one.get("system", {}).get("ensemble") == "constant-pH" for one in grid.source.variants)
    if guide and (grid.side == "reservoir" or closed):  # there the formula is the whole ideal theory
        curves = [dataclasses.replace(curve, theory=None) for curve in curves]
    return dataclasses.replace(plot, curves=curves, guide=guide)


def _titration_of(grid: Grid, name: str) -> list[Plot]:
    """The ionization would hide all steps of a polyprotic species but one, so that shows its charge."""
    source = grid.source
    simple = len(source.states(grid.side, name)) == 2 and 0 in source.states(grid.side, name).values()
    observable = "ionization" if simple else "charge"
    place = f", {grid.side}" if len(source.sides) > 1 and name in source.titrating("reservoir") else ""
    label = f"ionization of {name}{place}" if simple else f"mean charge of {name}{place} (e)"
    guide = _henderson_hasselbalch(grid, name, observable)
    return [
        dataclasses.replace(_guided(grid, plot, guide), y_range=(0, 1) if simple else None)
        for plot in by_axis(grid, observable, name, label)
    ]


def _net_charge(grid: Grid, name: str) -> list[Plot]:
    """That of a polymer, body or molecule, beside Henderson–Hasselbalch for independent sites."""
    source = grid.source
    place = f", {grid.side}" if len(source.sides) > 1 and name in source.composition.molecule_names else ""
    if not _sites(grid, name) and not np.ptp(
        np.nan_to_num(source.result(f"{grid.side}/charge/{name}").theory)
    ):
        return []
    guide = _henderson_hasselbalch(grid, name, "charge") if grid.keys else None
    return [
        _guided(grid, plot, guide)
        for plot in by_axis(grid, "charge", name, f"net charge of {name}{place} (e)")
    ]


def _residues(grid: Grid, beads: list[str]) -> list[Plot]:
    """The ionization of each kind of residue, in one plot."""
    source = grid.source
    names = [bead for bead in dict.fromkeys(beads) if bead in source.titrating(grid.side)]
    place = f", {grid.side}" if len(source.sides) > 1 and source.composition.molecules else ""
    plots = _by_name(grid, "ionization", names, "ionization-residues", f"ionization of the residues{place}")
    return [dataclasses.replace(plot, y_range=(0, 1)) for plot in plots]


def titration(grids: list[Grid]) -> Section:
    source, plots = grids[0].source, []
    composition = source.composition
    for grid in grids:
        held = [
            part for part in composition.polymers if part.is_peptide and grid.side == "system"
        ] + composition.molecules
        bodies = [body["name"] for body in composition.bodies if grid.side == "system"]
        names = dict.fromkeys(bodies + [part.name for part in held])
        plots += [plot for name in names for plot in _net_charge(grid, name)]
        beads = [bead for part in held if part.is_peptide for bead in part.beads]
        plots += _residues(grid, beads + list(TYPES if composition.proteins and bodies else ()))
    for grid in grids:
        plots += [plot for name in source.with_own_plots(grid.side) for plot in _titration_of(grid, name)]
    if len(set(source.titrating("system")) - set(source.titrating("reservoir"))) > 1:
        for name in source.names("system", "radius_of_gyration"):
            if all(name != peptide.name for peptide in composition.peptides):
                plots += by_axis(grids[0], "charge", name, f"charge of one {composition.piece(name)} (e)")
    plots += general(grids, "Titration")
    text = (
        "The ionization is the share of a species' particles that are charged. A species with several steps "
        "shows its mean charge. The capacitance is the variance of the charge. The ideal theory has no "
        "interactions."
    )
    if source.names("system", "donnan_potential"):
        text += " In the system it includes the Donnan shift of the pH; the pH on an axis is the reservoir's."
    return section("Titration", text, plots)


def chain_size(grids: list[Grid]) -> Section:
    text = "Each is the root of the mean square over polymers and samples."
    if grids[0].source.composition.pieces:
        text += " For the network it is over its strands, without their nodes."
    return section("Chain size", text, general(grids, "Chain size"))


def speciation(grids: list[Grid]) -> Section:
    source, plots = grids[0].source, []
    for grid in grids:
        titrating = source.titrating(grid.side)
        molecules = [name for name in source.composition.molecule_names if name in titrating]
        for name in source.with_own_plots(grid.side) + molecules:
            states = list(source.states(grid.side, name))
            # Beside other species, a bound site with two states adds nothing to its titration curve.
            if len(states) > 2 or name in source.titrating("reservoir") or len(titrating) == 1:
                plots += _by_name(
                    grid, "concentration", states, f"speciation-{name}", CONCENTRATION.format(grid.side)
                )
    ions = [name for name in source.in_order("reservoir", "concentration") if "[" not in name]
    ions = [name for name in ions if name not in source.composition.carried]
    plots += _logarithmic(
        _by_name(grids[-1], "concentration", ions, "ions", CONCENTRATION.format("reservoir"))
    )
    text = "The concentration of each state, named by its charge, and of the reservoir's simple ions."
    return section("Speciation", text, plots)


def pressures(grid: Grid) -> list[Plot]:
    plots = by_axis(grid, "pressure", "total", "pressure of the system (kT/σ³)", "reservoir/pressure/total")
    return [dataclasses.replace(plot, theory_label="reservoir", always_joined=True) for plot in plots]


def partitioning(grid: Grid, with_pressure: bool = True) -> Section:
    source, molecules, plots = grid.source, grid.source.composition.molecule_names, []
    if grid.keys:
        names = [name for name in source.in_order("system", "partition") if "[" not in name]
        names += [name for name in source.titrating("system") if name in source.titrating("reservoir")]
        for name in dict.fromkeys(molecules + names):
            if name not in WATER:
                plots += _logarithmic(by_axis(grid, "partition", name, f"partition coefficient of {name}"))
    else:
        names = [name for name in source.in_order("system", "partition") if name not in WATER]
        names = [name for name in molecules if name in source.names("system", "partition")] + [
            name for name in names if name.partition("[")[0] not in molecules
        ]
        plots += _logarithmic(_by_name(grid, "partition", names, "partition", "partition coefficient"))
    plots += general([grid], "Partitioning")
    plots += pressures(grid) if grid.keys and with_pressure and source.names("system", "pressure") else []
    text = "A partition coefficient is the concentration in the system over that in the reservoir."
    if molecules:
        text += " That of a molecule is over all its states."
    return section("Partitioning", text, plots)


def activity_coefficients(grid: Grid) -> list[Plot]:
    names = [name for name in grid.source.in_order("reservoir", "activity_coefficient") if name not in WATER]
    plots = _by_name(grid, "activity_coefficient", names, "activity_coefficient", "activity coefficient")
    return [plot for plot in plots if any(np.any(curve.values != 1) for curve in plot.curves)]
