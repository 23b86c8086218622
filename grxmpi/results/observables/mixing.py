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
COLUMNS, MEAN_SQUARES = 8, np.array([1 / 2, 1 / 3])
"""The columns of the kernel `Bearings`; and the mean square of its first two, and of its next two."""


def followed(layout: Layout) -> dict[str, range]:
    """For each sort of free body, the numbers of those copies among all.

    Nothing depends on the pose of a lone one in a box that is the same everywhere.
    """
    groups = layout.groups
    if sum(group.count for group in groups.bodies) == 1 and not (layout.system and layout.system.terms):
        return {}
    return {group.name: groups.rigid.copies_of(group)[:MOST_FOLLOWED] for group in groups.free_bodies}


def by_sort(layout: Layout, columns: Floats) -> dict[str, Floats]:
    """Splits the last axis of the observable's columns into [copy, column]."""
    copies = followed(layout)
    ends = np.cumsum([len(own) for own in copies.values()])[:-1]
    return dict(
        zip(copies, np.split(columns.reshape(*columns.shape[:-1], -1, COLUMNS), ends, axis=-2), strict=True)
    )


class Memory(Observable):
    """What is left of the first places or orientations in their means: 1 if none has changed, and about one
    over the number of independent samples otherwise. The worst of the copies that are followed counts.
    """

    name, label, rank = "unmixed", "unmixed share", None
    sampled, plotted, changed_by = False, False, "motion"

    def width(self, layout: Layout) -> int:
        return COLUMNS * sum(map(len, followed(layout).values()))

    def meter(self, box: Box) -> Any:
        cell, copies = box.layout.cell, [copy for own in followed(box.layout).values() for copy in own]
        return Bearings(box.trial, box.bodies, copies, int(np.argmax(cell.aspect[: 3 - cell.walled])))

    def values(self, means: Means) -> dict[str, Floats]:
        if self.name not in means.columns:
            return {}
        return {
            name: ((own[..., 0:4:2] ** 2 + own[..., 1:4:2] ** 2) / 2 / MEAN_SQUARES).max(axis=(1, 2))
            for name, own in by_sort(means.layout, means[self.name]).items()
        }
