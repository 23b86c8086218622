"""The constant-pH ensemble: only protons come and go, among explicit ions or in implicit salt."""

import math
from typing import ClassVar

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.ensembles.ensemble import Ensemble, whole
from grxmpi.chemistry import theory
from grxmpi.chemistry.bridges import bridges, deprotonations
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM, Reaction, titrations
from grxmpi.chemistry.species import Species
from grxmpi.model.point import Model


class ConstantPh(Ensemble):
    """Na+ stands in for each proton that is given up. H+ and OH- are implicit."""

    name, merges_states, neutraliser = "constant-pH", False, SODIUM
    first_held: ClassVar[int | None] = SODIUM

    @property
    def exchanged(self) -> Flags:
        return np.zeros(len(self.kinds), bool)

    @property
    def conserved(self) -> list[Ints]:
        species = np.array([state.species for state in self.solution.states])
        return super().conserved + [
            np.flatnonzero(species == solute.species.name) for solute in self.solution.solutes
        ]

    def ln_z(self, ln_a: Floats) -> Floats:
        """Only ratios within a species count."""
        ln_z = super().ln_z(ln_a)
        ln_z[..., self.neutraliser] = 0
        return ln_z

    def plain_reactions(self, ln_a: Floats) -> list[Reaction]:
        return titrations(self.kinds, explicit=self.free[self.neutraliser])

    def reactions(self, ln_a: Floats) -> list[Reaction]:
        plain = self.plain_reactions(ln_a)
        return plain + bridges(self.kinds, [], deprotonations(self.kinds, self.free[self.neutraliser]), plain)

    def ideal_numbers(self, ln_c: Floats) -> Floats:
        """Cl- is the salt and the counterions at full protonation, and Na+ is the rest."""
        solution = self.solution
        solutes = [(one.species, round(one.concentration * self.molar)) for one in solution.solutes]
        chloride = round(solution.salt * self.molar) + max(sum(s.charge * n for s, n in solutes), 0)
        if solution.excess:  # the ions of other salts, and then the titrant
            ideal = theory.ln_concentrations(solution)[CHLORIDE]
            chloride = max(chloride, round(math.exp(ideal) * self.molar))
        chloride += sum(max(site.species.charge, 0) * site.number for site in self.groups.sites)
        numbers = self._titrated(solutes)
        numbers[[SODIUM, CHLORIDE]] = max(chloride - numbers @ self.kinds.charges, 0), chloride
        return numbers

    def _titrated(self, solutes: list[tuple[Species, int]]) -> Floats:
        """So many of each solute, and the sites, by Henderson–Hasselbalch."""
        amounts = solutes + [(site.species, site.number) for site in self.groups.sites]
        states = [n * theory.microfractions(one, self.solution.ph, np.zeros(1))[0] for one, n in amounts]
        return np.concatenate([np.zeros(len(self.solution.ions)), *states])

    def first_numbers(self, expected: Floats, charge: int) -> Ints:
        # But for Na+, each species has a whole number, and rounding a running sum keeps that.
        numbers = whole(np.where(np.arange(len(expected)) == self.neutraliser, 0, expected))
        numbers[self.neutraliser] = -(numbers @ self.kinds.charges[: len(expected)] + charge)
        return numbers


class ImplicitSalt(ConstantPh):
    """The box has no free particles, and need not be neutral."""

    first_held = None

    @classmethod
    def serves(cls, model: Model, name: str) -> bool:
        return name == cls.name and model.electrostatics == "debye-huckel"

    def ideal_numbers(self, ln_c: Floats) -> Floats:
        return self._titrated([(solute.species, 0) for solute in self.solution.solutes])

    def first_numbers(self, expected: Floats, charge: int) -> Ints:
        return np.zeros(len(expected), int)
