"""What a calibration finds."""

from dataclasses import dataclass, field

import numpy as np

from grxmpi.arrays import Arrays, Floats
from grxmpi.chemistry import theory
from grxmpi.chemistry.solution import Solution
from grxmpi.model.point import Reservoir


@dataclass(frozen=True)
class Activities:
    """Activities and activity coefficients, with one value for each state of the reservoir."""

    ln_a: Floats
    ln_gamma: Floats
    shifts: Floats
    """Independent errors, as [error, ln a or ln γ, state]. Their outer products sum to the covariance."""
    pressure: float = 0.0
    """The reservoir's pressure in kT/σ³, if an isobaric box needs it."""
    pressure_shifts: Floats = field(default_factory=lambda: np.empty(0))
    """What each error of `shifts` adds to the pressure."""

    @classmethod
    def from_gammas(cls, solution: Solution, ln_gamma: Floats, errors: Floats | None = None) -> "Activities":
        """`errors` are independent shifts of ln γ, one in each row."""
        ln_a = theory.ln_concentrations(solution, ln_gamma) + ln_gamma
        shifts = []
        for error in () if errors is None else errors:
            with np.errstate(invalid="ignore"):
                change = theory.ln_concentrations(solution, ln_gamma + error) + ln_gamma + error - ln_a
            shifts.append([np.where(np.isfinite(change), change, 0), error])
        return cls(ln_a, ln_gamma, np.reshape(shifts, (-1, 2, len(ln_a))))

    @property
    def ln_c(self) -> Floats:
        return self.ln_a - self.ln_gamma

    @property
    def without_errors(self) -> "Activities":
        return Activities(self.ln_a, self.ln_gamma, self.shifts[:0], self.pressure)

    @property
    def state(self) -> Arrays:
        return {name: value for name, value in vars(self).items() if self.pressure or "pressure" not in name}

    def with_pressure(self, pressure: float, error: float, molar: float) -> "Activities":
        """By Gibbs and Duhem, dP = Σ c d ln a. The pressure's own error is one more shift."""
        shifts = np.pad(self.shifts, [(0, 1), (0, 0), (0, 0)])
        added = np.r_[self.shifts[:, 0] @ np.exp(self.ln_c) * molar, error]
        return Activities(self.ln_a, self.ln_gamma, shifts, pressure, added)


def davies_gammas(reservoir: Reservoir, highest: float = np.inf) -> Floats:
    slope = theory.debye_slope(reservoir.model.coupling, reservoir.model.molar)
    return theory.davies(reservoir.solution, slope, highest)


def given_activities(reservoir: Reservoir) -> Activities:
    """The pH shares each species' activity among its states. Davies's γ only guesses the concentrations."""
    solution, given = reservoir.solution, dict(reservoir.calibration.activities)
    ln_a = [theory.ln_concentrations(solution)[:2]]
    for species in solution.species[2:]:
        ladder = np.array(species.ladder(solution.ph))
        with np.errstate(divide="ignore"):
            ln_a.append(np.log(given[species.name]) + ladder - np.logaddexp.reduce(ladder))
    ln_gamma = davies_gammas(reservoir, highest=theory.DAVIES_LIMIT)
    return Activities(np.concatenate(ln_a), ln_gamma, np.empty((0, 2, len(ln_gamma))))


def principal_errors(errors: Floats) -> Floats:
    """The fewest rows with the same sum of outer products."""
    _, sizes, directions = np.linalg.svd(errors, full_matrices=False)
    return np.asarray((sizes[:, None] * directions)[sizes > 1e-6 * sizes[0]])
