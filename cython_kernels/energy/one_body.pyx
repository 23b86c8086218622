"""Tabulated energies of single particles. Neither ends a trial early, so the later terms know its change."""

from libc.stdint cimport int32_t, uint32_t, uint64_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport edge_along
from ..core.structs cimport Point, quad, quad_of
from .term cimport NONE, Edit, Term, Totals

import numpy as np


cdef class OneBody(Term):
    cdef double energy(self, int slot, int kind, const Point* place) noexcept nogil:
        """`slot` is NONE for a particle that is not in the box yet."""
        return 0

    cdef inline double energy_now(self, int slot) noexcept nogil:
        return self.energy(slot, self.particles.kind[slot], self.particles.position + slot)

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef int slot
        for slot in range(self.particles.count):
            totals.energy += self.energy_now(slot)
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef double change = 0
        cdef int i
        for i in range(count):
            if edits[i].slot != NONE:
                change -= self.energy_now(edits[i].slot)
            if edits[i].kind != NONE:
                change += self.energy(edits[i].slot, edits[i].kind, &edits[i].place)
        return change


cdef class ByHeight(OneBody):
    """The energy is linear between equally spaced heights, and the force is exactly its slope."""
    cdef double* table  # [row][intervals + 1]
    cdef double* least  # of each row
    cdef int32_t* row  # of each kind
    cdef uint64_t intervals

    def __init__(self, BondGraph graph, table, row_of_kind):
        """A row runs from the height 0 to the edge along z, and ends as it begins."""
        super().__init__(graph)
        self.intervals = table.shape[1] - 1
        self.table = <double*>self.memory.copy("table", table, float)
        self.least = <double*>self.memory.copy("least", table.min(axis=1), float)
        self.row = <int32_t*>self.memory.copy("row", row_of_kind, np.int32)

    cdef inline const double* below(self, int kind, const Point* place) noexcept nogil:
        return self.table + self.row[kind] * (self.intervals + 1) + (place.z * self.intervals >> 32)

    cdef double energy(self, int slot, int kind, const Point* place) noexcept nogil:
        cdef const double* ends = self.below(kind, place)
        return ends[0] + (ends[1] - ends[0]) * <uint32_t>(place.z * self.intervals) / 2.0**32

    cdef double external_energy(self, const Point* place, int kind) noexcept nogil:
        """It only guides the choice of a place, which a well must not excuse from overlaps."""
        return self.energy(NONE, kind, place) - self.least[self.row[kind]]

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        """A box in a field reports no pressure, so there is no virial."""
        cdef double per_length = self.intervals / edge_along(self.cell, 2)
        cdef const double* ends
        cdef int slot
        for slot in range(self.particles.moving):
            ends = self.below(self.particles.kind[slot], self.particles.position + slot)
            force[slot] += quad_of(0, 0, (ends[0] - ends[1]) * per_length, 0)
        return 0


cdef class BySlot(OneBody):
    """An energy for each kind that a particle can have, among those that never leave their slots."""
    cdef double* table
    cdef int32_t* start  # for each slot: its entry in the table, less its kind
    cdef uint32_t slots

    def __init__(self, BondGraph graph, rows, first_kinds):
        """Each slot has a row, for its kinds from the first on."""
        super().__init__(graph)
        self.slots, starts = len(rows), np.cumsum([0, *map(len, rows[:len(rows) - 1])])
        self.table = <double*>self.memory.copy("table", np.concatenate(rows), float)
        self.start = <int32_t*>self.memory.copy("start", starts - first_kinds, np.int32)

    cdef double energy(self, int slot, int kind, const Point* place) noexcept nogil:
        return self.table[self.start[slot] + kind] if <uint32_t>slot < self.slots else 0

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        return 0
