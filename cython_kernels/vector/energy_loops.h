/* What a Monte Carlo trial needs: the field at a point, and the change of the structure factor. */

/* A bit for each of the 27 bins about a place that comes within `reach`, which is at most a width. */
INLINE unsigned OWN(bins_within)(const Grid *grid, const Point *at, float reach, int *bin) {
#define NINE(a, b, c) a, a, a, b, b, b, c, c, c
    static const float NEXT_TO[3][32] = {
        {NINE(-1, -1, -1), NINE(0, 0, 0), NINE(1, 1, 1)},
        {NINE(-1, 0, 1), NINE(-1, 0, 1), NINE(-1, 0, 1)},
        {-1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1},
    };
#undef NINE
    *bin = 0;
    if (grid->bins == 1) return 1;
    const uint64_t along_x = grid->sides[0], along_y = grid->sides[1], along_z = grid->sides[2];
    const uint64_t scaled[3] = {at->x * along_x, at->y * along_y, at->z * along_z};
    *bin = ((scaled[0] >> 32) * along_y + (scaled[1] >> 32)) * along_z + (scaled[2] >> 32);
    unsigned within = 0;
    for (int lane = 0; lane < 27; lane += WIDTH) {
        floats gap2 = {0};
        for (int axis = 0; axis < 3; axis++) {
            floats offset = AT(NEXT_TO[axis] + lane);
            const float from_centre = (int32_t)((uint32_t)scaled[axis] ^ 1u << 31);
            floats gap = offset * grid->width[axis] * (offset * 2147483648.f - from_centre);
            gap2 += gap * gap;
        }
        within |= (unsigned)BELOW(gap2, ALL(reach * grid->across * reach * grid->across)) << lane;
    }
    return within & grid->distinct;
}

/* The energies of a vector of pairs, whose parameters are in these rows of a part of the table of pairs. */
INLINE floats OWN(from_table)(const Grid *grid, const float *table, floats rows, floats r2, floats *virial) {
    _Static_assert(PAIR_FIELDS >= 4 && PAIR_FIELDS <= 8, "two look-ups must cover a row");
    floats pair[PAIR_FIELDS], push, r = r2 * OWN(rsqrt)(r2, FINE) * grid->tick;
    int32_t offsets[WIDTH];
    *(ints *)offsets = CONVERT(rows, ints) * (int32_t)PAIR_FIELDS;
    OWN(look_up_four)(table + PAIR_FIELDS - 4, offsets, pair + PAIR_FIELDS - 4);
    OWN(look_up_four)(table, offsets, pair);
    floats energy = OWN(ashbaugh_hatch)(pair, r, ALL(INFINITY), &push);
    *virial = WHERE(r < pair[REACH], push * r);
    return WHERE(r < pair[REACH], energy - pair[SHIFT]);
}

/* Adds the energies of the packed neighbours to `sums`: the potential, the contacts and their virial. */
INLINE void OWN(add_pairs)(const Grid *grid, Neighbours *near, int count, float label, float contact,
                           floats *sums, int terms, int bits, int screened, int source) {
    const float cutoff = grid->cutoff;
    const float shrink = 1 / (cutoff * cutoff);
    AT(near->r2 + count) = ALL(0x1p66f), AT(near->charge + count) = ALL(0.f); /* beyond any reach */
    AT(near->label + count) = ALL(0.f);
    for (int i = 0; i < count; i += WIDTH) {
        floats r2 = AT(near->r2 + i), u = 1 - r2 * shrink;
        if (terms) {
            floats s = OWN(rsqrt)(r2, bits) * cutoff;
            floats pair = screened ? s * OWN(polynomial)(grid->smooth, terms, 1 - r2 * shrink * s)
                                   : s - OWN(polynomial)(grid->smooth, terms, u);
            sums[0] += WHERE(u > 0, pair) * AT(near->charge + i);
        }
        if (!BELOW(r2, ALL(contact * contact))) continue;
        if (source == BY_TABLE) {
            const float *own = grid->table + (size_t)label * grid->kinds * PAIR_FIELDS;
            floats virial;
            sums[1] += OWN(from_table)(grid, own, AT(near->label + i), r2, &virial);
            sums[2] += virial;
        } else {
            floats radii = ALL(grid->max_radius);
            if (source == BY_RADII) radii = AT(near->label + i);
            floats s = (radii + label) * OWN(rsqrt)(r2, FINE), s3 = s * s * s;
            floats e = WHERE(WCA_ACTS(s3 * s3), WCA_E(s3, s3));
            sums[1] += WCA_ENERGY(e);
            sums[2] += WCA_VIRIAL(e + 1, e / 2); /* the same product, but 0 where WCA does not act */
        }
    }
}

/* The squared distances from a place to the particles of some blocks. Returns how many have a `next` one. */
INLINE int OWN(measure)(const Grid *grid, const Point *at, const int32_t *blocks, int count, int32_t *next,
                        float (*distances)[LANES], int stretched) {
    const uint32_t x = at->x, y = at->y, z = at->z;
    const float ax = grid->aspect[0], ay = grid->aspect[1], az = grid->aspect[2];
    int following = 0;
    for (int i = 0; i < count; i++) {
        const Block *block = grid->blocks + blocks[i];
        next[following] = grid->next[blocks[i]];
        following += grid->next[blocks[i]] >= 0;
        for (int lane = 0; IN_USE(grid->taken[blocks[i]], lane); lane += WIDTH) {
            floats dx = OWN(apart)(x, block->x + lane, ax, stretched);
            floats dy = OWN(apart)(y, block->y + lane, ay, stretched);
            floats dz = OWN(apart)(z, block->z + lane, az, stretched);
            AT(distances[i] + lane) = 1 + dx * dx + dy * dy + dz * dz;
        }
    }
    return following;
}

/* Most particles in the bins about a place are out of reach. So one pass finds the distances, a second packs
 * the near ones side by side, and the costly third meets full vectors. In one loop, a long chain of dependent
 * instructions would set the pace. */
INLINE Field OWN(field_of)(const Grid *grid, const Point *at, float label, float contact, float reach,
                           int terms, int bits, int screened, int source) {
    int bin, count = 0;
    unsigned within = OWN(bins_within)(grid, at, reach, &bin);
    const int32_t *around = grid->around + 27 * bin;
    const float contact2 = contact * contact;
    int32_t blocks[32], next[32];
    float distances[32][LANES] __attribute__((aligned(64)));
    Neighbours near;
    floats sums[3] = {{0}};
    for (; within; within &= within - 1) blocks[count++] = around[__builtin_ctz(within)];
    int packed = 0;
    while (count) { /* the first block of each bin, then the second, and so on */
        int rest = blocks[0];
        const int lone = count == 1; /* a lone bin gives as many blocks at a time as 27 bins would */
        if (lone)
            for (count = 0; rest >= 0 && count < 27; rest = grid->next[rest])
                blocks[count] = rest, count += grid->taken[rest] != 0;
        const int following = grid->stretched ? OWN(measure)(grid, at, blocks, count, next, distances, 1)
                                              : OWN(measure)(grid, at, blocks, count, next, distances, 0);
        for (int i = 0; i < count; i++) {
            const Block *block = grid->blocks + blocks[i];
            const unsigned taken = grid->taken[blocks[i]];
            for (int lane = 0; IN_USE(taken, lane); lane += WIDTH) {
                floats r2 = AT(distances[i] + lane), limit = ALL(reach * reach);
                if (screened) /* without counterions, most particles may be neutral */
                    limit = WHERE(AT(block->charge + lane) != 0, limit) + contact2;
                const unsigned close = BELOW(r2, limit) & taken >> lane;
                AT(near.r2 + packed) = PACK(close, r2);
                if (source != ALIKE) AT(near.label + packed) = PACK(close, AT(block->label + lane));
                if (terms) AT(near.charge + packed) = PACK(close, AT(block->charge + lane));
                packed += __builtin_popcount(close);
            }
        }
        memcpy(blocks, next, sizeof blocks);
        count = following;
        if (lone) blocks[0] = rest, count = rest >= 0;
        if (packed > NEIGHBOURS || (packed && !count)) {
            OWN(add_pairs)(grid, &near, packed, label, contact, sums, terms, bits, screened, source);
            packed = 0;
        }
    }
    return (Field){OWN(sum)(sums[0]), OWN(sum)(sums[1]), OWN(sum)(sums[2])};
}

/* The short-ranged potential ends at `contact`, and 0 leaves it out. The usual settings get their own loop. */
static TARGET Field OWN(field)(const Grid *grid, const Point *at, float label, float contact, float reach) {
#define FIELD(...) OWN(field_of)(grid, at, label, contact, reach, __VA_ARGS__)
    const int uncharged = reach < grid->cutoff || !grid->terms;
    if (grid->table && contact) {
        if (uncharged) return FIELD(0, FINE, 0, BY_TABLE);
        return grid->screened ? FIELD(MAX_TERMS, FINE, 1, BY_TABLE) : FIELD(grid->terms, FINE, 0, BY_TABLE);
    }
    if (uncharged) return FIELD(0, FINE, 0, BY_RADII);
    if (grid->terms == 6 && grid->rough)
        return grid->alike ? FIELD(6, ROUGH, 0, ALIKE) : FIELD(6, ROUGH, 0, BY_RADII);
    return grid->screened ? FIELD(MAX_TERMS, FINE, 1, BY_RADII) : FIELD(grid->terms, FINE, 0, BY_RADII);
#undef FIELD
}

/* Writes `from` plus the sources to the proposed sums, and returns the change of energy. */
INLINE double OWN(wave_batch)(const WaveTable *waves, const float *from, const Source *sources, int count) {
    float zc[BATCH][MAX_DEPTH + LANES], zs[BATCH][MAX_DEPTH + LANES];
    floats c[BATCH], s[BATCH], energy = {0};
    const float *weights = waves->weight;
    float *proposed = waves->proposed;
    for (int i = 0; i < count; i++)
        for (int nz = 0; nz < waves->depth[0]; nz += WIDTH) {
            OWN(sincos)((TICKS(RAMP) + (uint32_t)nz) * sources[i].z, s, c);
            AT(zc[i] + nz) = c[0] * sources[i].charge;
            AT(zs[i] + nz) = s[0] * sources[i].charge;
        }
    for (int lane = 0; lane < waves->lanes; lane += WIDTH) {
        for (int i = 0; i < count; i++)
            OWN(sincos)(TICKS(waves->nx + lane) * sources[i].x + TICKS(waves->ny + lane) * sources[i].y,
                        s + i, c + i);
        const size_t row = waves->first_row[lane / LANES];
        const float *weight = weights + row * LANES + lane % LANES;
        size_t at = row * 4 * LANES + lane % LANES;
        for (int nz = 0, depth = waves->depth[lane]; nz < depth; nz++, weight += LANES, at += 4 * LANES) {
            floats d[4] = {c[0] * zc[0][nz], c[0] * zs[0][nz], s[0] * zc[0][nz], s[0] * zs[0][nz]};
            for (int i = 1; i < count; i++) {
                d[0] += c[i] * zc[i][nz];
                d[1] += c[i] * zs[i][nz];
                d[2] += s[i] * zc[i][nz];
                d[3] += s[i] * zs[i][nz];
            }
            floats squares = ALL(-0.f); /* the change of the four sums' squares */
            for (int j = 0; j < 4; j++) {
                floats before = AT(from + at + j * LANES), after = before + d[j];
                AT(proposed + at + j * LANES) = after;
                squares += d[j] * (before + after);
            }
            energy += AT(weight) * squares;
        }
    }
    return .5 * OWN(sum)(energy);
}

/* Writes the sums with one or more sources added to `proposed`, and returns the change of energy. */
static TARGET double OWN(wave_change)(const WaveTable *waves, const Source *sources, int count) {
    double energy = 0;
    if (count == 2) return OWN(wave_batch)(waves, waves->sum, sources, 2);
    if (count == 3) return OWN(wave_batch)(waves, waves->sum, sources, 3);
    for (int first = 0; first < count; first += BATCH)
        energy += OWN(wave_batch)(waves, first ? waves->proposed : waves->sum, sources + first,
                                  count - first < BATCH ? count - first : BATCH);
    return energy;
}
