"""Forces for Langevin dynamics."""

from libc.math cimport cbrt, sqrtf
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from ..core.cell cimport bin_of
from ..core.memory cimport address
from ..core.structs cimport AT_OFFSET, GROUP, LANES, MAX_TERMS, NEUTRAL, ROW_REACH, ROWS, X, Y, Z
from ..core.structs cimport DEEPEST, EPSILON, PAIR_FIELDS, ClosePairs, Point, Source
from ..vector.paths cimport find

import numpy as np


cdef class Forces:
    def __init__(
        self, str path, System system, double inner, double listed, double skin, int lifetime,
        double bjerrum_length=0, double cutoff=0, smooth=(), bint screened=False, Mesh mesh=None,
        double neutral_reach=np.inf,
    ):
        """The fast Coulomb force ends at `inner`, and pairs within `listed` are close. At 0 only bonds act.

        The lists of neighbours reach a `skin` past the cutoff, or in implicit salt to `neutral_reach` for
        a neutral bead, and serve `lifetime` sweeps. `smooth` is as for `CellList`, but need not be the same.
        The Ewald cutoff keeps its share of the edge, and a screened one its length.
        """
        self.memory, self.path, self.mesh = Memory(), find(path), mesh
        self.system, self.particles, self.cell = system, system.particles, system.cell
        self.inner, self.listed, self.skin, self.lifetime = inner, listed, skin, lifetime
        self.by_table = system.pairs is not None and system.pairs.cell_list.grid.table != NULL
        if system.pairs is not None and system.pairs.cell_list.grid.alike:
            self.diameter2 = (2 * self.particles.radius[0]) ** 2
        edge = self.cell.first_edge
        half = edge * (self.cell.shortest / 2.0**32) / 2
        if cutoff > half or (len(smooth) and inner > cutoff) or (screened and len(smooth) != MAX_TERMS):
            raise ValueError("the cutoff is out of range, or the polynomial is too short")
        self.bjerrum_length, self.cutoff = bjerrum_length, (cutoff or listed or edge) / edge * 2.0**32
        for axis in range(3):
            self.sweep.aspect[axis] = self.cell.aspect[axis]
            self.sweep.stretched |= self.cell.aspect[axis] != 1
        self.sweep.terms = max(len(smooth) - 1, 0)
        for power, coefficient in enumerate(smooth):
            self.sweep.smooth[power] = coefficient
        for power, coefficient in enumerate(smooth[1:MAX_TERMS], 1):
            self.sweep.slope[power - 1] = 2 * power * coefficient
        if screened:
            self.sweep.screened, self.sweep.terms, self.screened_cutoff = True, MAX_TERMS, cutoff
            for power, (own, higher) in enumerate(zip(smooth, [*smooth[1:], 0])):  # Q + (1 − t) Q′
                self.sweep.slope[power] = (1 - power) * own + (1 + power) * higher
        self.deepest, self.neutral_reach = np.inf, neutral_reach
        self.reserve()
        self.reserve_pairs(&self.sweep.close, "close", 0)
        self.rows = <ClosePairs*>self.memory.new("rows", (<int>ROW_REACH, sizeof(ClosePairs)), np.uint8)

    def total(self, moving=None, bint stale=False):
        """The force on each particle, or on the first `moving`. If `stale`, the last lists serve again."""
        result = np.zeros((self.particles.count, 4), np.float32)
        cdef quad* force = <quad*>address(result)
        if not stale:
            self.hold(self.particles.count if moving is None else moving)
        self.virial = 0
        self.add_slow(force, 1, &self.virial)
        self.add_medium(force, 1, &self.virial)
        self.add_fast(force, &self.virial)
        return result[:self.moving, :3]

    cdef int hold(self, int moving) except -1 nogil:
        cdef const int32_t* ends = self.system.graph.ends
        cdef int bond
        self.bonded_within = 0
        for bond in range(self.system.graph.count if self.by_table else 0):
            self.bonded_within = max(self.bonded_within, abs(ends[2 * bond] - ends[2 * bond + 1]))
        self.moving, self.particles.moving, self.sweeps = moving, moving, 0
        self.sweep.moving, self.sweep.particles = moving, self.particles.count
        self.follow_edge()
        if self.particles.count + LANES > self.sweep.stride:
            with gil:
                self.reserve()
        if self.listed:
            self.lay_out()
            self.sort(moving, self.particles.count, self.sweep.held)
            self.refresh(moving, self.particles.count)
            self.list_rows()
        if self.mesh is not None:
            self.mesh.hold(moving)
        return 0

    cdef void follow_edge(self) noexcept nogil:
        cdef int axis
        if self.screened_cutoff:
            self.cutoff = self.screened_cutoff / self.cell.edge * 2.0**32
        for axis in range(3):
            self.sweep.unit[axis] = self.cell.aspect[axis] / self.cutoff
        cdef double tick = self.cell.tick, ratio = self.cutoff * tick / self.inner
        self.sweep.reach = max(self.cutoff + self.skin / tick, self.listed / tick)
        self.sweep.neutral_reach = min(self.neutral_reach / tick, self.sweep.reach)
        self.sweep.inner2, self.sweep.listed2 = 1 / (ratio * ratio), (self.listed / tick / self.cutoff) ** 2
        self.sweep.level, self.sweep.tilt = 2.5 * ratio**3, 1.5 * ratio**5

    cdef int add_fast(self, quad* force, double* virial) except -1 nogil:
        cdef ClosePairs* pairs
        cdef double work = 0
        cdef int i
        self.system.add_forces(force, virial)
        for i in range(ROW_REACH + 1):
            pairs = self.rows + i if i < ROW_REACH else &self.sweep.close
            pairs.deepest = self.deepest
            work += self.path.close_forces(pairs, self.particles.position, self.cell.ticks, <float*>force)
        if virial != NULL:
            virial[0] += work
        return 0

    cdef int add_medium(self, quad* force, float factor, double* virial) except -1 nogil:
        if self.listed == 0:
            return 0
        self.follow_edge()
        if self.sweeps % self.lifetime == 0:
            self.list_neighbours()
        self.sweeps += 1
        self.refresh(0, self.moving)
        cdef double cutoff = self.cutoff * self.cell.tick
        self.sweep.with_virial = virial != NULL
        self.sweep.strength = factor * self.bjerrum_length / cutoff**2
        self.path.pair_sweep(&self.sweep, <float*>force)
        if virial != NULL:
            virial[0] += factor * self.bjerrum_length * self.sweep.virial / cutoff
        return self.complete_close_pairs(force)

    cdef int complete_close_pairs(self, quad* force) except -1 nogil:
        """Completes the list that a sweep has left. If that had no room, a sweep without forces is made."""
        cdef ClosePairs* close = &self.sweep.close
        if close.count > self.sweep.close_room:
            with gil:
                self.sweep.close_room = close.count + close.count // 4
                self.reserve_pairs(close, "close", self.sweep.close_room)
            self.sweep.strength = 0
            self.path.pair_sweep(&self.sweep, <float*>force)
        memset(close.firsts + close.count, 0, LANES * sizeof(int32_t))
        memset(close.seconds + close.count, 0, LANES * sizeof(int32_t))
        self.describe(close)
        return 0

    cdef void add_slow(self, quad* force, float factor, double* virial) noexcept nogil:
        if self.mesh is None:
            return
        self.mesh.add_forces(force, factor)
        if virial != NULL:  # the sum keeps its shape as the box scales, so its virial is its energy
            virial[0] += factor * (self.mesh.energy + self.self_energy())

    cdef double self_energy(self) noexcept nogil:
        cdef double squares = 0, smooth = 0
        cdef int i
        for i in range(self.particles.kinds):
            squares += self.particles.number[i] * self.particles.charge[i] ** 2
        for i in range(MAX_TERMS):
            smooth += self.sweep.smooth[i]
        return -self.bjerrum_length * smooth * squares / (2 * self.cutoff * self.cell.tick)

    cdef int reserve(self) except -1:
        # An odd number of cache lines, so that the rows do not evict each other.
        self.sweep.stride = ((self.particles.capacity // LANES + 2) | 1) * LANES
        self.place = <int32_t*>self.memory.new("place", self.sweep.stride, np.int32)
        self.sweep.sorted = <float*>self.memory.new("sorted", (<int>ROWS, self.sweep.stride), np.float32)
        self.sweep.candidates = <float*>self.memory.new("candidates", self.memory["sorted"].shape, np.float32)
        self.sweep.sources = <Source*>self.memory.new("sources", (self.sweep.stride, 4), np.uint32)
        return 0

    cdef int lay_out(self) except -1 nogil:
        """Makes the columns as narrow as the reach allows, unless they would be nearly empty."""
        cdef double across = min(2.0**32 / self.sweep.reach, cbrt(self.particles.count / 2.0))
        cdef Py_ssize_t length
        cdef bint changed = False
        cdef int side, i
        for i in range(3):
            side = max(<int>(across * self.cell.aspect[i]), 1) * (GROUP if i == 2 else 1)
            changed |= side != self.sweep.sides[i]
            self.sweep.sides[i] = side
        if changed:
            with gil:
                length = self.sweep.sides[0] * self.sweep.sides[1] * self.sweep.sides[2] + 1
                self.sweep.start = <int32_t*>self.memory.new("start", length, np.int32)
                self.sweep.held = <int32_t*>self.memory.new("held", length, np.int32)
        return 0

    cdef int list_neighbours(self) except -1 nogil:
        self.sort(0, self.moving, self.sweep.start)
        while not self.path.list_pairs(&self.sweep):
            self.sweep.list_room = self.sweep.list_room * 3 // 2 + 16 * self.moving
            with gil:  # pages that are never written take no memory
                length = self.sweep.list_room + 2 * LANES
                self.sweep.partners = <int32_t*>self.memory.new("partners", length, np.int32)
                self.sweep.owners = <int32_t*>self.memory.new("owners", length, np.int32)
        return 0

    cdef void refresh(self, int first, int last) noexcept nogil:
        """Copies the places and charges of these slots."""
        cdef const Point* position = self.particles.position
        cdef const int32_t* kind = self.particles.kind
        cdef const float* charge = self.particles.charge
        cdef Source* sources = self.sweep.sources
        cdef int slot
        for slot in range(first, last):
            memcpy(sources + slot, position + slot, sizeof(Point))
            sources[slot].charge = charge[kind[slot]]

    cdef int reserve_pairs(self, ClosePairs* pairs, str name, Py_ssize_t room) except -1:
        pairs.stride, pairs.by_table = room + LANES, self.by_table
        pairs.inner, pairs.bjerrum_length = self.inner, self.bjerrum_length
        pairs.firsts = <int32_t*>self.memory.new(f"{name} firsts", pairs.stride, np.int32)
        pairs.seconds = <int32_t*>self.memory.new(f"{name} seconds", pairs.stride, np.int32)
        pairs.charges = <float*>self.memory.new(f"{name} charges", pairs.stride, np.float32)
        shape = (<int>PAIR_FIELDS if self.by_table else 1, pairs.stride)
        pairs.contact = <float*>self.memory.copy(name, np.full(shape, self.diameter2, "f4"), np.float32)
        return 0

    cdef int list_rows(self) except -1 nogil:
        """The pairs of beads in nearby slots, close or not. They load far faster than listed ones."""
        cdef const float* charge = self.particles.charge
        cdef const int32_t* kind = self.particles.kind
        cdef int count = max(min(self.particles.first_free, self.moving) - <int>ROW_REACH, 0) // LANES * LANES
        cdef ClosePairs* row
        cdef int i, slot
        self.sweep.in_rows = count
        for i in range(ROW_REACH):
            row = self.rows + i
            if count > row.stride:
                with gil:
                    self.reserve_pairs(row, f"row {i}", count)
            row.count, row.apart = count, i + 1
            for slot in range(count):
                row.firsts[slot], row.seconds[slot] = 4 * slot, 4 * (slot + row.apart)
                row.charges[slot] = charge[kind[slot]] * charge[kind[slot + row.apart]]
            self.describe(row)
        return 0

    cdef void sort(self, int first, int last, int32_t* start) noexcept nogil:
        """A counting sort of the slots from `first` up to `last` by column and layer."""
        cdef const Point* position = self.particles.position
        cdef int32_t[3] sides = self.sweep.sides
        cdef uint64_t bins = sides[0] * sides[1] * sides[2], stride = self.sweep.stride, i
        cdef uint32_t* column
        cdef int slot
        memset(start, 0, (bins + 1) * sizeof(int32_t))
        start[0] = first
        for slot in range(first, last):
            self.place[slot] = bin_of(sides, position + slot)
            start[self.place[slot]] += 1
        for i in range(bins):
            start[i + 1] += start[i]
        for slot in range(last - 1, first - 1, -1):
            start[self.place[slot]] -= 1
            self.place[slot] = start[self.place[slot]]
            column = <uint32_t*>self.sweep.sorted + self.place[slot]
            column[X * stride] = position[slot].x
            column[Y * stride] = position[slot].y
            column[Z * stride] = position[slot].z
            column[AT_OFFSET * stride] = 4 * slot
            if self.sweep.screened and self.particles.charge[self.particles.kind[slot]] == 0:
                column[AT_OFFSET * stride] += NEUTRAL

    cdef void describe(self, const ClosePairs* pairs) noexcept nogil:
        """Fills in each pair's contact."""
        cdef const int32_t* kind = self.particles.kind
        cdef const float* radius = self.particles.radius
        cdef float diameter
        cdef Py_ssize_t i
        if self.by_table:
            self.look_up(pairs)
        elif not self.diameter2:
            for i in range(pairs.count):
                diameter = radius[kind[pairs.firsts[i] >> 2]] + radius[kind[pairs.seconds[i] >> 2]]
                pairs.contact[i] = diameter * diameter

    cdef void look_up(self, const ClosePairs* shared) noexcept nogil:
        """Copies each pair's row of the table. Only beads in nearby slots can be bonded, and so differ."""
        cdef ClosePairs pairs = shared[0]  # no store can change a copy, so it stays in registers
        cdef const int32_t* kind = self.particles.kind
        cdef const float* table = self.system.pairs.cell_list.grid.table
        cdef const float* pair
        cdef float softness, deepest = self.deepest
        cdef Py_ssize_t i, kinds = self.particles.kinds
        cdef int field, a, b, bonded = self.bonded_within
        for i in range(pairs.count):
            a, b = pairs.firsts[i] >> 2, pairs.seconds[i] >> 2
            pair = table + (kind[a] * kinds + kind[b]) * PAIR_FIELDS
            if <unsigned>(a - b + bonded) <= <unsigned>(2 * bonded):
                pair = self.system.pairs.between(a, b)
            for field in range(PAIR_FIELDS):
                pairs.contact[field * pairs.stride + i] = pair[field]
            # A softer pair must overlap more deeply for the same energy.
            softness = 1 / sqrtf(pair[<int>EPSILON]) if 0 < pair[<int>EPSILON] < 1 else 1
            pairs.contact[DEEPEST * pairs.stride + i] = 0.5 + (deepest - 0.5) * softness
