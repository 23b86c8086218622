"""What each name stands for, and where it is used. Each rule skips what is already known to be invalid."""

from collections.abc import Iterable

from grxmpi.chemistry.species import BUILT_IN_CHARGES, Species, states_of
from grxmpi.errors import InputError
from grxmpi.model.residues import BOUND_CHARGES
from grxmpi.model.walls import SIDES
from grxmpi.sweep import solute_library
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.polymers import PolymerSpecs
from grxmpi.sweep.salts import as_formula, components, label_cure, parse_solute, solutes_in_use
from grxmpi.sweep.syntax.problems import OVERRIDE, Place, Problems, clip, nearest, suggest, unknown_species
from grxmpi.sweep.syntax.residue_codes import looks_like_peptide


def check_uses(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    _check_distinct(root, specs, problems)
    _check_defined(root, specs, problems)
    _check_unused(root, specs, problems)


def check_held(
    root: Setting, wanted: Iterable[str], held: Iterable[Species], place: Place, problems: Problems
) -> None:
    """Each of the `wanted` names must be one of the `held` species, or a state of one."""
    names = sorted({name for state in states_of(held) for name in (state.name, state.species)})
    for name in dict.fromkeys(wanted):
        if name.partition("[")[0] in root.get("molecules"):
            problems.add(place, f"'{clip(name)}' is a whole molecule; name one of its beads")
        elif name not in names:
            problems.add(place, f"no box holds '{clip(name)}'; {suggest(name, names)}")


def _check_distinct(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    taken = dict.fromkeys([*BUILT_IN_CHARGES, *root.get("species").members], "a species")
    taken |= {
        bead: "a peptide's bead" for spec in specs if spec.is_peptide for bead in (*spec.beads, *spec.groups)
    }
    taken |= {bead: "a body's bead" for body in specs.bodies for bead in body.beads if bead not in taken}

    def claim(name: str | None, place: Place, owner: str) -> None:
        if name in taken:
            problems.add(place, f"'{name}' is the name of {taken[name]}; choose another")
        elif name:
            taken[name] = owner

    if "walls" in root.get("system"):
        for side in SIDES:
            claim(side, root["system"]["walls"].place, "a wall")
    for name, molecule in root.get("molecules").members.items():
        claim(name, molecule.place, "a molecule")
    network = root.get("system", "network", "name")
    claim(network.value, network.place, "the network")
    for polymer in root.get("system", "polymers").members.values():
        claim(polymer.get("name").value, polymer.get("name").place, "another polymer")
    for body in specs.bodies:
        claim(body.entry.get("name").value, body.entry.get("name").place, "another body")


def _check_defined(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    species, molecules, solutes = root.get("species"), root.get("molecules"), root.get("reservoir", "solutes")
    residues = {bead: spec.place for spec in specs if spec.is_peptide for bead in (*spec.beads, *spec.groups)}
    for body in specs.bodies:  # a bound metal ion is the same species as a free one
        residues |= {bead: body.place for bead in body.beads if body.is_protein and bead not in BOUND_CHARGES}
    defined = [name for name in species.members if name not in BUILT_IN_CHARGES and name not in residues]
    alone = {spec.place for spec in (*specs.polymers, *specs.molecules.values()) if len(spec.beads) == 1}
    all_read = species.value is not None and ("molecules" not in root or molecules.value is not None)

    for name, solute in solutes.members.items():
        try:
            components(name, root)
        except InputError as error:
            problems.add(solute.place, str(error))
    uses = [
        (name, solute.place, True) for name, solute in solutes_in_use(root).items() if name not in molecules
    ]
    for spec in specs:
        if not spec.is_peptide:
            uses += [(name, spec.place, False) for name in dict.fromkeys(spec.beads)]
    uses += [(name, body.place, False) for body in specs.bodies for name in body.needed]
    uses += [
        (name, sites.place, False) for sites in specs.on_walls for name in dict.fromkeys(sites.value or ())
    ]
    for name, place, is_solute in uses:
        if name in BUILT_IN_CHARGES:
            problems.add(
                place, f"{name} is built in, and set by pH and salt; define an ion with another name"
            )
        elif name in residues:
            problems.add(
                place,
                f"'{name}' is also a bead of {residues[name].key}, and the two would share one definition; "
                "give this species another name",
            )
        elif name in defined or (is_solute and not _is_well_formed(name)):  # that has had its message
            continue
        elif all_read and place in alone and looks_like_peptide(name):
            problems.add(place, f"{unknown_species(name, ())}, or for its residues write 'peptide: {name}'")
        elif name in molecules:
            problems.add(place, f"'{name}' is a molecule, and cannot be a bead; name a species")
        elif all_read and is_solute and (formula := as_formula(name)):
            problems.add(
                place, f"unknown species '{name}'; did you mean '{formula}'? A formula's letter case matters"
            )
        elif all_read and is_solute:
            problems.add(place, label_cure(name) or _unknown_solute(name, [*defined, *molecules.members]))
        elif all_read:
            problems.add(place, unknown_species(name, defined))


def _is_well_formed(solute: str) -> bool:
    try:
        parse_solute(solute)
    except InputError:
        return False
    return True


def _unknown_solute(name: str, defined: list[str]) -> str:
    if nearest(name, defined, True) or nearest(name, solute_library.SOLUTES, True):
        return unknown_species(name, defined, solute_library.SOLUTES)
    own = [one for one in defined if not solute_library.is_common(one)]
    return (
        f"unknown species '{name}'; define it under 'species': as '{name}: {{}}' if it is neutral, or with "
        "{charge: -1} or {type: acid, pKa: 4.5}. Or use a salt's formula, such as CaCl2, or a "
        "built-in solute: "
        + ", ".join(solute_library.SOLUTES)
        + f". This file defines {', '.join(own)}" * bool(own)
    )


def _check_unused(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    """An unused definition is harmless, but one that is swept or set is reported as a mistake."""
    solutes = root.get("reservoir", "solutes")
    if solutes.value is None:
        return
    for name, molecule in root.get("molecules").members.items():
        if name not in solutes and molecule.place.line == OVERRIDE:
            problems.add(molecule.place, "is not a solute, so this changes nothing; check its name")
    if not _all_known(root, specs):
        return
    used = {
        *BUILT_IN_CHARGES,
        *solutes_in_use(root),
        *(bead for spec in specs for bead in (*spec.beads, *spec.groups)),
        *(bead for body in specs.bodies for bead in body.beads),
        *(bead for sites in specs.on_walls for bead in sites.value),
    }
    for name, species in root.get("species").members.items():
        if name not in used and (species.place.line == OVERRIDE or any(species.axes())):
            problems.add_unused(
                species.place,
                "is in no sequence and is not a solute, so this changes nothing; check its name",
            )
    if all(spec.shape.has_own_bonds for spec in specs):
        cause = (
            "peptides have bonds of their own, so this changes nothing"
            if any(specs)
            else f"without {'polymers' if 'system' in root else 'a system'} there are no bonds to sweep"
        )
        for axis in root.get("model", "bond").axes():
            problems.add_unused(axis.place, f"{cause}; give one value")


def _all_known(root: Setting, specs: PolymerSpecs) -> bool:
    lists = root.members.get("molecules"), *map(root.get("system").members.get, ("polymers", "bodies"))
    return (
        ("system" not in root or bool(specs.parts or specs.bodies or root["system"].get("walls").value))
        and all(sites.value for sites in specs.on_walls)
        and all(entries is None or entries.value is not None for entries in lists)
        and all(spec.beads for spec in specs)
        and all(body.beads for body in specs.bodies)
    )
