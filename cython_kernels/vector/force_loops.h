/* What Langevin dynamics needs. Arrays of pairs are padded to a multiple of LANES.
 *
 * Inside `inner`, the slow part of the Coulomb force 1/r^3 is its tangent in r^2 at `inner`,
 * (5/2 - 3/2 r^2/inner^2) / inner^3. The fast part is the rest. */

/* Appends the candidates that come within reach of sorted particle i, and lie after it. */
INLINE int64_t OWN(list_one)(const PairSweep *sweep, int i, int candidates, int64_t count, int stretched) {
    const float *x = sweep->sorted, *y = x + sweep->stride, *z = y + sweep->stride;
    const uint32_t own_x = TICKS(x + i)[0], own_y = TICKS(y + i)[0], own_z = TICKS(z + i)[0];
    for (int first = 0; first < candidates; first += 64) {
        const int32_t *vectors = sweep->candidates + first;
        uint64_t near = 0;
        for (int k = 0; k < 64 && first + k < candidates; k++) {
            const int j = vectors[k];
            floats dx = OWN(apart)(own_x, x + j, sweep->aspect[0], stretched);
            floats dy = OWN(apart)(own_y, y + j, sweep->aspect[1], stretched);
            floats dz = OWN(apart)(own_z, z + j, sweep->aspect[2], stretched);
            floats r2 = dx * dx + dy * dy + dz * dz;
            near |= (uint64_t)((BELOW(r2, ALL(sweep->reach * sweep->reach)) != 0) & (j > i)) << k;
        }
        for (; near; near &= near - 1) sweep->vectors[count++] = vectors[__builtin_ctzll(near)];
    }
    return count;
}

/* Lists the vectors of sorted particles that come within reach of each moving one, and lie after it.
 * Returns 0 if `vectors` has too little room. */
static TARGET int OWN(list_vectors)(const PairSweep *shared) {
    const PairSweep own = *shared, *sweep = &own; /* no store can change a copy, so it stays in registers */
    int64_t count = 0;
    for (int x = 0; x < sweep->sides[0]; x++)
        for (int y = 0; y < sweep->sides[1]; y++)
            for (int layer = 0; layer < sweep->sides[2]; layer += GROUP) {
                const int32_t *group = sweep->start + (size_t)(x * sweep->sides[1] + y) * sweep->sides[2] + layer;
                if (group[0] == group[GROUP]) continue;
                const int candidates = vectors_about(sweep, x, y, group[0], group[GROUP], WIDTH);
                for (int i = group[0]; i < group[GROUP]; i++) {
                    if (count + candidates >= sweep->vector_room) return 0;
                    sweep->first[i] = count;
                    sweep->vectors[count] = i / WIDTH * WIDTH;
                    count = sweep->stretched ? OWN(list_one)(sweep, i, candidates, count + 1, 1)
                                             : OWN(list_one)(sweep, i, candidates, count + 1, 0);
                }
            }
    sweep->first[sweep->moving] = count;
    return 1;
}

/* The forces between sorted particle i and those after it in its vectors. */
INLINE void OWN(sweep_one)(PairSweep *sweep, int i, int terms, int screened, int with_virial, int stretched) {
    const size_t stride = sweep->stride;
    const float *restrict x = sweep->sorted + X * stride, *restrict y = x + stride, *restrict z = y + stride;
    const float *restrict q = x + CHARGE * stride;
    float *restrict gx = sweep->sorted + FORCE * stride, *restrict gy = gx + stride, *restrict gz = gy + stride;
    const int32_t *slot = (const int32_t *)(x + SLOT * stride), *vectors = sweep->vectors + sweep->first[i];
    const uint32_t own_x = TICKS(x + i)[0], own_y = TICKS(y + i)[0], own_z = TICKS(z + i)[0];
    const float charge = q[i], shrink = sweep->shrink, inner2 = sweep->inner2, listed2 = sweep->listed2;
    const float level = sweep->level, tilt = sweep->tilt;
    const int count = sweep->first[i + 1] - sweep->first[i], own = i / WIDTH * WIDTH;
    floats fx = {0}, fy = {0}, fz = {0}, virial = {0};
    floats charges = WHERE(*(const ints *)RAMP > i - own, ALL(charge));
    uint64_t later = ~1ull << (i - own);
    for (int first = 0; first < count; first += 64 / WIDTH, later = ~0ull) {
        uint64_t close = 0;
        const int end = count - first < 64 / WIDTH ? count : first + 64 / WIDTH;
        for (int k = first; k < end; k++, charges = ALL(charge)) {
            const int j = vectors[k];
            floats dx = OWN(apart)(own_x, x + j, sweep->aspect[0], stretched);
            floats dy = OWN(apart)(own_y, y + j, sweep->aspect[1], stretched);
            floats dz = OWN(apart)(own_z, z + j, sweep->aspect[2], stretched);
            floats r2 = (1 + dx * dx + dy * dy + dz * dz) * shrink;
            close |= (uint64_t)BELOW(r2, ALL(listed2)) << (k - first) * WIDTH;
            if (!terms) continue;
            floats s = OWN(rsqrt)(r2, screened ? FINE : ROUGH), cube = s * s * s;
            floats slow = EITHER(r2 < inner2, level - tilt * r2, cube);
            floats less = OWN(polynomial)(sweep->slope, terms, 1 - r2);
            if (screened) less = cube * (1 - OWN(polynomial)(sweep->slope, terms, 1 - r2 * s));
            floats product = AT(q + j) * charges, scale = WHERE(r2 < 1, (slow - less) * product);
            if (with_virial) {
                floats smooth = OWN(polynomial)(sweep->smooth, terms + 1, 1 - r2);
                virial += WHERE(r2 < 1, (slow * r2 - smooth) * product);
            }
            fx += scale * dx, AT(gx + j) -= scale * dx;
            fy += scale * dy, AT(gy + j) -= scale * dy;
            fz += scale * dz, AT(gz + j) -= scale * dz;
        }
        int64_t found = sweep->count;
        for (close &= later; close; close &= close - 1) {
            const int bit = __builtin_ctzll(close), j = vectors[first + bit / WIDTH] + bit % WIDTH;
            if (found < sweep->room) sweep->pairs[2 * found] = slot[i], sweep->pairs[2 * found + 1] = slot[j];
            found += j < sweep->particles;
        }
        sweep->count = found;
    }
    float *total = sweep->own + 4 * (size_t)i;
    total[0] = OWN(sum)(fx), total[1] = OWN(sum)(fy), total[2] = OWN(sum)(fz);
    if (with_virial) sweep->virial += OWN(sum)(virial);
}

/* The usual settings get their own loop. */
INLINE void OWN(sweep_all)(PairSweep *sweep, int stretched) {
    const float *charge = sweep->sorted + CHARGE * (size_t)sweep->stride;
    for (int i = 0; i < sweep->moving; i++)
        if (charge[i] == 0 || !sweep->terms) OWN(sweep_one)(sweep, i, 0, 0, 0, stretched);
        else if (sweep->screened) OWN(sweep_one)(sweep, i, MAX_TERMS, 1, 0, stretched);
        else if (sweep->terms != 5) OWN(sweep_one)(sweep, i, sweep->terms, 0, sweep->with_virial, stretched);
        else if (sweep->with_virial) OWN(sweep_one)(sweep, i, 5, 0, 1, stretched);
        else OWN(sweep_one)(sweep, i, 5, 0, 0, stretched);
}

/* Adds the slow real-space Coulomb forces, and lists the close pairs. */
static TARGET void OWN(pair_sweep)(PairSweep *shared) {
    PairSweep own = *shared, *sweep = &own;
    sweep->count = 0, sweep->virial = 0;
    if (sweep->stretched) OWN(sweep_all)(sweep, 1);
    else OWN(sweep_all)(sweep, 0);
    shared->count = sweep->count, shared->virial = sweep->virial;
}

/* Turns each r^2 into force / r, for WCA and the fast part of Coulomb. Lengths are in sigma.
 * WCA stops growing where (diameter/r)^6 passes `deepest`. */
static TARGET void OWN(contact_forces)(float *r2, const float *charges, const float *diameter2,
                                       float inner, float deepest, int count) {
    const float inner2 = inner * inner, level = 2.5f / (inner2 * inner), tilt = .6f * level / inner2;
    for (int i = 0; i < count; i += WIDTH) {
        floats x = AT(r2 + i), inverse = OWN(rsqrt)(x, FINE), inverse2 = inverse * inverse;
        floats s2 = AT(diameter2 + i) * inverse2, s6 = s2 * s2 * s2;
        s6 = EITHER(s6 > deepest, ALL(deepest), s6);
        AT(r2 + i) = WHERE(WCA_ACTS(s6), WCA_VIRIAL(WCA_E(s6, 1), s6) * inverse2)
            + WHERE(x < inner2, AT(charges + i) * (inverse2 * inverse - level + tilt * x));
    }
}

/* As `contact_forces`, for pairs with parameters of their own. `pairs` is [PAIR_FIELDS][stride]. */
static TARGET void OWN(table_forces)(float *r2, const float *charges, const float *pairs, size_t stride,
                                     float inner, int count) {
    const float inner2 = inner * inner, level = 2.5f / (inner2 * inner), tilt = .6f * level / inner2;
    for (int i = 0; i < count; i += WIDTH) {
        floats x = AT(r2 + i), inverse = OWN(rsqrt)(x, FINE), pair[PAIR_FIELDS], push;
        for (int field = 0; field < PAIR_FIELDS; field++) pair[field] = AT(pairs + field * stride + i);
        OWN(ashbaugh_hatch)(pair, x * inverse, pair[DEEPEST], &push);
        AT(r2 + i) = WHERE(x * inverse < pair[REACH], push * inverse)
            + WHERE(x < inner2, AT(charges + i) * (inverse * inverse * inverse - level + tilt * x));
    }
}

/* Turns each bond's r^2 into force / r, or NaN if broken. `softness` is 1 / max_extension^2, or 0. */
static TARGET void OWN(bond_forces)(float *r2, const float *k, const float *r0, const float *softness,
                                    int count) {
    for (int i = 0; i < count; i += WIDTH) {
        floats x = AT(r2 + i), inverse = OWN(rsqrt)(x, FINE), stretch = x * inverse - AT(r0 + i);
        floats root = OWN(rsqrt)(1 - stretch * stretch * AT(softness + i), FINE);
        AT(r2 + i) = -AT(k + i) * stretch * inverse * root * root;
    }
}
