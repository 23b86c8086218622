from libc.stdint cimport int32_t, uint8_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.stream cimport Bits
from ..core.structs cimport Point, quad


cdef class Region:
    """The space near the polymers. For one trajectory, only the free particles inside it move."""
    cdef Memory memory
    cdef Particles particles
    cdef const Cell* cell
    cdef BondGraph graph
    cdef int polymers
    cdef int32_t[3] sides
    cdef int32_t* spans
    cdef double* radius
    cdef double slack  # the rms distance along an axis from a polymer's centre to its anchor
    cdef Point* anchor
    cdef uint8_t* inside  # for each bin

    # Draws new anchors, and gives the particles inside the first slots. Returns how many move.
    cdef int draw(self, Bits* bits) noexcept nogil
    # Returns the energy of the springs to the anchors. Their forces are added unless `force` is NULL.
    cdef double tether(self, quad* force, float factor) noexcept nogil
    cdef Point centre(self, int polymer) noexcept nogil
    cdef void paint(self, const Point* centre, double radius) noexcept nogil
