from .memory cimport Memory
from .particles cimport Particles
from .stream cimport Bits
from .trial cimport Trial


cdef class Move:
    """One kind of Monte Carlo move. Each leaves the equilibrium distribution as it is."""
    cdef Memory memory
    cdef Trial trial
    cdef Particles particles
    cdef Bits* bits
    cdef public long long attempted, accepted

    # One trial. Returns whether it was accepted.
    cdef int attempt(self) except -1 nogil
    cdef int repeat(self, long long trials) except -1 nogil
