from libc.stdint cimport int32_t

from ..core.structs cimport Field, Point
from .cell_list cimport CellList
from .term cimport Edit, Term


cdef class Pairs(Term):
    """The short-ranged potential and the real-space Coulomb energy, which share one vector loop."""
    cdef CellList cell_list
    cdef int32_t* contact_class  # for each kind; equal where kinds differ in nothing but their charge
    cdef int taken_out  # the edits before this one have left their old lanes
    cdef int placed  # the edits before this one stand in the cell list
    cdef bint excludes_bonded

    # `CellList.field` for the particle in a slot, or if that is NONE, for the one that edit `placed` inserts.
    cdef Field feels(self, int slot, const Point* place, bint charged, int kind) noexcept nogil
    # The parameters of the particles in two slots, if the cell list has a table of pairs.
    cdef const float* between(self, int a, int b) noexcept nogil
    # The energy of two kinds at a distance, without the Coulomb energy.
    cdef double contact_energy(self, int kind, int other, double distance) noexcept nogil
    # Takes the particles that these edits change out of the cell list, until `put_back`.
    cdef void lift(self, const Edit* edits, int count) noexcept nogil
    cdef void put_back(self, const Edit* edits, int count) noexcept nogil
    cdef double take_out(self, Edit* edits, int count) noexcept nogil
    cdef double rigid_change(self, Edit* edits, int count, double limit) except? -1 nogil
