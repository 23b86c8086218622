"""Block means of a series of vectors, and the error that follows from them."""

from collections.abc import Callable, Sequence

import numpy as np

from grxmpi.arrays import Arrays, Floats
from grxmpi.statistics.autocorrelation import correlation

NUDGE = 1e-6
"""The step of a numerical derivative, as a share of a sample's deviation."""


class Blocks:
    """Block means in bounded memory: on reaching `most` blocks, neighbours merge."""

    def __init__(self, most: int, width: int) -> None:
        self.most, self.size, self.count = most, 1, 0
        self.means: Floats = np.empty((0, width))
        self.rest: Floats = np.zeros(width)
        """The sum of the samples that do not fill a block yet."""

    @property
    def room(self) -> int:
        """The samples that fit before the next merging."""
        return self.most * self.size - self.count

    def add(self, rows: Floats) -> None:
        """Adds at most `room` samples."""
        ends = np.arange(self.size - self.count % self.size, len(rows) + 1, self.size)
        sums = np.add.reduceat(
            np.concatenate([rows, np.zeros((1, len(self.rest)))]), np.concatenate([[0], ends])
        )
        self._take(sums, len(rows))

    def add_repeated(self, row: Floats, repeats: int) -> None:
        while repeats:
            taken = min(repeats, self.size - self.count % self.size)
            filled = (self.count + taken) % self.size == 0
            self._take(np.outer([taken, 0] if filled else [taken], row), taken)
            repeats -= taken

    def _take(self, sums: Floats, count: int) -> None:
        """The last of the sums is of an unfinished block, and the first continues one."""
        sums[0] += self.rest
        self.means, self.rest = np.concatenate([self.means, sums[:-1] / self.size]), sums[-1]
        self.count += count
        if len(self.means) == self.most:
            self.means, self.size = (self.means[::2] + self.means[1::2]) / 2, 2 * self.size

    @property
    def total(self) -> Floats:
        return np.asarray(self.size * np.sum(self.means, axis=0) + self.rest)

    @property
    def state(self) -> Arrays:
        return {"means": self.means, "size": self.size, "rest": self.rest, "count": self.count}

    @classmethod
    def restored(cls, most: int, state: Arrays) -> "Blocks":
        self = cls(most, 0)
        self.means, self.size, self.rest, self.count = (
            state[key] for key in ("means", "size", "rest", "count")
        )
        return self


def in_common_size(replicas: Sequence[Blocks]) -> tuple[list[Floats], int]:
    """The block means of each replica, merged to the largest block size; and that size."""
    size = max(replica.size for replica in replicas)
    groups = ((replica.means, size // replica.size) for replica in replicas)
    return [coarser(means, n) for means, n in groups], size


def coarser(rows: Floats, together: int) -> Floats:
    """The means of so many rows at a time. Those left over are dropped."""
    if together == 1:
        return rows
    whole = rows[: len(rows) // together * together]
    return np.asarray(np.add.reduce(whole.reshape(-1, together, rows.shape[1]), axis=1) / together)


def with_disagreement(within: Floats, counts: Sequence[int], gaps: Sequence[Floats]) -> Floats:
    """The long-run variance `within`, or that from the replicas' `gaps` if they differ beyond chance."""
    if not (freedom := len(counts) - 1):
        return within
    between = sum(count * gap**2 for count, gap in zip(counts, gaps, strict=True)) / freedom
    chance = 1 + 2 * np.sqrt(2 / freedom)  # about the 95th percentile of χ² / freedom
    return np.where(between > chance * within, between, within)


def times_spanned(replicas: Sequence[Blocks]) -> Floats:
    """For each column that varies, the length in autocorrelation times."""
    means = in_common_size(replicas)[0]
    joined = np.concatenate(means)
    if len(joined) < 2:
        return np.empty(0)
    varies = np.ptp(joined, axis=0) > 0
    return np.asarray(
        len(joined) * joined.var(axis=0)[varies] / correlation(*means).long_run_variance[varies]
    )


def pooled(function: Callable[[Floats], Floats], replicas: Sequence[Blocks]) -> tuple[Floats, Floats]:
    """A function (along the last axis) of the mean sample, and its standard error to first order.

    It needs no covariance matrix, so the samples may be very wide.
    """
    counts = [replica.count for replica in replicas]
    mean = np.sum([replica.total for replica in replicas], axis=0) / sum(counts)
    value = function(mean)

    def change(samples: Floats) -> Floats:
        return (function(mean + NUDGE * (samples - mean)) - value) / NUDGE

    means, size = in_common_size(replicas)
    within = correlation(*map(change, means)).long_run_variance * size
    gaps = [change(replica.total / replica.count) for replica in replicas]
    return value, np.sqrt(with_disagreement(within, counts, gaps) / sum(counts))
