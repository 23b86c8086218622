"""The capacitance of polymers and bodies, and the dipole of bodies."""

from typing import Any

import numpy as np

from grxmpi._kernels.measure.charges import ChargeMoments, Dipoles
from grxmpi.arrays import Floats
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means, Observable


def _titrating(layout: Layout) -> list[int]:
    return sorted({group for group, species, _ in layout.sites if species.pka} & layout.named.keys())


def _charged_bodies(layout: Layout) -> list[int]:
    return [group for group in layout.named if group >= len(layout.polymers)]


class Capacitance(Observable):
    """The variance of one polymer's or one body's charge."""

    name, units, label, watched = "capacitance", "e²", "capacitance", False
    has_section = True

    def width(self, layout: Layout) -> int:
        return 2 * len(_titrating(layout))

    def meter(self, box: Box) -> Any:
        spans = [box.layout.spans_of(group) for group in _titrating(box.layout)]
        return ChargeMoments(box.trial, np.vstack(spans), np.repeat(range(len(spans)), list(map(len, spans))))

    def values(self, means: Means) -> dict[str, Floats]:
        return {
            means.layout.named[group].name: means[self.name][:, 2 * i + 1] - means[self.name][:, 2 * i] ** 2
            for i, group in enumerate(_titrating(means.layout))
        }


class Dipole(Observable):
    """The size of a body's mean dipole about its centre."""

    name, units, label, watched = "dipole", "e nm", "dipole moment", False
    has_section = True

    def width(self, layout: Layout) -> int:
        return 3 * len(_charged_bodies(layout))

    def meter(self, box: Box) -> Any:
        layout, bodies = box.layout, [box.layout.named[group] for group in _charged_bodies(box.layout)]
        sorts = np.repeat(range(len(bodies)), [body.count * len(body.sequence) for body in bodies])
        arms = layout.fixed.arms[layout.fixed.sites] * layout.model.sigma_nm
        return Dipoles(box.trial, sorts, arms / np.array([body.count for body in bodies])[sorts, None])

    def values(self, means: Means) -> dict[str, Floats]:
        return {
            means.layout.named[group].name: np.linalg.norm(means[self.name][:, 3 * i : 3 * i + 3], axis=1)
            for i, group in enumerate(_charged_bodies(means.layout))
        }
