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
enum { ROW_REACH = 2 }; /* beads so many slots apart are nearly always close */
enum { GROUP = 4 }; /* so many layers' particles share one search for neighbours */

typedef float quad __attribute__((vector_size(16), aligned(4), may_alias)); /* see quad.h */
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

/* The particles by segments of LANES consecutive slots. */
typedef struct {
    int particles;
    float contact, strength;      /* the longest short-ranged potential, and the Bjerrum length over the cutoff */
    Block *blocks, *turned;       /* each segment as it is, and its places after the last turn that was tried */
    Block *spheres;               /* for each segment, a centre and as its label a radius */
    uint16_t *stays;              /* for each segment, the lanes in use but for a turn's piece and hinges */
    uint32_t *near, *chosen;      /* scratch: a list of segments, and two sets of lanes in each */
    uint32_t *touching, *charges; /* scratch: lists of slots */
    int64_t visits;               /* the work so far, in vectors of distances */
} SegmentTable;

/* A rotation of the slots from `first` up to `end`. */
typedef struct {
    int first, end;
    int hinges[2];       /* the slots on the axis, which may be the same */
    Point origin;        /* the place of the first */
    double matrix[3][3]; /* for steps in the ticks of each axis */
} Turn;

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

/* In the lists of dynamics a particle is its offset in a table of quads: four times its slot. Each list is padded
 * by LANES pairs of a particle with itself, which have no force. Bonds and close pairs have lengths in sigma.
 * If `apart` is not 0, the pairs need no list: they are each slot below `count`, which is a multiple of LANES,
 * with the slot so much later. */
typedef struct {
    int32_t *firsts, *seconds;
    float *parameters; /* [stiffness, rest length, 1 / max_extension^2 or 0][stride] */
    int count, stride, apart;
} BondList;

typedef struct {
    int32_t *firsts, *seconds;
    float *charges; /* the product of the two */
    float *contact; /* the squared diameter; or if `by_table`, [PAIR_FIELDS][stride] */
    int64_t count, stride;
    int by_table, apart;
    float bjerrum_length, inner; /* the fast Coulomb force ends at `inner` */
    float deepest;               /* WCA stops growing where (diameter/r)^6 passes this */
} ClosePairs;

/* The rows of a table of particles: X, Y, Z and the offset. Each is padded by LANES. */
enum { X, Y, Z, AT_OFFSET, ROWS };
enum { NEUTRAL = 1 }; /* in implicit salt, this bit of an offset marks a bead without a charge */

/* The neighbours, and the forces between them. To list them, particles are sorted by column, and within it by
 * layer: first those that move, then those held still. The list serves several sweeps. */
typedef struct {
    int32_t sides[3];        /* columns along x and y, and layers in a column: a multiple of GROUP */
    float aspect[3];         /* as in a Grid */
    int stretched;
    int moving, particles, stride;
    float *sorted;           /* [ROWS][stride] */
    float *candidates;       /* scratch, as `sorted` */
    int32_t *start, *held;   /* where each layer's moving or still particles start in `sorted`, then the end */
    float reach;             /* how far pairs are listed */
    float neutral_reach;     /* the same, if either is marked as NEUTRAL */
    int32_t *owners;         /* the first particle of each bundle of pairs: four of them, or one in plain C */
    int32_t *partners;       /* the second particle of each pair. An owner fills up its last bundle itself. */
    int64_t listed, list_room;
    Source *sources;         /* by slot */
    float unit[3];           /* each axis's tick. This and the next four are in units of the cutoff. */
    float inner2, listed2;   /* where the fast Coulomb force ends, and how far close pairs are listed */
    float level, tilt;       /* inside `inner`, the slow force over r is level - tilt r^2 */
    float strength;          /* turns a force in those units into the one that is added */
    int terms, screened;     /* if screened, the force is slope(1 - r/cutoff) / r^2, with all MAX_TERMS terms */
    float slope[MAX_TERMS];  /* twice the derivative of the smooth polynomial */
    float smooth[MAX_TERMS]; /* that polynomial, with one term more */
    int with_virial;
    double virial;           /* in 1/cutoff. An Ewald cutoff scales with the cell. */
    ClosePairs close;
    int64_t close_room;      /* a count above the room means that close pairs were left out */
    int in_rows;             /* no close pair is listed for so many first slots with the next ROW_REACH */
} PairSweep;

/* A Fourier transform along one axis of a mesh with an even `side`. The nodes j, side - j and side/2 +- j see
 * each wave alike but for its sign. So the waves fall into four groups (cosines of even and of odd number, then
 * sines), and each group needs only a signed sum of those four nodes: a quarter of the products. */
typedef struct {
    int side, folded, waves; /* `folded` is side/4 + 1; a group has `waves` members */
    float *forwards;         /* [waves, padded to an even number][folded][group] */
    float *backwards;        /* [folded, padded to an even number][waves][group] */
} Transform;

/* The charges that a mesh sums over. Both lists are padded by LANES. */
typedef struct {
    const Point *places;
    const int32_t *offsets;
    const float *charges;
    int count;
} Charges;

/* LANES / 2 waves along the third of `axes`, each as a cosine and a sine, on a mesh across the other two. */
typedef struct {
    int axes[3], first_wave;
    int modes;          /* so many of the LANES are in use */
    Transform along[2];
    float *values;      /* [side + 3][side + 3][LANES], with the splines' overhang */
} Band;

typedef struct {
    const char *name;
    Field (*field)(const Grid *, const Point *, float label, float contact, float reach);
    double (*wave_change)(const WaveTable *, const Source *, int count);
    void (*enclose_segments)(const Grid *, SegmentTable *, int first, int end);
    float (*turn_radius)(const Grid *, const SegmentTable *, const Turn *);
    double (*turn_change)(const Grid *, SegmentTable *, const Turn *);
    int (*list_pairs)(PairSweep *);
    void (*pair_sweep)(PairSweep *, float *force);
    double (*close_forces)(const ClosePairs *, const Point *, quad tick, float *force);
    double (*bond_forces)(const BondList *, const Point *, quad tick, float *force);
    void (*spread)(const Band *, const Charges *);
    void (*interpolate)(const Band *, const Charges *, quad scale, float *force);
    void (*to_waves)(const Transform *, float *waves, int wave_stride, float *nodes, int node_stride,
                     int columns);
    void (*to_nodes)(const Transform *, float *waves, int wave_stride, float *nodes, int node_stride,
                     int columns);
    void (*add_row)(int32_t *sums, const int32_t *row, int factor, int count);
} VectorPath;

#endif
