from libc.stdint cimport uint8_t

from ..core.structs cimport Point, VectorPath
from .term cimport Term


cdef class BondPotential(Term):
    """An energy that depends on each bond's length alone. A subclass writes `energy` and `virial`."""
    cdef const VectorPath* path
    cdef uint8_t* owns  # for each type of bond, whether it has this potential
    cdef double* parameters  # [type of bond][width]
    cdef int width

    # U of one bond, or infinity if it cannot be so long. `p` holds the Python class's `parameters`.
    cdef double energy(self, const double* p, double length) noexcept nogil
    # −r dU/dr of one bond.
    cdef double virial(self, const double* p, double length) noexcept nogil

    # The energy of a bead's bonds, were it at this place.
    cdef double energy_at(self, int slot, const Point* place) noexcept nogil
    cdef double length_of(self, int bond) noexcept nogil
