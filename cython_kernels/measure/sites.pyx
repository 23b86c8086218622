"""The meters that are linear in the states of the fixed sites.

Given all other sites, the probability of each of a site's states is known exactly. Its mean is that of the
state's 0 or 1, with far less scatter. So where a cycle has worked these probabilities out, they are averaged.
"""

from ..core.trial cimport Trial
from .meter cimport Averaging

import numpy as np


cdef class Chances:
    """The conditional probabilities that the sweeps of one cycle have found."""

    def __init__(self, protonated, states):
        """For each fixed site: its first kind, and its number of kinds."""
        self.memory, self.sites, self.spent = Memory(), len(states), True
        self.start = <int32_t*>self.memory.copy("start", np.append(0, np.cumsum(states)), np.int32)
        self.protonated = <int32_t*>self.memory.copy("protonated", protonated, np.int32)
        self.total = <double*>self.memory.new("total", self.start[self.sites], float)

    @property
    def site_of_state(self):
        return np.repeat(np.arange(self.sites), np.diff(self.memory["start"]))

    @property
    def kinds(self):
        """For each state of each site."""
        offsets = self.memory["protonated"] - self.memory["start"][:self.sites]
        return np.arange(self.start[self.sites]) + offsets[self.site_of_state]

    @property
    def means(self):
        """The probability of each state of each site, over the latest cycle. All are 0 before any sweep."""
        sites, totals = self.site_of_state, np.maximum(self.memory["total"], 0)
        return totals / np.bincount(sites, totals)[sites] if self.sweeps else totals

    cdef void begin_sweep(self) noexcept nogil:
        cdef int i
        if self.spent:
            for i in range(self.start[self.sites]):
                self.total[i] = 0
            self.sweeps, self.spent = 0, False
        self.sweeps += 1


cdef class OfSites(Averaging):
    """Takes its columns from the chances, or in a cycle without any from the states after each round."""
    cdef Chances chances
    cdef bint swept

    def __init__(self, Trial trial, int width, Chances chances not None):
        super().__init__(trial, width)
        self.chances = chances

    cdef void add_chances(self, double* total) noexcept nogil:
        """As `add`, summed over the sweeps."""

    cdef inline double expected(self, int site, const double* of_kind) noexcept nogil:
        """The expectation of a value that depends on the site's kind, summed over the sweeps."""
        cdef int start = self.chances.start[site], state
        cdef double total = 0
        for state in range(self.chances.start[site + 1] - start):
            total += self.chances.total[start + state] * of_kind[self.chances.protonated[site] + state]
        return total

    cdef void glance(self) noexcept nogil:
        self.swept = not self.chances.spent
        if not self.swept:
            Averaging.glance(self)

    cdef int measure(self, double* row) except -1 nogil:
        if self.swept:
            self.add_chances(self.total)
            self.rounds, self.swept, self.chances.spent = self.chances.sweeps, False, True
        return Averaging.measure(self, row)


cdef class SiteNumbers(OfSites):
    """The mean number of each kind, in a box that holds only fixed sites."""

    def __init__(self, Trial trial, Chances chances):
        super().__init__(trial, trial.particles.kinds, chances)

    cdef void add(self, double* total) noexcept nogil:
        cdef int kind
        for kind in range(self.width):
            total[kind] += self.particles.number[kind]

    cdef void add_chances(self, double* total) noexcept nogil:
        cdef int site, start, state
        for site in range(self.chances.sites):
            start = self.chances.start[site]
            for state in range(self.chances.start[site + 1] - start):
                total[self.chances.protonated[site] + state] += self.chances.total[start + state]


cdef class Dipoles(OfSites):
    """The three components of the mean dipole of each sort of body."""
    cdef int32_t* sort
    cdef double* arm
    cdef double* charge

    def __init__(self, Trial trial, Chances chances, charges, sorts, arms):
        """`charges` has one for each kind.

        For each fixed site: its sort of body, and what a unit charge on it adds to the mean dipole.
        """
        super().__init__(trial, 3 * (max(sorts) + 1), chances)
        self.sort = <int32_t*>self.memory.copy("sort", sorts, np.int32)
        self.arm = <double*>self.memory.copy("arm", arms, float)
        self.charge = <double*>self.memory.copy("charge", charges, float)

    cdef inline void add_site(self, double* total, int site, double charge) noexcept nogil:
        cdef int axis
        for axis in range(3):
            total[3 * self.sort[site] + axis] += charge * self.arm[3 * site + axis]

    cdef void add(self, double* total) noexcept nogil:
        cdef const int32_t* kind = self.particles.kind + self.particles.first_fixed
        cdef int site
        for site in range(self.particles.fixed):
            self.add_site(total, site, self.charge[kind[site]])

    cdef void add_chances(self, double* total) noexcept nogil:
        cdef int site
        for site in range(self.particles.fixed):
            self.add_site(total, site, self.expected(site, self.charge))


cdef class SiteMeans(OfSites):
    """For each site of a body, the mean over its copies of a value that depends on the site's kind."""
    cdef int copies
    cdef int32_t* slots
    cdef double* value

    def __init__(self, Trial trial, Chances chances, slots, values):
        """`slots` is [copy, site], and `values` has one for each kind."""
        super().__init__(trial, len(slots[0]), chances)
        self.copies, self.slots = len(slots), <int32_t*>self.memory.copy("slots", slots, np.int32)
        self.value = <double*>self.memory.copy("value", np.divide(values, len(slots)), float)

    cdef void add(self, double* total) noexcept nogil:
        cdef int copy, site
        for copy in range(self.copies):
            for site in range(self.width):
                total[site] += self.value[self.particles.kind[self.slots[copy * self.width + site]]]

    cdef void add_chances(self, double* total) noexcept nogil:
        cdef int copy, site, slot
        for copy in range(self.copies):
            for site in range(self.width):
                slot = self.slots[copy * self.width + site]
                total[site] += self.expected(slot - self.particles.first_fixed, self.value)
