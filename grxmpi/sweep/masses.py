"""The size of a box from `system.concentration`, which counts whole polymers and bodies."""

from collections import Counter
from collections.abc import Callable, Sequence

from grxmpi.model.residues import MASSES, WATER_MASS
from grxmpi.model.shapes.peptide import Peptide
from grxmpi.model.shapes.shape import Polymer
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.polymers import PolymerSpecs
from grxmpi.sweep.syntax.problems import Problems
from grxmpi.sweep.syntax.units import BY_MASS

Terms = list[tuple[float, Setting | None]]
"""A mass as a sum of factors, each times a setting's value or 1."""


def masses(root: Setting, specs: PolymerSpecs) -> list[tuple[Setting, Terms]]:
    """The entry of each polymer and body, and its molar mass. A setting that is absent has no value."""
    found: list[tuple[Setting, Terms]] = []

    def of_beads(beads: tuple[str, ...]) -> Terms:
        return [(number, root.get("species", name, "mass")) for name, number in Counter(beads).items()]

    for entry, spec in zip(root.get("system", "polymers").members.values(), specs.polymers, strict=True):
        if isinstance(spec.shape, Peptide):
            found.append((entry, [(WATER_MASS + sum(MASSES[code] for code in spec.shape.peptide), None)]))
        else:
            found.append((entry, of_beads(spec.beads)))
    for body in specs.bodies:
        own = (
            body.entry.get("mass")
            if "mass" in body.entry or "sphere" in body.entry
            else body.entry.get("contents", "mass")
        )
        found.append(
            (body.entry, of_beads(body.beads) if "beads" in body.entry and not own.value else [(1, own)])
        )
    return found


def check_concentration(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    concentration = root.get("system", "concentration")
    if not concentration.value:
        return
    if specs.network:
        problems.add(
            concentration.place, "a network has no whole polymers to count; use 'monomer_concentration'"
        )
    if concentration.value[0].unit != BY_MASS:
        if any(one.amount > 100 for one in concentration.value):
            problems.add(concentration.place, "is out of range; give at most 100 M")
        return
    for entry, terms in masses(root, specs):
        if unknown := [setting.place.key for _, setting in terms if setting and not setting.value]:
            name = entry.get("name").value
            problems.add(
                concentration.place, f"in mg/mL it needs the mass of {name}; give {unknown[0]}, or a molarity"
            )


def molarity(
    root: Setting, specs: PolymerSpecs, polymers: Sequence[Polymer], number: Callable[[Setting], float]
) -> tuple[float, float]:
    """The mol/L of the polymers and bodies together, and their number. A graft is part of its body."""
    concentration, entries = root["system"]["concentration"], masses(root, specs)
    copies = [one.count for one in polymers] + [number(body.entry["count"]) for body in specs.bodies]
    count = sum(copies) - sum(one.count for one in polymers if one.graft)
    if concentration.value[0].unit != BY_MASS:
        return number(concentration), count
    total = sum(
        own * factor * (number(setting) if setting else 1)
        for own, (_, terms) in zip(copies, entries, strict=True)
        for factor, setting in terms
    )
    return number(concentration) * count / total, count
