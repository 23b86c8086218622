/* The Ashbaugh-Hatch potential, which includes WCA and Lennard-Jones. Energies are in kT, lengths in sigma.
 *
 * With s6 = (size / (r - offset))^6 and e = 2 s6 - 1, the energy within `reach` is depth e^2 - shift.
 * The depth is `epsilon` where WCA acts, and `attraction` farther out. loops.h has the vector form. */
#ifndef GRXMPI_PAIR_H
#define GRXMPI_PAIR_H

#include <math.h>

#include "wca.h"

enum { SIZE, OFFSET, EPSILON, ATTRACTION, SHIFT, REACH, PAIR_FIELDS }; /* the parameters of one pair */
enum { DEEPEST = SHIFT }; /* for forces, in place of the shift: the s6 past which they stop growing */
#define LEAST_GAP .05f /* r - offset counts as at least this share of the size, so that it stays finite */

static inline double pair_energy(const float *pair, double r) {
    if (!(r < pair[REACH])) return 0;
    const double gap = r - pair[OFFSET], s = gap > LEAST_GAP * pair[SIZE] ? pair[SIZE] / gap : 1 / LEAST_GAP;
    const double s3 = s * s * s;
    return pair[WCA_ACTS(s3 * s3) ? EPSILON : ATTRACTION] * WCA_ENERGY(WCA_E(s3, s3)) - pair[SHIFT];
}

/* -dU/dr. Past the energy `hardest` it hardly grows. */
static inline double pair_push(const float *pair, double r, double hardest) {
    if (!(r < pair[REACH])) return 0;
    const double gap = fmax(r - pair[OFFSET], LEAST_GAP * pair[SIZE]), s = pair[SIZE] / gap, s3 = s * s * s;
    const double s6 = fmin(s3 * s3, (1 + sqrt(hardest / pair[EPSILON])) / 2);
    return pair[WCA_ACTS(s6) ? EPSILON : ATTRACTION] * WCA_VIRIAL(WCA_E(s6, 1), s6) / gap;
}

#endif
