"""Turns a stretch of beads about the line through the two beads that bound it.

The choice of the stretch does not depend on the configuration, the line stays, and the angle is symmetric
about 0. So the reverse is as likely. No bond changes length.
"""

from libc.math cimport M_PI, cos, pow, sin, sqrt
from libc.stdint cimport int32_t

from ..core.cell cimport square, step_between, stepped, turn
from ..core.stream cimport below, uniform
from ..core.structs cimport Point, Turn
from ..core.trial cimport Trial
from .turning cimport Turning

import numpy as np


cdef class Crankshaft(Turning):
    cdef int count
    cdef int32_t* path  # the slots along all the paths, one path after another
    cdef int32_t* starts  # the places in `path` at which a stretch can start
    cdef int32_t* most  # for each of those, the most beads that may turn
    cdef double* offset  # scratch: each bead's place from the start of the stretch

    def __init__(self, Trial trial, paths, longest, double step, bint by_segments):
        """A path lists slots along which no branch leaves. `longest` has each one's most beads to turn.

        `step` is the largest angle for a single bead. It shrinks with the root of their number.
        """
        super().__init__(trial, step, by_segments)
        room = np.concatenate([np.arange(len(path))[::-1] - 1 for path in paths])
        most = np.minimum(room, np.repeat(longest, list(map(len, paths))))
        starts = np.flatnonzero(most > 0)
        self.count = len(starts)
        self.path = <int32_t*>self.memory.copy("path", np.concatenate(paths), np.int32)
        self.starts = <int32_t*>self.memory.copy("starts", starts, np.int32)
        self.most = <int32_t*>self.memory.copy("most", most[starts], np.int32)
        self.offset = <double*>self.memory.new("offset", (most.max() + 2, 3), float)

    cdef int attempt(self) except -1 nogil:
        cdef int chosen = below(self.bits, self.count), bead, i
        cdef const int32_t* path = self.path + self.starts[chosen]
        cdef int beads = min(<int>pow(self.most[chosen] + 1, uniform(self.bits)), self.most[chosen])
        cdef const Point* position = self.particles.position
        cdef double[3] axis, turned
        for bead in range(1, beads + 2):
            step_between(self.cell, position + path[bead - 1], position + path[bead], axis)
            for i in range(3):
                self.offset[3 * bead + i] = self.offset[3 * (bead - 1) + i] + axis[i]
        cdef double length = sqrt(square(self.offset + 3 * (beads + 1)))
        if length == 0:
            return False
        for i in range(3):
            axis[i] = self.offset[3 * (beads + 1) + i] / length
        cdef double angle = min(self.step / sqrt(beads), M_PI) * (2 * uniform(self.bits) - 1)
        cdef double c = cos(angle), s = sin(angle), widest = 0
        cdef int first = path[1], last = path[1]
        for bead in range(2, beads + 1):
            first, last = min(first, path[bead]), max(last, path[bead])
        cdef Turn whole
        if last + 1 - first == beads:  # the slots are consecutive
            if self.begin_turn(&whole, first, last + 1, path[0], path[beads + 1], axis, c, s):
                return self.settle_quickly(&whole)
        for bead in range(1, beads + 1):
            widest = max(widest, square(self.offset + 3 * bead))
            turn(axis, c, s, self.offset + 3 * bead, turned)
            self.trial.move(path[bead], stepped(self.cell, position + path[0], turned))
        return self.settle_edits(sqrt(widest))
