"""Chooses the plots of a gel's or a dense phase's size, and of its pressure against that size."""

import dataclasses

import numpy as np

from grxmpi.report.plot import Plot, Section, section
from grxmpi.report.reading.grid import Grid
from grxmpi.report.sections.equilibrium import general, pressures
from grxmpi.results.observables.condensates import Thickness

SIZE_KEYS = ("system.box", "system.monomer_concentration")
CLOSE_UP = 0.25
"""A crossing that fills less than this share of its plot gets one of its own."""


def swelling(grid: Grid) -> Section:
    source, plots = grid.source, []
    text = "The swelling is the box's volume over that of the beads of the polymers and the network."
    if source.composition.isobaric:
        text += (
            " The box followed the reservoir's pressure, and its edge is the cube root of its mean volume. "
            "Elsewhere on this page, the ideal theory is for that volume."
        )
        plots = general([grid], "Swelling")
    elif f"results/system/{Thickness.name}" in source.file:
        text = (
            "The polymers formed a slab. These are the concentrations of whole chains in it and far from it."
        )
        plots = general([grid], "Swelling")
    if count := int(source.dissolved.sum()):
        which = "The point has" if source.count == 1 else f"Of the {source.count:,} points, {count:,} had"
        text += f" {which} no stable dense phase: the polymers dissolved, and the system has no results."
        text += " A cross at the top of a plot marks each." if plots else ""
    return section("Swelling", text, plots)


def extension_axis(grid: Grid) -> str | None:
    """The axis of fixed sizes, if the system is one that may have a size of its own."""
    if not grid.source.composition.gel and len({one.name for one in grid.source.composition.polymers}) < 2:
        return None
    return next((key for key in SIZE_KEYS if key in grid.keys), None)


def extension(grid: Grid) -> Section:
    plots = []
    if key := extension_axis(grid):
        for plot in pressures(Grid(grid.source, "system", along=key)):
            plots.append(dataclasses.replace(plot, name="system-pressure-extension"))
            plots += _close_up(plots[-1])
    text = "The system's pressure at each fixed size."
    if any(np.isfinite(grid.source.result("reservoir/pressure/total").mean)):
        text += (
            " It is at equilibrium where its curve crosses the reservoir's pressure, which is dashed. "
            "With system.box: equilibrium, a single run finds that size."
        )
    return section("Pressure and extension", text, plots)


def _close_up(plot: Plot) -> list[Plot]:
    """A close-up of a crossing, if needed: the pressure of a squeezed or a taut gel can dwarf it."""
    near: list[float] = []
    for curve in plot.curves:
        assert curve.theory is not None
        excess = curve.y - curve.theory
        for i in np.flatnonzero(excess[:-1] * excess[1:] <= 0):
            near += curve.y[i : i + 2].tolist()
    if not near or np.ptp(near) >= CLOSE_UP * np.ptp(np.concatenate([c.values for c in plot.curves])):
        return []
    where = ", ".join(filter(None, ("near equilibrium", plot.where)))
    return [
        dataclasses.replace(
            plot, name="system-pressure-crossing", where=where, y_range=(min(near), max(near))
        )
    ]
