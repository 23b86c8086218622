from libc.stdint cimport int32_t

from .bonds cimport Bonds
from .layout cimport PairSweep, VectorPath, quad
from .memory cimport Memory
from .mesh cimport Mesh
from .particles cimport Particles


cdef class Forces:
    """The forces in three parts, by how fast they change. Each call adds to `force`."""
    cdef Memory memory
    cdef const VectorPath* path
    cdef Particles particles
    cdef Bonds bonds
    cdef Mesh mesh
    cdef PairSweep sweep
    cdef float inner, listed, bjerrum_length
    cdef public float deepest  # (diameter/r)⁶ past which WCA stops growing
    cdef int moving
    cdef int32_t* place  # of each slot among the sorted
    cdef float* charges  # for each listed pair
    cdef float* diameter2

    # From now on only the first slots move, and only their forces are right.
    cdef int hold(self, int moving) except -1 nogil
    # Bonds, WCA and the Coulomb force at short range, from the list of close pairs.
    # Their virial is added to `virial`, unless that is NULL.
    cdef void add_fast(self, quad* force, double* virial) noexcept nogil
    # The rest of real space. It lists the close pairs anew.
    cdef int add_medium(self, quad* force, float factor) except -1 nogil
    # Reciprocal space.
    cdef void add_slow(self, quad* force, float factor) noexcept nogil

    cdef int reserve(self) except -1
    cdef int reserve_pairs(self) except -1
    cdef void sort(self, int first, int last, int32_t* start) noexcept nogil
    cdef void describe_pairs(self) noexcept nogil
