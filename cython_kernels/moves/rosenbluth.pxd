from libc.stdint cimport int32_t

from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.molecules cimport Molecules
from ..core.particles cimport Particles
from ..core.stream cimport Bits
from ..core.structs cimport Point
from ..core.trial cimport Trial
from ..energy.pairs cimport Pairs


cdef class Rosenbluth:
    """Puts the insertion or the deletion of one molecule into a trial."""
    cdef Memory memory
    cdef Trial trial
    cdef Particles particles
    cdef const Cell* cell
    cdef Molecules molecules
    cdef Pairs pairs
    cdef Bits* bits
    cdef int tries, shells

    # For each bead of each sort: how the length of its bond is drawn
    cdef double* shortest
    cdef double* width  # the width of one shell of lengths
    cdef double* cumulative  # [bead][shells + 1]
    cdef double* ln_partition
    cdef int32_t* across  # the earlier bead with which it makes an angle at its parent, or NONE

    # For each bead of the molecule that is being grown or retraced
    cdef int32_t* kind
    cdef Point* place
    cdef int32_t* lane

    # Each returns ln of the molecule's weight, apart from its pair energy: −infinity at a dead end.
    # `insert` grows the beads of `kind`, and `delete` fills that. The trial may already hold other edits.
    cdef double insert(self, int sort) except? -1 nogil
    cdef double delete(self, int molecule) except? -1 nogil

    cdef double weigh(self, int sort, bint grows) except? -1 nogil
    cdef double weigh_bead(self, int bead, int i, bint grows) noexcept nogil
    cdef Point beside(self, int bead, const Point* parent) noexcept nogil
    cdef double ln_bond(self, int bead, double length) noexcept nogil
