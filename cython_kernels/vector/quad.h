/* Four floats that act as one number: x, y, z and 0. Every CPU that we build for has them. */
#ifndef GRXMPI_QUAD_H
#define GRXMPI_QUAD_H

#include "convert.h"
#include "structs.h"

typedef int32_t quad_int __attribute__((vector_size(16), aligned(4), may_alias));
typedef uint32_t quad_ticks __attribute__((vector_size(16), aligned(4), may_alias));

static inline quad quad_of(float a, float b, float c, float d) { return (quad){a, b, c, d}; }
static inline quad splat(float a) { return (quad){a, a, a, a}; }
static inline float part(quad a, int i) { return a[i]; }
static inline float total(quad a) { return (a[0] + a[1]) + (a[2] + a[3]); }
static inline float norm2(quad a) { a *= a; return a[0] + a[1] + a[2]; }

static inline quad ticks_apart(const Point *a, const Point *b) {
    return CONVERT((quad_int)(*(const quad_ticks *)a - *(const quad_ticks *)b), quad);
}

static inline void shift(Point *a, quad ticks) {
    *(quad_ticks *)a += (quad_ticks)CONVERT(ticks, quad_int);
}

#endif
