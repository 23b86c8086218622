"""The stiffness of a polymer against bending."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from grxmpi.chemistry.species import State
from grxmpi.model.keys import key
from grxmpi.model.terms.term import Term, Words

BENDING_MODES = 16
"""A zigzag of a row of beads is this many times as stiff as one angle, for unit bonds."""
BRANCHED = 3
"""About so many times as many angles act on a bead with four bonds, and on its neighbours."""


@dataclass(frozen=True, kw_only=True)
class Angle(Term):
    name: ClassVar[str] = "angle"
    kernel: ClassVar[str] = "angles.Angles"
    between_particles: ClassVar[bool] = False
    in_molecules: ClassVar[bool] = True
    reads_slots: ClassVar[bool] = False
    only_for: ClassVar[Mapping[str, tuple[str, ...]]] = {"theta0": ("harmonic",)}

    type: Literal["cosine", "harmonic"] = key(
        "cosine",
        "keyword",
        "k (1 − cos θ) or ½ k (θ − θ0)², with θ the bend from straight",
        choices=("cosine", "harmonic"),
        more="See [Stiffness](polymers.md#stiffness).",
    )
    k: float = key(..., "energy", "the stiffness against bending", 0, 1000)
    theta0: float = key(0.0, "angle", "the bend at which the energy is least", 0, 3.1416)
    at_branches: bool = key(
        False, "switch", "whether it also acts between each two bonds of a branch point", default="false"
    )

    def arguments(self, kinds: Sequence[State], spans: object) -> tuple[Any, ...]:
        return self.type == "harmonic", self.k, self.theta0, self.at_branches

    def particle_parameters(self, state: State) -> None:
        return None

    def stiffness(self, bond_length: float) -> float:
        return BENDING_MODES * (BRANCHED if self.at_branches else 1) * self.k / bond_length**2

    @classmethod
    def sentence(cls, words: Words) -> str:
        form = "k (1 − cos θ)" if words["type"] == "cosine" else "½ k (θ − θ₀)²"
        rest = f" and θ₀ = {words['theta0']}" if "theta0" in words else ""
        where = (
            "Between each two bonds of a bead"
            if words.get("at_branches") == "True"
            else "At beads with two bonds"
        )
        return f"{where}, a bend θ from straight cost {form}, with k = {words['k']}{rest}."
