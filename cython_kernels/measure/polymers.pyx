"""The meters of polymers: their sizes, and their contacts."""

from libc.stdint cimport int32_t

from ..core.cell cimport square, step_between
from ..core.structs cimport Point
from ..core.trial cimport Trial
from .meter cimport Meter

import numpy as np

cdef int MOST_CENTRES = 128  # about the most beads whose contacts are counted in one sample


cdef class Sizes(Meter):
    """Weighted sums of the polymers' sizes: Rg² of each series, then the squared end-to-end distance."""
    cdef int polymers
    cdef int32_t* spans
    cdef int32_t* tips
    cdef int32_t* series
    cdef double* weight

    def __init__(self, Trial trial, spans, tips, series, weights):
        """Each argument has an entry for each polymer: its first and last slot, the slot of its far end, the
        series that it adds to or −1, and its weight there.
        """
        super().__init__(trial, 2 * (max(series, default=-1) + 1))
        self.polymers, self.spans = len(spans), <int32_t*>self.memory.copy("spans", spans, np.int32)
        self.tips = <int32_t*>self.memory.copy("tips", tips, np.int32)
        self.series = <int32_t*>self.memory.copy("series", series, np.int32)
        self.weight = <double*>self.memory.copy("weight", weights, float)

    cdef int measure(self, double* row) except -1 nogil:
        cdef const double* offset = self.trial.system.graph.offset
        cdef double squares, beads, tick2 = self.cell.tick ** 2
        cdef double[3] centre
        cdef int polymer, first, last, slot, series, i
        for polymer in range(self.polymers):
            first, last, series = self.spans[2 * polymer], self.spans[2 * polymer + 1], self.series[polymer]
            if series < 0:
                continue
            self.trial.system.graph.unwrap(first, last)
            squares, beads, centre[0], centre[1], centre[2] = 0, last - first + 1, 0, 0, 0
            for slot in range(first + 1, last + 1):
                for i in range(3):
                    centre[i] += offset[3 * slot + i] / beads
                squares += square(offset + 3 * slot) / beads
            row[series] += (squares - square(centre)) * tick2 * self.weight[polymer]
            squares = square(offset + 3 * self.tips[polymer])
            row[self.width // 2 + series] += squares * tick2 * self.weight[polymer]
        return 0


cdef class Contacts(Meter):
    """The pairs of beads of different polymers within `reach`. Of many beads, some stand for the rest."""
    cdef int32_t* polymer
    cdef int beads
    cdef double reach

    def __init__(self, Trial trial, polymer_of_bead, double reach):
        super().__init__(trial, 1)
        self.polymer = <int32_t*>self.memory.copy("polymer", polymer_of_bead, np.int32)
        self.beads, self.reach = len(polymer_of_bead), reach

    cdef int measure(self, double* row) except -1 nogil:
        cdef const Point* position = self.particles.position
        cdef int stride = 1 + self.beads // MOST_CENTRES, centre = 0, other
        cdef double reach2 = (self.reach / self.cell.tick) ** 2
        cdef double[3] step
        while centre < self.beads:
            for other in range(self.beads):
                if self.polymer[other] != self.polymer[centre]:
                    step_between(self.cell, position + centre, position + other, step)
                    row[0] += 0.5 * stride * (square(step) < reach2)
            centre += stride
        return 0
