"""Electrostatics in a box that repeats along x and y alone.

For a wave vector k in the plane, a unit charge has the potential 2π exp(−p|z|) / (p A), with p² = k² + κ².
Cut off at half a period along z, that can repeat too. Its transform is then the usual one times
1 ∓ exp(−p · period/2). The smooth part of an Ewald sum spreads each charge over one cutoff. So with a period
of twice the gap plus twice the cutoff, the waves give the slab's sum exactly, for any shape and net charge.

What is left depends on heights alone:

- A wall's even charge has the potential −2π λB σ |z|, or 2π λB σ exp(−κ|z|) / κ in implicit salt.
- A test insertion charges the box. A background that fills the gap then makes up for it, as in any Ewald sum.
- No salt lies behind a wall. That reflects each wave with the factor (p − k)/(p + k), which is 1 for k = 0.
  So a charged plane has twice the potential that it would have in bulk salt. That wave is summed exactly,
  with all its reflections. The others are left out: they would cost a lone charge at the wall λB κ/6.
"""

import math
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.model.cell import Cell
from grxmpi.model.walls import Walls


def truncation(cell: Cell, shape: tuple[int, ...], kappa: float) -> Floats:
    """The factor on each wave [|nx|, |ny|, |nz|] of a spectrum. Without screening, it is 0 for k = 0."""
    if not cell.walled:
        return np.ones(shape)
    x, y, z = np.indices(shape, sparse=True)
    width, depth, period = cell.periods
    decay = np.sqrt((2 * np.pi * x / width) ** 2 + (2 * np.pi * y / depth) ** 2 + kappa**2)
    return np.asarray(1 - (-1.0) ** z * np.exp(-decay * period / 2))


def unscreened_mean(cell: Cell) -> float:
    """The spectrum at k = 0, for a unit Bjerrum length."""
    return -math.pi * cell.periods[2] / (2 * cell.area)


class Sheets(NamedTuple):
    """The energy by heights, as cython_kernels/walls/sheets.pyx takes it."""

    kappa: float
    gap: float
    strength: float
    """The potential of a unit charge that is spread over a plane: its slope, or in implicit salt its peak."""
    of_walls: Floats
    constant: float
    slope: float
    linear: Floats
    matrix: Floats

    @classmethod
    def of(cls, cell: Cell, walls: Walls, coupling: float, kappa: float) -> "Sheets":
        gap, strength = cell.edges[2], 2 * math.pi * coupling / cell.area / (kappa or 1)
        bottom, top = charges = np.array([wall.charge for wall in walls.both])
        if kappa:
            across = math.exp(-kappa * gap)
            reflections = np.array([[1, across], [across, 1]])
            sums, matrix = reflections @ charges, strength * reflections / -math.expm1(-2 * kappa * gap)
            return cls(
                kappa, gap, strength, sums, -strength * charges @ sums / 2, 0, strength * charges, matrix
            )
        sums, linear = charges.sum() * np.array([1, gap / 2]), np.array([-strength * top * gap, 0])
        matrix = strength * np.array([[-gap / 3, 1], [1, 0]])
        return cls(0, gap, strength, sums, strength * top**2 * gap, strength * (top - bottom), linear, matrix)

    def _faded(self, heights: Floats) -> Floats:
        return np.exp(-self.kappa * np.array([heights, self.gap - heights]))

    def reflected(self, heights: Floats) -> tuple[Floats, Floats]:
        """In implicit salt: two arrays whose product is the reflections' energy, for unit charges there."""
        faded = self._faded(heights)
        return faded.T @ self.matrix, faded

    def of_even_charges(self, heights: Floats) -> Floats:
        """In implicit salt: their potential, with its reflections."""
        return np.asarray((self.linear + self.matrix @ self.of_walls) @ self._faded(heights))

    def between_planes(self, heights: Floats, sources: Floats) -> Floats:
        """The potential at each of the `heights`, from a unit charge spread over each plane of `sources`."""
        apart = np.abs(np.subtract.outer(heights, sources))
        if not self.kappa:
            return -self.strength * apart
        return np.asarray(
            self.strength * np.exp(-self.kappa * apart) + self.reflected(heights)[0] @ self._faded(sources)
        )
