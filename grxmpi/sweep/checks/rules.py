"""Rules that tie keys together. Each skips what is already known to be invalid."""

import itertools

from grxmpi.chemistry.species import BUILT_IN_CHARGES
from grxmpi.model.shapes.gel import Gel
from grxmpi.sweep import limits
from grxmpi.sweep.checks.bodies import check_bodies
from grxmpi.sweep.checks.grafts import check_grafts
from grxmpi.sweep.checks.interactions import check_interactions
from grxmpi.sweep.checks.methods import check_methods
from grxmpi.sweep.checks.molecules import check_molecules
from grxmpi.sweep.checks.references import check_uses
from grxmpi.sweep.checks.walls import check_walls
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.masses import check_concentration
from grxmpi.sweep.polymers import PolymerSpecs
from grxmpi.sweep.syntax.axes import identity
from grxmpi.sweep.syntax.problems import Problems
from grxmpi.sweep.syntax.units import SIGMA


def check_rules(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    for name, species in root.get("species").members.items():
        if name.lower() in map(str.lower, BUILT_IN_CHARGES):
            _check_built_in(name, species, problems)
        else:
            _check_species(species, problems)
    check_uses(root, specs, problems)
    check_methods(root, problems)
    check_interactions(root, problems)
    check_molecules(root, specs, problems)
    check_bodies(root, specs, problems)
    check_walls(root, problems)
    check_grafts(root, problems)
    if "walls" not in root.get("system"):
        check_concentration(root, specs, problems)
    _check_system(root.get("system"), specs, problems)
    _check_lengths(root, problems)


def _check_built_in(name: str, species: Setting, problems: Problems) -> None:
    ion = next(ion for ion in BUILT_IN_CHARGES if ion.lower() == name.lower())
    if name != ion:
        problems.add(
            species.place, f"differs from the built-in '{ion}' only in case; write that, or rename it"
        )
    for key, setting in species.members.items():
        if key not in ("diameter", "stickiness") and setting.value:
            problems.add(
                setting.place,
                f"{ion} is built in and takes only a diameter and a stickiness; remove this key",
            )


def _check_species(species: Setting, problems: Problems) -> None:
    kind, steps, charge = (species.get(key) for key in ("type", "pKa", "charge"))
    if "pKb" in species and "pKa" not in species:
        _check_pkb(species, problems)
        return
    if steps.value and "type" not in species:
        problems.add(kind.place, "is missing; a species with a pKa is an acid, a base or an ampholyte")
    if kind.value and "pKa" not in species:
        problems.add(steps.place, "is missing; add it, or remove 'type' for a strong ion or neutral bead")
    if kind.value == "ampholyte" and "charge" not in species:
        problems.add(charge.place, "is missing; give the charge of the ampholyte's fully protonated state")
    if kind.value in ("acid", "base") and charge.value:
        problems.add(charge.place, f"follows from 'type: {kind.value}'; remove it, or use 'type: ampholyte'")
    if not steps.value:
        return
    if kind.value == "ampholyte" and charge.value:
        lowest = min(value.amount for value in charge.value) - len(steps.value)
        if lowest < -limits.CHARGE:
            problems.add(
                charge.place, f"the last state would have charge {lowest}; keep within ±{limits.CHARGE}"
            )
    _check_order(steps, "lost", problems)


def _check_pkb(species: Setting, problems: Problems) -> None:
    if species.get("type").value not in (None, "base"):
        problems.add(species["pKb"].place, "is only for a base; give 'pKa', or set 'type: base'")
    elif species.get("charge").value:
        problems.add(species["charge"].place, "follows from 'pKb'; remove it, or give an ampholyte's 'pKa'")
    _check_order(species["pKb"], "gained", problems)


def _check_order(steps: Setting, verb: str, problems: Problems) -> None:
    """Tables list the steps of a base in either order, so a descending list cannot be taken at its word."""
    for earlier, later in itertools.pairwise(steps.value or ()):
        if max(earlier.value) > min(later.value):
            problems.add(
                steps.place,
                f"{max(earlier.value)} comes before {min(later.value)}; "
                f"list the steps in ascending order, as the protons are {verb}",
            )


def _check_system(system: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    if system.value and system.members.keys().isdisjoint(("box", "concentration", "monomer_concentration")):
        others = "'monomer_concentration', " * bool(specs.parts)
        problems.add(system.place, f"has no size; add {others}'concentration' or an edge like 'box: 30 nm'")
    beads = 0
    for polymer, spec in zip(system.get("polymers").members.values(), specs.polymers, strict=True):
        if spec.is_peptide and len(spec.beads) > limits.SEQUENCE_LENGTH:
            problems.add(
                spec.place,
                f"has {len(spec.beads):,} beads, and the limit is {limits.SEQUENCE_LENGTH:,}; shorten it",
            )
        elif counts := polymer.get("count").value:
            beads += int(max(counts).amount) * len(spec.beads)
    if beads > limits.BEADS:
        problems.add(
            system["polymers"].place,
            f"these have {beads:,} beads, and the limit is {limits.BEADS:,}; take fewer or shorter polymers",
        )
    elif cells := system.get("network", "cells").value:
        largest = Gel("", specs.network[0].beads, "", int(max(cells).amount))
        beads += sum(part.count * len(part.sequence) for part in largest.parts)
        if beads > limits.BEADS:
            problems.add(
                system["network"].place,
                f"with this the box has {beads:,} beads, and the limit is {limits.BEADS:,}; "
                "take fewer cells or shorter strands",
            )


def _check_lengths(root: Setting, problems: Problems) -> None:
    """An axis may hold the same length twice, once in σ and once in nm."""
    sigmas = root.get("model", "diameter").value or ()
    for axis in root.axes():
        metric = {identity(value.amount): value for value in axis.value if value.unit == "nm"}
        reduced = [value for value in axis.value if value.unit == SIGMA] if metric else []
        for value in reduced:
            for sigma in sigmas:
                if twin := metric.get(identity(value.amount * sigma.amount)):
                    problems.add(axis.place, f"{value} and {twin} are the same length; give each value once")
