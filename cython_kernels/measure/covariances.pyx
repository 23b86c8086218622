"""Sums a series' autocovariances by Geyer's initial monotone sequence.

The covariances at lags 2k and 2k + 1 make up pair k. No pair counts for more than the one before, and the
first that is not positive ends the sum. So most series need only a few lags, where a Fourier transform would
work out all.
"""

from libc.math cimport fmax, fmin, isfinite, sqrt, NAN
from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    LANES = 8


cdef double _dot(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    """Several running sums let the compiler use vectors."""
    cdef double sums[LANES]
    cdef double total = 0
    cdef Py_ssize_t _, i, lane, whole = count // LANES
    for lane in range(LANES):
        sums[lane] = 0
    for _ in range(whole):
        for lane in range(LANES):
            sums[lane] += a[lane] * b[lane]
        a += LANES
        b += LANES
    for i in range(count - whole * LANES):
        total += a[i] * b[i]
    for lane in range(LANES):
        total += sums[lane]
    return total


cdef struct Series:
    double* deviations  # as [part, time], with the replicas one after the other
    const int64_t* lengths  # of the replicas
    Py_ssize_t parts, replicas, length, longest


cdef void _centre(double* values, const char* first, Py_ssize_t stride, Py_ssize_t length) noexcept nogil:
    """Taking off the first value before the mean leaves a constant series exactly 0."""
    cdef double origin = (<const double*>first)[0], mean = 0
    cdef Py_ssize_t time
    for time in range(length):
        values[time] = (<const double*>(first + time * stride))[0] - origin
        mean += values[time]
    mean /= length
    for time in range(length):
        values[time] -= mean


cdef double _covariance(const Series* series, Py_ssize_t lag) noexcept nogil:
    cdef const double* own = series.deviations
    cdef double total = 0
    cdef Py_ssize_t _, replica
    for _ in range(series.parts):
        for replica in range(series.replicas):
            if series.lengths[replica] > lag:
                total += _dot(own, own + lag, series.lengths[replica] - lag)
            own += series.lengths[replica]
    return total / series.length


cdef Py_ssize_t _initial_pairs(const Series* series, double first, double* pairs) noexcept nogil:
    """Fills in the pairs, of which the `first` is known, and returns their number."""
    cdef double pair = first
    cdef Py_ssize_t count = 0
    while pair > 0:
        pairs[count] = pair
        count += 1
        if count == series.longest // 2:
            break
        pair = fmin(pair, _covariance(series, 2 * count) + _covariance(series, 2 * count + 1))
    return count


def summed_covariances(
    const double[:, :, :] joined, lengths, double least_divisor, double significant, double evident_lags
):
    """The four fields of a `Correlation`, as [field, column]. statistics/autocorrelation.py describes them.

    `joined` is [time, column, part], with replicas of these `lengths` in turn. It has two times or more.
    """
    cdef const int64_t[::1] own = np.array(lengths, np.int64)
    cdef Series series
    series.length, series.parts = joined.shape[0], joined.shape[2]
    series.replicas, series.longest, series.lengths = len(lengths), max(max(lengths), 2), &own[0]
    if sum(lengths) != series.length or min(lengths) < 0 or series.length < 2:
        raise ValueError("the replicas' lengths must add up to that of the series, which is at least 2")
    cdef double[::1] room = np.empty(series.parts * series.length + series.longest)
    cdef double* pairs = &room[series.parts * series.length]
    series.deviations = &room[0]

    result = np.empty((4, joined.shape[1]))
    cdef double[:, ::1] found = result
    cdef double length = series.length, variance, next_one, total, squares, moment, lags, noise, summed
    cdef Py_ssize_t column, part, replica, k, count, standing
    for column in range(joined.shape[1]):
        for part in range(series.parts):
            _centre(
                series.deviations + part * series.length,
                <const char*>&joined[0, column, part],
                joined.strides[0],
                series.length,
            )
        variance, next_one = _covariance(&series, 0), _covariance(&series, 1)
        count = _initial_pairs(&series, variance + next_one, pairs) if isfinite(variance) else 0
        total, squares, moment, lags, standing = 0, 0, 4 * fmax(next_one, 0), 0, 0
        for k in range(count):
            total += pairs[k]
            squares += pairs[k] * pairs[k]
            moment += 8 * k * pairs[k]
        for replica in range(series.replicas):
            lags += fmin(4 * count - 1, own[replica]) * own[replica] / length
        noise = 2 * sqrt(squares / (length * series.parts))  # of one pair, by Bartlett's formula
        for k in range(count):
            standing += pairs[k] > significant * noise
        summed = 2 * total - variance
        found[0, column] = fmax(
            summed / fmax(1 - lags / length, least_divisor), variance * length / (length - 1)
        ) if isfinite(variance) else NAN
        found[1, column] = moment / fmax(summed, variance) if count else 0
        found[2, column] = fmin(found[1, column], evident_lags * fmax(2 * standing - 1, 0))
        found[3, column] = sqrt(fmax(lags, 1) / length)
    return result
