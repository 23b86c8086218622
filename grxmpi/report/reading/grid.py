"""Chooses which axis runs along a plot, which one tells its curves apart, and which points fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from grxmpi.arrays import Flags, Ints
from grxmpi.report.reading.source import Source
from grxmpi.report.reading.theory import theory_of
from grxmpi.results.result import with_units

PH = "reservoir.pH"
MOST_MARKS, MOST_CURVES, MOST_SLICES = 125, 6, 3
AXIS_NAMES = {
    "monomer_concentration": "monomer concentration",
    "bjerrum_length": "Bjerrum length",
    "box": "box edge",
    "particles": "reservoir particles",
}
Item = TypeVar("Item")


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most `most` of the items, evenly spaced, with both ends."""
    if len(items) <= most:
        return list(items)
    return [items[round(place)] for place in np.linspace(0, len(items) - 1, most)]


def axis_name(source: Source, key: str) -> str:
    section, *parts = key.split(".")
    if parts[0] == "solutes":
        return f"c({parts[1]})"
    if section == "species":
        step = (
            ""
            if not parts[2:]
            else f" at charge {parts[2]}"
            if parts[1] == "stickiness"
            else int(parts[2]) + 1
        )
        return f"{parts[1]}{step} of {parts[0]}"
    if parts[0] == "box" and parts[1:]:
        return f"box edge {parts[1]}"
    if parts[0] == "network":
        return "cells along an edge" if parts[1] == "cells" else parts[1]
    if parts[0] in ("polymers", "bodies"):
        what = "xyz"[int(parts[-1])] if parts[2] == "position" else parts[-1]
        return f"{what} of {source.settings['system'][parts[0]][int(parts[1])]['name']}"
    if section == "molecules":
        return f"{parts[-1]} of {parts[0]}"
    return AXIS_NAMES.get(parts[0], " ".join(parts).replace("_", " "))


def axis_value(source: Source, key: str, point: int) -> str:
    return source.shown(key, source.axes[key][point])


@dataclass(frozen=True)
class Slice:
    """The curves that one plot can hold."""

    where: str
    """The values of the axes that it holds fixed."""
    curves: dict[str, Ints]
    """The points of each curve in order along the plot, by the curve's label."""


class Grid:
    """The points that differ for one side. Those that differ only in their system share a reservoir."""

    def __init__(self, source: Source, side: str, along: str = "") -> None:
        """`along` is the axis to put along the plots, if that is not left to the grid."""
        self.source, self.side, self.theory = source, side, theory_of(source)
        sizes = {key: len(np.unique(values)) for key, values in source.axes.items()}
        self.keys = [key for key, size in sizes.items() if key == along or (size > 1 and self._matters(key))]
        self.keys.sort(
            key=lambda key: (key != along, key in source.texts, key != PH or sizes[key] < 4, -sizes[key])
        )
        self.x = self.keys[0] if self.keys else PH
        table = np.column_stack([np.zeros(source.count), *(source.axes[key] for key in self.keys[::-1])])
        best_first = np.lexsort(
            [source.flagged, np.isnan(source.column(f"results/{side}/energy/total/mean"))]
        )
        self.points: Ints = best_first[np.unique(table[best_first], axis=0, return_index=True)[1]]
        """The distinct points, sorted with the first of `keys` varying fastest."""
        every_slice = self._split(self.points, self.keys[2:])
        self.slices = [self._slice(points) for points in spread(every_slice, MOST_SLICES)]
        self.lines = spread([line for part in self.slices for line in part.curves.values()], MOST_SLICES)
        """For plots whose curves are states: the points of each plot."""

    def _matters(self, key: str) -> bool:
        if self.side == "system":
            return True
        if key.startswith("species."):
            return key.split(".")[1] in self.source.names("reservoir", "concentration")
        if key.startswith("model.bond."):
            return any(not molecule.shape.has_own_bonds for molecule in self.source.composition.molecules)
        return not key.startswith("system.")

    def _split(self, points: Ints, keys: list[str]) -> list[Ints]:
        changes = np.zeros(len(points) - 1, bool)
        for key in keys:
            changes |= np.diff(self.source.axes[key][points]) != 0
        return np.split(points, np.flatnonzero(changes) + 1)

    def _slice(self, points: Ints) -> Slice:
        lines = spread(self._split(points, self.keys[1:2]), MOST_CURVES)
        labels = [axis_value(self.source, self.keys[1], line[0]) if self.keys[1:] else "" for line in lines]
        if len(set(labels)) < len(labels):
            labels = [f"{self.source.axes[self.keys[1]][line[0]]:.12g}" for line in lines]
        thinned = (np.array(spread(line.tolist(), MOST_MARKS)) for line in lines)
        return Slice(self.where(points[0], first=2), dict(zip(labels, thinned, strict=True)))

    def where(self, point: int, first: int = 0) -> str:
        """The point's value on each axis, from the `first` of `keys` on."""
        return ", ".join(
            f"{axis_name(self.source, key)} = {axis_value(self.source, key, point)}"
            for key in self.keys[first:]
        )

    def label(self, point: int) -> str:
        """A point's label, short enough for a legend: the units tell most axes apart."""
        units, parts = [self.source.axis_units[key] for key in self.keys], []
        for key, unit in zip(self.keys, units, strict=True):
            name = (
                f"{axis_name(self.source, key)} " if unit == "1" or (unit and units.count(unit) > 1) else ""
            )
            parts.append(name + axis_value(self.source, key, point))
        return ", ".join(parts)

    @property
    def x_label(self) -> str:
        return with_units(axis_name(self.source, self.x), self.source.axis_units[self.x])

    @property
    def legend_title(self) -> str:
        return axis_name(self.source, self.keys[1]) if self.keys[1:] else ""

    @property
    def shown(self) -> int:
        return sum(len(line) for part in self.slices for line in part.curves.values())

    def examples(self, usable: Flags, most: int) -> list[int]:
        """A few points from across the sweep. The flagged one with the shortest run is among them."""
        points = self.points[usable[self.points]]
        chosen: list[int] = points.tolist()
        if len(points) > most:  # the ends of an axis are often saturated, and show nothing
            chosen = [chosen[len(points) * (2 * i + 1) // (2 * most)] for i in range(most)]
        flagged = points[self.source.flagged[points]]
        if len(flagged):
            worst = int(flagged[np.argsort(self.source.column("progress/times")[flagged])[0]])
            if worst not in chosen:
                chosen[len(chosen) // 2] = worst
        return [int(point) for point in points[np.isin(points, chosen)]]
