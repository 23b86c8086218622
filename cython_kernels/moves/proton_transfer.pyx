"""Hands a proton from one bead of a molecule to another. The reverse is as likely."""

from ..core.molecules cimport Molecules
from ..core.stream cimport below
from ..core.trial cimport Trial
from ..energy.term cimport KINDS
from .move cimport Move


cdef class ProtonTransfer(Move):
    cdef Molecules molecules
    cdef double* ln_z

    def __init__(self, Trial trial, ln_z):
        super().__init__(trial)
        self.molecules, self.changes = trial.system.molecules, KINDS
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
        cdef float given = self.particles.charge[giving] - self.particles.charge[giving + 1]
        if given != self.particles.charge[taking - 1] - self.particles.charge[taking]:
            return False  # neighbouring kinds may be microstates of one charge
        self.trial.convert(start + donor, giving + 1)
        self.trial.convert(start + taker, taking - 1)
        cdef const double* ln_z = self.ln_z
        cdef double ln_k = ln_z[giving + 1] - ln_z[giving] + ln_z[taking - 1] - ln_z[taking]
        return self.trial.settle(1, ln_k, self.changes)
