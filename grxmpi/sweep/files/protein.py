"""A protein's beads from its atoms, by the two-bead model of Beyer et al., J. Chem. Phys. 161, 022502 (2024).

Each residue has a bead on its α carbon, and but for glycine one at the centre of mass of its side chain.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from grxmpi.errors import InputError
from grxmpi.model.body import Bead
from grxmpi.model.residues import ALIASES, C_TERMINUS, MASSES, METALS, N_TERMINUS, NAMES, TYPES, WATER_MASS
from grxmpi.model.shapes.peptide import BACKBONE
from grxmpi.model.shapes.shape import Position
from grxmpi.sweep import limits
from grxmpi.sweep.files.atoms import LAST_OXYGENS, Atoms, Residue, read_atoms
from grxmpi.sweep.files.bead_table import Contents
from grxmpi.sweep.files.interior import fillers
from grxmpi.sweep.syntax.problems import clip

BACKBONE_DIAMETER, ATOM_DIAMETER = 0.14, 0.2
"""In nm: of the beads on the backbone; and of a metal ion, or a side chain of one atom."""
PEPTIDE_BOND, ALPHA_STEP, DISULFIDE, COORDINATION = 0.2, 0.43, 0.25, 0.3
"""The longest distances in nm: C to N, α carbon to α carbon, S to S, and a metal to a protein's atom."""
BRIDGED_ALPHAS = 0.75
"""The farthest apart that the α carbons of a disulfide are, in nm."""
GUESSED_SIDE = 0.2
"""How far from its α carbon the bead of a side chain without atoms is put, in nm."""
DISORDERED = 50
"""The confidence (pLDDT) below which a predicted residue is probably disordered."""
ATOM_MASSES = {"C": 12, "N": 14, "O": 16, "P": 31, "S": 32}
N_CAP, C_CAP = {"CAY", "CY", "OY"}, {"NT", "CAT"}
"""The atoms of a cap, which CHARMM puts within the end residue."""
NOT_SIDE = {"N", "CA", "C", "O", "OT1", "OC1", "O1", *LAST_OXYGENS, *N_CAP, *C_CAP}
SIDE_ATOMS = dict(
    zip("ACDEFGHIKLMNPQRSTVWY", (1, 2, 4, 5, 7, 0, 6, 4, 5, 4, 4, 4, 3, 5, 7, 2, 3, 3, 10, 8), strict=True)
)
WATERS = {"HOH", "DOD", "WAT", "SOL", "TIP", "H2O", "T3P", "P3M", "SPC"}
CAPS = {"ACE", "FOR", "NH2", "NHE", "NME", "NMA"}
MOST_NAMED = 6


def read_protein(path: Path, chains: Sequence[str], disulfides: str, metals: str) -> Contents:
    found = read_atoms(path)
    amino_acids = _amino_acids(found.residues)
    present = list(dict.fromkeys(one.chain for one in amino_acids))
    if not present:
        raise InputError(f"{path} has no amino acids; give a protein, or list its beads under 'beads'")
    if unknown := [name for name in chains if name not in present]:
        cure = (
            f"use some of: {_listed(present)}"
            if any(present)
            else "its chains have no names, so remove 'chains'"
        )
        raise InputError(f"{path} has no chain '{clip(unknown[0])}' of amino acids; {cure}")
    kept = [one for one in amino_acids if not chains or one.chain in chains]
    if len(kept) > limits.RESIDUES:
        raise InputError(
            f"{path} has {len(kept):,} residues, and the limit is {limits.RESIDUES:,}; pick some by 'chains'"
        )
    protein = _Protein(found, kept, _bridged(amino_acids, found.disulfides), disulfides == "titrate")
    if others := [name for name in present if chains and name not in chains]:
        protein.notes.append(f"dropped the chain(s) {_listed(others)}")
    known = set(amino_acids)
    protein.add_hetero([one for one in found.residues if one not in known], metals == "keep")
    atoms = np.array([atom.place for one in kept for atom in one.atoms.values()])
    inside = fillers(atoms)
    protein.notes.insert(
        1, f"kept {len(protein.beads):,} beads, and added {len(inside):,} that fill its interior"
    )
    return Contents(
        protein.beads + inside,
        protein.notes + found.notes,
        protein.warnings + found.warnings,
        round(protein.mass, 1),
    )


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(every[:MOST_NAMED]) + f" and {len(every) - MOST_NAMED} more" * (len(every) > MOST_NAMED)


def _counted(names: Iterable[str]) -> str:
    return _listed(f"{number} {name}" for name, number in Counter(names).most_common())


def _code(name: str) -> str:
    """A residue's one-letter code, or nothing if it is no standard amino acid."""
    return NAMES.get(ALIASES.get(name, name), "")


def _apart(first: Residue, a: str, second: Residue, b: str) -> float:
    if a in first.atoms and b in second.atoms:
        return math.dist(first.atoms[a].place, second.atoms[b].place)
    return math.inf


def _bonded(first: Residue, second: Residue) -> bool:
    if "C" in first.atoms and "N" in second.atoms:
        return _apart(first, "C", second, "N") < PEPTIDE_BOND
    return _apart(first, "CA", second, "CA") < ALPHA_STEP and not METALS.keys() & {first.name, second.name}


def _amino_acids(residues: list[Residue]) -> list[Residue]:
    """A hetero group, or a residue without a standard name, is a ligand unless it is bonded to the chain."""
    linked = {one for pair in pairwise(residues) if _bonded(*pair) for one in pair}
    return [
        one
        for one in residues
        if (one in linked or not one.hetero if _code(one.name) else one in linked and "CA" in one.atoms)
        and one.name not in CAPS
    ]


def _bridged(residues: list[Residue], listed: set[tuple[str, int, str]]) -> set[Residue]:
    """The cysteines in disulfides, by their distances, the file's list or a force field's name."""
    cysteines = [one for one in residues if _code(one.name) == "C" and "SG" in one.atoms]
    sulfurs = np.reshape([one.atoms["SG"].place for one in cysteines], (-1, 3))
    close = [np.sum(np.linalg.norm(sulfurs - one, axis=1) < DISULFIDE) > 1 for one in sulfurs]
    return {one for one, near in zip(cysteines, close, strict=True) if near} | {
        one
        for one in residues
        if one.name in ("CYX", "CSS", "CYS2")
        or (_code(one.name) == "C" and (one.chain, one.number, one.insertion) in listed)
    }


def _split(residues: list[Residue]) -> list[list[Residue]]:
    """The molecules. A gap within one chain is a missing loop, and makes no new ends."""
    chains, numbers = [[residues[0]]], set()
    for before, one in pairwise(residues):
        numbers.add(before.number)
        # The numbers of a fusion protein may go down within one chain, but they do not repeat.
        repeats = one.number <= before.number and (one.number in numbers or one.piece != before.piece)
        restarts = repeats or one.segment != before.segment or before.atoms.keys() & LAST_OXYGENS
        if one.chain != before.chain or (restarts and not _bonded(before, one)):
            chains.append([])
            numbers.clear()
        chains[-1].append(one)
    return chains


def _alpha(residue: Residue) -> Position:
    return (residue.atoms.get("CA") or next(iter(residue.atoms.values()))).place


def _position(vector: Iterable[float]) -> Position:
    x, y, z = map(float, vector)
    return x, y, z


class _Protein:
    def __init__(
        self, found: Atoms, residues: list[Residue], bridged: set[Residue], all_titrate: bool
    ) -> None:
        self.residues, self.chains = residues, _split(residues)
        self.beads: list[Bead] = []
        names = _listed(dict.fromkeys(chain[0].chain or "unnamed" for chain in self.chains))
        self.notes = [f"kept {len(residues):,} residues in {len(self.chains)} chain(s): {names}"]
        self.warnings: list[str] = []
        self.mass = WATER_MASS * len(self.chains) + sum(
            MASSES.get(_code(one.name), MASSES["X"]) for one in residues
        )
        self._sides = {one: side for one in residues if (side := _side_chain(one))}
        self._inert = set() if all_titrate else bridged
        self._caps = [one for one in found.residues if one.name in CAPS]
        sizes = defaultdict(list)
        for one, (_, diameter) in self._sides.items():
            sizes[_code(one.name) or one.name].append(diameter)
        self._diameters = {name: sum(own) / len(own) for name, own in sizes.items()}
        for chain in self.chains:
            self._add_chain(chain)
        if count := len(bridged.intersection(residues)):
            self.notes.append(
                f"kept {count} cysteine(s) in disulfides, which "
                f"{'titrate' if all_titrate else 'do not titrate'}"
            )
        if not all_titrate:
            self._note_unknown_bridges([one for one in residues if one not in bridged])
        self._note_names()
        self._note_gaps(found.sequences)
        if found.predicted:
            self._note_confidence()

    def _add(self, species: str, place: Position, diameter: float, of: Residue, name: str = "") -> None:
        name = name or ALIASES.get(of.name, of.name)
        label = f"{of.chain}:" * bool(of.chain) + f"{name}{of.number}{of.insertion}"
        self.beads.append(Bead(species, place, diameter, name, of.number, label))

    def _add_chain(self, chain: list[Residue]) -> None:
        first, last = chain[0], chain[-1]
        ring = len(chain) > 2 and _apart(last, "C", first, "N") < PEPTIDE_BOND
        capped = first.atoms.keys() & N_CAP or any(_bonded(cap, first) for cap in self._caps)
        if ring or capped or first.name == "PCA":
            self.notes.append(f"kept {first.label} without a titrating N terminus, since that is blocked")
        else:
            self._add(N_TERMINUS, self._end(chain, "N"), BACKBONE_DIAMETER, first, N_TERMINUS)
        for i, one in enumerate(chain):
            self._add(BACKBONE, _alpha(one), BACKBONE_DIAMETER, one)
            code, name = _code(one.name), ALIASES.get(one.name, one.name)
            if code == "G" or not (code or one in self._sides):
                continue
            place = self._sides[one][0] if one in self._sides else _outwards(chain, i)
            species = "CYX" if one in self._inert else code if code in TYPES else name if code else "UNK"
            self._add(species, place, self._diameters.get(code or name, ATOM_DIAMETER), one)
        if ring or last.atoms.keys() & C_CAP or any(_bonded(last, cap) for cap in self._caps):
            self.notes.append(f"kept {last.label} without a titrating C terminus, since that is blocked")
        else:
            self._add(C_TERMINUS, self._end(chain[::-1], "C"), BACKBONE_DIAMETER, last, C_TERMINUS)

    def _end(self, chain: list[Residue], atom: str) -> Position:
        """The place of that atom of the first residue, or if it is missing, one along the chain."""
        if atom in chain[0].atoms:
            return chain[0].atoms[atom].place
        self.notes.append(f"guessed the place of the {atom} terminus, which {chain[0].label} lacks")
        end = np.array(_alpha(chain[0]))
        along = end - _alpha(chain[1]) if chain[1:] else np.array([1.0 if atom == "N" else -1.0, 0, 0])
        return _position(end + 0.15 * along / max(float(np.linalg.norm(along)), 1e-9))

    def _note_unknown_bridges(self, free: list[Residue]) -> None:
        cysteines = [one for one in free if _code(one.name) == "C"]
        places = np.reshape([_alpha(one) for one in cysteines], (-1, 3))
        if doubtful := [
            one.label
            for one, place in zip(cysteines, places, strict=True)
            if "SG" not in one.atoms and np.sum(np.linalg.norm(places - place, axis=1) < BRIDGED_ALPHAS) > 1
        ]:
            self.warnings.append(
                f"guessed that {_listed(doubtful)}, which lack their sulfur, titrate; if they are in "
                "disulfides, name them CYX in the file"
            )

    def _note_names(self) -> None:
        if renamed := [f"{one.name} as {ALIASES[one.name]}" for one in self.residues if one.name in ALIASES]:
            self.notes.append(f"kept {_counted(renamed)}; the pH sets their states, not the file")
        if modified := [one.label for one in self.residues if not _code(one.name)]:
            self.warnings.append(
                f"guessed that the modified or unknown residue(s) {_listed(modified)} are neutral; "
                "if they are charged, list the body under 'beads'"
            )
        partial = [
            one.label
            for one in self.residues
            if len(one.atoms.keys() - NOT_SIDE) < SIDE_ATOMS.get(_code(one.name), 0) or "CA" not in one.atoms
        ]
        if partial:
            self.notes.append(f"guessed the beads of {_listed(partial)}, which lack atoms")

    def _note_gaps(self, sequences: dict[str, list[str]]) -> None:
        gaps = [
            f"{a.label} to {b.label}"
            for chain in self.chains
            for a, b in pairwise(chain)
            if not _bonded(a, b)
        ]
        missing: Counter[str] = Counter()
        for name in sequences.keys() & {one.chain for one in self.residues}:
            seen = Counter(_code(one.name) for one in self.residues if one.chain == name)
            missing += Counter(filter(None, map(_code, sequences[name]))) - seen
        lost = [code for code in sorted(missing.elements()) if code in TYPES]
        causes = [f"its chain breaks from {_listed(gaps)}"] * bool(gaps)
        if missing:
            causes.append(
                f"{missing.total()} residue(s) of its sequence have no atoms, "
                + (f"among them {_counted(lost)}" if lost else "none of which titrates")
            )
        if ends := [
            chain[-1].label
            for chain in self.chains
            if chain[-1].chain not in sequences and not chain[-1].atoms.keys() & (LAST_OXYGENS | C_CAP)
        ]:
            self.notes.append(
                f"guessed that the protein ends at {_listed(ends)}; the file has neither a terminal oxygen "
                "there nor the whole sequence, so residues may be missing"
            )
        if lost or (gaps and not missing):
            self.warnings.append(
                f"{' and '.join(causes)}, so their charges are left out; for those, give a completed or "
                "predicted structure"
            )
        elif causes:
            self.notes.append(f"dropped what is missing: {' and '.join(causes)}")

    def _note_confidence(self) -> None:
        scale = 100 if max(one.b_factor for one in self.residues) <= 1 else 1
        self.notes.append("guessed that it is a prediction, with the confidence in place of B factors")
        if loose := sum(0 < scale * one.b_factor < DISORDERED for one in self.residues):
            self.warnings.append(
                f"{loose} of its residues are predicted with a confidence below {DISORDERED}, so they are "
                "probably "
                "disordered, but are held rigid; cut them out if they matter"
            )

    def add_hetero(self, others: list[Residue], keep_metals: bool) -> None:
        """Keeps the metal ions that the protein coordinates, and drops the rest."""
        donors = np.reshape(
            [atom.place for one in self.residues for atom in one.atoms.values() if atom.element in "NOS"],
            (-1, 3),
        )
        kept, dropped = [], []
        for one in others:
            if keep_metals and one.name in METALS and len(one.atoms) == 1:
                (species, mass), place = METALS[one.name], _alpha(one)
                if np.any(np.linalg.norm(donors - place, axis=1) < COORDINATION):
                    self._add(species, place, ATOM_DIAMETER, one)
                    self.mass += mass
                    kept.append(species)
                    continue
            dropped += [one.name] * (one.name not in CAPS)
        self.notes += [f"kept the bound metal ion(s) {_counted(kept)}, with fixed charges"] * bool(kept)
        if waters := sum(name in WATERS for name in dropped):
            self.notes.append(f"dropped {waters:,} water(s)")
        if ligands := [name for name in dropped if name not in WATERS]:
            self.notes.append(
                f"dropped the ligand(s) and ion(s) {_counted(ligands)}, with any charge that they carry"
            )
        if bases := sum("C1'" in one.atoms and "P" in one.atoms and not one.hetero for one in others):
            self.warnings.append(
                f"dropped {bases} nucleotide(s) and their charges; to keep them, list the body under 'beads'"
            )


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
    residue, alpha = chain[index], np.array(_alpha(chain[index]))
    beside = [residue.atoms[name].place for name in ("N", "C") if name in residue.atoms]
    if len(beside) < 2:
        beside = [_alpha(chain[i]) for i in (index - 1, index + 1) if 0 <= i < len(chain)]
    away = sum((alpha - place for place in beside), np.zeros(3))
    length = float(np.linalg.norm(away))
    # At a chain's end that direction is the terminus's own, so the bead is turned aside.
    away = (
        away / length
        if length > 0.01 and len(beside) == 2
        else np.add(np.cross(away, [0.3, 0.5, 0.8]), [0, 1e-3, 0])
    )
    return _position(alpha + GUESSED_SIDE * away / np.linalg.norm(away))
