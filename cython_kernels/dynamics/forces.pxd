from libc.stdint cimport int32_t

from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.structs cimport ClosePairs, PairSweep, VectorPath, quad
from ..core.system cimport System
from .mesh cimport Mesh


cdef class Forces:
    """The forces in three parts, by how fast they change.

    Each call adds to `force`, and unless `virial` is NULL, adds −dU/d(ln edge) to that.
    """
    cdef Memory memory
    cdef const VectorPath* path
    cdef Particles particles
    cdef const Cell* cell
    cdef System system
    cdef Mesh mesh
    cdef PairSweep sweep
    cdef ClosePairs* rows  # for each distance up to ROW_REACH, the beads that are so many slots apart
    cdef float inner, listed, skin, neutral_reach, bjerrum_length
    cdef double cutoff  # in mean ticks
    cdef double screened_cutoff  # in σ, or 0
    cdef readonly int lifetime
    cdef int sweeps  # since `hold`
    cdef public float deepest  # (diameter/r)⁶ past which a repulsion of ε = kT stops growing
    cdef readonly double virial  # of the last `total`, with all particles moving and no screened waves
    cdef int moving
    cdef int32_t* place  # scratch for sorting
    cdef bint by_table  # whether the pairs have parameters of their own, in place of a diameter
    cdef int bonded_within  # the most slots between the ends of a bond
    cdef float diameter2  # that of every pair, or 0 if they differ

    # From now on only the first slots move, and only their forces are right.
    cdef int hold(self, int moving) except -1 nogil
    # The terms' own forces; and the contact and Coulomb forces at short range, from the list of close pairs.
    cdef int add_fast(self, quad* force, double* virial) except -1 nogil
    # The rest of the real-space Coulomb force. It lists the close pairs anew.
    cdef int add_medium(self, quad* force, float factor, double* virial) except -1 nogil
    # The reciprocal-space Coulomb force.
    cdef void add_slow(self, quad* force, float factor, double* virial) noexcept nogil

    cdef int reserve(self) except -1
    cdef int reserve_pairs(self, ClosePairs* pairs, str name, Py_ssize_t room) except -1
    cdef void follow_edge(self) noexcept nogil
    cdef double self_energy(self) noexcept nogil
    cdef int lay_out(self) except -1 nogil
    cdef int list_neighbours(self) except -1 nogil
    cdef void refresh(self, int first, int last) noexcept nogil
    cdef int complete_close_pairs(self, quad* force) except -1 nogil
    cdef void sort(self, int first, int last, int32_t* start) noexcept nogil
    cdef int list_rows(self) except -1 nogil
    cdef void describe(self, const ClosePairs* pairs) noexcept nogil
    cdef void look_up(self, const ClosePairs* shared) noexcept nogil
