"""Widom's test insertions.

An ion that is attracted by scarce partners has most of its Boltzmann weight in the small volume next to them,
which uniform insertions hardly ever hit. So half of its insertions go to a partner of a random kind, at a
distance whose logarithm is uniform, and each weight is divided by the density of that mixture at its place.
"""

from libc.math cimport INFINITY, M_PI, exp, log, pow, sqrt
from libc.stdint cimport int32_t, uint8_t

from ..core.cell cimport anywhere, room, square, step_between, stepped, within_cell
from ..core.memory cimport address
from ..core.stream cimport below, direction, uniform
from ..core.structs cimport Point
from ..core.trial cimport Trial
from .meter cimport Meter

import numpy as np

cdef enum:
    MOST_PARTNERS = 1000

cdef double MOST_EXPONENT = 200.0  # caps a Boltzmann factor, so that its square is finite
cdef double DENSE = 2e-3  # partners in a volume of `nearest`³, from which uniform insertions find them


cdef class Insertions(Meter):
    """Its columns are the mean of exp(−ΔU) for each of some kinds."""
    cdef int32_t* kinds
    cdef uint8_t* attracts
    cdef int tries, groups
    cdef int32_t* first  # where each kind starts in `partner`; one more entry ends the last
    cdef double nearest, farthest
    cdef Point[MOST_PARTNERS] partner

    def __init__(self, Trial trial, kinds, int tries, attracts, double nearest, double farthest):
        """`attracts` is [kind, kind]. The distances to a partner lie between `nearest` and `farthest`."""
        super().__init__(trial, len(kinds))
        self.kinds, self.tries = <int32_t*>self.memory.copy("kinds", kinds, np.int32), tries
        self.attracts = <uint8_t*>self.memory.copy("attracts", attracts, np.uint8)
        self.first = <int32_t*>self.memory.new("first", len(attracts) + 1, np.int32)
        self.nearest, self.farthest = nearest, farthest

    def energies(self, int kind, int count):
        """Values whose Boltzmann factors have the mean of exp(−ΔU) over the box."""
        result = np.empty(count)
        cdef double* energies = <double*>address(result)
        cdef int i
        with nogil:
            self.find_partners(kind)
            for i in range(count):
                energies[i] = self.energy(kind)
        return result

    cdef int measure(self, double* row) except -1 nogil:
        cdef int i, _try
        for i in range(self.width):
            self.find_partners(self.kinds[i])
            for _try in range(self.tries):
                row[i] += exp(min(-self.energy(self.kinds[i]), MOST_EXPONENT))
            row[i] /= self.tries
        return 0

    cdef void find_partners(self, int kind) noexcept nogil:
        """Lists the partners that attract `kind`, kind by kind. A plentiful kind is left out."""
        cdef const uint8_t* attracts = self.attracts + kind * self.particles.kinds
        cdef const int32_t* members
        cdef double most = DENSE * (self.cell.edge / self.nearest) ** 3
        cdef int other, number, i, count = 0
        self.groups = 0
        for other in range(self.particles.kinds):
            number = self.particles.number[other]
            if attracts[other] and 0 < number <= most and count + number <= MOST_PARTNERS:
                members = self.particles.members + <size_t>other * self.particles.capacity
                for i in range(number):
                    self.partner[count + i] = self.particles.position[members[i]]
                count += number
                self.groups += 1
                self.first[self.groups] = count

    cdef double energy(self, int kind) except? -1 nogil:
        cdef bint aimed = self.groups and uniform(self.bits) < 0.5
        cdef Point place = self.aim() if aimed else anywhere(self.cell, self.bits)
        self.trial.insert(kind, place)
        cdef double energy = self.trial.cost(INFINITY)
        self.trial.restore()
        return energy + log(0.5 + 0.5 * self.aimed_density(&place)) if self.groups else energy

    cdef Point aim(self) noexcept nogil:
        cdef int group = below(self.bits, self.groups), i
        cdef int chosen = self.first[group] + below(self.bits, self.first[group + 1] - self.first[group])
        cdef double nearest = self.nearest / self.cell.tick
        cdef double farthest = within_cell(self.cell, self.farthest / self.cell.tick)
        cdef double length = nearest * pow(farthest / nearest, uniform(self.bits))
        cdef double[3] step
        direction(self.bits, step)
        for i in range(3):
            step[i] *= length
        return stepped(self.cell, self.partner + chosen, step)

    cdef double aimed_density(self, const Point* place) noexcept nogil:
        """The probability density of `aim` at this place, over a uniform one."""
        cdef double nearest = self.nearest / self.cell.tick, total = 0, r2
        cdef double farthest = within_cell(self.cell, self.farthest / self.cell.tick)
        cdef double[3] step
        cdef int group, i
        for group in range(self.groups):
            for i in range(self.first[group], self.first[group + 1]):
                step_between(self.cell, self.partner + i, place, step)
                r2 = square(step)
                if nearest * nearest <= r2 <= farthest * farthest:
                    total += 1 / (r2 * sqrt(r2) * (self.first[group + 1] - self.first[group]))
        return total * room(self.cell) / (4 * M_PI * log(farthest / nearest) * self.groups)
