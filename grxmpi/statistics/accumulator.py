"""Welford moments and block means of a series of vectors."""

from dataclasses import dataclass

import numpy as np

from grxmpi.arrays import Arrays, Floats, Ints
from grxmpi.statistics.blocks import Blocks

MAX_BLOCKS = 512


@dataclass(frozen=True)
class Moments:
    count: int
    mean: Floats
    squares: Floats
    """The sum of products of deviations from the mean."""

    @classmethod
    def of(cls, rows: Floats) -> "Moments":
        mean = rows[0] + (rows - rows[0]).mean(axis=0)  # exact for a constant column
        deviations = rows - mean
        return cls(len(rows), mean, np.einsum("ij,ik->jk", deviations, deviations))

    def __add__(self, other: "Moments") -> "Moments":
        """Welford's update for a whole batch, after Chan, Golub and LeVeque. Nothing is approximated."""
        if not self.count or not other.count:
            return self if self.count else other
        count, gap = self.count + other.count, other.mean - self.mean
        squares = self.squares + other.squares + np.outer(gap, gap) * (self.count * other.count / count)
        return Moments(count, self.mean + gap * (other.count / count), squares)

    @property
    def covariance(self) -> Floats:
        return self.squares / max(self.count - 1, 1)


class Accumulator:
    """Moments, for means and covariances; and block means, for the autocorrelation."""

    def __init__(self, width: int) -> None:
        self.moments = Moments(0, np.zeros(width), np.zeros((width, width)))
        self.series = Blocks(MAX_BLOCKS, width)

    @property
    def count(self) -> int:
        return self.moments.count

    @property
    def blocks(self) -> Floats:
        return self.series.means

    @property
    def block_size(self) -> int:
        return self.series.size

    def add(self, rows: Floats) -> None:
        while len(rows):
            fitting, rows = rows[: self.series.room], rows[self.series.room :]
            self.series.add(fitting)
            self.moments += Moments.of(fitting)

    def of_columns(self, columns: Ints) -> "Accumulator":
        state = self.state
        state |= {name: state[name][..., columns] for name in ("mean", "blocks", "rest")}
        return self.restored(state | {"squares": state["squares"][np.ix_(columns, columns)]})

    @property
    def state(self) -> Arrays:
        return vars(self.moments) | {
            "blocks": self.blocks,
            "block_size": self.block_size,
            "rest": self.series.rest,
        }

    @classmethod
    def restored(cls, state: Arrays) -> "Accumulator":
        self = cls(0)
        self.moments = Moments(state["count"], state["mean"], state["squares"])
        self.series = Blocks.restored(
            MAX_BLOCKS, state | {"means": state["blocks"], "size": state["block_size"]}
        )
        return self
