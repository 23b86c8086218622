from ..core.memory cimport Memory
from ..core.structs cimport LANES, Block, Field, Grid, Point, VectorPath


cdef class CellList:
    """Charges and sizes by bin, in blocks that vector loops read whole. It gives the pair energies."""
    cdef Memory memory
    cdef const VectorPath* path
    cdef Grid grid
    cdef int blocks, capacity
    cdef double max_diameter, max_contact  # the latter is the longest range of the short-ranged potential
    cdef double coupling  # the Bjerrum length over the cutoff, times the edge
    cdef double screened_cutoff, bjerrum_length  # in σ
    cdef float ticks  # mean ticks in one σ
    cdef float strength  # the Bjerrum length over the cutoff
    cdef float reach  # the longest range of any pair force, in mean ticks

    # For each kind
    cdef float* size  # its radius; or under a table of pairs, the longest reach in its row
    cdef float* label  # what stands for it in a block
    cdef float* contact  # how far its short-ranged potential reaches, in mean ticks

    cdef int reserve(self, int capacity) except -1
    # Follows a new edge. The Ewald cutoff keeps its share of that, and a screened one its length. The
    # particles must then be added anew.
    cdef void scale(self, double edge) noexcept nogil
    cdef void clear(self) noexcept nogil
    # Returns the lane that the particle got.
    cdef int add(self, const Point* place, float charge, int kind) except -1 nogil
    # What a particle would feel at this place, in kT. A negative kind feels only the charges.
    cdef Field field(self, const Point* place, bint charged, int kind) noexcept nogil


cdef inline void occupy(
    CellList cell_list, int lane, const Point* place, float charge, int kind
) noexcept nogil:
    cdef unsigned index = <unsigned>lane // LANES, i = <unsigned>lane % LANES
    cdef Block* block = cell_list.grid.blocks + index
    block.x[i], block.y[i], block.z[i] = place.x, place.y, place.z
    block.charge[i] = charge
    block.label[i] = cell_list.label[kind]
    reveal(cell_list, lane)


cdef inline void reveal(CellList cell_list, int lane) noexcept nogil:
    """Undoes `vacate`."""
    cell_list.grid.taken[<unsigned>lane // LANES] |= 1 << <unsigned>lane % LANES


cdef inline void vacate(CellList cell_list, int lane) noexcept nogil:
    cell_list.grid.taken[<unsigned>lane // LANES] &= ~(1 << <unsigned>lane % LANES)
