from libc.stdint cimport int32_t

from .bond_graph cimport BondGraph
from .memory cimport Memory
from .particles cimport Particles


cdef class Molecules:
    """The short polymers that are exchanged with the reservoir. Their beads follow the fixed ones."""
    cdef Memory memory
    cdef Particles particles
    cdef BondGraph graph
    cdef readonly int count
    cdef int sorts, capacity, first_slot, fixed_bonds

    # For each sort
    cdef int32_t* first  # its first index in the bead arrays below; one more entry ends the last sort
    cdef int32_t* first_state  # the kind that counts it when fully protonated; no particle has that kind
    cdef int32_t* number

    # For each bead of each sort
    cdef int32_t* parent  # counted within the molecule
    cdef int32_t* lead  # counted within the molecule; see `BondGraph`
    cdef int32_t* protonated  # its first kind
    cdef int32_t* states
    cdef int32_t* bond_type  # the type of the bond to its parent

    # For each molecule
    cdef int32_t* sort
    cdef int32_t* spans  # its first and last slot

    # The last particles become a molecule.
    cdef int adopt(self, int sort) except -1 nogil
    # Moves a molecule's beads behind the others' and unbinds them. The caller then deletes them.
    cdef int release(self, int molecule) except -1 nogil
    cdef int state(self, int molecule) noexcept nogil
    # Adds the number of molecules in each state to the column of the kind that counts it.
    cdef void tally(self, double* row) noexcept nogil
    cdef int relink(self) except -1 nogil
    cdef int reserve(self, int capacity) except -1
