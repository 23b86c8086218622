"""The concentrations of free states that are too rare to count, from Widom's test insertions.

With w = ⟨exp(−ΔU)⟩ of one inserted particle of charge q and activity z, the box holds on average

    N = z w ξ^q exp(−q² / 2C)

of them. ξ is the same for all kinds, so one common ion that is both counted and inserted gives it. The last
factor is the cost of keeping the box neutral, with C the variance that its net charge would otherwise have.
A reservoir stands for bulk. There the box's effect on w is taken out, and ξ is what makes the result neutral.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from grxmpi._kernels.measure.widom import Insertions
from grxmpi.arrays import Flags, Floats
from grxmpi.box.activities import Activities
from grxmpi.box.box import Box
from grxmpi.box.finite_size import box_shift
from grxmpi.box.groups.groups import Groups
from grxmpi.box.guests import Approach
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM

LEAST_TRIES = 8
"""The fewest test insertions of each kind in a cycle."""
AIMED_AT = 3.5
"""The contact energy, in kT, from which insertions seek out a partner."""
WORST_COUNT_BIAS = 0.005
"""A reservoir's kind is not counted if neutrality would bias it by more."""
RELIABLE = 0.1
"""The relative error of w beyond which a few lucky insertions carry it, so that its error means little."""
FEWEST_IONS = 10.0
"""The least charge variance C, for each unit of q², at which the formula for N holds."""
NEAREST = 0.8  # the least distance from a partner at which an insertion is aimed, in the smallest diameter
MANY_CHARGES = 100  # the Σ q² N of a reservoir's box below which neutrality biases the count of every ion
LAST_STEP = 1e-9  # a step of Newton's method after which the next, about its square, is lost in rounding
LN_HIDDEN = -8  # ln of the Fourier weight below which a period in the box's net charge is negligible


def meets_energy(layout: Layout) -> bool:
    """Whether a free particle may have any; if not, every w is 1. A system's terms act in any model."""
    return bool(layout.terms.between_particles or (layout.system and layout.system.terms))


def kinds_to_insert(layout: Layout, activities: Activities) -> tuple[int, ...]:
    if not meets_energy(layout):
        return ()
    kinds, expected = layout.kinds, layout.ideal.at(activities.ln_c)
    if layout.groups.walls:  # the formula for a rare ion's number is that of a uniform solution
        return layout.ensemble.ph_ions
    if layout.system:
        return layout.ensemble.to_insert(expected)
    rare = kinds.of_state[: kinds.free_states][too_rare_to_count(layout, activities.ln_c)]
    rare = rare[kinds.real[rare]].tolist()
    salt = kinds.of_state[[SODIUM, CHLORIDE]].tolist()  # for the convention γ(Na+) = γ(Cl-)
    return tuple(sorted({*rare, *salt, layout.ensemble.commonest_ion(expected)})) if rare else ()


def meter(box: Box, kinds: Sequence[int], tries: int) -> Any:
    """The kernel that makes that many insertions of each kind in a cycle."""
    return Insertions(box.trial, kinds, tries, *_aims(box.layout))


def _aims(layout: Layout) -> tuple[Flags, float, float]:
    """The partners of each kind, and the least and the most distance from one."""
    energies, diameters = layout.binding.energies, layout.kinds.diameters
    farthest = max(energies.max(), 4) * diameters.max()  # where the strongest pair gains 1 kT
    return energies >= AIMED_AT, NEAREST * diameters.min(), farthest


def approaches(layout: Layout, kind: int, tries: int) -> list[Approach]:
    """Where so many insertions go. Half are aimed, and three radii stand for the range of their distances."""
    partners, nearest, farthest = _aims(layout)
    radii = np.geomspace(nearest, farthest, 4)[1:]
    return [Approach(tries / 2), *(Approach(tries / 6, partners[kind], radius) for radius in radii)]


def periodic_shift(layout: Layout, numbers: Floats) -> float:
    """What the box's size adds to −ln w of a unit charge, among free ions with these numbers."""
    free, coupling = slice(layout.kinds.free), layout.model.coupling
    squares = layout.kinds.charges[free] ** 2 @ numbers[free]
    kappa = math.sqrt(4 * math.pi * coupling * squares / layout.cell.volume)
    return coupling * box_shift(kappa, layout.cell.without_walls)


def _bias_per_square(layout: Layout, numbers: Floats) -> float:
    """−1/2C, less what screening takes back."""
    return float(-periodic_shift(layout, numbers) - 0.5 / max(layout.kinds.charges**2 @ numbers, 1))


def count_bias(layout: Layout, ln_c: Floats) -> Floats:
    """For each state of a reservoir: ln of its concentration in the box over that in bulk.

    In an ideal box that is −q (q − Σ q³N / C) / 2C. The second term is the skew of an unsymmetric salt.
    """
    numbers, charges = layout.kinds.total(np.exp(ln_c) * layout.ensemble.molar), layout.kinds.charges
    skew, own = (
        charges**3 @ numbers / max(charges**2 @ numbers, 1),
        charges[layout.kinds.of_state[: len(ln_c)]],
    )
    return np.asarray(_bias_per_square(layout, numbers) * own * (own - skew))


def biased_by_neutrality(layout: Layout, ln_c: Floats) -> Flags:
    """The reservoir's states whose counts are biased because its box must be neutral."""
    numbers, squares = layout.kinds.total(np.exp(ln_c) * layout.ensemble.molar), layout.kinds.charges**2
    own = squares[layout.kinds.of_state[: len(ln_c)]]
    few = (own > 0) & (squares @ numbers < MANY_CHARGES)
    return np.asarray(few | (-_bias_per_square(layout, numbers) * own > WORST_COUNT_BIAS))


def too_rare_to_count(layout: Layout, ln_c: Floats) -> Flags:
    """The reservoir's states that neutrality biases, or whose kind has less than one particle."""
    numbers = layout.kinds.total(np.exp(ln_c) * layout.ensemble.molar)
    return np.asarray((numbers < 1)[layout.kinds.of_state[: len(ln_c)]] | biased_by_neutrality(layout, ln_c))


def in_bulk(kinds: Kinds, ln_a: Floats, ln_gamma: Floats) -> Floats:
    """The neutral concentrations of a reservoir's states. Leading axes are batches."""
    c, charges = np.exp(ln_a - ln_gamma), kinds.charges[kinds.of_state[: ln_a.shape[-1]]]
    charges = charges.astype(float)
    squares = charges**2
    for _ in range(30):  # Newton's method for ln ξ
        step = c @ charges / (c @ squares)
        if not (longest := np.abs(step).max()) <= 1:
            step = np.clip(step, -1, 1)
        c = c * np.exp(-step[..., None] * charges)
        if longest < LAST_STEP:
            break
    return np.asarray(c)


def charge_variance(groups: Groups, numbers: Floats) -> float:
    """The variance C of the box's net charge, were the particles ideal."""
    charges, free = groups.kinds.charges, groups.kinds.free
    variance = float(charges[:free] ** 2 @ numbers[:free])
    for *_, site in groups.sites:
        variance += numbers[site].sum() * theory.variance(charges[site], numbers[site])
    return variance


def charge_is_continuous(groups: Groups, numbers: Floats) -> bool:
    """Whether the box's charge is as free to change by any amount as by another, as the formula assumes.

    It is not where nearly all ions are divalent, say: a monovalent one then comes or goes with the parity.
    """
    charges, free = groups.kinds.charges, groups.kinds.free
    if np.abs(charges[:free]).max() < 2:
        return True
    factors = np.exp(2j * np.pi * np.outer(charges, 1 / np.arange(2, np.abs(charges[:free]).max() + 1)))
    ln_weights = numbers[:free] @ (factors[:free].real - 1)
    for *_, site in groups.sites:
        ln_weights += numbers[site].sum() * np.log(
            np.abs(np.average(factors[site], 0, numbers[site])) + 1e-100
        )
    return bool(np.all(ln_weights < LN_HIDDEN))


def in_box(layout: Layout, z_times_w: Floats, means: Floats, kind: int, common: int) -> tuple[Floats, float]:
    """The number of `kind` for each row of means, and the relative error of the formula itself."""
    q, q_common = layout.kinds.charges[[kind, common]]
    if not q:
        return z_times_w[:, kind], 0.0
    variance = charge_variance(layout.groups, means[0])
    neutrality = q * (q - q_common) / (2 * variance)
    xi_to_q = (means[:, common] / z_times_w[:, common]) ** (q / q_common)
    # In an ideal box the next order is left. Condensed ions make C itself uncertain.
    formula_error = abs(neutrality) * (0.5 if layout.model.coupling else max(q * q, q_common**2) / variance)
    return z_times_w[:, kind] * xi_to_q * math.exp(-neutrality), formula_error
