"""Forwards to the parts of a layout, for the code that does not yet ask them itself."""

import functools

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.ensembles.ensemble import Ensemble
from grxmpi.box.ensembles.volume import Volume
from grxmpi.box.groups.groups import Groups
from grxmpi.box.groups.molecules import MoleculeGroup
from grxmpi.box.groups.topology import Topology
from grxmpi.box.legacy_bodies import Bodies
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.species import Species
from grxmpi.model.body import Body
from grxmpi.model.cell import Cell
from grxmpi.model.point import Model, System
from grxmpi.model.shapes.gel import Gel
from grxmpi.model.shapes.shape import Polymer


class Legacy:
    system: System | None
    model: Model
    groups: Groups
    kinds: Kinds
    ensemble: Ensemble
    cell: Cell

    @functools.cached_property
    def volume(self) -> Volume:
        raise TypeError

    def ln_z(self, ln_a: Floats) -> Floats:
        return self.ensemble.ln_z(ln_a)

    def spans_of(self, group: int) -> Ints:
        return self.groups.all[group].spans

    def kinds_of_site(self, site: int) -> Ints:
        return self.groups.sites[site].kinds

    @functools.cached_property
    def constant_ph(self) -> bool:
        return bool(self.system and self.system.ensemble == "constant-pH")

    @functools.cached_property
    def implicit(self) -> bool:
        return self.model.electrostatics == "debye-huckel"

    @functools.cached_property
    def isobaric(self) -> bool:
        return bool(self.system and self.system.equilibrium)

    @functools.cached_property
    def gel(self) -> Gel | None:
        return self.system.network if self.system else None

    @functools.cached_property
    def polymers(self) -> tuple[Polymer, ...]:
        return self.system.parts if self.system else ()

    @functools.cached_property
    def reported(self) -> tuple[Polymer, ...]:
        return self.polymers[:-1] if self.gel else self.polymers

    @functools.cached_property
    def bodies(self) -> tuple[Body, ...]:
        return self.system.bodies if self.system else ()

    @functools.cached_property
    def carriers(self) -> tuple[Polymer, ...]:
        return self.polymers + tuple(Polymer(g.name, g.count, tuple(g.sequence)) for g in self.groups.bodies)

    @functools.cached_property
    def named(self) -> dict[int, Polymer]:
        return {g.index: self.carriers[g.index] for g in self.groups.carriers if g.reported}

    @functools.cached_property
    def sites(self) -> list[tuple[int, Species, int]]:
        return [site[:3] for site in self.groups.sites]

    @functools.cached_property
    def molecules(self) -> list[MoleculeGroup]:
        return self.groups.molecules

    @functools.cached_property
    def bound(self) -> int:
        return self.groups.residents

    @functools.cached_property
    def sites_alone(self) -> bool:
        return self.ensemble.sites_alone

    @functools.cached_property
    def polymer_sites(self) -> list[tuple[int, Species, int]]:
        return [site for site in self.sites if site[0] < len(self.polymers)]

    @functools.cached_property
    def beads(self) -> int:
        return self.groups.beads

    @functools.cached_property
    def box(self) -> float:
        return self.cell.edge

    @functools.cached_property
    def least_box(self) -> float:
        return self.volume.smallest.edge

    @functools.cached_property
    def molar(self) -> float:
        return self.ensemble.molar

    @functools.cached_property
    def bead_volume(self) -> float:
        return self.groups.bead_volume

    @functools.cached_property
    def fixed(self) -> Bodies:
        return Bodies(self)

    @functools.cached_property
    def mobile(self) -> Flags:
        return self.groups.mobile

    @functools.cached_property
    def sizes(self) -> Floats:
        return self.groups.sizes

    @functools.cached_property
    def held(self) -> Flags:
        return self.ensemble.held

    @functools.cached_property
    def topology(self) -> Topology:
        return self.groups.topology

    @functools.cached_property
    def spans(self) -> Ints:
        return self.topology.spans

    @functools.cached_property
    def site_of_bead(self) -> Ints:
        return self.groups.site_of_slot
