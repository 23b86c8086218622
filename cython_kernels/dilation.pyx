"""Changes the volume at a given pressure, by a step that is symmetric in ln V.

Each ln V has the weight exp(−PV) times the partition function, so that ⟨P(inside) V⟩ = P ⟨V⟩ exactly.
"""

from libc.math cimport INFINITY, exp, log
from libc.string cimport memcpy

from .layout cimport Point
from .move cimport Move
from .particles cimport stepped
from .strain cimport Strain
from .stream cimport uniform
from .trial cimport Trial

import numpy as np


cdef class Dilation(Move):
    cdef Strain strain
    cdef double pressure, least
    cdef Point* start
    cdef int capacity
    cdef public double step

    def __init__(self, Trial trial, Strain strain, double pressure, double least, double step):
        """`least` is the shortest edge that the box can have. `step` is the largest change of ln edge."""
        super().__init__(trial)
        self.strain, self.pressure, self.least, self.step = strain, pressure, least, step
        self.capacity = -1

    cdef int attempt(self) except -1 nogil:
        cdef double stretch = self.step * (2 * uniform(self.bits) - 1), factor = exp(stretch)
        cdef double edge = self.particles.box, energy = self.trial.system.energy
        cdef int beads = self.particles.beads, slot
        if factor * edge < self.least:
            return False
        cdef double limit = self.strain.work_out(factor)
        if limit == -INFINITY:
            return False
        limit += 3 * self.particles.count * stretch - self.pressure * edge**3 * (factor**3 - 1)
        limit -= log(uniform(self.bits))
        if beads > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.start = <Point*>self.memory.new("start", (self.capacity, 4), np.uint32)
        memcpy(self.start, self.particles.position, beads * sizeof(Point))
        for slot in range(beads):
            self.particles.position[slot] = stepped(self.start + slot, self.strain.shift + 3 * slot)
        self.trial.system.scale(factor * edge)
        if self.trial.system.energy - energy < limit:
            return True
        memcpy(self.particles.position, self.start, beads * sizeof(Point))
        self.trial.system.scale(edge)
        return False
