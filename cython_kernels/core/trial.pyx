"""The energy change of a trial, and the Metropolis test."""

from libc.math cimport INFINITY

from ..energy.term cimport NONE, Term
from .cell cimport anywhere

import numpy as np


cdef class Trial:
    def __init__(self, System system, Stream stream, int most_edits, double rejection_margin):
        self.system, self.particles, self.stream, self.bits = system, system.particles, stream, stream.bits
        self.memory, self.rejection_margin = Memory(), rejection_margin
        self.cell = system.cell
        self.edits = <Edit*>self.memory.new("edits", (most_edits, sizeof(Edit)), np.uint8)

    cdef void move(self, int slot, Point place) noexcept nogil:
        self.edits[self.count] = Edit(slot, self.particles.kind[slot], place, False, NONE, NONE, False)
        self.count += 1

    cdef void mark_rigid(self, double radius) noexcept nogil:
        if self.system.pairs is not None:
            self.edits.rigid = 2 * radius + self.system.pairs.cell_list.reach < self.cell.shortest

    cdef void insert(self, int kind, Point place) noexcept nogil:
        self.edits[self.count] = Edit(NONE, kind, place, False, NONE, NONE, False)
        self.count += 1

    cdef void convert(self, int slot, int kind) noexcept nogil:
        cdef Point place
        if slot == NONE:
            place = anywhere(self.cell, self.bits)
            self.edits[self.count] = Edit(NONE, kind, place, False, NONE, NONE, False)
        else:
            self.edits[self.count] = Edit(
                slot, kind, self.particles.position[slot], kind != NONE, NONE, NONE, False
            )
        self.count += 1

    cdef int settle(self, double ratio, double ln_k, int changes) except -1 nogil:
        if not self.judge(ratio, ln_k, changes):
            return False
        self.apply()
        return True

    cdef int settle_in_stages(self, int changes) except -1 nogil:
        cdef double bonded = self.bonded_cost(changes)
        if not bonded < metropolis_limit(self.bits, 1, 0):
            self.count = 0
            return False
        if not self.settle(1, 0, 0):
            return False
        self.system.energy += bonded
        return True

    cdef int settle_beside_pairs(self, double pair_change, int changes) except -1 nogil:
        cdef int i
        for i in range(self.count):
            self.edits[i].lane = self.particles.lane[self.edits[i].slot]
        self.left_out = <void*>self.system.pairs
        cdef bint accepted = self.settle(1, -pair_change, changes)
        self.left_out = NULL
        if accepted:
            self.system.energy += pair_change
        return accepted

    cdef int judge(self, double ratio, double ln_k, int changes) except -1 nogil:
        cdef double bonded = self.bonded_cost(changes) if changes & self.system.depends_on else 0
        if bonded == INFINITY:
            self.count = 0
            return False
        cdef double limit = metropolis_limit(self.bits, ratio, ln_k - bonded)
        cdef double change = self.cost(limit)
        if change < limit:
            self.system.energy += change + bonded
            return True
        self.restore()
        return False

    cdef double bonded_cost(self, int changes) except? -1 nogil:
        cdef double change = 0
        cdef int i
        for i in range(self.system.bonded):
            if changes & (<Term>self.system.term[i]).depends_on:
                change += (<Term>self.system.term[i]).change(self.edits, self.count, INFINITY)
        return change

    cdef double cost(self, double limit) except? -1 nogil:
        cdef double change = 0
        cdef int i
        limit += self.rejection_margin * self.count
        for i in range(self.system.bonded, self.system.count):
            if self.system.term[i] != self.left_out:
                change += (<Term>self.system.term[i]).change(self.edits, self.count, limit - change)
            if change == INFINITY:
                break
        return change

    cdef int apply(self) except -1 nogil:
        cdef Edit* edit
        cdef int i, j
        for i in range(self.system.bonded, self.system.count):
            if self.system.term[i] != self.left_out:
                (<Term>self.system.term[i]).accept()
        for i in range(self.count):
            edit = self.edits + i
            if edit.slot == NONE:
                self.particles.append(edit.kind, edit.place, edit.lane)
            elif edit.kind == NONE:
                self.particles.remove(edit.slot)
                for j in range(i + 1, self.count):
                    if self.edits[j].slot == self.particles.count:
                        self.edits[j].slot = edit.slot
            else:
                self.particles.position[edit.slot] = edit.place
                self.particles.lane[edit.slot] = edit.lane
                if edit.kind != self.particles.kind[edit.slot]:
                    self.particles.convert(edit.slot, edit.kind)
        self.count = 0
        return 0

    cdef void restore(self) noexcept nogil:
        cdef int i
        for i in range(self.system.bonded, self.system.count):
            if self.system.term[i] != self.left_out:
                (<Term>self.system.term[i]).reject(self.edits, self.count)
        self.count = 0
