from libc.math cimport log, sqrt
from libc.stdint cimport uint64_t


cdef struct Bits:
    # The head of NumPy's bitgen_t.
    void* state
    uint64_t (*next)(void*) noexcept nogil


cdef class Stream:
    """Draws from a NumPy bit generator, which keeps the state."""
    cdef object generator
    cdef Bits* bits


cdef inline double uniform(Bits* bits) noexcept nogil:
    """A uniform number in (0, 1), symmetric about 1/2. It has 52 random bits."""
    return (<long long>(bits.next(bits.state) >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline int below(Bits* bits, int count) noexcept nogil:
    return <int>(uniform(bits) * count)


cdef inline double in_disc(Bits* bits, double* xy) noexcept nogil:
    """Fills a point of the unit disc, and returns its squared radius."""
    cdef double square = 1
    while square >= 1:
        xy[0] = 2 * uniform(bits) - 1
        xy[1] = 2 * uniform(bits) - 1
        square = xy[0] * xy[0] + xy[1] * xy[1]
    return square


cdef inline void direction(Bits* bits, double* xyz) noexcept nogil:
    cdef double square = in_disc(bits, xyz), scale = 2 * sqrt(1 - square)
    xyz[0] *= scale
    xyz[1] *= scale
    xyz[2] = 1 - 2 * square


cdef inline void two_normals(Bits* bits, double* xy) noexcept nogil:
    cdef double square = in_disc(bits, xy), scale = sqrt(-2 * log(square) / square)
    xy[0] *= scale
    xy[1] *= scale
