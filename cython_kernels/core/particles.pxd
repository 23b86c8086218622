from libc.math cimport llrint
from libc.stdint cimport int32_t, uint32_t

from .memory cimport Memory
from .structs cimport Point, quad


cdef class Particles:
    """Where the particles are, and of which kind.

    The `beads` come first: those of polymers, then the fixed sites of bodies, then those of molecules.
    """
    cdef Memory memory
    cdef readonly int count, beads, kinds
    cdef readonly int first_fixed, fixed  # the slot of the first fixed site, and their number
    cdef int moving  # so many particles, from the first on, take part in the dynamics under way
    cdef int capacity
    cdef readonly double box
    cdef double first_box  # the edge that the sums were designed for
    cdef double volume_ratio  # the volume over the one at that edge
    cdef double tick  # the length of one unit of a coordinate

    # For each kind
    cdef float* charge
    cdef float* radius  # NaN for a fixed site, whose contacts energy/bodies.pyx has
    cdef int32_t* number
    cdef int32_t* members  # [kind][capacity]: the slots of that kind

    # For each slot
    cdef Point* position
    cdef quad* momentum  # NaN until dynamics has drawn one
    cdef int32_t* kind
    cdef int32_t* rank  # its place among the members
    cdef int32_t* lane  # its place in the cells

    cdef int reserve(self, int capacity) except -1
    cdef int append(self, int kind, Point position, int lane) except -1 nogil
    # The last particle takes over the slot.
    cdef void remove(self, int slot) noexcept nogil
    cdef void convert(self, int slot, int kind) noexcept nogil
    # The particle in `start` goes to `end`, and those between move up to make room.
    cdef void rotate(self, int start, int end) noexcept nogil
    cdef void swap(self, int a, int b) noexcept nogil
    # Orders the members by slot, so that what follows depends on the saved state alone.
    cdef void relist(self) noexcept nogil
    cdef void enlist(self, int slot, int kind) noexcept nogil
    cdef void delist(self, int slot) noexcept nogil
    cdef void carry(self, int origin, int slot) noexcept nogil


cdef inline void step_between(const Point* start, const Point* end, double* ticks) noexcept nogil:
    ticks[0] = <int32_t>(end.x - start.x)
    ticks[1] = <int32_t>(end.y - start.y)
    ticks[2] = <int32_t>(end.z - start.z)


cdef inline double dot(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double square(const double* v) noexcept nogil:
    return dot(v, v)


cdef inline void turn(const double* axis, double c, double s, const double* v, double* turned) noexcept nogil:
    """Rodrigues's rotation about a unit axis, by the angle with this cosine and sine."""
    cdef double along = (1 - c) * dot(axis, v)
    cdef int i
    for i in range(3):
        turned[i] = c * v[i] + along * axis[i] + s * (
            axis[(i + 1) % 3] * v[(i + 2) % 3] - axis[(i + 2) % 3] * v[(i + 1) % 3]
        )


cdef inline Point stepped(const Point* start, const double* ticks) noexcept nogil:
    # To the nearest tick: rounding down would shorten a bond each time it is turned.
    return Point(
        start.x + <uint32_t>llrint(ticks[0]),
        start.y + <uint32_t>llrint(ticks[1]),
        start.z + <uint32_t>llrint(ticks[2]),
        0,
    )
