/* The loops of the mesh: from the charges to a band's nodes and back, and between its nodes and its waves. */

/* Where a vector of charges lies on a band's mesh. The cubic splines are [axis][node][lane]. */
typedef struct {
    float value[2][4][WIDTH], slope[2][4][WIDTH];
    uint32_t corner[WIDTH]; /* the first node's place in `values` */
    uint32_t height[WIDTH]; /* the ticks along the third axis */
} OWN(Splines);

/* Those of the first axis are times the charge. */
INLINE void OWN(find_splines)(const Band *band, const Charges *charges, int first, OWN(Splines) *splines) {
    floats places[4];
    ticks corner = {0};
    OWN(gather)(charges->places, charges->offsets + first, places);
    for (int i = 0; i < 2; i++) {
        const uint32_t side = band->along[i].side;
        const ticks at = (ticks)places[band->axes[i]];
        corner = corner * (side + 3) + (((at >> 16) * side + ((at & 0xffff) * side >> 16)) >> 16);
        const floats t = SIGNED(at * side >> 1) * 0x1p-31f, s = 1 - t;
        floats factor = ALL(1.f);
        if (i == 0) factor = AT(charges->charges + first);
        const floats value[4] = {s * s * s * (1 / 6.f), 2 / 3.f + t * t * (.5f * t - 1),
                                 2 / 3.f + s * s * (.5f * s - 1), t * t * t * (1 / 6.f)};
        const floats slope[4] = {-.5f * s * s, t * (1.5f * t - 2), s * (2 - 1.5f * s), .5f * t * t};
        for (int j = 0; j < 4; j++)
            AT(splines->value[i][j]) = factor * value[j], AT(splines->slope[i][j]) = factor * slope[j];
    }
    AT(splines->corner) = (floats)(corner * (uint32_t)LANES), AT(splines->height) = places[band->axes[2]];
}

/* The waves of a vector of a band's modes. An odd mode is a quarter of a turn behind, which makes it the sine. */
INLINE void OWN(waves_of)(const Band *band, int mode, ticks *number, ticks *delay) {
    *number = TICKS(RAMP + mode) / 2 + (uint32_t)band->first_wave, *delay = TICKS(RAMP + mode) % 2 << 30;
}

/* Adds the charges to the band's `values`. */
static TARGET void OWN(spread)(const Band *shared, const Charges *charges) {
    const Band own = *shared, *band = &own;
    const size_t row = (band->along[1].side + 3) * LANES;
    OWN(Splines) splines;
    for (int first = 0; first < charges->count; first += WIDTH) {
        const int count = charges->count - first < WIDTH ? charges->count - first : WIDTH;
        OWN(find_splines)(band, charges, first, &splines);
        for (int mode = 0; mode < band->modes; mode += WIDTH) {
            ticks number, delay;
            OWN(waves_of)(band, mode, &number, &delay);
            for (int k = 0; k < count; k++) {
                float *node = band->values + splines.corner[k] + mode;
                floats sine, cosine, across[4];
                OWN(sincos)(number * splines.height[k] - delay, &sine, &cosine);
                for (int j = 0; j < 4; j++) across[j] = cosine * splines.value[1][j][k];
                for (int i = 0; i < 4; i++, node += row) {
                    const float share = splines.value[0][i][k];
                    for (int j = 0; j < 4; j++) AT(node + j * LANES) += share * across[j];
                }
            }
        }
    }
}

/* Adds to each charge's force the charge times the gradient of the band's `values`, each axis times its `scale`.
 * The gradient is in nodes across the mesh, and in radians of the first wave along the third axis. */
static TARGET void OWN(interpolate)(const Band *shared, const Charges *charges, quad scale, float *force) {
    const Band own = *shared, *band = &own;
    const size_t row = (band->along[1].side + 3) * LANES;
    OWN(Splines) splines;
    for (int first = 0; first < charges->count; first += WIDTH) {
        const int count = charges->count - first < WIDTH ? charges->count - first : WIDTH;
        OWN(find_splines)(band, charges, first, &splines);
        for (int k = 0; k < count; k++) {
            floats sums[3] = {{0}};
            for (int mode = 0; mode < band->modes; mode += WIDTH) {
                const float *node = band->values + splines.corner[k] + mode;
                floats along[3] = {{0}}, sine, cosine;
                ticks number, delay;
                for (int i = 0; i < 4; i++, node += row) {
                    floats level = splines.value[1][0][k] * AT(node), tilt = splines.slope[1][0][k] * AT(node);
                    for (int j = 1; j < 4; j++) {
                        level += splines.value[1][j][k] * AT(node + j * LANES);
                        tilt += splines.slope[1][j][k] * AT(node + j * LANES);
                    }
                    along[0] += splines.slope[0][i][k] * level;
                    along[1] += splines.value[0][i][k] * tilt;
                    along[2] += splines.value[0][i][k] * level;
                }
                OWN(waves_of)(band, mode, &number, &delay);
                OWN(sincos)(number * splines.height[k] - delay, &sine, &cosine);
                sums[0] += along[0] * cosine, sums[1] += along[1] * cosine;
                sums[2] -= along[2] * sine * SIGNED(number);
            }
            /* With the first two axes in order, the third comes first, between them or last. */
            if (band->axes[0] > band->axes[1]) {
                const floats swapped = sums[0];
                sums[0] = sums[1], sums[1] = swapped;
            }
            const quad gradient = band->axes[2] == 2   ? OWN(sum_three)(sums[0], sums[1], sums[2])
                                  : band->axes[2] == 1 ? OWN(sum_three)(sums[0], sums[2], sums[1])
                                                       : OWN(sum_three)(sums[2], sums[0], sums[1]);
            *(quad *)(force + charges->offsets[first + k]) += scale * gradient;
        }
    }
}

/* Two rows of a matrix [row][count][group], each times `values` as [count][group]. */
INLINE void OWN(two_rows)(floats sum[2][4], const float *matrix, const floats *values, int count) {
    for (int i = 0; i < 8; i++) sum[i / 4][i % 4] = (floats){0};
    for (int k = 0; k < 4 * count; k += 4)
        for (int i = 0; i < 8; i++)
            sum[i / 4][i % 4] += matrix[i / 4 * 4 * count + k + i % 4] * values[k + i % 4];
}

/* Row 4 k + g of `waves` is member k of group g. The three nodes past the side are added to the first. */
static TARGET void OWN(to_waves)(const Transform *transform, float *waves, int wave_stride, float *nodes,
                                 int node_stride, int columns) {
    const size_t side = transform->side, folded = transform->folded, stride = node_stride;
    floats signed_sums[4 * MAX_FOLDED], sum[2][4];
    for (int column = 0; column < columns; column += WIDTH) {
        float *x = nodes + column;
        for (int j = 0; j < 3; j++) AT(x + j * stride) += AT(x + (side + j) * stride);
        for (size_t j = 0; j < folded; j++) {
            floats a = AT(x + j * stride), b = AT(x + (j ? side - j : 0) * stride);
            floats c = AT(x + (side / 2 - j) * stride), d = AT(x + (side / 2 + j) * stride);
            signed_sums[4 * j] = (a + b) + (c + d), signed_sums[4 * j + 1] = (a + b) - (c + d);
            signed_sums[4 * j + 2] = (a - b) + (d - c), signed_sums[4 * j + 3] = (a - b) - (d - c);
        }
        for (int k = 0; k < transform->waves; k += 2) {
            OWN(two_rows)(sum, transform->forwards + 4 * folded * k, signed_sums, folded);
            for (int i = 0; i < 8; i++)
                if (k + i / 4 < transform->waves)
                    AT(waves + (size_t)(4 * k + i) * wave_stride + column) = sum[i / 4][i % 4];
        }
    }
}

/* The transpose of `to_waves`. */
static TARGET void OWN(to_nodes)(const Transform *transform, float *waves, int wave_stride, float *nodes,
                                 int node_stride, int columns) {
    const size_t side = transform->side, folded = transform->folded, stride = node_stride;
    const int count = transform->waves;
    floats amplitudes[4 * MAX_FOLDED], sum[2][4];
    for (int column = 0; column < columns; column += WIDTH) {
        float *x = nodes + column;
        for (int k = 0; k < 4 * count; k++) amplitudes[k] = AT(waves + (size_t)k * wave_stride + column);
        for (size_t first = 0; first < folded; first += 2) {
            OWN(two_rows)(sum, transform->backwards + 4 * count * first, amplitudes, count);
            for (int i = 0; i < 2; i++) {
                const size_t j = first + i;
                if (j == folded) break;
                floats cosines = sum[i][0] + sum[i][1], far_cosines = sum[i][0] - sum[i][1];
                floats sines = sum[i][2] + sum[i][3], far_sines = sum[i][2] - sum[i][3];
                AT(x + j * stride) = cosines + sines, AT(x + (side - j) * stride) = cosines - sines;
                AT(x + (side / 2 + j) * stride) = far_cosines + far_sines;
                AT(x + (side / 2 - j) * stride) = far_cosines - far_sines;
            }
        }
        for (int j = 0; j < 3; j++) AT(x + (side + j) * stride) = AT(x + j * stride);
    }
}
