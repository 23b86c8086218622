from libc.stdint cimport int32_t

from ..core.memory cimport Memory


cdef class Chances:
    cdef Memory memory
    cdef int sites
    cdef int32_t* start  # for each fixed site and one more: where its states begin in `total`
    cdef int32_t* protonated  # for each fixed site, its first kind
    cdef double* total  # for each state of each site, its probability summed over the sweeps
    cdef int sweeps
    cdef bint spent  # a meter has read it, so the next sweep starts the sums anew

    cdef void begin_sweep(self) noexcept nogil
