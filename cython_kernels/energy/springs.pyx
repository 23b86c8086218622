"""FENE and harmonic bonds. The parameters are k, r0 and 1 / max_extension², which is 0 if harmonic."""

from libc.math cimport INFINITY, log1p
from libc.stdint cimport int32_t
from libc.string cimport memset

from ..core.structs cimport LANES, BondList, Point, quad
from .bond_potential cimport BondPotential

import numpy as np


cdef class Springs(BondPotential):
    cdef BondList in_row, others  # the bonds from a slot to the next, and the rest
    cdef long long revision  # the graph's revision when those were listed

    cdef double energy(self, const double* p, double length) noexcept nogil:
        cdef double stretch2 = (length - p[1]) ** 2
        if p[2] == 0:
            return 0.5 * p[0] * stretch2
        if stretch2 * p[2] >= 1:
            return INFINITY
        return -0.5 * p[0] / p[2] * log1p(-stretch2 * p[2])

    cdef double virial(self, const double* p, double length) noexcept nogil:
        cdef double stretch = length - p[1]
        return -p[0] * stretch * length / (1 - stretch * stretch * p[2])

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        if self.revision != self.graph.revision:
            self.list_bonds()
        cdef const Point* position = self.particles.position
        cdef double work = self.path.bond_forces(&self.in_row, position, self.cell.ticks, <float*>force)
        work += self.path.bond_forces(&self.others, position, self.cell.ticks, <float*>force)
        if virial != NULL:
            virial[0] += work
        return 0

    cdef int list_bonds(self) except -1 nogil:
        cdef BondList* in_row = &self.in_row
        cdef BondList* others = &self.others
        cdef int bond, a, b, i
        if self.graph.capacity + LANES > others.stride:
            with gil:
                self.reserve(self.graph.capacity + LANES)
        self.revision, others.count = self.graph.revision, 0
        in_row.apart, in_row.count = 1, max(self.particles.first_free - 1, 0) // LANES * LANES
        memset(in_row.parameters, 0, 3 * in_row.stride * sizeof(float))
        for bond in range(self.graph.count):
            a, b = self.graph.ends[2 * bond], self.graph.ends[2 * bond + 1]
            if abs(a - b) == 1 and min(a, b) < in_row.count and in_row.parameters[min(a, b)] == 0:
                self.describe(in_row, min(a, b), bond)
            else:
                others.firsts[others.count], others.seconds[others.count] = 4 * a, 4 * b
                self.describe(others, others.count, bond)
                others.count += 1
        for i in range(others.count, others.count + LANES):
            others.firsts[i] = others.seconds[i] = 0
        return 0

    cdef void describe(self, BondList* bonds, int entry, int bond) noexcept nogil:
        cdef int i
        for i in range(3):
            bonds.parameters[i * bonds.stride + entry] = self.parameters[3 * self.graph.bond_type[bond] + i]

    cdef int reserve(self, int length) except -1:
        self.in_row.stride = self.others.stride = length
        self.in_row.parameters = <float*>self.memory.new("in row", (3, length), np.float32)
        self.others.parameters = <float*>self.memory.new("others", (3, length), np.float32)
        self.others.firsts = <int32_t*>self.memory.new("firsts", length, np.int32)
        self.others.seconds = <int32_t*>self.memory.new("seconds", length, np.int32)
        return 0
