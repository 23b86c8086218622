"""The constant-pH ensemble: only protons come and go, among explicit ions or in implicit salt."""

import functools
import math
from typing import ClassVar

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.ensembles.ensemble import Ensemble, whole
from grxmpi.box.ensembles.volume import Volume
from grxmpi.chemistry import theory
from grxmpi.chemistry.bridges import bridges, deprotonations
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM, Reaction, titrations
from grxmpi.chemistry.species import LN10, Species
from grxmpi.memo import remembered
from grxmpi.model.point import Model

TOLERATED_SHIFT = 0.005, 0.02
"""A pH shift may change a site's charge by `run.precision`, but within these limits."""
WORST_ROUNDING = 0.05
"""The largest tolerated relative error from rounding the salt or a solute to particles."""


@remembered
def _reactions(kinds: Kinds, explicit: bool) -> list[Reaction]:
    plain = titrations(kinds, explicit)
    return plain + bridges(kinds, [], deprotonations(kinds, explicit), plain)


@functools.lru_cache(512)
def _shares(species: Species, ph: float) -> Floats:
    """Of its microstates. The checks, the plan, the replica and the results of a point all ask for them."""
    return theory.microfractions(species, ph, np.array(0.0))


class ConstantPh(Ensemble):
    """Na+ stands in for each proton that is given up. H+ and OH- are implicit.

    The reactions leave out that ion's number but not its energy, so their pH counts the concentration of H+.
    """

    name, merges_states, neutraliser = "constant-pH", False, SODIUM
    first_held: ClassVar[int | None] = SODIUM
    ph_ions: ClassVar[tuple[int, ...]] = SODIUM, CHLORIDE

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
        return list(_reactions(self.kinds, bool(self.free[self.neutraliser])))

    def ideal_numbers(self, ln_c: Floats) -> Floats:
        """Cl- is the salt and the counterions at full protonation, and Na+ is the rest."""
        solution = self.solution
        solutes = [(one.species, round(one.concentration * self.molar)) for one in solution.solutes]
        chloride = round(solution.salt * self.molar) + max(sum(s.charge * n for s, n in solutes), 0)
        if solution.excess:  # the ions of other salts, and then the titrant
            ideal = theory.ln_concentrations(solution)[CHLORIDE]
            chloride = max(chloride, round(math.exp(ideal) * self.molar))
        chloride += sum(max(site.species.charge, 0) * site.number for site in self.groups.sites)
        chloride += max(self.groups.smeared, 0)
        numbers = self._titrated(solutes)
        numbers[[SODIUM, CHLORIDE]] = (
            max(chloride - numbers @ self.kinds.charges - self.groups.smeared, 0),
            chloride,
        )
        return numbers

    def _titrated(self, solutes: list[tuple[Species, int]]) -> Floats:
        """So many of each solute, and the sites, by Henderson–Hasselbalch."""
        amounts = solutes + [(site.species, site.number) for site in self.groups.sites]
        states = [n * _shares(one, self.solution.ph) for one, n in amounts]
        return np.concatenate([np.zeros(len(self.solution.ions)), *states])

    def first_numbers(self, expected: Floats, charge: int) -> Ints:
        # But for Na+, each species has a whole number, and rounding a running sum keeps that.
        numbers = whole(np.where(np.arange(len(expected)) == self.neutraliser, 0, expected))
        numbers[self.neutraliser] = -(numbers @ self.kinds.charges[: len(expected)] + charge)
        return numbers

    def ln_gamma_by_theory(self, numbers: Floats, model: Model) -> float:
        """By the Davies equation."""
        free = slice(self.kinds.free)
        strength = self.kinds.charges[free] ** 2 @ numbers[free] / self.molar / 2
        root, slope = (
            math.sqrt(min(strength, theory.DAVIES_LIMIT)),
            theory.debye_slope(model.coupling, model.molar),
        )
        return -slope * (root / (1 + root) - theory.DAVIES_LINEAR * root**2)

    def size_caution(self, volume: Volume, sigma_nm: float) -> str:
        """It rounds its salt and its solutes."""
        wanted = {"salt": self.solution.salt} | {
            s.species.name: s.concentration for s in self.solution.solutes
        }
        numbers = {name: c * self.molar for name, c in wanted.items() if c}
        off = {name: n for name, n in numbers.items() if abs(round(n) / n - 1) > WORST_ROUNDING}
        if not off:
            return ""
        factor, noun = math.ceil(0.5 / WORST_ROUNDING / min(off.values())), "polymers"
        if any(group.compact for group in self.groups.bodies):
            factor, noun = math.ceil(factor ** (1 / 3) - 1e-9) ** 3, "bodies"
        parts = ", ".join(f"{name} from {n:.2g} to {round(n)}" for name, n in off.items())
        cure = f"{factor:,} times the {noun}"
        if box := volume.enlarged(factor, sigma_nm):
            along = f", with {cure} to keep their concentration" if self.groups.counted else ""
            cure = f"a box of at least {box}{along}"
        return (
            f"a constant-pH box holds whole particles, so it rounds {parts}; "
            f"take {cure}, or use 'ensemble: grand-reaction'"
        )

    def _swamped(self, titrant: str, model: Model) -> str:
        return (
            "H+ or OH-, which a constant-pH box leaves out, so it screens too little; "
            "add salt, or use 'ensemble: grand-reaction'"
        )

    def scale_caution(self, shift: float, numbers: Floats, precision: float) -> str:
        species, charges = np.array([state.species for state in self.kinds.states]), self.kinds.charges
        variances = [0.0]  # of one particle's charge, which bounds the slope of its titration curve
        for own in (species == name for name in set(species)):
            if (weights := numbers[: len(charges)][own]).any():
                variances.append(float(np.cov(charges[own], aweights=weights, ddof=0)))
        change = abs(shift) * LN10 * max(variances)
        if change <= np.clip(precision, *TOLERATED_SHIFT):
            return ""
        return (
            f"at constant pH the activity coefficient of the neutralising ion is folded into the pH, so this "
            f"box is at pH {self.solution.ph + shift:.2f} on the activity's scale, and a site's charge "
            f"is off by up to {change:.2g}; set 'system.pH_scale: activity'"
        )


class ImplicitSalt(ConstantPh):
    """The box has no free particles, and need not be neutral."""

    first_held, ph_ions = None, ()

    @classmethod
    def serves(cls, model: Model, name: str) -> bool:
        return name == cls.name and model.electrostatics == "debye-huckel"

    def ideal_numbers(self, ln_c: Floats) -> Floats:
        return self._titrated([(solute.species, 0) for solute in self.solution.solutes])

    def first_numbers(self, expected: Floats, charge: int) -> Ints:
        return np.zeros(len(expected), int)

    def size_caution(self, volume: Volume, sigma_nm: float) -> str:
        return ""

    def _swamped(self, titrant: str, model: Model) -> str:
        """The titrant counts in the screening."""
        return Ensemble._swamped(self, titrant, model)
