from libc.math cimport INFINITY, log1p
from libc.stdint cimport int32_t

from .layout cimport Point
from .memory cimport Memory
from .particles cimport Particles


cdef class Bonds:
    """A graph of FENE and harmonic springs between polymer beads."""
    cdef Memory memory
    cdef Particles particles
    cdef int count, capacity

    # For each bond, padded for the vector loops
    cdef int32_t* ends  # two slots each
    cdef float* k
    cdef float* r0
    cdef float* softness  # 1 / max_extension², and 0 if harmonic

    # A bead's bonds are attached[first[slot]:first[slot + 1]].
    cdef int32_t* first
    cdef int32_t* attached

    # Sets the count. The caller fills the bonds past the old one, and then calls `index`.
    cdef int make_room(self, int count) except -1 nogil
    cdef void index(self) noexcept nogil
    cdef double spring(self, int bond, double length) noexcept nogil
    # The energy of a bead's bonds, were it at this place. Infinite if one breaks.
    cdef double energy_at(self, int slot, const Point* place) noexcept nogil
    # The energy of all bonds. Their virial is added to `virial`.
    cdef double energy(self, double* virial) noexcept nogil


cdef inline double spring_energy(double length, double k, double r0, double softness) noexcept nogil:
    cdef double stretch2 = (length - r0) ** 2
    if softness == 0:
        return 0.5 * k * stretch2
    if stretch2 * softness >= 1:
        return INFINITY
    return -0.5 * k / softness * log1p(-stretch2 * softness)
