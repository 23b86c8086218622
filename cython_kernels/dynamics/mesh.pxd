from libc.stdint cimport int32_t

from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.structs cimport Transform, VectorPath, quad


cdef class Mesh:
    """Reciprocal-space forces by a smooth particle-mesh sum."""
    cdef Memory memory
    cdef const VectorPath* path
    cdef Particles particles
    cdef const Cell* cell
    cdef int[3] sides  # nodes along each edge
    cdef int[3] nodes  # `sides` with the splines' overhang
    cdef int[3] modes  # cosines and sines along each axis
    cdef int node_row, mode_row  # `nodes` and `modes` along z, padded for vectors
    cdef int slab  # a row of nodes for each mode along y, padded
    cdef Transform[2] transforms  # along x and y
    cdef float* to_modes  # [modes][node_row], along z
    cdef float* to_nodes  # [nodes][mode_row]
    cdef float* weight  # [modes][modes][mode_row]
    cdef int32_t* used  # for each mode along x, how many along y have any weight
    cdef float* values  # [nodes][nodes][node_row]
    cdef float* planes  # [nodes][slab]
    cdef float* lines  # [modes][slab]
    cdef float* amplitudes  # as `weight`
    cdef float* held  # as `amplitudes`, of the particles that are held still
    cdef int moving
    cdef double energy  # at the last `add_forces`

    # From now on only the first slots move and feel a force.
    cdef void hold(self, int moving) noexcept nogil
    cdef void add_forces(self, quad* force, float factor) noexcept nogil
    cdef void spread(self, int first, int last) noexcept nogil
    cdef void forwards(self, float* amplitudes) noexcept nogil
    cdef void weigh(self) noexcept nogil
    cdef void backwards(self) noexcept nogil
    cdef float* table(self, str name, values, int axis) except NULL
