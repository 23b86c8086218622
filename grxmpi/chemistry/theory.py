"""Henderson–Hasselbalch, Davies and Donnan. Concentrations are in mol/L, ordered as `Solution.states`."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.chemistry.solution import Solute, Solution
from grxmpi.chemistry.species import LN10, Species

DAVIES_LINEAR = 0.3  # the empirical coefficient of I in the Davies equation, in L/mol
DAVIES_LIMIT = 0.5  # the ionic strength, in mol/L, up to which the Davies equation holds
DAMPING = 0.8  # the share of each change that the iteration for ln γ takes
WIDEST_LN_XI, LN_XI_GRAIN = 64.0, 2.0**-42  # the range of a Donnan potential, and what it is rounded up to
LEAST_CHARGE = 1e-300  # in mol/L. It keeps the logarithm of a charge finite
LN_MOST = 600.0  # caps ln c, which would overflow for a highly charged molecule


def charges_of(solution: Solution) -> Floats:
    return np.array([state.charge for state in solution.states], float)


def ln_concentrations(solution: Solution, ln_gamma: Floats | float = 0.0) -> Floats:
    """The neutral reservoir with these activity coefficients. An absent Na+ or Cl- has −inf."""
    charges = charges_of(solution)
    ln_c = np.zeros(len(charges)) - ln_gamma
    ln_c[:2] += -solution.ph * LN10, (solution.ph - solution.pkw) * LN10
    ln_c[2:4] = -np.inf
    first = 4
    for solute in solution.solutes:
        states = ln_c[first : first + len(solute.species.pka) + 1]
        states += solute.species.ladder(solution.ph)
        states += math.log(solute.concentration) - np.logaddexp.reduce(states)
        first += len(states)
    terms = charges * np.exp(ln_c)
    net = terms.sum() - solution.excess
    net = net if abs(net) > 1e-12 * np.abs(terms).sum() else 0.0
    beyond = np.array([max(sign * net, 0.0) + max(sign * solution.excess, 0.0) for sign in (-1, 1)])
    salt = (
        max(solution.strength - (charges @ terms + beyond.sum()) / 2, 0)
        if solution.strength
        else solution.salt
    )
    with np.errstate(divide="ignore"):
        ln_c[2:4] = np.log(salt + beyond)
    return ln_c


@functools.lru_cache(4)
def ideal_ln_concentrations(solution: Solution) -> Floats:
    """As `ln_concentrations`, for the boxes of a point to share."""
    ln_c = ln_concentrations(solution)
    ln_c.flags.writeable = False
    return ln_c


def added_salt(solution: Solution) -> float:
    """The NaCl that brings the ideal solution to its `strength`. It is 0 if that is passed without any."""
    return float(f"{max(solution.strength - ionic_strength(replace(solution, salt=0, strength=0)), 0):.9g}")


def sodium_chloride(solution: Solution, ln_gamma: Floats | float = 0.0) -> float:
    """The smaller of c(Na+) and c(Cl-)."""
    if not (solution.excess or solution.strength):
        return solution.salt
    return float(np.exp(ln_concentrations(solution, ln_gamma)[2:4].min()))


def ionic_strength(solution: Solution, ln_gamma: Floats | float = 0.0) -> float:
    return float(charges_of(solution) ** 2 @ np.exp(ln_concentrations(solution, ln_gamma))) / 2


def speciate(solution: Solution, of_unit_charge: Callable[[float], float]) -> Floats:
    """ln γ = z² f(I) of each state, at the ionic strength I that it leads to. A molecule has 0."""
    points = [not one.beads for one in solution.species for _ in one.states]
    squares = charges_of(solution) ** 2 * points
    ln_gamma = np.zeros_like(squares)
    for _ in range(200):
        change = squares * of_unit_charge(ionic_strength(solution, ln_gamma)) - ln_gamma
        if np.abs(change).max() < 1e-12:
            break
        ln_gamma += DAMPING * change
    return ln_gamma


def davies(solution: Solution, slope: float, highest: float = math.inf) -> Floats:
    """ln γ = −slope z² (√I / (1 + √I) − 0.3 I), at the ionic strength I that it leads to, or `highest`."""

    def formula(strength: float) -> float:
        root = math.sqrt(min(strength, highest))
        return -slope * (root / (1 + root) - DAVIES_LINEAR * root**2)

    return speciate(solution, formula)


def debye_slope(bjerrum_length: float, molar: float) -> float:
    """The slope of the limiting law ln γ = −slope z² √I. `molar` is 1 mol/L in the units of the length."""
    return bjerrum_length * math.sqrt(2 * math.pi * bjerrum_length * molar)


def fractions(species: Species, ph: float, ln_xi: Floats) -> Floats:
    """The share of each state (last axis) of a bound site, where cations are enriched by ξ."""
    return _normalised(species.ladder(ph) - ln_xi[..., None] * np.arange(len(species.pka) + 1))


def microfractions(species: Species, ph: float, ln_xi: Floats) -> Floats:
    """As `fractions`, for the microstates."""
    return _normalised(species.microladder(ph) - ln_xi[..., None] * np.array(species.lost))


def variance(values: Floats | Ints, weights: Floats) -> float:
    """That of a quantity over a few states with these weights."""
    shares = weights / weights.sum()
    return float(shares @ (values - shares @ values) ** 2)


def _normalised(weights: Floats) -> Floats:
    return np.asarray(np.exp(weights - np.logaddexp.reduce(weights, axis=-1, keepdims=True)))


@dataclass(frozen=True)
class Donnan:
    ln_xi: float
    free: Floats
    bound: Floats
    """The concentrations of the microstates of each site in turn."""


def donnan(solution: Solution, ln_c: Floats, sites: Sequence[Solute]) -> Donnan:
    """The ideal phase that holds `sites` and is neutral, against a reservoir with these concentrations."""
    charges = charges_of(solution)
    ln_xi = _neutral_ln_xi(charges, ln_c, sites, solution.ph) if sites else 0.0
    bound = [
        site.concentration * microfractions(site.species, solution.ph, np.array(ln_xi)) for site in sites
    ]
    free = np.exp(np.minimum(ln_c + ln_xi * charges, LN_MOST))
    return Donnan(ln_xi, free, np.concatenate([np.empty(0), *bound]))


def _neutral_ln_xi(charges: Floats, ln_c: Floats, sites: Sequence[Solute], ph: float) -> float:
    """Newton's method for ln(positive charge / negative charge), which rises with ln ξ nearly in a line.

    A step that would leave the bracket of the root, or that shrinks too slowly, halves the bracket instead.
    """
    ions = [(z, ln) for z, ln in zip(charges.tolist(), ln_c.tolist(), strict=True) if z]
    ladders = [
        (
            site.concentration,
            [state.charge for state in site.species.microstates],
            site.species.microladder(ph),
        )
        for site in sites
    ]

    def imbalance(ln_xi: float) -> tuple[float, float]:
        """That logarithm, and its slope."""
        states = [(z, math.exp(min(ln + z * ln_xi, LN_MOST)), z) for z, ln in ions]  # with d ln c / d ln ξ
        for total, own, ladder in ladders:
            levels = [rung + z * ln_xi for z, rung in zip(own, ladder, strict=True)]
            top = max(levels)
            weights = [math.exp(level - top) for level in levels]
            whole = sum(weights)
            mean = sum(map(operator.mul, own, weights)) / whole
            states += [(z, total * w / whole, z - mean) for z, w in zip(own, weights, strict=True)]
        amounts, slopes = [LEAST_CHARGE, LEAST_CHARGE], [0.0, 0.0]
        for z, c, growth in states:
            amounts[z > 0] += abs(z) * c
            slopes[z > 0] += abs(z) * c * growth
        excess = (amounts[1] - amounts[0]) / min(amounts)
        return math.copysign(math.log1p(abs(excess)), excess), slopes[1] / amounts[1] - slopes[0] / amounts[0]

    low, high, ln_xi, step, before = -WIDEST_LN_XI, WIDEST_LN_XI, 0.0, math.inf, math.inf
    while abs(step) > LN_XI_GRAIN / 4:
        value, slope = imbalance(ln_xi)
        low, high = (ln_xi, high) if value < 0 else (low, ln_xi)
        newton = -value / slope if slope > 0 else math.inf
        trusted = low <= ln_xi + newton <= high and 2 * abs(newton) <= abs(before)
        before, step = step, newton if trusted else (low + high) / 2 - ln_xi
        ln_xi += step
    return math.ceil(ln_xi / LN_XI_GRAIN) * LN_XI_GRAIN
