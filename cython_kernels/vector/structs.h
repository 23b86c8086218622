/* The data that the vector loops work on, and the table through which they are called.
 *
 * A coordinate is a 32-bit share of its edge, so the nearest image is a wrapping subtraction. Lengths here are
 * in the mean ticks of core/cell.pxd, unless a comment says otherwise. */
#ifndef GRXMPI_STRUCTS_H
#define GRXMPI_STRUCTS_H

#include <stddef.h>
#include <stdint.h>

#include "pair.h"

enum { LANES = 16, MAX_TERMS = 12, MAX_DEPTH = 256, MAX_FOLDED = 256 };
enum { GROUP = 16 }; /* so many layers' particles share one search for neighbours */

typedef struct { uint32_t x, y, z, zero; } Point;
typedef struct { uint32_t x, y, z; float charge; } Source;

typedef struct {
    uint32_t x[LANES], y[LANES], z[LANES];
    float charge[LANES], label[LANES]; /* the label is the radius, or under a table of pairs the kind */
} Block;

typedef struct {
    Block *blocks;      /* the first of them head the bins */
    int32_t *next;      /* the next block of the same bin, or -1 */
    uint16_t *taken;    /* one bit for each lane in use */
    int32_t *around;    /* [bin][3][3][3]: the bins that touch it */
    uint32_t distinct;  /* a bit for each of those, but for the repeats along an axis with one bin */
    int32_t sides[3];   /* the bins along each axis */
    float aspect[3];    /* each axis's tick over the mean one */
    int stretched;      /* whether those differ */
    float width[3];     /* of a bin, over its width along x */
    float across;       /* 2^32 over that */
    int bins, terms;
    int rough;          /* whether 1/r may be off by 1e-4 */
    int alike;          /* whether every particle has `max_radius` */
    float cutoff, max_radius, tick; /* `tick` is in sigma */
    int kinds;
    float *table;            /* [kind][kind][PAIR_FIELDS], or NULL for WCA by the radii */
    float smooth[MAX_TERMS]; /* the pair potential is 1/r - smooth(1 - r^2/cutoff^2) / cutoff */
    int screened;            /* if set, it is smooth(1 - r/cutoff) / r, with all MAX_TERMS terms */
} Grid;

typedef struct { float potential, contact, virial; } Field; /* potential in 1/cutoff, the others in kT */

/* A lane is a pair (nx, ny), by falling depth. It has `depth` rows, one for each nz >= 0. */
typedef struct {
    int lanes;
    int32_t *nx, *ny, *depth;
    int32_t *first_row;  /* the first row of each group of LANES lanes */
    float *weight;       /* [row][lane] */
    float *sum;          /* [row][cos cos, cos sin, sin cos, sin sin][lane] */
    float *proposed;     /* as `sum`, were the last trial accepted */
} WaveTable;

/* The rows of a table of particles. Each is padded by LANES. Forces are in ticks / cutoff^3. */
enum { X, Y, Z, CHARGE, SLOT, FORCE, ROWS = FORCE + 3 };

/* Particles are sorted by column, and within it by layer: first those that move, then those held still.
 * The order and the lists of vectors are kept for several sweeps. */
typedef struct {
    int32_t sides[3];        /* columns along x and y, and layers in a column: a multiple of GROUP */
    float aspect[3];         /* as in a Grid */
    int stretched;
    int moving, particles, stride;
    float *sorted;           /* [ROWS][stride] */
    float *own;              /* [moving][4]: the part of each one's force that comes from its own list */
    int32_t *start, *held;   /* where each layer's moving or still particles start in `sorted`, then the end */
    float reach;             /* how far vectors are listed */
    int32_t *vectors;        /* where in `sorted` each listed vector starts */
    int64_t *first;          /* where each moving particle's vectors start, then the end */
    int64_t vector_room;
    int32_t *candidates;     /* scratch: [stride] */
    int32_t *seen;           /* scratch: [stride], zeros before a listing */
    float shrink;            /* 1 / cutoff^2. The next four are in units of the cutoff. */
    float inner2, listed2;   /* where the fast Coulomb force ends, and how far close pairs are listed */
    float level, tilt;       /* inside `inner`, the slow force over r is level - tilt r^2 */
    int terms, screened;     /* if screened, the force is slope(1 - r/cutoff) / r^2, with all MAX_TERMS terms */
    float slope[MAX_TERMS];  /* twice the derivative of the smooth polynomial */
    float smooth[MAX_TERMS]; /* that polynomial, with one term more */
    int with_virial;
    double virial;           /* in 1/cutoff, as the cutoff scales with the cell */
    int32_t *pairs;          /* the close pairs, two slots each */
    int64_t count, room;     /* a count above the room means that pairs were left out */
} PairSweep;

/* A Fourier transform along one axis of a mesh with an even `side`. The nodes j, side - j and side/2 +- j see
 * each wave alike but for its sign. So the waves fall into four groups (cosines of even and of odd number, then
 * sines), and each group needs only a signed sum of those four nodes: a quarter of the products. */
typedef struct {
    int side, folded, waves; /* `folded` is side/4 + 1; a group has `waves` members */
    float *forwards;         /* [waves, padded to an even number][folded][group] */
    float *backwards;        /* [folded, padded to an even number][waves][group] */
} Transform;

typedef struct {
    const char *name;
    Field (*field)(const Grid *, const Point *, float label, float contact, float reach);
    double (*wave_change)(const WaveTable *, const Source *, int count);
    int (*list_vectors)(const PairSweep *);
    void (*pair_sweep)(PairSweep *);
    void (*contact_forces)(float *r2, const float *charges, const float *diameter2, float inner,
                           float deepest, int count);
    void (*table_forces)(float *r2, const float *charges, const float *pairs, size_t stride, float inner,
                         int count);
    void (*bond_forces)(float *r2, const float *k, const float *r0, const float *softness, int count);
    void (*product)(float *c, const float *a, const float *b, int rows, int inner, int columns, int stride);
    void (*to_waves)(const Transform *, float *waves, int wave_stride, float *nodes, int node_stride,
                     int columns);
    void (*to_nodes)(const Transform *, float *waves, int wave_stride, float *nodes, int node_stride,
                     int columns);
} VectorPath;

#endif
