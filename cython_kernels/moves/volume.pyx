"""Changes the volume at a given pressure, by a step that is symmetric in ln V.

Each ln V has the weight exp(−PV) times the partition function, so that ⟨P(inside) V⟩ = P ⟨V⟩ exactly.
"""

from libc.math cimport INFINITY, exp
from libc.string cimport memcpy

from ..core.cell cimport stepped, volume
from ..core.stream cimport uniform
from ..core.structs cimport Point
from ..core.trial cimport Trial, metropolis_limit
from .move cimport Move
from ..volume.strain cimport Strain

import numpy as np

cdef double NUDGE = 5e-4  # a virtual change of ln edge: well above rounding, and within the cutoffs' margin


cdef class Straining(Move):
    """Applies a strain, and takes it back."""
    cdef Strain strain
    cdef Point* start
    cdef int capacity
    cdef double edge

    def __init__(self, Trial trial, Strain strain):
        super().__init__(trial)
        self.strain, self.capacity = strain, -1

    cdef int apply(self, double factor) except -1 nogil:
        """Scales the box, with the shifts from the last call of `strain.work_out`."""
        cdef Point* position = self.particles.position
        cdef int beads = self.particles.first_free, slot
        if beads > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.start = <Point*>self.memory.new("start", (self.capacity, 4), np.uint32)
        memcpy(self.start, position, beads * sizeof(Point))
        for slot in range(beads):
            position[slot] = stepped(self.cell, self.start + slot, self.strain.shift + 3 * slot)
        self.edge = self.cell.edge
        return self.trial.system.scale(factor * self.edge)

    cdef int undo(self) except -1 nogil:
        memcpy(self.particles.position, self.start, self.particles.first_free * sizeof(Point))
        return self.trial.system.scale(self.edge)


cdef class VolumeMove(Straining):
    cdef double pressure, least
    cdef public double step

    def __init__(self, Trial trial, Strain strain, double pressure, double least, double step):
        """`least` is the least `edge` that the cell can have. `step` is the largest change of ln edge."""
        super().__init__(trial, strain)
        self.pressure, self.least, self.step = pressure, least, step

    cdef int attempt(self) except -1 nogil:
        cdef double stretch = self.step * (2 * uniform(self.bits) - 1), factor = exp(stretch)
        cdef double edge = self.cell.edge, energy = self.trial.system.energy
        if factor * edge < self.least:
            return False
        cdef double limit = self.strain.work_out(factor)
        if limit == -INFINITY:
            return False
        limit += 3 * self.particles.count * stretch - self.pressure * edge**3 * (factor**3 - 1)
        limit = metropolis_limit(self.bits, 1, limit)
        self.apply(factor)
        if self.trial.system.energy - energy < limit:
            return True
        self.undo()
        return False


cdef class VirtualVolume(Straining):
    """Moves nothing. It sets the pressure from two small strains, which leave out the stiff bonds' noise."""

    cdef int attempt(self) except -1 nogil:
        cdef double slope = 0, factor, entropy
        cdef int way
        for way in range(-1, 2, 2):
            factor = exp(way * NUDGE)
            entropy = self.strain.work_out(factor)
            if entropy == -INFINITY:  # keep the pressure of the plain virial
                self.trial.system.rebuild()
                return False
            self.apply(factor)
            slope += way * (entropy - self.trial.system.energy) / (2 * NUDGE)
            self.undo()
        self.trial.system.pressure = (self.particles.count + slope / 3) / volume(self.cell)
        return True
