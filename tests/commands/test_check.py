import re
from pathlib import Path

import pytest

SHOWCASE = Path(__file__).parents[2] / "jobs" / "polybase.yaml"
SWEEP = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 7, salt: 10 mM}
system: {polymers: [{name: p, count: 2, sequence: A*10}], box: 10 nm}
"""


@pytest.fixture
def check(grxmpi):
    Path("s.yaml").write_text(SWEEP)
    return lambda *changes: grxmpi("check", "s.yaml", *(f"--set={change}" for change in changes))


def test_the_showcase(grxmpi):
    status, out, err = grxmpi("check", SHOWCASE)
    assert (status, err) == (0, "")
    assert out.startswith("75 point(s)")
    assert "  H2a[-1] ⇌ H+ + H2a[-2]\n" in out and "  polybase:B[+1] ⇌ H+ + polybase:B[0]\n" in out
    edge = (800 / 0.01 / 0.602214) ** (1 / 3)
    assert re.search(rf"\n +13 +0\.01 +\S+ +\d+ +{edge:.1f} +\d+ ", out)
    assert re.search(r"Rough cost: [\d.]+ (s|min|h|d) ", out)


def test_particle_numbers_follow_from_the_concentrations(check):
    row = check("species.A={}", "reservoir.particles=100").out.splitlines()[-3].split()
    assert (int(row[2]), int(row[4])) == (200, 20 + round(2 * 0.01 * 602.2))
    assert [path.name for path in Path().iterdir()] == ["s.yaml"]


def test_absent_ions_take_no_part(check):
    reactions = [line for line in check("reservoir.salt=0", "reservoir.pH=3").out.splitlines() if "⇌" in line]
    assert reactions and not any("Na+" in line for line in reactions)


def test_a_long_sweep_is_cut_short(check):
    out = check("system=null", "reservoir.pH={from: 3, to: 10, count: 250}").out
    assert "and 150 more points" in out


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (["system.polymers.0.sequence=A*50"], "system.polymers.0: p is about 17.4 nm long in a box of 10 nm"),
        (
            ["reservoir.solutes.acetate=1 mM"],
            "reservoir.solutes.acetate: this concentration is 0.6 particles",
        ),
        (["reservoir.pH=[1, 1.5, 2, 7]"], "0.1 M of HCl.*at pH=1 and 1 more point"),
        (["reservoir.pH=13"], "0.1 M of NaOH"),
        (["reservoir.salt=12 M"], "system: the particles would fill about 34%"),
        (["system.polymers.0.count=900"], "system: the particles would fill"),
        (["reservoir.salt=1 M", "reservoir.calibration=davies"], "reservoir.calibration: Davies"),
    ],
)
def test_warnings(check, changes, warning):
    status, _, err = check(*changes)
    assert status == 0 and re.fullmatch(f"warning: .*{warning}.*\n", err)


GEL = ["system.polymers=null", "system.network={strand: A*40, node: A}", "system.box=equilibrium"]
PEPTIDE = ["molecules.KD={peptide: KKD}", "reservoir.solutes.KD=10 mM"]
BASE = ["species.B={type: base, pKa: 10}", "system.polymers.1={name: q, count: 2, sequence: B*10}"]


def test_a_gel_that_takes_up_a_peptide(check):
    status, out, err = check(*GEL, *PEPTIDE)
    assert (status, err) == (0, "")
    assert "  gel: a diamond network of 16 strands of 40 beads, and 8 nodes of A\n" in out
    assert "  KD: an exchanged peptide of 6 beads, KD[+2] to KD[-1]\n" in out
    assert "  ∅ ⇌ KD, in any state" in out and "  KD:D[0] ⇌ H+ + KD:D[-1]\n" in out
    assert out.count("  gel:A[0] ⇌ H+ + gel:A[-1]\n") == 1 and "nodes:" not in out
    assert "start/nm" in out and "system/nm" not in out and "only starts at that edge" in out


def test_a_molecule_counts_by_its_beads(check):
    out = check(
        "system=null", "species={N: {}}", "molecules.M={sequence: N*5}", "reservoir.solutes.M=10 mM"
    ).out
    assert out.splitlines()[-3].split()[2] == str(500 + 2 * 100)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (["system.box=equilibrium"], "system.box: no attraction of opposite charges"),
        (["system.box=equilibrium", *BASE, "model.electrostatics=none"], "system.box: no attraction"),
        (["system.box=equilibrium", *BASE], None),
        (["system.box=equilibrium", "reservoir.solutes.Ca2+=0.1 M"], None),
        (
            ["system.box=equilibrium", *BASE, "system.polymers.0={name: p, count: 1, sequence: A*100}"],
            "system.polymers.0: p is a coil of about 4.59 nm in a box that starts at 2.79 nm",
        ),
        ([*GEL, "system.box=8 nm"], None),
        ([*GEL, "reservoir.solutes.Ca2+=0.05 mM"], None),  # the gel takes it up
        ([*GEL, "reservoir.solutes.Br-=0.05 mM"], "reservoir.solutes.Br-: even at 2 times its starting edge"),
        (["species={}", f"system.polymers.0.peptide={'K' * 27}"], None),  # side beads add no length
        (
            ["species={}", f"system.polymers.0.peptide={'K' * 28}"],
            "system.polymers.0: p is about 10.3 nm long",
        ),
        (
            [*PEPTIDE, f"molecules.KD.peptide=K{'G' * 27}"],
            "molecules.KD: is about 10.3 nm long in the system's",
        ),
        ([*GEL, *PEPTIDE, "reservoir.solutes.KD=3 M"], "reservoir: the particles would fill"),
        ([*PEPTIDE, "reservoir.solutes.KD=[0, 1 mM]"], None),  # the polyacid takes it up
        (
            [*PEPTIDE, "molecules.KD.peptide=KDD", "reservoir.solutes.KD=[0, 1 mM]"],
            "KD: this concentration is 0.6 molecules",
        ),
    ],
)
def test_warnings_about_gels_peptides_and_molecules(check, changes, warning):
    status, _, err = check(*changes)
    assert status == 0 and re.fullmatch(f"warning: .*{warning}.*\n" if warning else "", err)


def test_a_spare_molecule(grxmpi):
    Path("s.yaml").write_text(SWEEP + "molecules: {KD: {peptide: KD}}")
    assert re.fullmatch(
        "warning: molecules.KD: is defined, .* reservoir.solutes.*\n", grxmpi("check", "s.yaml").err
    )


def test_a_sound_sweep_has_no_warning(check):
    assert check("reservoir.pH=[2, 12]", "reservoir.solutes.acetate=[0, 10 mM]").err == ""


def test_a_run_warns_once_before_it_starts(grxmpi):
    Path("s.yaml").write_text(
        "species: {A: {type: acid, pKa: 4}}\nreservoir: {pH: [6, 7], salt: 10 mM, particles: 20}\n"
        "model: {interactions: ideal}\nrun: {cycles: 5}"
    )
    status, _, err = grxmpi("s.yaml", "--quiet")
    assert status == 0 and err.startswith("warning: species.A: is defined") and err.count("species.A") == 1


@pytest.mark.parametrize("salt", ["0", "[0, 0.1]"])
def test_mu_tuning_needs_salt(check, salt):
    status, _, err = check("reservoir.calibration=mu-tuning", f"reservoir.salt={salt}")
    assert status == 2 and "needs reservoir.salt above 0; use 'auto'" in err
