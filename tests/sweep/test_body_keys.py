"""The keys of bodies."""

import re

import numpy as np
import pytest

import grxmpi
from grxmpi.errors import InputError
from grxmpi.sweep.load import parse_sweep
from grxmpi.sweep.proteins.protein import read_protein
from tests.structures import HELIX, helix, pdb

CLEAN = helix() + helix("GCAMDH", "B", at=(12, 0))
SWEEP = """
reservoir: {pH: 7, salt: 0.1 M}
system: {bodies: [{name: p, pdb: p.pdb}], box: 20 nm}
"""
SPHERE = "system.bodies=[{name: p, sphere: {diameter: 4 nm, sites: S*20}}]", "species.S.charge=-1"


def point_of(tmp_path, *changes):
    (tmp_path / "p.pdb").write_text(pdb(CLEAN))
    return parse_sweep(SWEEP, tmp_path / "s.yaml", changes).points[0]


def test_a_concentration_sizes_the_box_by_whole_polymers_and_bodies(tmp_path):
    point_of(tmp_path)
    mass = read_protein(tmp_path / "p.pdb", (), "inert", "keep").mass
    peptide = "system.polymers=[{name: q, count: 2, peptide: GG}]"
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


def test_copies_in_a_larger_box_keep_their_places(tmp_path):
    changes = *SPHERE, "system.bodies.0.position=[0.3, 4 nm, 0.5]"
    for side in (1, 2):
        body = point_of(
            tmp_path, *changes, f"system.bodies.0.count={side**3}", f"system.box={20 * side} nm"
        ).bodies[0]
        assert np.multiply(body.centres[0], 20 * side) == pytest.approx([6, 4, 10])


def test_a_large_soft_sphere_is_a_warning(tmp_path):
    (tmp_path / "s.yaml").write_text(SWEEP)
    sphere = {"name": "p", "sphere": {"diameter": "8 nm"}}
    (tmp_path / "p.pdb").write_text(pdb(CLEAN))
    sweep = grxmpi.load_sweep(tmp_path / "s.yaml").with_changes({"system.bodies": [sphere]})
    assert "blurred" in sweep.describe()
    assert "blurred" not in sweep.with_changes({"model.repulsion": "offset"}).describe()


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
        ("", ("system.network={strand: S*5, node: S}", SPHERE[1]), "around a body"),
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
