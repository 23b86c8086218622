"""The beads and bonds of polymers, gels and molecules, as their settings spell them out."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from grxmpi.errors import InputError
from grxmpi.model.keys import keys_of
from grxmpi.model.residues import groups_of
from grxmpi.model.shapes import SHAPES
from grxmpi.model.shapes.linear import Linear
from grxmpi.model.shapes.peptide import Peptide
from grxmpi.model.shapes.shape import BondSpec, Shape
from grxmpi.sweep import limits
from grxmpi.sweep.bodies import BodySpec
from grxmpi.sweep.fields.declared import TEXTS
from grxmpi.sweep.fields.setting import Reading, Setting
from grxmpi.sweep.schema.system import polymer_section
from grxmpi.sweep.syntax.document import read_document
from grxmpi.sweep.syntax.problems import Place, Problems


class PolymerSpec:
    """A shape, and where the sweep file gives it."""

    def __init__(self, place: Place, shape: Shape | None, node: str | None = None) -> None:
        """`shape` is None if its setting is invalid. A gel's strand has the species `node` at both ends."""
        self.shape: Shape = Linear(())
        self.place, self.node, self.problem = place, node, ""
        """`problem` says why a shape is invalid. It then has no beads."""
        try:
            if shape and (size := shape.size):
                if size > limits.BEADS:
                    raise InputError(
                        f"has {size:,} beads, and the limit is {limits.BEADS:,}; make it smaller"
                    )
                shape.check()
                self.shape = shape
        except InputError as error:
            self.problem = str(error)
        self.beads, self.is_peptide = self.shape.beads, isinstance(shape, Peptide)
        self.groups = (
            tuple(one for bead in self.beads for one in groups_of(bead)) if self.is_peptide else self.beads
        )
        """The species that must be defined for its beads."""

    def bonds(self) -> tuple[BondSpec, ...]:
        if self.node:
            return tuple(BondSpec(*pair) for pair in pairwise((self.node, *self.beads, self.node)))
        return self.shape.bonds()


@dataclass(frozen=True)
class PolymerSpecs:
    """The specs of all the polymers, the gel and the molecules that a sweep uses; and of its bodies."""

    polymers: tuple[PolymerSpec, ...]
    network: tuple[PolymerSpec, ...]
    """The gel's strand and node, if there is a gel."""
    molecules: dict[str, PolymerSpec]
    """The molecules that are solutes, by name."""
    bodies: tuple[BodySpec, ...] = ()
    on_walls: tuple[Setting, ...] = ()
    """The sequence of each wall that has sites."""

    @property
    def parts(self) -> tuple[PolymerSpec, ...]:
        """The polymers and the gel's parts, in the order of `System.parts`."""
        return self.polymers + self.network

    def __iter__(self) -> Iterator[PolymerSpec]:
        return iter((*self.parts, *self.molecules.values()))


def polymer_specs(root: Setting) -> PolymerSpecs:
    system, solutes = root.get("system"), root.get("reservoir", "solutes")
    return PolymerSpecs(
        tuple(map(polymer_spec, system.get("polymers").members.values())),
        _network(system["network"]) if "network" in system else (),
        {
            name: polymer_spec(entry)
            for name, entry in root.get("molecules").members.items()
            if name in solutes
        },
        tuple(map(BodySpec, system.get("bodies").members.values())),
        tuple(wall["sites"] for wall in system.get("walls").members.values() if "sites" in wall),
    )


def polymer_spec(entry: Setting) -> PolymerSpec:
    """The spec of a polymer's or a molecule's entry."""
    shape = next((shape for shape in reversed(SHAPES) if shape.name in entry), Linear)
    keys, own = keys_of(shape), entry.get(shape.name)
    settings = {
        name: (entry if shape.name in keys else own).get(key.spelled or name) for name, key in keys.items()
    }
    values = {
        name: _value(setting, keys[name].measure) for name, setting in settings.items() if setting.value
    }
    valid = all(name in values or key.optional for name, key in keys.items()) and own.value is not None
    return PolymerSpec(own.place, shape(**values) if valid else None)


def _value(setting: Setting, measure: str) -> Any:
    if measure == "keyword" or measure in TEXTS:
        return setting.value
    return (int if measure == "whole" else float)(setting.value[0].amount)


def shape_of(entry: dict[str, Any]) -> Shape:
    """The shape of a polymer's or a molecule's entry, from the settings of a valid sweep."""
    problems, section = Problems("the settings"), polymer_section(SHAPES)
    if not any(shape.name in entry for shape in SHAPES):
        keys = ", ".join(entry.keys() - {"name", "count", "graft"})
        raise InputError(
            f"This file uses the shape '{keys}', which this installation of grxmpi lacks. Upgrade it."
        )
    text = json.dumps(
        {key: value for key, value in entry.items() if key in section.fields}, ensure_ascii=False
    )
    return polymer_spec(
        section.read(read_document(text, problems, most=limits.SETTINGS_BYTES), Place(0), Reading(problems))
    ).shape


def _network(network: Setting) -> tuple[PolymerSpec, PolymerSpec]:
    strand, node = network.get("strand"), network.get("node")
    return (
        PolymerSpec(strand.place, Linear(strand.value or ()), node.value),
        PolymerSpec(node.place, Linear((node.value,) if node.value else ())),
    )
