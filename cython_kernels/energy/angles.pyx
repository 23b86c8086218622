"""The energy of bending, at beads with two bonds or also more. θ is the bend from straight."""

from libc.math cimport acos, sqrt
from libc.stdint cimport int32_t, int64_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport dot, square, step_between
from ..core.structs cimport Point, quad, quad_of
from .term cimport BOND_ANGLES, NONE, Edit, Term, Totals

import numpy as np

cdef double LEAST_SINE = 1e-6  # the direction of bending is undefined where the bonds are in line


cdef struct Bend:
    int[2] ends
    double[2][3] bonds  # from the bead to each end, in mean ticks
    double[2] squares
    double cosine  # of θ


cdef class Angles(Term):
    cdef bint harmonic, at_branches
    cdef double k, theta0
    cdef int capacity
    cdef int32_t* affected  # scratch: the beads whose angles a trial may change
    cdef int64_t* listed  # for each bead, the last trial that listed it
    cdef int64_t* turned  # for each bead, the last trial in whose rigid piece it was
    cdef int64_t trials

    def __init__(self, str path, BondGraph graph, bint harmonic, double k, double theta0, bint at_branches):
        """½ k (θ − θ0)² if `harmonic`, and else k (1 − cos θ)."""
        super().__init__(graph)
        self.harmonic, self.k, self.theta0, self.depends_on = harmonic, k, theta0, BOND_ANGLES
        self.capacity, self.at_branches = -1, at_branches

    cdef double angle_energy(self, double cosine) noexcept nogil:
        if self.harmonic:
            return self.k / 2 * (acos(min(max(cosine, -1.0), 1.0)) - self.theta0) ** 2
        return self.k * (1 - cosine)

    cdef double pull(self, double cosine) noexcept nogil:
        """−dU / d cos θ."""
        if not self.harmonic:
            return self.k
        cosine = min(max(cosine, -1.0), 1.0)
        return self.k * (acos(cosine) - self.theta0) / max(sqrt(1 - cosine * cosine), LEAST_SINE)

    cdef inline int angles_at(self, int slot) noexcept nogil:
        cdef int bonds = self.graph.first[slot + 1] - self.graph.first[slot]
        return bonds * (bonds - 1) // 2 if self.at_branches else bonds == 2

    cdef void measure(self, int slot, int angle, Bend* bend) noexcept nogil:
        """A bead's angles lie between its bonds 0 and 1, 0 and 2, 1 and 2, 0 and 3, and so on."""
        cdef const Point* position = self.particles.position
        cdef int later = 1, bond, i
        while angle >= later:
            angle, later = angle - later, later + 1
        for i in range(2):
            bond = self.graph.attached[self.graph.first[slot] + (later if i else angle)]
            bend.ends[i] = self.graph.ends[2 * bond] + self.graph.ends[2 * bond + 1] - slot
            step_between(self.cell, position + slot, position + bend.ends[i], bend.bonds[i])
            bend.squares[i] = 1 + square(bend.bonds[i])
        bend.cosine = -dot(bend.bonds[0], bend.bonds[1]) / sqrt(bend.squares[0] * bend.squares[1])

    cdef double energy_at(self, int slot) noexcept nogil:
        cdef Bend bend
        cdef double energy = 0
        cdef int angle
        for angle in range(self.angles_at(slot)):
            self.measure(slot, angle, &bend)
            energy += self.angle_energy(bend.cosine)
        return energy

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef int slot
        for slot in range(self.particles.first_free):
            totals.energy += self.energy_at(slot)  # scaling the box bends nothing, so there is no virial
        return 0

    cdef int list_affected(self, const Edit* edits, int count) except -1 nogil:
        cdef int found = 0, slot, other, i, j, end
        cdef const int32_t* ends
        if self.particles.first_free > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.affected = <int32_t*>self.memory.new("affected", self.capacity, np.int32)
                self.listed = <int64_t*>self.memory.new("listed", self.capacity, np.int64)
                self.turned = <int64_t*>self.memory.new("turned", self.capacity, np.int64)
        self.trials += 1
        if edits.rigid:  # an angle within the piece stays, so only those beside another bead are listed
            for i in range(count):
                if edits[i].slot < self.particles.first_free:
                    self.turned[edits[i].slot] = self.trials
        for i in range(count):
            slot = edits[i].slot
            if not 0 <= slot < self.particles.first_free:
                continue
            for j in range(self.graph.first[slot], self.graph.first[slot + 1]):
                ends = self.graph.ends + 2 * self.graph.attached[j]
                if self.turned[ends[0] + ends[1] - slot] == self.trials:
                    continue
                for end in range(2):
                    other = ends[end]
                    if self.listed[other] != self.trials:
                        self.listed[other], self.affected[found] = self.trials, other
                        found += 1
        return found

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef Point* position = self.particles.position
        cdef int affected = self.list_affected(edits, count), sign, slot, i
        cdef double change = 0
        for sign in range(-1, 2, 2):  # the new places are swapped in, and out again
            for i in range(affected):
                change += sign * self.energy_at(self.affected[i])
            for i in range(count):
                slot = edits[i].slot
                if slot != NONE:
                    position[slot], edits[i].place = edits[i].place, position[slot]
        return change

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        cdef Bend bend
        cdef int slot, angle
        for slot in range(self.particles.first_free):
            for angle in range(self.angles_at(slot)):
                self.measure(slot, angle, &bend)
                self.straighten(force, slot, &bend)
        return 0

    cdef inline void straighten(self, quad* force, int slot, const Bend* bend) noexcept nogil:
        cdef double pull = self.pull(bend.cosine) / self.cell.tick, along
        cdef double across = -pull / sqrt(bend.squares[0] * bend.squares[1])
        cdef const double* own
        cdef const double* other
        cdef quad one
        cdef int i
        for i in range(2):
            own, other, along = bend.bonds[i], bend.bonds[1 - i], -pull * bend.cosine / bend.squares[i]
            one = quad_of(
                across * other[0] + along * own[0], across * other[1] + along * own[1],
                across * other[2] + along * own[2], 0,
            )
            force[bend.ends[i]] += one
            force[slot] -= one
