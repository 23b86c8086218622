"""The short-ranged potential between the beads of fixed bodies and the particles that move.

The beads never move, so each bin of a grid about them lists, once and for all, those that reach into it.
A large bead stands in many lists, and no list or cutoff of the moving particles depends on its size.
The charges of the bodies' sites are particles, and the Coulomb sum has them.
"""

from libc.math cimport INFINITY, floor, sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport edge_along, square, step_between
from ..core.structs cimport PAIR_FIELDS, REACH, Point, pair_energy, pair_push, quad, quad_of
from .term cimport NONE, Edit, Term, Totals

import numpy as np

cdef int MOST_BINS = 64  # along the longest edge of the grid
cdef double LEAST_BIN = 0.7  # in σ
cdef double HARDEST = 25.0  # the energy past which a force stops growing, so that a step cannot throw a bead


cdef class BodyContacts(Term):
    cdef float* table  # [type][kind][PAIR_FIELDS]
    cdef int32_t* type_class  # equal for the types that have the same row of the table
    cdef bint by_state  # whether any site's potential depends on its state
    cdef Point* place  # of each bead
    cdef int32_t* bead_type
    cdef int32_t* bead_of_site
    cdef int32_t* type_less_kind  # for each site, since its types follow each other as its kinds do

    # The cell has `sides` bins along its edges. The grid is a window of them, from `corner` on.
    cdef int64_t[3] sides, corner, bins
    cdef double[3] width  # of a bin, in σ
    cdef int32_t* first  # where each bin's beads start in `listed`, then the end
    cdef int32_t* listed

    def __init__(self, BondGraph graph, places, types, table, reaches, bead_of_site, type_less_kind):
        """`places` are in σ, and may lie outside the box. `reaches` has each bead's longest range."""
        super().__init__(graph)
        edges = np.array([edge_along(self.cell, axis) for axis in range(3)])
        ticks = np.pad(np.rint(places / edges * 2.0**32).astype(np.int64), [(0, 0), (0, 1)])
        self.place = <Point*>self.memory.copy("place", ticks.astype(np.uint32), np.uint32)
        self.table = <float*>self.memory.copy("table", table, np.float32)
        classes = np.unique(np.reshape(table, (len(table), -1)), axis=0, return_inverse=True)[1].ravel()
        self.type_class = <int32_t*>self.memory.copy("type_class", classes, np.int32)
        self.bead_type = <int32_t*>self.memory.copy("bead_type", types, np.int32)
        self.bead_of_site = <int32_t*>self.memory.copy("bead_of_site", bead_of_site, np.int32)
        self.type_less_kind = <int32_t*>self.memory.copy("type_less_kind", type_less_kind, np.int32)
        self.lay_out(np.asarray(places, float), np.asarray(reaches, float), edges)

    def follow_states(self):
        """Says that the potential of some site depends on its state."""
        self.by_state = True

    cdef int lay_out(self, places, reaches, edges) except -1:
        cdef int axis, bead
        low, high = (places - reaches[:, None]).min(axis=0), (places + reaches[:, None]).max(axis=0)
        least = max(np.minimum(high - low, edges).max() / MOST_BINS, LEAST_BIN)
        for axis in range(3):  # with a bin to spare at each end, against rounding
            self.sides[axis] = max(int(edges[axis] / least), 1)
            self.width[axis] = edges[axis] / self.sides[axis]
            corner = int(np.floor(low[axis] / self.width[axis])) - 1
            self.corner[axis] = corner % int(self.sides[axis])
            self.bins[axis] = min(int(np.floor(high[axis] / self.width[axis])) + 2 - corner, self.sides[axis])
        cdef const double* centre = <double*>self.memory.copy("centre", places, float)
        cdef const double* radius = <double*>self.memory.copy("radius", 1.001 * reaches, float)
        count = self.bins[0] * self.bins[1] * self.bins[2]
        self.first = <int32_t*>self.memory.new("first", count + 1, np.int32)
        for bead in range(len(places)):
            self.enlist(bead, centre + 3 * bead, radius[bead])
        self.memory["first"][:] = np.cumsum(self.memory["first"])
        self.listed = <int32_t*>self.memory.new("listed", self.first[count] + 1, np.int32)
        for bead in range(len(places)):
            self.enlist(bead, centre + 3 * bead, radius[bead])
        return 0

    cdef void enlist(self, int bead, const double* centre, double radius) noexcept nogil:
        """Counts a bead in each bin that it reaches, or once there is room lists it."""
        cdef int64_t[3] low, span, at
        cdef int64_t step, rest, bin
        cdef double[3] middle  # in bins
        cdef double gap, gap2, reach
        cdef int axis
        for axis in range(3):
            middle[axis], reach = centre[axis] / self.width[axis], radius / self.width[axis]
            low[axis] = <int64_t>floor(middle[axis] - reach)
            span[axis] = min(<int64_t>floor(middle[axis] + reach) + 1 - low[axis], self.sides[axis])
        for step in range(span[0] * span[1] * span[2]):
            gap2, rest = 0, step
            for axis in range(3):
                at[axis], rest = low[axis] + rest % span[axis], rest // span[axis]
                gap = max(at[axis] - middle[axis], middle[axis] - at[axis] - 1, 0.0) * self.width[axis]
                gap2 += gap * gap * (span[axis] < self.sides[axis])  # or else a bin may be nearer to an image
                at[axis] = (at[axis] % self.sides[axis] + self.sides[axis]) % self.sides[axis]
            bin = self.bin_at(at)
            if gap2 > radius * radius or bin == NONE:
                continue
            if self.listed == NULL:
                self.first[bin] += 1
            else:
                self.first[bin] -= 1
                self.listed[self.first[bin]] = bead

    cdef inline int64_t bin_at(self, const int64_t* at) noexcept nogil:
        cdef int64_t bin = 0, index
        cdef int axis
        for axis in range(3):
            index = at[axis] - self.corner[axis]
            index += self.sides[axis] * (index < 0)
            if index >= self.bins[axis]:
                return NONE
            bin = bin * self.bins[axis] + index
        return bin

    cdef inline int64_t bin_about(self, const Point* place) noexcept nogil:
        cdef const int64_t* sides = self.sides
        cdef int64_t[3] at = [place.x * sides[0] >> 32, place.y * sides[1] >> 32, place.z * sides[2] >> 32]
        return self.bin_at(at)

    cdef inline const float* pair(self, int bead_type, int kind) noexcept nogil:
        return self.table + (<size_t>bead_type * self.particles.kinds + kind) * PAIR_FIELDS

    cdef inline double energy_with(self, int bead, const Point* place, int kind) noexcept nogil:
        cdef const float* pair = self.pair(self.bead_type[bead], kind)
        cdef double[3] step
        step_between(self.cell, self.place + bead, place, step)
        cdef double r2 = square(step) * self.cell.tick ** 2
        return pair_energy(pair, sqrt(r2)) if r2 < pair[<int>REACH] ** 2 else 0

    cdef double external_energy(self, const Point* place, int kind) noexcept nogil:
        cdef int64_t bin = self.bin_about(place)
        cdef double energy = 0
        cdef int i
        if bin != NONE:
            for i in range(self.first[bin], self.first[bin + 1]):
                energy += self.energy_with(self.listed[i], place, kind)
        return energy

    cdef inline bint is_site(self, int slot) noexcept nogil:
        return <uint32_t>(slot - self.particles.first_fixed) < <uint32_t>self.particles.fixed

    cdef inline void set_state(self, int slot, int kind) noexcept nogil:
        cdef int site = slot - self.particles.first_fixed
        self.bead_type[self.bead_of_site[site]] = self.type_less_kind[site] + kind

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef int slot, first = self.particles.first_fixed
        for slot in range(first, first + self.particles.fixed):
            self.set_state(slot, self.particles.kind[slot])
        for slot in range(self.particles.count):
            if not self.is_site(slot):
                totals.energy += self.external_energy(
                    self.particles.position + slot, self.particles.kind[slot]
                )
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        """The edited particles leave, then the sites change, and then those particles arrive."""
        cdef double change = 0
        cdef int i, slot
        for i in range(count):
            slot = edits[i].slot
            if slot != NONE and not self.is_site(slot):
                change -= self.external_energy(self.particles.position + slot, self.particles.kind[slot])
        for i in range(count * self.by_state):
            if self.is_site(edits[i].slot):
                change += self.titrate(edits + i, edits, count)
        for i in range(count):
            if edits[i].kind != NONE and not self.is_site(edits[i].slot):
                change += self.external_energy(&edits[i].place, edits[i].kind)
        return change if change <= limit else INFINITY

    cdef double titrate(self, const Edit* site, const Edit* edits, int count) noexcept nogil:
        """Changes a site's type, and returns what that costs among the particles that are not edited."""
        cdef int index = site.slot - self.particles.first_fixed, bead = self.bead_of_site[index]
        if self.type_class[self.bead_type[bead]] == self.type_class[self.type_less_kind[index] + site.kind]:
            return 0
        cdef double before = self.bead_energy(bead, edits, count)
        self.set_state(site.slot, site.kind)
        return self.bead_energy(bead, edits, count) - before

    cdef double bead_energy(self, int bead, const Edit* edits, int count) noexcept nogil:
        cdef double energy = 0, own
        cdef int slot, i
        for slot in range(self.particles.count):
            own = self.energy_with(bead, self.particles.position + slot, self.particles.kind[slot])
            for i in range(count * (own != 0)):
                own *= edits[i].slot != slot
            energy += own
        return energy

    cdef void reject(self, const Edit* edits, int count) noexcept nogil:
        cdef int i
        for i in range(count * self.by_state):
            if self.is_site(edits[i].slot):
                self.set_state(edits[i].slot, self.particles.kind[edits[i].slot])

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        """A box with bodies reports no pressure, so there is no virial."""
        cdef const float* pair
        cdef double[3] step
        cdef double r, scale
        cdef int64_t bin
        cdef int slot, i
        for slot in range(self.particles.moving):
            bin = self.bin_about(self.particles.position + slot)
            if bin == NONE or self.is_site(slot):
                continue
            for i in range(self.first[bin], self.first[bin + 1]):
                pair = self.pair(self.bead_type[self.listed[i]], self.particles.kind[slot])
                step_between(self.cell, self.place + self.listed[i], self.particles.position + slot, step)
                r = sqrt(1 + square(step))
                scale = pair_push(pair, r * self.cell.tick, HARDEST) / r
                force[slot] += quad_of(scale * step[0], scale * step[1], scale * step[2], 0)
        return 0
