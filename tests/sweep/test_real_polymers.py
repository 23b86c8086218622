"""The keys of attraction, shapes and proteins, and the files that they name."""

import json
from dataclasses import replace

import gsd.hoomd
import numpy as np
import pytest

from grxmpi.cli import main
from grxmpi.errors import InputError
from grxmpi.model.point import physics_key
from grxmpi.sweep import limits
from grxmpi.sweep.load import load_sweep, parse_sweep
from tests.support import run

CHAIN = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 7, salt: 0.1 M}
system: {polymers: [{name: p, count: 1, sequence: A N A}], box: 20 nm}
"""
PROTEIN = """
reservoir: {pH: 7, salt: 0.15 M}
system: {polymers: [{name: p, count: 1, peptide: KHGD}], box: 50 nm}
model: {preset: calvados2, temperature: 298 K}
"""
KT = 8.31446261815324e-3 * 298
ENTRY = "system.polymers.0"


def point(parse, *arguments):
    return parse(*arguments).points[0]


def species_of(one):
    return {species.name: species for species in one.system.species}


def test_units_convert_at_each_points_temperature(parse):
    changes = "model={epsilon: 0.2 kcal/mol, temperature: [298, 596], bond: {k: 3 kJ/mol/Å^2}}"
    cold, hot = parse(CHAIN, changes, "model.angle={type: harmonic, k: 5 kJ/mol, theta0: 90°}").points
    for one, kt in ((cold, KT), (hot, 2 * KT)):
        (angle,) = one.reservoir.model.optional_terms
        found = one.reservoir.model.contacts.epsilon, one.system.bond.k, angle.k, angle.theta0
        assert found == pytest.approx((0.8368 / kt, 300 * 0.355**2 / kt, 5 / kt, np.pi / 2))


@pytest.mark.parametrize(("permittivity", "nm"), [("water", 0.7147), ("80", 0.7009)])
def test_the_permittivity_sets_the_bjerrum_length(parse, permittivity, nm):
    model = point(parse, CHAIN, f"model={{permittivity: {permittivity}, temperature: 298 K}}").reservoir.model
    assert model.bjerrum_length * model.sigma_nm == pytest.approx(nm, abs=1e-4)


def test_stickiness_by_charge_may_be_an_axis(parse):
    sweep = parse(CHAIN, "species.A.stickiness={0: [1, 2]}", "species.N.stickiness={values: [0.5]}")
    assert [species_of(one)["A"].stickiness for one in sweep.points] == [(1, None), (2, None)]
    assert species_of(sweep.points[0])["N"].stickiness == (0.5,)


def test_the_preset_is_its_long_hand(parse):
    long_hand = """
species:
  nK: {type: base, pKa: [PKA1, PKA2], diameter: 0.636 nm, stickiness: 0.179021173899}
  H: {type: base, pKa: 6, diameter: 0.608 nm, stickiness: 0.466366729056}
reservoir: {pH: 7, salt: 0.15 M}
system: {polymers: [{name: p, count: 1, sequence: nK H}], box: 50 nm}
model:
  {electrostatics: debye-huckel, permittivity: water, temperature: 298 K, epsilon: 0.8368 kJ/mol,
   cutoff: 2 nm, screening_cutoff: 4 nm, exclude_bonded: yes,
   bond: {type: harmonic, k: 8033 kJ/mol/nm^2, r0: 0.38 nm}}
"""
    first = -np.log10(1e-8 + 10**-10.54)  # of two independent groups
    spelled = point(parse, long_hand.replace("PKA1", f"{first:.9f}").replace("PKA2", f"{18.54 - first:.9f}"))
    short = point(parse, PROTEIN)
    assert short.system.polymers[0].sequence == ("K-N-term", "H", "G", "D-C-term")
    assert (short.reservoir, short.system.bond) == (spelled.reservoir, spelled.system.bond)
    assert species_of(short)["H"] == species_of(spelled)["H"]
    assert replace(species_of(short)["K-N-term"], name="nK") == species_of(spelled)["nK"]


def test_other_keys_override_the_preset(parse):
    changes = (
        "model.bjerrum_length=1 nm",
        "model.bond.k=100",
        "model.electrostatics=ewald",
        "species.H.stickiness=2",
    )
    one = point(parse, PROTEIN, *changes, f"{ENTRY}.ends=neutral")
    assert one.reservoir.model.bjerrum_length == pytest.approx(1 / 0.355)
    assert (one.system.bond.type, one.system.bond.k, one.reservoir.model.screening_cutoff) == (
        "harmonic",
        100,
        None,
    )
    assert one.system.polymers[0].sequence == tuple("KHGD") and species_of(one)["H"].stickiness == (2, 2)
    assert point(parse, PROTEIN, "model.bond=fene", "model.screening_cutoff=none").system.bond.r0 == 0


def test_an_end_bead_follows_its_residue_and_has_no_settings_of_its_own(parse, refusal):
    one = point(parse, PROTEIN, "model.pairs=[{between: K G, stickiness: 3}]")
    end, glycine = (species_of(one)[name].states[0] for name in ("K-N-term", "G"))
    assert one.reservoir.model.contacts.between(end, glycine).stickiness == 3
    assert "is made of K and N-term" in refusal(PROTEIN, "species.K-N-term={type: base, pKa: 5}")
    assert "give them to K" in refusal(PROTEIN, "species.N-term.diameter=1 nm")


def test_pka_sets(parse):
    fixed = species_of(point(parse, PROTEIN, "model.pKa_set=none"))
    assert {name: (one.charge, one.pka) for name, one in fixed.items()} == {
        "K-N-term": (2, ()), "H": (0, ()), "G": (0, ()), "D-C-term": (-2, ()),
    }  # fmt: skip
    chosen = species_of(point(parse, PROTEIN, "model.pKa_set=thurlkill2006", f"{ENTRY}.peptide=GHRG"))
    assert (chosen["H"].pka, chosen["R"].pka, chosen["G-C-term"].pka) == ((6.54,), (12.48,), (3.67,))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["species.A.stickiness={1: 1}"], "A never has this charge; use 0 or -1"),
        (["species.A.stickiness={0: 1, neutral: 2}"], "is not a charge"),
        (["model.pairs=[{between: A K+, epsilon: 2}]"], "no box holds 'K+'"),
        (["model.pairs=[{between: A N}]"], "changes nothing"),
        (
            ["model.pairs=[{between: A N, epsilon: 2}, {between: N A, diameter: 1 nm}]"],
            "has an entry already",
        ),
        (["model={permittivity: 80, bjerrum_length: 1 nm}"], "keep one of them"),
        (["model={permittivity: water, temperature: 100}"], "from 250 to 400 K"),
        (["model={diameter: 1.5 nm, repulsion: offset}", "species.N.diameter=0.3 nm"], "could pass through"),
        (["model.debye_length=1 nm"], "applies only to 'electrostatics: debye-huckel'"),
        (["model.angle={type: cosine, k: 1, theta0: 1}"], "does not apply to 'cosine'"),
        (["model.angle={type: harmonic, k: 1, theta0: 120}"], "120 rad is out of range"),
        (["species.N.stickiness=1", "model.cutoff=10 nm"], "twice the range of the pair forces"),
        ([f"{ENTRY}.ring=A*2"], "a ring needs three beads"),
        ([f"{ENTRY}.comb={{backbone: N*10000, side: A*10000}}"], "has 100,010,000 beads"),
        ([f"{ENTRY}.microgel={{strand: A*9999, node: N, radius: 10}}"], "the limit is 100,000"),
        ([f"{ENTRY}.star={{core: X, arm: A, arms: 3}}"], "unknown species 'X'"),
        ([f"{ENTRY}.star={{core: N, arm: A, arms: 60}}"], "room for about"),
        ([f"{ENTRY}.structure={{species: A*3, bonded: 0-1}}"], "1 of its 3 beads are not bonded"),
        ([f"{ENTRY}.structure={{species: A*3, bonded: 0-1 1-2 2-0}}"], "give coordinates"),
        ([f"{ENTRY}.record=P1"], "applies only to a 'fasta'"),
        (["profiles.radial=[q Na+]"], "there is no 'q'"),
    ],
)
def test_one_message_names_the_cause(refusal, changes, message):
    found = refusal(CHAIN, *changes)
    assert message in found and "\n" not in found


def with_file(folder, name, content, *changes, text=CHAIN):
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / "s.yaml").write_text(text)
    key = "fasta" if name.endswith("fasta") else "structure"
    return load_sweep(folder / "s.yaml", [f"{ENTRY}.{key}={name}", *changes])


@pytest.mark.parametrize(
    ("content", "record"),
    [
        (">sp|P1|ONE_HUMAN A protein\nKHGD\n", None),
        ("\ufeff>one\r\nkh\r\n\r\ngd*\r\n", None),
        (">one\rKH GD\r".encode("utf-16"), None),
        ("; a comment\nKHGD", None),
        (">sp|P10|TEN\nXXX\n>sp|P1|ONE_HUMAN like P10\nKH\nGD\n*\n>last\nAA\n", "P1"),
        (">one two\nAA\n>two\nKHGD\n", "two"),
    ],
)
def test_fasta_as_people_save_it(tmp_path, parse, content, record):
    changes = [f"{ENTRY}.record={record}"] * bool(record)
    assert with_file(tmp_path, "p.fasta", content, *changes, text=PROTEIN).points == parse(PROTEIN).points


DATA = """A ring with a tail, across the edge of its box

4 atoms
4 bonds
2 atom types
0 10 xlo xhi
0 10 ylo yhi
0 10 zlo zhi

Masses

1 1.0 # A[-1]
2 1.0 # N

Atoms # full

9 1 2 0 2.4 5 5
2 1 1 0 9.5 4.5 5
3 1 1 0 9.5 5.5 5
5 1 2 0 0.4 5 5

Bonds

1 1 2 3
2 1 3 5
3 1 5 2
4 1 9 5
"""


def gsd_of(folder, count=4):
    frame = gsd.hoomd.Frame()
    frame.configuration.box, frame.particles.N, frame.particles.types = (
        [10, 10, 10, 0, 0, 0],
        count,
        ["N", "A"],
    )
    places = [[4.5, -0.5, 0], [4.5, 0.5, 0], [-4.6, 0, 0], [-2.6, 0, 0]]
    frame.particles.typeid, frame.particles.position = (
        np.resize([1, 1, 0, 0], count),
        np.resize(places, (count, 3)),
    )
    frame.bonds.N, frame.bonds.types, frame.bonds.group = 4, ["b"], [[0, 1], [1, 2], [2, 0], [3, 2]]
    with gsd.hoomd.open(folder / "made.gsd", "w") as file:
        file.append(frame)
    return (folder / "made.gsd").read_bytes()


def test_structure_files_of_one_molecule_agree(tmp_path):
    polymer = with_file(tmp_path, "m.data", DATA).points[0].system.polymers[0]
    assert (polymer.sequence, polymer.closures) == (tuple("AANN"), ((0, 2),))
    assert np.ptp(polymer.positions, axis=0) == pytest.approx(np.array([2.9, 1, 0]) / 1.343, abs=2e-3)
    labelled = DATA.replace("Masses", "Atom Type Labels").replace("1.0 # A[-1]", "A").replace("1.0 # ", "")
    molecular = DATA.replace(" # full", "").replace(" 1 1 0 ", " 1 1 ").replace(" 1 2 0 ", " 1 2 ")
    others = [("m.data", labelled), ("m.lmp", molecular.replace("\n", "\r\n")), ("m.GSD", gsd_of(tmp_path))]
    for name, content in others:
        assert with_file(tmp_path, name, content).points[0].system.polymers[0] == polymer


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.fasta", None, "does not exist"),
        ("p.fasta", "", "is empty"),
        ("p.fasta", b"\x1f\x8b\x08\x00abc", "is not plain text"),
        ("p.fasta", ">one\nKHG\nAXA\n", "p.fasta:3: 'X' is not the code"),
        ("p.fasta", ">one\nKH*\nA\n", "p.fasta:3: the sequence goes on"),
        ("p.fasta", ">one\n\n", "p.fasta:1: there are no residues"),
        ("p.fasta", ">one\nA\n>two\nG\n", "holds 2 records; choose one by 'record': one, two"),
        pytest.param(
            "p.fasta", ">one\n" + ("A" * 100 + "\n") * 200, "p.fasta:102: the sequence passes", id="long"
        ),
        ("m.data", DATA[:-16], "m.data:4: 2 bonds follow"),
        ("m.data", DATA.replace("4 atoms", "4000000 atoms"), "m.data:3: the limit for a structure"),
        ("m.data", DATA.replace("9.5 4.5", "nan 4.5"), "m.data:18: column 5"),
        ("m.data", DATA.replace("4 1 9 5", "4 1 8 5"), "m.data:27: this bond does not join"),
        ("m.data", DATA.replace("# N", ""), "m.data:20: the type 2 has no name"),
        ("m.data", DATA.replace("# N", "# C"), "unknown species 'C'"),
        (
            "m.data",
            DATA.replace("9.5 4.5", "3.5 4.5").replace("9.5 5.5", "7 5.5"),
            "close through the periodic box",
        ),
        ("m.data", "ATOM      1  N   LYS\n", "has no section 'Atoms'"),
        ("m.gsd", "not a GSD file", "is not a whole GSD file"),
    ],
)
def test_a_bad_file_gets_one_message(tmp_path, name, content, message):
    with pytest.raises(InputError) as caught:
        with_file(tmp_path, name, content, text=PROTEIN if "fasta" in name else CHAIN)
    assert message in str(caught.value) and "\n" not in str(caught.value)


def test_oversized_and_truncated_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="the limit for a structure"):
        with_file(tmp_path, "m.gsd", gsd_of(tmp_path, 20_000))
    with pytest.raises(InputError, match="not a whole GSD file"):
        with_file(tmp_path, "m.gsd", gsd_of(tmp_path)[:-40])
    monkeypatch.setattr(limits, "INPUT_BYTES", 100)
    with pytest.raises(InputError, match="the limit is 100;"):
        with_file(tmp_path, "m.data", DATA)


@pytest.mark.parametrize(
    ("name", "content", "text"), [("m.data", DATA, CHAIN), ("p.fasta", ">a\nKHGD", PROTEIN)]
)
def test_a_results_file_keeps_what_was_read(tmp_path, name, content, text):
    sweep = with_file(tmp_path, name, content, text=text)
    key = "fasta" if "fasta" in name else "structure"
    run(tmp_path, text, f"{ENTRY}.{key}={name}", "run.cycles=20", "profiles.form_factor=[p]")
    (tmp_path / name).unlink()
    assert physics_key(parse_sweep(json.dumps(sweep.settings), tmp_path / "s").points) == physics_key(
        sweep.points
    )
    for command in (["report"], ["export", "--structure"]):
        assert main([command[0], str(tmp_path / "sweep.h5"), *command[1:]]) == 0
    assert name in (tmp_path / "sweep.html").read_text(encoding="utf-8")
