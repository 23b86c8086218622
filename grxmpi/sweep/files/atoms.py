"""The residues and heavy atoms of a PDB or mmCIF file, in one conformation."""

import gzip
import itertools
import math
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import gemmi
import numpy as np

from grxmpi.errors import InputError
from grxmpi.model.body import FARTHEST
from grxmpi.model.residues import ALIASES, NAMES
from grxmpi.model.shapes.shape import Position
from grxmpi.sweep import limits
from grxmpi.sweep.files.opening import check_size
from grxmpi.sweep.syntax.problems import clip
from grxmpi.sweep.syntax.text import decoded

MOST_ATOMS = 400_000
"""In the first model, with hydrogens and water."""
MOST_VALUES = 11_000_000
"""In an mmCIF file. Each takes some 60 bytes of memory, however short it is."""
LAST_OXYGENS = frozenset(("OXT", "OT2", "OC2", "O2"))
"""The names of the second oxygen of a chain's last residue."""
_AGAIN = "download or save it again"
_ASSEMBLY = "for the whole of that, give its assembly file in the mmCIF format"
_COORDINATE = re.compile(r" *[-+]?[0-9]*\.[0-9]+ *")
_MEASURED = re.compile(r"""^(EXPDTA|_exptl\.method) +['"]?(X-RAY|ELECTRON|NEUTRON|SOL)""", re.MULTILINE)
_PATCHES = frozenset(("NTER", "CTER", "NNEU", "CNEU", "GLYP", "PROP", "DISU"))
"""CHARMM's changes to a residue. PDB2PQR names the changed atoms after them."""
_PREDICTED = re.compile("ALPHAFOLD|ESMFOLD|COLABFOLD|_ma_qa_metric|PLDDT", re.IGNORECASE)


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
    b_factor: float
    piece: int = 0
    """Counts the file's chains, of which each TER record ends one."""

    @property
    def label(self) -> str:
        return f"{self.chain}:" * bool(self.chain) + f"{self.name}{self.number}{self.insertion}"


class Atoms(NamedTuple):
    residues: list[Residue]
    sequences: dict[str, list[str]]
    """The residues that each chain should have, if the file says."""
    notes: list[str]
    warnings: list[str]
    predicted: bool
    disulfides: set[tuple[str, int, str]]
    """The chain, number and insertion code of each cysteine that the file lists in one."""


def read_atoms(path: Path) -> Atoms:
    text = (
        _unpacked(path).removesuffix("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )
    if re.search("[\x00-\x08]", text[:4096]):
        raise InputError(f"{path} is neither text nor gzip; give a PDB or mmCIF file")
    text = text.encode("ascii", "replace").decode()
    is_cif = re.search("^data_", text[:100_000], re.MULTILINE | re.IGNORECASE)
    try:
        structure, models = _cif(path, text) if is_cif else _pdb(path, text)
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"{path} is damaged or cut short ({str(error)[:120]}); {_AGAIN}") from None
    if not len(structure) or not (count := structure[0].count_atom_sites()):
        raise InputError(f"{path} has no atoms; give a PDB or mmCIF file with coordinates")
    if count > MOST_ATOMS:
        raise _too_many(path)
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
    if len(re.findall("^REMARK 350   BIOMT1   [2-9]", text, re.MULTILINE)) or any(
        len(one.operators) > 1 for assembly in structure.assemblies[:1] for one in assembly.generators
    ):
        notes.append(f"dropped the symmetry copies that its biological assembly has; {_ASSEMBLY}")
    warnings = [
        f"kept the first of {models} models, which lie side by side and so may be the copies of one "
        "assembly; " + _ASSEMBLY
    ] * _side_by_side(structure)
    disulfides = {
        (_plain(one.chain_name), one.res_id.seqid.num, _plain(one.res_id.seqid.icode))
        for bond in structure.connections
        if bond.type == gemmi.ConnectionType.Disulf
        for one in (bond.partner1, bond.partner2)
    }
    predicted = bool(_PREDICTED.search(text)) and not _MEASURED.search(text)
    return Atoms([one for one in residues if one.atoms], sequences, notes, warnings, predicted, disulfides)


def _side_by_side(structure: Any) -> bool:
    """Whether the second model is beside the first, and not another conformation in the same place."""
    if len(structure) < 2 or not structure[1].count_atom_sites():
        return False
    first, second = (np.array([one.atom.pos.tolist() for one in structure[i].all()]) for i in (0, 1))
    return bool(np.square(first.mean(axis=0) - second.mean(axis=0)).sum() > first.var(axis=0).sum() / 4)


def _too_many(path: Path) -> InputError:
    return InputError(f"{path} has over {MOST_ATOMS:,} atoms; keep only the chains that are needed")


def _plain(name: str) -> str:
    return re.sub("[^A-Za-z0-9]", "", name)[:8]


def _unpacked(path: Path) -> str:
    check_size(path, limits.INPUT_BYTES)
    try:
        with path.open("rb") as file:
            zipped = file.read(2) == b"\x1f\x8b"
        with gzip.open(path) if zipped else path.open("rb") as file:
            data = file.read(limits.INPUT_BYTES + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a damaged or cut-short gzip file; {_AGAIN}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limits.INPUT_BYTES:
        raise InputError(f"{path} unpacks to over {limits.INPUT_BYTES:,} bytes; keep only what is needed")
    return decoded(data)


def _atom_lines(text: str) -> int:
    return text.count("\nATOM") + text.count("\nHETATM")


def _count_values(text: str) -> int:
    filled = np.frombuffer(text.encode(), np.uint8) > ord(" ")
    return int(np.count_nonzero(filled[1:] > filled[:-1]))


def _cif(path: Path, text: str) -> tuple[Any, int]:
    if _atom_lines(text) > 2 * MOST_ATOMS or _count_values(text) > MOST_VALUES:
        raise _too_many(path)
    # Archives and predictors close each table with a line of `#`. A file cut between two rows lacks that,
    # and so do those of PyMOL and OpenMM, which name themselves in a comment.
    if "\n#" in text and text.rstrip().rpartition("\n")[2].startswith(("ATOM", "HETATM")):
        closed = re.search(r"^#\s*\nloop_\s*\n_atom_site\.", text, re.MULTILINE)
        if closed and not re.search("^# (generated by|Created with)", text[:300], re.MULTILINE):
            raise InputError(
                f"{path} ends within its table of atoms, so it may be cut short; {_AGAIN}, or add a line #"
            )
    structure = gemmi.make_structure_from_block(gemmi.cif.read_string(text)[0])
    return structure, len(structure)


def _pdb(path: Path, text: str) -> tuple[Any, int]:
    """gemmi takes what is no number for 0, and a file that stops early for whole.

    So those are checked here.
    """
    if _atom_lines(text.partition("\nENDMDL")[0]) > MOST_ATOMS:
        raise _too_many(path)
    kept, models, open_since, deposited, last_names = list[str](), 0, "", False, set[str]()
    header, second = list[str](), list[str]()
    for found in re.finditer("^(ATOM|HETATM|TER|END|SEQRES|SSBOND|HEADER).*", text, re.MULTILINE):
        record, line = found[1], found[0]
        if record == "END":
            models, open_since = models + bool(open_since), ""
        elif record in ("ATOM", "HETATM"):
            open_since = record
            if not models:
                if len(line) < 54 or not all(_COORDINATE.fullmatch(line[i : i + 8]) for i in (30, 38, 46)):
                    number = text.count("\n", 0, found.start()) + 1
                    raise InputError(
                        f"{path}:{number}: this atom has no x, y and z in columns 31 to 54, so the file is "
                        f"cut short or its columns have shifted; {_AGAIN}, in the PDB format's fixed columns"
                    )
                last_names = (last_names if kept and kept[-1][17:27] == line[17:27] else set()) | {
                    line[12:16].strip()
                }
                kept.append(_standard(line))
            elif models == 1 and len(line) >= 54 and len(second) < len(kept):
                second.append(line[:54])
        elif record == "TER":
            open_since = record * bool(open_since)
            kept += ["TER"] * (not models and kept[-1:] != ["TER"])
        else:
            deposited |= record != "SSBOND"
            header += [line[:72]] * (record != "HEADER" and len(header) < MOST_ATOMS)
    if open_since and (deposited or models or not (open_since == "TER" or last_names & LAST_OXYGENS)):
        raise InputError(
            f"{path} has no END after its atoms, so it may be cut short; {_AGAIN}, or add a line END"
        )
    lines = [*header, "MODEL        1", *_unpatched(kept), "ENDMDL", "MODEL        2", *second, "ENDMDL"]
    return gemmi.read_pdb_string("\n".join(lines), split_chain_on_ter=True), models


def _unpatched(lines: list[str]) -> Iterator[str]:
    """Gives the atoms of a patch the name of their residue."""
    for _, group in itertools.groupby(lines, lambda line: line[21:27]):
        own = list(group)
        name = next((line[17:20] for line in own if line[16:20] not in _PATCHES), "GLY")
        for line in own:
            atom = f" {line[13:16]}" if line[16:20] == "DISU" and line[12].isdigit() else line[12:16]
            yield f"{line[:12]}{atom} {name}{line[20:]}" if line[16:20] in _PATCHES else line


def _standard(line: str) -> str:
    """Without a force field's four-letter residue name, or the line number of an old entry."""
    if line[16:20] in ALIASES:  # PDB2PQR starts it a column early
        line = f"{line[:16]} {line[16:20]}{line[21:]}"
    name = line[17:21].strip()
    if len(name) == 4:
        short = next((one for one in (name, name[1:]) if one in ALIASES or one in NAMES), name[:3])
        line = f"{line[:17]}{short if len(short) == 3 else ALIASES[short]} {line[21:]}"
    return line[:78] if line[76:78].strip().isalpha() or not line[76:78].strip() else line[:72]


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


def _residue(path: Path, chain: str, piece: int, residue: Any, dropped: Counter[str]) -> Residue:
    name, number = _plain(residue.name).upper(), residue.seqid.num or 0
    own = Residue(
        name,
        chain,
        residue.segment,
        number,
        _plain(residue.seqid.icode),
        residue.het_flag == "H",
        {},
        0,
        piece,
    )
    occupancies: dict[str, list[float]] = {}
    for atom in residue:
        if atom.has_altloc():
            occupancies.setdefault(atom.altloc, []).append(atom.occ)
    best = max(occupancies, key=lambda one: sum(occupancies[one]) / len(occupancies[one]), default="")
    is_amino_acid = name in NAMES or name in ALIASES
    for atom in sorted(residue, key=lambda atom: atom.has_altloc() and atom.altloc != best):
        # An amino acid's atoms go by their names, since many files lack the column of elements.
        element = atom.name.lstrip("0123456789")[:1] if is_amino_acid else atom.element.name.upper()
        place = atom.pos.x / 10, atom.pos.y / 10, atom.pos.z / 10
        if not math.hypot(*place) < FARTHEST:
            raise InputError(
                f"{path}: the atom {clip(atom.name)} of {own.label} has no usable place; mend it"
            )
        if element in ("H", "D"):
            dropped["hydrogen(s)"] += 1
        elif atom.name not in own.atoms:
            own.atoms[atom.name] = Atom(element, place)
            own.b_factor = atom.b_iso if atom.name == "CA" else own.b_factor
        elif atom.has_altloc():
            dropped["atom(s) in the less occupied alternate locations"] += 1
        elif is_amino_acid:
            raise InputError(
                f"{path}: {own.label} has two atoms {clip(atom.name)}; give each chain an identifier of its "
                "own, and each model its MODEL and ENDMDL lines"
            )
    return own
