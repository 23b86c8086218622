"""Runs one reaction, chosen by weight.

A reaction is a list of steps, each from one kind to another. A step from NONE inserts a particle anywhere,
and a step to NONE deletes one. Particles are picked in turn, without replacement:

    forwards   1/N, 1/(N − 1), ... for each kind taken, and 1/V for each insertion
    backwards  the same, with the numbers after the reaction

The ratio of the two, with activities z that include V, is Π z^ν N!/(N + ν)!.

At constant pH one kind only keeps the box neutral. Its factorials are left out, and with z = 1 it drops out
of an ideal titration.

Each reaction starts in a random direction, and keeps it until a trial is refused. That keeps global balance,
as in reptation, and lets a number cross its range in strides instead of by a random walk. On its
own that can be periodic: one site at its pKa flips at fixed trials. So the number of trials is random too.

An ion that pairs strongly with another particle of its reaction, or that polymers hold on to, is inserted
near that particle or a random bead more often than chance would have it. The density of that proposal, in
place of 1/V, enters the ratio in both directions. For beads it is the mean density over a stretch of them,
which is chosen first, so that an ion on any of them can leave.
"""

from ..core.cell cimport density_among, draw_near
from ..core.stream cimport below, uniform
from ..core.structs cimport Point
from ..core.trial cimport Trial
from ..energy.term cimport KINDS, NONE, Edit
from .move cimport Move

import numpy as np

cdef double PAIRED_SHARE = 0.3  # the share of an anchored ion's insertions that go near its anchor
cdef double GATHERED_SHARE = 0.5  # the same, for an ion that is aimed at the beads
cdef double AMONG_BEADS = 1.5  # pair radii, since an ion on a polymer touches several beads
cdef int BEAD = -2
cdef int STRETCH = 1024  # the beads that an ion is aimed at together; more would cost more than its energy
ANY_BEAD, AT_PARTNER, AT_BEADS, RADII_AMONG_BEADS = BEAD, PAIRED_SHARE, GATHERED_SHARE, AMONG_BEADS


cdef class Reactions(Move):
    def __init__(self, Trial trial, reactions, int neutraliser=NONE):
        super().__init__(trial)
        self.count, self.neutraliser, self.changes = len(reactions), neutraliser, KINDS
        self.first = <int32_t*>self.memory.copy("first", np.cumsum([0, *map(len, reactions)]), np.int32)
        self.steps = <int32_t*>self.memory.copy("steps", np.concatenate(reactions), np.int32)
        self.cumulative = <double*>self.memory.new("cumulative", self.count, float)
        self.ln_k = <double*>self.memory.new("ln_k", self.count, float)
        self.k = <double*>self.memory.new("k", (self.count, 2), float)
        self.tally = <double*>self.memory.new("tally", (self.count, 3), float)
        self.heading = <int8_t*>self.memory.new("heading", self.count, np.int8)
        self.left = <int32_t*>self.memory.new("left", self.particles.kinds, np.int32)
        self.weigh(np.ones(self.count))

    def weigh(self, weights):
        self.memory["cumulative"][:] = np.cumsum(weights) / np.sum(weights)

    def set_activities(self, ln_z):
        """For a free kind, z is its mean number in an ideal box of the first size. For beads ratios count."""
        before, after = np.append(ln_z, 0)[self.memory["steps"].T]
        self.memory["ln_k"][:] = np.add.reduceat(after - before, self.memory["first"][:self.count])
        self.memory["k"][:] = np.exp(np.clip(np.outer(self.memory["ln_k"], [1, -1]), -300, 300))

    def set_pairs(self, anchors, double radius):
        """For each step of each reaction, the step whose particle it pairs with, ANY_BEAD or NONE.

        Only an insertion or a deletion has an anchor, and not if it is one itself.
        """
        self.anchor = <int32_t*>self.memory.copy("anchor", np.concatenate(anchors), np.int32)
        self.pair_radius = radius

    @property
    def tallies(self):
        """Each reaction's attempts, acceptances, and acceptances expected with ΔU = 0. The array is live."""
        return self.memory["tally"]

    cdef int repeat(self, long long trials) except -1 nogil:
        cdef int reaction, spread = min(trials, 2)
        for reaction in range(self.count):
            self.heading[reaction] = below(self.bits, 2)
        return Move.repeat(self, trials - spread + below(self.bits, 2 * spread + 1))

    cdef int choose(self) noexcept nogil:
        cdef double mark = uniform(self.bits)
        cdef int low = 0, span = self.count, half
        while span > 1:
            half = span // 2
            low += half * (self.cumulative[low + half - 1] < mark)
            span -= half
        return low

    cdef double odds(self, const int32_t* steps, int length, int way) noexcept nogil:
        cdef double forwards = 1, backwards = 1
        cdef int i, kind
        for i in range(2 * length):
            if steps[i] != NONE:
                self.left[steps[i]] = self.particles.number[steps[i]]
        for i in range(length):
            kind = steps[2 * i + way]
            if kind == NONE:
                forwards *= self.particles.volume_ratio
            else:
                if self.left[kind] == 0:
                    return 0
                if kind != self.neutraliser:
                    forwards *= self.left[kind]
                self.left[kind] -= 1
        for i in range(length):
            kind = steps[2 * i + 1 - way]
            if kind == NONE:
                backwards *= self.particles.volume_ratio
            else:
                self.left[kind] += 1
                if kind != self.neutraliser:
                    backwards *= self.left[kind]
        return forwards / backwards

    cdef void propose(self, const int32_t* steps, int length, int way) noexcept nogil:
        cdef int i, kind
        for i in range(length):
            kind = steps[2 * i + way]
            self.trial.convert(NONE if kind == NONE else self.pick(kind), steps[2 * i + 1 - way])

    cdef double pair_up(self, const int32_t* anchor) noexcept nogil:
        cdef double factor = 1, radius, share
        cdef const Point* anchors
        cdef Edit* edit
        cdef int i, count, chosen
        for i in range(self.trial.count):
            if anchor[i] == NONE:
                continue
            edit, radius = self.trial.edits + i, self.pair_radius / self.cell.tick
            if anchor[i] == BEAD:
                chosen = below(self.bits, self.particles.first_free)
                anchors = self.particles.position + chosen // STRETCH * STRETCH
                count = min(self.particles.first_free - chosen // STRETCH * STRETCH, STRETCH)
                chosen, radius, share = chosen % STRETCH, radius * AMONG_BEADS, GATHERED_SHARE
            else:
                anchors, count, chosen, share = &self.trial.edits[anchor[i]].place, 1, 0, PAIRED_SHARE
            if edit.slot == NONE:
                edit.place = draw_near(self.cell, self.bits, anchors + chosen, radius, share)
                factor /= density_among(self.cell, &edit.place, anchors, count, radius, share)
            else:
                factor *= density_among(self.cell, &edit.place, anchors, count, radius, share)
        return factor

    cdef int pick(self, int kind) noexcept nogil:
        cdef const int32_t* members = self.particles.members + <size_t>kind * self.particles.capacity
        cdef int slot, i
        while True:
            slot = members[below(self.bits, self.particles.number[kind])]
            for i in range(self.trial.count):
                if self.trial.edits[i].slot == slot:
                    break
            else:
                return slot

    cdef int attempt(self) except -1 nogil:
        cdef int reaction = self.choose(), way = self.heading[reaction]
        cdef int length = self.first[reaction + 1] - self.first[reaction]
        cdef const int32_t* steps = self.steps + 2 * self.first[reaction]
        cdef double ratio = self.odds(steps, length, way)
        cdef int accepted = False
        if ratio > 0:
            self.tally[3 * reaction + 2] += min(ratio * self.k[2 * reaction + way], 1.0)
            self.propose(steps, length, way)
            if self.pair_radius:
                ratio *= self.pair_up(self.anchor + self.first[reaction])
            accepted = self.trial.settle(ratio, (1 - 2 * way) * self.ln_k[reaction], self.changes)
        self.heading[reaction] = way if accepted else 1 - way
        self.tally[3 * reaction] += 1
        self.tally[3 * reaction + 1] += accepted
        return accepted
