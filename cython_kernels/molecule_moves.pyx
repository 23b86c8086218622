"""Moves of one molecule that keep its net charge. The reverse of each is as likely."""

from .molecules cimport Molecules
from .move cimport Move
from .particles cimport stepped
from .stream cimport below, uniform
from .trial cimport Trial


cdef class Glide(Move):
    """Shifts it whole, within a cube of half-edge `step`."""
    cdef Molecules molecules
    cdef public double step

    def __init__(self, Trial trial, double step):
        super().__init__(trial)
        self.molecules, self.step = trial.system.molecules, step

    cdef int attempt(self) except -1 nogil:
        if self.molecules.count == 0:
            return False
        cdef int molecule = below(self.bits, self.molecules.count), i
        cdef double[3] ticks
        for i in range(3):
            ticks[i] = (2 * uniform(self.bits) - 1) * self.step / self.particles.tick
        for i in range(self.molecules.spans[2 * molecule], self.molecules.spans[2 * molecule + 1] + 1):
            self.trial.move(i, stepped(self.particles.position + i, ticks))
        return self.trial.settle(1, 0, 0)


cdef class Hop(Move):
    """Hands a proton from one of its beads to another."""
    cdef Molecules molecules
    cdef double* ln_z

    def __init__(self, Trial trial, ln_z):
        super().__init__(trial)
        self.molecules = trial.system.molecules
        self.ln_z = <double*>self.memory.copy("ln_z", ln_z, float)

    cdef int attempt(self) except -1 nogil:
        if self.molecules.count == 0:
            return False
        cdef int molecule = below(self.bits, self.molecules.count), sort = self.molecules.sort[molecule]
        cdef int first = self.molecules.first[sort], length = self.molecules.first[sort + 1] - first
        cdef int start = self.molecules.spans[2 * molecule]
        cdef int donor = below(self.bits, length), taker = below(self.bits, length)
        cdef int giving = self.particles.kind[start + donor], taking = self.particles.kind[start + taker]
        if donor == taker or taking == self.molecules.protonated[first + taker]:
            return False
        if giving + 1 == self.molecules.protonated[first + donor] + self.molecules.states[first + donor]:
            return False
        self.trial.convert(start + donor, giving + 1)
        self.trial.convert(start + taker, taking - 1)
        cdef const double* ln_z = self.ln_z
        return self.trial.settle(1, ln_z[giving + 1] - ln_z[giving] + ln_z[taking - 1] - ln_z[taking], 0)
