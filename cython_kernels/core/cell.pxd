# The periodic cell. Nothing else in the moves, terms and meters knows its shape, or that it repeats.
#
# A place is three ticks, which are 32-bit shares of the edges, so a subtraction that wraps gives the nearest
# image. A step between places is in mean ticks, which are as long on every axis: 2⁻³² of `edge`.
# Between walls the cell goes on above the top one, so far that nothing meets an image along z.

from libc.math cimport M_PI, cbrt, llrint, sqrt
from libc.stdint cimport int32_t, uint32_t, uint64_t

from .stream cimport Bits, direction, uniform
from .structs cimport Point, norm2, quad, quad_of, ticks_apart


cdef struct Cell:
    double edge  # that of the cube with the same volume, in σ
    double first_edge  # the one that the sums were designed for
    double tick  # the mean tick, in σ
    quad ticks  # the tick of each axis, in σ
    double[3] aspect  # each period over `edge`, and so each tick over the mean one
    double[3] inverse  # of `aspect`
    double shortest  # the shortest period, in mean ticks
    uint32_t gap  # the ticks between the walls, or 0 without any


cdef inline Cell cell_of(given):
    """From the `Cell` of grxmpi.model."""
    cdef Cell cell
    cdef int axis
    for axis in range(3):
        cell.aspect[axis], cell.inverse[axis] = given.tile[axis], 1 / given.tile[axis]
    cell.first_edge, cell.shortest = given.edge, min(given.tile) * 2.0**32
    cell.gap = round(given.filling * 2.0**32) if given.walled else 0
    set_edge(&cell, given.edge)
    return cell


cdef inline void set_edge(Cell* cell, double edge) noexcept nogil:
    """The cell keeps its shape, and every place its shares of the edges."""
    cdef double tick = edge / 2.0**32
    cell.edge, cell.tick = edge, tick
    cell.ticks = quad_of(tick * cell.aspect[0], tick * cell.aspect[1], tick * cell.aspect[2], 0)


cdef inline double volume(const Cell* cell) noexcept nogil:
    return cell.edge ** 3


cdef inline double edge_along(const Cell* cell, int axis) noexcept nogil:
    return cell.edge * cell.aspect[axis]


cdef inline double gap_of(const Cell* cell) noexcept nogil:
    """Between the walls, in σ."""
    return cell.gap * cell.tick * cell.aspect[2]


cdef inline double height_of(const Cell* cell, const Point* place) noexcept nogil:
    """Above the bottom wall, in σ. It is negative behind that wall."""
    return (<int32_t>(place.z - cell.gap // 2) + <double>(cell.gap // 2)) * cell.tick * cell.aspect[2]


# Steps

cdef inline void step_between(
    const Cell* cell, const Point* start, const Point* end, double* step
) noexcept nogil:
    """To the nearest image."""
    step[0] = <int32_t>(end.x - start.x) * cell.aspect[0]
    step[1] = <int32_t>(end.y - start.y) * cell.aspect[1]
    step[2] = <int32_t>(end.z - start.z) * cell.aspect[2]


cdef inline Point stepped(const Cell* cell, const Point* start, const double* step) noexcept nogil:
    # To the nearest tick: rounding down would shorten a bond each time it is turned.
    return Point(
        start.x + <uint32_t>llrint(step[0] * cell.inverse[0]),
        start.y + <uint32_t>llrint(step[1] * cell.inverse[1]),
        start.z + <uint32_t>llrint(step[2] * cell.inverse[2]),
        0,
    )


cdef inline quad separation(const Cell* cell, const Point* a, const Point* b) noexcept nogil:
    """From the nearest image of b to a, in σ and in single precision."""
    return ticks_apart(a, b) * cell.ticks


cdef inline quad ticks_in(const Cell* cell, double length) noexcept nogil:
    """The ticks in so many σ along each axis."""
    length /= cell.tick
    return quad_of(length * cell.inverse[0], length * cell.inverse[1], length * cell.inverse[2], 0)


cdef inline double dot(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double square(const double* v) noexcept nogil:
    return dot(v, v)


cdef inline void turn(const double* axis, double c, double s, const double* v, double* turned) noexcept nogil:
    """Rodrigues's rotation about a unit axis, by the angle with this cosine and sine."""
    cdef double along = (1 - c) * dot(axis, v)
    cdef int i
    for i in range(3):
        turned[i] = c * v[i] + along * axis[i] + s * (
            axis[(i + 1) % 3] * v[(i + 2) % 3] - axis[(i + 2) % 3] * v[(i + 1) % 3]
        )


cdef inline uint64_t bin_of(const int32_t* sides, const Point* at) noexcept nogil:
    """Where a place lies if each edge is cut into so many `sides`. The bins along z are consecutive."""
    cdef uint64_t x = sides[0], y = sides[1], z = sides[2]
    return ((at.x * x >> 32) * y + (at.y * y >> 32)) * z + (at.z * z >> 32)


# Random places. Radii are in mean ticks.

cdef inline Point anywhere(const Cell* cell, Bits* bits) noexcept nogil:
    cdef uint64_t a = bits.next(bits.state), b = bits.next(bits.state)
    if cell.gap:
        b = <uint32_t>b * <uint64_t>cell.gap >> 32
    return Point(<uint32_t>a, <uint32_t>(a >> 32), <uint32_t>b, 0)


cdef inline double room(const Cell* cell) noexcept nogil:
    """The volume over which `anywhere` draws, in cubic mean ticks."""
    return 2.0**96


cdef inline double within_cell(const Cell* cell, double radius) noexcept nogil:
    """A larger sphere would overlap its own image."""
    return min(radius, 0.49 * cell.shortest)


cdef inline double fit_ball(const Cell* cell, double radius, double* stretch) noexcept nogil:
    """Squashes a ball where it would meet its image, and stretches it elsewhere so that it keeps its volume.

    Fills the factor on each axis, and returns the radius, which is less only if the cell has no room.
    """
    radius = min(radius, 0.49 * 2.0**32)
    cdef double spare = 0.49 * 2.0**32 / radius, longest = max(cell.aspect[0], cell.aspect[1], cell.aspect[2])
    cdef double as_disc = sqrt(radius / (0.49 * cell.shortest)), as_rod = longest / (spare * spare)
    cdef int axis
    for axis in range(3):
        stretch[axis] = min(max(1.0, as_disc, as_rod), spare * cell.aspect[axis])
    return radius


cdef inline void in_sphere(Bits* bits, double radius, double* step) noexcept nogil:
    cdef double length = radius * cbrt(uniform(bits))
    cdef int i
    direction(bits, step)
    for i in range(3):
        step[i] *= length


cdef inline Point draw_near(
    const Cell* cell, Bits* bits, const Point* anchor, double radius, double share
) noexcept nogil:
    """With the probability `share` anywhere in a sphere about the anchor, and otherwise anywhere at all."""
    cdef double[3] step
    if uniform(bits) >= share:
        return anywhere(cell, bits)
    in_sphere(bits, within_cell(cell, radius), step)
    return stepped(cell, anchor, step)


cdef inline double density_near(
    const Cell* cell, const Point* place, const Point* anchor, double radius, double share
) noexcept nogil:
    """How much likelier `draw_near` makes this place than `anywhere` does."""
    cdef double[3] step
    radius = within_cell(cell, radius)
    step_between(cell, anchor, place, step)
    if square(step) > radius * radius:
        return 1 - share
    return 1 - share + share * room(cell) / (4 * M_PI / 3 * radius**3)


cdef inline double density_among(
    const Cell* cell, const Point* place, const Point* anchors, int count, double radius, double share
) noexcept nogil:
    """The same, if the anchor is any one of so many."""
    radius = within_cell(cell, radius)
    cdef float reach2 = (radius * cell.tick) ** 2
    cdef uint32_t along_x = <uint32_t>(radius * cell.inverse[0]) + 1
    cdef int i, within = 0
    for i in range(count):
        if <uint32_t>(place.x - anchors[i].x + along_x) <= 2 * along_x:
            within += norm2(separation(cell, place, anchors + i)) <= reach2
    return 1 - share + share * within / count * room(cell) / (4 * M_PI / 3 * radius**3)
