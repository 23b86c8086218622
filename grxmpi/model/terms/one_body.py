"""The two interfaces for an energy of single particles, in kT and σ. They need no kernel of their own."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from grxmpi.chemistry.species import State
from grxmpi.model.terms.term import Term

if TYPE_CHECKING:  # the bodies and shapes import this folder, and reading a sweep must not load NumPy
    from grxmpi.arrays import Floats
    from grxmpi.model.body import Body


@dataclass(frozen=True)
class OneBody(Term):
    section: ClassVar[str] = "system"
    between_particles: ClassVar[bool] = False
    in_molecules: ClassVar[bool] = True


@dataclass(frozen=True)
class Field(OneBody):
    """An energy by height. It acts on free particles, on beads and on the sites of bodies."""

    @abstractmethod
    def energy(self, state: State, heights: "Floats", top: float) -> "Floats | float":
        """At `heights` from 0 to `top`, the box's edge along z. In the reservoir the energy is 0.

        It must be finite and have no jump, also from `top` to 0, where the box repeats.
        """

    def particle_parameters(self, state: State) -> Hashable:
        """It tells all states apart. A field that reads less may say so, which speeds up the reactions."""
        return state.name


class Locus(NamedTuple):
    """One bead of a polymer, a gel or a body. It stands for that bead in every copy."""

    group: str
    bead: int
    """From 0, in the polymer's sequence or in `body.beads`."""
    body: "Body | None"


@dataclass(frozen=True)
class SiteEnergy(OneBody):
    """An energy by bead and state. An energy E of the deprotonated state raises a pKa by E / ln 10."""

    @abstractmethod
    def energy(self, site: Locus, state: State) -> float:
        """It is asked for each bead of a polymer or a gel, and for each site of a body."""

    def particle_parameters(self, state: State) -> None:
        return None
