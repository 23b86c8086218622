"""Energy, pressure and volume."""

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.results.observable import TOTAL, Means, Observable


class Energy(Observable):
    name, units, label, sides, has_section = "energy", "kT", "energy", ("reservoir", "system"), True

    def values(self, means: Means) -> dict[str, Floats]:
        return {TOTAL: means["energy"][:, 0]}


class Pressure(Observable):
    name, units, label, sides, has_section = "pressure", "kT/σ³", "pressure", ("reservoir", "system"), True

    def values(self, means: Means) -> dict[str, Floats]:
        # Implicit salt leaves out the ions' pressure, and the virial lacks the forces that hold a body.
        if means.layout.implicit or means.layout.bodies:
            return {}
        return {TOTAL: means["pv"][:, 0] / means.volume if "pv" in means.columns else means["pressure"][:, 0]}


class OfVolume(Observable):
    sampled, has_section = False, True

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [(self.name, of)]


class Edge(OfVolume):
    name, units, label = "box", "nm", "box edge"

    def values(self, means: Means) -> dict[str, Floats]:
        layout = means.layout
        edge = np.cbrt(means.volume) if layout.isobaric else np.full(len(means.samples), layout.box)
        return {TOTAL: edge * layout.model.sigma_nm}


class Swelling(OfVolume):
    name, units, label = "swelling", "1", "swelling ratio"

    def values(self, means: Means) -> dict[str, Floats]:
        layout = means.layout
        return {TOTAL: means.volume / layout.bead_volume} if layout.gel or layout.isobaric else {}
