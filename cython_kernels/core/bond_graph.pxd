from libc.stdint cimport int32_t

from .cell cimport Cell
from .memory cimport Memory
from .particles cimport Particles


cdef class BondGraph:
    """Which beads are bonded, by which type of bond, and the tree along which each polymer is unwrapped."""
    cdef Memory memory
    cdef Particles particles
    cdef const Cell* cell
    cdef int count, capacity
    cdef long long revision  # grows whenever the bonds change, as when a molecule comes or goes

    # For each bond
    cdef int32_t* ends  # two slots each
    cdef int32_t* bond_type

    # For each slot before the free particles
    cdef int32_t* first  # its bonds are attached[first[slot]:first[slot + 1]]
    cdef int32_t* attached
    cdef int32_t* lead  # the earlier, nearby bead from which it is unwrapped; −1 for a polymer's first
    cdef double* offset  # scratch, [bead][3], in mean ticks

    # Sets the count. The caller fills the new bonds and the new beads' leads, and then calls `index`.
    cdef int make_room(self, int count) except -1 nogil
    cdef void index(self) noexcept nogil
    # Fills `offset` with each bead's place from the first of a polymer, unfolded from the periodic cell.
    cdef void unwrap(self, int first, int last) noexcept nogil
