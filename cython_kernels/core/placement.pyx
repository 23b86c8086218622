"""A first configuration without overlaps."""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t

from .cell cimport Cell, anywhere, dot, fit_ball, in_sphere, square, step_between, stepped
from .memory cimport address
from .stream cimport Bits, Stream, direction, uniform
from .structs cimport Point
from .system cimport System

import numpy as np

cdef int TRIES = 1000, FORWARD_TRIES = 100  # places tried for a particle, and those that must lead forwards
cdef double ALLOWED = 0.5  # kT of repulsion that do not count as an overlap
ANYWHERE, GIVEN, AS_DRAWN = -1, -2, -3


cdef struct Ball:
    Point centre
    double radius  # in σ, or 0 for no ball
    double fitted  # the radius and the factors of `fit_ball`
    double[3] stretch
    bint flat  # whether it is a layer across z, with the radius as half its thickness


def place(
    System system, Stream stream, parents, lengths, drawn, confinement=0, centre=(0, 0, 0), bint flat=False
):
    """Gives each particle a place. A bead lies at its length from its parent, ANYWHERE, or as GIVEN.

    A polymer whose beads are AS_DRAWN goes anywhere as a whole, with the places of `drawn`, which are in σ.
    For a bead with a parent, `drawn` is added to the random direction of its bond, which has the length 1.
    `confinement` has, for each particle, the radius of a ball about `centre` that holds it, or 0.
    `centre` is in ticks. If `flat`, only the distance along z counts.
    """
    confinement = np.array(np.broadcast_to(confinement, system.particles.count), float)
    parents, lengths = np.array(parents, np.int32), np.array(lengths, float)
    slots = np.arange(system.particles.first_free)
    if not parents.shape == lengths.shape == slots.shape or np.any(parents >= slots):
        raise ValueError("give one length for each bead, and one parent that comes before it")
    cdef const int32_t* parent = <int32_t*>address(parents)
    cdef const double* length = <double*>address(lengths)
    cdef const double* radius = <double*>address(confinement)
    steps = np.array(np.broadcast_to(drawn, (len(slots), 3)) / system.cell.tick, float, order="C")
    cdef const double* offset = <double*>address(steps)
    cdef Ball ball
    ball.centre, ball.flat = Point(centre[0], centre[1], centre[2], 0), flat
    cdef int slot, given = GIVEN, free = ANYWHERE, as_drawn = AS_DRAWN
    with nogil:
        if system.pairs is not None:
            system.pairs.cell_list.clear()
        for slot in range(system.particles.first_free):
            if parent[slot] == given:
                enter(system, slot)
        for slot in range(system.particles.count):
            ball.radius = radius[slot]
            if ball.radius:
                ball.fitted = fit_ball(system.cell, ball.radius / system.cell.tick, ball.stretch)
            if slot >= system.particles.first_free:
                place_one(system, stream.bits, slot, free, 0, NULL, &ball)
            elif parent[slot] == as_drawn:
                if system.graph.lead[slot] < 0:
                    place_whole(system, stream.bits, slot, offset, &ball)
            elif parent[slot] != given:
                place_one(system, stream.bits, slot, parent[slot], length[slot], offset + 3 * slot, &ball)
        system.rebuild()


cdef int enter(System system, int slot) except -1 nogil:
    if system.pairs is not None:
        system.pairs.cell_list.add(system.particles.position + slot, 0, system.particles.kind[slot])
    return 0


cdef double overlap(System system, int slot, const Point* place) noexcept nogil:
    cdef int kind = system.particles.kind[slot]
    if system.pairs is None:
        return INFINITY if system.external_energy(place, kind) == INFINITY else 0
    return system.pairs.cell_list.field(place, False, kind).contact + system.external_energy(place, kind)


cdef Point inside(System system, Bits* bits, const Ball* ball) noexcept nogil:
    cdef double[3] step
    cdef int axis
    cdef Point place
    if not ball.radius:
        return anywhere(system.cell, bits)
    if ball.flat:
        step[0], step[1], step[2] = 0, 0, (2 * uniform(bits) - 1) * ball.radius / system.cell.tick
        place = anywhere(system.cell, bits)
        place.z = stepped(system.cell, &ball.centre, step).z
        return place
    in_sphere(bits, ball.fitted, step)
    for axis in range(3):
        step[axis] *= ball.stretch[axis]
    return stepped(system.cell, &ball.centre, step)


cdef double wall(System system, const Ball* ball, const Point* place) noexcept nogil:
    """The energy of leaving the ball. It is soft, so that an overlap costs more."""
    cdef double[3] step
    cdef int axis
    if not ball.radius:
        return 0
    step_between(system.cell, &ball.centre, place, step)
    if ball.flat:
        step[0] = step[1] = 0
    else:
        for axis in range(3):
            step[axis] /= ball.stretch[axis]
    return 2 * max(sqrt(square(step)) * system.cell.tick - ball.radius, 0.0)


cdef int place_whole(
    System system, Bits* bits, int first, const double* offset, const Ball* ball
) except -1 nogil:
    """Takes the first shift at which the polymer touches nothing, or else the best one seen."""
    cdef double least = INFINITY, energy
    cdef Point shift, place, best
    cdef int end = first + 1, slot, _attempt
    while end < system.particles.first_free and system.graph.lead[end] >= 0:
        end += 1
    best = ball.centre
    for _attempt in range(TRIES):
        shift = inside(system, bits, ball)
        energy = 0
        for slot in range(first, end):
            place = stepped(system.cell, &shift, offset + 3 * slot)
            energy += overlap(system, slot, &place)
        if energy < least:
            least, best = energy, shift
        if energy < ALLOWED:
            break
    for slot in range(first, end):
        system.particles.position[slot] = stepped(system.cell, &best, offset + 3 * slot)
        enter(system, slot)
    return 0


cdef int place_one(
    System system, Bits* bits, int slot, int parent, double length, const double* lean, const Ball* ball
) except -1 nogil:
    """Takes the first place that touches nothing but its parent, or else the best one seen."""
    cdef Point* position = system.particles.position + slot
    cdef const int32_t* kind = system.particles.kind
    cdef double least = INFINITY, energy, allowed = ALLOWED
    cdef Point place
    cdef int attempt, behind = -1
    if parent >= 0:
        # For a polymer's second bead any direction counts as forwards, so any bead will do.
        behind = system.graph.lead[parent] if system.graph.lead[parent] >= 0 else parent - 1
        if system.pairs is not None:
            allowed += 1.001 * system.pairs.contact_energy(kind[slot], kind[parent], length)
    for attempt in range(TRIES):
        if parent >= 0 and attempt < FORWARD_TRIES and square(lean):
            place = leaning(system.cell, bits, system.particles.position + parent, length, lean)
        elif parent >= 0:
            # Going on forwards keeps a long polymer from walling itself in.
            place = beyond(
                system.cell,
                bits,
                system.particles.position + parent,
                length / system.cell.tick,
                system.particles.position + behind if behind >= 0 and attempt < FORWARD_TRIES else NULL,
            )
        else:
            place = inside(system, bits, ball)
        energy = overlap(system, slot, &place) + wall(system, ball, &place)
        if energy < least or attempt == 0:
            least, position[0] = energy, place
        if energy < allowed:
            break
    return enter(system, slot)


cdef Point leaning(
    const Cell* cell, Bits* bits, const Point* start, double length, const double* lean
) noexcept nogil:
    """`length` is in σ, and `lean` in mean ticks."""
    cdef double[3] step
    cdef int i
    direction(bits, step)
    for i in range(3):
        step[i] += lean[i] * cell.tick
    length /= cell.tick * sqrt(square(step))
    for i in range(3):
        step[i] *= length
    return stepped(cell, start, step)


cdef Point beyond(
    const Cell* cell, Bits* bits, const Point* start, double length, const Point* behind
) noexcept nogil:
    cdef double[3] step, last
    cdef int i
    direction(bits, step)
    if behind != NULL:
        step_between(cell, behind, start, last)
        if dot(step, last) < 0:
            length = -length
    for i in range(3):
        step[i] *= length
    return stepped(cell, start, step)
