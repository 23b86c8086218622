"""The atoms of the standard amino acids, and which of them a residue is."""

from grxmpi.model.residues import ALIASES, NAMES, TYPES
from grxmpi.sweep.proteins.residue import BACKBONE_ATOMS, Residue

N_CAP, C_CAP = {"CAY", "CY", "OY"}, {"NT", "CAT"}
"""The atoms of a cap, which CHARMM puts within the end residue."""
NOT_SIDE = BACKBONE_ATOMS | N_CAP | C_CAP
SIDES = {
    code: frozenset(names.split())
    for code, names in {
        "A": "CB", "C": "CB SG", "D": "CB CG OD1 OD2", "E": "CB CG CD OE1 OE2",
        "F": "CB CG CD1 CD2 CE1 CE2 CZ", "G": "", "H": "CB CG ND1 CD2 CE1 NE2", "I": "CB CG1 CG2 CD1",
        "K": "CB CG CD CE NZ", "L": "CB CG CD1 CD2", "M": "CB CG SD CE", "N": "CB CG OD1 ND2",
        "P": "CB CG CD", "Q": "CB CG CD OE1 NE2", "R": "CB CG CD NE CZ NH1 NH2", "S": "CB OG",
        "T": "CB OG1 CG2", "V": "CB CG1 CG2", "W": "CB CG CD1 CD2 NE1 CE2 CE3 CZ2 CZ3 CH2",
        "Y": "CB CG CD1 CD2 CE1 CE2 CZ OH",
    }.items()
}  # fmt: skip
"""The heavy atoms of each side chain."""
_OTHER_NAMES = {"I": {"CD"}, "M": {"SE", "SED"}}
_BY_ATOMS = {atoms: code for code, atoms in SIDES.items() if code in TYPES}
_ELEMENTS = {"C", "N", "O", "P", "S", "F", "B", "I"}
"""The first letters of real atoms' names. A force field's massless sites have others."""


def named_code(name: str) -> str:
    """The one-letter code of a residue's name, or nothing if it is no standard amino acid."""
    return NAMES.get(ALIASES.get(name, name), "")


def code_of(residue: Residue) -> str:
    """A residue with an unknown name and just the atoms of a titrating amino acid counts as that.

    So does a base with further carbons, such as methyl groups, since it stays a base.
    """
    if code := named_code(residue.name):
        return code
    side = frozenset(residue.atoms.keys() - NOT_SIDE)
    for base in "KRH":
        if SIDES[base] <= side and all(residue.atoms[one].element == "C" for one in side - SIDES[base]):
            return base
    return _BY_ATOMS.get(side, "")


def foreign_atoms(residue: Residue) -> list[str]:
    """Those that its amino acid lacks. Of an unknown residue, all but the backbone."""
    code = code_of(residue)
    known = BACKBONE_ATOMS | SIDES.get(code, frozenset()) | _OTHER_NAMES.get(code, set())
    return [
        name for name, atom in residue.atoms.items() if name not in known and atom.element[:1] in _ELEMENTS
    ]


def lacks_atoms(residue: Residue) -> bool:
    side = residue.atoms.keys() - NOT_SIDE
    return len(side) < len(SIDES.get(code_of(residue), ())) or "CA" not in residue.atoms
