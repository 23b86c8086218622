from libc.stdint cimport int32_t, uint8_t

from ..core.bond_graph cimport BondGraph
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.structs cimport Point, SegmentTable, Turn
from .cell_list cimport CellList


cdef class Segments:
    """A copy of the particles in the order of their slots, which gives the pair energy of a turn.

    It is valid from `load` for as long as it is told of every change.
    """
    cdef Memory memory
    cdef BondGraph graph
    cdef Particles particles
    cdef CellList cell_list
    cdef SegmentTable table
    cdef int capacity  # in segments
    cdef double clearance  # the longest pair force plus the longest bond, in mean ticks
    cdef uint8_t* is_stale  # for each segment, whether it has turned since the cell list was told
    cdef int32_t* stale  # those segments
    cdef int stale_count

    cdef int load(self) except -1 nogil
    # Copies the slots from `first` up to `end` anew, after a trial has moved them.
    cdef void follow(self, int first, int end) noexcept nogil
    # Whether the piece stays clear of its own images. It is the same before and after the turn.
    cdef bint is_rigid(self, const Turn* turn) noexcept nogil
    # ΔU of the pairs if the piece `is_rigid`; or infinity if the turn jolts a pair.
    cdef double change(self, const Turn* turn) noexcept nogil
    # Where the last `change` put a slot of its piece.
    cdef Point turned(self, int slot) noexcept nogil
    # Moves the particles there. The cell list lags behind until `update_cell_list`.
    cdef void accept(self, const Turn* turn) noexcept nogil
    cdef int update_cell_list(self) except -1 nogil
    cdef void mark(self, const Turn* turn, bint turning) noexcept nogil
