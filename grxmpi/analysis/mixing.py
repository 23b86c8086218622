"""What a replica has not sampled: reactions that are blocked, and numbers that have hardly varied."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grxmpi.analysis.other_state import UNSEEN_SIGHTINGS
from grxmpi.analysis.samples import Samples
from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.molecules import MoleculeGroup
from grxmpi.memo import remembered

LEAST_CROSSINGS = 30
"""The fewest accepted trials of a reaction, or their equivalent by way of other reactions."""
HINDRANCE = 20
"""A reaction is blocked only if it succeeds this many times less often than without interactions."""
FEW_SIGHTINGS = 200
"""Cycles in which a number differed from its usual value. With fewer, their scatter is no measure."""
LEAST_EXCHANGES = 100
"""The fewest exchanges of a molecule that the box holds. With fewer, its number may only look steady."""
MOST_TRIALS = 1_000_000
"""The exchange trials after which a replica stops waiting for `LEAST_EXCHANGES`."""
LEAK = 1e-3
"""A conductance added for each kind, so that the matrix of conductances has an inverse."""
FROZEN_VARIANCE, UNEXPECTED = 0.01, 0.1
"""A number looks stuck if its variance is below the first, and it misses ideal theory by the second."""
HELD = 0.5
"""The mean number from which the box holds a molecule. A rarer one is left to the check of rare states."""
UNCHARGED_WEIGHT = 0.1
"""A blockage is named after the kind with the least number over this plus q⁴: a scarce, multivalent ion."""
TINY = 1e-100
"""Keeps a divisor above 0."""


class Blockage(NamedTuple):
    change: Floats
    """The change of each kind's number by the reaction that is blocked worst."""
    crossings: float
    name: str
    """The name of the scarcest state that the reaction changes."""


@remembered
def blockage(sampled: Samples) -> Blockage | None:
    """A change of composition that nothing but the interactions forbids, and that has hardly ever happened.

    The accepted trials join the compositions as conductances join the nodes of a circuit. A reaction's
    crossings are the conductance between its two sides, so a detour by other reactions counts too.
    """
    changes, (_, accepted, expected) = sampled.changes, sampled.tallies.T
    # A reaction has at least the crossings of its own accepted trials.
    if not ((accepted < LEAST_CROSSINGS) & (HINDRANCE * (accepted + UNSEEN_SIGHTINGS) < expected)).any():
        return None
    conductance = changes.T * accepted @ changes + LEAK * np.eye(changes.shape[1])
    crossings = 1 / (np.sum(changes.T * np.linalg.solve(conductance, changes.T), axis=0) + TINY)
    blocked = np.flatnonzero(
        (crossings < LEAST_CROSSINGS) & (HINDRANCE * (crossings + UNSEEN_SIGHTINGS) < expected)
    )
    if not len(blocked):
        return None
    worst, kinds = blocked[np.argmin(crossings[blocked])], sampled.layout.kinds
    changed = np.flatnonzero(changes[worst])
    kind = changed[np.argmin(sampled.mean[changed] / (UNCHARGED_WEIGHT + kinds.charges[changed] ** 4))]
    shares = kinds.shares(sampled.activities.ln_a) * (kinds.of_state == kind)
    return Blockage(changes[worst], float(crossings[worst]), kinds.states[int(np.argmax(shares))].name)


def scarcely_exchanged(molecules: Sequence[MoleculeGroup], mean: Floats, exchanged: Ints) -> dict[str, int]:
    """The molecules in this mean sample that have come or gone too seldom, and how often."""
    return {
        sort.name: int(count)
        for sort, count in zip(molecules, exchanged, strict=True)
        if count < LEAST_EXCHANGES and mean[sort.states].sum() >= HELD
    }


def _exchange_errors(molecules: Sequence[MoleculeGroup], mean: Floats, exchanged: Ints) -> Floats:
    """Errors of a mean sample, in rows: the Poisson scatter of such molecules, over their exchanges."""
    scarce, rows = scarcely_exchanged(molecules, mean, exchanged), np.zeros((len(molecules), len(mean)))
    for row, sort in zip(rows, molecules, strict=True):
        if sort.name in scarce:
            row[sort.states] = mean[sort.states] / np.sqrt(mean[sort.states].sum() * (scarce[sort.name] + 1))
    return rows


def extra_errors(sampled: Samples) -> Floats:
    """Independent errors of the mean sample that its own scatter does not show, one in each row."""
    layout, mean = sampled.layout, sampled.mean
    of_kinds = list(_unseen_states(sampled))
    if blocked := blockage(sampled):  # the width of a Poisson distribution, over the independent draws
        stiffness = blocked.change**2 @ (1 / np.maximum(mean[: len(layout.kinds)], 1))
        of_kinds.append(blocked.change * max(float(stiffness) ** -0.5, 1) / np.sqrt(blocked.crossings + 1))
    rows = np.zeros((len(of_kinds) + len(sampled.other_states), len(mean)))
    rows[: len(of_kinds), : len(layout.kinds)] = np.reshape(of_kinds, (-1, len(layout.kinds)))
    for row, other in zip(rows[len(of_kinds) :], sampled.other_states, strict=True):
        gap = other.gap * other.weight(sampled.pool.count) / np.sqrt(len(sampled.other_states))
        row[sampled.columns.plain] = gap
    squares = sampled.columns["capacitance"][1::2] if "capacitance" in sampled.columns else np.empty(0, int)
    steady = squares[
        np.diag(sampled.pool.moments.squares)[squares - 1] < FEW_SIGHTINGS
    ]  # by the charge itself
    unseen = np.eye(len(mean))[steady] * UNSEEN_SIGHTINGS / sampled.pool.count
    return np.vstack([rows, unseen, _exchange_errors(layout.groups.molecules, mean, sampled.exchanged)])


def _unseen_states(sampled: Samples) -> Floats:
    """A row for each number that could vary and hardly did: a few sightings of that kind, with its ions."""
    layout, kinds = sampled.layout, len(sampled.layout.kinds)
    variable = sampled.changes.any(axis=0) | ~layout.kinds.real
    seldom = sampled.pool.moments.squares.diagonal()[:kinds] < FEW_SIGHTINGS
    if not (sampled.sweeps or (variable & seldom).any()):
        return np.empty((0, kinds))
    rows = np.eye(kinds)
    for states in layout.ensemble.conserved:  # that particle comes from its commonest state
        rows[states, states[np.argmax(sampled.mean[states])]] -= 1
    if sampled.sweeps:
        return np.asarray((rows * sampled.sweeps.errors(sampled.mean[:kinds])[:, None])[variable])
    charges = layout.kinds.charges
    neutralising = charges * sampled.mean[:kinds] * (variable & ~seldom & layout.ensemble.exchanged)
    if neutralising.any():
        rows -= np.outer(rows @ charges * layout.kinds.real, neutralising / (neutralising @ charges))
    return np.asarray(rows[variable & seldom] * UNSEEN_SIGHTINGS / sampled.pool.count)


def may_be_stuck(sampled: Samples) -> bool:
    """Whether replicas with `unchecked` samples could have got stuck unnoticed in this box."""
    layout, kinds = sampled.layout, len(sampled.layout.kinds)
    binding = layout.binding
    still = np.diag(sampled.pool.moments.squares)[:kinds] < FROZEN_VARIANCE * sampled.pool.count
    unexpected = np.abs(sampled.mean[:kinds] - layout.ideal.at(sampled.activities.ln_c)) > UNEXPECTED
    frozen = still & unexpected & sampled.changes.any(axis=0)
    return bool(frozen.any() or binding.two_states or binding.pairs.any())
