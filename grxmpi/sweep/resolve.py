"""From valid settings to the points of the sweep."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from grxmpi.chemistry.solution import Solute, Solution
from grxmpi.chemistry.species import BUILT_IN_CHARGES, CHLORIDE, SODIUM, Species, fused, joined, merged
from grxmpi.model.body import BeadTable, Body, Sphere
from grxmpi.model.cell import Cell
from grxmpi.model.keys import Key, keys_of
from grxmpi.model.point import (
    Axis,
    Calibration,
    Length,
    Model,
    Molecule,
    Point,
    Profiles,
    Reservoir,
    Run,
    System,
)
from grxmpi.model.residues import groups_of
from grxmpi.model.shapes.gel import Gel
from grxmpi.model.shapes.shape import Link, Polymer
from grxmpi.model.terms import potential_named, terms_under
from grxmpi.model.terms.contacts import Contacts, PairSetting
from grxmpi.model.terms.coulomb import bjerrum_nm
from grxmpi.model.terms.term import Bond, Term
from grxmpi.model.walls import Walls
from grxmpi.sweep.bodies import BodySpec
from grxmpi.sweep.fields.declared import DIMENSIONS
from grxmpi.sweep.fields.edges import EDGES
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.grafts import on_bodies
from grxmpi.sweep.masses import molarity
from grxmpi.sweep.polymers import PolymerSpec, PolymerSpecs
from grxmpi.sweep.salts import components
from grxmpi.sweep.schema.profiles import names_in, profile_keys
from grxmpi.sweep.sizes import Sizes
from grxmpi.sweep.syntax.units import KJ, SIGMA, Quantity
from grxmpi.sweep.walls import between_walls

T = TypeVar("T")
GAS_CONSTANT = Fraction("0.00831446261815324")  # kJ/mol/K
POWERS_OF_SIGMA = {SIGMA: 1, "kT/nm²": 2, f"{KJ}/nm²": 2}
"""The units that σ converts, and by which power."""


def resolve_run(root: Setting) -> Run:
    builder = _Builder(root, PolymerSpecs((), (), {}))
    profiles = tuple((name, builder.asked(name, one)) for name, one in root.get("profiles").members.items())
    targets = tuple(entry.value for entry in root["run"].get("targets").members.values())
    return Run(**builder.declared(Run, root["run"]), profiles=Profiles(profiles), targets=targets)


def resolve_points(
    root: Setting, specs: PolymerSpecs, merged_ends: bool = False
) -> tuple[tuple[Point, ...], tuple[Axis, ...]]:
    axes = list(root.axes())
    builder = _Builder(root, specs, merged_ends)
    points, rows = [], []
    for indices in itertools.product(*(range(len(axis.value)) for axis in axes)):
        builder.position = dict(zip(axes, indices, strict=True))
        points.append(builder.point())
        rows.append([builder.number(axis) for axis in axes])
    columns = zip(axes, zip(*rows, strict=True), strict=True)
    return tuple(points), tuple(
        Axis(axis.place.key, axis.axis_units or "1", values) for axis, values in columns
    )


class _Builder:
    """Makes the point at `position`. Points share the parts in which they do not differ."""

    def __init__(self, root: Setting, specs: PolymerSpecs, merged_ends: bool = False) -> None:
        self.position: dict[Setting, int] = {}
        self._root = root
        self._sigma, self._temperature = root["model"]["diameter"], root["model"]["temperature"]
        self._axes: dict[Setting, list[Setting]] = {}
        self._numbers: dict[tuple[Setting, int, Any], float] = {}
        self._parts: dict[tuple[Any, ...], Any] = {}
        self._specs, self._merged_ends = specs, merged_ends
        self._sizes = Sizes(specs)
        self._beads = sorted({name for spec in specs.parts for name in spec.beads})

    def _quantity(self, setting: Setting) -> Quantity:
        quantity: Quantity = setting.value[self.position.get(setting, 0)]
        return quantity

    def _exact(self, setting: Setting) -> Fraction:
        amount, unit = self._quantity(setting)
        if unit.startswith(KJ):
            amount /= GAS_CONSTANT * self._quantity(self._temperature).amount
        return amount * self._quantity(self._sigma).amount ** POWERS_OF_SIGMA.get(unit, 0)

    def number(self, setting: Setting) -> float:
        """A setting's value at this point, in the units of its axis: mol/L, nm, K, kT or kT/σ²."""
        index = self.position.get(setting, 0)
        converted = setting.value[index].unit in (KJ, *POWERS_OF_SIGMA)
        key = (
            setting,
            index,
            converted and (self.position.get(self._sigma), self.position.get(self._temperature)),
        )
        if (number := self._numbers.get(key)) is None:
            number = self._numbers[key] = float(self._exact(setting))
        return number

    def _whole(self, setting: Setting) -> int:
        return int(self.number(setting))

    def _length(self, setting: Setting) -> float:
        """A length's value at this point, in σ."""
        return float(self._exact(setting) / self._exact(self._sigma))

    def _value(self, setting: Setting, key: Key) -> Any:
        if key.measure not in DIMENSIONS:
            return setting.value
        if not setting.value:  # it has the key's word in place of a number
            return None
        return {"whole": self._whole, "length": self._length}.get(key.measure, self.number)(setting)

    def declared(self, cls: Any, section: Setting) -> dict[str, Any]:
        """The values that this section gives to the keys of a frozen class, by their fields' names."""
        keys = {name: key for name, key in keys_of(cls).items() if (key.spelled or name) in section}
        return {name: self._value(section[key.spelled or name], key) for name, key in keys.items()}

    def asked(self, name: str, setting: Setting) -> Any:
        """The value of a key under `profiles`."""
        key = profile_keys()[name]
        if setting.members:
            return tuple(dict.fromkeys(map(names_in, setting.members.values())))
        if key.measure == "length" and setting.value:
            return Length(float(setting.value[0].amount), setting.value[0].unit == SIGMA)
        return self._value(setting, key)

    def _shared(self, make: Callable[[Setting], T], section: Setting) -> T:
        """`make(section)`, once for each value of σ, the temperature, pKw and the axes under `section`."""
        if section not in self._axes:
            self._axes[section] = [
                self._sigma,
                self._temperature,
                self._root["reservoir"]["pKw"],
                *section.axes(),
            ]
        key = (section, *[self.position.get(axis) for axis in self._axes[section]])
        return self._once(key, lambda: make(section))

    def _once(self, key: tuple[Any, ...], make: Callable[[], T]) -> T:
        if key not in self._parts:
            self._parts[key] = make()
        part: T = self._parts[key]
        return part

    def point(self) -> Point:
        root = self._root
        species = self._shared(self._all_species, root["species"])
        bond = self._shared(self._bond, root["model"]["bond"])
        reservoir = self._reservoir(root["reservoir"], species, bond)
        return Point(
            reservoir,
            self._system(root["system"], species, bond, reservoir) if "system" in root else None,
            **self.declared(Point, root["model"]),
        )

    def _reservoir(self, reservoir: Setting, species: dict[str, Species], bond: Bond) -> Reservoir:
        solutes, molecules, totals = [], [], defaultdict[str, Fraction](Fraction)
        for entry, setting in reservoir["solutes"].members.items():
            for name, number in self._once(
                (entry,), functools.partial(components, entry, self._root)
            ).items():
                totals[name] += number * self._exact(setting)
        sodium, chloride = (totals.pop(ion, Fraction(0)) for ion in (SODIUM, CHLORIDE))
        for name, total in sorted((name, float(total)) for name, total in totals.items() if total):
            if name in self._specs.molecules:
                whole, molecule = self._molecule(name, species, bond)
                molecules.append(molecule)
                solutes.append(Solute(whole, total))
            else:
                solutes.append(Solute(species[name], total))
        model = self._shared(self._model, self._root["model"])
        solution = Solution(
            ph=self.number(reservoir["pH"]),
            salt=float(
                min(sodium, chloride) + (self._exact(reservoir["salt"]) if "salt" in reservoir else 0)
            ),
            solutes=tuple(solutes),
            pkw=self.number(reservoir["pKw"]),
            ions=tuple(species[name] for name in BUILT_IN_CHARGES),
        ).with_excess(float(chloride - sodium))
        if "ionic_strength" in reservoir:
            from grxmpi.chemistry import theory  # NumPy is slow to import

            solution = replace(solution, strength=self.number(reservoir["ionic_strength"]))
            # Where the states are shared out without activity coefficients, the estimate is exact.
            exact = (
                model.interactions == "ideal" or self._root.get("system", "ensemble").value == "constant-pH"
            )
            solution = replace(
                solution, salt=theory.added_salt(solution), strength=0 if exact else solution.strength
            )
        return Reservoir(
            solution,
            model,
            self._shared(self._calibration, reservoir["calibration"]),
            **self.declared(Reservoir, reservoir),
            molecules=tuple(molecules),
            sets_pressure=self._at_equilibrium and model.electrostatics != "debye-huckel",
        )

    @property
    def _at_equilibrium(self) -> bool:
        return bool(self._root.get("system", "box").written == "equilibrium")

    def _molecule(self, name: str, species: dict[str, Species], bond: Bond) -> tuple[Species, Molecule]:
        spec = self._specs.molecules[name]
        used = tuple(species[bead] for bead in sorted(set(spec.beads)))
        whole = self._once((name, used), lambda: joined(name, [species[bead] for bead in spec.beads]))
        return whole, Molecule(spec.shape.polymer(name, 1, self._links(spec, bond)), used)

    def _links(self, spec: PolymerSpec, bond: Bond) -> tuple[Link, ...]:
        """The bond of each bead to its parent. A peptide has bonds of its own, and ignores `bond`."""
        sigma = self.number(self._sigma)
        return self._once((spec, bond, sigma), lambda: tuple(own.link(bond, sigma) for own in spec.bonds()))

    def _terms(self, name: str) -> tuple[Term, ...]:
        section = self._root[name]
        return tuple(
            term(**self.declared(term, section[term.name]))
            for term in terms_under(name)
            if term.name in section
        )

    def _model(self, model: Setting) -> Model:
        pairs = tuple(
            PairSetting(**self.declared(PairSetting, one)) for one in model.get("pairs").members.values()
        )
        declared = self.declared(Model, model)
        if "permittivity" in model:
            given = self.number(model["permittivity"]) if model["permittivity"].value else None
            declared["bjerrum_length"] = (
                bjerrum_nm(given, self.number(self._temperature)) / declared["sigma_nm"]
            )
        contacts = Contacts(**self.declared(Contacts, model), pairs=pairs)
        return Model(**declared, contacts=contacts, optional_terms=self._terms("model"))

    def _calibration(self, calibration: Setting) -> Calibration:
        if self._root.get("system", "ensemble").value == "constant-pH":
            return Calibration("none")
        given = sorted(calibration.get("activities").members.items())
        activities = tuple((name, self.number(activity)) for name, activity in given)
        return Calibration(**self.declared(Calibration, calibration), activities=activities)

    def _all_species(self, section: Setting) -> dict[str, Species]:
        built_in = {name: Species(name, charge) for name, charge in BUILT_IN_CHARGES.items()}
        known = built_in | {name: self._shared(self._species, one) for name, one in section.members.items()}
        ends = {bead: groups_of(bead) for spec in self._specs if spec.is_peptide for bead in set(spec.beads)}
        pairs = self._root["model"].get("pairs").members.values()
        named = {name for pair in pairs for name in pair["between"].value}
        groups = {name: [known[one] for one in own] for name, own in ends.items() if own[1:]}
        return known | {
            name: merged(name, own) if self._merged_ends else fused(name, own, named)
            for name, own in groups.items()
        }

    def _species(self, species: Setting) -> Species:
        name = species.place.key.removeprefix("species.")
        pka = tuple(self.number(step) for step in species.get("pKa").value or ())
        if "pKb" in species:
            pkw = self._exact(self._root["reservoir"]["pKw"])
            pka = tuple(float(pkw - self._exact(step)) for step in reversed(species["pKb"].value))
        if "charge" in species:
            charge = self._whole(species["charge"])
        else:
            charge = (
                len(pka)
                if species.get("type").value == "base" or "pKb" in species
                else BUILT_IN_CHARGES.get(name, 0)
            )
        diameter = self._length(species["diameter"]) if "diameter" in species else 1.0
        stickiness: tuple[float | None, ...] = ()
        if "stickiness" in species:
            given = species["stickiness"]
            own = (
                given.members.get(str(charge - lost)) if given.members else given
                for lost in range(len(pka) + 1)
            )
            stickiness = tuple(None if setting is None else self.number(setting) for setting in own)
        return Species(name, charge, pka, diameter, stickiness=stickiness)

    def _system(
        self, section: Setting, species: dict[str, Species], bond: Bond, reservoir: Reservoir
    ) -> System:
        polymers = self._shared(self._polymers, section["polymers"]) if "polymers" in section else ()
        system = System(
            polymers=on_bodies(polymers, section, self.number),
            species=tuple(species[name] for name in self._beads),
            box=0.0,
            bond=bond,
            network=self._shared(self._network, section["network"]) if "network" in section else None,
            equilibrium=self._at_equilibrium,
            terms=self._terms("system"),
            **self.declared(System, section),
        )
        if system.ensemble != "constant-pH":  # it has only the activity's scale, so the key changes nothing
            system = replace(system, ph_scale=System.ph_scale)
        edges = section.get("box").members
        cell = self._cell(edges) if edges else Cell(self._cube_edge(section, system, reservoir))
        bodies = tuple(self._body(one, species, cell) for one in self._specs.bodies)
        system = replace(system, box=cell.edge, aspect=cell.aspect, bodies=bodies)
        if "walls" not in section:
            return system
        declared = self.declared(Walls, section["walls"])
        return between_walls(system, section, declared, species, reservoir.model, self.number)

    def _body(self, spec: BodySpec, species: dict[str, Species], cell: Cell) -> Body:
        entry, common = spec.entry, self.declared(Body, spec.entry)
        names = self._once((spec,), lambda: sorted(set(spec.beads)))
        common["species"] = tuple(species.get(name) or Species(name) for name in names)
        if "position" in entry:
            side = round(common["count"] ** (1 / 3))
            common["position"] = tuple(
                self._length(one) / edge if self._quantity(one).unit else self.number(one) / side
                for one, edge in zip(entry["position"].value, cell.edges, strict=True)
            )
        if "sphere" in entry:
            diameter = self.number(entry["sphere"]["diameter"])
            return Sphere(**common, diameter_nm=diameter, core=spec.beads[-1], surface=spec.beads[:-1])
        return BeadTable(**common, table=entry["contents"]["table"].written)

    def _cell(self, edges: dict[str, Setting]) -> Cell:
        x, y, z = (self._length(edges[name]) for name in EDGES)
        edge = x if x == y == z else (x * y * z) ** (1 / 3)  # a root would round a cube's edge
        return Cell(edge, (x / edge, y / edge, z / edge))

    def _cube_edge(self, section: Setting, system: System, reservoir: Reservoir) -> float:
        if system.equilibrium:
            return self._sizes.start(reservoir, system)
        if "box" in section:
            return self._length(section["box"])
        if "concentration" in section:
            concentration, count = molarity(self._root, self._specs, system.polymers, self.number)
            return float((count / (concentration * reservoir.model.molar)) ** (1 / 3))
        beads = sum(part.count * len(part.sequence) for part in system.parts)
        volume = beads / (self.number(section["monomer_concentration"]) * reservoir.model.molar)
        return float(volume ** (1 / 3))

    def _polymers(self, polymers: Setting) -> tuple[Polymer, ...]:
        return tuple(
            self._polymer(spec, **self.declared(Polymer, entry))
            for entry, spec in zip(polymers.members.values(), self._specs.polymers, strict=True)
        )

    def _polymer(self, spec: PolymerSpec, name: str, count: int) -> Polymer:
        """The frozen polymer. It has links only if its bonds are the shape's own."""
        links = self._links(spec, Bond()) if spec.shape.has_own_bonds else ()
        return replace(self._once((spec, links), lambda: spec.shape.polymer(name, 1, links)), count=count)

    def _network(self, network: Setting) -> Gel:
        return Gel(**self.declared(Gel, network))

    def _bond(self, bond: Setting) -> Bond:
        potential = potential_named(bond["type"].value)
        own = tuple((name, self._value(bond[name], key)) for name, key in potential.own_keys.items())
        return Bond(potential.name, **self.declared(Bond, bond), own=own)
