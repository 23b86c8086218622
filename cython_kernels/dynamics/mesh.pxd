from libc.stdint cimport int32_t

from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.structs cimport Band, Charges, VectorPath, quad


cdef struct Waves:
    # Of one band. Both are [modes along the first axis][modes along the second][LANES].
    float* weight
    float* held  # the amplitudes of the particles that are held still


cdef class Mesh:
    """Reciprocal-space forces by a smooth particle-mesh sum."""
    cdef Memory memory
    cdef const VectorPath* path
    cdef Particles particles
    cdef const Cell* cell
    cdef int count  # of bands
    cdef Band* bands
    cdef Waves* waves
    cdef float* planes  # scratch: [nodes along the first axis][modes along the second, and one more][LANES]
    cdef float* amplitudes  # scratch, as a band's `weight`
    cdef int32_t* offsets  # of the charged particles
    cdef float* charges
    cdef int capacity
    cdef Charges moving
    cdef double energy  # at the last `add_forces`

    # From now on only the first slots move and feel a force.
    cdef int hold(self, int moving) except -1 nogil
    cdef void add_forces(self, quad* force, float factor) noexcept nogil
    cdef Charges list_charges(self, int first, int last) noexcept nogil
    cdef size_t rows_of(self, const Band* band, const Charges* charges) noexcept nogil
    cdef void forwards(self, const Band* band, const Charges* charges, float* amplitudes) noexcept nogil
    cdef double weigh(self, const Band* band, const Waves* waves) noexcept nogil
    cdef void backwards(self, const Band* band) noexcept nogil
    cdef float* table(self, str name, values) except NULL
