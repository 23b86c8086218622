"""The pressure between two walls, what lies midway, and how far grafted polymers reach."""

from cpython.object cimport PyObject
from libc.math cimport INFINITY, fabs, llrint, sqrt
from libc.stdint cimport uint32_t

from ..core.cell cimport gap_of, height_of, separation, square
from ..core.stream cimport below
from ..core.structs cimport Point, norm2
from ..core.trial cimport Trial
from ..energy.term cimport Term, Totals
from ..measure.meter cimport Averaging, Meter

import numpy as np

cdef double STRAIN = 1e-3  # small beside the range of a bond or a contact, and large beside their rounding


cdef class Thrust(Meter):
    """The force between the walls, as −dF/d(gap).

    The gap widens by stretching a layer in its middle, beyond the reach of the walls' contacts. All above
    that layer rises with the top wall, so the force is (particles in the layer)/(its width) − dU/d(gap). The
    stretch has a random sign, which makes the mean a central difference.
    """
    cdef list terms
    cdef PyObject** term
    cdef int count, capacity
    cdef double low, span
    cdef uint32_t* heights

    def __init__(self, Trial trial, terms, double low, double high):
        """Only these `terms` change, and the layer lies between those heights."""
        super().__init__(trial, 1)
        self.terms, self.count = [<Term?>term for term in terms], len(terms)
        self.low, self.span = low, high - low
        self.term = <PyObject**>self.memory.copy("terms", list(map(id, self.terms)), np.uintp)

    cdef double energy(self) except? -1 nogil:
        cdef Totals totals = Totals(0, 0, 0)
        cdef int i
        for i in range(self.count):
            (<Term>self.term[i]).rebuild(&totals)
        return totals.energy + totals.coulomb

    cdef int measure(self, double* row) except -1 nogil:
        cdef double rise = STRAIN * self.span * (2 * <int>below(self.bits, 2) - 1), share, stretched
        cdef double ticks = rise * self.cell.gap / gap_of(self.cell)
        cdef Point* position = self.particles.position
        cdef int slot, within = 0
        if self.particles.count > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.heights = <uint32_t*>self.memory.new("heights", self.capacity, np.uint32)
        for slot in range(self.particles.count):
            share = (height_of(self.cell, position + slot) - self.low) / self.span
            within += 0 < share < 1
            self.heights[slot] = position[slot].z
            position[slot].z += <uint32_t>llrint(ticks * min(max(share, 0.0), 1.0))
        stretched = self.energy()
        for slot in range(self.particles.count):
            position[slot].z = self.heights[slot]
        row[0] = within / self.span - (stretched - self.energy()) / rise
        return 0


cdef class Midway(Averaging):
    """The number of each kind in a layer in the middle of the gap."""
    cdef double half

    def __init__(self, Trial trial, double share):
        """The layer has that `share` of the gap."""
        super().__init__(trial, trial.particles.kinds)
        self.half = share * gap_of(self.cell) / 2

    cdef void add(self, double* total) noexcept nogil:
        cdef double middle = gap_of(self.cell) / 2
        cdef int slot
        for slot in range(self.particles.count):
            if fabs(height_of(self.cell, self.particles.position + slot) - middle) < self.half:
                total[self.particles.kind[slot]] += 1


cdef class Reach(Meter):
    """Three means over the beads of a sort of grafted polymer. The first is the distance from its surface."""
    cdef int first, copies, length

    def __init__(self, Trial trial, int first, int copies, int length):
        super().__init__(trial, 3)
        self.first, self.copies, self.length = first, copies, length

    cdef void add(self, int copy, int slot, const double* arm, double* row) noexcept nogil:
        """`arm` leads from the anchor to the bead, in σ."""

    cdef int measure(self, double* row) except -1 nogil:
        cdef double[3] arm
        cdef int copy, first, slot, i
        for copy in range(self.copies):
            first = self.first + copy * self.length
            self.trial.system.graph.unwrap(first, first + self.length - 1)
            for slot in range(first, first + self.length):
                for i in range(3):
                    arm[i] = self.trial.system.graph.offset[3 * slot + i] * self.cell.tick
                self.add(copy, slot, arm, row)
        for i in range(3):
            row[i] /= self.copies * self.length
        return 0


cdef class FromWall(Reach):
    """Then the squared distance from the anchor along the wall, and whether it is `near` the other wall."""
    cdef bint top
    cdef double near

    def __init__(self, Trial trial, int first, int copies, int length, bint top, double near):
        super().__init__(trial, first, copies, length)
        self.top, self.near = top, near

    cdef void add(self, int copy, int slot, const double* arm, double* row) noexcept nogil:
        cdef double gap = gap_of(self.cell), distance = height_of(self.cell, self.particles.position + slot)
        distance = gap - distance if self.top else distance
        row[0] += distance
        row[1] += arm[0] ** 2 + arm[1] ** 2
        row[2] += gap - distance < self.near


cdef class FromBody(Reach):
    """Then the squared distance from the body's centre; and whether it is `near` a wall, or nearer to another
    body, copy or image than to its own.
    """
    cdef double* anchors
    cdef double* spheres
    cdef Point* others
    cdef double* radii
    cdef int each, count, neighbours
    cdef double near
    cdef double[3] half

    def __init__(
        self, Trial trial, int first, int copies, int length, anchors, spheres, half, others, radii, near
    ):
        """From the centre: the `anchors` of one body, its `spheres` with their radii, and `half` the way to
        its next copy along each axis. The `others` are the centres of other bodies in ticks, with `radii`.
        """
        super().__init__(trial, first, copies, length)
        self.each, self.anchors = len(anchors), <double*>self.memory.copy("anchors", anchors, float)
        self.count, self.spheres = len(spheres), <double*>self.memory.copy("spheres", spheres, float)
        self.others = <Point*>self.memory.copy("others", np.pad(others, [(0, 0), (0, 1)]), np.uint32)
        self.radii = <double*>self.memory.copy("radii", radii, float)
        self.half, self.neighbours, self.near = half, len(radii), near

    cdef void add(self, int copy, int slot, const double* arm, double* row) noexcept nogil:
        cdef const double* sphere
        cdef double[3] place
        cdef double least = INFINITY, squared
        cdef bint beyond = False
        cdef int i
        for i in range(3):
            place[i] = self.anchors[3 * (copy % self.each) + i] + arm[i]
            beyond |= fabs(place[i]) > self.half[i]
        for i in range(self.count):
            sphere = self.spheres + 4 * i
            squared = (place[0] - sphere[0]) ** 2 + (place[1] - sphere[1]) ** 2 + (place[2] - sphere[2]) ** 2
            least = min(least, sqrt(squared) - sphere[3])
        cdef const Point* bead = self.particles.position + slot
        for i in range(self.neighbours):
            beyond |= sqrt(norm2(separation(self.cell, bead, self.others + i))) - self.radii[i] < least
        if self.cell.gap:
            beyond |= not self.near < height_of(self.cell, bead) < gap_of(self.cell) - self.near
        row[0] += least
        row[1] += square(place)
        row[2] += beyond
