"""Structure files as they really come, and the keys of bodies."""

import gzip
import re
import resource
import subprocess
import sys
from pathlib import Path

import gemmi
import numpy as np
import pytest

import grxmpi
from grxmpi.errors import InputError
from grxmpi.model.body import FILLER
from grxmpi.sweep.files.protein import read_protein
from grxmpi.sweep.load import parse_sweep
from tests.structures import HELIX, Atom, bundle, helix, lines, pdb

CLEAN = helix() + helix("GCAMDH", "B", at=(12, 0))
SWEEP = """
reservoir: {pH: 7, salt: 0.1 M}
system: {bodies: [{name: p, pdb: p.pdb}], box: 20 nm}
"""
SPHERE = "system.bodies=[{name: p, sphere: {diameter: 4 nm, sites: S*20}}]", "species.S.charge=-1"
WATER = Atom("O", "HOH", "A", 301, (30, 0, 0), "HETATM")
SEQRES = ("SEQRES   1 B    8  LYS ASP GLY CYS ALA MET ASP HIS",)


def read(tmp_path, content, chains=(), disulfides="inert"):
    (tmp_path / "p.pdb").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_protein(tmp_path / "p.pdb", chains, disulfides, "keep")


def geometry(contents):
    return [(bead.species, *np.round([*bead.place, bead.diameter], 5)) for bead in contents.beads]


def species(contents):
    return [bead.species for bead in contents.beads if bead.species not in ("CA", FILLER)]


def renamed(**names):
    return [atom.but(residue=names.get(atom.residue, atom.residue)) for atom in CLEAN]


def as_cif(text):
    structure = gemmi.read_pdb_string(text)
    structure.setup_entities()
    return structure.make_mmcif_document().as_string(gemmi.cif.Style.Pdbx)


def alternates(atom):
    if atom.residue != "LYS" or atom.name in ("N", "CA", "C", "O", "OXT"):
        return [atom]
    return [atom.moved(1, 0, 0).but(alternate="A", occupancy=0.3), atom.but(alternate="B", occupancy=0.7)]


def selenium(atom):
    own = atom.but(residue="MSE", record="HETATM") if atom.residue == "MET" else atom
    return own.but(name="SE", element="SE") if atom.name == "SD" else own


def with_hydrogens(atom):
    return [
        atom,
        *(
            atom.moved(0.6, 0.6, i).but(name=name, element=" ")
            for i, name in enumerate(("H", "HG11", "1HB"))
            if atom.name == "N"
        ),
    ]


VARIATIONS = {
    "several models": (
        "\n".join(
            ["MODEL        1", *lines(CLEAN), "ENDMDL", "MODEL        2", *lines(helix()), "ENDMDL", "END"]
        ),
        "first of 2 models",
    ),
    "alternate locations": (pdb([one for atom in CLEAN for one in alternates(atom)]), "alternate locations"),
    "insertion codes": (
        pdb(
            [
                atom.but(number=3, insertion="ABC"[atom.number - 3]) if 3 <= atom.number <= 5 else atom
                for atom in CLEAN
            ]
        ),
        "22 residues",
    ),
    "hydrogens": (pdb([one for atom in CLEAN for one in with_hydrogens(atom)]), "66 hydrogen"),
    "waters": (
        pdb([*CLEAN, WATER, WATER.but(number=302, record="ATOM", residue="TIP3", name="OH2")]),
        "2 water",
    ),
    "ligands": (
        pdb(
            [
                *CLEAN,
                *(a.moved(40, 0, 0).but(record="HETATM", number=200) for a in helix("E")),
                WATER.but(residue="SO4"),
            ]
        ),
        "1 GLU, 1 SO4",
    ),
    "a metal far away": (pdb([*CLEAN, WATER.but(name="CA", residue="CA", element="CA")]), "1 CA"),
    "selenomethionine": (pdb(list(map(selenium, CLEAN))), "2 MSE as MET"),
    "Amber's names": (pdb(renamed(HIS="HIE", ASP="ASH", LYS="LYN", CYS="CYM", SER="NSER")), "2 HIE as HIS"),
    "CHARMM's names": (
        pdb([a.but(name="OT2") if a.name == "OXT" else a for a in renamed(HIS="HSD", GLU="GLUP")]),
        "HSD",
    ),
    "a prediction": (
        pdb([atom.but(b_factor=90) for atom in CLEAN], "TITLE     ALPHAFOLD MONOMER"),
        "prediction",
    ),
    "no chain names": (
        pdb([atom.but(chain="") for atom in CLEAN[: len(helix())]])[:-4]
        + pdb([atom.but(chain="") for atom in CLEAN[len(helix()) :]]),
        "2 chain",
    ),
    "no elements": ("\n".join(line[:54] for line in pdb(CLEAN).split("\n")), "22 residues"),
    "no END": ("\n".join(lines(CLEAN)), "22 residues"),
    "Windows": (pdb(CLEAN).replace("\n", "\r\n").encode("utf-16"), "22 residues"),
    "gzip": (gzip.compress(pdb(CLEAN).encode(), mtime=0), "22 residues"),
    "mmCIF": (as_cif(pdb([*CLEAN, WATER])), "1 water"),
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_a_variation_gives_the_clean_beads_and_says_what_it_did(name, tmp_path):
    clean, (content, note) = read(tmp_path, pdb(CLEAN)), VARIATIONS[name]
    found = read(tmp_path, content)
    assert geometry(found) == geometry(clean) and found.mass == clean.mass
    assert note in "; ".join(found.notes) and not found.warnings


def test_the_beads_follow_the_recipe(tmp_path):
    found = read(tmp_path, pdb(helix("GSD")))
    atoms = {(atom.number, atom.name): np.array(atom.place) / 10 for atom in helix("GSD")}
    assert [bead.species for bead in found.beads] == ["N-term", "CA", "CA", "SER", "CA", "D", "C-term"]
    side = (12 * atoms[2, "CB"] + 16 * atoms[2, "OG"]) / 28
    radius = np.sqrt(np.mean([np.sum((atoms[2, name] - side) ** 2) for name in ("CB", "OG")]))
    assert (*found.beads[3].place, found.beads[3].diameter) == pytest.approx((*side, 2 * radius))
    assert found.beads[0].place == pytest.approx(atoms[1, "N"]) and found.beads[-1].place == pytest.approx(
        atoms[3, "C"]
    )
    assert found.mass == pytest.approx(277.2, abs=0.1)


def test_a_disulfide_titrates_only_if_asked(tmp_path):
    sulfur = next(atom for atom in CLEAN if atom.name == "SG")
    partner = helix("AC", "C")
    partner = [
        atom.moved(*np.subtract(sulfur.moved(2.03, 0, 0).place, partner[-2].place)) for atom in partner
    ]
    assert species(read(tmp_path, pdb(CLEAN))).count("C") == 1
    assert species(read(tmp_path, pdb(CLEAN + partner))).count("CYX") == 2
    assert species(read(tmp_path, pdb(CLEAN + partner), ["B"])).count("CYX") == 1
    assert species(read(tmp_path, pdb(CLEAN + partner), disulfides="titrate")).count("C") == 2
    assert species(read(tmp_path, pdb(renamed(CYS="CYX")))).count("C") == 0


def test_a_bound_metal_keeps_its_charge(tmp_path):
    oxygen = next(atom for atom in CLEAN if atom.name == "OD1")
    zinc = oxygen.moved(2, 0, 0).but(name="ZN", residue="ZN", element="ZN", number=200, record="HETATM")
    (tmp_path / "p.pdb").write_text(pdb([*CLEAN, zinc]))
    for word, count in (("keep", 1), ("drop", 0)):
        body = parse_sweep(SWEEP, tmp_path / "s.yaml", [f"system.bodies.0.metals={word}"]).points[0].bodies[0]
        assert [one.charge for one in body.species if one.name == "Zn2+"] == [2] * count


@pytest.mark.parametrize("kept", [("N", "CA", "C", "O", "OXT"), ("CA",)])
def test_residues_without_side_chains_still_titrate(kept, tmp_path):
    found = read(tmp_path, pdb([atom for atom in CLEAN if atom.name in kept]))
    assert species(found) == species(read(tmp_path, pdb(CLEAN)))
    assert "guessed the beads of A:SER1" in "; ".join(found.notes)
    assert grxmpi.Sweep(
        {
            "reservoir": {"pH": 7},
            "system": {"bodies": [{"name": "p", "pdb": tmp_path / "p.pdb"}], "box": "9 nm"},
        }
    )


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (
            pdb([atom for atom in CLEAN if atom.chain == "B" or not 6 < atom.number < 10]),
            "breaks from A:LEU6 to A:LEU10",
        ),
        (pdb(CLEAN, *SEQRES), "2 residue(s) of its sequence have no atoms, among them 1 D, 1 K"),
        (as_cif(pdb(CLEAN, *SEQRES)), "among them 1 D, 1 K"),
        (
            pdb([a.but(residue="SEP", record="HETATM") if a.residue == "SER" else a for a in CLEAN]),
            "A:SEP1 are neutral",
        ),
        (
            pdb([a.but(b_factor=30 if a.number < 3 else 90) for a in CLEAN], "TITLE     ALPHAFOLD"),
            "4 of its residues",
        ),
        (
            pdb([*CLEAN, *(Atom(name, "DA", "N", 1, (40, i, 0)) for i, name in enumerate(("P", "C1'")))]),
            "1 nucleotide",
        ),
    ],
    ids=["loop", "ends", "ends in mmCIF", "phosphoserine", "disordered", "DNA"],
)
def test_what_may_change_the_charge_is_a_warning(content, warning, tmp_path):
    found = read(tmp_path, content)
    assert species(found).count("N-term") == species(found).count("C-term") == 2
    (tmp_path / "s.yaml").write_text(SWEEP)
    assert re.search(
        f"warning: system.bodies.0: .*{re.escape(warning)}", grxmpi.load_sweep(tmp_path / "s.yaml").describe()
    )


def test_a_capped_end_does_not_titrate(tmp_path):
    atoms = helix("GSDG")
    caps = [a.but(residue={1: "ACE", 4: "NME"}.get(a.number, a.residue)) for a in atoms]
    assert species(read(tmp_path, pdb(caps))) == ["SER", "D"]


BROKEN = {
    "empty": ("", "is empty"),
    "a web page": ("<html>404</html>", "has no atoms"),
    "binary": (b"PK\3\4\0\0\1\2" * 50, "neither text nor gzip"),
    "cut within a line": (pdb(CLEAN)[:3040], "cut short"),
    "cut between lines": ("\n".join(lines(CLEAN)[:50]) + "\n", "may be cut short"),
    "cut after a chain": ("\n".join(["HEADER    X", *lines(helix())]), "may be cut short"),
    "cut gzip": (gzip.compress(pdb(CLEAN).encode(), mtime=0)[:900], "cut-short gzip"),
    "cut mmCIF": (as_cif(pdb(CLEAN))[:-3000], "cut short"),
    "mmCIF cut between rows": ("\n".join(as_cif(pdb(CLEAN)).split("\n")[:-20]) + "\n", "cut short"),
    "shifted columns": (re.sub(" +", " ", pdb(CLEAN)), "columns have shifted"),
    "no number": (pdb(CLEAN).replace(f"{CLEAN[0].place[0]:8.3f}", "********", 1), "p.pdb:1: this atom"),
    "only water": (pdb([WATER]), "no amino acids"),
    "two molecules as one": (pdb(helix() + helix(at=(12, 0))), "two atoms N"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_file_is_refused_with_its_cause(name, tmp_path):
    with pytest.raises(InputError, match=BROKEN[name][1]):
        read(tmp_path, BROKEN[name][0])


def test_oversized_files_are_refused_under_a_cap_on_memory(tmp_path):
    with gzip.open(tmp_path / "bomb.gz", "wb", 1) as file:
        file.writelines([b" " * 10**7] * 8)
    with (tmp_path / "large.pdb").open("wb") as file:
        file.truncate(10**10)
    (tmp_path / "many.pdb").write_text((lines([WATER])[0][:54] + "\n") * 410_000)
    (tmp_path / "tokens.cif").write_text("data_x\nloop_\n_a.b\n" + "1\n" * 24_000_000)
    names = "bomb.gz", "large.pdb", "many.pdb", "tokens.cif"
    bodies = ", ".join(f"{{name: b{i}, pdb: {name}}}" for i, name in enumerate(names))
    (tmp_path / "s.yaml").write_text(SWEEP.replace("{name: p, pdb: p.pdb}", bodies))
    done = subprocess.run(
        [sys.executable, "-m", "grxmpi", "check", tmp_path / "s.yaml"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (7 * 10**8,) * 2),
        capture_output=True,
        text=True,
    )
    causes = "unpacks to over", "the limit is 50,000,000", "over 400,000 atoms", "over 400,000 atoms"
    assert done.returncode == 2
    assert all(cause in line for cause, line in zip(causes, done.stderr.splitlines(), strict=True))


def test_the_bundled_structure_is_the_one_built_here(tmp_path):
    bundled = read_protein(Path(__file__).parents[2] / "jobs" / "helix-bundle.pdb", [], "inert", "keep")
    assert geometry(bundled) == geometry(read(tmp_path, pdb(bundle())))


def point_of(tmp_path, *changes):
    (tmp_path / "p.pdb").write_text(pdb(CLEAN))
    return parse_sweep(SWEEP, tmp_path / "s.yaml", changes).points[0]


def test_a_concentration_sizes_the_box_by_whole_polymers_and_bodies(tmp_path):
    mass, peptide = read(tmp_path, pdb(CLEAN)).mass, "system.polymers=[{name: q, count: 2, peptide: GG}]"
    for changes, nm3 in [
        (["system.concentration=2 mM"], 1 / 0.002),
        (["system.concentration=2 mM", "system.bodies.0.count=8", peptide], 10 / 0.002),
        (["system.concentration=15 mg/mL"], mass / 15),
        (["system.concentration=15 g/L", peptide], (mass + 2 * 132.119) / 15),
        (["system.concentration=15 mg/mL", *SPHERE, "system.bodies.0.mass=40 kDa"], 40_000 / 15),
        (
            [
                "system.concentration=1 mg/mL",
                "system.bodies=null",
                "species.A.mass=72",
                "system.polymers=[{name: a, count: 3, sequence: A*9}]",
            ],
            27 * 72,
        ),
    ]:
        assert (point_of(tmp_path, *changes).system.box * 0.355) ** 3 == pytest.approx(nm3 / 0.602214076)


def test_the_settings_stand_alone_and_follow_a_changed_key(tmp_path):
    point_of(tmp_path)
    (tmp_path / "s.yaml").write_text(SWEEP.replace("p.pdb", str(tmp_path / "p.pdb")))
    spelled_out = grxmpi.Sweep(grxmpi.load_sweep(tmp_path / "s.yaml").settings)
    assert "22 residues" in spelled_out.describe()
    assert f"{len(HELIX)} residues" in spelled_out.with_changes({"system.bodies.0.chains": "A"}).describe()
    (tmp_path / "p.pdb").unlink()
    assert grxmpi.Sweep(spelled_out.settings).settings == spelled_out.settings


@pytest.mark.parametrize(
    "text",
    [
        "species,x_nm,y_nm,z_nm,diameter_nm\nS,0,0.15,1,\nS,1.5,0,0,0.4\n",
        "\ufeffsep=;\r\nSpecies;x (Å);y (Å);z "
        "(Å);radius_A;note\r\nS;0;1,5;10;;a\r\n;;;;;\r\nS;15;0;0;2;b\r\n",
        '# beads\n"z_A"\t"species"\t"x_A"\t"y_A"\t"diameter_A"\n1e1\tS\t0\t1.5\n0\tS\t15\t0\t4\n',
    ],
)
def test_a_table_of_beads_as_spreadsheets_save_it(text, tmp_path):
    (tmp_path / "b.csv").write_text(text, encoding="utf-8", newline="")
    body = point_of(tmp_path, SPHERE[1], "system.bodies.0.beads=b.csv").bodies[0]
    assert body.table == "S 0 0.15 1 0; S 1.5 0 0 0.4"


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        ("species,x,y,z\nS,0,0,0", (), "'x' has no unit"),
        ("species,x_nm,y_nm\nS,0,0", (), "no column for z"),
        ("species,x_nm,y_nm,z_nm,charge\nS,0,0,0,1", (), "give that under 'species'"),
        ("species,x_nm,y_nm,z_nm\nS,0,5,0,0", (), "more cells than the 4 headings"),
        ("species,x_nm,y_nm,z_nm\nS,0,nan,0", (), "b.csv:2: 'nan' under 'y_nm' is not a number"),
        ("species,x_nm,y_nm,z_nm\nQ,0,0,0", (), "unknown species 'Q'"),
        ("species,x_nm,y_nm,z_nm\nS,0,0,0\nS,0,0,0", (), "remove the repeated ones"),
        ("", ("system.bodies.0.chains=[C]",), "no chain 'C' of amino acids; use some of: A, B"),
        ("", ("system.box=2.2 nm",), "overlaps its own image"),
        ("", ("system.box=equilibrium",), "needs a fixed box"),
        ("", ("system.monomer_concentration=1 mM",), "use 'concentration'"),
        ("", ("system.concentration=150",), "needs a unit"),
        ("", ("system.concentration=[1 mM, 10 mg/mL]",), "mixes mg/mL and mol/L"),
        ("", ("system.bodies.0.count=4",), "take 1, 8, 27"),
        ("", ("system.bodies.0.position=[5, 5, 5]",), "or add a unit"),
        ("", ("system.bodies.1={name: q, pdb: p.pdb}",), "position: is missing"),
        (
            "",
            (
                "system.bodies.0.position=[0, 0, 0]",
                "system.bodies.1={name: q, pdb: p.pdb, position: [19.7 nm, 0, 0]}",
            ),
            "overlaps p",
        ),
        ("", ("system.polymers=[{name: q, count: 1, sequence: K*5}]",), "give this species another name"),
        ("", ("system.network={strand: S*5, node: S}", SPHERE[1]), "around a fixed body"),
        ("", (*SPHERE, "system.concentration=1 mg/mL"), "give system.bodies.0.mass"),
        ("", (*SPHERE, "system.box=4.5 nm"), "needs a box of over"),
        ("", (*SPHERE, "system.bodies.0.chains=[A]"), "applies only to a 'pdb'"),
        (
            "",
            ("system.bodies=[{name: p, sphere: {diameter: 4 nm}}]", "model.electrostatics=debye-huckel"),
            "nothing is left",
        ),
    ],
)
def test_a_mistake_is_told_with_its_cure(table, changes, message, tmp_path):
    (tmp_path / "b.csv").write_text(table)
    with pytest.raises(InputError, match=re.escape(message)):
        point_of(tmp_path, *changes, *([SPHERE[1], "system.bodies.0.beads=b.csv"] * bool(table)))
