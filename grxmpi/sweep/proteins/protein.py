"""A protein's beads from its atoms, by the two-bead model of Beyer et al., J. Chem. Phys. 161, 022502 (2024).

Each residue has a bead on its α carbon, and but for glycine one at the centre of mass of its side chain.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from grxmpi.errors import InputError
from grxmpi.model.body import Bead
from grxmpi.model.residues import ALIASES, C_TERMINUS, HELD, MASSES, N_TERMINUS, TYPES, WATER_MASS
from grxmpi.model.shapes.peptide import BACKBONE
from grxmpi.model.shapes.shape import Position
from grxmpi.sweep import limits
from grxmpi.sweep.files.bead_table import Contents
from grxmpi.sweep.files.opening import AGAIN
from grxmpi.sweep.proteins.amino_acids import NOT_SIDE, code_of
from grxmpi.sweep.proteins.atoms import Atoms, read_atoms
from grxmpi.sweep.proteins.chains import Chain, amino_acids, chains_of, peptide_bonds
from grxmpi.sweep.proteins.interior import fillers
from grxmpi.sweep.proteins.ligands import WATERS, listed, sort_out
from grxmpi.sweep.proteins.links import Links, find_links
from grxmpi.sweep.proteins.neighbours import close_pairs
from grxmpi.sweep.proteins.remarks import Remarks
from grxmpi.sweep.proteins.residue import Residue, name_oxygens
from grxmpi.sweep.proteins.wrapping import check_whole, make_whole
from grxmpi.sweep.syntax.problems import clip

BACKBONE_DIAMETER, ATOM_DIAMETER = 0.14, 0.2
"""In nm: of the beads on the backbone; and of a metal ion, or a side chain of one atom."""
GUESSED_SIDE, GUESSED_END = 0.2, 0.15
"""How far from its α carbon a side chain without atoms is put, in nm; and a missing N or C, a bond away."""
ATOM_MASSES = {"C": 12, "N": 14, "O": 16, "P": 31, "S": 32}


def read_protein(path: Path, chains: Sequence[str], disulfides: str, metals: str) -> Contents:
    found = read_atoms(path)
    solutes = [one for one in found.residues if one.name not in WATERS]
    was_wrapped = make_whole(solutes, found.cell, found.is_crystal)
    for one in solutes:
        name_oxygens(one)
    bonds = peptide_bonds(solutes)
    every = amino_acids(solutes, bonds)
    kept, of_protein = _chosen(path, found, every, chains), set(every)
    ligands = sort_out([one for one in found.residues if one not in of_protein], kept, metals == "keep")
    molecules, left_out = chains_of(kept, bonds), [one for one in every if chains and one.chain not in chains]
    links = find_links(molecules, [*left_out, *ligands.molecules, *ligands.metals], found.bonds)

    protein = _Protein(molecules, links, disulfides == "titrate")
    for ion, (species, _) in ligands.metals.items():
        protein.add(species, ion.alpha, ATOM_DIAMETER, ion)
    inside = fillers(np.array([atom.place for one in kept for atom in one.atoms.values()]))
    mass = WATER_MASS * len(molecules) + sum(MASSES.get(code_of(one), MASSES["X"]) for one in kept)

    remarks = Remarks(found, molecules, links)
    notes = remarks.notes
    notes.append(f"kept {len(protein.beads):,} beads, and added {len(inside):,} that fill its interior")
    notes += ["made it whole, since it was wrapped across the file's periodic box"] * was_wrapped
    remarks.on_ends()
    remarks.on_links(disulfides == "titrate")
    remarks.on_residues()
    remarks.on_gaps()
    remarks.on_confidence()
    remarks.on_assembly()
    if left_out:
        notes.append(f"dropped the chain(s) {listed(dict.fromkeys(one.chain for one in left_out))}")
    return Contents(
        protein.beads + inside,
        notes + ligands.notes + found.notes,
        remarks.warnings + ligands.warnings + found.warnings,
        round(mass + sum(own for _, own in ligands.metals.values()), 1),
    )


def has_backbone(path: Path, beads: Iterable[Bead]) -> bool:
    """Whether these beads came from this file: it has each of their residues, in the same place."""
    places = defaultdict[str, list[Position]](list)
    for one in read_atoms(path).residues:
        for name in (one.name, ALIASES.get(one.name, "")):
            places[name] += [atom.place for atom in one.atoms.values()]
    alphas = defaultdict(list)
    for bead in (bead for bead in beads if bead.species == BACKBONE):
        alphas[bead.residue].append(bead.place)
    return all(
        len(set(close_pairs(np.array(own), np.array(places[name]), 1e-3)[0])) == len(own)
        for name, own in alphas.items()
    )


def _chosen(path: Path, found: Atoms, every: list[Residue], chains: Sequence[str]) -> list[Residue]:
    present = list(dict.fromkeys(one.chain for one in every))
    if not present:
        raise InputError(f"{path} has no amino acids; give a protein, or list its beads under 'beads'")
    if unknown := [name for name in chains if name not in present]:
        cure = (
            f"use some of: {listed(present)}"
            if any(present)
            else "its chains have no names, so remove 'chains'"
        )
        raise InputError(f"{path} has no chain '{clip(unknown[0])}' of amino acids; {cure}")
    kept = [one for one in every if not chains or one.chain in chains]
    if len(kept) > limits.RESIDUES:
        raise InputError(
            f"{path} has {len(kept):,} residues, and the limit is {limits.RESIDUES:,}; pick some by 'chains'"
        )
    last = found.residues[-1]
    if found.missing_end and last is every[-1] and len(last.atoms) < min(4, len(every[0].atoms)):
        cure = f"{AGAIN}, or add a line {found.missing_end}"
        raise InputError(f"{path} stops within {last.label}, so it is cut short; {cure}")
    if nameless := next((one for one in kept if not one.name), None):
        raise InputError(f"{path}: the residue {nameless.label} has no name; give its three-letter code")
    check_whole(path, kept)
    return kept


def _position(vector: Iterable[float]) -> Position:
    x, y, z = map(float, vector)
    return x, y, z


class _Protein:
    def __init__(self, chains: list[Chain], links: Links, bridges_titrate: bool) -> None:
        self.beads: list[Bead] = []
        titrating = ("alkyl", "disulfide") if bridges_titrate else ("alkyl",)
        self._inert = {group: sort for group, sort in links.items() if sort not in titrating}
        self._sides = {one: side for chain in chains for one in chain.residues if (side := _side_chain(one))}
        sizes = defaultdict(list)
        for one, (_, diameter) in self._sides.items():
            sizes[code_of(one) or one.name].append(diameter)
        self._diameters = {name: sum(own) / len(own) for name, own in sizes.items()}
        for chain in chains:
            self._add_chain(chain.residues, chain.is_ring)

    def add(self, species: str, place: Position, diameter: float, of: Residue, name: str = "") -> None:
        name = name or ALIASES.get(of.name, of.name)
        label = f"{of.chain}:" * bool(of.chain) + f"{name}{of.number}{of.insertion}"
        self.beads.append(Bead(species, place, diameter, name, of.number, label))

    def _add_chain(self, chain: list[Residue], is_ring: bool) -> None:
        if not is_ring and (chain[0], N_TERMINUS) not in self._inert:
            self.add(N_TERMINUS, _end(chain, "N"), BACKBONE_DIAMETER, chain[0], N_TERMINUS)
        for i, one in enumerate(chain):
            self.add(BACKBONE, one.alpha, BACKBONE_DIAMETER, one)
            if (code := code_of(one)) != "G" and (code or one in self._sides):
                place = self._sides[one][0] if one in self._sides else _outwards(chain, i)
                self.add(self._species(one), place, self._diameters.get(code or one.name, ATOM_DIAMETER), one)
        if not is_ring and (chain[-1], C_TERMINUS) not in self._inert:
            self.add(C_TERMINUS, _end(chain[::-1], "C"), BACKBONE_DIAMETER, chain[-1], C_TERMINUS)

    def _species(self, one: Residue) -> str:
        """Of its side chain. One that does not titrate has its residue's name."""
        code = code_of(one)
        if not (sort := self._inert.get((one, code))) and code in TYPES:
            return code
        if code == "C" and sort != "metal":
            return "CYX"
        if sort == "metal" and code in HELD:
            return HELD[code]
        return ALIASES.get(one.name, one.name) if code else "UNK"


def _end(chain: list[Residue], atom: str) -> Position:
    """The place of that atom of the first residue, or if it is missing, one along the chain."""
    if atom in chain[0].atoms:
        return chain[0].atoms[atom].place
    end = np.array(chain[0].alpha)
    along = end - chain[1].alpha if chain[1:] else np.array([1.0 if atom == "N" else -1.0, 0, 0])
    return _position(end + GUESSED_END * along / max(float(np.linalg.norm(along)), 1e-9))


def _side_chain(residue: Residue) -> tuple[Position, float] | None:
    """Its centre of mass, and twice the rms distance of its atoms from that. Selenium counts as sulfur."""
    atoms = [
        atom for name, atom in residue.atoms.items() if name not in NOT_SIDE and atom.element in ATOM_MASSES
    ]
    if not atoms:
        return None
    places = np.array([atom.place for atom in atoms])
    centre = np.average(places, axis=0, weights=[ATOM_MASSES[atom.element] for atom in atoms])
    radius = math.sqrt(np.square(places - centre).sum(axis=1).mean())
    return _position(centre), 2 * radius if atoms[1:] else ATOM_DIAMETER


def _outwards(chain: list[Residue], index: int) -> Position:
    """A place for a side chain without atoms: away from the backbone on both sides."""
    residue, alpha = chain[index], np.array(chain[index].alpha)
    beside = [residue.atoms[name].place for name in ("N", "C") if name in residue.atoms]
    if len(beside) < 2:
        beside = [chain[i].alpha for i in (index - 1, index + 1) if 0 <= i < len(chain)]
    away = sum((alpha - place for place in beside), np.zeros(3))
    length = float(np.linalg.norm(away))
    # At a chain's end that direction is the terminus's own, so the bead is turned aside.
    away = (
        away / length
        if length > 0.01 and len(beside) == 2
        else np.add(np.cross(away, [0.3, 0.5, 0.8]), [0, 1e-3, 0])
    )
    return _position(alpha + GUESSED_SIDE * away / np.linalg.norm(away))
