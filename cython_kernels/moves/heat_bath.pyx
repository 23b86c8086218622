"""Visits the fixed sites in turn, and draws each one's state from its distribution given all the others.

One attempt is one such sweep. The box's whole energy must be that of the couplings and of single sites.

A site's surprise is the charge that it draws less the one that it was expected to draw. Its mean is exactly
0, so any fixed multiple of it may be added to the probabilities. `offset_feedback` uses that.
"""

from libc.math cimport exp
from libc.stdint cimport int32_t
from libc.string cimport memset

from ..core.stream cimport uniform
from ..core.trial cimport Trial
from ..energy.site_couplings cimport SiteCouplings
from ..energy.term cimport KINDS
from ..measure.sites cimport Chances
from .move cimport Move

import numpy as np

cdef double MOST_LN_ODDS = 700  # keeps an exponential finite


cdef class HeatBath(Move):
    cdef SiteCouplings couplings
    cdef Chances chances
    cdef double expected  # the charge that the latest site was expected to gain

    # For each state of each site
    cdef int32_t* charge
    cdef double* total  # that of the chances
    cdef double* own_energy
    cdef double* ln_weight  # ln z less that energy
    cdef double* response  # NULL without `offset_feedback`

    cdef int sorts
    cdef int32_t* sort  # of body, for each site
    cdef double* leverage  # for each site
    cdef double* surprise  # for each sort: Σ leverage · surprise over this sweep
    cdef double* weight  # for each state of the site that is being visited

    def __init__(self, Trial trial, SiteCouplings couplings, Chances chances, states, sorts):
        """`states` has three arrays, for each state of each site: its charge, its ln z and its own energy.

        `sorts` has each site's sort of body.
        """
        super().__init__(trial)
        self.couplings, self.chances, self.changes = couplings, chances, KINDS
        charges, ln_z, energies = states
        self.total = chances.total
        self.charge = <int32_t*>self.memory.copy("charge", charges, np.int32)
        self.own_energy = <double*>self.memory.copy("own_energy", energies, float)
        self.ln_weight = <double*>self.memory.copy("ln_weight", ln_z - energies, float)
        self.sorts, self.sort = max(sorts) + 1, <int32_t*>self.memory.copy("sort", sorts, np.int32)
        self.surprise = <double*>self.memory.new("surprise", self.sorts, float)
        self.leverage = <double*>self.memory.new("leverage", chances.sites, float)
        self.weight = <double*>self.memory.new("weight", trial.particles.kinds, float)

    def offset_feedback(self, leverages, responses):
        """After each sweep, a state's probability gains its response times its sort's `surprise`."""
        self.memory["leverage"][:] = leverages
        self.response = <double*>self.memory.copy("response", responses, float)

    cdef inline double ln_odds(self, int site, int old, int new) noexcept nogil:
        cdef double coupled = self.couplings.energy_of(site, self.charge[new] - self.charge[old])
        return self.ln_weight[new] - self.ln_weight[old] - coupled

    cdef inline int draw_of_two(self, int site, int old, int other) noexcept nogil:
        """As `draw`, with one exponential."""
        cdef double odds = exp(min(self.ln_odds(site, old, other), MOST_LN_ODDS))
        cdef double stays = 1 / (1 + odds), leaves = odds * stays
        self.total[old] += stays
        self.total[other] += leaves
        self.expected = leaves * (self.charge[other] - self.charge[old])
        return old if uniform(self.bits) < stays else other

    cdef int draw(self, int site, int old, int first, int end) noexcept nogil:
        """Draws one of the site's states, and adds the probability of each to the chances."""
        cdef double largest = 0, whole = 0, chance, mark = uniform(self.bits)
        cdef int i, drawn = first
        for i in range(end - first):
            self.weight[i] = self.ln_odds(site, old, first + i)
            largest = max(largest, self.weight[i])
        for i in range(end - first):
            self.weight[i] = exp(self.weight[i] - largest)
            whole += self.weight[i]
        self.expected = 0
        for i in range(end - first):
            chance = self.weight[i] / whole
            self.total[first + i] += chance
            self.expected += chance * (self.charge[first + i] - self.charge[old])
            mark -= chance
            drawn += mark > 0
        return min(drawn, end - 1)

    cdef int attempt(self) except -1 nogil:
        cdef const int32_t* start = self.chances.start
        cdef int site, first, end, old, new, gain, state
        cdef bint changed = False
        self.chances.begin_sweep()
        memset(self.surprise, 0, self.sorts * sizeof(double))
        for site in range(self.chances.sites):
            first, end = start[site], start[site + 1]
            if end == first + 1:
                self.total[first] += 1
                continue
            old = first + self.particles.kind[site] - self.chances.protonated[site]
            if end == first + 2:
                new = self.draw_of_two(site, old, 2 * first + 1 - old)
            else:
                new = self.draw(site, old, first, end)
            gain = self.charge[new] - self.charge[old]
            self.surprise[self.sort[site]] += self.leverage[site] * (gain - self.expected)
            if new != old:
                self.trial.system.energy += self.own_energy[new] - self.own_energy[old]
                self.trial.system.energy += self.couplings.energy_of(site, gain)
                self.couplings.add_charge(site, gain)
                self.particles.convert(site, self.chances.protonated[site] + new - first)
                changed = True
        if self.response != NULL:
            for site in range(self.chances.sites):
                for state in range(start[site], start[site + 1]):
                    self.total[state] += self.response[state] * self.surprise[self.sort[site]]
        return changed
