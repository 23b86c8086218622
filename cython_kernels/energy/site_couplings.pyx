"""The energy of a box that holds nothing but fixed sites: ½ Σ qᵢ Jᵢⱼ qⱼ, with constant couplings J.

The potential at each site is kept up, so a trial looks it up, and only an accepted one visits all sites.
What titration adds to it is summed in integers. That is exact, so the potentials depend on the sites' states
alone, and never have to be worked out anew.
"""

from libc.math cimport copysign, fabs, sqrt
from libc.string cimport memcpy

from ..core.bond_graph cimport BondGraph
from ..core.memory cimport address
from ..core.structs cimport quad
from ..vector.paths cimport find
from .term cimport Edit, Totals

import numpy as np

cdef double LARGEST_SHIFT = 2.0 ** 30  # half the range of an int32_t, which leaves room for rounding
cdef size_t TILE = 64  # the columns of a table that are mirrored at once


def add_real_space(table, places, edges, smooth, double cutoff, double strength):
    """Adds strength · Q(1 − r/cutoff)/r above the diagonal, for the polynomial Q with coefficients `smooth`.

    r is the distance between the nearest images of two places, in a cell with these edges.
    """
    wrapped, smooth = np.ascontiguousarray(np.mod(places, edges), float), np.array(smooth, float)
    cdef float* coupling = <float*>address(_square(table, len(places)))
    cdef const double* place = <double*>address(wrapped)
    cdef const double* coefficient = <double*>address(smooth)
    cdef double[3] edge = list(edges)
    cdef double step, squared, r, depth, value
    cdef int sites = len(places), terms = len(smooth), site, other, i
    with nogil:
        for site in range(sites):
            for other in range(site + 1, sites):
                squared = 0
                for i in range(3):
                    step = fabs(place[3 * site + i] - place[3 * other + i])
                    step = min(step, edge[i] - step)
                    squared += step * step
                if squared < cutoff * cutoff:
                    r, value = sqrt(squared), 0
                    depth = 1 - r / cutoff
                    for i in range(terms - 1, -1, -1):
                        value = value * depth + coefficient[i]
                    coupling[<size_t>site * sites + other] += strength * value / r


cdef _square(table, int sites):
    if table.shape != (sites, sites) or table.dtype != np.float32 or not table.flags.c_contiguous:
        raise ValueError("a table of couplings is a contiguous square of float32, with a row for each site")
    return table


cdef class SiteCouplings(Term):
    def __init__(self, str path, BondGraph graph, int most_edits, table, charges, protons):
        """It takes over `table`, which has the couplings on and above its diagonal.

        Each site has one of the `charges` when fully protonated, and can give up so many `protons`.
        """
        super().__init__(graph)
        if self.particles.first_free > self.particles.fixed:
            raise ValueError("couplings are tabulated only in a box without polymers")
        self.path, self.sites = find(path), self.particles.fixed
        self.memory.arrays["coupling"] = _square(table, self.sites).view(np.int32)
        self.coupling = <int32_t*>address(table)
        self.images = <double*>self.memory.copy("images", np.diag(table) / 2, float)
        self.full_charge = <int32_t*>self.memory.copy("full_charge", charges, np.int32)
        self.full_potential = <double*>self.memory.new("full_potential", self.sites, float)
        self.lost = <int32_t*>self.memory.new("lost", self.sites, np.int32)
        self.shift = <int32_t*>self.memory.new("shift", self.sites, np.int32)
        self.changed = <int32_t*>self.memory.new("changed", most_edits, np.int32)
        self.gained = <int32_t*>self.memory.new("gained", most_edits, np.int32)
        _sum_up(self, <float*>address(table), <double*>self.memory.copy("protons", protons, float))
        _round_and_mirror(self)
        self.full_energy = self.memory["full_charge"] @ self.memory["full_potential"] / 2

    @property
    def table(self):
        return self.unit * self.memory["coupling"]

    def from_others(self, charges):
        """The potential at each site from these charges on all the others."""
        charges, potentials = np.array(charges, float).reshape(self.sites), np.zeros(self.sites)
        cdef const double* charge = <double*>address(charges)
        cdef double* potential = <double*>address(potentials)
        cdef const int32_t* row
        cdef int site, other
        for site in range(self.sites):
            row = self.coupling + <size_t>site * self.sites
            for other in range(self.sites):
                potential[other] += charge[site] * row[other]
            potential[site] -= charge[site] * row[site]
        return self.unit * potentials

    cdef void add_charge(self, int site, int charge) noexcept nogil:
        self.lost[site] -= charge
        self.path.add_row(self.shift, self.coupling + <size_t>site * self.sites, charge, self.sites)

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef const float* charge = self.particles.charge
        cdef double released = 0
        cdef int site, lost
        for site in range(self.sites):
            lost = self.full_charge[site] - <int>charge[self.particles.kind[site]]
            if lost != self.lost[site]:
                self.add_charge(site, self.lost[site] - lost)
        for site in range(self.sites):
            released += self.lost[site] * (self.full_potential[site] + self.potential(site))
        totals.energy += self.full_energy - released / 2
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef const float* charge = self.particles.charge
        cdef const int32_t* row
        cdef double change = 0
        cdef int i, j, site, gained
        for i in range(count):
            site = edits[i].slot
            gained = <int>(charge[edits[i].kind] - charge[self.particles.kind[site]])
            row = self.coupling + <size_t>site * self.sites
            change += self.energy_of(site, gained)
            for j in range(i):
                change += self.unit * gained * self.gained[j] * row[self.changed[j]]
            self.changed[i], self.gained[i] = site, gained
        self.count = count
        return change

    cdef void accept(self) noexcept nogil:
        cdef int i
        for i in range(self.count):
            self.add_charge(self.changed[i], self.gained[i])

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        return 0


cdef int _sum_up(SiteCouplings self, const float* table, const double* protons) except -1:
    """Sets the potentials at full protonation, `strongest`, and a unit in which no sum overflows."""
    cdef double* most_shift = <double*>self.memory.new("most_shift", self.sites, float)
    cdef double* potential = self.full_potential
    cdef double coupling, size, own_potential, own_shift, strongest = 0, largest = 1
    cdef int site, other
    for site in range(self.sites):
        own_potential = 2 * self.images[site] * self.full_charge[site]
        own_shift = 2 * fabs(self.images[site]) * max(protons[site], 1)
        for other in range(site + 1, self.sites):
            coupling = table[<size_t>site * self.sites + other]
            size = fabs(coupling)
            own_potential += coupling * self.full_charge[other]
            potential[other] += coupling * self.full_charge[site]
            own_shift += size * max(protons[other], 1)
            most_shift[other] += size * max(protons[site], 1)
            strongest = max(strongest, size * protons[site] * protons[other])
        potential[site] += own_potential
        largest = max(largest, most_shift[site] + own_shift)
    self.strongest, self.unit = strongest, largest / LARGEST_SHIFT
    return 0


cdef void _round_and_mirror(SiteCouplings self) noexcept nogil:
    """Turns the floats on and above the diagonal into a whole table of integers, in place."""
    cdef size_t sites = self.sites, tile, first, site, other
    cdef double scaled, per_unit = 1 / self.unit
    cdef float coupling
    cdef int32_t rounded
    for tile in range((sites + TILE - 1) // TILE):
        first = tile * TILE
        for site in range(min(first + TILE, sites)):
            for other in range(max(first, site), min(first + TILE, sites)):
                memcpy(&coupling, self.coupling + site * sites + other, sizeof(float))
                scaled = per_unit * coupling
                rounded = <int32_t>(scaled + copysign(0.5, scaled))
                self.coupling[site * sites + other] = self.coupling[other * sites + site] = rounded
