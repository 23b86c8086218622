"""What a calibration found, and by how much the reservoir then misses what was asked of it."""

from typing import ClassVar

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry import theory
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM
from grxmpi.results.observable import Means, Observable
from grxmpi.results.result import TOTAL


class OfReservoir(Observable):
    sides, sampled, plotted = ("reservoir",), False, False
    rank: ClassVar[float | None] = None


class LnActivity(OfReservoir):
    name, label, has_theory = "ln_activity", "ln a", True
    calibrated = may_be_infinite = True

    def values(self, means: Means) -> dict[str, Floats]:
        assert means.ln_a is not None
        return {state.name: means.ln_a[:, i] for i, state in enumerate(means.layout.solution.states)}


class ActivityCoefficient(OfReservoir):
    name, label, has_theory = "activity_coefficient", "activity coefficient", True
    calibrated, rank = True, 15

    def values(self, means: Means) -> dict[str, Floats]:
        assert means.ln_gamma is not None
        return {
            state.name: np.exp(means.ln_gamma[:, i]) for i, state in enumerate(means.layout.solution.states)
        }

    def alternatives(self, means: Means) -> dict[str, Floats]:
        assert means.ln_gamma is not None and means.counted_ln_gamma is not None
        if means.counted_ln_gamma is means.ln_gamma:
            return {}
        states = zip(means.layout.solution.states, means.counted_ln_gamma.T, means.ln_gamma.T, strict=True)
        return {state.name: np.exp(counted) for state, counted, used in states if counted[0] != used[0]}


class SaltMiss(OfReservoir):
    name, label = "salt_miss", "salt reached / wanted − 1"

    def values(self, means: Means) -> dict[str, Floats]:
        """The first row chooses the scarcer ion for every row, since at a tie the minimum has no slope."""
        assert means.bulk is not None and means.ln_gamma is not None
        ions, solution = means.bulk[:, [SODIUM, CHLORIDE]], means.layout.solution
        if not solution.salt:
            return {}
        rows = means.ln_gamma if solution.excess or solution.strength else means.ln_gamma[:1]
        wanted = [theory.sodium_chloride(solution, ln_gamma) for ln_gamma in rows]
        return {TOTAL: ions[:, np.argmin(ions[0])] / wanted - 1}


class IonicStrength(OfReservoir):
    name, units, label, has_theory = "ionic_strength", "mol/L", "ionic strength", True
    rank = 13

    def values(self, means: Means) -> dict[str, Floats]:
        assert means.bulk is not None
        squares = theory.charges_of(means.layout.solution) ** 2
        return {TOTAL: means.bulk[:, : len(squares)] @ squares / 2}


class SoluteMiss(OfReservoir):
    name, label = "solute_miss", "solute reached / wanted − 1"

    def values(self, means: Means) -> dict[str, Floats]:
        assert means.bulk is not None
        solution = means.layout.solution
        species = np.array([state.species for state in solution.states])
        return {
            one.species.name: means.bulk[:, : len(species)]
            @ (species == one.species.name)
            / one.concentration
            - 1
            for one in solution.solutes
        }
