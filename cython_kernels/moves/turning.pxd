from ..core.structs cimport Turn
from ..energy.segments cimport Segments
from .move cimport Move


cdef class Turning(Move):
    """A move that turns a rigid piece of a polymer. Only its `repeat` may call `attempt`."""
    cdef Segments segments  # None if every trial takes the general way
    cdef bint pairs_alone  # whether no other term can feel a turn
    cdef public double step
    cdef public long long edited  # the beads of the trials that took the general way
    cdef public long long shown  # the beads of the other trials that other terms were asked about

    # Sets up the turn of the slots from `first` up to `end` about a unit axis through the slot `hinge`.
    # `second` is another slot on that axis, or the same. True if `settle_quickly` can judge it.
    cdef bint begin_turn(
        self, Turn* turn, int first, int end, int hinge, int second, const double* axis, double c, double s
    ) noexcept nogil
    cdef int settle_quickly(self, const Turn* turn) except -1 nogil
    # Settles the edits that the move has given the trial. They lie within `radius` mean ticks of a hinge.
    cdef int settle_edits(self, double radius) except -1 nogil
