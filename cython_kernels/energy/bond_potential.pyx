"""What all potentials of a bond's length share."""

from libc.math cimport INFINITY, NAN, sqrt
from libc.stdint cimport int32_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport separation, square, step_between
from ..core.structs cimport norm2, quad, splat
from ..vector.paths cimport find
from .term cimport BOND_LENGTHS, NONE, Edit, Totals

import numpy as np


cdef class BondPotential(Term):
    def __init__(self, str path, BondGraph graph, parameters):
        """`parameters` has a row for each type of bond, or None where a type has another potential."""
        super().__init__(graph)
        self.path, self.depends_on = find(path), BOND_LENGTHS
        self.width = max([len(row) for row in parameters if row is not None])
        self.owns = <uint8_t*>self.memory.copy("owns", [row is not None for row in parameters], np.uint8)
        rows = [np.zeros(self.width) if row is None else row for row in parameters]
        self.parameters = <double*>self.memory.copy("parameters", rows, float)

    cdef double energy(self, const double* p, double length) noexcept nogil:
        return NAN

    cdef double virial(self, const double* p, double length) noexcept nogil:
        return NAN

    cdef double bond_energy(self, int bond_type, double length) noexcept nogil:
        return self.energy(self.parameters + bond_type * self.width, length) if self.owns[bond_type] else 0

    cdef double length_of(self, int bond) noexcept nogil:
        cdef const Point* position = self.particles.position
        cdef double[3] step
        cdef const int32_t* ends = self.graph.ends + 2 * bond
        step_between(self.cell, position + ends[0], position + ends[1], step)
        return sqrt(square(step)) * self.cell.tick

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef double energy = 0, length
        cdef int bond, bond_type
        for bond in range(self.graph.count):
            bond_type = self.graph.bond_type[bond]
            if self.owns[bond_type]:
                length = self.length_of(bond)
                energy += self.energy(self.parameters + bond_type * self.width, length)
                totals.virial += self.virial(self.parameters + bond_type * self.width, length)
        totals.energy += energy
        return 0

    cdef double energy_at(self, int slot, const Point* place) noexcept nogil:
        cdef double energy = 0
        cdef double[3] step
        cdef int i, bond, bond_type, other
        for i in range(self.graph.first[slot], self.graph.first[slot + 1]):
            bond = self.graph.attached[i]
            bond_type = self.graph.bond_type[bond]
            if self.owns[bond_type]:
                other = self.graph.ends[2 * bond] + self.graph.ends[2 * bond + 1] - slot
                step_between(self.cell, place, self.particles.position + other, step)
                energy += self.energy(
                    self.parameters + bond_type * self.width, sqrt(square(step)) * self.cell.tick
                )
        return energy

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef Point* position = self.particles.position
        cdef Totals before = Totals(0, 0, 0), after = Totals(0, 0, 0)
        cdef int slot = edits.slot, i
        if count == 1 and slot != NONE and slot < self.particles.first_free:
            after.energy = self.energy_at(slot, &edits.place)
            if after.energy == INFINITY:
                return INFINITY
            return after.energy - self.energy_at(slot, position + slot)
        # Several beads may share bonds, so all bonds are summed, with the places swapped in and out again.
        for i in range(2 * count):
            if i % count == 0:
                self.rebuild(&after if i else &before)
            slot = edits[i % count].slot
            if slot != NONE:
                position[slot], edits[i % count].place = edits[i % count].place, position[slot]
        return after.energy - before.energy

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        cdef const Point* position = self.particles.position
        cdef int bond, bond_type, a, b
        cdef double r2, work
        cdef quad apart
        for bond in range(self.graph.count):
            bond_type = self.graph.bond_type[bond]
            if self.owns[bond_type]:
                a, b = self.graph.ends[2 * bond], self.graph.ends[2 * bond + 1]
                apart = separation(self.cell, position + a, position + b)
                r2 = norm2(apart)
                work = self.virial(self.parameters + bond_type * self.width, sqrt(r2))
                force[a] += apart * splat(work / r2)
                force[b] -= apart * splat(work / r2)
                if virial != NULL:
                    virial[0] += work
        return 0
