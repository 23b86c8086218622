"""The short-ranged pair energy. Its forces are in dynamics/forces.pyx, which splits them by their range."""

from libc.math cimport INFINITY

from ..core.bond_graph cimport BondGraph
from ..core.memory cimport address
from ..core.structs cimport PAIR_FIELDS, pair_energy, quad, wca_energy
from .cell_list cimport occupy, vacate
from .term cimport NONE, Totals

import numpy as np


def repulsion(s6):
    """The WCA energy for each value of (diameter / r)⁶."""
    return np.array([wca_energy(value) for value in s6.tolist()])


def contact_energies(parameters, distances):
    """The energy of a pair with the parameters of vector/pair.h, at each distance."""
    row = np.array(parameters, np.float32)
    cdef const float* pair = <float*>address(row)
    return np.array([pair_energy(pair, r) for r in distances.tolist()])


cdef class Pairs(Term):
    def __init__(self, BondGraph graph, CellList cell_list, contact_classes):
        super().__init__(graph)
        self.cell_list = cell_list
        self.contact_class = <int32_t*>self.memory.copy("contact_class", contact_classes, np.int32)

    cdef double contact_energy(self, int kind, int other, double distance) noexcept nogil:
        if self.cell_list.grid.table != NULL:
            return pair_energy(row_of(self.cell_list, kind, other), distance)
        return wca_energy(((self.particles.radius[kind] + self.particles.radius[other]) / distance) ** 6)

    cdef Field feels(self, int slot, const Point* place, bint charged, int kind) noexcept nogil:
        return self.cell_list.field(place, charged, kind)

    cdef const float* between(self, int a, int b) noexcept nogil:
        return row_of(self.cell_list, self.particles.kind[a], self.particles.kind[b])

    cdef void scale(self, double edge) noexcept nogil:
        self.cell_list.scale(edge)

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef double coulomb = 0, contacts = 0
        cdef float charge
        cdef Field field
        cdef int slot, kind
        self.cell_list.clear()
        for slot in range(self.particles.count):
            kind = self.particles.kind[slot]
            charge = self.particles.charge[kind]
            field = self.feels(slot, self.particles.position + slot, charge != 0, kind)
            coulomb += charge * field.potential
            contacts += field.contact
            totals.virial += field.virial
            self.particles.lane[slot] = self.cell_list.add(self.particles.position + slot, charge, kind)
        totals.energy += contacts
        totals.coulomb += coulomb
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        if edits.rigid:
            return self.rigid_change(edits, count, limit)
        # Particles leave one by one and then arrive one by one, which counts each pair among them once.
        cdef double change = self.take_out(edits, count)
        cdef float charge
        cdef Edit* edit
        cdef Field field
        self.placed = 0
        while self.placed < count:
            edit = edits + self.placed
            if edit.kind != NONE and edit.lane == NONE:
                charge = self.particles.charge[edit.kind]
                field = self.feels(edit.slot, &edit.place, charge != 0, edit.kind)
                change += charge * field.potential + field.contact
                if change > limit:
                    return INFINITY
                edit.lane = self.cell_list.add(&edit.place, charge, edit.kind)
            self.placed += 1
        return change

    cdef double rigid_change(self, Edit* edits, int count, double limit) except? -1 nogil:
        """The piece leaves whole, and each of its particles meets only those that stay."""
        cdef double change = 0
        cdef float charge
        cdef Edit* edit
        cdef Field old, new
        cdef int i
        self.lift(edits, count)
        self.taken_out, self.placed = count, 0
        for i in range(count):
            edit = edits + i
            charge = self.particles.charge[edit.kind]
            new = self.feels(edit.slot, &edit.place, charge != 0, edit.kind)
            old = self.feels(edit.slot, self.particles.position + edit.slot, charge != 0, edit.kind)
            change += charge * (<double>new.potential - old.potential) + (<double>new.contact - old.contact)
            if change > limit:
                return INFINITY
        for i in range(count):
            edit, self.placed = edits + i, i + 1
            edit.lane = self.cell_list.add(&edit.place, self.particles.charge[edit.kind], edit.kind)
        return change

    cdef double take_out(self, Edit* edits, int count) noexcept nogil:
        """ΔU of taking the edited particles out. One that only changes its charge goes straight back."""
        cdef double change = 0
        cdef float old, new
        cdef const Point* place
        cdef Edit* edit
        cdef Field field
        cdef bint recharged
        cdef int i, lane, kind
        for i in range(count):
            edit, self.taken_out = edits + i, i
            if edit.slot == NONE:
                continue
            place, lane = self.particles.position + edit.slot, self.particles.lane[edit.slot]
            kind = self.particles.kind[edit.slot]
            recharged = edit.stays and self.contact_class[edit.kind] == self.contact_class[kind]
            old = self.particles.charge[kind]
            new = self.particles.charge[edit.kind] if recharged else 0
            vacate(self.cell_list, lane)
            field = self.feels(edit.slot, place, new != old, NONE if recharged else kind)
            change += (new - old) * field.potential - field.contact
            if recharged:
                occupy(self.cell_list, lane, place, new, edit.kind)
                edit.lane = lane
        self.taken_out = count
        return change

    cdef void reject(self, const Edit* edits, int count) noexcept nogil:
        cdef int i
        for i in range(self.placed):
            if edits[i].lane != NONE:
                vacate(self.cell_list, edits[i].lane)
        self.placed = 0
        self.put_back(edits, count)

    cdef void accept(self) noexcept nogil:
        self.placed = 0

    cdef void lift(self, const Edit* edits, int count) noexcept nogil:
        cdef int i
        for i in range(count):
            if edits[i].slot != NONE:
                vacate(self.cell_list, self.particles.lane[edits[i].slot])

    cdef void put_back(self, const Edit* edits, int count) noexcept nogil:
        cdef int i, slot, kind
        for i in range(count):
            slot = edits[i].slot
            if slot != NONE:
                kind = self.particles.kind[slot]
                occupy(
                    self.cell_list, self.particles.lane[slot], self.particles.position + slot,
                    self.particles.charge[kind], kind,
                )

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        return 0


cdef inline const float* row_of(CellList cell_list, int kind, int other) noexcept nogil:
    return cell_list.grid.table + (<size_t>kind * cell_list.grid.kinds + other) * PAIR_FIELDS
