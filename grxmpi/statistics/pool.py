"""Means and errors over replicas, which may differ in length."""

import functools
import operator
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.memo import remembered
from grxmpi.statistics.accumulator import Accumulator, Moments
from grxmpi.statistics.autocorrelation import Correlation, correlation
from grxmpi.statistics.blocks import in_common_size, with_disagreement

TOGETHER = 3.5
"""Parts count as independent unless their sum exceeds them by so many times `scatter`: by chance 1 in 50."""
EXPLAINED = 0.25
"""Known modes explain a result if they make this share of the squared error that its series shows. A series
of 15 τ shows four times too much about once in 200."""
SELF_SUFFICIENT = 50
"""From this many of their times on, a series shows the error of known modes better than their theory does."""
ROUNDING = 1e-6
"""A variance that is this share of another is taken for its rounding."""


class KnownModes(NamedTuple):
    """Slow modes whose part in the errors comes from a theory, so that a short series will do."""

    rows: Floats
    """As [mode, column]. Their outer products add up to the long-run covariance."""
    slowest: float
    """The longest of their autocorrelation times, in samples."""


class Spread(NamedTuple):
    """One value for each combination of columns."""

    squared_error: Floats
    """The squared standard error of the mean."""
    slowest: Floats
    """The autocorrelation time of its slowest mode, in samples."""
    evident: Floats
    """That of the slowest mode that stands out from the noise."""
    series: Floats
    """The number of independent series that those estimates rest on, at each cycle."""
    known: Floats
    """The time of the known modes, if they explain the error; or else 0."""


class Pool:
    def __init__(
        self,
        replicas: Sequence[Accumulator],
        parts: Mapping[int, Ints] | None = None,
        at_end: Ints | None = None,
        share: float = 1.0,
        known: KnownModes | None = None,
        expected: bool = False,
    ) -> None:
        """`parts` has, for a column that is the sum of others, those columns. They may be independent.

        Where a column is a mean over a cycle, `at_end` names the column that has its last value.
        With a `share` below 1, the errors are those that the first part of each replica would have had.
        `expected` says that the means over a cycle are expectations, and no averages of configurations.
        """
        self.replicas, self.parts, self.at_end, self.share = replicas, parts or {}, at_end, share
        self.known, self.expected = known, expected
        self.moments: Moments = functools.reduce(operator.add, (replica.moments for replica in replicas))
        """The means, and the scatter of single configurations."""
        self._of_samples = self.moments.covariance
        if at_end is not None:
            squares = self.moments.squares.take(at_end, 0).take(at_end, 1)
            self.moments = Moments(self.moments.count, self.moments.mean, squares)

    @property
    def count(self) -> float:
        return self.share * self.moments.count

    def head(self, share: float) -> "Pool":
        return Pool(self.replicas, self.parts, self.at_end, share, self.known, self.expected)

    def variance(self, weights: Floats) -> Floats:
        """The variance in one configuration of each combination. `weights` is [column, combination].

        It cannot be below that of the means over cycles, which may have seen a state that no cycle ended in.
        Expectations may scatter more than configurations do, so theirs counts only if the ends never varied.
        """
        at_end, of_samples = (
            np.add.reduce(weights * (one @ weights)) for one in (self.moments.covariance, self._of_samples)
        )
        if self.expected:
            of_samples = np.where(at_end > ROUNDING * of_samples, 0, of_samples)
        return np.asarray(np.maximum(np.maximum(at_end, of_samples), 0))

    def squared_error(self, weights: Floats) -> Floats:
        return self.spread(weights).squared_error

    def spread(self, weights: Floats) -> Spread:
        """The error of each combination of columns. Replicas that disagree set it by their own scatter."""
        means, size = self._block_means
        within, slowest, evident, scatter = _in_samples([own @ weights for own in means], size)
        series = np.ones(len(within))
        for i, column in self._sums_in(weights):
            apart, apart_slowest, apart_evident, _ = self._of_parts(column)
            apart = weights[column, i] ** 2 * apart[0]
            # The parts give a far steadier estimate, unless their sum shows that they move together.
            if within[i] <= apart * (1 + TOGETHER * scatter[i]):
                within[i] = max(apart, within[i] / (1 + scatter[i]))
                slowest[i], evident[i] = apart_slowest[0], apart_evident[0]
                series[i] = len(self.parts[column])
        if self.replicas[1:]:
            gaps = [(replica.moments.mean - self.moments.mean) @ weights for replica in self.replicas]
            within = with_disagreement(within, [replica.count for replica in self.replicas], gaps)
        known = np.zeros(len(within))
        if self.known:
            by_theory = np.sum((self.known.rows @ weights) ** 2, axis=0)
            known[by_theory > EXPLAINED * within] = self.known.slowest
            if self.count < SELF_SUFFICIENT * self.known.slowest:
                within = np.maximum(within, by_theory)
        return Spread(within / self.count, slowest, evident, series, known)

    def _sums_in(self, weights: Floats) -> list[tuple[int, int]]:
        """Each combination that has only one column, if that is a sum of parts; and that column."""
        return [
            (i, column)
            for column in self.parts
            for i in weights[column].nonzero()[0].tolist()
            if np.count_nonzero(weights[:, i]) == 1
        ]

    @functools.cached_property
    def _block_means(self) -> tuple[list[Floats], int]:
        """Those of each replica, less one common origin; and the samples in a block."""
        means, size = in_common_size([replica.series for replica in self.replicas])
        origin = self.replicas[0].blocks[0]
        return [blocks[: round(self.share * len(blocks))] - origin for blocks in means], size

    @remembered
    def _of_parts(self, column: int) -> Correlation:
        means, size = self._block_means
        return _in_samples([own[:, None, self.parts[column]] for own in means], size)


def _in_samples(block_means: Sequence[Floats], size: int) -> Correlation:
    """The correlation of replicas' means over blocks of that `size`, with its times in samples."""
    found = correlation(*block_means)
    if size == 1:
        return found
    return Correlation(
        found.long_run_variance * size, found.slowest * size, found.evident * size, found.scatter
    )
