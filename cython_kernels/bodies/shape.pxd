from libc.stdint cimport int32_t

from ..core.memory cimport Memory


cdef class BeadGrid:
    """For each bin of a grid that turns with a body, the beads that reach into it. Lengths are in σ."""
    cdef Memory memory
    cdef readonly double radius  # from the centre: nothing farther off feels the body
    cdef double inverse_width
    cdef int side
    cdef int32_t* first  # where each bin's beads start in `listed`, then the end
    cdef int32_t* listed


cdef class Shape:
    """The beads of one sort of rigid body, from its centre and along its own axes."""
    cdef Memory memory
    cdef int count, sites
    cdef double extent  # the distance of the farthest bead
    cdef double* arm  # [bead][3]
    cdef int32_t* bead_of_site
    cdef BeadGrid for_particles, for_beads


cdef inline int bin_in(BeadGrid grid, const double* place) noexcept nogil:
    """The place must lie within the grid's `radius`."""
    cdef int bin = 0, axis
    for axis in range(3):
        bin = bin * grid.side + min(<int>((place[axis] + grid.radius) * grid.inverse_width), grid.side - 1)
    return bin
