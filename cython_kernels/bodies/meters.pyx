"""The meters of free bodies: where they are and how they are turned, and how far apart they lie."""

from libc.math cimport M_PI, cos, sin, sqrt
from libc.stdint cimport int32_t

from ..core.cell cimport gap_of, height_of, separation
from ..core.structs cimport norm2
from ..core.trial cimport Trial
from ..measure.meter cimport Averaging, Meter
from .contacts cimport FreeBodies, Rigid
from .pose cimport Pose

import numpy as np


cdef class Bearings(Meter):
    """Eight columns for each of some bodies. The first four have a mean of 0 in a box that is the same all
    along `axis`: the longest wave along that at the centre, and the components of two of the body's axes.

    The others are for walls: which half of the gap it is in, and the z of its three axes.
    """
    cdef FreeBodies bodies
    cdef int32_t* chosen
    cdef int axis

    def __init__(self, Trial trial, FreeBodies bodies, chosen, int axis):
        super().__init__(trial, 8 * len(chosen))
        self.bodies, self.axis = bodies, axis
        self.chosen = <int32_t*>self.memory.copy("chosen", chosen, np.int32)

    cdef int measure(self, double* row) except -1 nogil:
        cdef const Pose* pose
        cdef double phase
        cdef int i, own
        for i in range(self.width // 8):
            pose = &self.bodies.body[self.chosen[i]].pose
            phase = 2 * M_PI / 2.0**32 * (&pose.centre.x)[self.axis]
            row[0], row[1] = cos(phase), sin(phase)
            row[2], row[3] = pose.axes[0][self.axis], pose.axes[1][self.axis]
            if self.cell.gap:
                row[4] = 2 * height_of(self.cell, &pose.centre) > gap_of(self.cell)
                for own in range(3):
                    row[5 + own] = pose.axes[own][2]
            row += 8
        return 0


cdef class Distances(Averaging):
    """The pairs of the centres of two sorts of free body in each shell; and then two constants."""
    cdef FreeBodies bodies
    cdef int first, end, other, other_end
    cdef double shell
    cdef double[2] constants

    def __init__(self, Trial trial, FreeBodies bodies, copies, others, int shells, double shell, constants):
        """`copies` and `others` are ranges of bodies. Each of the `shells` is `shell` σ thick."""
        super().__init__(trial, shells + 2)
        self.bodies, self.shell, self.constants = bodies, shell, constants
        self.first, self.end = copies.start, copies.stop
        self.other, self.other_end = others.start, others.stop

    cdef void add(self, double* total) noexcept nogil:
        cdef const Rigid* body = self.bodies.body
        cdef float shells
        cdef int a, b
        for a in range(self.first, self.end):
            for b in range(self.other, self.other_end):
                shells = sqrt(norm2(separation(self.cell, &body[a].pose.centre, &body[b].pose.centre)))
                shells /= self.shell
                if a != b and shells < self.width - 2:
                    total[<int>shells] += 1
        total[self.width - 2] += self.constants[0]
        total[self.width - 1] += self.constants[1]
