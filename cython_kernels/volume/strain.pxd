from libc.stdint cimport int32_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.molecules cimport Molecules
from ..core.particles cimport Particles


cdef class Strain:
    """How the beads follow a change of the box without stretching their bonds."""
    cdef Memory memory
    cdef Particles particles
    cdef const Cell* cell
    cdef BondGraph graph
    cdef Molecules molecules
    cdef int bodies, pieces, sides, capacity
    cdef int32_t* spans  # the first and last slot of each rigid body
    cdef int32_t* first  # where each piece starts in `path`; one more entry ends the last
    cdef int32_t* path  # slots, from one anchor to the next
    cdef int32_t* side  # slots off the pieces, in order, which follow their leads rigidly
    cdef double* old  # scratch: the direction and length of each bond of a piece
    cdef double* new
    cdef double* shift  # [bead][3], in mean ticks of the new cell

    # Fills `shift` for an edge `factor` times as long. Returns ln of the Jacobian, less that of plain
    # scaling, or −infinity if the bonds cannot follow.
    cdef double work_out(self, double factor) except? -1 nogil
    cdef double carry(self, int first, int last, double factor) noexcept nogil
    cdef double bend(self, const int32_t* path, int bonds, double factor) noexcept nogil
