"""What a box would hold without interactions. Its sums and its first schedule are designed for that."""

import functools
import math

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.ensembles.ensemble import Ensemble
from grxmpi.chemistry import theory
from grxmpi.model.cell import Cell
from grxmpi.model.point import Model

CROWDED = 0.1
"""The most of a system's box that molecules are expected to fill. Ideal theory knows no such limit."""


class IdealBox:
    def __init__(self, ensemble: Ensemble, model: Model, cell: Cell, ln_c: Floats, most: float) -> None:
        """Molecules fill at `most` that share of the cell."""
        self._ensemble, self._model, self._cell, self._most = ensemble, model, cell, most
        self.ln_c = ln_c
        """ln of the ideal concentration of each state of the reservoir."""

    @functools.cached_property
    def numbers(self) -> Floats:
        """The ideal number of each kind."""
        return self.at(self.ln_c)

    @functools.cached_property
    def particles(self) -> Floats:
        """The number of particles of each kind that the box is designed for."""
        return np.asarray(self.thinned(self.numbers) * self._ensemble.kinds.real)

    def at(self, ln_c: Floats) -> Floats:
        """The ideal number of each kind, against a reservoir with these concentrations."""
        return self._ensemble.ideal_numbers(ln_c)

    def thinned(self, numbers: Floats) -> Floats:
        """These numbers, with no more molecules than the box has room for."""
        if not self._ensemble.groups.molecules:
            return numbers.astype(float)
        kinds, beads = self._ensemble.kinds, np.zeros(len(numbers), bool)
        for group in self._ensemble.groups.molecules:
            beads[group.kinds] = True
        packing = math.pi / 6 * (numbers * beads) @ kinds.diameters**3 / self._cell.accessible_volume
        return np.asarray(numbers / np.where(beads | ~kinds.real, max(packing / self._most, 1), 1))

    @functools.cached_property
    def kappa(self) -> float:
        """The inverse Debye length of the ideal reservoir, unless the model has its own."""
        if self._model.debye_length:
            return 1 / self._model.debye_length
        density = (
            float(theory.charges_of(self._ensemble.solution) ** 2 @ np.exp(self.ln_c)) * self._model.molar
        )
        return math.sqrt(4 * math.pi * self._model.coupling * density)
