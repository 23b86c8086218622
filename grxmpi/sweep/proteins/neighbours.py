"""Finds the atoms that lie near each other, in a time that is linear in their number."""

import itertools

import numpy as np

from grxmpi.arrays import Floats, Ints

STRIDES = np.array([2**40, 2**20, 1])


def close_pairs(first: Floats, second: Floats, reach: float) -> tuple[Ints, Ints, Floats]:
    """For each pair within `reach`: its row in `first`, its row in `second`, and its distance."""
    cells = [np.floor(np.reshape(one, (-1, 3)) / reach).astype(np.int64) @ STRIDES for one in (first, second)]
    order = np.argsort(cells[1], kind="stable")
    ordered, rows, others = cells[1][order], [], []
    for x, y in itertools.product((-1, 0, 1), repeat=2):  # three cells along z have consecutive numbers
        middle = cells[0] + x * STRIDES[0] + y * STRIDES[1]
        starts = np.searchsorted(ordered, middle - 1)
        counts = np.searchsorted(ordered, middle + 1, "right") - starts
        rows.append(np.repeat(np.arange(len(middle)), counts))
        others.append(order[np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)])
    i, j = np.concatenate(rows), np.concatenate(others)
    apart = np.linalg.norm(np.reshape(first, (-1, 3))[i] - np.reshape(second, (-1, 3))[j], axis=1)
    return i[apart < reach], j[apart < reach], apart[apart < reach]
