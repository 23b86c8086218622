"""Spends dynamics where the polymers are, and is exact.

Each polymer gets an anchor, drawn from a normal distribution about its centre. Given the anchors, the
positions have the Boltzmann distribution times a spring from each centre to its anchor. The region, a
sphere about each anchor, does not depend on the positions. So dynamics with those springs, which keeps the
particles inside from leaving and holds the others still, leaves the Boltzmann distribution as it is.
"""

from libc.math cimport ceil, floor, sqrt
from libc.stdint cimport uint32_t
from libc.string cimport memset

from ..core.cell cimport bin_of, edge_along, separation, stepped
from ..core.stream cimport two_normals
from ..core.structs cimport norm2, splat

import numpy as np


cdef class Region:
    def __init__(self, BondGraph graph, spans, radii, double slack, sides):
        """`spans` has the first and last slot of each polymer. `sides` has the bins along each axis."""
        self.memory, self.graph, self.particles = Memory(), graph, graph.particles
        self.cell, self.polymers, self.sides, self.slack = graph.cell, len(spans), sides, slack
        self.spans = <int32_t*>self.memory.copy("spans", spans, np.int32)
        self.radius = <double*>self.memory.copy("radius", np.broadcast_to(radii, len(spans)), float)
        self.anchor = <Point*>self.memory.new("anchor", (self.polymers, 4), np.uint32)
        self.inside = <uint8_t*>self.memory.new("inside", sides, np.uint8)

    cdef int draw(self, Bits* bits) noexcept nogil:
        cdef Point* position = self.particles.position
        cdef int polymer, slot, moving = self.particles.first_free
        cdef double[4] offset
        cdef Point centre
        memset(self.inside, 0, self.sides[0] * self.sides[1] * self.sides[2])
        for polymer in range(self.polymers):
            two_normals(bits, offset)
            two_normals(bits, offset + 2)
            for slot in range(3):
                offset[slot] *= self.slack / self.cell.tick
            centre = self.centre(polymer)
            self.anchor[polymer] = stepped(self.cell, &centre, offset)
            self.paint(self.anchor + polymer, self.radius[polymer])
        for slot in range(self.particles.first_free, self.particles.count):
            if self.inside[bin_of(self.sides, position + slot)]:
                self.particles.swap(slot, moving)
                moving += 1
        return moving

    cdef double tether(self, quad* force, float factor) noexcept nogil:
        cdef double energy = 0, stiffness = 1 / (self.slack * self.slack)
        cdef int polymer, slot, first, last
        cdef Point centre
        cdef quad pull
        for polymer in range(self.polymers):
            first, last, centre = self.spans[2 * polymer], self.spans[2 * polymer + 1], self.centre(polymer)
            pull = separation(self.cell, self.anchor + polymer, &centre)
            energy += stiffness / 2 * norm2(pull)
            if force != NULL:
                pull *= splat(factor * stiffness / (last - first + 1))
                for slot in range(first, last + 1):
                    force[slot] += pull
        return energy

    cdef Point centre(self, int polymer) noexcept nogil:
        cdef const Point* position = self.particles.position
        cdef int first = self.spans[2 * polymer], last = self.spans[2 * polymer + 1], slot, i
        cdef double[3] offset = [0, 0, 0]
        self.graph.unwrap(first, last)
        for slot in range(first, last + 1):
            for i in range(3):
                offset[i] += self.graph.offset[3 * slot + i]
        for i in range(3):
            offset[i] /= last - first + 1
        return stepped(self.cell, position + first, offset)

    cdef void paint(self, const Point* centre, double radius) noexcept nogil:
        cdef const uint32_t* ticks = <const uint32_t*>centre
        cdef int32_t[3] sides = self.sides
        cdef double[3] at, reach  # in bins; `at` is shifted by an edge, so that no index is negative
        cdef double left, half
        cdef uint8_t* row
        cdef int i, j, k
        for i in range(3):
            at[i] = ticks[i] * (sides[i] / 2.0**32) + sides[i] - 0.5
            reach[i] = radius / edge_along(self.cell, i) * sides[i]
        for i in range(lowest(at[0], reach[0], sides[0]), highest(at[0], reach[0], sides[0]) + 1):
            for j in range(lowest(at[1], reach[1], sides[1]), highest(at[1], reach[1], sides[1]) + 1):
                left = 1 - ((i - at[0]) / reach[0]) ** 2 - ((j - at[1]) / reach[1]) ** 2
                if left > 0:
                    row = self.inside + (i % sides[0] * sides[1] + j % sides[1]) * sides[2]
                    half = reach[2] * sqrt(left)
                    for k in range(lowest(at[2], half, sides[2]), highest(at[2], half, sides[2]) + 1):
                        row[k % sides[2]] = True


cdef inline int lowest(double at, double reach, int side) noexcept nogil:
    return <int>ceil(at - min(reach, side))


cdef inline int highest(double at, double reach, int side) noexcept nogil:
    return <int>floor(at + min(reach, side))
