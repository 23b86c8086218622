"""The two interfaces for a potential, in kT and σ. docs/development.md has a guide."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from grxmpi.chemistry.species import State
from grxmpi.model.keys import Key, key

if TYPE_CHECKING:  # reading a sweep must not load NumPy, whose threads a run limits first
    from grxmpi.arrays import Floats, Ints

Words = Mapping[str, str]
"""The keys of a section of the sweep file, with their values or axes as typed: `{"k": "3 or 30"}`."""


@dataclass(frozen=True)
class Term(ABC):
    """A term of the energy. Its fields, declared by `key`, are the keys of the section of its `name`."""

    name: ClassVar[str]
    section: ClassVar[str] = "model"
    """Where the sweep file has it. Under `system` it never reaches the reservoir. Empty if it always acts."""
    kernel: ClassVar[str]
    """`module.Class` under cython_kernels/energy/. It is called with the vector path, the bond graph and
    `arguments`. The contacts and the Coulomb sum have none: box/terms/terms.py builds theirs."""
    between_particles: ClassVar[bool] = True
    """Whether it is a pair force, which `interactions: ideal` switches off."""
    in_molecules: ClassVar[bool] = False
    """Whether the growth of exchanged molecules takes it into account. If not, it is refused beside them."""
    reads_slots: ClassVar[bool] = True
    """Whether its kernel may tell like beads of a polymer apart. Reptation renumbers them, so it is off."""
    only_for: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """The keys that need its key `type` to have one of certain values."""

    def arguments(self, kinds: Sequence[State], spans: "Ints") -> tuple[Any, ...]:
        """The kernel's further arguments, from a state of each kind, and each polymer's end slots."""
        return ()

    @abstractmethod
    def particle_parameters(self, state: State) -> Hashable:
        """What a term reads of a particle, beside the charge. States are one kind only if all terms agree."""

    def stiffness(self, bond_length: float) -> float:
        """What it adds to a polymer's stiffest vibration, in kT/σ². That limits the time step."""
        return 0.0

    def max_energy_drop(self, kinds: Sequence[State]) -> float:
        """The most by which it can lower the energy when one particle comes, goes or moves.

        A trial is refused early once no term could make up for its overlaps. Too high a value costs time.
        Only a term `between_particles` needs one: the others are summed before anything is refused.
        """
        return math.inf if self.between_particles else 0.0

    @classmethod
    @abstractmethod
    def sentence(cls, words: Words) -> str:
        """The term's sentence in the methods paragraph."""


@dataclass(frozen=True)
class Bond:
    """A bond's potential by name, and its parameters."""

    type: str = "fene"
    k: float = key(30.0, "stiffness", "stiffness, in kT/σ² unless it has a unit", 0, 1e6, positive=True)
    r0: float = key(0.0, "length", "the length at which the bond's energy is least", 0, 100)
    max_extension: float = key(1.5, "length", "how far a FENE bond stretches from r0", 0, 100, positive=True)
    own: tuple[tuple[str, float], ...] = ()
    """The values of the potential's `own_keys`."""


class BondPotential(ABC):
    """A choice of `model.bond.type`. An instance has the parameters of one bond."""

    name: ClassVar[str]
    kernel: ClassVar[str]
    """`module.Class` under cython_kernels/energy/: a subclass of the kernels' `BondPotential`."""
    shared_keys: ClassVar[tuple[str, ...]] = ("k", "r0")
    """The fields of `Bond` that it reads."""
    own_keys: ClassVar[Mapping[str, Key]] = {}
    """Further keys of `model.bond`. Their values are in `self.own`."""
    has_max_length: ClassVar[bool] = False
    """Whether its energy is infinite beyond `longest`."""

    def __init__(self, bond: Bond) -> None:
        self.bond, self.own = bond, dict(bond.own)

    @abstractmethod
    def parameters(self) -> Sequence[float]:
        """The numbers that the kernel gets as `p`."""

    @abstractmethod
    def energy(self, lengths: "Floats") -> "Floats":
        """The kernel's formula in NumPy, for first configurations, time steps and growing molecules."""

    @abstractmethod
    def longest(self, contact: float) -> float:
        """The length at which the energy is about 18 kT above its least, for beads that touch at `contact`.

        A bond must never break, so a well of finite depth needs a wall.
        """

    def tabulated_range(self, contact: float) -> tuple[float, float]:
        """The lengths over which `energy` is searched for its least, and tabulated to grow molecules."""
        return 0.0, self.longest(contact)

    @classmethod
    @abstractmethod
    def phrase(cls, words: Words) -> str:
        """For the methods paragraph: what follows 'Bonds were'."""
