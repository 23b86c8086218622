"""Forces for Langevin dynamics."""

from libc.math cimport cbrt, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ..core.cell cimport bin_of
from ..core.memory cimport address
from ..core.structs cimport CHARGE, FORCE, GROUP, LANES, MAX_TERMS, ROWS, SLOT, X, Y, Z
from ..core.structs cimport DEEPEST, EPSILON, PAIR_FIELDS, Point, quad_of, splat
from ..energy.central_forces cimport CHUNK, gather, scatter
from ..vector.paths cimport find

import numpy as np


cdef class Forces:
    def __init__(
        self, str path, System system, double inner, double listed, double skin, int lifetime,
        double bjerrum_length=0, double cutoff=0, smooth=(), bint screened=False, Mesh mesh=None,
    ):
        """The fast Coulomb force ends at `inner`, and pairs within `listed` are close. At 0 only bonds act.

        The lists of neighbours reach a `skin` past the cutoff, and serve `lifetime` sweeps. `smooth` is as
        for `CellList`, but need not be the same. The cutoff keeps its share of the edge.
        """
        self.memory, self.path, self.mesh = Memory(), find(path), mesh
        self.system, self.particles, self.cell = system, system.particles, system.cell
        self.inner, self.listed, self.skin, self.lifetime = inner, listed, skin, lifetime
        self.by_table = system.pairs is not None and system.pairs.cell_list.grid.table != NULL
        edge = self.cell.first_edge
        half = edge * (self.cell.shortest / 2.0**32) / 2
        if cutoff > half or (len(smooth) and inner > cutoff) or (screened and len(smooth) != MAX_TERMS):
            raise ValueError("the cutoff is out of range, or the polynomial is too short")
        self.bjerrum_length, self.cutoff = bjerrum_length, (cutoff or listed or edge) / edge * 2.0**32
        for axis in range(3):
            self.sweep.aspect[axis] = self.cell.aspect[axis]
            self.sweep.stretched |= self.cell.aspect[axis] != 1
        self.sweep.shrink, self.sweep.terms = 1 / self.cutoff**2, max(len(smooth) - 1, 0)
        for power, coefficient in enumerate(smooth):
            self.sweep.smooth[power] = coefficient
        for power, coefficient in enumerate(smooth[1:MAX_TERMS], 1):
            self.sweep.slope[power - 1] = 2 * power * coefficient
        if screened:
            self.sweep.screened, self.sweep.terms = True, MAX_TERMS
            for power, (own, higher) in enumerate(zip(smooth, [*smooth[1:], 0])):  # Q + (1 − t) Q′
                self.sweep.slope[power] = (1 - power) * own + (1 + power) * higher
        self.deepest = np.inf
        self.reserve()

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
        self.moving, self.particles.moving, self.sweeps = moving, moving, 0
        self.sweep.moving, self.sweep.particles = moving, self.particles.count
        self.follow_edge()
        if self.particles.count + LANES > self.sweep.stride:
            with gil:
                self.reserve()
        if self.listed:
            self.lay_out()
            self.sort(moving, self.particles.count, self.sweep.held)
        if self.mesh is not None:
            self.mesh.hold(moving)
        return 0

    cdef void follow_edge(self) noexcept nogil:
        cdef double tick = self.cell.tick, ratio = self.cutoff * tick / self.inner
        self.sweep.reach = max(self.cutoff + self.skin / tick, self.listed / tick)
        self.sweep.inner2, self.sweep.listed2 = 1 / (ratio * ratio), (self.listed / tick / self.cutoff) ** 2
        self.sweep.level, self.sweep.tilt = 2.5 * ratio**3, 1.5 * ratio**5

    cdef int add_fast(self, quad* force, double* virial) except -1 nogil:
        cdef quad[CHUNK] apart
        cdef float[CHUNK + 16] scale
        cdef Py_ssize_t first = 0
        cdef int count
        self.system.add_forces(force, virial)
        while first < self.sweep.count:
            count = min(<int>CHUNK, self.sweep.count - first)
            gather(self.cell, self.particles.position, self.sweep.pairs + 2 * first, count, apart, scale)
            if self.by_table:
                self.path.table_forces(
                    scale, self.charges + first, self.parameters + first, self.sweep.room + LANES, self.inner,
                    count,
                )
            else:
                self.path.contact_forces(
                    scale, self.charges + first, self.diameter2 + first, self.inner, self.deepest, count
                )
            scatter(force, self.sweep.pairs + 2 * first, count, apart, scale, virial)
            first += count
        return 0

    cdef int add_medium(self, quad* force, float factor, double* virial) except -1 nogil:
        if self.listed == 0:
            return 0
        self.follow_edge()
        self.sweep.with_virial = virial != NULL and not self.sweep.screened
        if self.sweeps % self.lifetime == 0:
            self.list_neighbours()
        self.sweeps += 1
        while True:
            self.refresh()
            self.path.pair_sweep(&self.sweep)
            if self.sweep.count <= self.sweep.room:
                break
            with gil:
                self.reserve_pairs()
        cdef size_t stride = self.sweep.stride
        cdef const int32_t* slot = <int32_t*>self.sweep.sorted + SLOT * stride
        cdef const float* found = self.sweep.sorted + FORCE * stride
        cdef const quad* own = <quad*>self.sweep.own
        cdef quad scale = splat(factor * self.bjerrum_length / (self.cell.tick**2 * self.cutoff**3))
        cdef quad from_others
        cdef int i
        for i in range(self.moving):
            from_others = quad_of(found[i], found[stride + i], found[2 * stride + i], 0)
            force[slot[i]] += scale * (own[i] + from_others)
        if virial != NULL:
            virial[0] += factor * self.bjerrum_length * self.sweep.virial / self.cutoff / self.cell.tick
        self.describe_pairs()
        if self.by_table:
            self.look_up_pairs()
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
        self.sweep.own = <float*>self.memory.new("own", (self.sweep.stride, 4), np.float32)
        self.sweep.first = <int64_t*>self.memory.new("first", self.sweep.stride, np.int64)
        self.sweep.candidates = <int32_t*>self.memory.new("candidates", self.sweep.stride, np.int32)
        self.sweep.seen = <int32_t*>self.memory.new("seen", self.sweep.stride, np.int32)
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
        for i in range(SLOT):  # the padding, so that the lists depend on the saved state alone
            memset(self.sweep.sorted + <size_t>i * self.sweep.stride + self.particles.count, 0, 4 * LANES)
        return 0

    cdef int list_neighbours(self) except -1 nogil:
        self.sort(0, self.moving, self.sweep.start)
        while True:
            memset(self.sweep.seen, 0, self.sweep.stride * sizeof(int32_t))
            if self.path.list_vectors(&self.sweep):
                return 0
            self.sweep.vector_room = self.sweep.vector_room * 3 // 2 + 4 * self.moving + LANES
            with gil:
                self.sweep.vectors = <int32_t*>self.memory.new("vectors", self.sweep.vector_room, np.int32)

    cdef void refresh(self) noexcept nogil:
        """Copies the places of the moving particles into their sorted order, and clears their forces."""
        cdef size_t stride = self.sweep.stride
        cdef uint32_t* row = <uint32_t*>self.sweep.sorted
        cdef const Point* place
        cdef int i
        for i in range(self.moving):
            place = self.particles.position + row[SLOT * stride + i]
            row[X * stride + i], row[Y * stride + i], row[Z * stride + i] = place.x, place.y, place.z
        for i in range(FORCE, ROWS):
            memset(row + i * stride, 0, self.moving * sizeof(float))

    cdef int reserve_pairs(self) except -1:
        self.sweep.room = self.sweep.count + self.sweep.count // 4
        self.sweep.pairs = <int32_t*>self.memory.new("pairs", 2 * self.sweep.room, np.int32)
        self.charges = <float*>self.memory.new("charges", self.sweep.room + LANES, np.float32)
        self.diameter2 = <float*>self.memory.new("diameter2", self.sweep.room + LANES, np.float32)
        if self.by_table:
            shape = (<int>PAIR_FIELDS, self.sweep.room + LANES)
            self.parameters = <float*>self.memory.new("parameters", shape, np.float32)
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
        for i in range(3):
            memset(self.sweep.sorted + (FORCE + i) * stride + first, 0, (last - first) * sizeof(float))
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
            column[SLOT * stride] = slot
            (<float*>column)[CHARGE * stride] = self.particles.charge[self.particles.kind[slot]]

    cdef void describe_pairs(self) noexcept nogil:
        cdef const int32_t* pairs = self.sweep.pairs
        cdef const int32_t* kind = self.particles.kind
        cdef const float* charge = self.particles.charge
        cdef const float* radius = self.particles.radius
        cdef float diameter
        cdef Py_ssize_t i
        cdef int a, b
        for i in range(self.sweep.count):
            a, b = pairs[2 * i], pairs[2 * i + 1]
            diameter = radius[kind[a]] + radius[kind[b]]
            self.charges[i] = self.bjerrum_length * charge[kind[a]] * charge[kind[b]]
            self.diameter2[i] = diameter * diameter

    cdef void look_up_pairs(self) noexcept nogil:
        cdef Py_ssize_t stride = self.sweep.room + LANES, i
        cdef const float* pair
        cdef float softness
        cdef int field
        for i in range(self.sweep.count):
            pair = self.system.pairs.between(self.sweep.pairs[2 * i], self.sweep.pairs[2 * i + 1])
            for field in range(PAIR_FIELDS):
                self.parameters[field * stride + i] = pair[field]
            # A softer pair must overlap more deeply for the same energy.
            softness = 1 / sqrt(pair[<int>EPSILON]) if 0 < pair[<int>EPSILON] < 1 else 1
            self.parameters[DEEPEST * stride + i] = 0.5 + (self.deepest - 0.5) * softness
