"""The composition of a reservoir."""

import functools
import math
from dataclasses import dataclass, replace

from grxmpi.chemistry.species import BUILT_IN, Species, State, states_of


@dataclass(frozen=True)
class Solute:
    species: Species
    concentration: float
    """The total over all the species' states, in mol/L. It is positive."""


@dataclass(frozen=True)
class Solution:
    """pH, salt and solutes. Na+ or Cl- is added on top of `salt` (mol/L) until it is neutral."""

    ph: float
    salt: float = 0.0
    solutes: tuple[Solute, ...] = ()
    pkw: float = 14.0
    ions: tuple[Species, ...] = BUILT_IN
    """H+, OH-, Na+ and Cl-, in that order."""
    excess: float = 0.0
    """The Cl- beyond `salt` that was given as part of another salt, in mol/L; or if negative, the Na+."""
    strength: float = 0.0
    """If not 0, the ionic strength that NaCl makes up. `salt` then only estimates how much that takes."""

    def with_excess(self, excess: float) -> "Solution":
        """Leaves out an excess that neutrality brings anyway, so `KCl` in an acid is the same as `K+`."""
        sign, water = math.copysign(1, excess), self.pkw - 2 * self.ph
        least = sum(
            one.concentration * min(sign * state.charge for state in one.species.states)
            for one in self.solutes
        )
        return (
            self if least >= abs(excess) * (1 - 1e-12) and sign * water >= 0 else replace(self, excess=excess)
        )

    @property
    def species(self) -> tuple[Species, ...]:
        return self.ions + tuple(solute.species for solute in self.solutes)

    @functools.cached_property
    def states(self) -> tuple[State, ...]:
        """The order of every array of activities or concentrations."""
        return states_of(self.species)
