"""The species of residues and bound metals, copied into the settings so that a results file states them."""

from collections.abc import Mapping
from typing import Any

from grxmpi.model.body import parse_table
from grxmpi.model.residues import (
    BOUND_CHARGES,
    DEFAULT_SET,
    FIXED_CHARGES,
    HELD,
    NAMES,
    PKA_SETS,
    PRESETS,
    TYPES,
)
from grxmpi.model.shapes import peptide
from grxmpi.sweep import limits
from grxmpi.sweep.fields.setting import Field, Reading, Setting
from grxmpi.sweep.polymers import PolymerSpecs
from grxmpi.sweep.syntax.document import Pairs, Scalar
from grxmpi.sweep.syntax.tree import without

SIDE_CHAINS = (
    {code: code for code in NAMES.values()}
    | NAMES
    | {"CYX": "C"}
    | {held: code for code, held in HELD.items()}
)
"""The residue of each species that a folded protein's side chain may be."""


def define_residues(
    root: Setting, specs: PolymerSpecs, definition: Field, reading: Reading, sticky_proteins: bool
) -> None:
    """Adds to `species` peptides' beads and proteins' sites, or what the file leaves out of them.

    With `sticky_proteins`, every side chain of a folded protein has its residue's stickiness in the preset.
    """
    species = root.get("species")
    if species.children is None:
        return
    lines = {bead: spec.place.line for spec in specs if spec.is_peptide for bead in spec.groups}
    preset = PRESETS.get(root.get("model", "preset").value)
    sticky = SIDE_CHAINS if preset and sticky_proteins else {}
    fixed = {
        name: body.place.line
        for body in specs.bodies
        for name in (*body.built_in, *(name for name in sticky if body.is_protein and name in body.beads))
        if name not in lines
    }
    lines |= fixed
    for name in dict.fromkeys([*lines, *_spare(root, specs)]):
        own = species.members.get(name)
        place = own.place if own else species.place.child(name, lines[name])
        usual = _left_out(name, own or Setting(place), root.get("model"), place.line)
        if name in fixed:  # a protein's beads have sizes of their own
            usual = without(usual, "diameter", "stickiness")
            if preset and name in sticky and not (own and "stickiness" in own):
                stickiness = Scalar(place.line, str(preset.residues[sticky[name]][1]))
                usual = Pairs(place.line, (*usual.pairs, ("stickiness", stickiness)))
        known = definition.read(usual, place, reading)
        if own is None:
            species.children[name], species.written[name] = known, known.written
        elif own.children is not None:
            own.children |= known.members
            own.written |= known.written
    if lines and len(species.members) > limits.SPECIES:
        reading.problems.add(
            species.place,
            f"has {len(species.members)} entries with the peptides' beads, and the limit is "
            f"{limits.SPECIES}; remove some",
        )


def plain_proteins(settings: Mapping[str, Any]) -> list[str]:
    """In the settings of a results file: the proteins with residues that lack their preset's stickiness.

    An earlier release gave it only to the residues that a peptide had too. Its runs carry on that way.
    """
    if str(settings.get("model", {}).get("preset")) not in PRESETS:
        return []
    species = settings.get("species") or {}
    plain = {name for name in SIDE_CHAINS if "stickiness" not in (species.get(name) or {})}
    return [
        body["pdb"]
        for body in settings.get("system", {}).get("bodies", ())
        if "pdb" in body and any(bead.species in plain for bead in parse_table(body["contents"]["table"]))
    ]


def _left_out(name: str, own: Setting, model: Setting, line: int) -> Pairs:
    known, chosen = {"diameter": peptide.DIAMETER}, model.get("pKa_set").value or DEFAULT_SET
    if (preset := PRESETS.get(model.get("preset").value)) and name in preset.residues:
        diameter, stickiness = preset.residues[name]
        known = {"diameter": f"{diameter} nm", "stickiness": str(stickiness)}
    if name in TYPES and "pKb" not in own and not ("charge" in own and "type" not in own):
        if chosen != "none" or "pKa" in own or "type" in own:
            values = {**PKA_SETS[DEFAULT_SET].values, **PKA_SETS.get(chosen, PKA_SETS[DEFAULT_SET]).values}
            known = {"type": TYPES[name], "pKa": str(values[name])} | known
        elif name in FIXED_CHARGES:
            known = {"charge": str(FIXED_CHARGES[name])} | known
    if name in BOUND_CHARGES and "type" not in own:
        known = {"charge": str(BOUND_CHARGES[name])}
    return Pairs(line, tuple((key, Scalar(line, text)) for key, text in known.items() if key not in own))


def _spare(root: Setting, specs: PolymerSpecs) -> list[str]:
    """Changes to residues that no peptide in use has. They are as harmless as any spare definition."""
    entries = (*root.get("system", "polymers").members.values(), *root.get("molecules").members.values())
    if not any("peptide" in entry for entry in entries) and not any(body.is_protein for body in specs.bodies):
        return []
    used = {*root.get("reservoir", "solutes").members, *(bead for spec in specs for bead in spec.groups)}
    used.update(*(body.beads for body in specs.bodies))
    return [
        name
        for name, own in root["species"].members.items()
        if name in TYPES and name not in used and ("pKa" in own) != ("type" in own)
    ]
