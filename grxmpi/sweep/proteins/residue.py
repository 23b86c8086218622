"""A residue of a structure file, with its atoms named by their bonds where programs differ."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from grxmpi.model.shapes.shape import Position

LAST_OXYGEN = "OXT"
"""The second oxygen of a chain's last residue."""
BACKBONE_ATOMS = frozenset(("N", "CA", "C", "O", LAST_OXYGEN))
BOND = 0.2
"""The longest bond between atoms of carbon, nitrogen and oxygen in a poor model, in nm."""
TO_OXYGEN = 0.16
"""The longest bond from a carbonyl's carbon to an oxygen, in nm."""
_OXYGENS = dict.fromkeys(("OT1", "OC1", "O1", "O'"), "O") | dict.fromkeys(
    ("OT2", "OC2", "O2", "O''"), LAST_OXYGEN
)
"""The names that force fields give to the oxygens of a C terminus, and also to those of phosphates."""


class Atom(NamedTuple):
    element: str
    place: Position
    """In nm."""


@dataclass(eq=False)
class Residue:
    name: str
    chain: str
    segment: str
    number: int
    insertion: str
    hetero: bool
    atoms: dict[str, Atom]
    """The heavy atoms, by name."""
    b_factor: float = 0.0
    one_b_factor: bool = False
    """Whether it has several atoms, and all have the same B factor."""
    amino_hydrogens: int = 0
    """The hydrogens on its backbone's nitrogen."""
    piece: int = 0
    """Counts the file's chains, of which each TER record ends one."""

    @property
    def label(self) -> str:
        return f"{self.chain}:" * bool(self.chain) + f"{self.name}{self.number}{self.insertion}"

    @property
    def address(self) -> tuple[str, int, str]:
        return self.chain, self.number, self.insertion

    @property
    def alpha(self) -> Position:
        """The place of its α carbon, or else of its first atom."""
        return (self.atoms.get("CA") or next(iter(self.atoms.values()))).place

    def bonded(self, name: str, element: str, reach: float = BOND) -> list[str]:
        """Its atoms of that element that are bonded to the named one."""
        place = self.atoms[name].place
        return [
            other
            for other, atom in self.atoms.items()
            if atom.element == element and other != name and math.dist(atom.place, place) < reach
        ]


def name_oxygens(residue: Residue) -> None:
    """Calls the oxygens on the backbone's carbon O and OXT. The residue must be whole."""
    if "CA" not in residue.atoms:
        return
    if "C" in residue.atoms:
        found = residue.bonded("C", "O", TO_OXYGEN)
        found += [one for one in residue.bonded("C", "O") if one in _OXYGENS and one not in found]
    else:
        found = [one for one in residue.atoms if one in _OXYGENS]
    free = [one for one in ("O", LAST_OXYGEN) if one not in residue.atoms]
    for name in (one for one in found if one not in BACKBONE_ATOMS):
        if free:
            new = _OXYGENS[name] if _OXYGENS.get(name) in free else free[0]
            free.remove(new)
            residue.atoms[new] = residue.atoms.pop(name)


def rejoined(residues: list[Residue]) -> list[Residue]:
    """Puts together the parts of a residue that a file lists apart, or under the name of a terminal patch."""
    whole, latest = list[Residue](), dict[tuple[str, int, str], Residue]()
    for one in residues:
        if (earlier := latest.get(one.address)) and _are_parts(earlier, one):
            if earlier.atoms.keys() <= BACKBONE_ATOMS and not one.atoms.keys() <= BACKBONE_ATOMS:
                earlier.name = one.name
            earlier.atoms |= one.atoms
        else:
            whole.append(one)
            latest[one.address] = one
    return whole


def _are_parts(first: Residue, second: Residue) -> bool:
    names = first.atoms.keys(), second.atoms.keys()
    is_patch = any(("N" in own or "C" in own) and own <= BACKBONE_ATOMS | _OXYGENS.keys() for own in names)
    return (
        not names[0] & names[1]
        and "CA" in names[0] | names[1]
        and (first.name == second.name or is_patch)
        and any(
            math.dist(a.place, b.place) < BOND for a in first.atoms.values() for b in second.atoms.values()
        )
    )
