"""Moves one particle within a brick about its place. The reverse is as likely."""

from ..core.cell cimport stepped
from ..core.stream cimport below, uniform
from ..core.structs cimport Point
from ..core.trial cimport Trial
from ..energy.term cimport ANYTHING, KINDS, PLACES
from .move cimport Move


cdef class Displacement(Move):
    cdef bint of_beads
    cdef readonly bint bonds_first  # true where no pair force pushes against the bonds, so they may refuse
    cdef public double step
    cdef double[3] stretch

    def __init__(self, Trial trial, bint of_beads, double step, stretch=(1, 1, 1)):
        """Moves polymer beads if `of_beads`, or else free particles, by up to `step` × `stretch`."""
        super().__init__(trial)
        self.of_beads, self.step, self.stretch = of_beads, step, stretch
        self.changes = ANYTHING & ~KINDS if of_beads else PLACES
        self.bonds_first = of_beads and trial.system.pairs is not None and trial.system.pairs.excludes_bonded

    cdef int attempt(self) except -1 nogil:
        cdef int first = 0 if self.of_beads else self.particles.first_free
        cdef int fixed = self.particles.fixed * self.of_beads
        cdef int end = self.particles.first_free if self.of_beads else self.particles.count
        cdef int count = end - first - fixed
        if count == 0:
            return False
        cdef int slot = first + below(self.bits, count), axis
        slot += fixed * (slot >= self.particles.first_fixed)
        cdef double width = 2 * self.step / self.cell.tick
        cdef double[3] offset
        for axis in range(3):
            offset[axis] = (uniform(self.bits) - 0.5) * width * self.stretch[axis]
        cdef Point place = stepped(self.cell, self.particles.position + slot, offset)
        self.trial.move(slot, place)
        if self.bonds_first:
            return self.trial.settle_in_stages(self.changes)
        return self.trial.settle(1, 0, self.changes)
