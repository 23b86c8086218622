"""What a box would hold without interactions, by Henderson–Hasselbalch and Donnan theory."""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry import theory
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM
from grxmpi.chemistry.solution import Solute

if TYPE_CHECKING:
    from grxmpi.box.layout import Layout

CROWDED = 0.1
"""The most of a system's box that molecules are expected to fill. Ideal theory knows no such limit."""


class IdealBox:
    def __init__(self, layout: "Layout") -> None:
        self._layout, self.ln_c = layout, theory.ln_concentrations(layout.solution)
        """ln of the ideal concentration of each state of the reservoir."""

    @functools.cached_property
    def numbers(self) -> Floats:
        """The ideal number of each kind."""
        return self.at(self.ln_c)

    @functools.cached_property
    def particles(self) -> Floats:
        """The number of particles of each kind that the box is designed for."""
        return np.asarray(self.thinned(self.numbers) * self._layout.kinds.real)

    def at(self, ln_c: Floats) -> Floats:
        """The ideal number of each kind, against a reservoir with these concentrations."""
        layout = self._layout
        if layout.constant_ph:
            return self._titrated()
        sites = [Solute(species, number / layout.molar) for _, species, number in layout.sites]
        phase = theory.donnan(layout.solution, ln_c, sites)
        numbers = layout.kinds.total(np.r_[phase.free, phase.bound] * layout.molar)
        for sort in layout.molecules:
            beads = np.bincount(sort.site_of_bead) * numbers[sort.states].sum()
            for species, site, number in zip(sort.species, sort.sites, beads, strict=True):
                numbers[site] = number * theory.microfractions(
                    species, layout.solution.ph, np.array(phase.ln_xi)
                )
        return numbers

    def thinned(self, numbers: Floats) -> Floats:
        """These numbers, with no more molecules than a system has room for."""
        layout = self._layout
        if not layout.molecules or not layout.system:
            return numbers
        beads = np.arange(len(numbers)) >= layout.molecules[0].sites[0][0]
        packing = math.pi / 6 * (numbers * beads) @ layout.kinds.diameters**3 / layout.box**3
        return np.asarray(numbers / np.where(beads | ~layout.kinds.real, max(packing / CROWDED, 1), 1))

    def _titrated(self) -> Floats:
        """Henderson–Hasselbalch. Cl- is the salt and the counterions at full protonation; Na+ the rest."""
        layout = self._layout
        molar = 0 if layout.implicit else layout.molar
        solutes = [
            (solute.species, round(solute.concentration * molar)) for solute in layout.solution.solutes
        ]
        sites = [(species, number) for _, species, number in layout.sites]
        chloride = round(layout.solution.salt * molar) + max(sum(s.charge * n for s, n in solutes), 0)
        if layout.solution.excess:  # the ions of other salts, and then the titrant
            chloride = max(chloride, round(math.exp(self.ln_c[CHLORIDE]) * molar))
        chloride += sum(max(species.charge, 0) * number for species, number in sites)
        states = [
            n * theory.microfractions(s, layout.solution.ph, np.zeros(1))[0] for s, n in solutes + sites
        ]
        numbers = np.concatenate([np.zeros(len(layout.solution.ions)), *states])
        if not layout.implicit:
            numbers[SODIUM : SODIUM + 2] = max(chloride - numbers @ layout.kinds.charges, 0), chloride
        return numbers

    @property
    def kappa(self) -> float:
        """The inverse Debye length of the ideal reservoir, unless the model has its own."""
        layout = self._layout
        if layout.model.debye_length:
            return 1 / layout.model.debye_length
        density = 2 * theory.ionic_strength(layout.solution) * layout.model.molar
        return math.sqrt(4 * math.pi * layout.model.coupling * density)
