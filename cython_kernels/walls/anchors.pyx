"""Holds the first beads of grafted polymers, by refusing any trial that would move one."""

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t, uint32_t

from ..core.bond_graph cimport BondGraph
from ..core.structs cimport quad
from ..energy.term cimport Edit, Term, Totals

import numpy as np


cdef class Anchors(Term):
    cdef uint8_t* held
    cdef uint32_t slots

    def __init__(self, BondGraph graph, slots):
        super().__init__(graph)
        self.slots = max(slots) + 1
        self.held = <uint8_t*>self.memory.copy("held", np.bincount(slots), np.uint8)

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef int i
        for i in range(count):
            if <uint32_t>edits[i].slot < self.slots and self.held[edits[i].slot] and not edits[i].stays:
                return INFINITY
        return 0

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        return 0
