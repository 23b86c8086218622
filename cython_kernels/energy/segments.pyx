"""The pair energy of a rigid piece that turns about one or two hinges, without ions.

A segment is LANES consecutive slots, which along a polymer lie close together, and a sphere that holds them.
A segment of the piece meets only the particles that come within reach of its sphere, and looks for those only
in the segments whose spheres do. So the work goes with the number of contacts between the piece and the rest.
Distances are to the nearest image, for which the triangle inequality holds too. The hinges keep their
distances to the piece, and are left out. So is every bond, since no other joins the piece to the rest.

Most turns are doomed by one overlap, but attraction leaves no useful bound on what the other pairs could
gain. So a turn is refused outright if it jolts a pair: if the short-ranged energy of that pair is above JOLT
at one end of the turn, and lower by JOLT or more at the other. That keeps detailed balance. Let s(x, y) be 0
for such a turn and 1 for any other. A turn from x to y is proposed with the density q(x, y), and accepted
with the probability s(x, y) min(1, π(y) / π(x)). The flow is then q(x, y) s(x, y) min(π(x), π(y)), and each
of its factors is symmetric in x and y. The rule costs next to no accepted turns, and a pair that the bonds
press together for good does not stop them. Displacements have no such rule, and undo the overlaps of a start.
"""

from libc.math cimport sqrt
from libc.stdint cimport uint16_t, uint32_t

from ..core.cell cimport bin_of, square, step_between
from ..core.structs cimport LANES, Block
from .cell_list cimport vacate

import numpy as np


cdef class Segments:
    def __init__(self, BondGraph graph, CellList cell_list):
        """The cell list must be without charges, or screened."""
        self.memory, self.graph, self.particles, self.cell_list = Memory(), graph, graph.particles, cell_list

    def reserve(self, int capacity):
        cdef SegmentTable* table = &self.table
        self.capacity = capacity
        table.blocks = <Block*>self.memory.new("blocks", (capacity, sizeof(Block)), np.uint8)
        table.turned = <Block*>self.memory.new("turned", (capacity, sizeof(Block)), np.uint8)
        table.spheres = <Block*>self.memory.new("spheres", (capacity // LANES + 1, sizeof(Block)), np.uint8)
        table.stays = <uint16_t*>self.memory.new("stays", capacity, np.uint16)
        table.near = <uint32_t*>self.memory.new("near", capacity + LANES, np.uint32)
        table.chosen = <uint32_t*>self.memory.new("chosen", capacity, np.uint32)
        table.touching = <uint32_t*>self.memory.new("touching", (capacity + 1, LANES), np.uint32)
        table.charges = <uint32_t*>self.memory.new("charges", (capacity + 1, LANES), np.uint32)
        self.is_stale = <uint8_t*>self.memory.new("is_stale", capacity, np.uint8)
        self.stale = <int32_t*>self.memory.new("stale", capacity, np.int32)

    cdef int load(self) except -1 nogil:
        cdef int count = self.particles.count, slot, kind, bond
        cdef const Point* position = self.particles.position
        cdef const int32_t* ends = self.graph.ends
        cdef double longest = 0
        cdef double[3] step
        cdef Block* block
        if count > self.capacity * LANES:
            with gil:
                self.reserve(self.particles.capacity // LANES + 1)
        self.table.particles, self.table.strength = count, self.cell_list.strength
        self.table.contact = self.cell_list.max_contact * self.cell_list.ticks
        for slot in range(count):
            block, kind = self.table.blocks + <unsigned>slot // LANES, self.particles.kind[slot]
            block.charge[<unsigned>slot % LANES] = self.particles.charge[kind]
            block.label[<unsigned>slot % LANES] = self.cell_list.label[kind]
        for slot in range((count + LANES - 1) // LANES):
            self.table.stays[slot] = lanes_below(count, slot)
        self.follow(0, count)
        for bond in range(self.graph.count):
            step_between(self.graph.cell, position + ends[2 * bond], position + ends[2 * bond + 1], step)
            longest = max(longest, square(step))
        self.clearance = self.cell_list.reach if self.cell_list.grid.terms else self.table.contact
        self.clearance += sqrt(longest)
        return 0

    cdef void follow(self, int first, int end) noexcept nogil:
        cdef const Point* place
        cdef Block* block
        cdef int slot
        cdef unsigned i
        for slot in range(first, end):
            block, i = self.table.blocks + <unsigned>slot // LANES, <unsigned>slot % LANES
            place = self.particles.position + slot
            block.x[i], block.y[i], block.z[i] = place.x, place.y, place.z
        self.cell_list.path.enclose_segments(
            &self.cell_list.grid, &self.table, first // LANES, (end + LANES - 1) // LANES
        )

    cdef bint is_rigid(self, const Turn* turn) noexcept nogil:
        """No bond then leads out of the piece's nearest images, and no force to an image of it or a hinge."""
        cdef double radius = self.cell_list.path.turn_radius(&self.cell_list.grid, &self.table, turn)
        return 2 * radius + self.clearance < self.graph.cell.shortest

    cdef void mark(self, const Turn* turn, bint turning) noexcept nogil:
        """Takes the piece and its hinges out of the lanes that stay, or puts them back."""
        cdef int segment, hinge, i
        cdef unsigned piece
        for segment in range(turn.first // LANES, (turn.end + LANES - 1) // LANES):
            piece = lanes_below(turn.end, segment) & ~lanes_below(turn.first, segment) if turning else 0
            self.table.stays[segment] = lanes_below(self.table.particles, segment) & ~piece
        for i in range(2):
            hinge = turn.hinges[i]
            self.table.stays[hinge // LANES] |= 1 << hinge % LANES
            self.table.stays[hinge // LANES] ^= turning << hinge % LANES

    cdef double change(self, const Turn* turn) noexcept nogil:
        self.mark(turn, True)
        cdef double change = self.cell_list.path.turn_change(&self.cell_list.grid, &self.table, turn)
        self.mark(turn, False)
        return change

    cdef Point turned(self, int slot) noexcept nogil:
        return place_in(self.table.turned, slot)

    cdef void accept(self, const Turn* turn) noexcept nogil:
        cdef int slot, segment
        for slot in range(turn.first, turn.end):
            self.particles.position[slot] = place_in(self.table.turned, slot)
        self.follow(turn.first, turn.end)
        for segment in range(turn.first // LANES, (turn.end + LANES - 1) // LANES):
            if not self.is_stale[segment]:
                self.is_stale[segment], self.stale[self.stale_count] = True, segment
                self.stale_count += 1

    cdef int update_cell_list(self) except -1 nogil:
        """A particle that is still in its bin keeps its lane."""
        cdef const int32_t* sides = self.cell_list.grid.sides
        cdef const Point* place
        cdef Block* block
        cdef Point listed
        cdef int segment, slot, lane, kind
        cdef unsigned i
        for segment in self.stale[:self.stale_count]:
            self.is_stale[segment] = False
            for slot in range(segment * LANES, min((segment + 1) * LANES, self.table.particles)):
                place, lane = self.particles.position + slot, self.particles.lane[slot]
                listed = place_in(self.cell_list.grid.blocks, lane)
                if bin_of(sides, &listed) == bin_of(sides, place):
                    block, i = self.cell_list.grid.blocks + <unsigned>lane // LANES, <unsigned>lane % LANES
                    block.x[i], block.y[i], block.z[i] = place.x, place.y, place.z
                else:
                    vacate(self.cell_list, lane)
                    kind = self.particles.kind[slot]
                    self.particles.lane[slot] = self.cell_list.add(place, self.particles.charge[kind], kind)
        self.stale_count = 0
        return 0


cdef inline unsigned lanes_below(int slot, int segment) noexcept nogil:
    """A bit for each lane of a segment that comes before a slot."""
    return (1U << min(max(slot - segment * <int>LANES, 0), <int>LANES)) - 1


cdef inline Point place_in(const Block* blocks, unsigned index) noexcept nogil:
    cdef const Block* block = blocks + index // LANES
    return Point(block.x[index % LANES], block.y[index % LANES], block.z[index % LANES], 0)
