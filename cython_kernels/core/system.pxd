from cpython.object cimport PyObject

from ..energy.pairs cimport Pairs
from .bond_graph cimport BondGraph
from .cell cimport Cell
from .memory cimport Memory
from .molecules cimport Molecules
from .particles cimport Particles
from .structs cimport Point, quad


cdef class System:
    """Particles, and the terms that give them an energy."""
    cdef Memory memory
    cdef readonly Particles particles
    cdef Cell* cell  # that of the particles
    cdef readonly BondGraph graph
    cdef readonly Molecules molecules  # None if none is exchanged
    cdef readonly list terms  # those within polymers come first
    cdef PyObject** term  # `terms`, for use without the GIL
    cdef int count, bonded  # the number of terms, and of those within polymers
    cdef readonly int depends_on  # the flags of all the terms within polymers
    cdef Pairs pairs  # the term whose cell list guides the placing of particles; None without pair forces
    cdef readonly double energy  # kept up by the trials
    cdef readonly double pressure  # as of the last rebuild; 0 with implicit salt, which has none to report

    # Recomputes every term from the particles alone, so the result does not depend on earlier trials.
    cdef int rebuild(self) except -1 nogil
    # Gives the cell another edge, with all places in proportion, and rebuilds.
    cdef int scale(self, double edge) except -1 nogil
    cdef int add_forces(self, quad* force, double* virial) except -1 nogil
    # What the fixed bodies add for a particle that is not in the box yet, beside their charges.
    cdef double external_energy(self, const Point* place, int kind) noexcept nogil
    cdef double bond_energy(self, int bond_type, double length) noexcept nogil
    # The energy of the bend between two bonds that are not in the box yet.
    cdef double angle_energy(self, const Point* end, const Point* middle, const Point* other) noexcept nogil
