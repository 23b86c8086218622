"""Checks the keys of the pair forces."""

from collections.abc import Sequence

from grxmpi.chemistry.species import Species, states_of
from grxmpi.model.point import Point
from grxmpi.model.residues import groups_of
from grxmpi.model.shapes.peptide import DIAMETER
from grxmpi.model.terms.coulomb import WATER_RANGE
from grxmpi.model.walls import SIDES
from grxmpi.sweep.checks.references import check_held
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.syntax.problems import Problems

LEAST_CORE = 1000
"""The least repulsion of two particles in one place, in kT. With less, opposite charges could merge."""


def check_interactions(root: Setting, problems: Problems) -> None:
    """The rules that need no point. Each skips what is already known to be invalid."""
    model = root.get("model")
    if model.get("electrostatics").value not in (None, "debye-huckel"):
        for name in ("debye_length", "screening_cutoff"):
            if model.get(name).value:
                problems.add_unused(
                    model[name].place, "applies only to 'electrostatics: debye-huckel'; remove it"
                )
    temperatures = [value.amount for value in model.get("temperature").value or ()]
    low, high = WATER_RANGE
    if model.get("permittivity").written == "water" and not all(low <= one <= high for one in temperatures):
        problems.add(
            model["temperature"].place,
            f"water's permittivity is known here from {low} to {high} K; give model.permittivity as a number",
        )
    seen = set()
    for entry in model.get("pairs").members.values():
        if between := entry.get("between").value:
            if len(entry.members) == 1:
                problems.add(entry.place, "changes nothing; give its stickiness, epsilon or diameter")
            if frozenset(between) in seen:
                problems.add(entry.place, f"{' '.join(between)} has an entry already; join the two")
            seen.add(frozenset(between))


def check_pairs(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    """Checks that stickiness by charge, and the settings of single pairs, name states that exist."""
    held = {species for point in points for species in point.species}
    held.update(*{body.species for point in points for body in point.rigid})
    for species in held:
        charges = [str(state.charge) for state in species.states]
        for charge, setting in root.get("species", species.name, "stickiness").members.items():
            if charge not in charges:
                problems.add(
                    setting.place,
                    f"{species.name} never has this charge; use {' or '.join(charges)}",
                    "state",
                )
    carried = {
        name
        for point in points
        for molecule in point.reservoir.molecules
        for one in molecule.species
        for name in (one.name, groups_of(one.name)[0])
    }
    _check_cores(root, points, problems)
    _check_ends(root, held, problems)
    residues = {Species(groups_of(species.name)[0]) for species in held}
    aliases = {state.alias for state in states_of(held)} | set(SIDES if "walls" in root.get("system") else ())
    for entry in root.get("model", "pairs").members.values():
        between = entry["between"]
        wanted = [name for name in between.value if name not in aliases]
        check_held(root, wanted, held | residues, between.place, problems)
        # The lengths of a growing molecule's bonds come from one table for all its states.
        by_state = "[" in "".join(between.value) and entry.members.keys() & {"diameter", "epsilon"}
        if by_state and carried.issuperset(name.partition("[")[0] for name in between.value):
            problems.add(
                between.place,
                "in a molecule, diameter and epsilon cannot depend on the state; name the species",
            )


def _check_cores(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    if root["model"]["repulsion"].value != "offset":
        return
    for model, species in {(point.reservoir.model, point.species) for point in points if point.species}:
        softest = min(model.contacts.among(states_of(species)), key=lambda pair: pair.core)
        if softest.core < LEAST_CORE and model.interactions == "full":
            problems.add(
                root["model"]["repulsion"].place,
                f"under 'offset', particles of {softest.diameter * model.sigma_nm:.3g} nm could pass through "
                "each other; lower model.diameter to about that",
                "core",
            )


def _check_ends(root: Setting, held: set[Species], problems: Problems) -> None:
    """The end beads of a one-bead peptide are made from their groups, so other settings would be lost."""
    names = {species.name for species in held}
    ends = [name for name in sorted(names) if groups_of(name)[1:] and groups_of(name)[-1] in root["species"]]
    for name in ends:
        residue, *termini = groups_of(name)
        if name in root["species"]:
            problems.add(
                root["species"][name].place, f"is made of {' and '.join(groups_of(name))}; change those"
            )
        for terminus in (root["species"][one] for one in termini if one not in names):
            if "stickiness" in terminus or terminus["diameter"].written != DIAMETER:
                problems.add(
                    terminus.place, f"has no bead, and so no diameter or stickiness; give them to {residue}"
                )
