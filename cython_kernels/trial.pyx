"""The energy change of a trial, and the Metropolis test."""

from libc.math cimport INFINITY, NAN, log

from .cells cimport occupy, vacate
from .layout cimport Field
from .stream cimport anywhere, uniform

import numpy as np


cdef class Trial:
    def __init__(self, System system, Stream stream, int most_edits, double contact_energy):
        """`contact_energy` is that of the two strongest charges when they touch."""
        self.system, self.stream, self.bits = system, stream, stream.bits
        self.particles, self.cells, self.waves = system.particles, system.cells, system.waves
        self.memory = Memory()
        self.edits = <Edit*>self.memory.new("edits", (most_edits, sizeof(Edit)), np.uint8)
        self.sources = <Source*>self.memory.new("sources", (2 * most_edits, sizeof(Source)), np.uint8)
        self.windfall = 10 * contact_energy

    cdef void move(self, int slot, Point place) noexcept nogil:
        self.edits[self.count] = Edit(slot, self.particles.kind[slot], place, False, NONE)
        self.count += 1

    cdef void insert(self, int kind, Point place) noexcept nogil:
        self.edits[self.count] = Edit(NONE, kind, place, False, NONE)
        self.count += 1

    cdef void convert(self, int slot, int kind) noexcept nogil:
        cdef const float* radius = self.particles.radius
        cdef bint in_place
        if slot == NONE:
            self.edits[self.count] = Edit(NONE, kind, anywhere(self.bits), False, NONE)
        else:
            in_place = kind != NONE and radius[kind] == radius[self.particles.kind[slot]]
            self.edits[self.count] = Edit(slot, kind, self.particles.position[slot], in_place, NONE)
        self.count += 1

    cdef int settle(self, double ratio, double ln_k, double bonded) except -1 nogil:
        if not self.judge(ratio, ln_k, bonded):
            return False
        self.apply()
        return True

    cdef int judge(self, double ratio, double ln_k, double bonded) except -1 nogil:
        cdef double limit = ln_k - bonded + log(ratio / uniform(self.bits))
        cdef double change = self.cost(limit)
        if change < limit:
            self.system.energy += change + bonded
            return True
        self.restore()
        return False

    cdef double cost(self, double limit) except? -1 nogil:
        # Particles leave one by one and then arrive one by one, which counts each pair among them once.
        if self.cells is None:
            return 0
        cdef double change = self.take_out()
        cdef float charge, radius
        cdef Edit* edit
        cdef Field field
        self.placed = 0
        while self.placed < self.count:
            edit = self.edits + self.placed
            if edit.kind != NONE and not edit.in_place:
                charge, radius = self.particles.charge[edit.kind], self.particles.radius[edit.kind]
                field = self.cells.field(&edit.place, charge != 0, radius)
                change += charge * field.potential + field.wca
                if change > limit + self.windfall * self.count:
                    return INFINITY
                edit.lane = self.cells.add(&edit.place, charge, radius)
                self.add_source(&edit.place, charge)
                if self.waves is not None:
                    change += self.waves.self_energy * charge * charge
            self.placed += 1
        if self.charges:
            change += self.waves.cost(self.sources, self.charges)
        return change

    cdef double take_out(self) noexcept nogil:
        cdef double change = 0
        cdef float old, new, radius
        cdef const Point* place
        cdef Edit* edit
        cdef Field field
        cdef int i, lane
        self.charges = 0
        for i in range(self.count):
            edit = self.edits + i
            if edit.slot == NONE:
                continue
            place, lane = self.particles.position + edit.slot, self.particles.lane[edit.slot]
            old = self.particles.charge[self.particles.kind[edit.slot]]
            radius = self.particles.radius[self.particles.kind[edit.slot]]
            new = self.particles.charge[edit.kind] if edit.in_place else 0
            vacate(self.cells, lane)
            field = self.cells.field(place, new != old, NAN if edit.in_place else radius)
            change += (new - old) * field.potential - field.wca
            self.add_source(place, new - old)
            if self.waves is not None:
                change += self.waves.self_energy * (new * new - old * old)
            if edit.in_place:
                occupy(self.cells, lane, place, new, radius)
                edit.lane = lane
        return change

    cdef void add_source(self, const Point* place, float charge) noexcept nogil:
        if charge != 0 and self.waves is not None:
            self.sources[self.charges] = Source(place.x, place.y, place.z, charge)
            self.charges += 1

    cdef int apply(self) except -1 nogil:
        cdef Edit* edit
        cdef int i, j
        if self.charges:
            self.waves.apply()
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
        if self.cells is not None:
            for i in range(self.placed):
                if self.edits[i].lane != NONE:
                    vacate(self.cells, self.edits[i].lane)
        self.put_back()
        self.count = 0

    cdef void lift(self) noexcept nogil:
        cdef int i
        for i in range(self.count if self.cells is not None else 0):
            if self.edits[i].slot != NONE:
                vacate(self.cells, self.particles.lane[self.edits[i].slot])

    cdef void put_back(self) noexcept nogil:
        cdef int i, slot, kind
        for i in range(self.count if self.cells is not None else 0):
            slot = self.edits[i].slot
            if slot != NONE:
                kind = self.particles.kind[slot]
                occupy(
                    self.cells, self.particles.lane[slot], self.particles.position + slot,
                    self.particles.charge[kind], self.particles.radius[kind],
                )
