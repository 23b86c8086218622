"""All the terms of the energy in one box."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.terms.contacts import BodyContacts, PairContacts
from grxmpi.box.terms.electrostatics import Electrostatics, electrostatics_of
from grxmpi.box.terms.ewald import Charges
from grxmpi.box.terms.free_bodies import FreeBodyContacts
from grxmpi.box.terms.optional import optional_term
from grxmpi.box.terms.term import BoxTerm, Contents, kernel_named
from grxmpi.box.terms.walls import Grafts, WallTerm
from grxmpi.model.terms import potential_of
from grxmpi.model.terms.contacts import Pair
from grxmpi.model.terms.term import Bond, Term

LEAST_TRIAL_NS = 20.0
"""Nanoseconds of a typical core for one particle of a trial, without pair forces."""


def bond_terms(path: str, graph: Any, types: Sequence[Bond]) -> list[Any]:
    """One kernel for each that these types of bond use."""
    potentials = list(map(potential_of, types))
    return [
        kernel_named(name)(
            path, graph, [one.parameters() if one.kernel == name else None for one in potentials]
        )
        for name in dict.fromkeys(potential.kernel for potential in potentials)
    ]


class Bonds(BoxTerm):
    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        return bond_terms(path, graph, self.contents.bonds.types) if self.contents.bonds.distinct else []


class Terms:
    """The terms that act, and the sums of what they say. `BoxTerm` describes each attribute."""

    def __init__(self, contents: Contents, of_system: Sequence[Term]) -> None:
        model = contents.model
        self.electrostatics = Electrostatics(contents)
        self.between_particles: list[BoxTerm] = []
        """The terms that an ideal model lacks."""
        self.body_contacts: list[BodyContacts] = []
        self.optional = {
            term: optional_term(contents, term)
            for term in (*model.optional_terms, *of_system)
            if model.interactions == "full" or not term.between_particles
        }
        if model.interactions == "full":
            self.electrostatics = electrostatics_of(contents)
            self.between_particles += [one for term, one in self.optional.items() if term.between_particles]
            if not self.electrostatics.tabulated:  # where nothing moves, nothing touches
                self.body_contacts = [BodyContacts(contents)] if contents.groups.bodies else []
                self.between_particles += self.body_contacts
                self.between_particles.append(PairContacts(contents, self.electrostatics))
            self.between_particles.append(self.electrostatics)
        others = [one for term, one in self.optional.items() if not term.between_particles]
        self.walls = next((one for one in others if isinstance(one, WallTerm)), None)
        others += [Grafts(contents)] if contents.groups.grafted else []
        self.free_bodies = FreeBodyContacts(contents) if contents.groups.free_bodies else None
        others += [self.free_bodies] if self.free_bodies else []
        self.all = [Bonds(contents), *others, *self.between_particles]
        """In the order in which a trial asks them. The contacts know the change of all before them."""
        whole = contents.ensemble.free.any() and not contents.groups.bodies
        self.has_pressure = bool(whole) and all(term.has_virial for term in self.all)
        """The virial lacks the part of implicit salt, and that of whatever stays in place as a box grows."""

    @property
    def charges(self) -> Charges:
        return self.electrostatics.charges

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        return [kernel for term in self.all for kernel in term.kernels(path, graph, most_edits)]

    @functools.cached_property
    def field_cost(self) -> float:
        """The nanoseconds for one particle of a trial."""
        return max(sum(term.trial_ns() for term in self.all), LEAST_TRIAL_NS)

    @property
    def rejection_margin(self) -> float:
        return sum(term.max_energy_drop for term in self.all)

    @property
    def bead_ns(self) -> float:
        return sum(term.bead_ns for term in self.all)

    @property
    def particle_ns(self) -> float:
        """Without the Coulomb forces, whose sum depends on how many particles move."""
        return sum(term.particle_ns for term in self.all)

    @property
    def longest_step(self) -> float:
        return min(term.longest_step() for term in self.all)

    def stiffness(self, bond_length: float) -> float:
        return sum(term.stiffness(bond_length) for term in self.all)

    @functools.cached_property
    def site_energies(self) -> Floats | None:
        """Those of the optional terms that act. The others have nothing to add to a table of couplings."""
        energies = [term.site_energies() for term in self.optional.values() if term in self.all]
        known = [one for one in energies if one is not None]
        return sum(known, np.zeros(1)) if len(known) == len(energies) else None

    def reads_slots(self, slots: slice) -> bool:
        return any(term.reads_slots(slots) for term in self.all)

    @property
    def potentials(self) -> set[Pair]:
        return {pair for term in self.all for pair in term.potentials()}
