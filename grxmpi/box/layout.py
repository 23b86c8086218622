"""What goes into one box, worked out without building it."""

import functools
import math

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.groups.bodies import Bodies, site_species
from grxmpi.box.groups.molecules import MoleculeType
from grxmpi.box.groups.topology import Topology
from grxmpi.box.ideal import IdealBox
from grxmpi.box.terms.bond_table import BondTable
from grxmpi.box.terms.pair_table import PairTable
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.reactions import BUILT_IN_IONS, SODIUM
from grxmpi.chemistry.species import states_of
from grxmpi.model.cell import Cell
from grxmpi.model.point import Point, Reservoir, System
from grxmpi.model.shapes.shape import Polymer
from grxmpi.model.terms.term import Bond

SQUEEZE = 0.6
"""An isobaric box can shrink to this share of the edge that its sums were designed for."""


class Layout:
    """The box of a system, or of the reservoir itself. Lengths are in σ."""

    def __init__(
        self, reservoir: Reservoir, system: System | None = None, unify: bool = True, edge: float = 0.0
    ) -> None:
        """`edge` replaces that of a system."""
        self.reservoir, self.system, self._unify = reservoir, system, unify
        self.model, self.solution = reservoir.model, reservoir.solution
        self.constant_ph = Point(reservoir, system).constant_ph
        """Whether this is a constant-pH box, in which only protons come and go."""
        self.implicit = self.model.electrostatics == "debye-huckel"
        """Whether the salt is implicit, so that the box has no free particles."""
        self.isobaric = bool(system and system.equilibrium)
        """Whether the box follows the reservoir's pressure."""
        self.gel = system.network if system else None
        self.polymers = system.parts if system else ()
        """The sorts of polymer. A gel's strands and nodes are the last two."""
        self.reported = self.polymers[:-1] if self.gel else self.polymers
        """The sorts of polymer that have results: all but a gel's nodes."""
        self.bodies = system.bodies if system else ()
        self.carriers = self.polymers + tuple(
            Polymer(body.name, body.count, tuple(body.beads[site].species for site in body.sites))
            for body in self.bodies
        )
        """The sorts of polymer, and then each sort of body as the row of its sites."""
        self.named = {
            group: one
            for group, one in enumerate(self.carriers)
            if one.sequence and not len(self.reported) <= group < len(self.polymers)
        }
        """By their numbers, the carriers that have a charge in the results."""
        moving = system.species if system else ()
        species = [{one.name: one for one in moving}] * len(self.polymers)
        species += [
            site_species(body, self.model.sigma_nm, moving + self.solution.ions) for body in self.bodies
        ]
        self.sites = [
            (group, species[group][name], carrier.count * carrier.sequence.count(name))
            for group, carrier in enumerate(self.carriers)
            for name in sorted(set(carrier.sequence))
        ]
        """Each species of each carrier, with its number of beads."""
        sites = [site for _, site, _ in self.sites]
        carried = [site for molecule in reservoir.molecules for site in molecule.species]
        self.kinds = Kinds(
            self.solution, sites + carried, self.model.identity if unify and not self.constant_ph else None
        )
        self.molecules: list[MoleculeType] = []
        """One entry for each species of exchanged molecule."""
        first = self.kinds.free + len(states_of(sites))
        for molecule in reservoir.molecules:
            self.molecules.append(MoleculeType(molecule, self.kinds, first))
            first += len(states_of(molecule.species))
        self.bound = sum(number for _, _, number in self.sites)
        """The number of particles that never leave: the polymers' beads, and after them the bodies' sites."""
        self.sites_alone = self.implicit and not self.polymers
        """Whether nothing moves in the box, which holds only the sites of bodies."""
        self.polymer_sites = [site for site in self.sites if site[0] < len(self.polymers)]
        self.beads = sum(number for _, _, number in self.polymer_sites)
        """The number of polymer beads, without those of molecules."""
        self.ideal = IdealBox(self)
        if system:
            self.box = edge or system.box
        else:
            totals = [
                *np.exp(self.ideal.ln_c[BUILT_IN_IONS]),
                *(one.concentration * max(one.species.beads, 1) for one in self.solution.solutes),
            ]
            edge = (reservoir.particles / (max(totals) * self.model.molar)) ** (1 / 3)
            self.box = float(f"{max(edge, self.bonds.tightest_box):.9g}")

    @property
    def cell(self) -> Cell:
        return (self.system.cell if self.system else Cell(self.box)).resized(self.box)

    def resized(self, edge: float) -> "Layout":
        return Layout(self.reservoir, self.system, self._unify, edge)

    @functools.cached_property
    def least_box(self) -> float:
        return min(max(SQUEEZE * self.box, self.bonds.tightest_box), self.box) if self.isobaric else self.box

    @property
    def molar(self) -> float:
        """Particles in this box at 1 mol/L."""
        return self.model.molar * self.box**3

    @property
    def bead_volume(self) -> float:
        """The volume of the polymers' beads."""
        return sum(number * math.pi / 6 * species.diameter**3 for _, species, number in self.polymer_sites)

    @functools.cached_property
    def fixed(self) -> Bodies:
        return Bodies(self)

    @functools.cached_property
    def mobile(self) -> Flags:
        """The kinds of the particles that move."""
        mobile = self.kinds.real.copy()
        for site in range(len(self.polymer_sites), len(self.sites)):
            mobile[self.kinds_of_site(site)] = False
        return mobile

    @property
    def sizes(self) -> Floats:
        """Each kind's diameter for the kernels. A fixed site has NaN."""
        return np.where(self.mobile | ~self.kinds.real, self.kinds.diameters, np.nan)

    @functools.cached_property
    def held(self) -> Flags:
        """The states that are particles in this box."""
        implicit = self.kinds.free_states if self.implicit else SODIUM if self.constant_ph else 0
        return np.arange(len(self.kinds.states)) >= implicit

    def ln_z(self, ln_a: Floats) -> Floats:
        """The activity of each kind, scaled so that z is a free kind's number in an ideal box."""
        ln_z = self.kinds.ln_activities(ln_a)
        ln_z[..., : self.kinds.free] += np.log(self.molar)
        if self.constant_ph:  # only ratios within a species count, and Na+ only neutralises
            ln_z[..., SODIUM] = 0
        return ln_z

    @functools.cached_property
    def topology(self) -> Topology:
        return Topology(self.polymers, self.system.bond if self.system else Bond(), self.gel)

    @property
    def groups(self) -> Ints:
        return self.topology.groups

    @property
    def spans(self) -> Ints:
        return self.topology.spans

    def spans_of(self, group: int) -> Ints:
        """The first and last slot of each copy of a carrier."""
        first = sum(one.count * len(one.sequence) for one in self.carriers[:group])
        length, count = len(self.carriers[group].sequence), self.carriers[group].count
        return np.add.outer(first + length * np.arange(count), [0, length - 1])

    @functools.cached_property
    def pairs(self) -> PairTable:
        return PairTable(self.model.contacts, self.kinds, self.mobile)

    @functools.cached_property
    def bonds(self) -> BondTable:
        return BondTable(self)

    @functools.cached_property
    def site_of_bead(self) -> Ints:
        index = {(group, species.name): i for i, (group, species, _) in enumerate(self.sites)}
        return np.array(
            [
                site
                for group, polymer in enumerate(self.carriers)
                for site in [index[group, name] for name in polymer.sequence] * polymer.count
            ],
            int,
        )

    def kinds_of_site(self, site: int) -> Ints:
        sizes = [len(species.microstates) for _, species, _ in self.sites]
        return self.kinds.free + sum(sizes[:site]) + np.arange(sizes[site])
