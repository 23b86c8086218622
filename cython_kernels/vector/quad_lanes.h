/* Between tables of quads, such as places and forces, and vectors with one particle in each lane.
 *
 * An offset counts floats, so it is four times a slot. Four lanes in a row are a bundle. Loading whole quads and
 * transposing each bundle is several times faster than the CPU's own gather. */

#if WIDTH == 16
#define ZIP_LOW _mm512_unpacklo_ps
#define ZIP_HIGH _mm512_unpackhi_ps
#elif WIDTH == 8
#define ZIP_LOW _mm256_unpacklo_ps
#define ZIP_HIGH _mm256_unpackhi_ps
#elif WIDTH == 4
#define ZIP_LOW(a, b) ((floats){(a)[0], (b)[0], (a)[1], (b)[1]})
#define ZIP_HIGH(a, b) ((floats){(a)[2], (b)[2], (a)[3], (b)[3]})
#endif

#if WIDTH > 1
/* Bundle k of the result is the quad at offsets[k * stride]. */
INLINE floats OWN(load_quads)(const float *table, const int32_t *offsets, int stride) {
#define QUAD(k) (*(const quad *)(table + offsets[(k) * stride]))
#if WIDTH == 16
    floats all = _mm512_insertf32x4(_mm512_castps128_ps512(QUAD(0)), QUAD(1), 1);
    return _mm512_insertf32x4(_mm512_insertf32x4(all, QUAD(2), 2), QUAD(3), 3);
#elif WIDTH == 8
    return _mm256_insertf128_ps(_mm256_castps128_ps256(QUAD(0)), QUAD(1), 1);
#else
    return QUAD(0);
#endif
#undef QUAD
}
#endif

/* Of each bundle. */
INLINE void OWN(transpose)(floats *rows) {
#if WIDTH > 1
    const floats a = ZIP_LOW(rows[0], rows[2]), b = ZIP_LOW(rows[1], rows[3]);
    const floats c = ZIP_HIGH(rows[0], rows[2]), d = ZIP_HIGH(rows[1], rows[3]);
    rows[0] = ZIP_LOW(a, b), rows[1] = ZIP_HIGH(a, b), rows[2] = ZIP_LOW(c, d), rows[3] = ZIP_HIGH(c, d);
#endif
}

/* Each lane gets the one of x that it names. With a single bundle or less, that must be its own. */
INLINE floats OWN(permuted)(floats x, ticks lanes) {
#if WIDTH == 16
    return _mm512_permutexvar_ps((__m512i)lanes, x);
#elif WIDTH == 8
    return _mm256_permutevar8x32_ps(x, (__m256i)lanes);
#else
    return x;
#endif
}

/* parts[i] gets part i of each lane's quad. */
INLINE void OWN(gather)(const void *table, const int32_t *offsets, floats *parts) {
#if WIDTH == 1
    for (int i = 0; i < 4; i++) parts[i] = AT((const float *)table + offsets[0] + i);
#else
    for (int i = 0; i < 4; i++) parts[i] = OWN(load_quads)(table, offsets + i, 4);
    OWN(transpose)(parts);
#endif
}

/* As `gather`, with one offset for each bundle. */
INLINE void OWN(gather_shared)(const void *table, const int32_t *offsets, floats *parts) {
#if WIDTH == 1
    OWN(gather)(table, offsets, parts);
#else
    const floats all = OWN(load_quads)(table, offsets, 1), low = ZIP_LOW(all, all), high = ZIP_HIGH(all, all);
    parts[0] = ZIP_LOW(low, low), parts[1] = ZIP_HIGH(low, low);
    parts[2] = ZIP_LOW(high, high), parts[3] = ZIP_HIGH(high, high);
#endif
}

/* Each lane gets its bundle's value. */
INLINE floats OWN(shared)(const int32_t *values) {
#if WIDTH > 4
    return OWN(permuted)(AT(values), TICKS(RAMP) / 4);
#else
    return (floats)(values[0] + (ints){0});
#endif
}

/* The steps from the nearest images of the `seconds` to the `firsts`, each axis times its `unit`. */
INLINE void OWN(steps_between)(const Point *places, const int32_t *firsts, const int32_t *seconds,
                               const float *unit, floats *steps) {
    const float *table = (const float *)places;
    for (int i = 0; i < 4; i++) {
#if WIDTH == 1
        steps[i] = (floats)(TICKS(table + firsts[0] + i) - TICKS(table + seconds[0] + i));
#else
        steps[i] = (floats)((ticks)OWN(load_quads)(table, firsts + i, 4)
                            - (ticks)OWN(load_quads)(table, seconds + i, 4));
#endif
    }
    OWN(transpose)(steps);
    for (int axis = 0; axis < 3; axis++) steps[axis] = SIGNED(steps[axis]) * unit[axis];
}

/* As `steps_between`, for a vector of consecutive places with those so many slots later. The lanes are mixed. */
INLINE void OWN(steps_in_row)(const Point *places, int apart, const float *unit, floats *steps) {
    const uint32_t *firsts = (const uint32_t *)places, *seconds = firsts + 4 * apart;
    for (int i = 0; i < 4; i++) steps[i] = (floats)(TICKS(firsts + i * WIDTH) - TICKS(seconds + i * WIDTH));
    OWN(transpose)(steps);
    for (int axis = 0; axis < 3; axis++) steps[axis] = SIGNED(steps[axis]) * unit[axis];
}

/* From the order of lanes that `steps_in_row` leaves to that of the slots, and back. */
INLINE floats OWN(unmixed)(floats x) {
    return OWN(permuted)(x, TICKS(RAMP) % ((WIDTH + 3) / 4) * 4 + TICKS(RAMP) / ((WIDTH + 3) / 4));
}

INLINE floats OWN(mixed)(floats x) { return OWN(permuted)(x, TICKS(RAMP) % 4 * (WIDTH / 4) + TICKS(RAMP) / 4); }

/* Turns the steps into `scale` times them, as quads that `quad_of_lane` finds. */
INLINE void OWN(scale_into_quads)(floats *steps, floats scale) {
    for (int axis = 0; axis < 3; axis++) steps[axis] *= scale;
    steps[3] = ALL(0.f);
    OWN(transpose)(steps);
}

INLINE quad OWN(quad_of_lane)(const floats *quads, int lane) {
    return *(const quad *)((const float *)(quads + lane % 4) + lane / 4 * 4);
}

/* The sums of the lanes of three vectors. */
INLINE quad OWN(sum_three)(floats x, floats y, floats z) {
#if WIDTH == 1
    return (quad){x[0], y[0], z[0], 0};
#else
    const floats none = {0}, xz = ZIP_LOW(x, z) + ZIP_HIGH(x, z), y0 = ZIP_LOW(y, none) + ZIP_HIGH(y, none);
    const union { floats whole; quad parts[WIDTH / 4]; } split = {ZIP_LOW(xz, y0) + ZIP_HIGH(xz, y0)};
    quad sum = split.parts[0];
    for (int k = 1; k < WIDTH / 4; k++) sum += split.parts[k];
    return sum;
#endif
}

#undef ZIP_LOW
#undef ZIP_HIGH
