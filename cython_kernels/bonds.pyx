"""Bonds."""

from libc.math cimport sqrt
from libc.string cimport memset

from .layout cimport LANES
from .particles cimport square, step_between

import numpy as np


cdef class Bonds:
    def __init__(self, Particles particles, ends, k, r0, max_extension):
        """Each parameter is one number, or one for each bond. An infinite extension is a harmonic bond."""
        ends = np.reshape(ends, (-1, 2)).astype(np.int32)
        if not np.all((ends >= 0) & (ends < particles.beads)):
            raise ValueError("bonds join polymer beads")
        self.memory, self.particles, self.capacity = Memory(), particles, -1
        self.memory.new("ends", (0, 2), np.int32)
        for name in ("k", "r0", "softness"):
            self.memory.new(name, 0, np.float32)
        self.make_room(len(ends))
        for name, values in dict(ends=ends, k=k, r0=r0, softness=1 / np.square(max_extension)).items():
            self.memory[name][:self.count] = values
        self.index()

    cdef int make_room(self, int count) except -1 nogil:
        self.count = count
        if max(count, self.particles.beads) > self.capacity:
            with gil:
                self.capacity = max(count, self.particles.beads) * 5 // 4
                self.ends = <int32_t*>self.memory.grow("ends", self.capacity)
                self.k = <float*>self.memory.grow("k", self.capacity + LANES)
                self.r0 = <float*>self.memory.grow("r0", self.capacity + LANES)
                self.softness = <float*>self.memory.grow("softness", self.capacity + LANES)
                self.first = <int32_t*>self.memory.new("first", self.capacity + 1, np.int32)
                self.attached = <int32_t*>self.memory.new("attached", 2 * self.capacity, np.int32)
        return 0

    cdef void index(self) noexcept nogil:
        cdef int i
        memset(self.first, 0, (self.particles.beads + 1) * sizeof(int32_t))
        for i in range(2 * self.count):
            self.first[self.ends[i]] += 1
        for i in range(self.particles.beads):
            self.first[i + 1] += self.first[i]
        for i in range(2 * self.count - 1, -1, -1):
            self.first[self.ends[i]] -= 1
            self.attached[self.first[self.ends[i]]] = i // 2

    cdef double spring(self, int bond, double length) noexcept nogil:
        return spring_energy(length, self.k[bond], self.r0[bond], self.softness[bond])

    cdef double energy_at(self, int slot, const Point* place) noexcept nogil:
        cdef double energy = 0
        cdef double[3] step
        cdef int i, bond, other
        for i in range(self.first[slot], self.first[slot + 1]):
            bond = self.attached[i]
            other = self.ends[2 * bond] + self.ends[2 * bond + 1] - slot
            step_between(place, self.particles.position + other, step)
            energy += self.spring(bond, sqrt(square(step)) * self.particles.tick)
        return energy

    cdef double energy(self, double* virial) noexcept nogil:
        cdef const Point* position = self.particles.position
        cdef double energy = 0, length, stretch
        cdef double[3] step
        cdef int bond
        for bond in range(self.count):
            step_between(position + self.ends[2 * bond], position + self.ends[2 * bond + 1], step)
            length = sqrt(square(step)) * self.particles.tick
            stretch = length - self.r0[bond]
            energy += self.spring(bond, length)
            virial[0] -= self.k[bond] * stretch * length / (1 - stretch * stretch * self.softness[bond])
        return energy
