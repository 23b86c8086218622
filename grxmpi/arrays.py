"""Names for the array types that the layers pass to each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Arrays = dict[str, Any]
"""A saved state: NumPy arrays and plain scalars by name. A slash in a name nests."""


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """As `np.unique` without NaN. That one first imports `numpy.ma`, and hashes where sorting is faster."""
    ascending = np.sort(values, axis=None)
    return np.concatenate([ascending[:1], ascending[1:][ascending[1:] != ascending[:-1]]])


def nest(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}/{name}": value for name, value in arrays.items()}


def unnest(prefix: str, arrays: Arrays) -> Arrays:
    start = prefix + "/"
    return {name.removeprefix(start): value for name, value in arrays.items() if name.startswith(start)}
