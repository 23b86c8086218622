# The interface of a term of the energy. All energies are in kT, and all lengths in σ.
#
# A new potential of a bond's length subclasses `BondPotential`, which implements all of this for it.

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport Cell
from ..core.memory cimport Memory
from ..core.particles cimport Particles
from ..core.structs cimport Point, quad

cdef enum:
    NONE = -1


# What a move can change, and what a bonded term depends on. A trial skips the terms that it cannot affect.
cdef enum:
    PLACES = 1  # of particles, or of polymers as wholes
    KINDS = 2  # protonation states, and which particles are there
    BOND_LENGTHS = 4
    BOND_ANGLES = 8
    TORSIONS = 16  # all else about a polymer's conformation
    ANYTHING = 31


# One particle's part in a trial.
cdef struct Edit:
    int slot  # NONE for an insertion
    int kind  # afterwards; NONE for a deletion
    Point place  # afterwards
    bint stays  # only its kind changes
    int lane  # its place in the cell list afterwards, which the pair term sets
    int parent  # for an inserted bead, the earlier edit that it is bonded to; or NONE
    bint rigid  # set in the first edit: the edited particles move as one piece, clear of its own images


# The sums over a whole box.
cdef struct Totals:
    double energy, virial  # the virial is −Σ r dU/dr
    double coulomb  # an energy that goes as 1/length, and so is its own virial


cdef class Term:
    cdef Memory memory
    cdef Particles particles
    cdef const Cell* cell
    cdef BondGraph graph

    # For a term within polymers, the flags above. Its `change` must then have no side effects.
    # 0 for a term between any particles, which sees every trial and is told how it ended.
    cdef readonly int depends_on

    # Works its energy out anew from the particles, and adds it to the totals.
    cdef int rebuild(self, Totals* totals) except -1 nogil
    # ΔU of these edits; the particles are still as before. It may return infinity once ΔU passes `limit`.
    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil
    cdef void accept(self) noexcept nogil
    # Also called if an earlier term ended the trial before this one's `change`.
    cdef void reject(self, const Edit* edits, int count) noexcept nogil
    # Follows a new edge of the cell. `rebuild` comes next.
    cdef void scale(self, double edge) noexcept nogil
    # Adds its forces at each step of dynamics, and their virial unless that is NULL.
    cdef int add_forces(self, quad* force, double* virial) except -1 nogil
    # Its energy for one particle that is not in the box yet, if that depends on no other that moves.
    cdef double external_energy(self, const Point* place, int kind) noexcept nogil
    # Its energy for one bond that is not in the box yet, as while a molecule grows.
    cdef double bond_energy(self, int bond_type, double length) noexcept nogil
    # Likewise for two bonds at a bead that has no others, by the cosine of the bend. It is never negative.
    cdef double angle_energy(self, double cosine) noexcept nogil
