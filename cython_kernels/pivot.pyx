"""Turns the shorter arm of a polymer or molecule about one of its backbone beads.

The axis is uniform and the angle is symmetric about 0, so the reverse is as likely. No bond changes length.
"""

from libc.math cimport cos, sin
from libc.stdint cimport int32_t

from .layout cimport Point
from .molecules cimport Molecules
from .move cimport Move
from .particles cimport dot, step_between, stepped
from .stream cimport below, direction, uniform
from .trial cimport Trial

import numpy as np


cdef class Pivot(Move):
    cdef Molecules molecules
    cdef int count
    cdef int32_t* spans
    cdef public double step

    def __init__(self, Trial trial, spans, double step):
        """`spans` has the first and last slot of each polymer. `step` is the largest angle."""
        super().__init__(trial)
        self.molecules, self.count, self.step = trial.system.molecules, len(spans), step
        self.spans = <int32_t*>self.memory.copy("spans", spans, np.int32)

    cdef int attempt(self) except -1 nogil:
        cdef int count = self.count + (0 if self.molecules is None else self.molecules.count)
        if count == 0:
            return False
        cdef int chosen = below(self.bits, count)
        cdef const int32_t* span = self.spans + 2 * chosen
        if chosen >= self.count:
            span = self.molecules.spans + 2 * (chosen - self.count)
        cdef const Point* position = self.particles.position
        # The arm is the far side of a bond, from the middle outwards; a middle bond serves both arms.
        cdef int way = 2 * below(self.bits, 2) - 1, end = span[way > 0]
        cdef int hinge = end - way * (1 + below(self.bits, (span[1] - span[0] + 1) // 2))
        cdef const int32_t* bonds = self.trial.system.bonds.first
        if hinge > span[0] and bonds[hinge + 1] - bonds[hinge] == 1:  # a side bead, after its backbone bead
            hinge -= 1
        cdef int slot = hinge, i
        cdef double angle = self.step * (2 * uniform(self.bits) - 1), c = cos(angle), s = sin(angle), along
        cdef double[3] axis, bond, turned
        cdef double[3] arm = [0, 0, 0]
        direction(self.bits, axis)
        while slot != end:
            step_between(position + slot, position + slot + way, bond)
            slot += way
            for i in range(3):
                arm[i] += bond[i]
            along = (1 - c) * dot(axis, arm)
            for i in range(3):
                turned[i] = c * arm[i] + along * axis[i] + s * (
                    axis[(i + 1) % 3] * arm[(i + 2) % 3] - axis[(i + 2) % 3] * arm[(i + 1) % 3]
                )
            self.trial.move(slot, stepped(position + hinge, turned))
        return self.trial.settle(1, 0, 0)
