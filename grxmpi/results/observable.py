"""The interface of a result. docs/development.md has a guide."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from grxmpi._kernels.measure.meter import Callback
from grxmpi.arrays import Floats, Ints
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout

TOTAL = "total"
"""The name of a result that is of the whole box."""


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
    """ln a and ln γ have a column for each state of the reservoir."""

    def __getitem__(self, name: str) -> Floats:
        """The means of the sample's columns of that name, as [row, column]."""
        return self.samples[:, self.columns[name]]

    @property
    def volume(self) -> Floats:
        return self.columns.volume(self.samples)


class Observable(ABC):
    """The results `results/<side>/<name>/<of what>`."""

    name: ClassVar[str]
    units: ClassVar[str]
    label: ClassVar[str]
    """The label of a plot's axis, without the units."""
    sides: ClassVar[tuple[str, ...]] = ("system",)
    """The boxes that have this result: `system`, `reservoir` or both."""
    sampled: ClassVar[bool] = True
    """Whether one box's samples alone give the result. It then has a count, variance, τ and time series."""
    has_theory: ClassVar[bool] = False
    """Whether `values` gives the ideal theory, when all columns but the numbers are 0."""
    watched: ClassVar[bool] = True
    """Whether its own columns must settle in the warm-up, and be sampled for long enough."""
    has_section: ClassVar[bool] = False
    """Whether the report has code of its own for it. If not, it is plotted under 'Other results'."""

    @abstractmethod
    def values(self, means: Means) -> dict[str, Floats]:
        """A value for each row of `means`, keyed by a species, a state, a polymer or TOTAL."""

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
