"""The species of residues and bound metals, copied into the settings so that a results file states them."""

from grxmpi.model.residues import BOUND_CHARGES, DEFAULT_SET, FIXED_CHARGES, PKA_SETS, PRESETS, TYPES
from grxmpi.model.shapes import peptide
from grxmpi.sweep import limits
from grxmpi.sweep.fields.setting import Field, Reading, Setting
from grxmpi.sweep.polymers import PolymerSpecs
from grxmpi.sweep.syntax.document import Pairs, Scalar
from grxmpi.sweep.syntax.tree import without


def define_residues(root: Setting, specs: PolymerSpecs, definition: Field, reading: Reading) -> None:
    """Adds to `species` peptides' beads and proteins' sites, or what the file leaves out of them."""
    species = root.get("species")
    if species.children is None:
        return
    lines = {bead: spec.place.line for spec in specs if spec.is_peptide for bead in spec.groups}
    fixed = {name: body.place.line for body in specs.bodies for name in body.built_in if name not in lines}
    lines |= fixed
    for name in dict.fromkeys([*lines, *_spare(root, specs)]):
        own = species.members.get(name)
        place = own.place if own else species.place.child(name, lines[name])
        usual = _left_out(name, own or Setting(place), root.get("model"), place.line)
        # A protein's beads have sizes of their own, and a preset's stickiness is that of whole residues.
        known = definition.read(
            without(usual, "diameter", "stickiness") if name in fixed else usual, place, reading
        )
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
