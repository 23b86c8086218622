"""What two walls do to the particles that come near: they keep them in, and may repel or attract them.

A particle feels a wall as it would a partner whose surface touches the plane from behind.
"""

from libc.math cimport INFINITY

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport gap_of, height_of
from ..core.structs cimport OFFSET, PAIR_FIELDS, SIZE, WCA_RANGE, pair_energy, pair_push, quad, quad_of
from ..energy.term cimport NONE, Edit, Totals

import numpy as np

cdef double HARDEST = 12  # the kT past which the repulsion of dynamics hardly grows


cdef class WallContacts(Term):
    def __init__(self, BondGraph graph, bint hard, table, closest, reach):
        """Each array is [kind, wall], and `table` has the parameters of vector/pair.h.

        A centre stays `closest` or more from the plane, and feels it within `reach`. NaN frees a kind.
        """
        super().__init__(graph)
        self.hard, self.table = hard, <float*>self.memory.copy("table", table, np.float32)
        self.reachable = <int32_t*>self.memory.copy("reachable", self._levels(closest), np.int32)
        self.clear = <int32_t*>self.memory.copy("clear", self._levels(reach), np.int32)
        self.lowest_clear = self.memory["clear"][:, 0].max()
        self.highest_clear = self.memory["clear"][:, 1].min()

    def _levels(self, distances):
        from_middle = np.floor(self.cell.gap // 2 - distances * (self.cell.gap / gap_of(self.cell)))
        return np.nan_to_num(from_middle, nan=2**31 - 1) * [-1, 1]

    cdef double distance(self, const float* pair, int wall, const Point* place) noexcept nogil:
        cdef double height = height_of(self.cell, place), diameter = pair[<int>SIZE] + pair[<int>OFFSET]
        cdef double distance = (gap_of(self.cell) - height if wall else height) + diameter / 2
        # A hard wall has no soft core, so its well is flat at the bottom.
        return max(distance, pair[<int>OFFSET] + WCA_RANGE * pair[<int>SIZE]) if self.hard else distance

    cdef double energy(self, int kind, const Point* place) noexcept nogil:
        cdef int32_t own = level(place, self.cell.gap)
        cdef const float* pair = self.table + 2 * kind * PAIR_FIELDS
        cdef double energy = 0
        if overshoot(self, kind, place):
            return INFINITY
        if own < self.clear[2 * kind]:
            energy += pair_energy(pair, self.distance(pair, 0, place))
        if own > self.clear[2 * kind + 1]:
            energy += pair_energy(pair + PAIR_FIELDS, self.distance(pair + PAIR_FIELDS, 1, place))
        return energy

    cdef bint holds_all(self) noexcept nogil:
        cdef int slot
        for slot in range(self.particles.count):
            if overshoot(self, self.particles.kind[slot], self.particles.position + slot):
                return False
        return True

    cdef double external_energy(self, const Point* place, int kind) noexcept nogil:
        return self.energy(kind, place)

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef int slot
        for slot in range(self.particles.count):
            totals.energy += self.energy(self.particles.kind[slot], self.particles.position + slot)
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef double change = 0
        cdef int i, slot
        for i in range(count):
            slot = edits[i].slot
            if slot != NONE:
                change -= self.energy(self.particles.kind[slot], self.particles.position + slot)
            if edits[i].kind != NONE:
                change += self.energy(edits[i].kind, &edits[i].place)
        return change

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        cdef const Point* place
        cdef const float* pair
        cdef double push
        cdef int32_t own
        cdef int slot, kind, wall
        cdef uint32_t gap = self.cell.gap
        cdef const Point* position = self.particles.position
        for slot in range(self.particles.moving):
            own = level(position + slot, gap)
            if self.lowest_clear <= own <= self.highest_clear:
                continue
            place, kind = position + slot, self.particles.kind[slot]
            for wall in range(own >= self.clear[2 * kind], 1 + (own > self.clear[2 * kind + 1])):
                pair = self.table + (2 * kind + wall) * PAIR_FIELDS
                push = pair_push(pair, self.distance(pair, wall, place), HARDEST)
                force[slot] += quad_of(0, 0, -push if wall else push, 0)
        return 0
