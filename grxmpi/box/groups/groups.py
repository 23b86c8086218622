"""All the groups of one box, and the kinds of its particles."""

import functools
import math
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.groups.bodies import BodyGroup, FreeBodyGroup, RigidBeads, species_in
from grxmpi.box.groups.group import Group, Numbering
from grxmpi.box.groups.molecules import MoleculeGroup
from grxmpi.box.groups.polymers import Grafted, Nodes, OnBody, OnWall, PolymerGroup, Strands, species_on
from grxmpi.box.groups.topology import Topology
from grxmpi.box.groups.walls import WallGroup
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.species import State
from grxmpi.memo import remembered
from grxmpi.model.point import Reservoir, System

Added = TypeVar("Added", bound=Group)
EMPTY = System((), (), 0.0)
"""What the reservoir's own box holds for good."""
FEW = 8
"""Among so few polymers, the distances between single ones show in a profile."""


class Groups:
    """Slots go to the polymers, then to the bodies, then to molecules and free particles as they come."""

    def __init__(self, reservoir: Reservoir, system: System | None, merged: bool) -> None:
        """If `merged`, free states that feel the same forces are one kind."""
        self._system, self._sigma_nm = system or EMPTY, reservoir.model.sigma_nm
        system, solution = self._system, reservoir.solution
        on_polymers = [species_on(polymer, system.species) for polymer in system.parts]
        on_bodies = [species_in(one, self._sigma_nm, system.species + solution.ions) for one in system.rigid]
        carried = [*on_polymers, *on_bodies, *(molecule.species for molecule in reservoir.molecules)]

        def identity(state: State) -> Hashable:
            return reservoir.model.identity(state), *(
                term.particle_parameters(state) for term in system.terms
            )

        sites = [one for own in carried for one in own]
        self.kinds = Kinds(solution.species, sites, identity if merged else None)
        self.all: list[Group] = []
        by_surface: dict[str, Callable[..., PolymerGroup]] = {"": PolymerGroup}
        by_surface |= {body.name: functools.partial(OnBody, body=body) for body in system.bodies}
        classes = [by_surface.get(one.graft, OnWall) for one in system.polymers]
        if gel := system.network:
            classes += [functools.partial(part, gel=gel) for part in (Strands, Nodes)]
        self.polymers = [
            self._add(cls(self._next, polymer, species))
            for cls, polymer, species in zip(classes, system.parts, on_polymers, strict=True)
        ]
        """The flexible groups that stay, a gel's strands and nodes among them."""
        self.grafted = [group for group in self.polymers if isinstance(group, Grafted)]
        self.beads = self._next.slot
        """The number of their particles."""
        sorts = [FreeBodyGroup if one.motion == "free" else BodyGroup for one in system.bodies]
        sorts += [WallGroup] * (len(system.rigid) - len(sorts))
        self.bodies = [
            self._add(sort(self._next, body, species, self._sigma_nm))
            for sort, body, species in zip(sorts, system.rigid, on_bodies, strict=True)
        ]
        """The rigid groups, the sites of walls among them."""
        self.free_bodies = [group for group in self.bodies if group.loose]
        self.walls = system.walls
        self.smeared = round(system.walls.charge) if system.walls else 0
        """The charge that no particle carries, and that free ions must make up for."""
        self.carriers: Sequence[Group] = tuple(self.all)
        """The groups that never leave: the polymers and the bodies."""
        self.residents = self._next.slot
        """The number of their particles."""
        self.sites = [site for group in self.carriers for site in group.sites]
        self.molecules = [
            self._add(MoleculeGroup(self._next, molecule, self.kinds)) for molecule in reservoir.molecules
        ]

    @property
    def _next(self) -> Numbering:
        return self.all[-1].following if self.all else Numbering(0, 0, self.kinds.free)

    def _add(self, group: Added) -> Added:
        self.all.append(group)
        return group

    def __getitem__(self, name: str) -> Group:
        return next(group for group in self.all if group.name == name)

    @remembered
    def select(self, name: str) -> Flags:
        """The states of `kinds` that a name stands for: that of a state, a species, a polymer or a body."""
        chosen = np.array([name in (state.name, state.species) for state in self.kinds.states])
        for group in self.carriers:
            chosen |= np.isin(self.kinds.of_state, group.kinds) & (group.name == name)
        return chosen

    @property
    def leading(self) -> Group:
        """The carrier that sets the size of the system: one that spans the cell, or else the first."""
        return max(self.counted or self.carriers, key=lambda group: group.percolates)

    @property
    def counted(self) -> list[Group]:
        """The carriers that do not belong to a surface, whose area would set their number."""
        polymers = [group for group in self.polymers if group not in self.grafted]
        return [*polymers, *(group for group in self.bodies if group.compact)]

    @property
    def loose(self) -> int:
        """The number of polymers that can move as a whole."""
        return sum(group.count for group in self.polymers if group.loose)

    @property
    def on_lattice(self) -> bool:
        """Whether some carriers have set places, so that the system grows only by the cubes of numbers."""
        return not all(group.loose for group in self.carriers)

    @functools.cached_property
    def topology(self) -> Topology:
        return Topology(self._system.parts, self._system.bond, self._system.network)

    @functools.cached_property
    def rigid(self) -> RigidBeads:
        return RigidBeads(self.bodies, self._sigma_nm)

    @functools.cached_property
    def site_of_slot(self) -> Ints:
        """For each particle that never leaves, its place in `sites`."""
        first, rows = 0, [np.empty(0, int)]
        for group in self.carriers:
            rows.append(np.tile(first + group.site_of_particle, group.count))
            first += len(group.sites)
        return np.concatenate(rows)

    @property
    def protonated(self) -> Ints:
        """For each particle that never leaves, its first kind."""
        return np.array([site.kinds[0] for site in self.sites], int)[self.site_of_slot]

    @property
    def protons(self) -> Ints:
        """For each particle that never leaves, the protons that it can give up."""
        return np.array([len(site.species.pka) for site in self.sites], int)[self.site_of_slot]

    @functools.cached_property
    def mobile(self) -> Flags:
        """The kinds of the particles that move."""
        mobile = self.kinds.real.copy()
        for group in self.bodies:
            mobile[group.kinds] = False
        return mobile

    @property
    def sizes(self) -> Floats:
        """Each kind's diameter for the kernels. That of a body's is NaN, which meets no other in a sum."""
        return np.where(self.mobile | ~self.kinds.real, self.kinds.diameters, np.nan)

    @property
    def bead_volume(self) -> float:
        """The volume of the polymers' beads."""
        sites = (site for group in self.polymers for site in group.sites)
        return sum(site.number * math.pi / 6 * site.species.diameter**3 for site in sites)
