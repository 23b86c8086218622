"""Which groups of a protein titrate follows from its atoms and bonds, whatever they are called."""

import re

import numpy as np
import pytest

from tests.files.building import attached, find, groups, joined, read, renamed, said, without
from tests.structures import Atom, helix, lines, pdb

BASE, ALL = helix("AKCYHDSE"), "C D E H K Y c n"
OPEN = without(BASE, 8, "OXT")
ACETYL, PHOSPHATE = {"C": 1.33, "O": 1.23}, {"P": 1.6, "O1": 1.5}
PYROGLUTAMATE = [
    atom.but(place=tuple(find(attached(helix("EAK"), 1, "N", {"CX": 1.34}), 1, "CX").place))
    if (atom.number, atom.name) == (1, "CD")
    else atom
    for atom in without(helix("EAK"), 1, "OE2")
]
FORMYL = attached(BASE, 1, "N", {"CN": 1.33, "O1": 1.23})
_NITROGEN, _ALPHA = (np.array(find(BASE, 1, name).place) for name in ("N", "CA"))
_CLOSER = tuple(_ALPHA + 1.35 * (_NITROGEN - _ALPHA) / np.linalg.norm(_NITROGEN - _ALPHA))
CONJUGATED = [atom.but(place=_CLOSER) if (atom.number, atom.name) == (1, "N") else atom for atom in BASE]


def less(*names):
    return " ".join(name for name in ALL.split() if name not in names)


def oxygens(*names):
    new = dict(zip(("O", "OXT"), names, strict=True))
    return [atom.but(name=new.get(atom.name, atom.name)) if atom.number == 8 else atom for atom in BASE]


CHANGED = {
    "acetyl": (attached(BASE, 1, "N", ACETYL, "ACE"), less("n"), "A:ALA1 without a titrating N"),
    "myristoyl": (
        attached(BASE, 1, "N", {"C1": 1.33, "O1": 1.23}, "MYR"),
        less("n"),
        "MYR, bonded to A:ALA1",
    ),
    "formyl, within the residue": (FORMYL, less("n"), "blocked"),
    "formyl, under another name": (renamed(FORMYL, 1, "XYZ", record="HETATM"), less("n"), "blocked"),
    "N-methyl": (attached(BASE, 1, "N", {"CM": 1.47}), ALL, r"warning: .*ALA1 \(N-term\) titrate as usual"),
    "conjugated": (attached(CONJUGATED, 1, "N", {"CX": 1.35}), less("n"), "blocked"),
    "pyroglutamate": (renamed(PYROGLUTAMATE, 1, "PCA"), "K c", "blocked"),
    "pyroglutamate, named GLU": (PYROGLUTAMATE, "K c", "blocked"),
    "an acyl with an α carbon": (renamed(without(BASE, 1, "N"), 1, "MPT"), less("n"), "blocked"),
    "amide": (attached(OPEN, 8, "C", {"N": 1.33}, "NH2"), less("c"), "A:GLU8 without a titrating C"),
    "amide, within the residue": (attached(OPEN, 8, "C", {"NXT": 1.33}), less("c"), "blocked"),
    "methylamide": (attached(OPEN, 8, "C", {"N": 1.33, "C": 1.45}, "NME"), less("c"), "blocked"),
    "methyl ester": (attached(BASE, 8, "OXT", {"CM": 1.44}), less("c"), "blocked"),
    "ethanolamine": (attached(OPEN, 8, "C", {"N": 1.33, "CA": 1.45}, "ETA"), less("c"), "blocked"),
    "acetyllysine": (attached(BASE, 2, "NZ", {"CH": 1.33, "OH": 1.23}), less("K"), "A:LYS2, which do not"),
    "dimethyllysine": (
        renamed(attached(BASE, 2, "NZ", {"CH1": 1.47}), 2, "MLY"),
        ALL,
        "warning: .*MLY2 as K",
    ),
    "a thioether to a ligand": (attached(BASE, 3, "SG", {"CAB": 1.8, "C3B": 1.5}, "HEC"), less("C"), "HEC"),
    "a glycan on tyrosine": (attached(BASE, 4, "OH", {"C1": 1.42, "O5": 1.42}, "GLC"), less("Y"), "GLC"),
    "a glycan on serine": (attached(BASE, 7, "OG", {"C1": 1.42, "O5": 1.42}, "SIA"), ALL, "warning: .*SIA"),
    "phosphoserine": (attached(BASE, 7, "OG", PHOSPHATE), ALL, r"warning: .*SER7 \(P O1\)"),
    "phosphoserine, named S2P": (
        renamed(attached(BASE, 7, "OG", PHOSPHATE), 7, "S2P"),
        ALL,
        "warning: .*S2P7",
    ),
    "a phosphate of its own": (attached(BASE, 7, "OG", PHOSPHATE, "PO4"), ALL, "warning: .*bonded to A:SER7"),
    "phosphotyrosine": (attached(BASE, 4, "OH", PHOSPHATE), less("Y"), "warning: .*TYR4"),
    "phosphohistidine": (attached(BASE, 5, "NE2", {"P": 1.75, "OC2": 1.5}), less("H"), r"HIS5 \(P OC2\)"),
    "phosphoaspartate": (attached(BASE, 6, "OD1", PHOSPHATE), less("D"), "warning: .*ASP6"),
    "a heme on histidine": (
        attached(BASE, 5, "NE2", {"FE": 2.0, "NA": 2.0}, "HEM"),
        less("H"),
        "warning: .*HIS5 hold their metal.*warning: .*1 HEM",
    ),
    "zinc on cysteine": (attached(BASE, 3, "SG", {"ZN": 2.3}, "ZN"), "Cys- D E H K Y Zn2+ c n", "CYS3 hold"),
    "cadmium without its element": (
        [atom.but(element="") for atom in attached(BASE, 5, "NE2", {"CD": 2.3}, "CD")],
        "C Cd2+ D E K Y c n",
        "HIS5 hold",
    ),
    "isopeptide": (
        joined(BASE, (2, "NZ"), without(helix("AE", "B"), 2, "OE2"), (2, "CD"), 1.33),
        "C D E H Y c c n n",
        "A:LYS2, B:GLU2, which do not",
    ),
    "isopeptide from a C terminus": (
        joined(BASE, (2, "NZ"), without(helix("AG", "B"), 2, "OXT"), (2, "C"), 1.33),
        "C D E H Y c n n",
        "B:GLY2 without a titrating C",
    ),
    "lanthionine": (joined(BASE, (3, "SG"), helix("GA", "B"), (2, "CB"), 1.8), "D E H K Y c c n n", "CYS3"),
    "a close salt bridge": (
        joined(BASE, (2, "NZ"), helix("AE", "B"), (2, "OE2"), 1.7),
        "C D E E H K Y c c n n",
        "2 chain",
    ),
}


@pytest.mark.parametrize("name", CHANGED)
def test_a_bond_decides_whether_a_group_titrates(name, tmp_path):
    atoms, expected, pattern = CHANGED[name]
    found = read(tmp_path, atoms)
    assert groups(found) == expected and re.search(pattern, said(found))


def test_without_its_metal_a_group_titrates(tmp_path):
    assert groups(read(tmp_path, CHANGED["zinc on cysteine"][0], metals="drop")) == ALL


def test_a_cyclic_backbone_has_no_ends(tmp_path):
    names, ring = ["LYS", "ALA", "GLU", "ALA", "ALA", "ALA"], []
    for i in range(3 * len(names)):
        place = 4.1 * np.cos(i * np.pi / 9), 4.1 * np.sin(i * np.pi / 9), 0
        ring.append(Atom(("N", "CA", "C")[i % 3], names[i // 3], "A", i // 3 + 1, place))
    assert groups(read(tmp_path, ring)) == "E K"
    assert groups(read(tmp_path, ring[:-3])) == "E K c n"


def test_a_listed_bond_needs_the_residues_that_it_names(tmp_path):
    assert groups(read(tmp_path, BASE, "SSBOND   1 CYS A    3    CYS A    1")) == ALL
    link = "LINK         SG  CYS A   3                 CAB HEC A  90     1555   1555  1.80"
    found = read(tmp_path, BASE, link)
    assert groups(found) == ALL and "from A:CYS3 to HEC, whose atoms the file lacks" in said(found)


def old_entry(atoms):
    return "".join(f"{line[:66]:72}1ABC{i:4}\n" for i, line in enumerate([*lines(atoms), "END"], 70))


SAME = {
    "OCT1 and OCT2": pdb(oxygens("OCT1", "OCT2")),
    "OC2 before OC1": pdb(oxygens("OC2", "OC1")),
    "O1 and O2": pdb(oxygens("O1", "O2")),
    "a terminal patch": pdb(
        [
            *without(BASE, 8, "C", "O", "OXT"),
            *(find(BASE, 8, one).but(residue="CTE") for one in ("C", "O", "OXT")),
        ]
    ),
    "OXT after TER": pdb(OPEN)[:-4] + pdb([find(BASE, 8, "OXT")]),
    "line numbers of an old entry": old_entry(BASE),
    "TER within a bonded chain": pdb([a for a in BASE if a.number < 4])[:-4]
    + pdb([a for a in BASE if a.number > 3]),
    "numbers that jump": pdb([atom.but(number=atom.number + 50 * (atom.number > 4)) for atom in BASE]),
    "scores in place of END": pdb(BASE, "HEADER    MODEL")[:-4] + "# All scores below are weighted\n",
    "every chain of SEQRES, and no END": pdb(BASE, "SEQRES   1 A    8  ALA LYS CYS TYR HIS ASP SER GLU")[:-4],
}


@pytest.mark.parametrize("name", SAME)
def test_names_and_numbers_change_nothing(name, tmp_path):
    clean, found = read(tmp_path, BASE), read(tmp_path, SAME[name])
    assert [bead[:3] for bead in found.beads] == [bead[:3] for bead in clean.beads] and not found.warnings


def kabat(atom):
    return atom.but(number=3, insertion=" ABCD"[atom.number - 3].strip()) if 3 <= atom.number <= 7 else atom


BEFORE, AFTER = [atom for atom in BASE if atom.number < 5], [atom for atom in BASE if atom.number > 6]
AMINE = [find(AFTER, 7, "N").moved(*step).but(name=f"H{i}") for i, step in enumerate(np.eye(3), 1)]
BROKEN = {
    "insertion codes": pdb(list(map(kabat, BEFORE + AFTER))),
    "insertion codes and TER": pdb(list(map(kabat, BEFORE)))[:-4] + pdb(list(map(kabat, AFTER))),
    "TER": pdb(BEFORE)[:-4] + pdb(AFTER),
    "numbers that run on": pdb(BEFORE + [atom.but(number=atom.number - 2) for atom in AFTER]),
    "hydrogens of an amine": pdb(BEFORE + AMINE + AFTER),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_missing_loop_makes_no_ends(name, tmp_path):
    found = read(tmp_path, BROKEN[name])
    assert groups(found) == less("H", "D") and "warning: its chain breaks from A:TYR" in said(found)


@pytest.mark.parametrize("atoms", [BASE, OPEN], ids=["OXT", "no OXT"])
def test_copies_with_one_name_are_chains_of_their_own(atoms, tmp_path):
    found = read(tmp_path, atoms + [atom.moved(14, 0, 0) for atom in atoms])
    assert groups(found).split() == sorted(2 * ALL.split()) and "2 copies of one chain" in said(found)


def assembly(number, chains, by="AUTHOR DETERMINED BIOLOGICAL UNIT"):
    rows = [
        f"  BIOMT{i + 1}   1" + "".join(f"{x:10.6f}" for x in row) + f"{0:15.5f}"
        for i, row in enumerate(np.eye(3))
    ]
    texts = f"BIOMOLECULE: {number}", f"{by}: MONOMERIC", f"APPLY THE FOLLOWING TO CHAINS: {chains}", *rows
    return [f"REMARK 350 {text}" for text in texts]


def test_copies_that_are_not_the_biological_unit_are_a_warning(tmp_path):
    two, monomers = BASE + helix("AKCYHDSE", "B", (14, 0)), [*assembly(1, "A"), *assembly(2, "B")]
    proposed = assembly(3, "A, B", "SOFTWARE DETERMINED QUATERNARY STRUCTURE")
    for header in (monomers, monomers + proposed):
        assert "set 'chains: [A]'" in read(tmp_path, two, *header).warnings[0]
        assert not read(tmp_path, two, *header, chains=["A"]).warnings
    assert not read(tmp_path, two, *assembly(1, "A, B")).warnings


def bridged(atoms, *numbers):
    """Those residues under the names of a chromophore's atoms, of which none is N, CA or C."""
    for number in numbers:
        atoms = renamed(atoms, number, "CRO", record="HETATM")
    return [atom.but(name=atom.name[:2] + "1") if atom.number in numbers else atom for atom in atoms]


@pytest.mark.parametrize("numbers", [(3,), (3, 4)])
@pytest.mark.parametrize("chain", ["A", ""])
def test_a_residue_without_an_alpha_carbon_can_bridge_the_backbone(numbers, chain, tmp_path):
    found = read(tmp_path, bridged(helix("AKSSDE", chain), *numbers))
    assert groups(found) == "D E K c n" and "kept 6 residues in 1 chain" in said(found)
    (warning,) = found.warnings
    assert "unknown residue(s)" in warning and "CRO3" in warning and "lack atoms" not in said(found)


def test_one_that_is_bonded_on_one_side_only_is_an_attached_group(tmp_path):
    found = read(tmp_path, bridged(helix("SKDE"), 1))
    assert groups(found) == "D E K c" and "CRO, bonded to A:LYS2" in said(found)
