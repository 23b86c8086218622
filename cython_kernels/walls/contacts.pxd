from libc.stdint cimport int32_t, uint32_t

from ..core.structs cimport Point
from ..energy.term cimport Term


cdef class WallContacts(Term):
    cdef bint hard
    cdef float* table  # [kind][wall][PAIR_FIELDS]
    # For each kind, as `level`s: the lowest and highest that it can reach, and those that feel no wall.
    cdef int32_t* reachable
    cdef int32_t* clear
    cdef int32_t lowest_clear, highest_clear  # between which no kind feels a wall

    # The distance that a wall's potential takes; the bottom is wall 0.
    cdef double distance(self, const float* pair, int wall, const Point* place) noexcept nogil
    cdef double energy(self, int kind, const Point* place) noexcept nogil
    # Whether all particles are where they can be.
    cdef bint holds_all(self) noexcept nogil


cdef inline int32_t level(const Point* place, uint32_t gap) noexcept nogil:
    """The ticks above the middle of the gap."""
    return <int32_t>(place.z - gap // 2)


cdef inline int32_t overshoot(WallContacts walls, int kind, const Point* place) noexcept nogil:
    """The ticks by which a place is too high, or if negative, too low."""
    cdef int32_t own = level(place, walls.cell.gap)
    return own - min(max(own, walls.reachable[2 * kind]), walls.reachable[2 * kind + 1])
