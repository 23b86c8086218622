"""The capacitance of polymers and bodies, and the dipole of bodies."""

from typing import Any, ClassVar

import numpy as np

from grxmpi._kernels.measure.charges import ChargeMoments
from grxmpi._kernels.measure.sites import Dipoles
from grxmpi.arrays import Floats
from grxmpi.box.box import Box
from grxmpi.box.groups.bodies import BodyGroup
from grxmpi.box.groups.group import Group
from grxmpi.box.groups.groups import Groups
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means, Observable, Ranks


def _titrating(groups: Groups) -> list[Group]:
    return [group for group in groups.carriers if group.reported and group.titrates]


def _charged_bodies(groups: Groups) -> list[BodyGroup]:
    return [group for group in groups.bodies if group.reported]


class Moment(Observable):
    watched, section, apart, needs_axis = False, "Titration", True, True


class Capacitance(Moment):
    """The variance of one polymer's or one body's charge."""

    name, units, label, rank = "capacitance", "e²", "capacitance", 3
    symbol = "capacitance({})"
    in_table: ClassVar[Ranks] = {"body": 5, "anything": 14}

    def width(self, layout: Layout) -> int:
        return 2 * len(_titrating(layout.groups))

    def meter(self, box: Box) -> Any:
        spans = [group.spans for group in _titrating(box.layout.groups)]
        return ChargeMoments(box.trial, np.vstack(spans), np.repeat(range(len(spans)), list(map(len, spans))))

    def values(self, means: Means) -> dict[str, Floats]:
        return {
            group.name: means[self.name][:, 2 * i + 1] - means[self.name][:, 2 * i] ** 2
            for i, group in enumerate(_titrating(means.layout.groups))
        }


class Dipole(Moment):
    """The size of a body's mean dipole about its centre."""

    name, units, label, rank = "dipole", "e nm", "dipole moment", 4
    symbol = "dipole({})/e nm"
    in_table: ClassVar[Ranks] = {"protein": 8}

    def width(self, layout: Layout) -> int:
        return 3 * len(_charged_bodies(layout.groups))

    def meter(self, box: Box) -> Any:
        bodies, rigid = _charged_bodies(box.layout.groups), box.layout.groups.rigid
        sorts = np.repeat(range(len(bodies)), [body.count * body.length for body in bodies])
        arms = rigid.arms[rigid.particles] * box.layout.model.sigma_nm
        copies = np.array([body.count for body in bodies])[sorts, None]
        return Dipoles(box.trial, box.chances, box.layout.kinds.charges, sorts, arms / copies)

    def values(self, means: Means) -> dict[str, Floats]:
        return {
            group.name: np.linalg.norm(means[self.name][:, 3 * i : 3 * i + 3], axis=1)
            for i, group in enumerate(_charged_bodies(means.layout.groups))
            if group.compact
        }
