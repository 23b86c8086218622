from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.stream cimport Bits
from ..core.trial cimport Trial


cdef class Meter:
    """Fills some columns of the sample of each cycle. It leaves the configuration as it is."""
    cdef Memory memory
    cdef Trial trial
    cdef Particles particles
    cdef const Cell* cell
    cdef Bits* bits
    cdef readonly int width

    # Sees the configuration after each round of a cycle.
    cdef void glance(self) noexcept nogil
    # Fills `width` columns, which start as zeros.
    cdef int measure(self, double* row) except -1 nogil


cdef class Averaging(Meter):
    """Averages its columns over the rounds of a cycle. Each round ends in equilibrium."""
    cdef double* total
    cdef int rounds

    # Adds the columns of the current configuration.
    cdef void add(self, double* total) noexcept nogil
