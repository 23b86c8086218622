from .layout cimport Source, VectorPath, WaveTable
from .memory cimport Memory


cdef class Waves:
    """The structure factor, and the reciprocal-space energy."""
    cdef Memory memory
    cdef const VectorPath* path
    cdef WaveTable table
    cdef int size
    cdef double self_energy  # of a unit charge
    cdef double first_self_energy, strength

    # All energies go as 1/length. `strength` is the edge that the spectrum is for, over today's.
    cdef void scale(self, double strength) noexcept nogil
    cdef void clear(self) noexcept nogil
    # The change of energy if one or more charges were added, without their self-energy.
    cdef double cost(self, const Source* sources, int count) noexcept nogil
    # Adds the charges of the last `cost`.
    cdef void apply(self) noexcept nogil
