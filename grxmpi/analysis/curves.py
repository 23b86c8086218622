"""Answers along the pH axis: isoelectric points, and the apparent pKa of species and of sites.

Each charge is first turned into the pH at which independent sites would have it. That lies on a straight line
for an ideal system, and near one for any other, so a coarse grid interpolates well.
"""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from grxmpi.arrays import Arrays, Flags, Floats, Ints
from grxmpi.chemistry import ionic_strength, theory
from grxmpi.chemistry.species import LN10, Species
from grxmpi.model.point import Point, Sweep
from grxmpi.statistics import crossing
from grxmpi.statistics.shift_prior import Titration

PH = "reservoir.pH"
GRID = np.linspace(-25, 45, 14_001)
"""The pH values at which the charge of independent sites is tabulated."""
STRENGTHS = 1001
"""The number of pH values at which the ionic strength is tabulated."""
Sites = tuple[tuple[Species, int], ...]
"""Species, each with its number."""


class Answer(NamedTuple):
    mean: float = math.nan
    error: float = math.nan
    intrinsic: float = math.nan
    """What independent sites would give."""
    message: str = ""


def curves_of(sweep: Sweep, columns: Mapping[str, Any]) -> Arrays:
    """The datasets under `curves/`, by their paths. `columns` has those of the results file."""
    ph = np.array(next(axis.values for axis in sweep.axes if axis.key == PH), float)
    others = [axis for axis in sweep.axes if axis.key != PH]
    lines: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for index in range(len(ph)):
        lines[tuple(axis.values[index] for axis in others)].append(index)
    read = functools.cache(lambda path: np.asarray(columns[path]) if path in columns else None)
    doubtful = (np.asarray(columns["status"]) != "done") | np.array(
        ["not-converged" in one for one in columns["flags"]]
    )
    rows: dict[str, dict[int, Any]] = defaultdict(dict)
    for row, points in enumerate(lines.values()):
        line = _Line(np.array(sorted(points, key=ph.__getitem__)), ph, doubtful, read, sweep)
        for path, value in line.answers():
            rows[path][row] = value
    found = {
        f"points/{axis.key}": np.array([key[i] for key in lines], float if axis.units else object)
        for i, axis in enumerate(others)
    }
    for path, values in rows.items():
        width = max(np.size(value) if isinstance(value, np.ndarray) else 0 for value in values.values())
        is_text = np.asarray(next(iter(values.values()))).dtype.kind in "UO"
        found[path] = np.full(
            (len(lines), width) if width else len(lines),
            "" if is_text else np.nan,
            object if is_text else float,
        )
        for row, value in values.items():
            found[path][(row, slice(len(value))) if width else row] = value
    return found


@functools.lru_cache(64)
def _charges(sites: Sites) -> Floats:
    """The charge of these independent sites at each pH of GRID."""
    total = np.zeros(len(GRID))
    for species, number in sites:
        total += (
            number * theory.fractions(species, 0.0, -LN10 * GRID) @ [state.charge for state in species.states]
        )
    return np.minimum.accumulate(total)


def _ph_for(sites: Sites, charge: Floats) -> Floats:
    """The pH at which independent sites have this charge. It is infinite where they never do."""
    charges, places = np.unique(_charges(sites), return_index=True)
    with np.errstate(invalid="ignore"):
        found = np.interp(charge, charges, GRID[places])
        return np.where(
            charge >= charges[-1] - 1e-9, -np.inf, np.where(charge <= charges[0] + 1e-9, np.inf, found)
        )


def _carriers(point: Point) -> Iterator[tuple[str, str, Sites, list[Species]]]:
    """Each polymer, body and molecule: its side, name, species with their numbers, and titrating sites."""
    system, own = point.system, list[tuple[str, str, Any, Any]]()
    if system:
        own += [
            ("system", one.name, one.sequence, system.species)
            for one in system.parts[: len(system.polymers) + 1]
        ]
        own += [
            ("system", one.name, [one.beads[i].species for i in one.sites], one.species)
            for one in system.bodies
        ]
    own += [
        ("reservoir", one.polymer.name, one.polymer.sequence, one.species)
        for one in point.reservoir.molecules
    ]
    for side, name, sequence, species in own:
        known = {one.name: one for one in species}
        if titrating := [known[bead] for bead in sequence if known[bead].pka]:
            yield (
                side,
                name,
                tuple((known[bead], n) for bead, n in sorted(Counter(sequence).items())),
                titrating,
            )


def sites_of(point: Point, name: str) -> Sites:
    """Those of the polymer, body, molecule or titrating species of that name; or none."""
    species = (
        *point.reservoir.solution.species,
        *point.species,
        *(one for body in point.bodies for one in body.species),
    )
    found = [sites for _, own, sites, _ in _carriers(point) if own == name]
    return next(iter(found + [((one, 1),) for one in species if one.name == name and one.pka]), ())


class _Line:
    """The points that differ in nothing but their pH, in ascending order."""

    def __init__(
        self, points: Ints, ph: Floats, doubtful: Any, read: Callable[[str], Any], sweep: Sweep
    ) -> None:
        self.point = sweep.points[points[0]]
        self.points, self.ph, self.doubtful, self.read = points, ph[points], doubtful[points], read
        self.status = np.asarray(read("status"))[points]
        self.solutions = [sweep.points[index].reservoir.solution for index in points]
        self.numbers = Counter(
            one.name for *_, sites in _carriers(self.point) for one in sites for _ in one.pka
        )
        """The titration steps of each species, over one of each polymer, body and molecule."""
        self.implicit_salt = self.point.reservoir.model.electrostatics == "debye-huckel"

    @functools.cached_property
    def _ln_strength(self) -> Callable[[Floats], Floats]:
        """ln I against pH. A given Debye length does not follow it, and a closed box gets no titrant."""
        if self.point.reservoir.model.debye_length if self.implicit_salt else self.point.constant_ph:
            return np.zeros_like
        ph = np.linspace(self.ph[0], self.ph[-1], STRENGTHS)
        return _tabulated(ph, np.log(ionic_strength.along(self.solutions, ph)))

    def _titration(self, species: Species, step: int = 0) -> Titration:
        others = max(self.numbers[species.name] / len(species.pka) - 1, 0)
        alike = others / max(self.numbers.total(), 1)
        return Titration(species.pka[step], self._ln_strength, self.implicit_salt, alike)

    def _result(self, path: str) -> tuple[Floats, Floats]:
        mean, error = (self.read(f"{path}/{part}") for part in ("mean", "error"))
        return (
            (np.full(len(self.ph), np.nan),) * 2 if mean is None else (mean[self.points], error[self.points])
        )

    def answers(self) -> Iterator[tuple[str, Any]]:
        point = self.point
        sides = {
            one.species: "reservoir" for one in point.reservoir.solution.solutes if not one.species.beads
        }
        sides = {one: "system" for one in sides if one in point.species} if point.constant_ph else sides
        for side, name, sites, titrating in list(_carriers(point))[::-1]:
            sides |= dict.fromkeys(titrating, side)
            yield from _named(f"isoelectric_point/{name}", self._isoelectric(f"results/{side}", name, sites))
            if self.read(f"{(profile := f'profiles/system/ionization/{name}')}/mean") is not None:
                yield from _named(f"site_pKa/{name}", self._of_sites(profile, titrating))
                for label in ("x", "site", "species"):
                    if (values := self.read(f"{profile}/{label}")) is not None:
                        known = values[self.points[np.argmax(np.isfinite(self._result(profile)[0][:, 0]))]]
                        yield f"site_pKa/{name}/{label}", known[: len(titrating)]
        for species, side in sides.items():
            if species.pka:
                yield from _named(
                    f"apparent_pKa/{species.name}", self._of_species(f"results/{side}", species)
                )

    def _isoelectric(self, side: str, name: str, sites: Sites) -> Answer:
        if not math.isfinite(intrinsic := float(_ph_for(sites, np.zeros(1))[0])):
            return Answer(message="Its charge cannot change sign.")
        mean, error = self._result(f"{side}/charge/{name}")
        low, middle, high = (_ph_for(sites, one) - intrinsic for one in (mean + error, mean, mean - error))
        titration = Titration(
            intrinsic, self._ln_strength, self.implicit_salt, species_shift=self._species_shift(side, sites)
        )
        return self._crossing(middle, low, high, titration)

    def _species_shift(self, side: str, sites: Sites) -> Callable[[Floats], Floats]:
        """The rms shift of these species against pH. Each counts by its capacitance."""
        squares, capacitance = np.zeros(len(self.ph)), np.full(len(self.ph), 1e-300)
        for species, number in sites:
            if species.pka:
                alone = ((species, 1),)
                ph = _ph_for(alone, self._result(f"{side}/charge/{species.name}")[0])
                seen = np.isfinite(ph)
                below, above = (np.interp(ph[seen] + step, GRID, _charges(alone)) for step in (-0.1, 0.1))
                squares[seen] += number * (below - above) * (ph - self.ph)[seen] ** 2
                capacitance[seen] += number * (below - above)
        return _tabulated(self.ph, np.sqrt(squares / capacitance))

    def _half(self, lost: Floats, error: Floats, species: Species) -> Answer:
        """Where the share of a site that has lost its proton is one half."""
        with np.errstate(divide="ignore"):
            shares = [np.clip(one, 0, 1) for one in (lost, lost - error, lost + error)]
            middle, low, high = (np.log10(share) - np.log10(1 - share) for share in shares)
        return self._crossing(middle, low, high, self._titration(species))

    def _of_species(self, side: str, species: Species) -> Answer | list[Answer]:
        if len(species.pka) == 1:
            mean, error = self._result(f"{side}/charge/{species.name}")
            return self._half(species.charge - mean, error, species)
        steps = []
        for step, state in enumerate(species.states[1:]):
            mean, error = self._result(f"{side}/log_ratio/{state.name}")
            error = np.where(error >= 1 / LN10, np.inf, error)  # a state that was hardly ever seen
            steps.append(self._crossing(mean, mean - error, mean + error, self._titration(species, step)))
        return steps

    def _of_sites(self, path: str, titrating: list[Species]) -> list[Answer]:
        (means, errors), found = self._result(path), []
        for species, mean, error in zip(titrating, means.T, errors.T, strict=False):
            if len(species.pka) == 1 and species.charge in (0, 1):
                found.append(self._half(1 - mean if species.charge else mean, error, species))
            else:
                found.append(Answer(message="Only a site with one charged and one neutral state has a pKa."))
        return found

    def _crossing(self, values: Floats, low: Floats, high: Floats, titration: Titration) -> Answer:
        """`low` and `high` are the values one standard error to each side."""
        known = np.isinf(values) | ~np.isnan(low)
        if known.sum() < 2 or np.isnan(low).all():
            return Answer(intrinsic=titration.intrinsic, message=self._too_few(~np.isnan(values), known))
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
        return Answer(found.place, found.error, titration.intrinsic, message or self._titrant(found.place))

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


def _tabulated(ph: Floats, values: Floats) -> Callable[[Floats], Floats]:
    return lambda at: np.interp(at, ph, values)


def _named(path: str, found: Answer | list[Answer]) -> Iterator[tuple[str, Any]]:
    for i, part in enumerate(Answer._fields):
        yield f"{path}/{part}", found[i] if isinstance(found, Answer) else np.array([one[i] for one in found])
