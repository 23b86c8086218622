# The declarations of the C headers in vector/, which explain the fields.

from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t


cdef extern from "vector/structs.h" nogil:
    enum:
        LANES
        MAX_TERMS
        MAX_DEPTH
        MAX_FOLDED
        GROUP
        ROW_REACH
        X
        Y
        Z
        AT_OFFSET
        NEUTRAL
        ROWS
        SIZE
        OFFSET
        EPSILON
        ATTRACTION
        SHIFT
        DEEPEST
        REACH
        PAIR_FIELDS

    # Declared as a scalar, so that Cython writes its arithmetic as it stands.
    ctypedef float quad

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

    ctypedef struct SegmentTable:
        int particles
        float contact, strength
        Block* blocks
        Block* turned
        Block* spheres
        uint16_t* stays
        uint32_t* near
        uint32_t* chosen
        uint32_t* touching
        uint32_t* charges
        int64_t visits

    ctypedef struct Turn:
        int first, end
        int[2] hinges
        Point origin
        double[3][3] matrix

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

    ctypedef struct BondList:
        int32_t* firsts
        int32_t* seconds
        float* parameters
        int count, stride, apart

    ctypedef struct ClosePairs:
        int32_t* firsts
        int32_t* seconds
        float* charges
        float* contact
        int64_t count, stride
        int apart
        bint by_table
        float bjerrum_length, inner, deepest

    ctypedef struct PairSweep:
        int32_t[3] sides
        float[3] aspect, unit
        int moving, particles, stride, terms, in_rows
        float reach, neutral_reach, inner2, listed2, level, tilt, strength
        float[12] slope, smooth
        double virial
        float* sorted
        float* candidates
        int32_t* start
        int32_t* held
        int32_t* owners
        int32_t* partners
        Source* sources
        ClosePairs close
        int64_t listed, list_room, close_room
        bint stretched, screened, with_virial

    ctypedef struct Transform:
        int side, folded, waves
        float* forwards
        float* backwards

    ctypedef struct Charges:
        const Point* places
        const int32_t* offsets
        const float* charges
        int count

    ctypedef struct Band:
        int[3] axes
        int first_wave, modes
        Transform[2] along
        float* values

    ctypedef struct VectorPath:
        const char* name
        Field (*field)(const Grid*, const Point*, float, float, float) noexcept nogil
        double (*wave_change)(const WaveTable*, const Source*, int) noexcept nogil
        void (*enclose_segments)(const Grid*, SegmentTable*, int, int) noexcept nogil
        float (*turn_radius)(const Grid*, const SegmentTable*, const Turn*) noexcept nogil
        double (*turn_change)(const Grid*, SegmentTable*, const Turn*) noexcept nogil
        bint (*list_pairs)(PairSweep*) noexcept nogil
        void (*pair_sweep)(PairSweep*, float*) noexcept nogil
        double (*close_forces)(const ClosePairs*, const Point*, quad, float*) noexcept nogil
        double (*bond_forces)(const BondList*, const Point*, quad, float*) noexcept nogil
        void (*spread)(const Band*, const Charges*) noexcept nogil
        void (*interpolate)(const Band*, const Charges*, quad, float*) noexcept nogil
        void (*to_waves)(const Transform*, float*, int, float*, int, int) noexcept nogil
        void (*to_nodes)(const Transform*, float*, int, float*, int, int) noexcept nogil
        void (*add_row)(int32_t*, const int32_t*, int, int) noexcept nogil


cdef extern from "vector/quad.h" nogil:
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
