"""Turns one arm of a polymer or molecule about a bead. Each shape lists its arms.

The axis is uniform and the angle is symmetric about 0, so the reverse is as likely. No bond changes length.
"""

from libc.math cimport cos, sin, sqrt
from libc.stdint cimport int32_t

from ..core.cell cimport square, step_between, stepped, turn
from ..core.molecules cimport Molecules
from ..core.stream cimport below, direction, uniform
from ..core.structs cimport Point, Turn
from ..core.trial cimport Trial
from .turning cimport Turning

import numpy as np


cdef struct Arm:
    int32_t hinge, first, count  # counted from the polymer's first bead
    int32_t way  # +1: the beads from `first` on, which follow their leads. −1: a row back from `first`.


cdef class Pivot(Turning):
    cdef Molecules molecules
    cdef int count, first_of_molecules
    cdef int32_t* start  # the first slot of each polymer
    cdef int32_t* table  # which table of arms each polymer has
    cdef int32_t* first_arm  # where each table starts in `arms`; one more entry ends the last
    cdef Arm* arms

    def __init__(
        self, Trial trial, starts, tables, arms, int first_of_molecules, double step, bint by_segments
    ):
        """`arms` has the tables, each with an even number of rows. The molecules' come last.

        `step` is the largest angle.
        """
        super().__init__(trial, step, by_segments)
        self.molecules, self.count = trial.system.molecules, len(starts)
        self.first_of_molecules = first_of_molecules
        self.start = <int32_t*>self.memory.copy("start", starts, np.int32)
        self.table = <int32_t*>self.memory.copy("table", tables, np.int32)
        self.first_arm = <int32_t*>self.memory.copy("first_arm", np.cumsum([0, *map(len, arms)]), np.int32)
        self.arms = <Arm*>self.memory.copy("arms", np.concatenate(arms), np.int32)

    cdef int attempt(self) except -1 nogil:
        cdef int count = self.count + (0 if self.molecules is None else self.molecules.count), start, table
        if count == 0:
            return False
        cdef int chosen = below(self.bits, count)
        if chosen < self.count:
            start, table = self.start[chosen], self.table[chosen]
        else:
            start = self.molecules.spans[2 * (chosen - self.count)]
            table = self.first_of_molecules + self.molecules.sort[chosen - self.count]
        cdef int half = (self.first_arm[table + 1] - self.first_arm[table]) // 2
        cdef const Arm* arm = self.arms + self.first_arm[table] + half * below(self.bits, 2)
        arm += below(self.bits, half)

        cdef const Point* position = self.particles.position
        cdef const int32_t* leads = self.trial.system.graph.lead
        cdef double* offset = self.trial.system.graph.offset
        cdef int hinge = start + arm.hinge, slot = start + arm.first, lead, _bead, i
        cdef double angle = self.step * (2 * uniform(self.bits) - 1), c = cos(angle), s = sin(angle)
        cdef double widest = 0
        cdef double[3] axis, v, turned
        cdef int first = slot if arm.way > 0 else slot + 1 - arm.count
        cdef Turn whole
        direction(self.bits, axis)
        if self.begin_turn(&whole, first, first + arm.count, hinge, hinge, axis, c, s):
            return self.settle_quickly(&whole)
        for i in range(3):
            offset[3 * hinge + i] = 0
        for _bead in range(arm.count):
            lead = leads[slot] if arm.way > 0 else slot + 1
            step_between(self.cell, position + lead, position + slot, v)
            for i in range(3):
                v[i] += offset[3 * lead + i]
                offset[3 * slot + i] = v[i]
            widest = max(widest, square(v))
            turn(axis, c, s, v, turned)
            self.trial.move(slot, stepped(self.cell, position + hinge, turned))
            slot += arm.way
        return self.settle_edits(sqrt(widest))
