"""Cell lists, and the real-space energy."""

from libc.math cimport isnan
from libc.stdint cimport int32_t, uint16_t

from ..core.cell cimport bin_of
from ..core.structs cimport MAX_TERMS, REACH, WCA_RANGE
from ..vector.paths cimport find

import numpy as np


cdef extern from *:
    int lowest_bit "__builtin_ctz"(unsigned) nogil

cdef int FULL = (1 << LANES) - 1


cdef class CellList:
    def __init__(
        self, str path, cell, sides, diameters, table=None,
        double bjerrum_length=0, smooth=(), bint rough=False, double screened_cutoff=0,
    ):
        """`sides` has the bins along each axis: 1, or at least 3. The cutoff is the least width of a bin, and
        at most half of each edge.

        `table` has the parameters of vector/pair.h, as [kind, kind, field]. Without it, WCA acts,
        except on a kind whose diameter is NaN: no comparison with that is true, so it has no contacts.
        The Coulomb term is 1/r − smooth(1 − r²/cutoff²)/cutoff; an empty polynomial turns it off.
        `rough` lets 1/r be off by 1e-4 of itself. With a `screened_cutoff`, which is at most the usual one,
        the term is smooth(1 − r/cutoff)/r.
        """
        cdef double edge = cell.edge
        cutoff, max_diameter = np.min(cell.periods / np.maximum(sides, 2)), np.nanmax(diameters)
        sizes = np.divide(diameters, 2) if table is None else table[..., <int>REACH].max(axis=1)
        self.max_contact = WCA_RANGE * <double>max_diameter if table is None else sizes.max()
        if 2 in sides or self.max_contact > cutoff or len(smooth) > MAX_TERMS:
            raise ValueError("the bins are too small, or the polynomial is too long")
        if screened_cutoff:
            if screened_cutoff > cutoff or len(smooth) != MAX_TERMS:
                raise ValueError("the bins are too small, or the polynomial is too short")
            cutoff, self.grid.screened = screened_cutoff, True
        self.memory, self.path = Memory(), find(path)
        self.screened_cutoff, self.bjerrum_length = screened_cutoff, bjerrum_length
        self.max_diameter, self.coupling = max_diameter, bjerrum_length / cutoff * edge
        self.grid.bins, self.grid.terms, self.grid.rough = np.prod(sides), len(smooth), rough
        self.grid.alike, self.grid.kinds = np.min(diameters) == max_diameter, len(diameters)
        if table is not None:
            self.grid.table = <float*>self.memory.copy("table", table, np.float32)
        self.size = <float*>self.memory.copy("size", sizes, np.float32)
        self.label = <float*>self.memory.new("label", len(sizes), np.float32)
        self.contact = <float*>self.memory.new("contact", len(sizes), np.float32)
        self.lay_out(sides, cell.tile)
        self.grid.cutoff = cutoff / edge * 2.0**32
        self.scale(edge)
        for i, coefficient in enumerate(smooth):
            self.grid.smooth[i] = coefficient
        self.memory.new("blocks", (0, sizeof(Block)), np.uint8)
        self.memory.new("next", 0, np.int32)
        self.memory.new("taken", 0, np.uint16)
        self.reserve(self.grid.bins + 16)
        self.clear()

    def lay_out(self, sides, aspect):
        bins = np.pad(np.arange(self.grid.bins, dtype=np.int32).reshape(sides), 1, "wrap")
        around = np.lib.stride_tricks.sliding_window_view(bins, (3, 3, 3))
        self.grid.around = <int32_t*>self.memory.copy("around", around, np.int32)
        repeats = (np.indices((3, 3, 3)).reshape(3, -1).T != 1) & np.equal(sides, 1)
        self.grid.distinct = ~repeats.any(axis=1) @ 2 ** np.arange(27)
        self.grid.stretched, self.grid.across = min(aspect) != max(aspect), sides[0] / aspect[0]
        for axis in range(3):
            self.grid.sides[axis], self.grid.aspect[axis] = sides[axis], aspect[axis]
            self.grid.width[axis] = aspect[axis] / aspect[0] * sides[0] / sides[axis]

    cdef int reserve(self, int capacity) except -1:
        self.grid.blocks = <Block*>self.memory.grow("blocks", capacity)
        self.grid.next = <int32_t*>self.memory.grow("next", capacity)
        self.grid.taken = <uint16_t*>self.memory.grow("taken", capacity)
        self.capacity = capacity
        return 0

    cdef void scale(self, double edge) noexcept nogil:
        cdef int kind
        self.ticks, self.strength = 2.0**32 / edge, self.coupling / edge
        if self.grid.screened:
            self.grid.cutoff = self.screened_cutoff / edge * 2.0**32
            self.strength = self.bjerrum_length / self.screened_cutoff
        self.grid.max_radius = self.max_diameter / 2 * self.ticks
        self.grid.tick = edge / 2.0**32
        self.reach = max(self.grid.cutoff, <float>(self.max_contact * self.ticks))
        for kind in range(self.grid.kinds):
            if self.grid.table != NULL:
                self.label[kind], self.contact[kind] = kind, self.size[kind] * self.ticks
            else:
                self.label[kind] = self.size[kind] * self.ticks
                self.contact[kind] = WCA_RANGE * (self.label[kind] + self.grid.max_radius)
                if isnan(self.label[kind]):
                    self.contact[kind] = 0

    cdef void clear(self) noexcept nogil:
        cdef int block
        self.blocks = self.grid.bins
        for block in range(self.blocks):
            empty(&self.grid, block)

    cdef int add(self, const Point* place, float charge, int kind) except -1 nogil:
        cdef int block = bin_of(self.grid.sides, place)
        while self.grid.taken[block] == FULL:
            if self.grid.next[block] < 0:
                if self.blocks == self.capacity:
                    with gil:
                        self.reserve(self.capacity + self.capacity // 2)
                empty(&self.grid, self.blocks)
                self.grid.next[block] = self.blocks
                self.blocks += 1
            block = self.grid.next[block]
        cdef int lane = block * LANES + lowest_bit(~self.grid.taken[block])
        occupy(self, lane, place, charge, kind)
        return lane

    cdef Field field(self, const Point* place, bint charged, int kind) noexcept nogil:
        cdef float label = 0, contact = 0
        if kind >= 0:
            label, contact = self.label[kind], self.contact[kind]
        cdef float reach = self.reach if charged and self.grid.terms else contact
        if reach == 0:
            return Field(0, 0, 0)
        cdef Field field = self.path.field(&self.grid, place, label, contact, reach)
        field.potential *= self.strength
        return field


cdef inline void empty(Grid* grid, int block) noexcept nogil:
    grid.next[block], grid.taken[block] = -1, 0
