"""The bonds among beads. Their energies belong to the terms."""

from libc.string cimport memset

from .cell cimport step_between
from .structs cimport Point

import numpy as np


cdef class BondGraph:
    def __init__(self, Particles particles, ends, bond_types, leads):
        """`ends` and `bond_types` have an entry for each bond, and `leads` one for each bead and site."""
        ends = np.reshape(ends, (-1, 2)).astype(np.int32)
        slots = np.arange(particles.first_free)
        if not np.all((ends >= 0) & (ends < len(slots))) or np.any(leads >= slots):
            raise ValueError("bonds join polymer beads, and a bead's lead comes before it")
        self.memory, self.particles, self.capacity = Memory(), particles, -1
        self.cell = &particles.cell
        self.memory.new("ends", (0, 2), np.int32)
        for name in ("bond_type", "lead"):
            self.memory.new(name, 0, np.int32)
        self.make_room(len(ends))
        self.memory["ends"][:self.count], self.memory["bond_type"][:self.count] = ends, bond_types
        self.memory["lead"][:particles.first_free] = leads
        self.index()

    def unwrapped(self, int first, int last):
        """The places of one polymer's beads from its first, in σ."""
        if not 0 <= first <= last < self.particles.first_free:
            raise ValueError("these slots are no polymer")
        self.unwrap(first, last)
        return self.memory["offset"][first:last + 1] * self.cell.tick

    cdef int make_room(self, int count) except -1 nogil:
        self.count = count
        if max(count, self.particles.first_free) > self.capacity:
            with gil:
                self.capacity = max(count, self.particles.first_free) * 5 // 4
                self.ends = <int32_t*>self.memory.grow("ends", self.capacity)
                self.bond_type = <int32_t*>self.memory.grow("bond_type", self.capacity)
                self.lead = <int32_t*>self.memory.grow("lead", self.capacity)
                self.first = <int32_t*>self.memory.new("first", self.capacity + 1, np.int32)
                self.attached = <int32_t*>self.memory.new("attached", 2 * self.capacity, np.int32)
                self.offset = <double*>self.memory.new("offset", (self.capacity, 3), float)
        return 0

    cdef void index(self) noexcept nogil:
        cdef int i
        self.revision += 1
        memset(self.first, 0, (self.particles.first_free + 1) * sizeof(int32_t))
        for i in range(2 * self.count):
            self.first[self.ends[i]] += 1
        for i in range(self.particles.first_free):
            self.first[i + 1] += self.first[i]
        for i in range(2 * self.count - 1, -1, -1):
            self.first[self.ends[i]] -= 1
            self.attached[self.first[self.ends[i]]] = i // 2

    cdef void unwrap(self, int first, int last) noexcept nogil:
        cdef const Point* position = self.particles.position
        cdef double* offset = self.offset
        cdef double[3] step
        cdef int slot, lead, axis
        memset(offset + 3 * first, 0, 3 * sizeof(double))
        for slot in range(first + 1, last + 1):
            lead = self.lead[slot]
            step_between(self.cell, position + lead, position + slot, step)
            for axis in range(3):
                offset[3 * slot + axis] = offset[3 * lead + axis] + step[axis]
