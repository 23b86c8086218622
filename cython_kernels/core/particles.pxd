from libc.stdint cimport int32_t

from .cell cimport Cell
from .memory cimport Memory
from .structs cimport Point, quad


cdef class Particles:
    """Where the particles are, and of which kind.

    The slots hold the beads of polymers, the fixed sites of bodies, the beads of molecules, and then the
    free particles.
    """
    cdef Memory memory
    cdef Cell cell
    cdef readonly int count, kinds
    cdef readonly int first_fixed, fixed  # the slot of the first fixed site, and their number
    cdef readonly int first_free  # the slot of the first free particle
    cdef int moving  # so many particles, from the first on, take part in the dynamics under way
    cdef int capacity
    cdef double volume_ratio  # the volume over the one that the sums were designed for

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
    cdef int32_t* lane  # its place in the cell list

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
