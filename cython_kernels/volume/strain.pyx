"""A change of volume that keeps the lengths of the stiff bonds.

Free particles and anchors scale with the box. A rigid body follows its centre. Between two anchors, a piece
of polymer turns each bond's direction u by one Möbius map of the sphere,

    u′ = a + (1 − a²)(u + a)/|u + a|²,    which stretches areas by j = ((1 − a²)/|u + a|²)²,

with the vector a that makes the bonds reach the next anchor. The map with −a undoes it. With
A = ∂(Σ bonds)/∂a, the Jacobian of the beads between the anchors is Π j · det A(u′, −a) / det A(u, a).
"""

from libc.math cimport INFINITY, log, sqrt
from libc.string cimport memset

from ..core.cell cimport dot, square, step_between
from ..core.structs cimport Point
from ..core.system cimport System

import numpy as np

cdef int MOST_ITERATIONS = 12
cdef double CLOSE = 1e-24  # Newton's tolerance: the squared miss over the squared contour length
cdef double FARTHEST = 0.25  # the largest a² that Newton's method may reach


cdef class Strain:
    def __init__(self, System system, spans, pieces=(), sides=()):
        """`spans` has the first and last slot of each rigid body. Molecules are rigid too."""
        self.memory, self.particles, self.molecules = Memory(), system.particles, system.molecules
        self.graph, self.bodies, self.pieces, self.sides = system.graph, len(spans), len(pieces), len(sides)
        self.spans = <int32_t*>self.memory.copy("spans", spans, np.int32)
        self.first = <int32_t*>self.memory.copy("first", np.cumsum([0, *map(len, pieces)]), np.int32)
        self.path = <int32_t*>self.memory.copy("path", np.concatenate([[], *pieces]), np.int32)
        self.side = <int32_t*>self.memory.copy("side", sides, np.int32)
        self.old = <double*>self.memory.new("old", (max(map(len, pieces), default=0), 4), float)
        self.new = <double*>self.memory.new("new", self.memory["old"].shape, float)
        self.cell, self.capacity = system.cell, -1

    def __call__(self, double factor):
        """The shift of each bead, and what `work_out` returns."""
        excess = self.work_out(factor)
        return self.memory["shift"][:self.particles.first_free].copy(), excess

    cdef double work_out(self, double factor) except? -1 nogil:
        cdef const Point* position = self.particles.position
        cdef double excess = 0, followers = self.sides
        cdef double[3] bond
        cdef int i, axis, slot, lead
        if self.particles.first_free > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.shift = <double*>self.memory.new("shift", (self.capacity, 3), float)
        memset(self.shift, 0, 3 * sizeof(double) * self.particles.first_free)
        for i in range(self.bodies):
            followers += self.carry(self.spans[2 * i], self.spans[2 * i + 1], factor)
        if self.molecules is not None:
            for i in range(self.molecules.count):
                followers += self.carry(self.molecules.spans[2 * i], self.molecules.spans[2 * i + 1], factor)
        for i in range(self.pieces):
            excess += self.bend(self.path + self.first[i], self.first[i + 1] - self.first[i] - 1, factor)
            followers += self.first[i + 1] - self.first[i] - 2
        for i in range(self.sides):
            slot = self.side[i]
            lead = self.graph.lead[slot]
            step_between(self.cell, position + lead, position + slot, bond)
            for axis in range(3):
                self.shift[3 * slot + axis] = self.shift[3 * lead + axis] + (1 / factor - 1) * bond[axis]
        return excess - 3 * followers * log(factor)

    cdef double carry(self, int first, int last, double factor) noexcept nogil:
        """Shifts a rigid body with its centre. Returns how many of its beads do not count as particles."""
        cdef const Point* position = self.particles.position
        cdef double* shift = self.shift
        cdef double lag = 1 / factor - 1
        cdef double[3] bond
        cdef double[3] total = [0, 0, 0]
        cdef int slot, lead, axis
        for slot in range(first + 1, last + 1):
            lead = self.graph.lead[slot]
            step_between(self.cell, position + lead, position + slot, bond)
            for axis in range(3):
                shift[3 * slot + axis] = shift[3 * lead + axis] + lag * bond[axis]
                total[axis] += shift[3 * slot + axis]
        for axis in range(3):
            total[axis] /= last - first + 1
        for slot in range(first, last + 1):
            for axis in range(3):
                shift[3 * slot + axis] -= total[axis]
        return last - first

    cdef double bend(self, const int32_t* path, int bonds, double factor) noexcept nogil:
        """Bends one piece to reach its next anchor. Returns ln of the Jacobian."""
        cdef const Point* position = self.particles.position
        cdef double[3] wanted, a, back
        cdef double[3] span = [0, 0, 0]
        cdef double* bond
        cdef double areas, unused
        cdef int i, axis
        for i in range(bonds):
            bond = self.old + 4 * i
            step_between(self.cell, position + path[i], position + path[i + 1], bond)
            bond[3] = sqrt(square(bond))
            for axis in range(3):
                span[axis] += bond[axis]
                bond[axis] /= bond[3]
        for axis in range(3):
            wanted[axis] = factor * span[axis]
        cdef double forwards = solve(self.old, self.new, bonds, wanted, a, &areas)
        if not forwards > 0:
            return -INFINITY
        for i in range(bonds - 1):
            for axis in range(3):
                self.shift[3 * path[i + 1] + axis] = self.shift[3 * path[i] + axis] + self.old[4 * i + 3] * (
                    self.new[4 * i + axis] / factor - self.old[4 * i + axis]
                )
        # The reverse move must find its way back, or the two would not balance.
        cdef double backwards = solve(self.new, self.old, bonds, span, back, &unused)
        for axis in range(3):
            back[axis] += a[axis]
        if not (backwards > 0 and square(back) < 1e-14):
            return -INFINITY
        return areas + log(backwards / forwards)


cdef double solve(
    const double* old, double* new, int bonds, const double* wanted, double* a, double* areas
) noexcept nogil:
    """Newton's method for a. Fills `new` and ln Π j, and returns det A, or 0 if it fails."""
    cdef double[3][3] slope, inverse
    cdef double[3] miss, w
    cdef double contour, slack, scale, length, determinant, product
    cdef int _iteration, bond, i, k
    a[0] = a[1] = a[2] = 0
    for _iteration in range(MOST_ITERATIONS):
        memset(slope, 0, sizeof(slope))
        contour, slack, product, areas[0] = 0, 1 - square(a), 1, 0
        for i in range(3):
            miss[i] = wanted[i]
        for bond in range(bonds):
            length = new[4 * bond + 3] = old[4 * bond + 3]
            contour += length
            for i in range(3):
                w[i] = old[4 * bond + i] + a[i]
            scale = 1 / square(w)
            product *= slack * scale
            if bond % 64 == 63:
                areas[0] += 2 * log(product)
                product = 1
            for i in range(3):
                new[4 * bond + i] = a[i] + slack * scale * w[i]
                miss[i] -= length * new[4 * bond + i]
                slope[i][i] += length * (1 + slack * scale)
                for k in range(3):
                    slope[i][k] -= 2 * length * scale * w[i] * (a[k] + slack * scale * w[k])
        for i in range(3):
            for k in range(3):
                inverse[k][i] = (
                    slope[(i + 1) % 3][(k + 1) % 3] * slope[(i + 2) % 3][(k + 2) % 3]
                    - slope[(i + 1) % 3][(k + 2) % 3] * slope[(i + 2) % 3][(k + 1) % 3]
                )
        determinant = slope[0][0] * inverse[0][0] + slope[0][1] * inverse[1][0] + slope[0][2] * inverse[2][0]
        if square(miss) < CLOSE * contour * contour:
            areas[0] += 2 * log(product)
            return determinant
        for i in range(3):
            a[i] += dot(inverse[i], miss) / determinant
        if not square(a) < FARTHEST:
            break
    return 0
