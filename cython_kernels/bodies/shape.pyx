"""The beads of a rigid body, and the grids that find those near a place."""

import numpy as np

cdef int MOST_BINS = 40  # along an edge of a grid
cdef double LEAST_BIN = 0.7  # in σ


cdef class BeadGrid:
    def __init__(self, arms, reaches):
        self.memory = Memory()
        self.radius = np.max(np.linalg.norm(arms, axis=1) + reaches) * 1.0001 + 1e-6
        self.side = 1 if len(arms) == 1 else min(max(int(2 * self.radius / LEAST_BIN), 1), MOST_BINS)
        self.inverse_width = self.side / (2 * self.radius)
        width, bins, beads = 1 / self.inverse_width, [], []
        middles = (np.arange(self.side) + 0.5) * width - self.radius
        for bead, (arm, reach) in enumerate(zip(arms, reaches)):
            gaps = np.maximum(np.abs(middles - arm[:, None]) - width / 2, 0) ** 2
            x, y, z = near = [np.flatnonzero(own <= 1.001 * reach**2) for own in gaps]
            squares = gaps[0, x, None, None] + gaps[1, y, None] + gaps[2, z]
            bins.append(np.ravel_multi_index(np.ix_(*near), (self.side,) * 3)[squares <= 1.001 * reach**2])
            beads.append(np.full(len(bins[bead]), bead))
        bins, beads = np.concatenate(bins), np.concatenate(beads)
        ends = np.cumsum(np.bincount(bins, minlength=self.side**3))
        self.first = <int32_t*>self.memory.copy("first", np.r_[0, ends], np.int32)
        self.listed = <int32_t*>self.memory.copy("listed", beads[np.argsort(bins, kind="stable")], np.int32)


cdef class Shape:
    def __init__(self, arms, bead_of_site, to_particles, to_beads):
        """Each bead reaches so far `to_particles`, and `to_beads` of other bodies."""
        self.memory, self.count, self.sites = Memory(), len(arms), len(bead_of_site)
        self.extent = np.linalg.norm(arms, axis=1).max()
        self.arm = <double*>self.memory.copy("arm", arms, float)
        self.bead_of_site = <int32_t*>self.memory.copy("bead_of_site", bead_of_site, np.int32)
        self.for_particles, self.for_beads = BeadGrid(arms, to_particles), BeadGrid(arms, to_beads)
