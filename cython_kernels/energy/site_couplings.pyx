"""The energy of a box that holds nothing but fixed sites: ½ Σ qᵢ Jᵢⱼ qⱼ, with constant couplings J.

The potential at each site is kept up, so a trial looks it up, and only an accepted one visits all sites.
"""

from libc.stdint cimport int32_t

from ..core.bond_graph cimport BondGraph
from ..core.structs cimport quad
from .term cimport Edit, Term, Totals

import numpy as np


cdef class SiteCouplings(Term):
    cdef float* coupling  # [site][site]; the diagonal is a site's coupling to its own images
    cdef double* potential
    cdef int32_t* changed  # the sites of the trial under way
    cdef double* gained  # and the charge that each gains
    cdef int count

    def __init__(self, BondGraph graph, int most_edits):
        super().__init__(graph)
        if self.particles.first_free > self.particles.fixed:
            raise ValueError("couplings are tabulated only in a box without polymers")
        self.coupling = <float*>self.memory.new("coupling", (self.particles.fixed,) * 2, np.float32)
        self.potential = <double*>self.memory.new("potential", self.particles.fixed, float)
        self.changed = <int32_t*>self.memory.new("changed", most_edits, np.int32)
        self.gained = <double*>self.memory.new("gained", most_edits, float)

    @property
    def table(self):
        """The couplings, all 0 at first. Fill them in place before the energy is worked out."""
        return self.memory["coupling"]

    cdef inline void add_charge(self, int site, double charge) noexcept nogil:
        cdef const float* row = self.coupling + <size_t>site * self.particles.fixed
        cdef double* potential = self.potential
        cdef int other
        for other in range(self.particles.fixed):
            potential[other] += charge * row[other]

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef const float* charge = self.particles.charge
        cdef int site
        for site in range(self.particles.fixed):
            self.potential[site] = 0
        for site in range(self.particles.fixed):
            if charge[self.particles.kind[site]] != 0:
                self.add_charge(site, charge[self.particles.kind[site]])
        for site in range(self.particles.fixed):
            totals.energy += charge[self.particles.kind[site]] * self.potential[site] / 2
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef const float* charge = self.particles.charge
        cdef const float* row
        cdef double change = 0, gained, potential
        cdef int i, j, site
        for i in range(count):
            site = edits[i].slot
            gained = charge[edits[i].kind] - charge[self.particles.kind[site]]
            row = self.coupling + <size_t>site * self.particles.fixed
            potential = self.potential[site] + gained * row[site] / 2
            for j in range(i):
                potential += self.gained[j] * row[self.changed[j]]
            change += gained * potential
            self.changed[i], self.gained[i] = site, gained
        self.count = count
        return change

    cdef void accept(self) noexcept nogil:
        cdef int i
        for i in range(self.count):
            self.add_charge(self.changed[i], self.gained[i])

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        return 0
