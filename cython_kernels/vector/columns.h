/* Where to look for the neighbours of some particles, among the columns and layers of a PairSweep. */
#ifndef GRXMPI_COLUMNS_H
#define GRXMPI_COLUMNS_H

#include "structs.h"

#define ALWAYS static inline __attribute__((always_inline))

typedef struct { uint32_t centre[3]; float half[3]; } Bounds; /* a box, in the ticks of each axis */
typedef struct { int first, end; } Span; /* it starts within the cell, and may end in the next image */

ALWAYS size_t wrapped(int index, int side) { return index < side ? index : index - side; }

/* The span of `count` from `first` on, in which none of the `side` comes twice. */
ALWAYS Span span_of(int first, int count, int side) {
    if (count >= side) return (Span){0, side};
    first += side * (first < 0);
    return (Span){first, first + count};
}

/* The box about the sorted particles from `first` up to `end`. */
ALWAYS Bounds bounds_of(const PairSweep *sweep, int first, int end) {
    Bounds box;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t *row = (const uint32_t *)sweep->sorted + axis * (size_t)sweep->stride;
        uint32_t low = row[first], high = low;
        for (int i = first + 1; i < end; i++) low = row[i] < low ? row[i] : low, high = row[i] > high ? row[i] : high;
        box.centre[axis] = low + (high - low) / 2, box.half[axis] = (high - low) / 2 + 1;
    }
    return box;
}

ALWAYS Span columns_about(const PairSweep *sweep, int axis, int column) {
    const int side = sweep->sides[axis];
    const double columns = sweep->reach / 4294967296.0 / sweep->aspect[axis] * side;
    const int each_way = columns < side ? (int)(columns - 1e-9) + 1 : side;
    return span_of(column - each_way, 2 * each_way + 1, side);
}

ALWAYS Span layers_about(const PairSweep *sweep, const Bounds *box) {
    const int side = sweep->sides[2];
    const double reach = (box->half[2] + sweep->reach / sweep->aspect[2]) / 4294967296.0;
    const double middle = (box->centre[2] / 4294967296.0 + 1) * side, extent = (reach < 1 ? reach : 1) * side;
    const int low = (int)(middle - extent), high = (int)(middle + extent); /* shifted by a side, to round down */
    return span_of(low - side, high - low + 1, side);
}

#undef ALWAYS
#endif
