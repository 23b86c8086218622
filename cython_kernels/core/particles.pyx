"""The particles of one box."""

from libc.math cimport NAN

from .cell cimport cell_of
from .structs cimport splat

import numpy as np

cdef int MAX_PARTICLES = 20_000_000


cdef class Particles:
    def __init__(self, cell, charges, diameters, int first_free, int fixed=0):
        """The last `fixed` slots before `first_free` are the sites of bodies."""
        self.memory, self.cell, self.volume_ratio, self.kinds = Memory(), cell_of(cell), 1, len(charges)
        self.first_fixed, self.fixed, self.first_free = first_free - fixed, fixed, first_free
        self.charge = <float*>self.memory.copy("charge", charges, np.float32)
        self.radius = <float*>self.memory.copy("radius", np.divide(diameters, 2), np.float32)
        self.number = <int32_t*>self.memory.new("number", self.kinds, np.int32)
        self.memory.new("position", (0, 4), np.uint32)
        self.memory.new("momentum", (0, 4), np.float32)
        self.memory.new("members", (self.kinds, 0), np.int32)
        for name in ("kind", "rank", "lane"):
            self.memory.new(name, 0, np.int32)
        self.reserve(first_free + 64)

    def save(self):
        """Copies of the arrays that `load` takes."""
        return {
            "kind": self.memory["kind"][:self.count].astype(np.int16),
            "position": self.memory["position"][:self.count, :3].copy(),
            "momentum": self.memory["momentum"][:self.count, :3].copy(),
        }

    def load(self, kind, position=0, momentum=NAN):
        if len(kind) < self.first_free or not np.isin(kind, range(self.kinds)).all():
            raise ValueError("these particles do not belong to this box")
        if len(kind) > self.capacity:
            self.reserve(len(kind) + len(kind) // 8)
        self.count = len(kind)
        self.memory["kind"][:self.count] = kind
        self.memory["position"][:self.count, :3] = position
        self.memory["momentum"][:self.count, :3] = momentum
        self.relist()

    @property
    def edge(self):
        """That of the cube with the cell's current volume."""
        return self.cell.edge

    @property
    def numbers(self):
        return self.memory["number"].copy()

    cdef int reserve(self, int capacity) except -1:
        if capacity > MAX_PARTICLES:
            raise MemoryError(f"the box has grown past {MAX_PARTICLES:,} particles")
        self.position = <Point*>self.memory.grow("position", capacity)
        self.momentum = <quad*>self.memory.grow("momentum", capacity)
        self.kind = <int32_t*>self.memory.grow("kind", capacity)
        self.rank = <int32_t*>self.memory.grow("rank", capacity)
        self.lane = <int32_t*>self.memory.grow("lane", capacity)
        members = self.memory["members"]
        self.members = <int32_t*>self.memory.new("members", (self.kinds, capacity), np.int32)
        self.memory["members"][:, :self.capacity] = members
        self.capacity = capacity
        return 0

    cdef int append(self, int kind, Point position, int lane) except -1 nogil:
        cdef int slot = self.count
        if slot == self.capacity:
            with gil:
                self.reserve(slot + slot // 2)
        self.count += 1
        self.position[slot] = position
        self.momentum[slot] = splat(NAN)
        self.lane[slot] = lane
        self.enlist(slot, kind)
        return 0

    cdef void remove(self, int slot) noexcept nogil:
        self.delist(slot)
        self.count -= 1
        if slot != self.count:
            self.carry(self.count, slot)
            self.momentum[slot] = self.momentum[self.count]

    cdef void convert(self, int slot, int kind) noexcept nogil:
        self.delist(slot)
        self.enlist(slot, kind)

    cdef void rotate(self, int start, int end) noexcept nogil:
        cdef int step = 1 if end > start else -1, kind = self.kind[start], lane = self.lane[start]
        cdef Point position = self.position[start]
        self.delist(start)
        while start != end:
            self.carry(start + step, start)
            start += step
        self.position[end] = position
        self.lane[end] = lane
        self.enlist(end, kind)

    cdef void swap(self, int a, int b) noexcept nogil:
        self.position[a], self.position[b] = self.position[b], self.position[a]
        self.momentum[a], self.momentum[b] = self.momentum[b], self.momentum[a]
        self.lane[a], self.lane[b] = self.lane[b], self.lane[a]
        self.kind[a], self.kind[b] = self.kind[b], self.kind[a]
        self.rank[a], self.rank[b] = self.rank[b], self.rank[a]
        self.members[<size_t>self.kind[a] * self.capacity + self.rank[a]] = a
        self.members[<size_t>self.kind[b] * self.capacity + self.rank[b]] = b

    cdef void relist(self) noexcept nogil:
        cdef int kind, slot
        for kind in range(self.kinds):
            self.number[kind] = 0
        for slot in range(self.count):
            self.enlist(slot, self.kind[slot])

    cdef void enlist(self, int slot, int kind) noexcept nogil:
        self.kind[slot] = kind
        self.rank[slot] = self.number[kind]
        self.members[<size_t>kind * self.capacity + self.number[kind]] = slot
        self.number[kind] += 1

    cdef void delist(self, int slot) noexcept nogil:
        cdef int kind = self.kind[slot]
        cdef int32_t* members = self.members + <size_t>kind * self.capacity
        self.number[kind] -= 1
        cdef int last = members[self.number[kind]]
        members[self.rank[slot]] = last
        self.rank[last] = self.rank[slot]

    cdef void carry(self, int origin, int slot) noexcept nogil:
        self.position[slot] = self.position[origin]
        self.lane[slot] = self.lane[origin]
        self.kind[slot] = self.kind[origin]
        self.rank[slot] = self.rank[origin]
        self.members[<size_t>self.kind[slot] * self.capacity + self.rank[slot]] = slot
