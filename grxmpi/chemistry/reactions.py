"""The reactions, generated from the species.

A reaction is a list of steps, each from one state to another. A step from NONE inserts a particle and a step
to NONE deletes one. Every reaction is neutral, and has ln K = Σ ν ln a.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry.kinds import Kinds

NONE = -1
Reaction = tuple[tuple[int, int], ...]
PROTON, HYDROXIDE, SODIUM, CHLORIDE = range(4)
"""The first states of every solution."""
BUILT_IN_IONS = slice(CHLORIDE + 1)


def reaction_network(kinds: Kinds, absent: Collection[int] = ()) -> list[Reaction]:
    """The distinct reactions among kinds, without those that need one of the `absent` states."""
    found = set()
    for reaction in _among_states(kinds):
        if not any(state in absent for step in reaction for state in step):
            found.add(_among_kinds(reaction, [*kinds.of_state.tolist(), NONE]))
    return sorted(found - {()})


def titrations(kinds: Kinds, explicit: bool) -> list[Reaction]:
    """The reactions of a constant-pH box, among states. If `explicit`, a lost proton leaves a Na+."""
    if explicit:
        return [(step, (NONE, SODIUM)) for step in kinds.deprotonations]
    return [(step,) for step in kinds.deprotonations if step[0] >= kinds.free_states]


def stoichiometry(reactions: list[Reaction], kinds: int) -> Floats:
    """ν as [reaction, kind]."""
    return _stoichiometry(tuple(reactions), kinds).copy()


@functools.lru_cache(8)
def _stoichiometry(reactions: tuple[Reaction, ...], kinds: int) -> Floats:
    changes = np.zeros((len(reactions), kinds + 1))
    for row, reaction in zip(changes, reactions, strict=True):
        for old, new in reaction:
            row[old] -= 1
            row[new] += 1
    return changes[:, :-1]


def equation(reaction: Reaction, names: list[str]) -> str:
    """A reaction as text, such as `A[0] ⇌ A[-1] + H+`."""
    sides = []
    for side in zip(*reaction, strict=True):
        counts = Counter(names[kind] for kind in side if kind != NONE)
        sides.append(" + ".join(name if n == 1 else f"{n} {name}" for name, n in counts.items()) or "∅")
    return " ⇌ ".join(sides)


def _among_states(kinds: Kinds) -> Iterator[Reaction]:
    charge = [state.charge for state in kinds.states]
    free = [state for state in range(kinds.free_states) if kinds.real[kinds.of_state[state]]]
    ions = [state for state in free if charge[state]]
    for state in free:  # with its neutralising ions, in every way
        options = (HYDROXIDE, CHLORIDE) if charge[state] > 0 else (PROTON, SODIUM)
        for partners in itertools.combinations_with_replacement(options, abs(charge[state])):
            yield tuple((NONE, new) for new in (state, *partners))
    for a, b in itertools.combinations(ions, 2):  # these carry the load where H+, OH-, Na+ and Cl- are rare
        yield _balanced((NONE, a), charge[a], b, charge[b])
    for protonated, state in kinds.deprotonations:
        if kinds.real[kinds.of_state[state]]:
            # The four routes of a dissociation. Bound sites also trade with every other ion.
            for ion in (PROTON, HYDROXIDE, SODIUM, CHLORIDE) if state in free else ions:
                yield _balanced((protonated, state), -1, ion, charge[ion])


def _balanced(step: tuple[int, int], change: int, ion: int, charge: int) -> Reaction:
    """The fewest of `step`, which changes the charge by `change`, made neutral by one sort of ion."""
    common = math.gcd(change, charge)
    partner = (NONE, ion) if change * charge < 0 else (ion, NONE)
    return (step,) * (abs(charge) // common) + (partner,) * (abs(change) // common)


def _among_kinds(reaction: Reaction, kind_of: list[int]) -> Reaction:
    return standard_form([(kind_of[old], kind_of[new]) for old, new in reaction])


def standard_form(steps: list[tuple[int, int]]) -> Reaction:
    """One form for a reaction and its reverse, with what stands on both sides cancelled."""
    while joined := next(
        ((a, b) for a, b in itertools.permutations(steps, 2) if a[1] == b[0] != NONE),
        None,
    ):
        steps.remove(joined[0])
        steps.remove(joined[1])
        steps.append((joined[0][0], joined[1][1]))
    steps = [step for step in steps if step[0] != step[1]]
    forwards, backwards = sorted(steps), sorted((new, old) for old, new in steps)
    return tuple(min(forwards, backwards))
