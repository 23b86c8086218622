"""The pressure between two walls, what lies midway, and how far grafted polymers reach."""

from cpython.object cimport PyObject
from libc.math cimport fabs, llrint
from libc.stdint cimport int32_t, uint32_t

from ..core.cell cimport gap_of, height_of
from ..core.stream cimport below
from ..core.structs cimport Point
from ..core.trial cimport Trial
from ..energy.term cimport Term, Totals
from ..measure.meter cimport Averaging, Meter

import numpy as np

cdef double STRAIN = 1e-3  # small beside the range of a bond or a contact, and large beside their rounding


cdef class Thrust(Meter):
    """The force between the walls, as −dF/d(gap).

    The gap widens by stretching a layer in its middle, beyond the reach of the walls' contacts. All above
    that layer rises with the top wall, so the force is (particles in the layer)/(its width) − dU/d(gap). The
    stretch has a random sign, which makes the mean a central difference.
    """
    cdef list terms
    cdef PyObject** term
    cdef int count, capacity
    cdef double low, span
    cdef uint32_t* heights

    def __init__(self, Trial trial, terms, double low, double high):
        """Only these `terms` change, and the layer lies between those heights."""
        super().__init__(trial, 1)
        self.terms, self.count = [<Term?>term for term in terms], len(terms)
        self.low, self.span = low, high - low
        self.term = <PyObject**>self.memory.copy("terms", list(map(id, self.terms)), np.uintp)

    cdef double energy(self) except? -1 nogil:
        cdef Totals totals = Totals(0, 0, 0)
        cdef int i
        for i in range(self.count):
            (<Term>self.term[i]).rebuild(&totals)
        return totals.energy + totals.coulomb

    cdef int measure(self, double* row) except -1 nogil:
        cdef double rise = STRAIN * self.span * (2 * <int>below(self.bits, 2) - 1), share, stretched
        cdef double ticks = rise * self.cell.gap / gap_of(self.cell)
        cdef Point* position = self.particles.position
        cdef int slot, within = 0
        if self.particles.count > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.heights = <uint32_t*>self.memory.new("heights", self.capacity, np.uint32)
        for slot in range(self.particles.count):
            share = (height_of(self.cell, position + slot) - self.low) / self.span
            within += 0 < share < 1
            self.heights[slot] = position[slot].z
            position[slot].z += <uint32_t>llrint(ticks * min(max(share, 0.0), 1.0))
        stretched = self.energy()
        for slot in range(self.particles.count):
            position[slot].z = self.heights[slot]
        row[0] = within / self.span - (stretched - self.energy()) / rise
        return 0


cdef class Midway(Averaging):
    """The number of each kind in a layer in the middle of the gap."""
    cdef double half

    def __init__(self, Trial trial, double share):
        """The layer has that `share` of the gap."""
        super().__init__(trial, trial.particles.kinds)
        self.half = share * gap_of(self.cell) / 2

    cdef void add(self, double* total) noexcept nogil:
        cdef double middle = gap_of(self.cell) / 2
        cdef int slot
        for slot in range(self.particles.count):
            if fabs(height_of(self.cell, self.particles.position + slot) - middle) < self.half:
                total[self.particles.kind[slot]] += 1


cdef class Reach(Meter):
    """For each sort of grafted polymer, three means over its beads: the distance from its wall, the squared
    distance from the anchor along that wall, and whether it is within `near` of the other wall.
    """
    cdef int32_t* groups
    cdef double near

    def __init__(self, Trial trial, groups, double near):
        """Each of the `groups` has its first slot, its copies, their length, and 1 for the top wall."""
        super().__init__(trial, 3 * len(groups))
        self.groups, self.near = <int32_t*>self.memory.copy("groups", groups, np.int32), near

    cdef int measure(self, double* row) except -1 nogil:
        cdef const int32_t* own
        cdef const double* offset
        cdef double gap = gap_of(self.cell), distance, weight
        cdef int group, copy, first, slot
        for group in range(self.width // 3):
            own = self.groups + 4 * group
            weight = 1.0 / (own[1] * own[2])
            for copy in range(own[1]):
                first = own[0] + copy * own[2]
                self.trial.system.graph.unwrap(first, first + own[2] - 1)
                for slot in range(first, first + own[2]):
                    distance = height_of(self.cell, self.particles.position + slot)
                    distance = gap - distance if own[3] else distance
                    offset = self.trial.system.graph.offset + 3 * slot
                    row[3 * group] += weight * distance
                    row[3 * group + 1] += weight * (offset[0] ** 2 + offset[1] ** 2) * self.cell.tick ** 2
                    row[3 * group + 2] += weight * (gap - distance < self.near)
        return 0
