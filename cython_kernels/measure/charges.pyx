"""The meter of the charges of whole polymers and bodies. It averages over the rounds of a cycle."""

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
        cdef int i, slot
        cdef long long charge
        for i in range(self.count):
            charge = 0
            for slot in range(self.spans[2 * i], self.spans[2 * i + 1] + 1):
                charge += <int>self.particles.charge[self.particles.kind[slot]]
            total[2 * self.sort[i]] += self.weight[i] * charge
            total[2 * self.sort[i] + 1] += self.weight[i] * charge * charge
