"""The Debye–Hückel potential exp(−κr)/r, summed over all periodic images.

Real space has Q(1 − r/cutoff)/r, with a polynomial Q that meets 0 with no slope at the cutoff. In a box of
many Debye lengths Q is a fit of exp(−κr), and that is all. In a smaller box the cutoff is half the edge, and
waves carry the rest of the potential. Q is then the polynomial that leaves the least to the waves left out.
"""

import functools
import math

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.terms.ewald import Charges, Ewald, polymer_error, trial_cost

TERMS = 12
MOST_LENGTHS = 12.5
"""The most Debye lengths in the cutoff. Over more, the fit loses more than the tail gains."""
BANDWIDTHS = range(8, 21, 2)
RIDGE = 1e-6
"""The ridge penalty of the fit. It keeps the coefficients small enough for single precision."""
EXTRA_LENGTHS = 4  # Debye lengths in the cutoff beyond those at which exp(−κr) falls to the accuracy
TILE = 192
"""The sites along each edge of the part of a table of couplings that is worked out at once."""


def design(charges: Charges, kappa: float, least_edge: float, cut_at: float | None = None) -> Ewald:
    """The screened sum, with an empty spectrum if it needs no waves. No cell is below `least_edge`.

    With `cut_at`, which is below half the box, the potential is cut and shifted there.
    """
    box, strength = charges.cell.edge, charges.bjerrum_length
    needed = min(EXTRA_LENGTHS - math.log(charges.accuracy), MOST_LENGTHS) / kappa
    cutoff = min(needed, cut_at or math.inf)
    if cutoff < box / 2:
        side = int(min(box / max(1.001 * cutoff, least_edge), max(charges.count ** (1 / 3) / 2, 1), 64))
        side = side if side >= 3 else 1
        smooth = _shifted(kappa * cutoff) if cutoff < needed else _split(kappa * cutoff, 0)[0]
        return Ewald(side, cutoff, smooth, np.empty(0), 0, trial_cost(charges.count, side, 0))
    cutoff = box / 2
    x = kappa * cutoff
    good = (b for b in BANDWIDTHS if _error(charges, cutoff, *_split(x, b)[1:]) < charges.accuracy)
    bandwidth = next(good, BANDWIDTHS[-1])
    smooth, top = _split(x, bandwidth)[0], bandwidth / math.pi
    k = math.pi * np.sqrt(np.arange(math.ceil(top**2) + 1))
    spectrum = strength * cutoff**2 / box**3 * (4 * np.pi / (k**2 + x**2) - _transforms(k) @ smooth)
    own = float(smooth @ np.arange(TERMS)) - x  # what the waves carry, at r = 0
    return Ewald(
        1, cutoff, smooth, spectrum, -strength * own / (2 * cutoff), trial_cost(charges.count, 1, top)
    )


def fill_couplings(table: Floats, split: Ewald, charges: Charges, places: Floats) -> None:
    """Writes the energy of unit charges at each two places, by this sum, into `table`.

    The diagonal is twice the images' energy. It goes tile by tile, so that only the table takes memory.
    """
    vectors, weights = _half_of_the_waves(split, charges.cell.edge)

    def waves(own: slice) -> Floats:
        phases = places[own] @ vectors
        return np.hstack([np.cos(phases), np.sin(phases)])

    tiles = [slice(start, start + TILE) for start in range(0, len(places), TILE)]
    for index, rows in enumerate(tiles):
        weighted = waves(rows) * np.tile(weights, 2)
        for columns in tiles[index:]:
            squares = np.zeros((len(places[rows]), len(places[columns])))
            for first, second in zip(places[rows].T, places[columns].T, strict=True):
                apart = first[:, None] - second
                squares += (apart - charges.cell.edge * np.rint(apart / charges.cell.edge)) ** 2
            itself = np.eye(len(squares)) if rows == columns else 0
            r = np.sqrt(squares) + split.cutoff * itself
            smooth = np.polyval(split.smooth[::-1], np.maximum(1 - r / split.cutoff, 0))
            tile = charges.bjerrum_length * smooth / r + weighted @ waves(columns).T
            tile += 2 * split.self_energy * itself
            table[rows, columns], table[columns, rows] = tile, tile.T


def _half_of_the_waves(split: Ewald, box: float) -> tuple[Floats, Floats]:
    """Wave vectors as columns, and their weights. Each also stands for its opposite."""
    top = math.isqrt(max(len(split.spectrum) - 1, 0))
    n = np.mgrid[-top : top + 1, -top : top + 1, -top : top + 1].reshape(3, -1)
    n = n[:, n.shape[1] // 2 :]
    n = n[:, (n**2).sum(axis=0) < len(split.spectrum)]
    return 2 * np.pi / box * n, split.spectrum[(n**2).sum(axis=0)] * np.where(n.any(axis=0), 2, 1)


def _error(charges: Charges, cutoff: float, k: Floats, lost: Floats) -> float:
    """The error of a bead's energy, from charges at random and from its own polymer."""
    random = np.abs(lost).sum() * math.sqrt(max(charges.squares, 1)) / cutoff
    return charges.bjerrum_length * math.hypot(random, polymer_error(charges.chains, cutoff, k, lost))


@functools.cache
def _quadrature() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(96)
    return (nodes + 1) / 2, weights / 2


def _transforms(k: Floats) -> Floats:
    """The Fourier transforms of (1 − r)^j / r inside the unit sphere, as [k, j]."""
    r, weights = _quadrature()
    powers = (1 - r)[:, None] ** np.arange(TERMS)
    return np.asarray(4 * np.pi * (np.sinc(np.outer(k, r) / np.pi) * r * weights) @ powers)


def _shifted(kappa: float) -> Floats:
    """At a unit cutoff: the Q, with Q(1) = 1, of exp(−κr)/r − exp(−κ)."""
    r = _quadrature()[0]
    powers = (1 - r)[:, None] ** np.arange(TERMS)
    matrix = np.vstack([(powers[:, 2:] - powers[:, 1:2]) / r[:, None], RIDGE * np.eye(TERMS - 2)])
    wanted = (np.exp(-kappa * r) - powers[:, 1]) / r - math.exp(-kappa)
    free = np.linalg.lstsq(matrix, np.pad(wanted, (0, TERMS - 2)), rcond=None)[0]
    return np.asarray(np.r_[0, 1 - free.sum(), free], np.float32).astype(float)


@functools.lru_cache(64)
def _split(kappa: float, bandwidth: float) -> tuple[Floats, Floats, Floats]:
    """At a unit cutoff: Q, with Q(1) = 1, and the wave numbers and amplitudes of what is left out."""
    step = 0.5
    k = bandwidth + step * (np.arange(200) + 0.5)
    transforms, weight = _transforms(k), k * np.hypot(1, k / 20)
    fixed = 4 * np.pi / (k**2 + kappa**2) - transforms[:, 2]
    basis = transforms[:, 3:] - transforms[:, 2:3]
    matrix = np.vstack([basis * weight[:, None], RIDGE * np.eye(TERMS - 3)])
    free = np.linalg.lstsq(matrix, np.pad(fixed * weight, (0, TERMS - 3)), rcond=None)[0]
    lost = (fixed - basis @ free) * k**2 * step / (2 * np.pi**2)
    return np.r_[0, 0, 1 - free.sum(), free].astype(np.float32).astype(float), k, lost
