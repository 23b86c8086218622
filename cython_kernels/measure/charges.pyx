"""The meters of the charges of whole polymers and bodies. Each averages over the rounds of a cycle."""

from libc.stdint cimport int32_t

from ..core.trial cimport Trial
from .meter cimport Averaging

import numpy as np


cdef class ChargeMoments(Averaging):
    """The mean net charge of each sort, and after each its mean square."""
    cdef int count
    cdef int32_t* spans
    cdef int32_t* sort
    cdef double* weight

    def __init__(self, Trial trial, spans, sorts):
        """`spans` has the first and last slot of each polymer or body, and `sorts` count from 0."""
        super().__init__(trial, 2 * (max(sorts) + 1))
        self.count, self.spans = len(spans), <int32_t*>self.memory.copy("spans", spans, np.int32)
        self.sort = <int32_t*>self.memory.copy("sort", sorts, np.int32)
        self.weight = <double*>self.memory.copy("weight", 1 / np.bincount(sorts)[sorts], float)

    cdef void add(self, double* total) noexcept nogil:
        cdef float charge
        cdef int i, slot
        for i in range(self.count):
            charge = 0
            for slot in range(self.spans[2 * i], self.spans[2 * i + 1] + 1):
                charge += self.particles.charge[self.particles.kind[slot]]
            total[2 * self.sort[i]] += self.weight[i] * charge
            total[2 * self.sort[i] + 1] += self.weight[i] * charge * charge


cdef class Dipoles(Averaging):
    """The three components of the mean dipole of each sort of body."""
    cdef int32_t* sort
    cdef double* arm

    def __init__(self, Trial trial, sorts, arms):
        """For each fixed site: its sort of body, and what a unit charge on it adds to the mean dipole."""
        super().__init__(trial, 3 * (max(sorts) + 1))
        self.sort = <int32_t*>self.memory.copy("sort", sorts, np.int32)
        self.arm = <double*>self.memory.copy("arm", arms, float)

    cdef void add(self, double* total) noexcept nogil:
        cdef const int32_t* kind = self.particles.kind + self.particles.first_fixed
        cdef int site, axis
        for site in range(self.particles.fixed):
            for axis in range(3):
                total[3 * self.sort[site] + axis] += (
                    self.particles.charge[kind[site]] * self.arm[3 * site + axis]
                )


cdef class SiteMeans(Averaging):
    """For each site of a body, the mean over its copies of a value that depends on the site's kind."""
    cdef int copies
    cdef int32_t* slots
    cdef double* value

    def __init__(self, Trial trial, slots, values):
        """`slots` is [copy, site], and `values` has one for each kind."""
        super().__init__(trial, len(slots[0]))
        self.copies, self.slots = len(slots), <int32_t*>self.memory.copy("slots", slots, np.int32)
        self.value = <double*>self.memory.copy("value", np.divide(values, len(slots)), float)

    cdef void add(self, double* total) noexcept nogil:
        cdef int copy, site
        for copy in range(self.copies):
            for site in range(self.width):
                total[site] += self.value[self.particles.kind[self.slots[copy * self.width + site]]]
