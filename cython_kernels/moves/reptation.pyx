"""Takes the bead at the tail of a homopolymer, in its state, and puts it on at the head.

The new bond has the length of the old one and the same angle to its neighbour, with a uniform dihedral. So
the reverse is as likely, and the bead seldom meets a neighbour. A polymer keeps its heading until a move is
refused. That breaks detailed balance but keeps global balance: the move is a Metropolis step that also flips
the heading, followed by a flip that is always made.
"""

from libc.math cimport sqrt
from libc.stdint cimport int8_t, int32_t

from ..core.cell cimport dot, square, step_between, stepped
from ..core.stream cimport below, direction
from ..core.structs cimport Point
from ..core.system cimport System
from ..core.trial cimport Trial
from ..energy.term cimport BOND_ANGLES, BOND_LENGTHS, PLACES
from .move cimport Move

import numpy as np


def is_exact_with(System system):
    """Whether reptation keeps every term within polymers constant."""
    return not system.depends_on & ~(BOND_LENGTHS | BOND_ANGLES)


cdef class Reptation(Move):
    cdef int count
    cdef int32_t* spans
    cdef int8_t* heading

    def __init__(self, Trial trial, spans):
        """`spans` has the first and last slot of each polymer: a row of 3 or more like beads and bonds."""
        super().__init__(trial)
        self.count, self.changes = len(spans), PLACES
        self.spans = <int32_t*>self.memory.copy("spans", spans, np.int32)
        self.heading = <int8_t*>self.memory.new("heading", self.count, np.int8)

    @property
    def headings(self):
        """1 where the last slot is the head. The array is live, and part of the replica's state."""
        return self.memory["heading"]

    cdef int attempt(self) except -1 nogil:
        cdef int polymer = below(self.bits, self.count), way = self.heading[polymer] != 0, i
        cdef int head = self.spans[2 * polymer + way], tail = self.spans[2 * polymer + 1 - way]
        cdef const Point* position = self.particles.position
        cdef int ahead = 2 * way - 1
        cdef double[3] bond, axis
        step_between(self.cell, position + tail, position + tail + ahead, bond)
        step_between(self.cell, position + tail + ahead, position + tail + 2 * ahead, axis)
        cdef double along = dot(bond, axis) / sqrt(square(axis))
        cdef double across = sqrt(max(square(bond) - along * along, 0.0))
        step_between(self.cell, position + head - ahead, position + head, axis)
        direction(self.bits, bond)
        cdef double parallel = dot(bond, axis) / square(axis)
        for i in range(3):
            bond[i] -= parallel * axis[i]
        along /= sqrt(square(axis))
        across /= sqrt(square(bond))
        for i in range(3):
            bond[i] = along * axis[i] + across * bond[i]
        self.trial.move(tail, stepped(self.cell, position + head, bond))
        if self.trial.settle(1, 0, self.changes):
            self.particles.rotate(tail, head)
            return True
        self.heading[polymer] = 1 - way
        return False
