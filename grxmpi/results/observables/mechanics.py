"""Energy, pressure and volume."""

from typing import ClassVar

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.model.cell import CUBE
from grxmpi.results.observable import Means, Observable, Ranks
from grxmpi.results.observables import surfaces
from grxmpi.results.result import TOTAL


class Energy(Observable):
    name, units, label, sides = "energy", "kT", "energy", ("reservoir", "system")
    plotted, rank = False, None
    in_series: ClassVar[Ranks] = {"anything": 6}

    def values(self, means: Means) -> dict[str, Floats]:
        return {TOTAL: means["energy"][:, 0]}


class Pressure(Observable):
    name, units, label, sides = "pressure", "kT/σ³", "pressure", ("reservoir", "system")
    plotted, rank = False, 9
    symbol = "P/(kT/σ³)"
    in_table: ClassVar[Ranks] = {"gel at a fixed volume": 11}

    def values(self, means: Means) -> dict[str, Floats]:
        if not means.layout.terms.has_pressure:
            normal = surfaces.normal_pressure(means)
            return {} if normal is None else {TOTAL: normal}
        return {TOTAL: means["pv"][:, 0] / means.volume if "pv" in means.columns else means["pressure"][:, 0]}


class OfVolume(Observable):
    sampled, section, apart, needs_axis = False, "Swelling", True, True

    def has_series(self, layout: Layout) -> bool:
        return layout.volume.isobaric

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [(self.name, of)]


class Swelling(OfVolume):
    name, label, axis_label, rank = "swelling", "swelling", "swelling, V / V(beads)", 11

    def values(self, means: Means) -> dict[str, Floats]:
        layout = means.layout
        return {TOTAL: means.volume / layout.groups.bead_volume} if layout.volume.filled else {}


class Edge(OfVolume):
    """That of the cube with the same volume; and for a box that is no cube, each of its own."""

    name, units, label, rank = "box", "nm", "box edge", 10
    symbol = "box/nm"
    in_table: ClassVar[Ranks] = {"free volume": 1}
    in_series: ClassVar[Ranks] = {"free volume": 1}

    @classmethod
    def named(cls, of: str) -> str:
        return cls.label if of == TOTAL else f"{cls.label} along {of}"

    def values(self, means: Means) -> dict[str, Floats]:
        cell, rows = means.layout.cell, len(means.samples)
        edge = np.cbrt(means.volume) if "volume" in means.columns else np.full(rows, cell.edge)
        shares = {TOTAL: 1.0} | ({} if cell.aspect == CUBE else dict(zip("xyz", cell.aspect, strict=True)))
        return {of: edge * share * means.layout.model.sigma_nm for of, share in shares.items()}
