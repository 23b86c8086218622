/* The forces between pairs, for Langevin dynamics.
 *
 * Inside `inner`, the slow part of the Coulomb force 1/r^3 is its tangent in r^2 at `inner`,
 * (5/2 - 3/2 r^2/inner^2) / inner^3. The fast part is the rest.
 *
 * A chunk of pairs takes three loops: to gather the steps, to turn them into forces, and to add those. As one loop
 * they would form a chain so long that the CPU could not overlap one vector with the next. */

#define BUNDLE (WIDTH < 4 ? 1 : 4)
#define UNROLLED _Pragma("GCC unroll 16")

/* A bit for each of the first `count` lanes. */
INLINE unsigned OWN(first_lanes)(int64_t count) { return (1u << (count < WIDTH ? count : WIDTH)) - 1; }

INLINE int OWN(vectors_in_chunk)(int64_t left) { return ((left < CHUNK ? left : CHUNK) + WIDTH - 1) / WIDTH; }

INLINE floats OWN(square)(const floats *step) { return step[0] * step[0] + step[1] * step[1] + step[2] * step[2]; }

/* Appends to the `count` candidates those sorted particles, from `first` up to `end`, that come within reach of
 * a box. Returns the new count. */
INLINE int OWN(add_candidates)(const PairSweep *sweep, const Bounds *box, int first, int end, int count) {
    const size_t stride = sweep->stride;
    for (int j = first; j < end; j += WIDTH) {
        floats rows[ROWS], gap2 = {0};
        for (int row = 0; row < ROWS; row++) rows[row] = AT(sweep->sorted + row * stride + j);
        for (int axis = 0; axis < 3; axis++) {
            floats step = SIGNED((ticks)rows[axis] - box->centre[axis]);
            floats gap = ((floats)((ints)step & INT32_MAX) - box->half[axis]) * sweep->aspect[axis];
            gap2 += WHERE(gap > 0, gap * gap);
        }
        const unsigned near = BELOW(gap2, ALL(sweep->reach * sweep->reach)) & OWN(first_lanes)(end - j);
        for (int row = 0; row < ROWS; row++) AT(sweep->candidates + row * stride + count) = PACK(near, rows[row]);
        count += __builtin_popcount(near);
    }
    return count;
}

/* The candidates for the sorted particles from `first` up to `end`, which lie in the column (x, y): they
 * themselves, in order, and then the later ones about them. Returns their number. */
INLINE int OWN(find_candidates)(const PairSweep *sweep, int x, int y, int first, int end) {
    const Bounds box = bounds_of(sweep, first, end);
    const Span along_x = columns_about(sweep, 0, x), along_y = columns_about(sweep, 1, y);
    const Span along_z = layers_about(sweep, &box);
    const int layers = sweep->sides[2];
    int count = OWN(add_candidates)(sweep, &box, first, end, 0);
    for (int held = 0; held < 1 + (sweep->moving < sweep->particles); held++)
        for (int cx = along_x.first; cx < along_x.end; cx++)
            for (int cy = along_y.first; cy < along_y.end; cy++) {
                const size_t column = wrapped(cx, sweep->sides[0]) * sweep->sides[1] + wrapped(cy, sweep->sides[1]);
                const int32_t *start = (held ? sweep->held : sweep->start) + column * layers;
                if (start[layers] <= end) continue;
                for (int from = along_z.first, to = along_z.end; to > 0; from = 0, to -= layers)
                    count = OWN(add_candidates)(sweep, &box, start[from] > end ? start[from] : end,
                                                start[to < layers ? to : layers], count);
            }
    return count;
}

/* Appends to the `listed` pairs those of candidate i with the later ones within its reach. Returns their number. */
INLINE int64_t OWN(list_one)(const PairSweep *sweep, int i, int candidates, int64_t listed, int stretched,
                             int marked) {
    const float *x = sweep->candidates, *y = x + sweep->stride, *z = y + sweep->stride, *offset = z + sweep->stride;
    const uint32_t own_x = TICKS(x + i)[0], own_y = TICKS(y + i)[0], own_z = TICKS(z + i)[0];
    const int32_t unmarked = marked ? ~(int32_t)NEUTRAL : -1;
    const ints own_mark = (int32_t)TICKS(offset + i)[0] + (ints){0}, own = own_mark & unmarked;
    const floats far = ALL(sweep->reach * sweep->reach), close = ALL(sweep->neutral_reach * sweep->neutral_reach);
    int64_t bundle = listed / BUNDLE;
    for (int j = i + 1; j < candidates; j += WIDTH) {
        floats dx = OWN(apart)(own_x, x + j, sweep->aspect[0], stretched);
        floats dy = OWN(apart)(own_y, y + j, sweep->aspect[1], stretched);
        floats dz = OWN(apart)(own_z, z + j, sweep->aspect[2], stretched);
        floats r2 = dx * dx + dy * dy + dz * dz;
        const ints others = (ints)AT(offset + j);
        const floats limit = marked ? EITHER(((others | own_mark) & ~unmarked) != 0, close, far) : far;
        const unsigned near = BELOW(r2, limit) & OWN(first_lanes)(candidates - j);
        AT(sweep->partners + listed) = PACK(near, (floats)(others & unmarked));
        listed += __builtin_popcount(near);
    }
    AT(sweep->partners + listed) = (floats)own;
    listed = (listed + BUNDLE - 1) / BUNDLE * BUNDLE;
    do AT(sweep->owners + bundle) = (floats)own;
    while ((bundle += WIDTH) < listed / BUNDLE);
    return listed;
}

/* Lists each pair within reach of which at least one moves. Returns 0 if `partners` has too little room. */
static TARGET int OWN(list_pairs)(PairSweep *shared) {
    const PairSweep own = *shared, *sweep = &own; /* no store can change a copy, so it stays in registers */
    int64_t listed = 0;
    for (int x = 0; x < sweep->sides[0]; x++)
        for (int y = 0; y < sweep->sides[1]; y++)
            for (int layer = 0; layer < sweep->sides[2]; layer += GROUP) {
                const int32_t *group = sweep->start + (size_t)(x * sweep->sides[1] + y) * sweep->sides[2] + layer;
                if (group[0] == group[GROUP]) continue;
                const int candidates = OWN(find_candidates)(sweep, x, y, group[0], group[GROUP]);
                for (int i = 0; i < group[GROUP] - group[0]; i++) {
                    if (listed + candidates + BUNDLE > sweep->list_room) return 0;
                    if (sweep->screened) listed = OWN(list_one)(sweep, i, candidates, listed, sweep->stretched, 1);
                    else if (sweep->stretched) listed = OWN(list_one)(sweep, i, candidates, listed, 1, 0);
                    else listed = OWN(list_one)(sweep, i, candidates, listed, 0, 0);
                }
            }
    if (listed) AT(sweep->partners + listed) = AT(sweep->owners + listed / BUNDLE) = ALL(0.f);
    shared->listed = listed;
    return 1;
}

/* The slow force / r of a vector of pairs, and its virial, before the product of the charges. */
INLINE floats OWN(slow_law)(const PairSweep *sweep, floats r2, int terms, int screened, floats *virial) {
    const floats s = OWN(rsqrt)(r2, screened ? FINE : ROUGH), cube = s * s * s;
    const floats slow = EITHER(r2 < sweep->inner2, sweep->level - sweep->tilt * r2, cube);
    const ints acts = (r2 < 1) & (r2 > 0);
    if (screened) {
        const floats law = WHERE(acts, slow - cube * (1 - OWN(polynomial)(sweep->slope, terms, 1 - r2 * s)));
        if (virial) *virial = law * r2;
        return law;
    }
    if (virial) *virial = WHERE(acts, slow * r2 - OWN(polynomial)(sweep->smooth, terms + 1, 1 - r2));
    return WHERE(acts, slow - OWN(polynomial)(sweep->slope, terms, 1 - r2));
}

INLINE void OWN(sweep_all)(PairSweep *shared, float *force, int terms, int screened, int with_virial) {
    const PairSweep own = *shared, *sweep = &own;
    const ClosePairs close = sweep->close;
    floats chunk[CHUNK / WIDTH][4] __attribute__((aligned(64)));
    int64_t found = 0;
    double virial = 0;
    for (int64_t first = 0; first < sweep->listed; first += CHUNK) {
        const int32_t *owners = sweep->owners + first / BUNDLE, *partners = sweep->partners + first;
        const int count = OWN(vectors_in_chunk)(sweep->listed - first);
        floats work = {0};
        for (int k = 0; k < count; k++) {
            floats a[4], b[4];
            OWN(gather_shared)(sweep->sources, owners + k * (WIDTH / BUNDLE), a);
            OWN(gather)(sweep->sources, partners + k * WIDTH, b);
            for (int axis = 0; axis < 3; axis++)
                chunk[k][axis] = SIGNED((ticks)a[axis] - (ticks)b[axis]) * sweep->unit[axis];
            chunk[k][3] = a[3] * b[3];
        }
        for (int k = 0; k < count; k++) {
            const floats r2 = OWN(square)(chunk[k]), product = chunk[k][3];
            const unsigned near = BELOW(r2, ALL(sweep->listed2)) & BELOW(ALL(0.f), r2);
            const int64_t at = found < sweep->close_room ? found : sweep->close_room;
            AT(close.firsts + at) = PACK(near, OWN(shared)(owners + k * (WIDTH / BUNDLE)));
            AT(close.seconds + at) = PACK(near, AT(partners + k * WIDTH));
            AT(close.charges + at) = PACK(near, product);
            found += __builtin_popcount(near);
            if (!terms) continue;
            floats pair_virial;
            const floats scale = OWN(slow_law)(sweep, r2, terms, screened, with_virial ? &pair_virial : NULL);
            if (with_virial) work += pair_virial * product;
            OWN(scale_into_quads)(chunk[k], scale * (product * sweep->strength));
        }
        for (int k = 0; terms && k < count; k++)
            for (int lane = 0; lane < WIDTH; lane += BUNDLE) {
                quad sum = -(quad){0};
                for (int i = 0; i < BUNDLE; i++) {
                    const quad push = OWN(quad_of_lane)(chunk[k], lane + i);
                    *(quad *)(force + *partners++) -= push;
                    sum += push;
                }
                *(quad *)(force + *owners++) += sum;
            }
        if (with_virial) virial += OWN(sum)(work);
    }
    shared->close.count = found, shared->virial = virial;
}

/* Takes the pairs in rows out of the close ones. */
INLINE void OWN(leave_out_rows)(PairSweep *sweep) {
    const ClosePairs close = sweep->close;
    const int32_t end = 4 * sweep->in_rows;
    int64_t kept = 0;
    for (int64_t k = 0; k < close.count; k += WIDTH) {
        const floats firsts = AT(close.firsts + k), seconds = AT(close.seconds + k), charges = AT(close.charges + k);
        const ints a = (ints)firsts, b = (ints)seconds;
        const ints in_row = (a - b <= 4 * ROW_REACH) & (b - a <= 4 * ROW_REACH) & ((a < end) | (b < end));
        const unsigned others = BELOW(ALL(-1.f), SIGNED(in_row)) & OWN(first_lanes)(close.count - k);
        AT(close.firsts + kept) = PACK(others, firsts), AT(close.seconds + kept) = PACK(others, seconds);
        AT(close.charges + kept) = PACK(others, charges);
        kept += __builtin_popcount(others);
    }
    sweep->close.count = kept;
}

/* Adds the slow real-space Coulomb forces, and lists the close pairs. The usual settings get their own loop. */
static TARGET void OWN(pair_sweep)(PairSweep *sweep, float *force) {
    if (!sweep->terms) OWN(sweep_all)(sweep, force, 0, 0, 0);
    else if (sweep->screened) OWN(sweep_all)(sweep, force, MAX_TERMS, 1, sweep->with_virial);
    else if (sweep->terms != 5) OWN(sweep_all)(sweep, force, sweep->terms, 0, sweep->with_virial);
    else if (sweep->with_virial) OWN(sweep_all)(sweep, force, 5, 0, 1);
    else OWN(sweep_all)(sweep, force, 5, 0, 0);
    if (sweep->close.count <= sweep->close_room) OWN(leave_out_rows)(sweep);
}

/* Force / r of a vector of close pairs from the one at k on: the contact and the fast part of Coulomb. */
INLINE floats OWN(close_law)(const ClosePairs *pairs, int64_t k, floats r2, int by_table) {
    const float inner2 = pairs->inner * pairs->inner, level = 2.5f / (inner2 * pairs->inner);
    const floats inverse = OWN(rsqrt)(r2, FINE), inverse2 = inverse * inverse;
    const floats fast = inverse2 * inverse - level + .6f * level / inner2 * r2;
    const floats coulomb = WHERE(r2 < inner2, AT(pairs->charges + k) * pairs->bjerrum_length * fast);
    if (by_table) {
        floats pair[PAIR_FIELDS], push;
        for (int field = 0; field < PAIR_FIELDS; field++)
            pair[field] = AT(pairs->contact + field * pairs->stride + k);
        OWN(ashbaugh_hatch)(pair, r2 * inverse, pair[DEEPEST], &push);
        return coulomb + WHERE(r2 * inverse < pair[REACH], push * inverse);
    }
    floats s2 = AT(pairs->contact + k) * inverse2, s6 = s2 * s2 * s2;
    s6 = EITHER(s6 > pairs->deepest, ALL(pairs->deepest), s6);
    return coulomb + WHERE(WCA_ACTS(s6), WCA_VIRIAL(WCA_E(s6, 1), s6) * inverse2);
}

/* Force / r of a vector of bonds from the one at k on, or NaN if broken. */
INLINE floats OWN(bond_law)(const BondList *bonds, int64_t k, floats r2) {
    const float *stiffness = bonds->parameters + k, *rest = stiffness + bonds->stride;
    const float *softness = rest + bonds->stride;
    const floats inverse = OWN(rsqrt)(r2, FINE), stretch = r2 * inverse - AT(rest);
    const floats root = OWN(rsqrt)(1 - stretch * stretch * AT(softness), FINE);
    return -AT(stiffness) * stretch * inverse * root * root;
}

/* Adds the forces of the `bonds`, or else those of the close `pairs`. Returns their virial. */
INLINE double OWN(central_forces)(const BondList *bonds, const ClosePairs *pairs, int by_table, int in_row,
                                  const Point *places, quad tick, float *force) {
    const int32_t *firsts = bonds ? bonds->firsts : pairs->firsts;
    const int32_t *seconds = bonds ? bonds->seconds : pairs->seconds;
    const int64_t total = bonds ? bonds->count : pairs->count, apart = bonds ? bonds->apart : pairs->apart;
    const float unit[3] = {tick[0], tick[1], tick[2]};
    floats chunk[CHUNK / WIDTH][4] __attribute__((aligned(64)));
    double virial = 0;
    for (int64_t first = 0; first < total; first += CHUNK) {
        const int count = OWN(vectors_in_chunk)(total - first);
        floats work = {0};
        for (int k = 0; k < count; k++)
            if (in_row) OWN(steps_in_row)(places + first + k * WIDTH, apart, unit, chunk[k]);
            else OWN(steps_between)(places, firsts + k * WIDTH, seconds + k * WIDTH, unit, chunk[k]);
        for (int k = 0; k < count; k++) {
            floats r2 = OWN(square)(chunk[k]), scale;
            if (in_row) r2 = OWN(unmixed)(r2);
            if (bonds) scale = OWN(bond_law)(bonds, first + k * WIDTH, r2);
            else scale = OWN(close_law)(pairs, first + k * WIDTH, r2, by_table);
            scale = WHERE(r2 > 0, scale);
            work += scale * r2;
            if (in_row) scale = OWN(mixed)(scale);
            OWN(scale_into_quads)(chunk[k], scale);
        }
        virial += OWN(sum)(work);
        if (in_row) {
            const float *pushes = (const float *)chunk;
            for (int i = 0; i < 4 * WIDTH * count; i += WIDTH) AT(force + 4 * first + i) += AT(pushes + i);
            for (int i = 0; i < 4 * WIDTH * count; i += WIDTH) AT(force + 4 * (first + apart) + i) -= AT(pushes + i);
            continue;
        }
        for (int k = 0; k < count; k++)
            UNROLLED for (int lane = 0; lane < WIDTH; lane++) {
                const quad push = OWN(quad_of_lane)(chunk[k], lane);
                *(quad *)(force + *firsts++) += push;
                *(quad *)(force + *seconds++) -= push;
            }
    }
    return virial;
}

static TARGET double OWN(close_forces)(const ClosePairs *shared, const Point *places, quad tick, float *force) {
    const ClosePairs pairs = *shared;
    if (pairs.by_table) return OWN(central_forces)(NULL, &pairs, 1, pairs.apart, places, tick, force);
    return pairs.apart ? OWN(central_forces)(NULL, &pairs, 0, 1, places, tick, force)
                       : OWN(central_forces)(NULL, &pairs, 0, 0, places, tick, force);
}

static TARGET double OWN(bond_forces)(const BondList *shared, const Point *places, quad tick, float *force) {
    const BondList bonds = *shared;
    return OWN(central_forces)(&bonds, NULL, 0, bonds.apart, places, tick, force);
}

#undef UNROLLED
#undef BUNDLE
