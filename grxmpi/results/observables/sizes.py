"""The sizes of polymers: each the root of a mean square."""

import math
from typing import ClassVar

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means, Observable, Ranks


class Size(Observable):
    units, changed_by, section, apart = "nm", "motion", "Chain size", True
    column: ClassVar[str]

    def values(self, means: Means) -> dict[str, Floats]:
        sizes = np.sqrt(means[self.column]) * means.layout.model.sigma_nm
        return {one.name: sizes[:, one.index] for one in means.layout.groups.polymers if one.reported}

    def scale(self, layout: Layout, of: str, value: float) -> float:
        return value if value > 0 else math.inf


class RadiusOfGyration(Size):
    name, label, column = "radius_of_gyration", "radius of gyration", "rg2"
    axis_label, rank, synonyms = "radius of gyration (nm)", 5, ("rg",)
    symbol = "Rg({})/nm"
    in_table: ClassVar[Ranks] = {"peptide": 4, "anything": 12}
    in_series: ClassVar[Ranks] = {"anything": 5}


class EndToEnd(Size):
    name, label, column = "end_to_end", "end-to-end distance", "ree2"
    axis_label, rank = "end-to-end distance (nm)", 6
