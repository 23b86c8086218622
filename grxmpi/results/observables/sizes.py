"""The sizes of polymers: each the root of a mean square."""

import math
from typing import ClassVar

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means, Observable


class Size(Observable):
    units, has_section = "nm", True
    column: ClassVar[str]

    def values(self, means: Means) -> dict[str, Floats]:
        sizes = np.sqrt(means[self.column]) * means.layout.model.sigma_nm
        return {polymer.name: sizes[:, group] for group, polymer in enumerate(means.layout.reported)}

    def scale(self, layout: Layout, of: str, value: float) -> float:
        return value if value > 0 else math.inf


class RadiusOfGyration(Size):
    name, label, column = "radius_of_gyration", "radius of gyration", "rg2"


class EndToEnd(Size):
    name, label, column = "end_to_end", "end-to-end distance", "ree2"
