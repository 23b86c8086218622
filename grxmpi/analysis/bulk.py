"""The errors that the bulk salt of a large box leaves, from theory and the reactions' tallies.

A trial changes an ion's number by one, and that number scatters by √N. So in a large box the numbers are slow
long after they are precise, and a series that could show their error would be far longer than they need.
They diffuse in a harmonic well, whose stiffness K is that of Debye–Hückel theory. If a cycle adds the
covariance D, their long-run covariance is 4 K⁻¹ D⁻¹ K⁻¹.

Each accepted trial adds ν νᵀ to D, with two corrections:

- A reaction keeps its direction until it is refused. With an acceptance a, that multiplies D by 1/(1 − a).
- An ion that has just left is likely to be replaced, since its neighbours still have room for it. That
  multiplies D by about the share of the trials that the interactions let pass.

The ions' surroundings, and with them the energy and its part in the virial, are renewed
without the gain from keeping the direction.
"""

import math

import numpy as np

from grxmpi.analysis.columns import Columns
from grxmpi.arrays import Flags, Floats
from grxmpi.box.layout import Layout
from grxmpi.statistics.accumulator import Moments
from grxmpi.statistics.pool import KnownModes

LEAST_IONS, IONS_PER_RESIDENT = 1000, 2
"""The fewest free particles of a box with bulk salt: in all, and for each bead or site."""
PLENTIFUL, MOST_BOUND = 100, 0.25
"""A kind belongs to the bulk from this number on, unless polymers and bodies hold more than this share."""
LEAST_STRENGTH = 0.85
"""The share of the ionic strength that those kinds must make up."""
MOST_SOFTENING = 0.4
"""The share of the well's stiffness that screening may take away. Beyond it the theory is too rough."""
PINNED = 1e-6
"""The variance that stands for none, for the kinds that are no part of the bulk."""
HIGHEST_ACCEPTANCE, LEAST_PASSING = 0.9, 0.1
"""Bounds on the two corrections of D."""


def has_bulk(layout: Layout, numbers: Floats) -> bool:
    """Whether a box with these numbers is mostly salt that the theory describes."""
    if numbers.sum() < LEAST_IONS:  # most boxes, at little cost
        return False
    ensemble, groups = layout.ensemble, layout.groups
    ions = numbers * (ensemble.free & ensemble.exchanged)
    large = ions.sum() >= max(LEAST_IONS, IONS_PER_RESIDENT * groups.residents)
    if not (large and layout.model.coupling and layout.volume.fixed) or groups.molecules or groups.walls:
        return False
    binding = layout.binding
    binds = binding.two_states or binding.pairs.any() or binding.stickiness(np.flatnonzero(ions)).any()
    return not binds and bool(_screening(layout, numbers) * (layout.kinds.charges**4 @ ions) < MOST_SOFTENING)


def bulk_kinds(layout: Layout, numbers: Floats, ln_c: Floats) -> Flags:
    """The kinds that make up the bulk salt, against a reservoir with these concentrations."""
    if not has_bulk(layout, numbers):
        return np.zeros(len(numbers), bool)
    ions = numbers * (layout.ensemble.free & layout.ensemble.exchanged)
    bound = np.minimum(ions - layout.ideal.at(ln_c), layout.groups.residents)
    kinds = (ions >= PLENTIFUL) & (bound <= MOST_BOUND * ions)
    strengths = ions * layout.kinds.charges**2
    return np.asarray(kinds & (strengths @ kinds >= LEAST_STRENGTH * strengths.sum()))


def _screening(layout: Layout, numbers: Floats) -> float:
    """−d ln γ / dN for two unit charges, by Debye–Hückel theory for ions of a finite size."""
    squares = numbers * layout.ensemble.free * layout.kinds.charges**2
    total = max(float(squares.sum()), PINNED)
    kappa = math.sqrt(4 * math.pi * layout.model.coupling * total / layout.cell.volume)
    diameter = float(squares @ layout.kinds.diameters) / total
    return layout.model.coupling * kappa / (2 * (1 + kappa * diameter)) ** 2 / total


def _stiffness(layout: Layout, numbers: Floats, kinds: Flags) -> Floats:
    """d ln a / dN, as [kind, kind]: ideal, less screening, plus the second virial term of the cores."""
    squares, diameters = layout.kinds.charges**2, layout.kinds.diameters
    cores = math.pi / 6 * np.add.outer(diameters, diameters) ** 3 / layout.cell.volume
    ideal = np.diag(1 / np.where(kinds, numbers, PINNED))
    return np.asarray(ideal - _screening(layout, numbers) * np.outer(squares, squares) + cores)


def bulk_modes(
    layout: Layout,
    ln_c: Floats,
    columns: Columns,
    moments: Moments,
    changes: Floats,
    tallies: Floats,
    trials: float,
) -> KnownModes | None:
    """The modes of a box whose cycles each have so many reaction `trials`, or None without bulk salt."""
    numbers, used = moments.mean[columns["number"]], (tallies[:, 1] > 0) & changes.any(axis=1)
    if not (trials and used.any() and (kinds := bulk_kinds(layout, numbers, ln_c)).any()):
        return None
    attempted, accepted, expected = tallies[used].T
    passing = np.clip(accepted / expected, LEAST_PASSING, 1)
    renewing = accepted * passing * trials / tallies[:, 0].sum()
    striding = renewing / (1 - np.minimum(accepted / attempted, HIGHEST_ACCEPTANCE))

    _, sizes, directions = np.linalg.svd(changes[used], full_matrices=False)
    directions = directions[sizes > 1e-9 * sizes[0]]  # those in which the numbers can change
    steps = changes[used] @ directions.T
    covariance = np.linalg.inv(directions @ _stiffness(layout, numbers, kinds) @ directions.T)
    slowest = 4 * float(np.linalg.eigvals(np.linalg.solve(steps.T * renewing @ steps, covariance)).real.max())
    spread = 2 * np.linalg.solve(np.linalg.cholesky(steps.T * striding @ steps), covariance) @ directions

    rows = np.zeros((len(spread) + 1, len(columns)))
    rows[:-1, columns["number"]] = spread * kinds
    rows[:-1, columns["pressure"]] = (spread @ kinds)[:, None] / layout.cell.volume
    with_energy, following = moments.covariance[columns["energy"][0]], columns.named("energy", "pressure")
    rows[-1, following] = with_energy[following] * math.sqrt(slowest / max(with_energy[following[0]], PINNED))
    return KnownModes(rows, slowest)
