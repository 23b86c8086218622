"""The bonds that change whether a protein's groups titrate, from the atoms' distances and the file's list.

A group titrates by binding a proton. It cannot where a bond to carbon, sulfur, phosphorus or a metal has
taken that place. An amine still can, unless the bond makes it an amide.
"""

from collections.abc import Iterator
from typing import Literal, get_args

import gemmi
import numpy as np

from grxmpi.arrays import Floats
from grxmpi.model.residues import C_TERMINUS, N_TERMINUS
from grxmpi.sweep.proteins.amino_acids import C_CAP, N_CAP, code_of, foreign_atoms, named_code
from grxmpi.sweep.proteins.atoms import Listed
from grxmpi.sweep.proteins.chains import CAPS, Chain
from grxmpi.sweep.proteins.neighbours import close_pairs
from grxmpi.sweep.proteins.residue import LAST_OXYGEN, Residue

SLACK = 0.04
"""How much longer than the sum of its atoms' covalent radii a bond may be, in nm."""
TO_METAL, DOUBLE_BOND = 0.27, 0.135
"""The longest bonds in nm: from a nitrogen or a sulfur to a metal that it holds, and of a carbonyl."""
CONJUGATED = 0.139
"""The longest bond in nm from a conjugated nitrogen to its carbon. That of an amine has 0.147."""
GROUP_ATOMS = {
    "C": ("SG",), "Y": ("OH",), "H": ("ND1", "NE2"), "K": ("NZ",), "R": ("NE", "NH1", "NH2"),
    "D": ("CG", "OD1", "OD2"), "E": ("CD", "OE1", "OE2"),
    N_TERMINUS: ("N",), C_TERMINUS: ("C", LAST_OXYGEN),
}  # fmt: skip
"""The atoms through which each titrating group can be bonded."""
CARBOXYLS = "D", "E", C_TERMINUS
_ACYL = {"D": "CG", "N": "CG", "E": "CD", "Q": "CD"}
"""The carbon of each side chain that can trade an oxygen or a nitrogen for a bond to another residue."""
_IONIC = {"LI", "NA", "K", "RB", "CS", "CA", "SR", "BA"}
"""The metals that hold a group by their charge alone, which the simulation sees anyway."""
_BONDING = {"C", "N", "O", "P", "S", "SE", "B"}

End = tuple[Residue, str]
"""An atom: its residue and its name."""
Sort = Literal["disulfide", "covalent", "metal", "alkyl"]
"""Of a group's several links, the earliest counts. An amine with an `alkyl` link still titrates."""
Links = dict[tuple[Residue, str], Sort]
"""By the residue, and its code or the name of its terminus."""


def is_metal(element: str) -> bool:
    return bool(gemmi.Element(element).is_metal)


def find_links(chains: list[Chain], others: list[Residue], listed: list[tuple[Listed, Listed]]) -> Links:
    """`others` are the residues outside the chains that may be bonded to them."""
    groups = [(one, code_of(one)) for chain in chains for one in chain.residues]
    for chain in (chain for chain in chains if not chain.is_ring):
        groups += [(chain.residues[0], N_TERMINUS), (chain.residues[-1], C_TERMINUS)]
    every = [*(one for chain in chains for one in chain.residues), *others]
    own = {(one, name): group for one, group in groups for name in GROUP_ATOMS.get(group, ())}
    links: Links = {}
    for end, other in [*_by_distance(list(own), every), *_by_list(every, listed)]:
        if end in own and (sort := _sort(own[end], end, other)):
            site = end[0], own[end]
            links[site] = min(sort, links.get(site, sort), key=get_args(Sort).index)
    for one, group in groups:  # a force field's names tell of bonds whose atoms may be missing
        if group == "C" and one.name in ("CYX", "CSS", "CYS2"):
            links.setdefault((one, group), "disulfide")
        cap = {N_TERMINUS: N_CAP, C_TERMINUS: C_CAP}.get(group, set())
        if one.atoms.keys() & cap or (group, one.name) == (N_TERMINUS, "PCA") or _lacks(one, group):
            links[one, group] = "covalent"
    return links


def _lacks(residue: Residue, group: str) -> bool:
    """Whether a chain ends in what is no amino acid, such as an acyl group or an amino alcohol."""
    if code_of(residue) or not residue.atoms.keys() & {"N", "C"}:
        return False
    if group == C_TERMINUS and {"C", "O"} <= residue.atoms.keys():
        return LAST_OXYGEN not in residue.atoms and not residue.bonded("C", "O", DOUBLE_BOND)
    return group in (N_TERMINUS, C_TERMINUS) and GROUP_ATOMS[group][0] not in residue.atoms


def bonded_to(ligands: list[Residue], protein: list[Residue]) -> dict[Residue, list[Residue]]:
    """The ligands that have covalent bonds to the protein, with the residues that hold each."""
    first, second = ([(one, name) for one in own for name in one.atoms] for own in (ligands, protein))
    holders: dict[Residue, list[Residue]] = {}
    for ligand, holder in dict.fromkeys((a[0], b[0]) for a, b in _bonds(first, second)):
        holders.setdefault(ligand, []).append(holder)
    return holders


def _bonds(first: list[End], second: list[End]) -> Iterator[tuple[End, End]]:
    places = [np.array([one.atoms[name].place for one, name in ends]) for ends in (first, second)]
    radii = [_radii(ends) for ends in (first, second)]
    i, j, apart = close_pairs(places[0], places[1], TO_METAL)
    bonded = apart < radii[0][i] + radii[1][j] + SLACK
    return ((first[a], second[b]) for a, b in zip(i[bonded], j[bonded], strict=True))


def _radii(ends: list[End]) -> Floats:
    elements = [one.atoms[name].element for one, name in ends]
    radii = {one: TO_METAL if is_metal(one) else gemmi.Element(one).covalent_r / 10 for one in set(elements)}
    return np.array([radii[one] for one in elements])


def _by_distance(own: list[End], every: list[Residue]) -> Iterator[tuple[End, End]]:
    """Two atoms that are too close, but have no valence to spare, are a clash in the model and no bond."""
    partners = [(one, name) for one in every for name in one.atoms]
    for end, other in _bonds([(one, name) for one, name in own if name in one.atoms], partners):
        is_lactam = {end[1], other[1]} == {"N", _ACYL.get(named_code(end[0].name))}  # as in pyroglutamate
        if end[0] is other[0] and other[1] not in foreign_atoms(other[0]) and not is_lactam:
            continue
        elements = {one.atoms[name].element for one, name in (end, other)}
        if (
            elements <= {"N", "O"}
            or elements == {"C"}
            or not elements <= _BONDING | set(filter(is_metal, elements))
        ):
            continue
        if end[0].atoms[end[1]].element == "C" and not _has_room(end):
            continue
        if other[0].atoms[other[1]].element != "C" or _has_room(other) or (end[1], other[1]) == ("SG", "CB"):
            yield end, other


def _has_room(carbon: End) -> bool:
    """Whether it can have a bond to another residue."""
    residue, name = carbon
    if not (code := named_code(residue.name)) or name in foreign_atoms(residue):
        return True
    if name == "C":
        return LAST_OXYGEN not in residue.atoms
    tips = ("OD", "ND") if name == "CG" else ("OE", "NE")
    return name == _ACYL.get(code) and sum(one.startswith(tips) for one in residue.atoms) < 2


def _by_list(every: list[Residue], listed: list[tuple[Listed, Listed]]) -> Iterator[tuple[End, End]]:
    """The list outlives a residue that has been mutated or removed."""
    residues = {one.address: one for one in reversed(every)}
    for pair in listed:
        if all(one.address in residues and is_listed(residues[one.address], one) for one in pair):
            a, b = ((residues[one.address], one.atom or "SG") for one in pair)
            yield from ((a, b), (b, a))


def is_listed(residue: Residue, end: Listed) -> bool:
    return (named_code(residue.name) or residue.name) == (named_code(end.residue) or end.residue)


def _sort(group: str, end: End, other: End) -> Sort | None:
    partner, name = other
    element = partner.atoms[name].element if name in partner.atoms else name[:1]
    if is_metal(element):
        return None if element in _IONIC or group in CARBOXYLS else "metal"
    if group == "C" and element == "S" and code_of(partner) == "C":
        return "disulfide"
    if (
        group == N_TERMINUS and end[1] in end[0].atoms and "CA" in end[0].bonded(end[1], "C", CONJUGATED)
    ):  # no amine, as in a flat ring
        return "covalent"
    if group in ("K", "R", "H", N_TERMINUS) and element == "C" and not _is_acyl(other):
        return "alkyl"
    return "covalent"


def _is_acyl(carbon: End) -> bool:
    residue, name = carbon
    if residue.name in CAPS or (name in ("C", _ACYL.get(named_code(residue.name))) and "CA" in residue.atoms):
        return True
    return name in residue.atoms and bool(residue.bonded(name, "O", DOUBLE_BOND))
