"""The Ewald sum that dynamics takes its forces from, and the mesh of its waves. See dynamics/mesh.pyx."""

import functools
import math
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.terms import ewald
from grxmpi.box.terms.ewald import SHARE, Charges, Ewald
from grxmpi.errors import InputError
from grxmpi.model.cell import Cell

BAND = ewald.LANES // 2
"""The waves along the exact axis that share a mesh."""
MOST_NODES, FINEST = 1020, 16
"""The kernels' limit on the nodes along an axis, and the most nodes for each wave along it."""
PAIR_NS, BAND_NS, TRANSFORM_NS = 0.35, 3.0, 0.3
"""Nanoseconds of a time step: for a listed pair, for a moving particle in a band, and for each unit of top³
in a band. They are fitted to the workloads of tests/benchmarks."""
LISTED_BEYOND = 0.75
"""About how far past the cutoff pairs are listed, in σ."""
POLYMER_NEIGHBOURS = 2.0
"""About how many more neighbours than in the bulk a moving particle has, for each σ of the cutoff."""
WITH_COUNTERIONS = 2.0
"""Those neighbours end with the polymers. Counterions multiply their number by about this."""
TOLERATED_LUMP = 4
"""The charges of a polymer between two nodes that the mesh does not allow for. It would cost too much."""
CUTOFF_RATIO = 1.04
"""From one cutoff that is tried to the next."""


class Load(NamedTuple):
    """What dynamics asks of its sum."""

    least_cutoff: float
    moving: float
    """The number of particles that move."""
    joined: float
    """The sum of the squared numbers of beads of the polymers."""
    steepest: float
    """The kT between two beads a cutoff apart, beyond which the mesh must act twice as often."""

    def is_steep(self, charges: Charges, cutoff: float) -> bool:
        valence = max((polymer.valence for polymer in charges.chains), default=0)
        return charges.bjerrum_length * valence**2 / cutoff > self.steepest


class Band(NamedTuple):
    sides: tuple[int, int]
    """The nodes along the two axes of the mesh."""
    spectrum: Floats
    """With the exact axis last."""


def exact_axis(cell: Cell) -> int:
    """The last of the shortest edges, which have the fewest waves."""
    return 2 - int(np.argmin(cell.tile[::-1]))


def _step_cost(charges: Charges, load: Load, cutoff: float, bandwidth: float) -> float:
    """The nanoseconds for the medium and slow forces, for each moving particle and step."""
    cell, reach = charges.cell, cutoff + LISTED_BEYOND
    neighbours = charges.count * min(4 / 3 * math.pi * reach**3 / cell.volume, 1)
    neighbours += min(POLYMER_NEIGHBOURS * reach, WITH_COUNTERIONS * load.joined / load.moving)
    top = math.sqrt(math.ceil((bandwidth * cell.edge / cutoff / (2 * math.pi)) ** 2))
    short, middle, long = (top * share for share in sorted(cell.tile))
    transforms = TRANSFORM_NS * middle * long * (middle + long) / 2 * (short + BAND / 2) / BAND
    waves = BAND_NS * (short // BAND + 1) + transforms / load.moving
    return PAIR_NS * neighbours / 2 + waves * (2 if load.is_steep(charges, cutoff) else 1)


@functools.lru_cache(4)
def design(charges: Charges, load: Load) -> Ewald:
    """The cheapest sum that is accurate enough."""
    half = charges.cell.shortest / 2
    steps = int(max(math.log(half / load.least_cutoff), 0) / math.log(CUTOFF_RATIO))
    cutoffs = (half / CUTOFF_RATIO ** np.arange(steps + 1)).tolist()
    cost_of = functools.partial(_step_cost, charges, load)
    # The bandwidth is costly to find, and changes little with the cutoff.
    bandwidths: dict[float, float] = {}
    cutoff = cutoffs[-1]
    while cutoff not in bandwidths:
        bandwidths[cutoff] = latest = ewald.bandwidth_for(charges, cutoff)
        cutoff = min(cutoffs, key=lambda one: cost_of(one, bandwidths.get(one, latest)))
    cost, cutoff, bandwidth = min((cost_of(*choice), *choice) for choice in bandwidths.items())
    return ewald.sum_with(charges, (1, 1, 1), cutoff, bandwidth, cost)


def bands_of(split: Ewald, charges: Charges) -> list[Band]:
    """The meshes for the charges of polymers, or in a box too long for those, the ones for lone charges."""
    spacing = charges.cell.edge * charges.cell.tile[0] / (2 * len(split.spectrum))
    for lumped in (_lumped(charges, spacing), 1):
        bands = _bands_for(split, charges, lumped)
        if (most := max(max(band.sides) for band in bands)) <= MOST_NODES:
            return bands
    raise InputError(
        f"dynamics needs a mesh of {most} nodes along the box's longest edge, and the limit is "
        f"{MOST_NODES}; bring the edges closer together, or set run.sampler to mc"
    )


def _bands_for(split: Ewald, charges: Charges, lumped: float) -> list[Band]:
    """The coarsest meshes whose aliases keep the rms force on a unit charge within the accuracy."""
    cell, exact = charges.cell, exact_axis(charges.cell)
    spectrum, aspect = np.moveaxis(split.spectrum, exact, 2), np.delete(cell.tile, exact)
    numbers, shares = np.ix_(*map(np.arange, spectrum.shape)), (*aspect, cell.tile[exact])
    weights = spectrum * ewald.mirrors_of(spectrum)
    power = charges.density(split.cutoff) * cell.volume / cell.filling * spectrum * weights
    slopes = power * sum((n / share) ** 2 for n, share in zip(numbers, shares, strict=True))
    firsts = [first for first in range(0, spectrum.shape[2], BAND) if spectrum[..., first:].any()]
    allowed = (SHARE * charges.accuracy * cell.edge / (2 * np.pi)) ** 2 / (2 * len(firsts))
    own_field, bands = lumped * weights, []
    # A layer feels its own mesh as one charge does. Its waves run along z, which is never the exact axis.
    own_field[0, :, 0] += charges.layer * cell.area * weights[0, :, 0]
    for first in firsts:
        x, y, _ = np.nonzero(spectrum[..., first : first + BAND])
        own = np.s_[: x.max() + 1, : y.max() + 1, first : first + BAND]
        across, along = (
            _side([one[own].sum(others) for one in (own_field, power, slopes)], share, allowed)
            for others, share in zip([(1, 2), (0, 2)], aspect, strict=True)
        )
        bands.append(Band((across, along), spectrum[own]))
    return bands


def _lumped(charges: Charges, spacing: float) -> float:
    """The beads of a coil between two nodes feel the mesh as one charge, so many times a lone one."""
    dimension, number = ewald.SHAPES[1]
    lumps = (
        one.valence * min(number * (spacing / 2 / one.bond) ** dimension, one.beads) for one in charges.chains
    )
    return max(max(lumps, default=0) - TOLERATED_LUMP, 1)


def _side(sums: list[Floats], share: float, allowed: float) -> int:
    """The fewest nodes along an axis with this `share` of the edge. The `sums` are by its |wave number|."""
    top = len(sums[0]) - 1
    n = np.arange(-top, top + 1)
    weights, power, slopes = (one[abs(n)] / np.where(n, 2, 1) for one in sums)
    for side in range(max(2 * top + 2, 4), FINEST * max(top, 1), 2):
        alias = (n / (n - side)) ** 4  # a wave n is spread and read with an image at n − side, so much weaker
        from_others = alias**2 @ (power * ((n - side) ** 2 - n**2) / share**2 + 2 * slopes)
        from_itself = (alias @ weights * side / share) ** 2
        if 2 * (from_others + from_itself) < allowed:
            break
    return side
