from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.stream cimport Bits
from ..core.trial cimport Trial


cdef class Move:
    """One kind of Monte Carlo move. Each leaves the equilibrium distribution as it is."""
    cdef Memory memory
    cdef Trial trial
    cdef Particles particles
    cdef const Cell* cell
    cdef Bits* bits
    cdef readonly int changes  # the flags of term.pxd for what its trials can change; ANYTHING is always safe
    cdef public long long attempted, accepted

    # One trial. Returns whether it was accepted.
    cdef int attempt(self) except -1 nogil
    cdef int repeat(self, long long trials) except -1 nogil
