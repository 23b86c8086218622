"""The short-ranged pair potential. WCA, Lennard-Jones and Ashbaugh–Hatch are its cases."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import ClassVar, Literal, NamedTuple

from grxmpi.chemistry.species import State
from grxmpi.model.keys import key
from grxmpi.model.residues import groups_of
from grxmpi.model.terms.term import Term, Words

WELL = 2 ** (1 / 6)
"""Where the Lennard-Jones potential is least, in its own length."""
USUAL_CUTOFF = 2.5
LEAST_BOX_IN_REACHES = 2.04
"""The least edge of a box, in reaches of the potential: a particle must not feel two images of another."""
RELIEF = 10
"""A bound on a particle's repulsion at equilibrium, in kT. Coulomb's allowance comes on top."""
SURROUNDED = 24
"""A generous bound on what a particle gains among others of its size, in well depths. A crystal has 17."""


class Pair(NamedTuple):
    """The potential of two particles, in kT and σ."""

    diameter: float
    epsilon: float = 1.0
    stickiness: float = 0.0
    offset: float = 0.0
    """What is taken off the distance, and off the diameter, before the Lennard-Jones form applies."""
    cutoff: float = 0.0
    """In that shifted distance."""

    @property
    def size(self) -> float:
        return self.diameter - self.offset

    @property
    def reach(self) -> float:
        return self.offset + max(WELL * self.size, self.cutoff if self.stickiness else 0)

    @property
    def core(self) -> float:
        """The repulsion at r = 0. It is finite if the offset is negative."""
        return math.inf if self.offset >= 0 else self.epsilon * (2 * (self.size / self.offset) ** 6 - 1) ** 2

    @property
    def depth(self) -> float:
        """What the two gain at the bottom of the well, which the shift at the cutoff makes less than λε."""
        if not self.stickiness:
            return 0.0
        return self.stickiness * self.epsilon * (2 * (self.size / (self.reach - self.offset)) ** 6 - 1) ** 2

    @property
    def parameters(self) -> tuple[float, ...]:
        """As in cython_kernels/vector/pair.h."""
        return self.size, self.offset, self.epsilon, self.stickiness * self.epsilon, self.depth, self.reach


NO_PAIR = Pair(0.0)


def names_of(state: State) -> set[str]:
    """What an entry of `model.pairs` may call a state. A peptide's end bead also goes by its residue, and by
    its residue's state.
    """
    return {state.name, state.species, groups_of(state.species)[0], state.alias or state.name}


@dataclass(frozen=True)
class PairSetting:
    """What differs for one pair of species or states."""

    between: tuple[str, str] = key(
        ...,
        "pair",
        "two species or states, such as A Na+",
        more="An entry that names states goes before one that names their species.",
    )
    stickiness: float | None = key(None, "number", "λ of this pair", 0, 20)
    epsilon: float | None = key(None, "energy", "ε of this pair", 0, 100, positive=True)
    diameter: float | None = key(None, "length", "d of this pair", 0.01, 100)

    def covers(self, first: State, second: State) -> bool:
        return any(
            a in names_of(first) and b in names_of(second) for a, b in (self.between, self.between[::-1])
        )


@dataclass(frozen=True)
class Contacts(Term):
    """Its keys stand in `model` itself. It shares the vector loop of the Coulomb sum."""

    name: ClassVar[str] = "contacts"
    section: ClassVar[str] = ""

    epsilon: float = key(
        1.0,
        "energy",
        "ε of the pair potential",
        0,
        100,
        positive=True,
        default="1 kT",
        more="See [Attraction](polymers.md#attraction).",
    )
    cutoff: float | None = key(
        None, "length", "where attraction ends", 0, 1000, positive=True, more="If left out, it is 2.5 d."
    )
    repulsion: Literal["scaled", "offset"] = key(
        "scaled",
        "keyword",
        "'offset' gives every particle the softness of model.diameter",
        choices=("scaled", "offset"),
    )
    exclude_bonded: bool = key(False, "switch", "whether bonded beads feel only their bond", default="false")
    pairs: tuple[PairSetting, ...] = ()

    def between(self, first: State, second: State) -> Pair:
        diameter, epsilon, stickiness = (first.diameter + second.diameter) / 2, self.epsilon, 0.0
        if first.stickiness is not None and second.stickiness is not None:
            stickiness = (first.stickiness + second.stickiness) / 2
        for own in sorted(self.pairs, key=lambda own: "".join(own.between).count("[")):
            if own.covers(first, second):
                diameter, epsilon = own.diameter or diameter, own.epsilon or epsilon
                stickiness = stickiness if own.stickiness is None else own.stickiness
        size = 1.0 if self.repulsion == "offset" else diameter
        cutoff = (self.cutoff or USUAL_CUTOFF * size) if stickiness else 0.0
        return Pair(diameter, epsilon, stickiness, diameter - size, cutoff)

    def among(self, states: Sequence[State]) -> set[Pair]:
        """The distinct potentials of these states' pairs."""
        distinct = {self.particle_parameters(state): state for state in states}.values()
        return {self.between(*pair) for pair in combinations_with_replacement(distinct, 2)}

    def particle_parameters(self, state: State) -> Hashable:
        named = {name for own in self.pairs for name in own.between} & names_of(state)
        return state.diameter, state.stickiness, frozenset(named)

    def max_energy_drop(self, kinds: Sequence[State]) -> float:
        """It also covers the repulsion that a bead of a rigid piece may have felt where it was."""
        pairs = self.among(kinds)
        smallest = min(pair.diameter for pair in pairs)
        return RELIEF + SURROUNDED * max(pair.depth * max(pair.diameter / smallest, 1) ** 3 for pair in pairs)

    @classmethod
    def sentence(cls, words: Words) -> str:
        epsilon = "kT" if words.get("epsilon", "1 kT") == "1 kT" else words["epsilon"]
        action = "repelled each other by the Weeks–Chandler–Andersen potential"
        if words["sticky"]:
            action = (
                "interacted by the Ashbaugh–Hatch form of the Lennard-Jones potential [@ashbaugh], cut and "
                f"shifted at {words.get('cutoff', f'{USUAL_CUTOFF} diameters')}"
            )
        sentences = [
            f"In an implicit solvent, the particles {action}, with ε = {epsilon} and a diameter of "
            f"σ = {words['diameter']}"
            + (
                " unless stated; unlike diameters were mixed arithmetically."
                if words["own diameters"]
                else "."
            )
        ]
        if words["sticky"]:
            sentences.append("A pair had the mean stickiness λ if both particles had one, and else none.")
        if words.get("repulsion") == "offset":
            sentences.append(
                "The potential kept the length σ, and was shifted outwards by the diameter less σ."
            )
        if words["own pairs"]:
            sentences.append(f"Single pairs differed: {words['own pairs']}.")
        if words.get("exclude_bonded") == "True":
            sentences.append("Bonded beads felt only their bond.")
        return " ".join(sentences)
