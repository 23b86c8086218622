/* The inner loops, for any WIDTH. paths.h includes this file once for each path. */
#define JOIN_(a, b) a##_##b
#define JOIN(a, b) JOIN_(a, b)
#define OWN(name) JOIN(name, PATH)
#define TEXT_(a) #a
#define TEXT(a) TEXT_(a)
#define INLINE static inline __attribute__((always_inline)) TARGET

#define floats OWN(floats)
#define ints OWN(ints)
#define ticks OWN(ticks)
typedef float floats __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef uint32_t ticks __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));

#define AT(pointer) (*(floats *)(pointer))
#define TICKS(pointer) (*(const ticks *)(pointer))
#define ALL(value) ((value) - (floats){0})
#define SIGNED(value) CONVERT((ints)(value), floats)
#define WHERE(mask, value) ((floats)((mask) & (ints)(value)))
#define EITHER(mask, yes, no) ((floats)(((mask) & (ints)(yes)) | (~(mask) & (ints)(no))))
#define EVERY_LANE ((1u << WIDTH) - 1)
#define IN_USE(taken, lane) (WIDTH >= 8 ? (lane) < LANES : (taken) >> (lane) != 0)

/* 1 / sqrt(x), to so many bits. Each of Newton's steps doubles them. */
INLINE floats OWN(rsqrt)(floats x, int bits) {
    floats y = RSQRT(x);
    for (int good = GOOD_BITS; good < bits; good = 2 * good - 1) y *= 1.5f - .5f * x * y * y;
    return y;
}

/* The steps along one axis from the nearest images of a vector of coordinates to `own`. A cube is not
 * `stretched`, and gets loops without the product. */
INLINE floats OWN(apart)(uint32_t own, const void *others, float aspect, int stretched) {
    floats steps = SIGNED(own - TICKS(others));
    if (stretched) steps *= aspect;
    return steps;
}

INLINE float OWN(sum)(floats x) {
#if WIDTH == 1
    return x[0];
#else
    typedef float four __attribute__((vector_size(16)));
    union { floats whole; four parts[WIDTH / 4]; } split = {x};
    four sum = split.parts[0];
    for (int i = 1; i < WIDTH / 4; i++) sum += split.parts[i];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
#endif
}

INLINE float OWN(largest)(floats x) {
#if WIDTH == 1
    return x[0];
#else
    typedef float four __attribute__((vector_size(16)));
    union { floats whole; four parts[WIDTH / 4]; } split = {x};
    four most = split.parts[0];
    for (int i = 1; i < WIDTH / 4; i++) most = MOST_OF_FOUR(most, split.parts[i]);
    const float a = most[0] > most[2] ? most[0] : most[2], b = most[1] > most[3] ? most[1] : most[3];
    return a > b ? a : b;
#endif
}

/* Fills four vectors with the four floats that start at each lane's offset into a table. */
INLINE void OWN(look_up_four)(const float *table, const int32_t *offsets, floats *four) {
#ifdef QUADS
    floats rows[4];
    for (int i = 0; i < 4; i++) rows[i] = QUADS(table, (offsets + i));
    floats low01 = INTRINSIC(unpacklo)(rows[0], rows[1]), high01 = INTRINSIC(unpackhi)(rows[0], rows[1]);
    floats low23 = INTRINSIC(unpacklo)(rows[2], rows[3]), high23 = INTRINSIC(unpackhi)(rows[2], rows[3]);
    four[0] = INTRINSIC(shuffle)(low01, low23, 0x44), four[1] = INTRINSIC(shuffle)(low01, low23, 0xEE);
    four[2] = INTRINSIC(shuffle)(high01, high23, 0x44), four[3] = INTRINSIC(shuffle)(high01, high23, 0xEE);
#else
    for (int lane = 0; lane < WIDTH; lane++)
        for (int i = 0; i < 4; i++) four[i][lane] = table[offsets[lane] + i];
#endif
}

INLINE floats OWN(polynomial)(const float *coefficients, int terms, floats u) {
    floats value = ALL(coefficients[terms - 1]);
    for (int i = terms - 2; i >= 0; i--) value = value * u + coefficients[i];
    return value;
}

/* Sine and cosine, from the Taylor series of half the angle. A full turn is 2^32. */
INLINE void OWN(sincos)(ticks phase, floats *sine, floats *cosine) {
    floats h = SIGNED(phase) * (3.14159265358979f / 4294967296.f), h2 = h * h;
    floats s = h + h * h2 * (-1 / 6.f + h2 * (1 / 120.f + h2 * (-1 / 5040.f
        + h2 * (1 / 362880.f - h2 * (1 / 39916800.f)))));
    floats c = 1 + h2 * (-1 / 2.f + h2 * (1 / 24.f + h2 * (-1 / 720.f + h2 * (1 / 40320.f
        + h2 * (-1 / 3628800.f + h2 * (1 / 479001600.f))))));
    *sine = 2 * s * c;
    *cosine = 1 - 2 * s * s;
}

/* The potential of pair.h at the distances r, without its shift and its reach. `push` gets -dU/dr. */
INLINE floats OWN(ashbaugh_hatch)(const floats *pair, floats r, floats deepest, floats *push) {
    floats gap = r - pair[OFFSET], least = LEAST_GAP * pair[SIZE];
    floats inverse = 1 / EITHER(gap > least, gap, least), s = pair[SIZE] * inverse, s3 = s * s * s;
    floats s6 = EITHER(s3 * s3 > deepest, deepest, s3 * s3), e = WCA_E(s6, 1);
    floats depth = EITHER(WCA_ACTS(s6), pair[EPSILON], pair[ATTRACTION]);
    *push = depth * WCA_VIRIAL(e, s6) * inverse;
    return depth * WCA_ENERGY(e);
}

#include "quad_lanes.h"
#include "energy_loops.h"
#include "turn_loops.h"
#include "force_loops.h"
#include "mesh_loops.h"
#include "site_loops.h"

static const VectorPath OWN(path) = {
    TEXT(PATH), OWN(field), OWN(wave_change), OWN(enclose_segments), OWN(turn_radius), OWN(turn_change),
    OWN(list_pairs), OWN(pair_sweep), OWN(close_forces), OWN(bond_forces), OWN(spread), OWN(interpolate),
    OWN(to_waves), OWN(to_nodes), OWN(add_row),
};

#undef PATH
#undef WIDTH
#undef TARGET
#undef RSQRT
#undef GOOD_BITS
#undef BELOW
#undef PACK
#undef QUADS
#undef INTRINSIC
