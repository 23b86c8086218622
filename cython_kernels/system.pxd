from .bonds cimport Bonds
from .cells cimport Cells
from .molecules cimport Molecules
from .particles cimport Particles
from .waves cimport Waves


cdef class System:
    """Particles, and all that gives them an energy."""
    cdef readonly Particles particles
    cdef Bonds bonds
    cdef readonly Molecules molecules  # None if none is exchanged
    cdef Cells cells  # None without pair forces
    cdef Waves waves  # None without electrostatics
    cdef readonly double energy  # kept up by the trials
    cdef readonly double pressure  # as of the last rebuild; 0 with implicit salt, which has none to report

    # Works everything out anew from the particles, and so forgets how they got there.
    cdef int rebuild(self) except -1 nogil
    # Gives the box another edge, with all places in proportion, and rebuilds.
    cdef int scale(self, double box) except -1 nogil
    cdef double rebuild_pairs(self, double* wca, double* virial) except? -1 nogil
    cdef double rebuild_waves(self) noexcept nogil
