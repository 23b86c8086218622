"""How a periodic box shifts the excess chemical potential of one ion, by Debye–Hückel theory."""

import functools
import math

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.model.cell import CUBE, Cell, Triple

WIGNER = -2.837297479
"""The potential of a unit charge's images and their background, in a unit cube."""
TOP = 20  # the largest wave number that is summed, in waves to the box. An integral stands for the rest
MANY_LENGTHS = 10  # Debye lengths in a cube's edge, past which its images add under 1% to the shift
GAUSSIAN_STEP = 0.1  # the spacing in ln t of the Gaussians exp(−t²r²) that a potential is made of
WIDEST, NARROWEST = 0.4, 6.0
"""As t × edge. Such a Gaussian's images sum to their integral, or to the first alone, within rounding."""


@functools.cache
def _shells() -> tuple[Floats, Floats]:
    n2 = np.arange(-TOP, TOP + 1) ** 2
    counts = np.bincount((n2[:, None, None] + n2[:, None] + n2).ravel())[1 : TOP**2 + 1]
    return np.arange(1, TOP**2 + 1, dtype=float) * (2 * np.pi) ** 2, counts.astype(float)


@functools.lru_cache(16)
def _gaussians(aspect: Triple) -> tuple[Floats, Floats]:
    """Values of t, and by how much the images of exp(−t²r²) sum to more than in the cube. The volume is 1."""
    t = np.exp(np.arange(math.log(WIDEST / max(aspect)), math.log(NARROWEST / min(aspect)), GAUSSIAN_STEP))

    def images(edge: float) -> Floats:
        n = np.arange(1, NARROWEST / (t[0] * edge) + 1)
        return np.asarray(1 + 2 * np.exp(-(np.outer(t * edge, n) ** 2)).sum(axis=1))

    own, cube = (np.prod([images(edge) for edge in edges], axis=0) for edges in (aspect, CUBE))
    return t, own - cube


def box_shift(kappa: float, cell: Cell) -> float:
    """ln γ in the cell less ln γ in bulk, in units of z² λB, at an inverse Debye length κ.

    The shape adds half the difference between the potentials of a charge's images in this cell and in the
    cube, with exp(−κr)/r = 2/√π ∫ exp(−t²r² − κ²/4t²) dt.
    """
    if cell.aspect == CUBE:
        return _in_cube(kappa, cell.edge)
    t, excess = _gaussians(cell.aspect)
    weights = t * GAUSSIAN_STEP * np.exp(-((kappa * cell.edge / (2 * t)) ** 2)) / math.sqrt(math.pi)
    return _in_cube(kappa, cell.edge) + float(weights @ excess) / cell.edge


@functools.lru_cache(16)
def _in_cube(kappa: float, edge: float) -> float:
    x = kappa * edge
    if x > MANY_LENGTHS:  # only the missing k = 0 term is left
        return -2 * math.pi / x**2 / edge
    k2, counts = _shells()
    screening = 4 * math.pi * counts @ (1 / (k2 + x**2) - 1 / k2)
    tail = -2 / math.pi * x * math.atan(x / (2 * math.pi * TOP))
    return float(WIGNER + screening + tail + x) / (2 * edge)
