"""The reciprocal-space half of the Ewald sum."""

from libc.stdint cimport int32_t
from libc.string cimport memset

from .layout cimport LANES, MAX_DEPTH
from .paths cimport find

import numpy as np


cdef class Waves:
    def __init__(self, str path, spectrum, double self_energy):
        """The energy is ½ Σ spectrum[n²] |S(n)|² over integer vectors n, plus self_energy Σ q²."""
        cdef int limit = len(spectrum) - 1, top = int(np.sqrt(limit))
        if top >= MAX_DEPTH:
            raise ValueError("too many waves")
        self.memory, self.path, self.first_self_energy = Memory(), find(path), self_energy
        self.scale(1)

        nx, ny = np.mgrid[0:top + 1, -top:top + 1].reshape(2, -1)
        norm = nx**2 + ny**2
        half_plane = np.flatnonzero(((nx > 0) | (ny >= 0)) & (norm <= limit))
        chosen = half_plane[np.argsort(norm[half_plane], kind="stable")]
        padding = (0, -len(chosen) % LANES + LANES)
        norm = np.pad(norm[chosen], padding, constant_values=limit + 1)
        norm2 = norm + np.arange(top + 1)[:, None] ** 2  # [nz, lane]
        depth = np.sum(norm2 <= limit, axis=0)
        weight = np.append(spectrum, 0)[np.minimum(norm2, limit + 1)]
        weight[1:] *= 2  # for −nz
        weight[:, 1:] *= 2  # for the other half plane
        rows = [weight[:depth[lane], lane:lane + LANES] for lane in range(0, len(norm), LANES)]

        self.table.lanes = len(chosen)
        self.table.nx = <int32_t*>self.memory.copy("nx", np.pad(nx[chosen], padding), np.int32)
        self.table.ny = <int32_t*>self.memory.copy("ny", np.pad(ny[chosen], padding), np.int32)
        self.table.depth = <int32_t*>self.memory.copy("depth", depth, np.int32)
        self.table.first_row = <int32_t*>self.memory.copy("first", np.cumsum([0, *map(len, rows)]), np.int32)
        self.table.weight = <float*>self.memory.copy("weight", np.concatenate(rows), np.float32)
        self.size = 4 * self.memory["weight"].size
        self.table.sum = <float*>self.memory.new("sum", self.size, np.float32)
        self.table.change = <float*>self.memory.new("change", self.size, np.float32)

    cdef void scale(self, double strength) noexcept nogil:
        self.strength, self.self_energy = strength, strength * self.first_self_energy

    cdef void clear(self) noexcept nogil:
        memset(self.table.sum, 0, self.size * sizeof(float))

    cdef double cost(self, const Source* sources, int count) noexcept nogil:
        return self.strength * self.path.wave_change(&self.table, sources, count)

    cdef void apply(self) noexcept nogil:
        self.path.add(self.table.sum, self.table.change, self.size)
