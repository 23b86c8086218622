"""The walls of one box, and the anchors of its grafted polymers."""

import functools
import math
from typing import Any

import numpy as np

from grxmpi._kernels.energy.one_body import BySlot
from grxmpi._kernels.walls.anchors import Anchors
from grxmpi._kernels.walls.contacts import WallContacts
from grxmpi._kernels.walls.sheets import Sheets as SheetsKernel
from grxmpi.arrays import Floats
from grxmpi.box.terms import screening
from grxmpi.box.terms.contacts import longest_step
from grxmpi.box.terms.electrostatics import are_tabulated, kappa_of
from grxmpi.box.terms.slab import Sheets
from grxmpi.box.terms.term import BoxTerm, Contents
from grxmpi.model.terms.contacts import NO_PAIR, Pair
from grxmpi.model.walls import Walls

CONTACT_NS, SHEET_NS, SCREENED_NS = 1.5, 1.0, 12.0
"""For each particle of a trial or a time step: the contacts, and the sheets without and with screening."""
WORST_ROUNDING = 0.02
"""The share by which a density or a charge may be rounded without a warning."""
SOFT_CORE = 0.25
"""In the potential's length: how far past contact a soft wall turns hard. Its energy there is 100 ε."""


class WallTerm(BoxTerm):
    has_virial = False

    def __init__(self, contents: Contents, walls: Walls) -> None:
        super().__init__(contents)
        self.walls, coupling, self._tabulated = walls, contents.model.coupling, are_tabulated(contents)
        self.sheets = Sheets.of(self.cell, walls, coupling, kappa_of(contents)) if coupling else None
        self.particle_ns = CONTACT_NS + (
            0 if not self.sheets else SCREENED_NS if self.sheets.kappa else SHEET_NS
        )
        self.max_energy_drop = self._most_from_waves()
        if walls.rounding > WORST_ROUNDING:
            self.caution = (
                f"the box holds whole polymers, sites and ions, so a density or a charge is off by "
                f"{walls.rounding:.0%}; widen it along x and y"
            )

    @functools.cached_property
    def _pairs(self) -> list[list[Pair]]:
        """As [kind, wall]. What does not move feels no wall."""
        contacts = self.contents.model.contacts
        return [
            [wall.pair(contacts, state) if mobile else NO_PAIR for wall in self.walls.both]
            for state, mobile in zip(self.kinds.examples, self.groups.mobile, strict=True)
        ]

    def _of_pairs(self, name: str) -> Floats:
        values = np.array([[getattr(pair, name) for pair in own] for own in self._pairs], float)
        return np.where(self.groups.mobile[:, None], values, np.nan)

    @property
    def touching(self) -> Floats:
        """As [kind, wall]: the distance of a centre from the plane at contact."""
        return self._of_pairs("diameter") / 2

    @property
    def closest(self) -> Floats:
        return self.touching - (self.walls.repulsion == "soft") * SOFT_CORE * self._of_pairs("size")

    @property
    def reach(self) -> Floats:
        """How far from the plane a centre feels it."""
        felt = (self.walls.repulsion == "soft") | (self._of_pairs("depth") > 0)
        return np.where(felt, self._of_pairs("reach") - self.touching, self.touching)

    def _most_from_waves(self) -> float:
        """The waves carry the potential of whole layers of charge, far above that of any neighbours."""
        if not self.sheets or self.sheets.kappa * self.cell.shortest / 2 > screening.MOST_LENGTHS:
            return 0.0
        charges = np.abs(self.kinds.charges)
        held = sum(site.number * charges[site.kinds].max() for site in self.groups.sites)
        layers = held + sum(abs(wall.charge) for wall in self.walls.both)
        return float(
            2 * charges.max() * layers * self.sheets.strength * (1 if self.sheets.kappa else self.sheets.gap)
        )

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        if self._tabulated:
            sizes = [len(self.groups.sites[site].kinds) for site in self.groups.site_of_slot]
            return [
                BySlot(graph, np.split(self.site_energies(), np.cumsum(sizes)[:-1]), self.groups.protonated)
            ]
        table = [[pair.parameters for pair in own] for own in self._pairs]
        contacts = WallContacts(graph, self.walls.repulsion == "hard", table, self.closest, self.reach)
        return [contacts, *([SheetsKernel(graph, self.sheets)] if self.sheets else [])]

    def site_energies(self) -> Floats:
        """The table of couplings has what the sites do to each other."""
        rigid = self.groups.rigid
        heights = rigid.places(self.cell)[rigid.particles, 2]
        potentials = self.sheets.of_even_charges(heights) if self.sheets else np.zeros_like(heights)
        own = (self.groups.sites[site].kinds for site in self.groups.site_of_slot)
        return np.concatenate(
            [self.kinds.charges[kinds] * one for kinds, one in zip(own, potentials, strict=True)]
        )

    def trial_ns(self) -> float:
        return self.particle_ns

    def longest_step(self) -> float:
        return longest_step(self.contents, {pair for own in self._pairs for pair in own} - {NO_PAIR})

    @functools.cached_property
    def _depths(self) -> Floats:
        """For each wall, the most by which it holds one loose polymer: flat, and in its best states."""
        gains = np.nan_to_num(self._of_pairs("depth"))
        if self.sheets:  # a charge gains its wall's field over a diameter, or a Debye length of implicit salt
            for side, wall in enumerate(self.walls.both):
                contact = self.contents.model.coupling / self.kinds.diameters.min()
                pull = min(abs(wall.charge) * self.sheets.strength, contact)
                gains[:, side] += np.maximum(-math.copysign(pull, wall.charge) * self.kinds.charges, 0)
        held = [
            np.sum(
                [site.number / group.count * gains[site.kinds].max(axis=0) for site in group.sites], axis=0
            )
            for group in self.groups.polymers
        ]
        return np.asarray(np.max([np.zeros(2), *held], axis=0))

    def polymer_depth(self) -> float:
        return float(self._depths.max())

    def deepest_place(self) -> Floats | None:
        if not self._depths.any():
            return None
        return np.array([0, 0, self.cell.edges[2] * np.argmax(self._depths)])


class Grafts(BoxTerm):
    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        return [Anchors(graph, np.concatenate([group.spans[:, 0] for group in self.groups.grafted]))]
