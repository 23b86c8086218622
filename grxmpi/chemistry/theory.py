"""Henderson–Hasselbalch, Davies and Donnan. Concentrations are in mol/L, ordered as `Solution.states`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry.solution import Solute, Solution
from grxmpi.chemistry.species import LN10, Species

DAVIES_LINEAR = 0.3  # the empirical coefficient of I in the Davies equation, in L/mol
DAVIES_LIMIT = 0.5  # the ionic strength, in mol/L, up to which the Davies equation holds
DAMPING = 0.8  # the share of each change that the iteration for ln γ takes


def charges_of(solution: Solution) -> Floats:
    return np.array([state.charge for state in solution.states], float)


def ln_concentrations(solution: Solution, ln_gamma: Floats | float = 0.0) -> Floats:
    """The neutral reservoir with these activity coefficients. An absent Na+ or Cl- has −inf."""
    charges = charges_of(solution)
    ln_c = -np.broadcast_to(ln_gamma, charges.shape)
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
    beyond = np.maximum([-net, net], 0) + np.maximum([-solution.excess, solution.excess], 0)
    salt = (
        max(solution.strength - (charges @ terms + beyond.sum()) / 2, 0)
        if solution.strength
        else solution.salt
    )
    with np.errstate(divide="ignore"):
        ln_c[2:4] = np.log(salt + beyond)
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
    bound_charges = np.array([state.charge for site in sites for state in site.species.microstates], float)

    def phase(ln_xi: Floats) -> tuple[Floats, Floats]:
        bound = [site.concentration * microfractions(site.species, solution.ph, ln_xi) for site in sites]
        free = np.exp(np.minimum(ln_c + ln_xi[:, None] * charges, 600))  # a highly charged molecule overflows
        return free, np.hstack([np.empty((len(ln_xi), 0)), *bound])

    low, high = (-64.0, 64.0) if sites else (0.0, 0.0)
    while high - low > 1e-12:  # the net charge rises with ξ
        grid = np.linspace(low, high, 129)
        free, bound = phase(grid)
        above = int(np.clip(np.sum(free @ charges + bound @ bound_charges < 0), 1, len(grid) - 1))
        low, high = grid[above - 1], grid[above]
    free, bound = phase(np.array([high]))
    return Donnan(float(high), free[0], bound[0])
