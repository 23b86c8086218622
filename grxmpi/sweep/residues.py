"""The species of peptides' beads, copied into the settings so that a results file states what it used."""

from grxmpi.sweep import limits, peptides
from grxmpi.sweep.chains import Chains
from grxmpi.sweep.document import Pairs, Scalar
from grxmpi.sweep.setting import Field, Reading, Setting


def define_residues(root: Setting, chains: Chains, definition: Field, reading: Reading) -> None:
    """Adds to `species` each bead of a peptide in use, or whatever the file leaves out of it."""
    species = root.get("species")
    if species.children is None:
        return
    lines = {bead: chain.place.line for chain in chains if chain.is_peptide for bead in chain.beads}
    for name in dict.fromkeys([*lines, *_spare(root, chains)]):
        own = species.members.get(name)
        place = own.place if own else species.place.child(name, lines[name])
        known = definition.read(_left_out(name, own or Setting(place), place.line), place, reading)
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


def _left_out(name: str, own: Setting, line: int) -> Pairs:
    known = {"diameter": peptides.DIAMETER}
    strong = "charge" in own and "type" not in own
    if name in peptides.TITRATING and not strong:
        kind, pka = peptides.TITRATING[name]
        known = {"type": kind, "pKa": str(pka)} | known
    return Pairs(line, tuple((key, Scalar(line, text)) for key, text in known.items() if key not in own))


def _spare(root: Setting, chains: Chains) -> list[str]:
    """Changes to residues that no peptide in use has. They are as harmless as any spare definition."""
    entries = (*root.get("system", "polymers").members.values(), *root.get("molecules").members.values())
    if not any("peptide" in entry for entry in entries):
        return []
    used = {*root.get("reservoir", "solutes").members, *(bead for chain in chains for bead in chain.beads)}
    return [
        name
        for name, own in root["species"].members.items()
        if name in peptides.TITRATING and name not in used and ("pKa" in own) != ("type" in own)
    ]
