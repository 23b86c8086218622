# Forces along the lines between listed pairs of particles, a chunk of pairs at a time.

from libc.stdint cimport int32_t

from ..core.cell cimport Cell, separation
from ..core.structs cimport LANES, Point, norm2, quad, splat, total

cdef enum:
    CHUNK = 256  # so many pairs fit in the L1 cache


cdef inline void gather(
    const Cell* cell, const Point* position, const int32_t* ends, int count, quad* apart, float* r2
) noexcept nogil:
    """Each pair's separation and its square, in σ. `r2` is padded for the vector loops."""
    cdef int i
    for i in range(count):
        apart[i] = separation(cell, position + ends[2 * i], position + ends[2 * i + 1])
        r2[i] = norm2(apart[i])
    for i in range(count, count + LANES):
        r2[i] = 1


cdef inline void scatter(
    quad* force, const int32_t* ends, int count, const quad* apart, const float* scale, double* virial
) noexcept nogil:
    """`scale` is each pair's force over its distance."""
    cdef quad pair, work = splat(0)
    cdef int i
    for i in range(count):
        pair = apart[i] * splat(scale[i])
        force[ends[2 * i]] += pair
        force[ends[2 * i + 1]] -= pair
    if virial != NULL:
        for i in range(count):
            work += apart[i] * apart[i] * splat(scale[i])
        virial[0] += total(work)
