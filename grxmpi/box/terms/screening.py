"""The Debye–Hückel potential exp(−κr)/r, summed over all periodic images.

Real space has Q(1 − r/cutoff)/r, with a polynomial Q that meets 0 with no slope at the cutoff. In a box of
many Debye lengths Q is a fit of exp(−κr), and that is all. In a smaller box the cutoff is half the shortest
edge, and waves carry the rest of the potential. Q is then the polynomial that leaves the least to the waves
left out.
"""

import functools
import math

import numpy as np

from grxmpi._kernels.energy.site_couplings import add_real_space
from grxmpi.arrays import Floats
from grxmpi.box.terms.ewald import MOST_SIDE, Charges, Ewald, bins_of, polymer_error, spectrum_of, trial_cost
from grxmpi.model.cell import Cell

TERMS = 12
MOST_LENGTHS = 12.5
"""The most Debye lengths in the cutoff. Over more, the fit loses more than the tail gains."""
BANDWIDTHS = range(8, 21, 2)
RIDGE = 1e-6
"""The ridge penalty of the fit. It keeps the coefficients small enough for single precision."""
EXTRA_LENGTHS = 4  # Debye lengths in the cutoff beyond those at which exp(−κr) falls to the accuracy
PARTICLES_PER_BIN = 8  # the least mean number in a bin
TILE = 192
"""The sites along each edge of the part of a table of couplings that is worked out at once."""


def reach(kappa: float, accuracy: float) -> float:
    """The distance beyond which the potential may be left out."""
    return min(EXTRA_LENGTHS - math.log(accuracy), MOST_LENGTHS) / kappa


def design(
    charges: Charges, kappa: float, least_width: float, cut_at: float | None = None, margin: float = 1.0
) -> Ewald:
    """The screened sum, with an empty spectrum if it needs no waves. No bin is below `least_width`.

    With `cut_at`, which is below half the shortest edge, the potential is cut and shifted there. The bins
    are wider by the `margin` by which the box may shrink.
    """
    cell, strength, needed = charges.cell, charges.bjerrum_length, reach(kappa, charges.accuracy)
    cutoff = min(needed, cut_at or math.inf, cell.shortest / 2)
    most_across = min(max(charges.count ** (1 / 3) / PARTICLES_PER_BIN ** (1 / 3), 1), MOST_SIDE)
    width = margin * max(1.001 * cutoff, least_width)
    sides, x = bins_of(cell, min(cell.edge / width, most_across)), kappa * cutoff
    if cutoff < cell.shortest / 2:
        smooth = _shifted(x) if cutoff < needed else _split(x, 0)[0]
        return Ewald(sides, cutoff, smooth, np.empty((0, 0, 0)), 0, trial_cost(charges, sides, 0))
    good = (b for b in BANDWIDTHS if _error(charges, cutoff, *_split(x, b)[1:]) < charges.accuracy)
    bandwidth, thinness = next(good, BANDWIDTHS[-1]), min(cell.tile)
    smooth, top = _split(x, bandwidth)[0], bandwidth / math.pi / thinness

    def weight(numbers: Floats) -> Floats:
        k = math.pi * thinness * numbers
        transform = 4 * np.pi / (k**2 + x**2) - _transforms(k) @ smooth
        return np.asarray(strength * cutoff**2 / cell.volume * cell.filling * transform)

    own = float(smooth @ np.arange(TERMS)) - x  # what the waves carry, at r = 0
    spectrum, self_energy = spectrum_of(cell, top, weight, kappa), -strength * own / (2 * cutoff)
    return Ewald(sides, cutoff, smooth, spectrum, self_energy, trial_cost(charges, sides, top))


def couplings(split: Ewald, charges: Charges, places: Floats) -> Floats:
    """The energy of unit charges at each two places by this sum, above the diagonal of a table.

    The diagonal is twice the images' energy. It goes tile by tile, so that only the table takes memory.
    """
    table: Floats = np.zeros((len(places),) * 2, np.float32)
    vectors, weights = _half_of_the_waves(split, charges.cell)

    def waves(own: slice) -> Floats:
        phases = places[own] @ vectors
        return np.hstack([np.cos(phases), np.sin(phases)])

    tiles = [slice(start, start + TILE) for start in range(0, len(places), TILE)] if len(weights) else []
    for index, rows in enumerate(tiles):
        weighted = waves(rows) * np.tile(weights, 2)
        for columns in tiles[index:]:
            table[rows, columns] = weighted @ waves(columns).T
    table[np.diag_indices_from(table)] += 2 * split.self_energy
    add_real_space(table, places, charges.cell.periods, split.smooth, split.cutoff, charges.bjerrum_length)
    return table


def _half_of_the_waves(split: Ewald, cell: Cell) -> tuple[Floats, Floats]:
    """Wave vectors as columns, and their weights. Each also stands for its opposite."""
    n = np.mgrid[tuple(slice(min(1 - length, 1), max(length, 1)) for length in split.spectrum.shape)]
    n = n.reshape(3, -1)[:, n[0].size // 2 :]
    weights = split.spectrum[tuple(np.abs(n))] * np.where(n.any(axis=0), 2, 1)
    return 2 * np.pi / np.array(cell.periods)[:, None] * n[:, weights != 0], weights[weights != 0]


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
