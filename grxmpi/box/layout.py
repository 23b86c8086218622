"""Puts together the parts of one box, without building its kernels. No part refers back to the layout."""

import functools
import math
from typing import Any, cast

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.binding import Binding
from grxmpi.box.ensembles import ensemble_for
from grxmpi.box.ensembles.volume import FreeVolume, Volume
from grxmpi.box.ideal import CROWDED, IdealBox
from grxmpi.box.makeup import makeup_of
from grxmpi.box.terms.bond_table import BondTable
from grxmpi.box.terms.electrostatics import least_screened_edge
from grxmpi.box.terms.pair_table import PairTable
from grxmpi.box.terms.term import Contents
from grxmpi.box.terms.terms import Terms
from grxmpi.chemistry import theory
from grxmpi.chemistry.reactions import BUILT_IN_IONS
from grxmpi.memo import Function
from grxmpi.model.cell import Cell
from grxmpi.model.point import Reservoir, System


class Layout:
    """The box of a system, or of the reservoir itself. Lengths are in σ."""

    def __init__(
        self, reservoir: Reservoir, system: System | None = None, unify: bool = True, edge: float = 0.0
    ) -> None:
        """`edge` replaces that of a system. Unless `unify`, each state is a kind."""
        self.reservoir, self.system, self._unify = reservoir, system, unify
        self.model, self.solution = reservoir.model, reservoir.solution
        ensemble, ln_c = ensemble_for(self.model, system), theory.ideal_ln_concentrations(self.solution)
        self.makeup = makeup_of(reservoir, system, ensemble, unify)
        self.groups, self.kinds = self.makeup.groups, self.makeup.groups.kinds
        self.cell = system.cell.resized(edge or system.box) if system else self._reservoir_cell(ln_c)
        self.ensemble = ensemble(self.groups, self.solution, self.model.molar * self.cell.accessible_volume)
        self.ideal = IdealBox(self.ensemble, self.model, self.cell, ln_c, CROWDED if system else math.inf)

    def _reservoir_cell(self, ln_c: Floats) -> Cell:
        """A cube with `reservoir.particles` of the most numerous species."""
        totals = [
            *np.exp(ln_c[BUILT_IN_IONS]).tolist(),
            *(one.concentration * max(one.species.beads, 1) for one in self.solution.solutes),
        ]
        edge = (self.reservoir.particles / (max(totals) * self.model.molar)) ** (1 / 3)
        return Cell(float(f"{max(edge, self.bonds.tightest_box):.9g}"))

    def resized(self, edge: float) -> "Layout":
        return self if edge == self.cell.edge else Layout(self.reservoir, self.system, self._unify, edge)

    @functools.cached_property
    def volume(self) -> Volume:
        if self.system and self.system.equilibrium:
            self.ensemble.check_free_volume()
            screened = least_screened_edge(self.system, self.model, self.groups, self.ideal)
            return FreeVolume(self.cell, self.groups, max(self.bonds.tightest_box, screened))
        return Volume(self.cell, self.groups)

    @property
    def pairs(self) -> PairTable:
        return self.makeup.pairs

    @property
    def bonds(self) -> BondTable:
        return self.makeup.bonds

    @functools.cached_property
    def terms(self) -> Terms:
        return Terms(self._contents, self.system.terms if self.system else ())

    @functools.cached_property
    def binding(self) -> Binding:
        """Boxes share it if they differ only in their solutions, unless those screen differently."""
        setting = self.system, self.system and self.cell, self.terms.electrostatics.kappa
        return self.makeup.binding(setting, lambda: Binding(self._contents, self.terms))

    @property
    def _contents(self) -> Contents:
        return Contents(
            self.model, self.groups, self.ensemble, self.volume, self.ideal, self.pairs, self.bonds
        )


def by_makeup(function: Function) -> Function:
    """For a function of a layout that reads neither its solution's numbers nor its cell.

    The boxes of one makeup then share each result, which nobody may change.
    """

    @functools.wraps(function)
    def recall(layout: Layout, *arguments: Any) -> Any:
        found, key = layout.makeup.found, (function, arguments)
        if key not in found:
            found[key] = function(layout, *arguments)
        return found[key]

    return cast(Function, recall)
