"""The pair energies when bonded neighbours feel only their bond.

A bead's neighbours are hidden from the cell list while its field is summed. What the waves carry of their
Coulomb energy is then taken off. Subtracting whole pair energies would not do: bonded beads may overlap so
deeply that rounding would swamp the rest.
"""

from libc.math cimport exp, sqrt
from libc.stdint cimport int32_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport separation, square, step_between
from ..core.structs cimport LANES, PAIR_FIELDS, Block, Field, Point, norm2, quad, splat
from .cell_list cimport CellList, reveal, vacate
from .pairs cimport Pairs
from .term cimport NONE, Edit, Totals

import numpy as np


cdef class UnbondedPairs(Pairs):
    cdef double kappa
    cdef bint waves  # whether waves carry a part of the Coulomb energy
    cdef float* nothing  # the parameters of a pair without any force
    cdef const Edit* edits  # of the trial under way
    cdef int count, capacity
    cdef int32_t* edit_of  # each bead's edit; stale unless that edit has the bead's slot

    def __init__(self, BondGraph graph, CellList cell_list, contact_classes, double kappa, bint waves):
        """`kappa` is the inverse Debye length of implicit salt, or 0."""
        super().__init__(graph, cell_list, contact_classes)
        self.kappa, self.waves, self.excludes_bonded = kappa, waves, True
        self.nothing = <float*>self.memory.copy("nothing", np.eye(PAIR_FIELDS)[0], np.float32)
        self.capacity = -1

    cdef int reserve(self) except -1 nogil:
        if self.particles.first_free > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.edit_of = <int32_t*>self.memory.new("edit_of", self.capacity, np.int32)
        return 0

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef int slot
        self.reserve()
        self.count = 0
        for slot in range(self.particles.first_free):
            self.particles.lane[slot] = NONE
        return Pairs.rebuild(self, totals)

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef int i
        self.reserve()
        self.edits, self.count = edits, count
        for i in range(count):
            if 0 <= edits[i].slot < self.particles.first_free:
                self.edit_of[edits[i].slot] = i
        return Pairs.change(self, edits, count, limit)

    cdef Field feels(self, int slot, const Point* place, bint charged, int kind) noexcept nogil:
        cdef int bonds = 0, lane, i
        cdef double carried = 0
        if slot == NONE:
            bonds = self.edits[self.placed].parent != NONE
        elif slot < self.particles.first_free:
            bonds = self.graph.first[slot + 1] - self.graph.first[slot]
        for i in range(bonds):
            lane = self.lane_of_neighbour(slot, i)
            if lane != NONE:
                vacate(self.cell_list, lane)
                if charged and self.waves:
                    carried += self.wave_potential(lane, place)
        cdef Field field = self.cell_list.field(place, charged, kind)
        field.potential -= carried
        for i in range(bonds):
            lane = self.lane_of_neighbour(slot, i)
            if lane != NONE:
                reveal(self.cell_list, lane)
        return field

    cdef int neighbour(self, int slot, int i) noexcept nogil:
        cdef int bond = self.graph.attached[self.graph.first[slot] + i]
        return self.graph.ends[2 * bond] + self.graph.ends[2 * bond + 1] - slot

    cdef int lane_of_neighbour(self, int slot, int i) noexcept nogil:
        """Where a bead's neighbour stands in the cell list at this stage of a trial, or NONE."""
        if slot == NONE:
            return self.edits[self.edits[self.placed].parent].lane
        cdef int other = self.neighbour(slot, i), edit = self.edit_of[other]
        if edit < min(self.count, self.taken_out) and self.edits[edit].slot == other:
            return self.edits[edit].lane
        return self.particles.lane[other]

    cdef double wave_potential(self, int lane, const Point* place) noexcept nogil:
        """The part of one charge's potential that real space leaves to the waves."""
        cdef const Block* block = self.cell_list.grid.blocks + lane // LANES
        cdef int i = lane % LANES, power
        cdef Point source = Point(block.x[i], block.y[i], block.z[i], 0)
        cdef double[3] step
        step_between(self.cell, &source, place, step)
        cdef double ticks = sqrt(1 + square(step)), t = ticks / self.cell_list.grid.cutoff, smooth = 0
        cdef double u = 1 - t if self.cell_list.grid.screened else 1 - t * t
        for power in range(self.cell_list.grid.terms * (t < 1) - 1, -1, -1):
            smooth = smooth * u + self.cell_list.grid.smooth[power]
        if self.cell_list.grid.screened:
            smooth = (exp(-self.kappa * ticks * self.cell.tick) - smooth) / t
        elif t >= 1:
            smooth = 1 / t
        return block.charge[i] * self.cell_list.strength * smooth

    cdef const float* between(self, int a, int b) noexcept nogil:
        cdef int i
        if max(a, b) < self.particles.first_free:
            for i in range(self.graph.first[a + 1] - self.graph.first[a]):
                if self.neighbour(a, i) == b:
                    return self.nothing
        return Pairs.between(self, a, b)

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        """Takes back the Coulomb force along each bond, which dynamics sums over all pairs."""
        cdef double cutoff = self.cell_list.grid.cutoff * self.cell.tick, product, r, work
        cdef double bjerrum_length = self.cell_list.bjerrum_length
        cdef const float* charge = self.particles.charge
        cdef quad apart
        cdef int bond, a, b
        for bond in range(self.graph.count if self.cell_list.grid.terms else 0):
            a, b = self.graph.ends[2 * bond], self.graph.ends[2 * bond + 1]
            product = charge[self.particles.kind[a]] * charge[self.particles.kind[b]]
            if product == 0:
                continue
            apart = separation(self.cell, self.particles.position + a, self.particles.position + b)
            r = sqrt(norm2(apart))
            if self.waves or r < cutoff:
                work = -product * bjerrum_length * exp(-self.kappa * r) * (1 / r + self.kappa)
                force[a] += apart * splat(work / (r * r))
                force[b] -= apart * splat(work / (r * r))
                if virial != NULL:
                    virial[0] += work
        return 0
