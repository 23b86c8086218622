"""A first configuration without overlaps."""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t

from .memory cimport address
from .particles cimport square, step_between, stepped
from .proximity cimport in_sphere
from .stream cimport Bits, Stream, anywhere, direction
from .structs cimport Point
from .system cimport System

import numpy as np

cdef int TRIES = 1000, FORWARD_TRIES = 100  # places tried for a particle, and those that must lead forwards
cdef double ALLOWED = 0.5  # kT of repulsion that do not count as an overlap
ANYWHERE, GIVEN, AS_DRAWN = -1, -2, -3


def place(System system, Stream stream, parents, lengths, drawn, confinement=0, centre=(0, 0, 0)):
    """Gives each particle a place. A bead lies at its length from its parent, ANYWHERE, or as GIVEN.

    A polymer whose beads are AS_DRAWN goes anywhere as a whole, with the places of `drawn`, which are in σ.
    `confinement` has, for each particle, the radius of a sphere about `centre` that holds it, or 0.
    `centre` is in ticks.
    """
    confinement = np.array(np.broadcast_to(confinement, system.particles.count), float)
    parents, lengths = np.array(parents, np.int32), np.array(lengths, float)
    beads = np.arange(system.particles.beads)
    if not parents.shape == lengths.shape == beads.shape or np.any(parents >= beads):
        raise ValueError("give one length for each bead, and one parent that comes before it")
    cdef const int32_t* parent = <int32_t*>address(parents)
    cdef const double* length = <double*>address(lengths)
    cdef const double* sphere = <double*>address(confinement)
    ticks = np.array(np.broadcast_to(drawn, (len(beads), 3)) / system.particles.tick, float, order="C")
    cdef const double* offset = <double*>address(ticks)
    cdef Point middle = Point(centre[0], centre[1], centre[2], 0)
    cdef int slot, given = GIVEN, free = ANYWHERE, as_drawn = AS_DRAWN
    with nogil:
        if system.pairs is not None:
            system.pairs.cells.clear()
        for slot in range(system.particles.beads):
            if parent[slot] == given:
                enter(system, slot)
        for slot in range(system.particles.count):
            if slot >= system.particles.beads:
                place_one(system, stream.bits, slot, free, 0, middle, sphere[slot])
            elif parent[slot] == as_drawn:
                if system.graph.lead[slot] < 0:
                    place_whole(system, stream.bits, slot, offset, middle, sphere[slot])
            elif parent[slot] != given:
                place_one(system, stream.bits, slot, parent[slot], length[slot], middle, sphere[slot])
        system.rebuild()


cdef int enter(System system, int slot) except -1 nogil:
    if system.pairs is not None:
        system.pairs.cells.add(system.particles.position + slot, 0, system.particles.kind[slot])
    return 0


cdef double overlap(System system, int slot, const Point* place) noexcept nogil:
    if system.pairs is None:
        return 0
    cdef int kind = system.particles.kind[slot]
    return system.pairs.cells.field(place, False, kind).contact + system.external_energy(place, kind)


cdef int place_whole(
    System system, Bits* bits, int first, const double* offset, Point origin, double sphere
) except -1 nogil:
    """Takes the first shift at which the polymer touches nothing, or else the best one seen."""
    cdef double least = INFINITY, energy
    cdef Point shift, place, best
    cdef int end = first + 1, slot, _attempt
    while end < system.particles.beads and system.graph.lead[end] >= 0:
        end += 1
    best = origin
    for _attempt in range(TRIES):
        shift = in_sphere(bits, &origin, sphere / system.particles.tick) if sphere else anywhere(bits)
        energy = 0
        for slot in range(first, end):
            place = stepped(&shift, offset + 3 * slot)
            energy += overlap(system, slot, &place)
        if energy < least:
            least, best = energy, shift
        if energy < ALLOWED:
            break
    for slot in range(first, end):
        system.particles.position[slot] = stepped(&best, offset + 3 * slot)
        enter(system, slot)
    return 0


cdef int place_one(
    System system, Bits* bits, int slot, int parent, double length, Point origin, double sphere
) except -1 nogil:
    """Takes the first place that touches nothing but its parent, or else the best one seen."""
    cdef Point* position = system.particles.position + slot
    cdef const int32_t* kind = system.particles.kind
    cdef double least = INFINITY, energy, allowed = ALLOWED
    cdef Point place
    cdef double[3] step
    cdef int attempt, behind = -1
    if parent >= 0:
        # For a polymer's second bead any direction counts as forwards, so any bead will do.
        behind = system.graph.lead[parent] if system.graph.lead[parent] >= 0 else parent - 1
        if system.pairs is not None:
            allowed += 1.001 * system.pairs.contact_energy(kind[slot], kind[parent], length)
    for attempt in range(TRIES):
        if parent >= 0:
            # Going on forwards keeps a long polymer from walling itself in.
            place = beyond(
                bits,
                system.particles.position + parent,
                length / system.particles.tick,
                system.particles.position + behind if behind >= 0 and attempt < FORWARD_TRIES else NULL,
            )
        elif sphere:
            place = in_sphere(bits, &origin, sphere / system.particles.tick)
        else:
            place = anywhere(bits)
        energy = overlap(system, slot, &place)
        if sphere:  # a soft wall, so that an overlap costs more than leaving the sphere
            step_between(&origin, &place, step)
            energy += 2 * max(sqrt(square(step)) * system.particles.tick - sphere, 0.0)
        if energy < least or attempt == 0:
            least, position[0] = energy, place
        if energy < allowed:
            break
    return enter(system, slot)


cdef Point beyond(Bits* bits, const Point* start, double ticks, const Point* behind) noexcept nogil:
    cdef double[3] step, last
    cdef int i
    direction(bits, step)
    if behind != NULL:
        step_between(behind, start, last)
        if step[0] * last[0] + step[1] * last[1] + step[2] * last[2] < 0:
            ticks = -ticks
    for i in range(3):
        step[i] *= ticks
    return stepped(start, step)
