"""Ewald parameters from the accuracy.

1/r is split at a cutoff. Inside it the smooth part is a polynomial P(1 − r²/cutoff²)/cutoff that meets 1/r
with the same slope; outside it is 1/r itself. So real space has no truncation error and needs no erfc. The
polynomial is the one that leaves the least weight in the waves that are left out.

Those waves are an error of the pair potential. Over randomly placed charges it adds up in quadrature, but
over a bead's neighbours in a polymer it adds up with one sign. The design bounds both sums.

The cutoff is at most half the shortest edge. Waves are counted along `edge`: a wave with n periods along
each axis has the number |n / aspect|, and all are kept up to the number `top`.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.terms import slab
from grxmpi.errors import InputError
from grxmpi.model.cell import Cell, Sides, Triple

LANES = 16
BANDWIDTHS = np.arange(4, 20.1, 0.2)
"""The choices of (largest wave number) × cutoff."""
SHARE = math.sqrt(0.5)
"""The share of the accuracy allowed for the waves left out, and again for the mesh."""
LOST_STEP = 0.4
"""The spacing of the wave numbers at which the waves left out are sampled, at a unit cutoff."""
SPARSE_SIDE, BLEND = 8, 5.0
"""With at most so many cutoffs in the edge, the first waves left out are too sparse for a continuum.
They are counted one by one, and fade into the continuum over this range of wave numbers."""
SHAPES = ((1, 2.0), (5 / 3, 2.0), (3, 2.0))
"""A rod, a swollen coil and a globule, as (d, c): a bead has c r^d neighbours within r bonds."""
SHAPE_MARGINS = np.array([2.0, 1.5, 1.0])
"""Factors on each shape's error, which is a mean over directions, whereas a stretched polymer has one.
Chosen from the errors of rods and coils of 100 to 400 beads in boxes of 200 to 1000 nm."""
ROUGH_ERROR, ROUGH_BIAS = 1e-4, 1e-5
"""Relative errors of the kernels' rough 1/r: the most for one pair, and the mean (0.9e-5 with AVX-512)."""
FIELD_COST, BLOCK_COST, COLUMN_COST, WAVE_COST = 40, 6, 0.9, 0.2
"""Nanoseconds of a field: fixed, for each block of particles, and for each unit of top² and of top³."""
BINS_IN_REACH = 21  # of the 27 bins about a place, about this many come within the cutoff
PARTICLES_PER_BIN = 4  # the least mean number in a bin, for short-ranged forces alone
MOST_SIDE = 64  # bins along `edge`
MOST_WAVES = 10**6  # the entries of a spectrum. So many take 0.2 ms for each particle of a trial
THIN = 10  # a box whose edges differ by a smaller factor stays within the limits on waves and nodes


@dataclass(frozen=True)
class Ewald:
    side: Sides
    """The bins of the cell list."""
    cutoff: float
    smooth: Floats
    spectrum: Floats
    """The energy is ½ Σ spectrum[|nx|, |ny|, |nz|] |S(n)|² ..."""
    self_energy: float
    """... plus this times Σ q², plus real space."""
    cost: float
    """The cost by which this sum was chosen, in nanoseconds of a typical core."""


def _moments(k: Floats, terms: int) -> Floats:
    """The Fourier transforms of (1 − r²)^j inside the unit sphere, as [k, j]."""
    nodes, weights = _quadrature()
    powers = (1 - nodes**2)[:, None] ** np.arange(terms)
    return np.asarray(4 * np.pi * (np.sinc(np.outer(k, nodes) / np.pi) * nodes**2 * weights) @ powers)


@functools.cache
def _quadrature() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(64)
    return (nodes + 1) / 2, weights / 2


@dataclass(frozen=True)
class ChargedPolymer:
    """The charges of one sign on a sort of polymer."""

    beads: float
    """The number of beads of the full valence that would carry them."""
    valence: float
    bond: float
    """The distance between neighbouring charges."""

    def neighbours(self) -> tuple[Floats, Floats]:
        """Shells about a bead: radii as [shape, shell], and each one's charge times the bead's own."""
        within = np.r_[0, np.geomspace(min(2, self.beads - 1), self.beads - 1, 32)]
        middle = np.maximum((within[1:] + within[:-1]) / 2, 2)
        radii = [self.bond * (middle / number) ** (1 / dimension) for dimension, number in SHAPES]
        return np.array(radii), self.valence**2 * np.diff(within)


def polymer_error(polymers: tuple[ChargedPolymer, ...], cutoff: float, k: Floats, lost: Floats) -> float:
    """The error of a bead's energy at unit Bjerrum length, if the potential lacks Σ lost sinc(kr) / cutoff.

    `k` is at a unit cutoff. A polymer may end or turn away anywhere, so the largest partial sum counts.
    """
    worst = 0.0
    for polymer in polymers:
        radii, charges = polymer.neighbours()
        pair = np.sinc(radii[..., None] / cutoff * k / np.pi) @ lost * (radii < cutoff)
        sums = np.cumsum(pair * charges, axis=1) + polymer.valence**2 * lost.sum() / 2
        worst = max(worst, (np.abs(sums).max(axis=1) * SHAPE_MARGINS).max() / cutoff)
    return worst


@functools.cache
def _best_split(bandwidth: float) -> tuple[Floats, Floats, Floats, Floats]:
    """At a unit cutoff: the polynomial; the errors of potential, force and self-energy; the lost waves."""
    terms = 6 if bandwidth < 9 else min(int(bandwidth * 0.7) + 1, 12)  # the kernels are fastest with 6
    k = bandwidth + LOST_STEP * (np.arange(150) + 0.5)
    moments = _moments(k, terms)
    fixed = 4 * np.pi * np.cos(k) / k**2 + moments[:, 0] + moments[:, 1] / 2
    weight = k * np.hypot(1, k / bandwidth)
    free = np.linalg.lstsq(moments[:, 2:] * weight[:, None], -fixed * weight, rcond=None)[0]
    lost, measure = fixed + moments[:, 2:] @ free, k**2 * LOST_STEP / (2 * np.pi**2)
    smooth = np.r_[1, 0.5, free].astype(np.float32).astype(float)
    errors = np.sqrt([lost**2 @ measure, (lost * k) ** 2 @ measure, (lost @ measure) ** 2 / 4])
    return smooth, errors, k, lost * measure


def _squared_numbers(aspect: Triple, limit: float) -> Floats:
    """The squared number of each wave [nx, ny, nz], as far along each axis as it stays within `limit`."""
    x, y, z = ((np.arange(int(math.sqrt(limit) * share) + 1) / share) ** 2 for share in aspect)
    return np.asarray(x[:, None, None] + y[:, None] + z)


def mirrors_of(waves: Floats) -> Floats:
    """The waves that each entry of an array [|nx|, |ny|, |nz|] stands for."""
    x, y, z = (np.minimum(np.arange(length) + 1.0, 2) for length in waves.shape)
    return np.asarray(x[:, None, None] * y[:, None] * z)


def spectrum_of(cell: Cell, top: float, weight: Callable[[Floats], Floats], kappa: float = 0) -> Floats:
    """The `weight` of each wave up to `top`, and 0 beyond. It gets the waves' numbers, rising from 0."""
    limit = math.ceil(top**2)
    if math.prod(cell.sides(top)) > MOST_WAVES:
        raise InputError(
            f"the box is {cell.ratio:.0f} times as wide as it is thin, so the sum "
            "over its charges' images would need millions of waves; bring the edges closer together"
        )
    squares = _squared_numbers(cell.tile, limit)
    distinct, index = np.unique(squares[squares <= limit], return_inverse=True)
    spectrum = np.zeros_like(squares)
    spectrum[squares <= limit] = weight(np.sqrt(distinct))[index]
    return spectrum * slab.truncation(cell, spectrum.shape, kappa)


@functools.lru_cache(16)
def _shells(aspect: Triple) -> tuple[Floats, Floats]:
    """By squared number, rounded up: the count of waves and their mean, as far as `_lost_waves` needs."""
    squares = _squared_numbers(aspect, math.ceil((BANDWIDTHS[-1] + BLEND) * SPARSE_SIDE / (2 * np.pi)) ** 2)
    shell, mirrors = np.ceil(squares).astype(int).ravel(), mirrors_of(squares)
    counts, sums = (np.bincount(shell, one.ravel()).astype(float) for one in (mirrors, mirrors * squares))
    return counts, np.divide(sums, counts, out=np.arange(len(counts), dtype=float), where=counts > 0)


@functools.lru_cache(1024)
def _lost_waves(bandwidth: float, cutoffs: float, aspect: Triple) -> tuple[Floats, Floats]:
    """The wave numbers and amplitudes of the waves left out, at a unit cutoff and an edge of `cutoffs`."""
    smooth, _, k, lost = _best_split(bandwidth)
    if cutoffs > SPARSE_SIDE:
        return k, lost
    spacing, (counts, squares) = 2 * np.pi / cutoffs, _shells(aspect)
    shells = np.arange(math.ceil((bandwidth / spacing) ** 2) + 1, int(((bandwidth + BLEND) / spacing) ** 2))
    first = spacing * np.sqrt(squares[shells])
    transform = _moments(first, len(smooth)) @ smooth + 4 * np.pi * np.cos(first) / first**2
    counted = transform * counts[shells] / cutoffs**3
    fade = [np.cos(np.pi / 2 * np.minimum((one - bandwidth) / BLEND, 1)) ** 2 for one in (first, k)]
    return np.r_[first, k], np.r_[counted * fade[0], lost * (1 - fade[1])]


@dataclass(frozen=True)
class Charges:
    """What an Ewald sum is for."""

    cell: Cell
    count: float
    """The number of particles."""
    squares: float
    """The sum of their squared charges."""
    bjerrum_length: float
    accuracy: float
    """The rms error of a unit charge's or a bead's energy (kT), and of forces on random charges (kT/σ)."""
    chains: tuple[ChargedPolymer, ...] = ()
    layer: float = 0.0
    """The most charge for each area that lies in one plane, as counterions do on a wall."""
    in_brush: float = 0.0
    """What a brush and its counterions add to the density of squared charges where they are."""

    def density(self, cutoff: float) -> float:
        """Of the squared charges about one of them, where they lie closest."""
        return max(self.squares, 2) / self.cell.volume + 2 * self.layer / cutoff + self.in_brush


def bins_of(cell: Cell, across: float) -> Sides:
    """The bins of a cell list, about `across` along `edge`. Two along an axis would save nothing."""
    x, y, z = (side if side >= 3 else 1 for side in cell.sides(across))
    return x, y, z


def side_for(count: float, cell: Cell, reach: float) -> Sides:
    """The bins for short-ranged forces alone among `count` particles."""
    return bins_of(cell, min((count / PARTICLES_PER_BIN) ** (1 / 3), cell.edge / reach))


def _bins_about(sides: Sides) -> int:
    """A bin, and the distinct ones that touch it."""
    return math.prod(min(side, 3) for side in sides)


def trial_cost(charges: Charges, sides: Sides, top: float) -> float:
    """The nanoseconds for the field at one place."""
    mean = charges.count / math.prod(sides) / max(charges.cell.filling, 1 / sides[2])
    spread = math.sqrt(2 * mean) + 1e-9
    blocks = 1 + sum(
        math.erfc((full + 0.5 - mean) / spread) / 2 for full in range(LANES, int(2 * mean) + 48, LANES)
    )
    return (
        FIELD_COST
        + BLOCK_COST * blocks * min(_bins_about(sides), BINS_IN_REACH)
        + COLUMN_COST * top**2
        + WAVE_COST * top**3
    )


def may_be_rough(charges: Charges, least_diameter: float) -> bool:
    """Whether the kernels' rough 1/r is accurate enough, for a pair in contact and for a whole polymer."""
    errors = [2 * ROUGH_ERROR / least_diameter]
    for polymer in charges.chains:
        radii, shells = polymer.neighbours()
        errors.append(ROUGH_BIAS / SHARE * (shells / radii).sum(axis=1).max())
    return charges.bjerrum_length * max(errors) < charges.accuracy


def layer_error(charges: Charges, cutoff: float, k: Floats, lost: Floats) -> float:
    """A bound on the error of the potential beside a charged layer, whose waves add up with one sign."""
    return float(2 * math.pi * charges.bjerrum_length * charges.layer * cutoff * np.abs(lost) @ k**-2.0)


def _is_accurate(charges: Charges, cutoff: float, bandwidth: float) -> bool:
    density = charges.density(cutoff)
    errors = _best_split(bandwidth)[1]
    random = charges.bjerrum_length * np.sqrt([density * cutoff, density / cutoff, cutoff**-2]) * errors
    if random.max() >= SHARE * charges.accuracy:
        return False
    if layer_error(charges, cutoff, *_best_split(bandwidth)[2:]) >= SHARE * charges.accuracy:
        return False
    if not charges.chains:
        return True
    k, lost = _lost_waves(bandwidth, round(charges.cell.edge / cutoff, 9), charges.cell.tile)
    valence = max(polymer.valence for polymer in charges.chains)
    coherent = charges.bjerrum_length * polymer_error(charges.chains, cutoff, k, lost)
    return math.hypot(valence * random[0], coherent) < charges.accuracy


def _cutoffs(cell: Cell, count: float, least: float) -> list[float]:
    """Falling: half the shortest edge, and the shorter widths of bins that fill an edge."""
    most = cell.sides(min(cell.edge / least, count ** (1 / 3), MOST_SIDE))
    widths = {edge / side for edge, own in zip(cell.periods, most, strict=True) for side in range(3, own + 1)}
    return [cell.shortest / 2, *sorted((one for one in widths if one < cell.shortest / 2), reverse=True)]


def bandwidth_for(charges: Charges, cutoff: float) -> float:
    """The least that is accurate enough."""
    return float(next((one for one in BANDWIDTHS if _is_accurate(charges, cutoff, one)), BANDWIDTHS[-1]))


def design(charges: Charges, least_cutoff: float, cost_of: Callable[[Charges, Sides, float], float]) -> Ewald:
    """The cheapest sum that is accurate enough."""
    cell = charges.cell
    options: list[tuple[float, Sides, float, float]] = []
    for cutoff in _cutoffs(cell, charges.count, least_cutoff):
        sides = bins_of(cell, cell.edge / cutoff * (1 + 1e-12))  # rounding must not lose a bin
        least_top = BANDWIDTHS[0] * cell.edge / cutoff / (2 * np.pi)
        if options and cost_of(charges, sides, least_top) > min(options)[0]:
            continue
        bandwidth = bandwidth_for(charges, cutoff)
        top = bandwidth * cell.edge / cutoff / (2 * np.pi)
        options.append((cost_of(charges, sides, top), sides, cutoff, bandwidth))
    cost, sides, cutoff, bandwidth = min(options)
    return sum_with(charges, sides, cutoff, bandwidth, cost)


def sum_with(charges: Charges, sides: Sides, cutoff: float, bandwidth: float, cost: float) -> Ewald:
    cell, bjerrum_length = charges.cell, charges.bjerrum_length
    smooth, top = _best_split(bandwidth)[0], bandwidth * cell.edge / cutoff / (2 * np.pi)

    def weight(numbers: Floats) -> Floats:
        k = 2 * np.pi * cutoff / cell.edge * numbers
        transform = _moments(k, len(smooth)) @ smooth
        transform[1:] += 4 * np.pi * np.cos(k[1:]) / k[1:] ** 2
        transform[0] -= 2 * np.pi  # a net charge sits in a uniform background
        return np.asarray(bjerrum_length * cutoff**2 / cell.volume * cell.filling * transform)

    self_energy = -bjerrum_length * smooth.sum() / (2 * cutoff)
    spectrum = spectrum_of(cell, top, weight)
    if cell.walled:
        spectrum[0, 0, 0] = bjerrum_length * slab.unscreened_mean(cell)
    return Ewald(sides, cutoff, smooth, spectrum, self_energy, cost)
