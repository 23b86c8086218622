"""A structure's chains of amino acids, from its peptide bonds.

Names and numbers decide only what bonds cannot: whether two pieces are one chain with a missing loop.
"""

import math
from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from grxmpi.model.residues import METALS
from grxmpi.model.shapes.shape import Position
from grxmpi.sweep.proteins.amino_acids import C_CAP, N_CAP, named_code
from grxmpi.sweep.proteins.neighbours import close_pairs
from grxmpi.sweep.proteins.residue import BACKBONE_ATOMS, LAST_OXYGEN, Residue

PEPTIDE_BOND, ALPHA_STEP = 0.2, 0.43
"""The longest distances in nm: from C to N, and from α carbon to α carbon."""
CAPS = {"ACE", "FOR", "NH2", "NHE", "NME", "NMA"}


class Chain(NamedTuple):
    residues: list[Residue]
    is_ring: bool
    gaps: list[tuple[Residue, Residue]]
    """The neighbours that are not bonded."""


def peptide_bonds(residues: list[Residue]) -> dict[Residue, Residue]:
    """For each residue, the one whose nitrogen its carbonyl is bonded to."""
    following = {a: b for a, b in pairwise(residues) if _bonded(a, b)}
    taken = set(following.values())
    ends = [one for one in residues if one not in following and "C" in one.atoms and not _ends(one)]
    starts = [one for one in residues if one not in taken and {"N", "CA"} <= one.atoms.keys()]
    carbons, nitrogens = [one.atoms["C"].place for one in ends], [one.atoms["N"].place for one in starts]
    for i, j, _ in zip(*close_pairs(np.array(carbons), np.array(nitrogens), PEPTIDE_BOND), strict=True):
        if ends[i] is not starts[j] and ends[i] not in following and starts[j] not in taken:
            following[ends[i]] = starts[j]
            taken.add(starts[j])
    return following | _bridges(residues, following)


def _bridges(residues: list[Residue], following: dict[Residue, Residue]) -> dict[Residue, Residue]:
    """The peptide bonds of residues that join two amino acids, but have their own names for the backbone's
    atoms. A fluorescent protein's chromophore is one.
    """
    taken = set(following.values())
    odd = {one for one in residues if not ("CA" in one.atoms or named_code(one.name) or one.name in CAPS)}

    def free(element: str, bonded: Container[Residue]) -> list[tuple[Residue, Position]]:
        return [
            (one, atom.place)
            for one in residues
            if one not in bonded and not (element == "C" and _ends(one))
            for name, atom in one.atoms.items()
            if (atom.element if one in odd else name) == element
        ]

    sides, found = (free("C", following), free("N", taken)), dict[Residue, Residue]()
    carbons, nitrogens = (np.array([place for _, place in side]) for side in sides)
    for i, j, _ in zip(*close_pairs(carbons, nitrogens, PEPTIDE_BOND), strict=True):
        a, b = sides[0][i][0], sides[1][j][0]
        if a is not b and odd & {a, b} and a not in found and b not in taken:
            found[a] = b
            taken.add(b)
    every, bridges = following | found, dict[Residue, Residue]()
    for first in (one for one in every if one not in odd):
        row = [first, every[first]]
        while row[-1] in odd and row[-1] in every:
            row.append(every[row[-1]])
        if row[-1] not in odd:
            bridges.update(pairwise(row))
    return bridges


def amino_acids(residues: list[Residue], following: dict[Residue, Residue]) -> list[Residue]:
    """A hetero group, or a residue without a standard name, is a ligand unless it is bonded to the chain.

    So is one without any backbone, unless the file is of a model that has no α carbons. Whatever has a
    peptide bond on both sides is part of the chain.
    """
    within = following.keys() & following.values()
    linked, has_alphas = {*following, *following.values()}, any("CA" in one.atoms for one in residues)
    return [
        one
        for one in residues
        if one.name not in CAPS
        and (one in within or one.atoms.keys() & BACKBONE_ATOMS or not has_alphas)
        and (
            one in linked or not one.hetero
            if named_code(one.name)
            else one in within or (one in linked and "CA" in one.atoms)
        )
    ]


def chains_of(residues: list[Residue], bonds: dict[Residue, Residue]) -> list[Chain]:
    """The molecules that these amino acids form. A missing loop makes no new ends."""
    kept = set(residues)
    following = {a: b for a, b in bonds.items() if a in kept and b in kept}
    # A residue that is bonded to a cap, or to an amino acid elsewhere in the file, has no gap on that side.
    closed = {a: b for a, b in bonds.items() if all(one in kept or one.name in CAPS for one in (a, b))}
    entered, numbers = set(closed.values()), set[tuple[int, str]]()
    for before, one in pairwise(residues):
        numbers.add((before.number, before.insertion))
        if before not in closed and one not in entered and _is_gap(before, one, numbers):
            following[before] = one
        elif before not in following:
            numbers.clear()
    chains, later, seen = [], set(following.values()), set[Residue]()
    for first in [*(one for one in residues if one not in later), *residues]:
        own, at = [], first
        while at not in seen:
            seen.add(at)
            own.append(at)
            at = following.get(at, at)
        if own:
            gaps = [(a, following[a]) for a in own if a in following and bonds.get(a) is not following[a]]
            chains.append(Chain(own, own[-1] in following, gaps))
    rank = {one: i for i, one in enumerate(residues)}
    return sorted(chains, key=lambda chain: rank[chain.residues[0]])


def _ends(residue: Residue) -> bool:
    """Whether its atoms show that the chain ends here."""
    return bool(residue.atoms.keys() & {LAST_OXYGEN, *C_CAP}) and bool(named_code(residue.name))


def _starts(residue: Residue) -> bool:
    """Whether its atoms show that the chain starts here: a nitrogen within one has at most one hydrogen."""
    return residue.amino_hydrogens > (residue.name != "PRO") or bool(residue.atoms.keys() & N_CAP)


def _bonded(first: Residue, second: Residue) -> bool:
    if "C" in first.atoms and "N" in second.atoms:
        apart = math.dist(first.atoms["C"].place, second.atoms["N"].place)
        return apart < PEPTIDE_BOND and not (_ends(first) and first.chain != second.chain)
    return (
        "CA" in first.atoms.keys() & second.atoms.keys()
        and math.dist(first.alpha, second.alpha) < ALPHA_STEP
        and first.chain == second.chain
        and not any(one.name in METALS for one in (first, second))
    )


def _is_gap(before: Residue, one: Residue, numbers: set[tuple[int, str]]) -> bool:
    """Whether residues that are not bonded belong to one chain. `numbers` are those that it has so far."""
    if (before.chain, before.segment) != (one.chain, one.segment) or _ends(before):
        return False
    skips = one.number > before.number + 1
    # Programs that add hydrogens may take a missing loop for an end, and leave the chain's name and numbers.
    if _starts(one) and not (skips and one.chain and one.piece == before.piece):
        return False
    if one.piece != before.piece:  # some programs write TER at each missing loop, and keep the numbers
        goes_on = (one.number, one.insertion) > (before.number, before.insertion)
        return skips or (goes_on and bool(before.insertion or one.insertion))
    # The numbers of a fusion protein may go down within one chain, but they do not repeat.
    return (one.number, one.insertion) not in numbers
