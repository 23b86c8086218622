"""The residues and heavy atoms of a structure file, in one conformation."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import gemmi
import numpy as np

from grxmpi.arrays import Floats
from grxmpi.errors import InputError
from grxmpi.model.body import FARTHEST
from grxmpi.model.residues import ALIASES, METALS, NAMES
from grxmpi.model.shapes.shape import Position
from grxmpi.sweep.files.opening import unpacked
from grxmpi.sweep.proteins.residue import Atom, Residue, rejoined
from grxmpi.sweep.proteins.structure_text import MOST_ATOMS, parsed, too_many
from grxmpi.sweep.syntax.problems import clip

FOR_ASSEMBLY = "for the whole of that, give its assembly file in the mmCIF format"
TO_HYDROGEN = 0.12
"""The longest bond from a nitrogen to a hydrogen, in nm."""
_MEASURED = re.compile("DIFFRACTION|ELECTRON|NMR|SCATTERING")
_METAL_NAME = re.compile("(FE|ZN|MG|MN|CU|NI|MO)[0-9]?")
_PREDICTED = re.compile("ALPHAFOLD|ESMFOLD|COLABFOLD|_ma_qa_metric|PLDDT|^PARENT ", re.I | re.MULTILINE)


class Listed(NamedTuple):
    """One end of a bond that the file lists."""

    address: tuple[str, int, str]
    atom: str
    residue: str


class Assembly(NamedTuple):
    """A biological unit, as the file's depositors give it."""

    chains: set[str]
    has_copies: bool
    """Whether it needs symmetry copies of those chains."""


class Atoms(NamedTuple):
    residues: list[Residue]
    sequences: dict[str, list[str]]
    """The residues that each chain should have, if the file says."""
    notes: list[str]
    warnings: list[str]
    predicted: bool
    """Whether the file says so."""
    measured: bool
    bonds: list[tuple[Listed, Listed]]
    """The disulfides and other covalent links that the file lists."""
    assemblies: list[Assembly]
    cell: Floats | None
    """A row for each edge of its periodic cell, in nm."""
    is_crystal: bool
    """Whether that cell is a crystal's, and not a simulation's box."""
    missing_end: str
    """The line that would mark the end of the atoms, if nothing does."""


def read_atoms(path: Path) -> Atoms:
    text = re.sub("\r\r?\n|\r", "\n", unpacked(path).removesuffix("\x1a"))
    if re.search("[\x00-\x08]", text[:4096]):
        raise InputError(f"{path} is neither text nor gzip; give a PDB or mmCIF file")
    text = text.encode("ascii", "replace").decode()
    structure, models, is_cif, missing_end = parsed(path, text)
    if not len(structure) or not (count := structure[0].count_atom_sites()):
        raise InputError(f"{path} has no atoms; give a PDB or mmCIF file with coordinates")
    if count > MOST_ATOMS:
        raise too_many(path)
    dropped: Counter[str] = Counter()
    residues, sequences = [], {}
    for piece, chain in enumerate(structure[0]):
        name = _plain(chain.name)
        residues += [_residue(path, name, piece, one, dropped) for one in _one_at_each_place(chain, dropped)]
        for entity in structure.entities:
            own = (
                len(chain) and chain[0].subchain in entity.subchains if is_cif else entity.name == chain.name
            )
            if own and entity.full_sequence:
                sequences[name] = [one.partition(",")[0] for one in entity.full_sequence]
    notes = [f"kept the first of {models} models"] * (models > 1)
    notes += [f"dropped {number:,} {what}" for what, number in dropped.items() if number]
    method = dict(structure.info.items()).get("_exptl.method", "").upper()
    warnings = [
        f"kept the first of {models} models, which lie side by side and so may be the copies of one "
        "assembly; " + FOR_ASSEMBLY
    ] * ("NMR" not in method and _side_by_side(structure))
    measured = bool(_MEASURED.search(method))
    return Atoms(
        rejoined([one for one in residues if one.atoms]),
        sequences,
        notes,
        warnings,
        bool(_PREDICTED.search(text)) and not measured,
        measured,
        _listed_bonds(structure),
        _assemblies(structure),
        _cell(structure),
        measured or structure.spacegroup_hm.replace(" ", "") not in ("", "1", "P1"),
        missing_end,
    )


def _listed_bonds(structure: Any) -> list[tuple[Listed, Listed]]:
    def end(one: Any) -> Listed:
        seqid = one.res_id.seqid
        address = _plain(one.chain_name), seqid.num or 0, _plain(seqid.icode)
        return Listed(address, one.atom_name, _plain(one.res_id.name))

    covalent = gemmi.ConnectionType.Disulf, gemmi.ConnectionType.Covale
    return [(end(one.partner1), end(one.partner2)) for one in structure.connections if one.type in covalent]


def _assemblies(structure: Any) -> list[Assembly]:
    """Those that the depositors chose, if they chose any. Software proposes further ones."""
    chosen = [one for one in structure.assemblies if one.author_determined]
    names = {residue.subchain: chain.name for chain in structure[0] for residue in chain}
    found = []
    for assembly in chosen or structure.assemblies:
        uses = Counter[str]()
        for one in assembly.generators:
            own = {*one.chains, *(names[part] for part in one.subchains if part in names)}
            uses.update(dict.fromkeys(map(_plain, own), len(one.operators)))
        found += [Assembly(set(uses), max(uses.values()) > 1)] if uses else []
    return found


def _cell(structure: Any) -> Floats | None:
    if not structure.cell.is_crystal():
        return None
    edges = np.array(structure.cell.orth.mat.tolist()).T / 10
    return edges if np.isfinite(edges).all() else None


def _side_by_side(structure: Any) -> bool:
    """Whether the second model is beside the first, and not another conformation in the same place."""
    if len(structure) < 2 or not structure[1].count_atom_sites():
        return False
    models = [
        {
            (one.chain.name, str(one.residue.seqid), one.atom.name): one.atom.pos.tolist()
            for one in structure[i].all()
            if not one.residue.is_water()
        }
        for i in (0, 1)
    ]
    if not (shared := [atom for atom in models[0] if atom in models[1]]):
        return all(models)
    first, second = (np.array([model[atom] for atom in shared]) for model in models)
    return bool(np.square(first.mean(axis=0) - second.mean(axis=0)).sum() > first.var(axis=0).sum() / 4)


def _plain(name: str) -> str:
    return re.sub("[^A-Za-z0-9]", "", name)[:8]


def _one_at_each_place(chain: Any, dropped: Counter[str]) -> list[Any]:
    """Of two residues that are alternatives for one place, the more occupied."""
    kept: list[Any] = []
    for residue in chain:
        if kept and kept[-1].seqid == residue.seqid and residue[0].has_altloc() and kept[-1][0].has_altloc():
            kept[-1] = max(kept[-1], residue, key=lambda one: one[0].occ)
            dropped["alternative residue(s)"] += 1
        else:
            kept.append(residue)
    return kept


def _element(atom: Any, is_amino_acid: bool) -> str:
    """Many files lack the column of elements, or fill it wrongly, so an atom's name comes first."""
    name, given = str(atom.name).lstrip("0123456789").upper(), str(atom.element.name).upper()
    if not is_amino_acid and (metal := _METAL_NAME.fullmatch(name)):
        return metal[1]
    # Without that column, a long name such as HG11 or CD1 that starts a column early is taken for a metal.
    return name[:1] if is_amino_acid or given == "X" or (len(name) > 2 and given == name[:2]) else given


def _residue(path: Path, chain: str, piece: int, residue: Any, dropped: Counter[str]) -> Residue:
    name, number, insertion = _plain(residue.name).upper(), residue.seqid.num or 0, residue.seqid.icode
    own = Residue(name, chain, residue.segment, number, _plain(insertion), residue.het_flag == "H", {})
    own.piece = piece
    occupancies: dict[str, list[float]] = {}
    for atom in residue:
        if atom.has_altloc():
            occupancies.setdefault(atom.altloc, []).append(atom.occ)
    best = max(occupancies, key=lambda one: sum(occupancies[one]) / len(occupancies[one]), default="")
    is_amino_acid, hydrogens, b_factors = name in NAMES or name in ALIASES, dict[str, Position](), set()
    for atom in sorted(residue, key=lambda atom: atom.has_altloc() and atom.altloc != best):
        element, place = _element(atom, is_amino_acid), (atom.pos.x / 10, atom.pos.y / 10, atom.pos.z / 10)
        element = name[:2] if len(residue) == 1 and name in METALS else element
        if not math.hypot(*place) < FARTHEST:
            raise InputError(
                f"{path}: the atom {clip(atom.name)} of {own.label} has no usable place; mend it"
            )
        if element in ("H", "D"):
            dropped["hydrogen(s)"] += 1
            hydrogens.setdefault("H" + atom.name[1:] if atom.name[:1] == "D" else atom.name, place)
        elif atom.name not in own.atoms:
            own.atoms[atom.name] = Atom(element, place)
            own.b_factor = atom.b_iso if atom.name == "CA" else own.b_factor
            b_factors.add(atom.b_iso)
        elif atom.has_altloc():
            dropped["atom(s) in the less occupied alternate locations"] += 1
        elif atom.name != "CA" or place == own.atoms["CA"].place:
            dropped["repeated atom(s)"] += is_amino_acid
        elif is_amino_acid:
            raise InputError(
                f"{path}: {own.label} has two atoms {clip(atom.name)}; give each chain an identifier of its "
                "own, and each model its MODEL and ENDMDL lines"
            )
    if is_amino_acid and "BB" in own.atoms and "CA" not in own.atoms:  # Martini's bead for the backbone
        own.atoms["CA"] = Atom("C", own.atoms.pop("BB").place)
    own.one_b_factor = len(own.atoms) > 1 and len(b_factors) == 1
    if nitrogen := own.atoms.get("N"):
        own.amino_hydrogens = sum(math.dist(nitrogen.place, one) < TO_HYDROGEN for one in hydrogens.values())
    return own
