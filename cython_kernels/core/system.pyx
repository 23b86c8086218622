"""The energy and pressure of a whole box."""

from libc.math cimport sqrt

from ..energy.term cimport Term, Totals
from .cell cimport dot, set_edge, square, step_between, volume

import numpy as np


cdef class System:
    def __init__(self, BondGraph graph, terms, Molecules molecules=None):
        self.memory, self.graph, self.particles, self.molecules = Memory(), graph, graph.particles, molecules
        self.cell = &self.particles.cell
        self.terms = [<Term?>term for term in terms if term.depends_on]
        self.bonded = len(self.terms)
        self.terms += [<Term?>term for term in terms if not term.depends_on]
        self.count = len(self.terms)
        self.term = <PyObject**>self.memory.copy("terms", list(map(id, self.terms)), np.uintp)
        for term in terms:
            self.depends_on |= term.depends_on
            if isinstance(term, Pairs):
                self.pairs = term

    def refresh(self):
        with nogil:
            self.rebuild()

    def resize(self, double edge):
        with nogil:
            self.scale(edge)

    cdef int scale(self, double edge) except -1 nogil:
        cdef int i
        set_edge(self.cell, edge)
        self.particles.volume_ratio = (edge / self.cell.first_edge) ** 3
        for i in range(self.count):
            (<Term>self.term[i]).scale(edge)
        return self.rebuild()

    cdef int rebuild(self) except -1 nogil:
        cdef Totals totals = Totals(0, 0, 0)
        cdef int i
        self.particles.relist()
        for i in range(self.count):
            (<Term>self.term[i]).rebuild(&totals)
        self.energy = totals.energy + totals.coulomb
        self.pressure = (self.particles.count + (totals.virial + totals.coulomb) / 3) / volume(self.cell)
        if self.pairs is not None and self.pairs.cell_list.grid.screened:
            self.pressure = 0
        return 0

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        cdef int i
        for i in range(self.count):
            (<Term>self.term[i]).add_forces(force, virial)
        return 0

    cdef double external_energy(self, const Point* place, int kind) noexcept nogil:
        cdef double energy = 0
        cdef int i
        for i in range(self.bonded, self.count):
            energy += (<Term>self.term[i]).external_energy(place, kind)
        return energy

    cdef double bond_energy(self, int bond_type, double length) noexcept nogil:
        cdef double energy = 0
        cdef int i
        for i in range(self.bonded):
            energy += (<Term>self.term[i]).bond_energy(bond_type, length)
        return energy

    cdef double angle_energy(self, const Point* end, const Point* middle, const Point* other) noexcept nogil:
        cdef double[3] before, after
        cdef double energy = 0
        cdef int i
        step_between(self.cell, end, middle, before)
        step_between(self.cell, middle, other, after)
        cdef double cosine = dot(before, after) / sqrt((1 + square(before)) * (1 + square(after)))
        for i in range(self.bonded):
            energy += (<Term>self.term[i]).angle_energy(cosine)
        return energy
