/* The loop of a box that holds only fixed sites. loops.h includes this file once for each path. */

/* Adds a multiple of a row of couplings to the sites' potentials. */
static TARGET void OWN(add_row)(int32_t *restrict sums, const int32_t *restrict row, int factor, int count) {
    int i = 0;
    for (; i + WIDTH <= count; i += WIDTH) *(ints *)(sums + i) += factor * *(const ints *)(row + i);
    for (; i < count; i++) sums[i] += factor * row[i];
}
