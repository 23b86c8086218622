"""The interface of a result that is a number."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Protocol

import numpy as np

from grxmpi._kernels.measure.meter import Callback
from grxmpi.arrays import Floats, Ints
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.results.result import Result

Subject = Literal[
    "anything", "molecule", "body", "protein", "peptide", "species", "one-step species", "stepwise species",
    "solute beside a body", "open box with a body", "free volume", "gel at a fixed volume",
    "lone reservoir's species", "lone reservoir's salt",
]  # fmt: skip
"""What a value may be of. A species here is one that titrates, but in a reservoir that has no system."""
Ranks = dict[Subject, float]
"""A place among all the observables for each subject, the lowest first. Other values are left out."""


class NamedColumns(Protocol):
    """Where each quantity lies in a sample."""

    def __getitem__(self, name: str) -> Ints: ...
    def __contains__(self, name: str) -> bool: ...
    def volume(self, samples: Floats) -> Floats: ...


@dataclass(frozen=True)
class Means:
    """What the results of one box are a function of.

    The rows of each array are perturbed copies of the mean, for error propagation. Treat each row alike.
    """

    layout: Layout
    columns: NamedColumns
    samples: Floats
    """The mean sample."""
    c: Floats
    """The mol/L of each state of `layout.kinds`."""
    bulk: Floats | None = None
    """The mol/L of each state of the reservoir, without the bias of its box."""
    ln_a: Floats | None = None
    ln_gamma: Floats | None = None
    counted_ln_gamma: Floats | None = None
    """ln a and ln γ have a column for each state of the reservoir. A rare state's ln γ is not the counted."""
    activity_ph: Floats | None = None
    """The pH on the activity scale, in a box whose reactions do not give it."""
    bulk_pressure: Floats | None = None
    """That of the reservoir, where it is simulated."""

    def __getitem__(self, name: str) -> Floats:
        """The means of the sample's columns of that name, as [row, column]."""
        return self.samples.take(self.columns[name], 1)

    @property
    def volume(self) -> Floats:
        return self.columns.volume(self.samples)


class Observable(Result, ABC):
    """The results `results/<side>/<name>/<of what>`."""

    sides: ClassVar[tuple[str, ...]] = ("system",)
    """The boxes that have this result: `system`, `reservoir` or both."""
    sampled: ClassVar[bool] = True
    """Whether one box's samples alone give the result. It then has a count, variance, τ and time series."""
    has_theory: ClassVar[bool] = False
    """Whether `values` gives the ideal theory, when all columns but the numbers are 0."""
    watched: ClassVar[bool] = True
    """Whether its own columns must settle in the warm-up, and be sampled for long enough."""
    calibrated: ClassVar[bool] = False
    """Whether the calibration alone gives it."""
    may_be_infinite: ClassVar[bool] = False
    changed_by: ClassVar[Literal["reactions", "motion", "either"]] = "either"
    """The moves that get more of a cycle's work when it is slow."""
    section: ClassVar[Literal["Swelling", "Titration", "Chain size", "Partitioning", "Other results"]] = (
        "Other results"
    )
    """The part of the report that plots it."""
    apart: ClassVar[bool] = False
    """Whether each thing that it is of gets a plot of its own, with curves for a second axis."""
    needs_axis: ClassVar[bool] = False
    """Whether a sweep of one point leaves it to the table."""
    rank: ClassVar[float | None] = math.inf
    """Its place in that table, if it has one."""
    in_table: ClassVar[Ranks] = {}
    """Its places among the few columns of the table that ends a run."""
    symbol: ClassVar[str] = ""
    """Its heading there, if the `title` is too long. `{}` stands for what it is of."""
    in_series: ClassVar[Ranks] = {}
    """Its places among the report's time series."""
    synonyms: ClassVar[tuple[str, ...]] = ()
    """Other words for it in a heading of measurements, in lower case."""
    needs: ClassVar[str] = ""
    """What a sweep must have for this result, if a user who names it as a target may not know."""
    is_share: ClassVar[bool] = False
    """Whether it runs from 0 to 1."""

    @abstractmethod
    def values(self, means: Means) -> dict[str, Floats]:
        """A value for each row of `means`, keyed by a species, a state, a polymer or TOTAL."""

    def alternatives(self, means: Means) -> dict[str, Floats]:
        """For values that rest on an assumption, another estimate. The distance adds to their errors."""
        return {}

    def has_series(self, layout: Layout) -> bool:
        return self.sampled

    def is_telling(self, mean: Floats, ph: Floats) -> bool:
        """Whether these means, at points with these pH values, are worth a plot."""
        return True

    def scale(self, layout: Layout, of: str, value: float) -> float:
        """What `run.precision` is a share of. Infinite for a result that does not decide when to stop."""
        return math.inf

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        """The results of single boxes that `run.targets` holds to the precision in place of this one.

        Without any, it cannot be a target.
        """
        return [(self.name, of)] if self.sampled else []

    def width(self, layout: Layout) -> int:
        """The number of columns that it adds to each sample, which are then `means[self.name]`."""
        return 0

    def measure(self, box: Box) -> Floats:
        """The observable's own columns for the current configuration. It is called after each cycle."""
        return np.empty(0)

    def meter(self, box: Box) -> Any:
        """The kernel that fills the observable's columns. Override it where `measure` is too slow."""
        return Callback(box.trial, self.width(box.layout), lambda: self.measure(box))
