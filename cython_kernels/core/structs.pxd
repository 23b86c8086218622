# The declarations of the C headers in vector/, which explain the fields.

from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t


cdef extern from "vector/structs.h" nogil:
    enum:
        LANES
        MAX_TERMS
        MAX_DEPTH
        MAX_FOLDED
        GROUP
        X
        Y
        Z
        CHARGE
        SLOT
        FORCE
        ROWS
        SIZE
        OFFSET
        EPSILON
        ATTRACTION
        SHIFT
        DEEPEST
        REACH
        PAIR_FIELDS

    ctypedef struct Point:
        uint32_t x, y, z, zero

    ctypedef struct Source:
        uint32_t x, y, z
        float charge

    ctypedef struct Block:
        uint32_t[16] x, y, z
        float[16] charge, label

    ctypedef struct Grid:
        Block* blocks
        int32_t* next
        uint16_t* taken
        int32_t* around
        float* table
        int32_t[3] sides
        uint32_t distinct
        float[3] aspect, width
        int bins, terms, kinds
        bint stretched, rough, screened, alike
        float across, cutoff, max_radius, tick
        float[12] smooth

    ctypedef struct Field:
        float potential, contact, virial

    ctypedef struct WaveTable:
        int lanes
        int32_t* nx
        int32_t* ny
        int32_t* depth
        int32_t* first_row
        float* weight
        float* sum
        float* proposed

    ctypedef struct PairSweep:
        int32_t[3] sides
        float[3] aspect
        int moving, particles, stride, terms
        float reach, shrink, inner2, listed2, level, tilt
        float[12] slope, smooth
        double virial
        float* sorted
        float* own
        int32_t* start
        int32_t* held
        int32_t* vectors
        int32_t* candidates
        int32_t* seen
        int32_t* pairs
        int64_t* first
        int64_t vector_room, count, room
        bint stretched, screened, with_virial

    ctypedef struct Transform:
        int side, folded, waves
        float* forwards
        float* backwards

    ctypedef struct VectorPath:
        const char* name
        Field (*field)(const Grid*, const Point*, float, float, float) noexcept nogil
        double (*wave_change)(const WaveTable*, const Source*, int) noexcept nogil
        bint (*list_vectors)(const PairSweep*) noexcept nogil
        void (*pair_sweep)(PairSweep*) noexcept nogil
        void (*contact_forces)(float*, const float*, const float*, float, float, int) noexcept nogil
        void (*table_forces)(float*, const float*, const float*, size_t, float, int) noexcept nogil
        void (*bond_forces)(float*, const float*, const float*, const float*, int) noexcept nogil
        void (*product)(float*, const float*, const float*, int, int, int, int) noexcept nogil
        void (*to_waves)(const Transform*, float*, int, float*, int, int) noexcept nogil
        void (*to_nodes)(const Transform*, float*, int, float*, int, int) noexcept nogil


cdef extern from "vector/quad.h" nogil:
    # Declared as a scalar, so that Cython writes its arithmetic as it stands.
    ctypedef float quad

    quad quad_of(float, float, float, float)
    quad splat(float)
    float part(quad, int)
    float total(quad)
    float norm2(quad)
    quad ticks_apart(const Point*, const Point*)
    void shift(Point*, quad)


cdef extern from "vector/pair.h" nogil:
    const float WCA_RANGE

    double wca_energy(double s6)
    double pair_energy(const float* pair, double r)
    double pair_push(const float* pair, double r, double hardest)
