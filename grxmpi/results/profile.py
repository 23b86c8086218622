"""The interface of a profile, which is a result with several values. Profiles do not affect sampling."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from grxmpi.arrays import Arrays, Floats, Ints
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.model.point import Profiles

MOST_PAIRS = 100_000
"""The most pairs in one sample. With more, a random choice of centres stands for the rest."""
PAIR_COST, SAMPLE_COST = 2e-8, 1e-4
"""The counted work of one pair and of one sample, in seconds of a typical core."""
STEADY = 0.8
"""An isobaric box is seldom shorter than this share of its mean edge."""
ROUNDING = 1e-8
"""The share by which an edge may have been rounded down on its way into σ."""


class Profile(ABC):
    kind: ClassVar[str]
    units: ClassVar[str]
    """Those of `x`."""
    name: str
    key: str
    """Its name in checkpoints."""
    x: Floats
    length: int
    """The length of its rows in the results file, which `x` may not fill."""
    cost: float

    @abstractmethod
    def sample(self, particles: Arrays, random: np.random.Generator) -> Floats:
        """The numbers to average, from one configuration."""

    def meter(self, box: Box) -> Any:
        """A kernel that takes those numbers in each round of every cycle, in place of `sample`; or None."""
        return None

    def values(self, means: Floats) -> Floats:
        """The profile, from the means of the samples along the last axis."""
        return means

    @property
    def labels(self) -> Arrays:
        """Further datasets that say what each entry is."""
        return {}


def shares_of(layout: Layout, ln_a: Floats, name: str) -> Floats:
    """The share of each kind that is this species or state. Counting particles by it is exact."""
    kinds = layout.kinds
    return kinds.total(kinds.shares(ln_a) * [name in (state.name, state.species) for state in kinds.states])


class Shells:
    """Spherical shells of equal width, as far as half the box allows."""

    def __init__(self, layout: Layout, wanted: Profiles) -> None:
        self.box, self.width = layout.box, wanted.range / wanted.bins
        if not wanted.range_in_sigma:
            self.width /= layout.model.sigma_nm
        half = layout.box * (STEADY if layout.isobaric else 1) / 2
        shown = min(wanted.bins, int(half / self.width * (1 + ROUNDING)))
        self.bins = wanted.bins if layout.isobaric else shown
        self.x = (np.arange(shown) + 0.5) * self.width * layout.model.sigma_nm
        self.volumes = 4 / 3 * np.pi * np.diff((np.arange(shown + 1) * self.width) ** 3)

    def count(self, centres: Ints, particles: Arrays, others: Ints, weights: Floats) -> Floats:
        """Sums `weights`, which is [centre, other], by shell. `centres` are places, and `others` slots."""
        squares = np.zeros(weights.shape)
        for own, axis in zip(centres.astype(np.uint32).T, particles["position"].T, strict=True):
            # A wrapping subtraction gives the minimum image.
            squares += np.square((own[:, None] - axis[others]).view(np.int32), dtype=float)
        edge = particles.get("edge", self.box)
        shells = np.minimum(np.sqrt(squares) * (edge / 2**32 / self.width), self.bins).astype(int)
        return np.bincount(shells.ravel(), weights.ravel(), self.bins + 1)[:-1].astype(float)
