"""Fixed bodies: every state of a few sites, and Poisson–Boltzmann's cell. Lengths are in nm."""

import itertools
import math

import numpy as np
from scipy.integrate import solve_bvp

PER_NM3 = 0.602214076
"""Particles in a nm³ at 1 mol/L."""


def couplings(places, bjerrum, debye, edges):
    """The screened energy of unit charges at each two places, summed over the images one by one.

    `edges` is one length or three.
    """
    tops = np.ceil(12 * debye / np.broadcast_to(edges, 3)).astype(int)
    images = edges * np.array(list(itertools.product(*(range(-top, top + 1) for top in tops))))
    r = np.linalg.norm(np.subtract(np.array(places)[:, None], places)[:, :, None] + images, axis=-1)
    r[r == 0] = np.inf
    return np.sum(bjerrum * np.exp(-r / debye) / r, axis=-1)


def states(ladders, coupling):
    """The charges in every state as [state, site], and each state's probability.

    A ladder has the probability of each charge of a lone site.
    """
    charges = np.array(list(itertools.product(*ladders)), float)
    alone = np.prod(list(itertools.product(*(ladder.values() for ladder in ladders))), axis=1)
    energies = np.einsum("si,ij,sj->s", charges, coupling, charges) / 2
    weights = alone * np.exp(energies.min() - energies)
    return charges, weights / weights.sum()


def cell_potential(charge, closest, edge, salt, bjerrum):
    """The potential in kT/e against the distance, about a sphere in a spherical cell of the box's volume."""
    outer, kappa2 = edge * (3 / (4 * math.pi)) ** (1 / 3), 8 * math.pi * bjerrum * salt * PER_NM3
    r = np.linspace(closest, outer, 200)
    solution = solve_bvp(
        lambda r, y: np.array([y[1], kappa2 * np.sinh(y[0]) - 2 * y[1] / r]),
        lambda inside, outside: np.array([inside[1] + charge * bjerrum / closest**2, outside[1]]),
        r,
        np.zeros((2, len(r))),
        tol=1e-6,
    )
    assert solution.success
    return lambda r: solution.sol(r)[0]
