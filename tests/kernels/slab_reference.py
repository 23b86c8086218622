"""The electrostatics of a slab in plain NumPy. It shares nothing with the kernels."""

import numpy as np
from scipy.special import erf, erfc, erfcx

SPLIT, TOP = 7.0, 9
"""α times the shorter edge along the walls, and the largest wave along it."""


def _apart(positions, edges):
    apart = positions[:, None] - positions
    apart[..., :2] -= edges[:2] * np.rint(apart[..., :2] / edges[:2])
    return apart


def _wing(k, z, alpha):
    """exp(kz) erfc(k/2α + αz), without overflow."""
    x = k / (2 * alpha) + alpha * z
    tail = np.exp(-((k / (2 * alpha)) ** 2) - (alpha * z) ** 2) * erfcx(np.abs(x))
    return np.where(x > 0, tail, 2 * np.exp(-k * np.abs(z)) - tail)


def coulomb(positions, charges, edges):
    """Parry's sum over the images along x and y, at a unit Bjerrum length."""
    edges, apart = np.asarray(edges), _apart(positions, np.asarray(edges))
    alpha, area, z = SPLIT / edges[:2].min(), edges[0] * edges[1], apart[..., 2]
    r = np.linalg.norm(apart, axis=-1) + np.diag(np.full(len(charges), np.inf))
    pairs = erfc(alpha * r) / r - np.eye(len(charges)) * 2 * alpha / np.sqrt(np.pi)
    pairs -= 2 * np.pi / area * (z * erf(alpha * z) + np.exp(-((alpha * z) ** 2)) / (alpha * np.sqrt(np.pi)))
    x, y = (TOP * edges[:2] / edges[:2].min()).astype(int)
    for n in ((i, j) for i in range(x + 1) for j in range(-y, y + 1) if (i, j) > (0, 0)):
        vector = 2 * np.pi * np.array(n) / edges[:2]
        if (k := np.linalg.norm(vector)) < 2 * np.pi * TOP / edges[:2].min():
            wings = _wing(k, z, alpha) + _wing(k, -z, alpha)
            pairs += 2 * np.pi / (area * k) * np.cos(apart[..., :2] @ vector) * wings
    return charges @ pairs @ charges / 2


def with_even_charges(positions, charges, edges, bottom, top):
    area, heights = edges[0] * edges[1], positions[:, 2]
    planes = charges @ (bottom * heights + top * (edges[2] - heights)) + bottom * top * edges[2]
    return coulomb(positions, charges, edges) - 2 * np.pi / area * planes


def reflections(first, second, gap, kappa):
    """The mirror images of a plane at one height, as they act at another: a sum of exp(−κ · distance)."""
    shifts = 2 * gap * np.arange(-200, 201)
    mirrored = np.exp(-kappa * np.abs(np.add.outer(first, second)[..., None] + shifts)).sum(axis=-1)
    repeated = np.exp(-kappa * np.abs(np.subtract.outer(first, second)[..., None] + shifts[shifts != 0]))
    return mirrored + repeated.sum(axis=-1)


def screened_pairs(positions, edges, kappa):
    """The energy of each two unit charges, with the reflections of the mean over each plane."""
    edges, apart = np.asarray(edges), _apart(positions, np.asarray(edges))
    pairs = (
        reflections(positions[:, 2], positions[:, 2], edges[2], kappa)
        * 2
        * np.pi
        / (kappa * edges[:2].prod())
    )
    x, y = np.ceil(16 / (kappa * edges[:2])).astype(int)
    for i, j in np.ndindex(2 * x + 1, 2 * y + 1):
        r = np.linalg.norm(apart + edges * [i - x, j - y, 0], axis=-1)
        pairs += np.exp(-kappa * r) / np.where(r > 0, r, np.inf)
    return pairs


def screened_walls(heights, edges, kappa, bottom, top):
    """The potential of even charges: the solution of the linear Poisson–Boltzmann equation between them."""
    waves = bottom * np.cosh(kappa * (edges[2] - heights)) + top * np.cosh(kappa * heights)
    return 4 * np.pi / (kappa * edges[0] * edges[1]) * waves / np.sinh(kappa * edges[2])
