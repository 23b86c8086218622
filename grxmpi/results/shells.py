"""Counts particles by their distance from others."""

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.groups import FEW
from grxmpi.box.layout import Layout
from grxmpi.model.cell import TICKS
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles
from grxmpi.results.profile import Configuration

SHELL_KEYS = {
    "range": Key("length", "how far each g(r) and radial profile reaches", 0, 1e6, True, default="3 nm"),
    "bins": Key("whole", "the number of shells of each g(r) and radial profile", 1, 1000, default="60"),
}
MOST_PAIRS = 100_000
"""The most pairs in one sample, which bounds its time and memory. Random centres then stand for the rest."""
PAIR_COST = 2e-8
"""The counted work of one pair, in seconds of a typical core."""
ROUNDING = 1e-8
"""The share by which an edge may have been rounded down on its way into σ."""


def separations(now: Configuration, weights: Floats) -> Floats:
    """The longest waves in the places of a few loose polymers, if the `weights` count any of their beads."""
    loose = [group for group in now.groups.polymers if group.loose]
    if not (1 < now.groups.loose <= FEW and any(weights[group.kinds].any() for group in loose)):
        return np.empty(0)
    centres = np.concatenate([now.centres(group) for group in loose])
    phases = 2 * np.pi / TICKS * np.diff(centres, axis=0).ravel()
    return np.concatenate([np.cos(phases), np.sin(phases)])


class Shells:
    """Spherical shells of equal width, as far as half the shortest edge."""

    def __init__(self, layout: Layout, asked: Profiles) -> None:
        reach, bins = asked["range"], asked["bins"]
        self.width = reach.amount / bins / (1 if reach.in_sigma else layout.model.sigma_nm)
        shown = min(bins, int(layout.volume.steady.shortest / 2 / self.width * (1 + ROUNDING)))
        self.bins, self.unit_volume = (bins, 1.0) if layout.volume.isobaric else (shown, layout.cell.volume)
        """The shells in a sample, and what its volume is counted in. Neither may follow a free volume."""
        self.x = (np.arange(shown) + 0.5) * self.width * layout.model.sigma_nm
        self.volumes = 4 / 3 * np.pi * np.diff((np.arange(shown + 1) * self.width) ** 3)

    def count(self, centres: Ints, now: Configuration, others: Ints, weights: Floats) -> Floats:
        """Sums `weights`, which is [centre, other], by shell. `centres` are ticks, and `others` slots."""
        return self.between(centres, now, now.position[others], weights)

    def between(self, centres: Ints, now: Configuration, others: Ints, weights: Floats) -> Floats:
        """The same, where the `others` are ticks too."""
        distances = now.cell.distances(centres[:, None], others)
        shells = np.minimum(distances / self.width, self.bins).astype(int)
        return np.bincount(shells.ravel(), weights.ravel(), self.bins + 1)[:-1].astype(float)
