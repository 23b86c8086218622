"""The part of a slab's electrostatics that depends on heights alone. box/terms/slab.py derives it.

With two sums X = X₀ + Σ q f(z), the energy is  constant + slope Σ q z + linear · X + ½ X · matrix · X.
"""

from libc.math cimport exp

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport gap_of, height_of
from ..core.structs cimport Point, quad, quad_of
from ..energy.term cimport NONE, Edit, Term, Totals

cdef double FADED = 30  # Debye lengths from a wall at which nothing is left of it


cdef struct Sums:
    double first, second, heights


cdef class Sheets(Term):
    cdef double kappa, constant, slope
    cdef double[2] linear
    cdef double[2][2] matrix
    cdef Sums of_walls, now, proposed

    def __init__(self, BondGraph graph, sheets):
        super().__init__(graph)
        self.kappa, self.constant, self.slope = sheets.kappa, sheets.constant, sheets.slope
        self.linear, self.matrix = sheets.linear.tolist(), sheets.matrix.tolist()
        self.of_walls = Sums(sheets.of_walls[0], sheets.of_walls[1], 0)

    cdef inline void add(self, Sums* sums, double charge, const Point* place) noexcept nogil:
        if charge == 0:
            return
        cdef double below = height_of(self.cell, place), above = gap_of(self.cell) - below
        sums.heights += charge * below
        if self.kappa:
            sums.first += charge * self.faded(below)
            sums.second += charge * self.faded(above)
        else:
            sums.first += charge
            sums.second += charge * (below * below + above * above) / (2 * (below + above))

    cdef inline double faded(self, double distance) noexcept nogil:
        return exp(-self.kappa * max(distance, 0.0)) if self.kappa * distance < FADED else 0

    cdef inline double potential(self, int row, const Sums* sums, double share) noexcept nogil:
        cdef double of_all = self.matrix[row][0] * sums.first + self.matrix[row][1] * sums.second
        return self.linear[row] + share * of_all

    cdef inline double energy(self, const Sums* sums) noexcept nogil:
        cdef double first = sums.first * self.potential(0, sums, 0.5)
        return self.slope * sums.heights + first + sums.second * self.potential(1, sums, 0.5)

    cdef Sums summed(self) noexcept nogil:
        cdef Sums sums = self.of_walls
        cdef int slot
        for slot in range(self.particles.count):
            self.add(&sums, self.particles.charge[self.particles.kind[slot]], self.particles.position + slot)
        return sums

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        self.now = self.summed()
        totals.energy += self.constant + self.energy(&self.now)
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef const float* charge = self.particles.charge
        cdef int i, slot
        self.proposed = self.now
        for i in range(count):
            slot = edits[i].slot
            if slot != NONE:
                self.add(&self.proposed, -charge[self.particles.kind[slot]], self.particles.position + slot)
            if edits[i].kind != NONE:
                self.add(&self.proposed, charge[edits[i].kind], &edits[i].place)
        return self.energy(&self.proposed) - self.energy(&self.now)

    cdef void accept(self) noexcept nogil:
        self.now = self.proposed

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        """Without screening the box is neutral, so only the slope acts."""
        cdef const float* charge = self.particles.charge
        cdef double bottom = 0, top = 0, field = -self.slope, height, own
        cdef Sums sums
        cdef int slot
        if self.kappa:
            sums = self.summed()
            bottom, top = self.kappa * self.potential(0, &sums, 1), self.kappa * self.potential(1, &sums, 1)
        elif not self.slope:
            return 0
        for slot in range(self.particles.moving):
            own = charge[self.particles.kind[slot]]
            if self.kappa and own:
                height = height_of(self.cell, self.particles.position + slot)
                field = bottom * self.faded(height) - top * self.faded(gap_of(self.cell) - height)
            force[slot] += quad_of(0, 0, own * field, 0)
        return 0
