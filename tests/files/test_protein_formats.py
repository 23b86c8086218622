"""The layouts of PQR files, proteins that a simulation has wrapped, and very many chains."""

import gemmi
import numpy as np
import pytest

from grxmpi.errors import InputError
from tests.files.building import groups, read, renamed, said
from tests.structures import helix, pdb
from tests.support import run

TWO = helix() + helix("GCAMDH", "B", at=(12, 0))


def places(contents):
    """Of the residues' beads, from the first."""
    own = np.array([bead.place for bead in contents.beads if bead.label])
    return own - own[0]


BLANKS = "ATOM {i} {a.name} {a.residue} {a.chain} {a.number} {x:.3f} {y:.3f} {z:.3f} -0.25 1.8"
COLUMNS = (
    "ATOM  {i:5}  {a.name:3} {a.residue} {a.chain}{a.number:4}    {x:8.3f}{y:8.3f}{z:8.3f} -0.2500 1.8000"
)
PQR = {
    "blanks": (BLANKS, 0),
    "blanks and no chains": (BLANKS.replace("{a.chain} ", ""), 0),
    "tabs": (BLANKS.replace(" ", "\t"), 0),
    "beyond 1000 Å": (BLANKS, -2000),
    "exponents": (BLANKS.replace(".3f", ".6e"), 0),
    "whole charges and radii": (BLANKS.replace("-0.25 1.8", "0 2"), 0),
    "whole charges and no chains": (BLANKS.replace("-0.25 1.8", "0 2").replace("{a.chain} ", ""), 0),
    "columns": (COLUMNS, 0),
    "columns and no chains": (COLUMNS.replace("{a.chain}", " "), 0),
    "columns that meet at a sign": (COLUMNS, -200),
    "columns that meet at a digit": (COLUMNS, 2000),
    "a chain that meets its number": (COLUMNS.replace("{a.number:4}", "1{a.number:03}"), 0),
    "a record that meets its serial": (BLANKS.replace("ATOM {i}", "HETATM1{i:04}"), 0),
    "elements": (COLUMNS + "       {a.name[0]}", 0),
}


@pytest.mark.parametrize("name", PQR)
def test_a_pqr_file_gives_the_beads_of_its_pdb_file(name, tmp_path):
    form, shift = PQR[name]
    rows = [
        form.format(i=i, a=a, **dict(zip("xyz", np.add(a.place, shift), strict=True)))
        for i, a in enumerate(TWO, 1)
    ]
    clean, found = read(tmp_path, TWO), read(tmp_path, "\n".join(rows), name="p.pqr")
    assert groups(found) == groups(clean) and not found.warnings
    # Eight columns hold only two decimals below -999 Å.
    assert places(found) == pytest.approx(places(clean), abs=1e-3 if shift < -999 else 1e-6)


CELLS = {
    "cube": (50, 50, 50, 90, 90, 90),
    "dodecahedron": (55, 55, 55, 60, 60, 90),
    "any": (48, 52, 60, 71, 109, 80),
}


def wrapped(atoms, cell, by):
    edges = np.array(gemmi.UnitCell(*cell).orth.mat.tolist()).T
    firsts, moved = {}, []
    corner = np.mean([atom.place for atom in atoms if (atom.number, atom.name) == (1, "N")], axis=0)
    for atom in atoms:
        first = firsts.setdefault(by(atom), np.subtract(atom.place, corner))
        moved.append(atom.moved(*(-np.floor(first @ np.linalg.inv(edges)) @ edges)))
    return moved


def cryst1(cell, group="P 1"):
    return "CRYST1{:9.3f}{:9.3f}{:9.3f}{:7.2f}{:7.2f}{:7.2f} ".format(*cell) + group


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
@pytest.mark.parametrize(
    "by",
    [id, lambda atom: (atom.chain, atom.number), lambda atom: atom.chain],
    ids=["atoms", "residues", "chains"],
)
def test_a_wrapped_protein_is_made_whole(cell, by, tmp_path):
    clean, found = read(tmp_path, TWO), read(tmp_path, wrapped(TWO, cell, by), cryst1(cell))
    assert groups(found) == groups(clean) and "made it whole" in said(found) and not found.warnings
    assert places(found) == pytest.approx(places(clean), abs=1e-3)


def test_a_crystal_is_left_as_it_is_unless_its_residues_are_in_pieces(tmp_path):
    cell = CELLS["cube"]
    header, clean = ("EXPDTA    X-RAY DIFFRACTION", cryst1(cell, "P 21 21 21")), read(tmp_path, TWO)
    apart = wrapped(TWO, cell, lambda atom: atom.chain)
    assert places(read(tmp_path, apart, *header)) == pytest.approx(places(read(tmp_path, apart)))
    assert places(read(tmp_path, wrapped(TWO, cell, id), *header)) == pytest.approx(places(clean), abs=1e-3)


def test_a_wrapped_protein_without_its_box_is_told_so(tmp_path):
    with pytest.raises(InputError, match="wrapped across a periodic box"):
        read(tmp_path, wrapped(TWO, CELLS["cube"], id))
    found = read(tmp_path, wrapped(TWO, CELLS["cube"], lambda atom: (atom.chain, atom.number)))
    assert "wrapped across a periodic box" in "; ".join(found.warnings)


def test_an_mmcif_file_without_its_closing_mark_is_refused_only_if_it_is_from_an_archive(tmp_path):
    def unclosed(atoms, *header):
        structure = gemmi.read_pdb_string(pdb(atoms, *header))
        structure.setup_entities()
        return structure.make_mmcif_document().as_string(gemmi.cif.Style.Pdbx).rstrip("# \n") + "\n"

    assert not read(tmp_path, unclosed(TWO)).warnings
    assert "if it is whole, add a line #" in read(tmp_path, unclosed(TWO[:-1])).warnings[0]
    with pytest.raises(InputError, match="ends within its table of atoms"):
        read(tmp_path, unclosed(TWO, "SEQRES   1 B    6  GLY CYS ALA MET ASP HIS"))


def test_backbone_beads_stand_for_alpha_carbons(tmp_path):
    found = read(tmp_path, [atom.but(name="BB") for atom in TWO if atom.name == "CA"])
    assert groups(found) == groups(read(tmp_path, TWO)) and not found.warnings


@pytest.mark.parametrize(("name", "message"), [("", "p.pdb:2: this residue"), ("?", "the residue A:2")])
def test_an_alpha_carbon_without_a_residue_name_is_refused(name, message, tmp_path):
    alphas = [atom for atom in helix() if atom.name == "CA"]
    with pytest.raises(InputError, match=f"{message} has no name"):
        read(tmp_path, renamed(alphas, 2, name))


def test_a_fibril_of_520_chains_runs(tmp_path):
    strand = [atom for atom in helix("KAE") if atom.name != "OXT" and atom.name != "OE2"]
    atoms = [
        atom.but(chain="AB"[i % 2]).moved(i % 26 * 15, i // 26 * 15, 0) for i in range(520) for atom in strand
    ]
    (tmp_path / "p.pdb").write_text(pdb(atoms))
    found = run(
        tmp_path,
        """
        reservoir: {pH: 0, salt: 0.1 M}
        system: {bodies: [{name: p, pdb: p.pdb}], box: 100 nm}
        model: {electrostatics: debye-huckel, interactions: ideal}
        run: {cycles: 20, replicas: 1}
        """.replace("\n        ", "\n"),
    )
    assert found["results/system/charge/p/mean"] == pytest.approx(2 * 520, abs=2)
