"""Moves a polymer as a whole, or a free particle, without turning it. No bond changes."""

from libc.math cimport pow
from libc.stdint cimport int32_t

from ..core.cell cimport anywhere, density_near, draw_near, step_between, stepped
from ..core.stream cimport below, uniform
from ..core.structs cimport Point
from ..core.trial cimport Trial
from ..energy.term cimport PLACES
from .move cimport Move

import numpy as np

cdef double NEAR_SHARE = 0.5  # the share of `Association`'s jumps that go near the partner
AIMED_SHARE = NEAR_SHARE


cdef class Translation(Move):
    """Shifts a polymer within a cube of half-edge `step`. The reverse is as likely."""
    cdef int count
    cdef int32_t* spans
    cdef public double step

    def __init__(self, Trial trial, spans, double step):
        """`spans` has the first and last slot of each polymer."""
        super().__init__(trial)
        self.count, self.step, self.changes = len(spans), step, PLACES
        self.spans = <int32_t*>self.memory.copy("spans", spans, np.int32)

    cdef int attempt(self) except -1 nogil:
        return self.step_one_of(self.spans, self.count)

    cdef int step_one_of(self, const int32_t* spans, int count) except -1 nogil:
        if count == 0:
            return False
        cdef const int32_t* span = spans + 2 * below(self.bits, count)
        cdef double[3] offset
        cdef int i
        for i in range(3):
            offset[i] = (2 * uniform(self.bits) - 1) * self.step / self.cell.tick
        return self.shift(span[0], span[1], offset, 1)

    cdef int shift(self, int first, int last, const double* offset, double ratio) except -1 nogil:
        cdef int slot
        for slot in range(first, last + 1):
            self.trial.move(slot, stepped(self.cell, self.particles.position + slot, offset))
        self.trial.mark_rigid(0)
        return self.trial.settle(ratio, 0, self.changes)


cdef class MoleculeTranslation(Translation):
    """A `Translation` of the exchanged molecules."""

    def __init__(self, Trial trial, double step):
        super().__init__(trial, [], step)

    cdef int attempt(self) except -1 nogil:
        return self.step_one_of(self.trial.system.molecules.spans, self.trial.system.molecules.count)


cdef class Association(Translation):
    """Jumps to a partner, or to anywhere: a form of the aggregation-volume-bias move.

    It picks one bead of a polymer, a partner outside that polymer, and a radius. None of those choices
    depends on the configuration. The bead goes into the sphere about the partner or anywhere in the box,
    and the ratio of that proposal's densities at the old and the new place enters the Metropolis test.
    So two polymers meet as soon in a huge box as in a small one.
    """
    cdef double nearest

    def __init__(self, Trial trial, spans, double nearest, double farthest):
        """The radius runs from `nearest` to `farthest`. Without `spans`, it moves free particles."""
        super().__init__(trial, spans, farthest)
        self.nearest = nearest

    cdef int attempt(self) except -1 nogil:
        cdef int first, last, partners = self.particles.first_free
        if self.count:
            first = 2 * below(self.bits, self.count)
            first, last = self.spans[first], self.spans[first + 1]
        elif self.particles.count > self.particles.first_free:
            first = last = partners + below(self.bits, self.particles.count - partners)
            partners = self.particles.count
        else:
            return False
        cdef int length = last + 1 - first
        cdef double[3] offset
        cdef Point new
        if partners == length:  # it may still have to leave a body without sites
            new = anywhere(self.cell, self.bits)
            step_between(self.cell, self.particles.position + first, &new, offset)
            return self.shift(first, last, offset, 1)
        cdef int partner = below(self.bits, partners - length)
        cdef const Point* anchor = self.particles.position + partner + (length if partner >= first else 0)
        cdef const Point* old = self.particles.position + first + below(self.bits, length)
        cdef double radius = self.nearest * pow(self.step / self.nearest, uniform(self.bits))
        radius /= self.cell.tick
        new = draw_near(self.cell, self.bits, anchor, radius, NEAR_SHARE)
        cdef double ratio = density_near(self.cell, old, anchor, radius, NEAR_SHARE)
        ratio /= density_near(self.cell, &new, anchor, radius, NEAR_SHARE)
        step_between(self.cell, old, &new, offset)
        return self.shift(first, last, offset, ratio)
