/* The pair energy of a rigid piece that turns. energy/segments.pyx has the method. */

/* A bit for each of the LANES indices from `base` on that lies from `first` up to `end`. */
INLINE unsigned OWN(lanes_in)(int first, int end, int base) {
    first = first < base ? 0 : first - base > LANES ? LANES : first - base;
    end = end < base ? 0 : end - base > LANES ? LANES : end - base;
    return ((1u << end) - 1) & ~((1u << first) - 1);
}

/* Which lanes of the vector from `lane` on have their bit set. */
INLINE ints OWN(among)(unsigned lanes, int lane) { return (lanes >> TICKS(RAMP + lane) & 1) != 0; }

/* The squared distances from a place to the nearest images of a vector of the places in a block. */
INLINE floats OWN(squares)(const Grid *grid, Point at, const Block *block, int lane, int stretched) {
    floats dx = OWN(apart)(at.x, block->x + lane, grid->aspect[0], stretched);
    floats dy = OWN(apart)(at.y, block->y + lane, grid->aspect[1], stretched);
    floats dz = OWN(apart)(at.z, block->z + lane, grid->aspect[2], stretched);
    return 1 + dx * dx + dy * dy + dz * dz;
}

INLINE Point OWN(place_in)(const Block *block, int lane) {
    return (Point){block->x[lane], block->y[lane], block->z[lane], 0};
}

/* Each lane of `most`, or the squared distance from a place to one of these lanes of a block if that is more. */
INLINE floats OWN(farthest)(const Grid *grid, Point at, const Block *block, unsigned lanes, floats most) {
    for (int lane = 0; lane < LANES; lane += WIDTH) {
        floats r2 = OWN(squares)(grid, at, block, lane, 1);
        most = EITHER((r2 > most) & OWN(among)(lanes, lane), r2, most);
    }
    return most;
}

/* Returns the radius of a sphere that holds these lanes of a block, which are consecutive. */
INLINE float OWN(enclose)(const Grid *grid, const Block *block, unsigned lanes, Point *centre) {
    const int first = __builtin_ctz(lanes), last = 31 - __builtin_clz(lanes), inset = (last - first) / 4;
    const Point a = OWN(place_in)(block, first + inset), b = OWN(place_in)(block, last - inset);
#define MIDWAY(axis) (a.axis + (uint32_t)((int32_t)(b.axis - a.axis) / 2))
    *centre = (Point){MIDWAY(x), MIDWAY(y), MIDWAY(z), 0};
#undef MIDWAY
    return SLACK * sqrtf(OWN(largest)(OWN(farthest)(grid, *centre, block, lanes, ALL(0.f))));
}

/* Draws the spheres of the segments from `first` up to `end` anew. */
static TARGET void OWN(enclose_segments)(const Grid *grid, SegmentTable *table, int first, int end) {
    for (int segment = first; segment < end; segment++) {
        Block *spheres = table->spheres + segment / LANES;
        const unsigned lanes = OWN(lanes_in)(0, table->particles, segment * LANES), lane = segment % LANES;
        Point centre;
        spheres->label[lane] = OWN(enclose)(grid, table->blocks + segment, lanes, &centre);
        spheres->x[lane] = centre.x, spheres->y[lane] = centre.y, spheres->z[lane] = centre.z;
    }
}

/* The largest distance from the turn's origin to the nearest image of a particle of its piece. */
static TARGET float OWN(turn_radius)(const Grid *grid, const SegmentTable *table, const Turn *turn) {
    floats most = {0};
    for (int segment = turn->first / LANES; segment * LANES < turn->end; segment++) {
        const unsigned lanes = OWN(lanes_in)(turn->first, turn->end, segment * LANES);
        most = OWN(farthest)(grid, turn->origin, table->blocks + segment, lanes, most);
    }
    return sqrtf(OWN(largest)(most));
}

/* Turns every lane, in double precision. Adding ROUNDER leaves the nearest whole number in the lowest bits. */
INLINE void OWN(turn_block)(const Turn *turn, const Block *restrict from, Block *restrict to) {
    typedef union { double real; uint64_t bits; } Bitwise;
    const double ROUNDER = 0x1.8p52;
    const Turn own = *turn;
#pragma GCC unroll 1
    for (int lane = 0; lane < LANES; lane++) {
        const double x = (int32_t)(from->x[lane] - own.origin.x), y = (int32_t)(from->y[lane] - own.origin.y),
                     z = (int32_t)(from->z[lane] - own.origin.z);
#define TURNED(row) (uint32_t)(Bitwise){row[0] * x + row[1] * y + row[2] * z + ROUNDER}.bits
        to->x[lane] = own.origin.x + TURNED(own.matrix[0]);
        to->y[lane] = own.origin.y + TURNED(own.matrix[1]);
        to->z[lane] = own.origin.z + TURNED(own.matrix[2]);
#undef TURNED
    }
}

/* Lists the slots outside the piece and its hinges that a sphere's contacts may reach, and the charged ones
 * that its charges may. */
INLINE void OWN(list_near)(const Grid *grid, SegmentTable *table, const Turn *turn, Point centre, float radius,
                           int charged, int *touching, int *charges, int stretched) {
    const float contact = radius + table->contact, cutoff = charged ? radius + grid->cutoff : 0;
    const float reach = contact > cutoff ? contact : cutoff;
    const int segments = (table->particles + LANES - 1) / LANES;
    const int first_inner = (turn->first + LANES - 1) / LANES, end_inner = turn->end / LANES;
    int near = 0;
    for (int base = 0; base < segments; base += LANES) {
        const Block *spheres = table->spheres + base / LANES;
        const unsigned others = OWN(lanes_in)(0, segments, base) & ~OWN(lanes_in)(first_inner, end_inner, base);
        for (int lane = 0; IN_USE(others, lane); lane += WIDTH) {
            floats r2 = OWN(squares)(grid, centre, spheres, lane, stretched);
            floats apart = AT(spheres->label + lane) + reach;
            const unsigned close = BELOW(r2, apart * apart) & others >> lane;
            AT(table->near + near) = PACK(close, (floats)(TICKS(RAMP + lane) + (uint32_t)base));
            near += __builtin_popcount(close);
        }
    }
    for (int i = 0; i < near; i++) {
        const Block *block = table->blocks + table->near[i];
        unsigned touches = 0, feels = 0;
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            floats r2 = OWN(squares)(grid, centre, block, lane, stretched);
            touches |= (unsigned)BELOW(r2, ALL(contact * contact)) << lane;
            feels |= (unsigned)BELOW(r2, WHERE(AT(block->charge + lane) != 0, ALL(cutoff * cutoff))) << lane;
        }
        const unsigned stays = table->stays[table->near[i]];
        table->chosen[i] = (touches & stays) | (feels & stays) << LANES;
    }
    for (int i = 0; i < near; i++) {
        const uint32_t chosen = table->chosen[i], base = table->near[i] * LANES;
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            floats slots = (floats)(TICKS(RAMP + lane) + base);
            const unsigned touches = chosen >> lane & EVERY_LANE, feels = chosen >> (LANES + lane) & EVERY_LANE;
            AT(table->touching + *touching) = PACK(touches, slots);
            AT(table->charges + *charges) = PACK(feels, slots);
            *touching += __builtin_popcount(touches), *charges += __builtin_popcount(feels);
        }
    }
    table->visits += (segments + LANES - 1) / LANES + near + *touching + *charges + SEGMENT_VISITS;
}

/* The short-ranged energies of a vector of pairs. A pair's label is its row in the table, or its diameter. */
INLINE floats OWN(contacts_of)(const Grid *grid, floats labels, floats r2) {
    floats virial;
    if (grid->table) return OWN(from_table)(grid, grid->table, labels, r2, &virial);
    floats s = labels * OWN(rsqrt)(r2, FINE), s3 = s * s * s;
    return WHERE(WCA_ACTS(s3 * s3), WCA_ENERGY(WCA_E(s3, s3)));
}

/* Adds the short-ranged energy of these lanes of a segment, at the places of `at`, with some slots. Returns 0
 * if a pair has a JOLT more than at the places of `otherwise`. It has three passes, as `field_of` has. */
INLINE int OWN(add_contacts)(const Grid *grid, const SegmentTable *table, const Block *own, unsigned lanes,
                             const Block *at, const Block *otherwise, const uint32_t *slots, int count,
                             floats *sum, int stretched) {
    const float contact2 = table->contact * table->contact, row = grid->table ? grid->kinds : 1;
    float distances[PARTNERS][LANES] __attribute__((aligned(64)));
    float squares[(PARTNERS + 1) * LANES], labels[(PARTNERS + 1) * LANES], partner_labels[PARTNERS];
    unsigned close[PARTNERS];
    for (int i = 0; i < count; i++) {
        const Block *block = table->blocks + slots[i] / LANES;
        const Point partner = OWN(place_in)(block, slots[i] % LANES);
        unsigned within = 0;
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            floats r2 = AT(distances[i] + lane) = OWN(squares)(grid, partner, at, lane, stretched);
            within |= (unsigned)BELOW(r2, ALL(contact2)) << lane;
        }
        close[i] = within & lanes, partner_labels[i] = block->label[slots[i] % LANES];
    }
    int packed = 0;
    for (int i = 0; i < count; i++)
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            const unsigned chosen = close[i] >> lane & EVERY_LANE;
            floats r2 = AT(distances[i] + lane), label = AT(own->label + lane) * row + partner_labels[i];
            AT(squares + packed) = PACK(chosen, r2), AT(labels + packed) = PACK(chosen, label);
            packed += __builtin_popcount(chosen);
        }
    AT(squares + packed) = ALL(0x1p66f), AT(labels + packed) = ALL(0.f); /* beyond any reach */
    for (int first = 0; first < packed; first += WIDTH) {
        floats energies = OWN(contacts_of)(grid, AT(labels + first), AT(squares + first));
        *sum += energies;
        for (unsigned hard = BELOW(ALL((float)JOLT), energies); hard; hard &= hard - 1) {
            const int pair = first + __builtin_ctz(hard);
            int i = 0, before = pair; /* which partner it has, and how many of that one's pairs come first */
            while (before >= __builtin_popcount(close[i])) before -= __builtin_popcount(close[i++]);
            unsigned rest = close[i];
            while (before--) rest &= rest - 1;
            const Point partner = OWN(place_in)(table->blocks + slots[i] / LANES, slots[i] % LANES);
            const int lane = __builtin_ctz(rest);
            floats r2 = OWN(squares)(grid, partner, otherwise, lane / WIDTH * WIDTH, stretched);
            const float other_energy = OWN(contacts_of)(grid, ALL(labels[pair]), r2)[lane % WIDTH];
            if (!(energies[pair - first] < JOLT + other_energy)) return 0;
        }
    }
    return 1;
}

/* Adds their screened Coulomb energy, in 1/cutoff, with some charges. Those are first packed side by side. */
INLINE void OWN(add_charges)(const Grid *grid, const SegmentTable *table, const Block *own, unsigned lanes,
                             const Block *at, const uint32_t *slots, int count, floats *sum, int stretched) {
    const float cutoff = grid->cutoff, shrink = 1 / (cutoff * cutoff);
    Block partners[PARTNERS / LANES];
    memset(partners + (count - 1) / LANES, 0, sizeof(Block));
    for (unsigned i = 0; i < (unsigned)count; i++) {
        const Block *from = table->blocks + slots[i] / LANES;
        Block *to = partners + i / LANES;
        const unsigned lane = slots[i] % LANES;
        to->x[i % LANES] = from->x[lane], to->y[i % LANES] = from->y[lane], to->z[i % LANES] = from->z[lane];
        to->charge[i % LANES] = from->charge[lane];
    }
    for (unsigned first = 0; first < (unsigned)count; first += WIDTH) {
        const Block *block = partners + first / LANES;
        floats potential = {0};
        for (unsigned rest = lanes; rest; rest &= rest - 1) {
            const int lane = __builtin_ctz(rest);
            floats r2 = OWN(squares)(grid, OWN(place_in)(at, lane), block, first % LANES, stretched);
            floats s = OWN(rsqrt)(r2, FINE) * cutoff, t = 1 - r2 * shrink * s;
            potential += WHERE(t > 0, s * OWN(polynomial)(grid->smooth, MAX_TERMS, t)) * own->charge[lane];
        }
        *sum += potential * AT(block->charge + first % LANES);
    }
}

/* The energy of the piece with what stays, after the turn or before it. Infinity if the turn jolts a pair. */
INLINE double OWN(piece_energy)(const Grid *grid, SegmentTable *table, const Turn *turn, int after, int stretched) {
    const int low = turn->first / LANES, count = (turn->end - 1) / LANES + 1 - low;
    floats contacts = {0}, coulomb = {0};
    for (int i = 0; i < count; i++) { /* from the hinge outwards, where overlaps are likeliest */
        const int segment = low + (turn->hinges[0] < turn->first ? i : count - 1 - i);
        const unsigned lanes = OWN(lanes_in)(turn->first, turn->end, segment * LANES);
        const Block *own = table->blocks + segment;
        Block *turned = table->turned + segment;
        if (after) OWN(turn_block)(turn, own, turned);
        const Block *at = after ? turned : own;
        unsigned charged = 0;
        for (int lane = 0; lane < LANES && grid->terms; lane += WIDTH) {
            floats charge = AT(own->charge + lane);
            charged |= (unsigned)BELOW(ALL(0.f), charge * charge) << lane & lanes;
        }
        Point centre;
        const float radius = OWN(enclose)(grid, at, lanes, &centre);
        int touching = 0, charges = 0;
        OWN(list_near)(grid, table, turn, centre, radius, charged, &touching, &charges, stretched);
        for (int first = 0; first < touching; first += PARTNERS) {
            const int partners = touching - first < PARTNERS ? touching - first : PARTNERS;
            if (!OWN(add_contacts)(grid, table, own, lanes, at, after ? own : turned, table->touching + first,
                                   partners, &contacts, stretched))
                return INFINITY;
        }
        for (int first = 0; first < charges; first += PARTNERS) {
            const int partners = charges - first < PARTNERS ? charges - first : PARTNERS;
            OWN(add_charges)(grid, table, own, charged, at, table->charges + first, partners, &coulomb,
                             stretched);
        }
    }
    return OWN(sum)(contacts) + (double)table->strength * OWN(sum)(coulomb);
}

/* Fills `turned`, and returns the change of the pair energy; or infinity if the turn jolts a pair. */
static TARGET double OWN(turn_change)(const Grid *grid, SegmentTable *table, const Turn *turn) {
    double change = 0;
    for (int after = 1; after >= 0; after--) {
        const double energy = grid->stretched ? OWN(piece_energy)(grid, table, turn, after, 1)
                                              : OWN(piece_energy)(grid, table, turn, after, 0);
        if (energy == INFINITY) return INFINITY;
        change += after ? energy : -energy;
    }
    return change;
}
