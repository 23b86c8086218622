"""What becomes of a structure's ions, ligands and waters."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from grxmpi.model.residues import METALS
from grxmpi.sweep.proteins.chains import CAPS
from grxmpi.sweep.proteins.links import bonded_to, is_metal
from grxmpi.sweep.proteins.neighbours import close_pairs
from grxmpi.sweep.proteins.residue import Residue

COORDINATION, NEARBY = 0.3, 0.45
"""The farthest from an atom of the protein, in nm: a bound metal ion, and a cofactor that touches it."""
WATERS = {"HOH", "DOD", "WAT", "SOL", "TIP", "H2O", "T3P", "P3M", "SPC", "TP3", "T4P"}
MOST_NAMED = 6


class Ligands(NamedTuple):
    metals: dict[Residue, tuple[str, float]]
    """The ions that are kept, with their species and masses."""
    molecules: list[Residue]
    """The dropped ones of several atoms, and the caps."""
    notes: list[str]
    warnings: list[str]


def listed(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(every[:MOST_NAMED]) + f" and {len(every) - MOST_NAMED} more" * (len(every) > MOST_NAMED)


def counted(names: Iterable[str]) -> str:
    return listed(f"{number} {name}" for name, number in Counter(names).most_common())


def sort_out(others: list[Residue], protein: list[Residue], keep_metals: bool) -> Ligands:
    """Keeps the metal ions that the protein coordinates, and drops the rest."""
    waters = sum(one.name in WATERS for one in others)
    others = [one for one in others if one.name not in WATERS]
    ions = {one: metal for one in others if keep_metals and (metal := _metal(one))}
    donors = [atom.place for one in protein for atom in one.atoms.values() if atom.element in "NOS"]
    held = set(close_pairs(np.array([one.alpha for one in ions]), np.array(donors), COORDINATION)[0])
    metals = {one: metal for i, (one, metal) in enumerate(ions.items()) if i in held}
    dropped = [one for one in others if one not in metals and one.name not in CAPS]
    notes, warnings = [], []
    if metals:
        names = counted(species for species, _ in metals.values())
        notes.append(f"kept the bound metal ion(s) {names}, with fixed charges")
    notes += [f"dropped {waters:,} water(s)"] * bool(waters)
    if dropped:
        names = counted(one.name for one in dropped)
        notes.append(f"dropped the ligand(s) and ion(s) {names}, with any charge that they carry")
    bases = {
        one for one in dropped if "C1'" in one.atoms and one.atoms.keys() & {"P", "O3'"} and not one.hetero
    }
    if bases:
        warnings.append(
            f"dropped {len(bases)} nucleotide(s) and their charges; to keep them, list the body under 'beads'"
        )
    if cofactors := _cofactors([one for one in dropped if one not in bases], protein):
        holders = listed(dict.fromkeys(one.label for own in cofactors.values() for one in own))
        warnings.append(
            f"dropped the cofactor(s) or attached group(s) {counted(one.name for one in cofactors)}"
            + f", bonded to {holders}," * bool(holders)
            + " and any charge that they carry; to keep that, list the body under 'beads'"
        )
    molecules = [one for one in others if len(one.atoms) > 1 or not is_metal(_only_element(one))]
    return Ligands(metals, molecules, notes, warnings)


def _only_element(ion: Residue) -> str:
    return next(iter(ion.atoms.values())).element


def _metal(one: Residue) -> tuple[str, float] | None:
    """Force fields add a charge or a letter to the element's name."""
    if len(one.atoms) > 1:
        return None
    return METALS.get(one.name) or METALS.get(re.sub("(?<=..)[0-9]$", "", one.name))


def _cofactors(dropped: list[Residue], protein: list[Residue]) -> dict[Residue, list[Residue]]:
    """What is part of the protein, unlike a crystal's salts and solvents, with the residues that hold it.

    That is what is bonded to it; and what touches it, and is a metal's complex or an organic phosphate.
    """
    molecules = [one for one in dropped if len(one.atoms) > 1 or not is_metal(_only_element(one))]
    found, charged = bonded_to(molecules, protein), []
    for one in molecules:
        elements = {atom.element for atom in one.atoms.values()}
        if {"C", "P"} <= elements or any(map(is_metal, elements)):
            charged += [(one, atom.place) for atom in one.atoms.values()]
    places = np.array([atom.place for one in protein for atom in one.atoms.values()])
    touching = close_pairs(np.array([place for _, place in charged]), places, NEARBY)[0]
    near = {charged[i][0] for i in set(touching)}
    return {one: found.get(one, []) for one in molecules if one in found or one in near}
