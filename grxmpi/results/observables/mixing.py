"""Whether the bodies that are free have mixed."""

from typing import Any

import numpy as np

from grxmpi._kernels.bodies.meters import Bearings
from grxmpi.arrays import Floats
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means, Observable

MOST_FOLLOWED = 8
"""The copies of each sort whose places and orientations are followed."""
MEAN_SQUARES = np.array([1 / 2, 1 / 2, 1 / 3, 1 / 3])
"""Of the four columns of the kernel `Bearings`."""


def _followed(layout: Layout) -> dict[str, range]:
    """For each sort of free body, the numbers of those copies among all."""
    groups = layout.groups
    return {group.name: groups.rigid.copies_of(group)[:MOST_FOLLOWED] for group in groups.free_bodies}


class Memory(Observable):
    """What is left of the first places or orientations in their means: 1 if none has changed, and about one
    over the number of independent samples otherwise. The worst of the copies that are followed counts.
    """

    name, label, rank = "unmixed", "unmixed share", None
    sampled, plotted, changed_by = False, False, "motion"

    def width(self, layout: Layout) -> int:
        return len(MEAN_SQUARES) * sum(map(len, _followed(layout).values()))

    def meter(self, box: Box) -> Any:
        return Bearings(
            box.trial, box.bodies, [copy for own in _followed(box.layout).values() for copy in own]
        )

    def values(self, means: Means) -> dict[str, Floats]:
        if self.name not in means.columns:
            return {}
        squares = means[self.name].reshape(len(means.samples), -1, 4) ** 2 / MEAN_SQUARES
        worst, first, found = squares.reshape(len(squares), -1, 2, 2).mean(axis=3).max(axis=2), 0, {}
        for name, copies in _followed(means.layout).items():
            found[name], first = worst[:, first : first + len(copies)].max(axis=1), first + len(copies)
        return found
