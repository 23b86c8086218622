"""Whole runs with fixed bodies, against exact sums and Poisson–Boltzmann theory."""

import itertools

import gsd.hoomd
import numpy as np
import pytest

from grxmpi.cli import main
from tests import structures
from tests.referee.truths import bodies, ideal
from tests.support import SIGMAS, datasets, run

SPECIES = {"A": {"type": "acid", "pKa": 4.5}, "B": {"type": "base", "pKa": 5.5}, "S": {"charge": 2}}
SPECIES["D"] = {"type": "acid", "pKa": [4, 5.5]}
NAMES = "AABADBASABABA"
PLACES = 0.55 * np.array(list(itertools.product(range(3), repeat=3)))[::2][: len(NAMES)]
DOZEN = f"""
species: {SPECIES}
reservoir: {{pH: [4, 5.5], salt: 0.05 M}}
system: {{bodies: [{{name: b, beads: beads.csv}}], box: 5 nm}}
model: {{electrostatics: debye-huckel, debye_length: 1.5 nm, accuracy: 1e-4}}
run: {{cycles: 3000}}
"""
PROTEIN = """
reservoir: {pH: 6, salt: 0.15 M, calibration: davies, particles: 20}
system: {bodies: [{name: p, pdb: p.pdb}], concentration: 40 mg/mL}
profiles: {radial: [p Cl-], range: 2 nm, bins: 8}
run: {cycles: 300, replicas: 1}
"""


def write_beads(folder):
    rows = (f"{name},{x},{y},{z}" for name, (x, y, z) in zip(NAMES, PLACES, strict=True))
    (folder / "beads.csv").write_text("\n".join(["species,x_nm,y_nm,z_nm", *rows]))


def test_a_dozen_sites_match_the_sum_over_their_states(tmp_path):
    write_beads(tmp_path)
    found, titrating = run(tmp_path, DOZEN), [name != "S" for name in NAMES]
    for point, ph in enumerate((4, 5.5)):
        ladders = [ideal.ladder(SPECIES[name], ph) for name in NAMES]
        charges, weights = bodies.states(ladders, bodies.couplings(PLACES, 0.71, 1.5, 5))
        total = charges.sum(axis=1)
        expected = {
            "results/system/charge/b": weights @ total,
            "results/system/capacitance/b": weights @ total**2 - (weights @ total) ** 2,
            "results/system/dipole/b": np.linalg.norm(weights @ charges @ (PLACES - PLACES.mean(axis=0))),
            "profiles/system/charge/b": (weights @ charges)[titrating],
            "profiles/system/ionization/b": (weights @ (charges != 0))[titrating],
        }
        for path, truth in expected.items():
            mean, error = found[f"{path}/mean"][point], found[f"{path}/error"][point]
            assert np.all(np.abs(mean - truth) < SIGMAS * error + 1e-4), path
            assert np.all(error < 0.02), path
    assert found["profiles/system/charge/b/site"][0, :8].tolist() == [
        "A1",
        "A2",
        "B3",
        "A4",
        "D5",
        "B6",
        "A7",
        "A9",
    ]


def test_the_capacitance_of_ideal_polymers_is_that_of_their_sites(tmp_path):
    text = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [4.3, 14], salt: 0.1 M}
system: {polymers: [{name: p, count: 3, sequence: A*10}, {name: n, count: 1, sequence: N*2}], box: 9 nm}
model: {electrostatics: debye-huckel, interactions: ideal}
run: {cycles: 2000}
"""
    found, share = run(tmp_path, text), 1 / (1 + 10**-0.3)
    mean, error = (found[f"results/system/capacitance/p/{part}"] for part in ("mean", "error"))
    assert abs(mean[0] - 10 * share * (1 - share)) / SIGMAS < error[0] < 0.0375
    assert abs(mean[1]) < 1e-9 < error[1], "a charge that never changed is no proof that it cannot"
    assert "results/system/capacitance/n/mean" not in found


def test_a_capacitance_that_neutrality_lowers_is_flagged_with_its_cure(tmp_path):
    """The box has ions enough for its means. In bulk, the sites are independent."""
    text = """
species: {A: {type: acid, pKa: 4.5}}
reservoir: {pH: 4.7, salt: 10 mM, particles: 20}
system: {bodies: [{name: b, count: [1, 8], sphere: {diameter: 4 nm, sites: A*60}}], concentration: 0.2 mM}
model: {interactions: ideal}
run: {cycles: 8000}
"""
    found = run(tmp_path, text)
    mean, error = (found[f"results/system/capacitance/b/{part}"] for part in ("mean", "error"))
    share = found["theory/system/ionization/A"]
    gaps = np.abs(mean - 60 * share * (1 - share)) - SIGMAS * error
    assert list(found["flags"]) == ["few-ions", ""] and gaps[0] > 0.03 * mean[0] > gaps[1]
    assert "the capacitance of b by -1" in found["message"][0] and "count of 8" in found["message"][0]


def test_the_ions_about_a_weakly_charged_sphere_follow_poisson_and_boltzmann(tmp_path):
    text = """
species: {S: {charge: -1}}
reservoir: {pH: 7, salt: 10 mM, particles: 40}
system: {bodies: [{name: b, sphere: {diameter: 6 nm, sites: S*20}}], box: 22 nm}
model: {repulsion: offset}
profiles: {radial: [b Na+, b Cl-], range: 9 nm, bins: 9}
run: {cycles: 16000}
"""
    found, potential = run(tmp_path, text), bodies.cell_potential(-20, 3.18, 22, 0.01, 0.71)
    r = np.arange(4, 9)[:, None] + np.linspace(0.01, 0.99, 50)
    for ion, charge in (("Na+", 1), ("Cl-", -1)):
        mean, error = (found[f"profiles/system/radial/b/{ion}/{part}"][0] for part in ("mean", "error"))
        expected = 0.01 * np.average(np.exp(-charge * potential(r)), axis=1, weights=r**2)
        # The theory leaves out the ions' correlations, which `make validate ONLY=colloid` puts at 1.5%.
        assert np.all(np.abs(mean[4:] - expected) < SIGMAS * error[4:] + 0.02 * expected)
        assert SIGMAS * error[4:].max() < 0.5 * abs(expected[0] - 0.01), "too noisy to see the cloud"
        assert not mean[:3].any()


@pytest.fixture(scope="module")
def protein(tmp_path_factory):
    folder = tmp_path_factory.mktemp("protein")
    (folder / "p.pdb").write_text(structures.pdb(structures.bundle()))
    return folder, run(folder, PROTEIN)


def test_a_protein_has_its_results_and_no_ion_inside(protein):
    found = protein[1]
    sites = "profiles/system/ionization/p"
    assert found[f"{sites}/site"][0, :4].tolist() == ["A:N-term1", "A:GLU2", "A:LYS4", "A:HIS5"]
    assert found[f"{sites}/residue"][0, 3] == "HIS" and found[f"{sites}/x"][0, 3] == 5
    assert found["profiles/system/charge/p/mean"].sum() == pytest.approx(
        found["results/system/charge/p/mean"][0]
    )
    assert found["results/system/pH/total/mean"][0] > 6, "a positive protein pushes protons out"
    # The helices' atoms leave a hole at the centre, of 2% of this ball. An ion visits it now and then.
    within = np.average(found["profiles/system/radial/p/Cl-/mean"][0, :3], weights=np.diff(np.arange(4) ** 3))
    assert within < 0.15 / 3
    assert not any("pressure" in path or "gyration" in path for path in found if "system" in path)


def test_its_structure_is_exported_whole(protein):
    assert main(["export", str(protein[0] / "sweep.h5"), "--structure"]) == 0
    with gsd.hoomd.open(protein[0] / "sweep.structures" / "pH=6.gsd") as file:
        particles, edge = file[0].particles, file[0].configuration.box[0]
    own = particles.body == -2
    assert own.sum() == 4 * (2 * len(structures.HELIX) + 2) and particles.charge.sum() == 0
    assert np.ptp(particles.position[own] + edge * particles.image[own], axis=0).max() < 3
    assert particles.diameter[own][:2] == pytest.approx([0.14, 0.14])


@pytest.mark.parametrize("file", ["beads.csv", "p.fasta", "m.data"])
def test_a_run_carries_on_without_its_file_and_refuses_a_changed_one(file, tmp_path, capsys):
    write_beads(tmp_path)
    (tmp_path / "p.fasta").write_text(">p\nEEKK\n")
    (tmp_path / "m.data").write_text(
        "m\n\n2 atoms\n1 atom types\n1 bonds\n1 bond types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\n"
        "Masses\n\n1 1 # A\n\nAtoms # molecular\n\n1 1 1 1 1 1\n2 1 1 2 1 1\n\nBonds\n\n1 1 1 2\n"
    )
    entries = {
        "p.fasta": "system.polymers=[{name: p, count: 1, fasta: p.fasta}]",
        "m.data": "system.polymers=[{name: p, count: 1, structure: m.data}]",
    }
    changes = ["reservoir.pH=4", "system.box=8 nm", "run.replicas=1"]
    changes += [entries[file], "system.bodies=null"] if file in entries else []
    whole = run(tmp_path, DOZEN, *changes, "run.cycles=400")
    run(tmp_path, DOZEN, *changes, "run.cycles=300")
    again = [
        str(tmp_path / "sweep.yaml"),
        "--quiet",
        *(f"--set={one}" for one in [*changes, "run.cycles=400"]),
    ]
    text = (tmp_path / file).read_text()
    (tmp_path / file).write_text(text.replace("A,0.0", "A,0.1").replace("EEK", "EKK").replace("# A", "# B"))
    capsys.readouterr()
    assert main(again) == 2
    assert ("have changed" if file == "beads.csv" else "What differs") in capsys.readouterr().err
    (tmp_path / file).unlink()
    assert main(again) == 0
    assert f"{file}: is gone" in capsys.readouterr().err
    carried_on = datasets(tmp_path / "sweep.h5")
    for path in (path for path in whole if path.endswith("/mean")):
        assert carried_on[path] == pytest.approx(whole[path], rel=1e-9, nan_ok=True), path
    (tmp_path / "sweep.h5").unlink()
    assert main(again) == 2 and "does not exist" in capsys.readouterr().err
