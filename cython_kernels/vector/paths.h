/* The loops, built once for each instruction set. A path gives its width, a reciprocal square root, the
 * bits of a comparison, and PACK, which moves the lanes that such bits choose to the front. It may give QUADS,
 * which loads four floats from every fourth offset into a table, and the INTRINSIC that shuffles them. loops.h
 * writes the rest in GCC and Clang vector extensions. */
#include <math.h>
#include <string.h>

#include "columns.h"
#include "convert.h"
#include "quad.h"
#include "structs.h"

enum { BATCH = 16 }; /* sources in one pass over the waves */
enum { CHUNK = 256 }; /* pairs whose forces are worked out together, within the L1 cache */
enum { ROUGH = 14, FINE = 22 }; /* bits of a reciprocal square root */

enum { NEIGHBOURS = 256 }; /* so many are packed before their energies are summed */
enum { ROOM = NEIGHBOURS + 28 * LANES };

enum { JOLT = 8 }; /* in kT; see energy/segments.pyx */
enum { PARTNERS = 64 }; /* so many particles meet a segment in one pass */
enum { SEGMENT_VISITS = 12 }; /* the fixed work for a segment of a piece, in vectors of distances */
#define SLACK 1.0001f /* a sphere is wider by this factor, so that rounding loses no pair */

typedef struct { float r2[ROOM], charge[ROOM], label[ROOM]; } Neighbours;
enum { BY_RADII, ALIKE, BY_TABLE }; /* where a loop finds the short-ranged potential of a pair */

/* For each choice among 8 lanes, the chosen ones in order. `usable_paths` fills it. */
static int32_t CHOSEN[256][8] __attribute__((aligned(32)));

static const int32_t RAMP[LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

#define PATH plain
#define WIDTH 1
#define TARGET
#define RSQRT(x) ((floats){1 / sqrtf((x)[0])})
#define GOOD_BITS 24
#define BELOW(a, b) ((a)[0] < (b)[0])
#define PACK(bits, x) ((void)(bits), (x))
#include "loops.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define MOST_OF_FOUR _mm_max_ps
#define TWO_QUADS(table, at) \
    _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(table + at[0])), _mm_loadu_ps(table + at[4]), 1)

#define PATH avx2
#define WIDTH 8
#define TARGET __attribute__((target("avx2,fma,bmi,popcnt")))
#define RSQRT(x) _mm256_rsqrt_ps(x)
#define GOOD_BITS 12
#define BELOW(a, b) _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ))
#define PACK(bits, x) _mm256_permutevar8x32_ps(x, _mm256_load_si256((const __m256i *)CHOSEN[bits]))
#define QUADS TWO_QUADS
#define INTRINSIC(name) _mm256_##name##_ps
#include "loops.h"

#define PATH avx512
#define WIDTH 16
#define TARGET __attribute__((target("avx512f,avx512dq,avx2,fma,bmi,popcnt")))
#define RSQRT(x) _mm512_rsqrt14_ps(x)
#define GOOD_BITS 14
#define BELOW(a, b) _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ)
/* The form that zeroes the other lanes waits for its old result on AMD's Zen, which slows a trial by 20%. */
#define PACK(bits, x) _mm512_mask_compress_ps(x, bits, x)
#define QUADS(table, at) \
    _mm512_insertf32x8(_mm512_castps256_ps512(TWO_QUADS(table, at)), TWO_QUADS(table, (at + 8)), 1)
#define INTRINSIC(name) _mm512_##name##_ps
#include "loops.h"

#elif defined(__aarch64__)
#include <arm_neon.h>

#define MOST_OF_FOUR(a, b) ((four)vmaxq_f32((float32x4_t)(a), (float32x4_t)(b)))

#define PATH neon
#define WIDTH 4
#define TARGET
#define RSQRT(x) ((floats)vrsqrteq_f32((float32x4_t)(x)))
#define GOOD_BITS 8
#define BELOW(a, b) vaddvq_u32((uint32x4_t)((a) < (b)) & (uint32x4_t){1, 2, 4, 8})
#define PACK(bits, x) \
    ((floats)vqtbl1q_u8((uint8x16_t)(x), (uint8x16_t)(TICKS(CHOSEN[bits]) * 0x04040404u + 0x03020100u)))
#include "loops.h"
#endif

/* Lists the paths that this CPU can run, the fastest first. */
static int usable_paths(const VectorPath **paths) {
    int count = 0;
    for (int bits = 0; bits < 256; bits++)
        for (int lane = 0, chosen = 0; lane < 8; lane++)
            if (bits >> lane & 1) CHOSEN[bits][chosen++] = lane;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
            paths[count++] = &path_avx512;
        paths[count++] = &path_avx2;
    }
#elif defined(__aarch64__)
    paths[count++] = &path_neon;
#endif
    paths[count++] = &path_plain;
    return count;
}
