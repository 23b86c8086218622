"""Poses of one rigid guest about the hosts of one configuration. A pose is [particle, axis], in σ."""

import itertools
import math

import numpy as np

from grxmpi._kernels.measure.probes import pose_energies
from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.box import Box
from grxmpi.model.cell import Cell

SHORTEST_STEP = 0.02
"""In σ. A random walk's steps range from this, for a tight pocket, to 1, for the surface of a bead."""
MOST_BINS = 2**20  # along the edge, so that a bin's number fits in 64 bits
OVERLAP = 1e30  # the energy that stands for an infinite one


class Surroundings:
    """The bins of a grid that hold a host, and the bins next to those."""

    def __init__(self, places: Floats, reach: float, cell: Cell) -> None:
        """Every point within `reach` of one of the `places` is inside."""
        self.sides = cell.sides(min(cell.edge / reach, MOST_BINS))
        self.widths = np.divide(cell.periods, self.sides)
        own = np.unravel_index(np.unique(self._bins(places)), self.sides)
        around = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
        self.bins = np.unique(self._bins((np.transpose(own)[:, None] + around + 0.5) * self.widths))
        self.share = len(self.bins) / math.prod(self.sides) / cell.filling
        """Of the cell's volume."""

    def _bins(self, places: Floats) -> Ints:
        indices = np.floor(places / self.widths).astype(np.int64) % self.sides
        return np.asarray(indices @ [self.sides[1] * self.sides[2], self.sides[2], 1])

    def holds(self, places: Floats) -> Flags:
        bins = self._bins(places)
        return np.asarray(self.bins[np.searchsorted(self.bins, bins) % len(self.bins)] == bins)

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        corners = np.transpose(np.unravel_index(random.choice(self.bins, count), self.sides))
        return np.asarray((corners + random.random((count, 3))) * self.widths)


class Probe:
    """A guest in one conformation and one protonation state. `slots` are its own, or NONE for a new one."""

    def __init__(
        self, box: Box, slots: Ints, kinds: Ints, shape: Floats, random: np.random.Generator
    ) -> None:
        self.box, self.slots, self.kinds, self.shape, self.random = box, slots, kinds, shape, random
        self.placed = 0
        """The particles whose energies it has worked out."""

    def energies(self, poses: Floats) -> Floats:
        """From the energy of the box as it is. Overlaps are large and finite."""
        self.placed += poses.size // 3
        slots, kinds = (np.broadcast_to(one, poses.shape[:2]) for one in (self.slots, self.kinds))
        return energies_at(self.box, slots, kinds, poses)

    def _at(self, places: Floats) -> Floats:
        """Turned at random, with a random one of its particles at each place."""
        count, size = len(places), len(self.shape)
        if size == 1:
            return places[:, None]
        arms = self.shape - self.shape[self.random.integers(size, size=count), None]
        return places[:, None] + _turned(arms, self.random.normal(size=(count, 4)))

    def near(self, hosts: Surroundings, count: int) -> tuple[Floats, float]:
        """Up to `count` uniform poses with a particle in the surroundings, and their share of all poses."""
        poses = self._at(hosts.draw(count, self.random))
        if len(self.shape) == 1:
            return poses, hosts.share
        # A pose is drawn as often as it has particles inside.
        chances = 1 / np.maximum(hosts.holds(poses).sum(axis=1), 1)
        kept = self.random.random(count) * chances.max() <= chances
        return poses[kept], min(hosts.share * len(self.shape) * float(chances.mean()), 1)

    def anywhere(self, count: int) -> Floats:
        return self._at(self.box.cell.at_shares(self.random.random((count, 3))))

    def stepped(self, poses: Floats) -> Floats:
        """Each is shifted, and turned about one of its particles, by a step of its own."""
        count, size = poses.shape[:2]
        steps = SHORTEST_STEP ** self.random.random((count, 1))
        if size > 1:
            pivots = poses[np.arange(count), self.random.integers(size, size=count), None]
            turns = np.c_[np.full(count, 2 * math.sqrt(size)), steps * self.random.normal(size=(count, 3))]
            poses = pivots + _turned(poses - pivots, turns)
        return np.asarray(poses + (steps * self.random.uniform(-1, 1, (count, 3)))[:, None])


def energies_at(box: Box, slots: Ints, kinds: Ints, poses: Floats) -> Floats:
    ticks = box.cell.to_ticks(poses)
    return np.asarray(np.fmin(pose_energies(box.trial, slots, kinds, ticks), OVERLAP))


def _turned(arms: Floats, quaternions: Floats) -> Floats:
    """`arms` is [pose, particle, axis]. The quaternions need not have unit length."""
    unit = quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)
    scalar, vector = unit[:, None, :1], unit[:, None, 1:]
    twice = 2 * np.cross(vector, arms)
    return np.asarray(arms + scalar * twice + np.cross(vector, twice))
