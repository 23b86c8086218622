"""The interface of an answer along the pH axis, and the line of points that it is worked out from.

Each charge is first turned into the pH at which independent sites would have it. That lies on a straight line
for an ideal system, and near one for any other, so a coarse grid interpolates well.
"""

import functools
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np

from grxmpi.arrays import Arrays, Flags, Floats, Ints
from grxmpi.chemistry import ionic_strength
from grxmpi.chemistry.species import Species
from grxmpi.model.point import Sweep
from grxmpi.results.independent_sites import titrating_in
from grxmpi.results.result import Result
from grxmpi.statistics import crossing
from grxmpi.statistics.shift_prior import Titration

STRENGTHS = 1001
"""The number of pH values at which the ionic strength is tabulated."""


class Found(NamedTuple):
    mean: float = math.nan
    error: float = math.nan
    intrinsic: float = math.nan
    """What independent sites would give. Without it, the answer is in no table."""
    message: str = ""


class Line:
    """The points that differ in nothing but their pH, in ascending order."""

    def __init__(
        self, points: Ints, ph: Floats, doubtful: Any, read: Callable[[str], Any], sweep: Sweep
    ) -> None:
        self.point, self.asked = sweep.points[points[0]], sweep.run.profiles
        self.points, self.ph, self.doubtful, self.read = points, ph[points], doubtful[points], read
        self.status = np.asarray(read("status"))[points]
        self.solutions = [sweep.points[index].reservoir.solution for index in points]
        self.carriers = list(titrating_in(self.point))
        self.closed = None not in self.point.simulated
        """Whether the system exchanges nothing, so that its solutes have their results there."""
        self.numbers = Counter(one.name for *_, sites in self.carriers for one in sites for _ in one.pka)
        """The titration steps of each species, over one of each polymer, body and molecule."""
        self.implicit_salt = self.point.reservoir.model.electrostatics == "debye-huckel"

    @functools.cached_property
    def ln_strength(self) -> Callable[[Floats], Floats]:
        """ln I against pH. A given Debye length does not follow it, and a closed box gets no titrant."""
        if self.point.reservoir.model.debye_length if self.implicit_salt else self.closed:
            return np.zeros_like
        ph = np.linspace(self.ph[0], self.ph[-1], STRENGTHS)
        return tabulated(ph, np.log(ionic_strength.along(self.solutions, ph)))

    def titration(self, species: Species, step: int = 0) -> Titration:
        others = max(self.numbers[species.name] / len(species.pka) - 1, 0)
        alike = others / max(self.numbers.total(), 1)
        return Titration(species.pka[step], self.ln_strength, self.implicit_salt, alike)

    def result(self, path: str) -> tuple[Floats, Floats]:
        """The mean and the error at each point, of a path such as `results/system/charge/A`."""
        if not path.startswith(("results/", "profiles/")):
            raise ValueError(f"{path} is no path under results/ or profiles/")
        mean, error = (self.read(f"{path}/{part}") for part in ("mean", "error"))
        return (
            (np.full(len(self.ph), np.nan),) * 2 if mean is None else (mean[self.points], error[self.points])
        )

    def half(self, lost: Floats, error: Floats, species: Species) -> Found:
        """Where the share of a site that has lost its proton is one half."""
        with np.errstate(divide="ignore"):
            shares = [np.clip(one, 0, 1) for one in (lost, lost - error, lost + error)]
            middle, low, high = (np.log10(share) - np.log10(1 - share) for share in shares)
        return self.crossing(middle, low, high, self.titration(species))

    def crossing(self, values: Floats, low: Floats, high: Floats, titration: Titration) -> Found:
        """Where `values` rise through 0. `low` and `high` are those one standard error to each side.

        They are in pH units, as `ph_for` gives them. `titration` says how far they may bend between points.
        """
        known = np.isinf(values) | ~np.isnan(low)
        if known.sum() < 2 or np.isnan(low).all():
            return Found(intrinsic=titration.intrinsic, message=self._too_few(~np.isnan(values), known))
        with np.errstate(invalid="ignore"):
            ph, errors = self.ph[known], np.nan_to_num((high - low)[known] / 2, nan=np.inf, posinf=np.inf)
        found = crossing.crossing(ph, values[known], errors, titration)
        if found.problem == crossing.COARSE:
            span = " and ".join(f"{ph[i]:g}" for i in found.used)
            first, last = ph[list(found.used)]
            message = self._awaited(f"It lies between pH {span}", (first <= self.ph) & (self.ph <= last)) or (
                f"It lies between pH {span}, where the points are too far apart or too noisy; add some."
            )
        else:
            message = {
                crossing.BELOW: self._awaited(f"It lies below pH {ph[0]:g}", self.ph < ph[0])
                or f"It lies below pH {ph[0]:g}, where the sweep starts; add lower values.",
                crossing.ABOVE: self._awaited(f"It lies above pH {ph[-1]:g}", self.ph > ph[-1])
                or f"It lies above pH {ph[-1]:g}, where the sweep ends; add higher values.",
                crossing.SEVERAL: "The curve crosses more than once; look at its plot.",
                "": "It rests on points that are unfinished or have not converged."
                * bool(self.doubtful[known][list(found.used)].any()),
            }[found.problem]
        return Found(found.place, found.error, titration.intrinsic, message or self._titrant(found.place))

    def _too_few(self, with_mean: Flags, with_error: Flags) -> str:
        """Why fewer than two points have both a mean and an error."""
        if len(self.ph) > 1 and (awaited := self._awaited("It takes results at more pH values", ~with_error)):
            return awaited
        if with_mean.sum() > 1:
            return "Its points ran too few cycles to have error bars; raise run.cycles."
        return "It takes results at two pH values or more."

    def _awaited(self, known_so_far: str, needed: Any) -> str:
        """Why there is no answer, if the sweep has the `needed` points and some of them are not done."""
        statuses = set(self.status[needed])
        if statuses & {"pending", "running"}:
            return f"{known_so_far}, where points are unfinished. Carry on with the run."
        if "failed" in statuses:
            return f"{known_so_far}, where points have failed; see their messages."
        return ""

    def _titrant(self, ph: float) -> str:
        solution = self.point.reservoir.solution
        added = solution.strength or solution.salt + sum(one.concentration for one in solution.solutes)
        titrant = max(10**-ph, 10 ** (ph - solution.pkw))
        if titrant > added > 0 and not self.point.reservoir.model.debye_length:
            return f"That pH takes {titrant:.2g} M of titrant, which is more than the salt."
        return ""


def tabulated(ph: Floats, values: Floats) -> Callable[[Floats], Floats]:
    return lambda at: np.interp(at, ph, values)


class Answer(Result, ABC):
    """`curves/<name>/<of what>`: a pH, with a row for each combination of the other axes."""

    rank: ClassVar[float] = math.inf
    """Its place in lists."""

    @abstractmethod
    def along(self, line: Line) -> Iterator[tuple[str, Found | list[Found]]]:
        """What each is of, and the answer; or one for each step or site."""

    def labels(self, line: Line, of: str) -> Arrays:
        """Further datasets that say what each site is."""
        return {}
