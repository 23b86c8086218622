"""The interface of an ensemble: what a box exchanges with its reservoir. docs/development.md has a guide."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.ensembles.volume import Volume
from grxmpi.box.groups.groups import Groups
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.reactions import NONE, Reaction
from grxmpi.chemistry.solution import Solution
from grxmpi.errors import InputError
from grxmpi.memo import remembered
from grxmpi.model.point import Model

SWAMPING = 1.001
"""H+ or OH- swamps the salt from this multiple of it. The margin lets pH 2 pass in 10 mM."""


class Ensemble(ABC):
    """`ln_a` and `ln_c` have the activity and the mol/L of each state of the reservoir."""

    name: ClassVar[str]
    """As `system.ensemble` has it."""
    merges_states: ClassVar[bool]
    """Whether free states that feel the same forces may be one kind."""
    first_held: ClassVar[int | None] = 0
    """The reservoir's states before this one are no particles of the box. With None, none of them is."""
    neutraliser: ClassVar[int] = NONE
    """The kind that comes and goes only to keep the box neutral, so that its number is in no acceptance."""
    ph_ions: ClassVar[tuple[int, ...]] = ()
    """The kinds whose mean activity coefficient the pH of its reactions leaves out."""
    about_reactions: ClassVar[str] = ""
    """What `grxmpi check` adds to the heading of the reactions."""

    def __init__(self, groups: Groups, solution: Solution, molar: float) -> None:
        self.groups, self.kinds, self.solution = groups, groups.kinds, solution
        self.molar = molar
        """The particles in this box at 1 mol/L."""
        self.held, self.free = _held_and_free(self.kinds, self.first_held)
        """The states that are particles in this box, and the kinds of its free particles."""

    @classmethod
    def serves(cls, model: Model, name: str) -> bool:
        return name == cls.name

    @property
    def sites_alone(self) -> bool:
        """Whether nothing moves in the box, which holds only the charges of bodies."""
        return not (self.groups.beads or self.free.any() or self.groups.free_bodies)

    @property
    @abstractmethod
    def exchanged(self) -> Flags:
        """The kinds whose numbers follow the reservoir's activities."""

    @property
    def conserved(self) -> list[Ints]:
        """The kinds of each species whose total number is fixed."""
        return [site.kinds for site in self.groups.sites]

    def check_free_volume(self) -> None:
        """A neutraliser's number is in no acceptance, but its volume is. That would shift each pKa."""
        if self.neutraliser != NONE and self.free[self.neutraliser]:
            raise InputError(f"the neutralising ion of a {self.name} box needs a fixed volume; give a length")

    def ln_z(self, ln_a: Floats) -> Floats:
        """The activity of each kind, scaled so that z is a free kind's number in an ideal open box."""
        ln_z = self.kinds.ln_activities(ln_a, self.solution.ph)
        ln_z[..., : self.kinds.free] += np.log(self.molar)
        return ln_z

    @abstractmethod
    def plain_reactions(self, ln_a: Floats) -> list[Reaction]:
        """The reactions that the chemistry gives, among the box's kinds."""

    @abstractmethod
    def reactions(self, ln_a: Floats) -> list[Reaction]:
        """The plain reactions, and after them those that bridge the gaps between compositions."""

    @abstractmethod
    def ideal_numbers(self, ln_c: Floats) -> Floats:
        """The number of each kind without interactions."""

    @abstractmethod
    def first_numbers(self, expected: Floats, charge: int) -> Ints:
        """Whole numbers of the free kinds to start with, near `expected`, beside groups with that charge."""

    def commonest_ion(self, numbers: Floats) -> int:
        return int(np.argmax(numbers * (self.free & (self.kinds.charges != 0))))

    def to_insert(self, expected: Floats) -> tuple[int, ...]:
        """The kinds that get test insertions in a system with about these numbers."""
        return self.ph_ions

    def ln_gamma_by_theory(self, numbers: Floats, model: Model) -> float:
        """The mean ln γ of the `ph_ions`, without a simulation."""
        return 0.0

    def neutral_numbers(self, bulk: Floats, unscreened: float) -> Floats | None:
        """The ideal numbers of a box that must stay neutral, where as much bulk solution has `bulk`.

        Screening leaves the share `unscreened` of what neutrality costs. None if no bias is known.
        """
        return None

    def capacitance_biases(self, bulk: Floats, unscreened: float, factor: int) -> dict[str, float]:
        """The relative bias of each carrier's capacitance by neutrality, in `factor` times this box."""
        return {}

    def size_caution(self, volume: Volume, sigma_nm: float) -> str:
        """The cause and cure, if the box is too small for a reason of this ensemble's own."""
        return ""

    def ph_caution(self, model: Model) -> str:
        """The cause and cure, if the H+ or OH- of this pH outnumber the salt."""
        solution = self.solution
        acid, base = 10**-solution.ph, 10 ** (solution.ph - solution.pkw)
        added = solution.salt + sum(solute.concentration for solute in solution.solutes)
        if not max(acid, base) > SWAMPING * added > 0:
            return ""
        cause = self._swamped("HCl" if acid > base else "NaOH", model)
        return cause and f"this pH takes about {max(acid, base):.2g} M of {cause}"

    def _swamped(self, titrant: str, model: Model) -> str:
        if not self.solution.salt or model.debye_length:
            return ""
        return (
            f"{titrant}, so the titrant sets the ionic strength, not the {self.solution.salt:.3g} M of salt; "
            "to keep that steady, add salt or narrow the range of pH"
        )

    def scale_caution(self, shift: float, numbers: Floats, precision: float) -> str:
        """The cause and cure, if a charge shows that the activity's pH lies `shift` above the nominal."""
        return ""

    def partition(self, inside: Floats, outside: Floats) -> dict[str, Floats]:
        """For each state and species that is exchanged. Both arrays have mol/L as [row, free state]."""
        return {}

    def donnan_potential(self, inside: Floats, outside: Floats) -> Floats | None:
        """In kT/e, if the box has one."""
        return None

    def ph(self, inside: Floats, outside: Floats) -> Floats:
        """The pH in the box."""
        return np.full(len(inside), self.solution.ph, float)


@remembered
def _held_and_free(kinds: Kinds, first_held: int | None) -> tuple[Flags, Flags]:
    held = np.arange(len(kinds.states)) >= (kinds.free_states if first_held is None else first_held)
    return held, (kinds.total(held.astype(float)) > 0) & kinds.real & (np.arange(len(kinds)) < kinds.free)


def whole(numbers: Floats) -> Ints:
    """Whole numbers whose running sums are those of `numbers`, rounded."""
    return np.diff(np.rint(np.cumsum(numbers)), prepend=0).astype(int)
