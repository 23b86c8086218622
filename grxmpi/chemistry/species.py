"""Species and their protonation states."""

import functools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

LN10 = math.log(10)
PROTON, HYDROXIDE, SODIUM, CHLORIDE = "H+", "OH-", "Na+", "Cl-"
BUILT_IN_CHARGES = {PROTON: 1, HYDROXIDE: -1, SODIUM: 1, CHLORIDE: -1}


@dataclass(frozen=True)
class State:
    """One protonation state of a species."""

    name: str
    species: str
    charge: int
    diameter: float
    stickiness: float | None = None
    alias: str = ""
    """On a bead with several groups: the state of the first, by which `model.pairs` may name it."""


@dataclass(frozen=True)
class Part:
    """The microstates of one state that feel the same forces, on a bead with several groups."""

    lost: int
    """The protons that the whole bead has lost."""
    ln_share: float
    """ln of its share of that state, where nothing interacts."""
    stickiness: float | None
    alias: str


@dataclass(frozen=True)
class Species:
    """An acid, base, ion or bead. `charge` is that of the fully protonated state; `diameter` is in σ."""

    name: str
    charge: int = 0
    pka: tuple[float, ...] = ()
    diameter: float = 1.0
    beads: int = 0
    """The number of beads of a molecule, whose states are its net charges. 0 for a single particle."""
    stickiness: tuple[float | None, ...] = ()
    """That of each state, or nothing if no state has one."""
    parts: tuple[Part, ...] = ()
    """Only where a state's charge does not settle its contacts. They then stand in for `stickiness`."""

    @functools.cached_property
    def states(self) -> tuple[State, ...]:
        """The states, from the fully protonated one down, one proton at a time."""
        charges = range(self.charge, self.charge - len(self.pka) - 1, -1)
        names = (
            [f"{self.name}[{z:+d}]" if z else f"{self.name}[0]" for z in charges] if self.pka else [self.name]
        )
        return tuple(
            State(name, self.name, z, self.diameter, stickiness)
            for name, z, stickiness in zip(
                names, charges, self.stickiness or [None] * len(names), strict=True
            )
        )

    def ladder(self, ph: float) -> list[float]:
        """ln a of each state less that of the first: losing a proton adds (pH − pKa) ln 10."""
        rungs = [0.0]
        for pka in self.pka:
            rungs.append(rungs[-1] + (ph - pka) * LN10)
        return rungs

    @functools.cached_property
    def microstates(self) -> tuple[State, ...]:
        """What a simulation tells apart: the states, or their `parts`, each under the name of its state."""
        states = self.states
        parts = (replace(states[one.lost], stickiness=one.stickiness, alias=one.alias) for one in self.parts)
        return tuple(parts) or states

    @property
    def lost(self) -> list[int]:
        """The protons that each microstate has lost."""
        return [part.lost for part in self.parts] or list(range(len(self.pka) + 1))

    def microladder(self, ph: float) -> list[float]:
        """As `ladder`, for the microstates."""
        rungs = self.ladder(ph)
        return [rungs[part.lost] + part.ln_share for part in self.parts] or rungs


BUILT_IN = tuple(Species(name, charge) for name, charge in BUILT_IN_CHARGES.items())


def joined(name: str, beads: Sequence[Species]) -> Species:
    """A molecule as one species. Its steps are those of its beads together, if they do not interact."""
    levels = [0.0]  # log10 of the weight of each number of lost protons, at pH 0
    for bead in beads:
        terms: list[list[float]] = [[] for _ in range(len(levels) + len(bead.pka))]
        for lost, rung in enumerate(bead.ladder(0)):
            for before, level in enumerate(levels):
                terms[before + lost].append(level + rung / LN10)
        levels = [max(row) + math.log10(sum(10 ** (term - max(row)) for term in row)) for row in terms]
    pka = tuple(round(before - after, 9) for before, after in pairwise(levels))
    return Species(name, sum(bead.charge for bead in beads), pka, max(b.diameter for b in beads), len(beads))


def fused(name: str, groups: Sequence[Species], named: Collection[str] = ()) -> Species:
    """One bead that carries several groups, which do not interact. It has the contacts of the first.

    A net charge leaves open which group has lost a proton. Its Boltzmann factor is the mean of those of its
    microstates, which no single stickiness gives. So microstates stay apart if they differ in stickiness, or
    if the first group is in one of the states that are `named` by settings of single pairs.
    """
    whole, first, others = joined(name, groups), groups[0], joined(name, groups[1:])
    totals, shares = whole.ladder(0), defaultdict[tuple[int, float | None, str], float](float)
    for own, (state, rung) in enumerate(zip(first.states, first.ladder(0), strict=True)):
        alias = state.name if first.pka and state.name in named else ""
        for lost, other in enumerate(others.ladder(0), own):
            shares[lost, state.stickiness, alias] += math.exp(rung + other - totals[lost])
    parts = tuple(
        Part(lost, round(math.log(shares[lost, stickiness, alias]), 9), stickiness, alias)
        for lost, stickiness, alias in sorted(shares, key=lambda key: key[0])
    )
    bead = Species(name, whole.charge, whole.pka, first.diameter)
    if len(parts) > len(totals) or any(part.alias for part in parts):
        return replace(bead, parts=parts)
    return replace(bead, stickiness=tuple(part.stickiness for part in parts) if first.stickiness else ())


def merged(name: str, groups: Sequence[Species]) -> Species:
    """A `fused` bead as an earlier release had it, by which the configurations of its runs are read.

    Each net charge has the contacts of its likeliest microstate alone.
    """
    whole, first = joined(name, groups), groups[0]
    steps = sorted((pka, i) for i, group in enumerate(groups) for pka in group.pka)
    lost = accumulate((i == 0 for _, i in steps), initial=0)  # by the first group
    stickiness = tuple(first.stickiness[n] for n in lost) if first.stickiness else ()
    return Species(name, whole.charge, whole.pka, first.diameter, stickiness=stickiness)


def states_of(species: Iterable[Species]) -> tuple[State, ...]:
    """All that can be told apart, so a state with parts comes once for each."""
    return tuple(state for one in species for state in one.microstates)
