"""Whole runs without interactions, against Henderson–Hasselbalch and Donnan."""

import numpy as np
import pytest

from tests.support import SIGMAS, run

SPECIES = """
species:
  Ha: {type: acid, pKa: 4}
  H2a: {type: acid, pKa: [4, 7]}
  H3a: {type: acid, pKa: [3, 5, 7], diameter: 2 sigma}
  b: {type: base, pKa: 9}
  gly: {type: ampholyte, charge: 1, pKa: [2.3, 9.6]}
  Mg2+: {charge: 2}
  SO4: {charge: -2}
  B: {type: base, pKa: 10}
  N: {}
molecules: {KD: {peptide: KDD, ends: charged}, oligo: {sequence: Ha H2a N}}
model: {interactions: ideal}
run: {cycles: 300}
"""
POLYBASE = "system: {polymers: [{name: p, count: 16, sequence: B*50}], monomer_concentration: 1 M}"
CASES = {
    "one proton": "reservoir: {pH: [1, 4, 13], salt: 0.03, solutes: {Ha: 0.1}}",
    "two protons": "reservoir: {pH: [3, 5.5, 7], salt: 0.1, solutes: {H2a: 0.1}}",
    "three protons": "reservoir: {pH: [4, 6, 9], salt: 0.01, solutes: {H3a: 0.1}}",
    "a base": "reservoir: {pH: [8.5, 12], salt: 0.1, solutes: {b: 0.05}}",
    "two solutes": "reservoir: {pH: [2.5, 9], salt: 0.02, solutes: {H2a: 0.03, gly: 0.1}}",
    "a divalent salt": "reservoir: {pH: [2, 7], solutes: {Mg2+: 0.05, SO4: 0.05}}",
    "a divalent cation": "reservoir: {pH: 7, salt: 0.01, solutes: {Mg2+: 0.05}}",
    "no salt": "reservoir: {pH: [2, 4, 7], solutes: {Ha: 0.01}}",
    "water": "reservoir: {pH: [6.5, 7]}",
    "the polybase": "reservoir: {pH: [1, 5, 9, 11], salt: 0.1, solutes: {H2a: 0.1}}\n" + POLYBASE,
    "a polybase without salt": "reservoir: {pH: [3, 10]}\n" + POLYBASE.replace("16", "96"),  # 48 ions
    "two polymers": """reservoir: {pH: [4, 9.5], salt: 0.1, solutes: {Ha: 0.05}}
system:
  polymers: [{name: p, count: 20, sequence: (B N Ha)*10}, {name: q, count: 10, sequence: H2a*10 B*20}]
  monomer_concentration: 0.3 M""",
    "a peptide": "reservoir: {pH: [3, 9], salt: 0.1, solutes: {KD: 0.01}}",
    "two molecules and a gel": """reservoir: {pH: [4, 8], salt: 0.2, solutes: {KD: 0.004, oligo: 0.005}}
system: {network: {strand: B*20, node: N}, box: 15 nm}""",
}


@pytest.mark.parametrize("case", CASES)
def test_every_result_matches_the_closed_form(tmp_path, case):
    found = run(tmp_path, SPECIES + CASES[case])
    sharp = 0
    for path in (path for path in found if path.startswith("theory/")):
        side, observable = path.split("/")[1:3]
        group = "results" + path.removeprefix("theory")
        exact, mean, error = found[path], found[f"{group}/mean"], found[f"{group}/error"]
        # A neutral box is off by about z²/(2 Σ z²N), at most a thousandth for each unit of charge here.
        scale = np.abs(exact) if observable in ("concentration", "partition") else 1
        finite = np.isfinite(exact)
        if observable in ("donnan_potential", "pH") and case == "a polybase without salt":
            finite &= np.isfinite(mean)  # no co-ion ever enters
        if observable == "log_ratio":
            finite &= np.isfinite(mean) | (np.abs(exact) < 4)  # a state may be too rare to be seen
        with np.errstate(invalid="ignore"):
            close = np.abs(mean - exact) <= SIGMAS * error + 2e-3 * scale
        assert close[finite].all(), f"{side} {path}: {mean} ± {error}, expected {exact}"
        sharp += observable == "concentration" and np.any((error > 0) & (error < 0.01 * exact))
    assert sharp >= 2
    assert set(found["status"]) == {"done"}


def test_a_neutral_box_holds_a_quarter_of_a_pair_too_few(tmp_path):
    found = run(tmp_path, SPECIES + "reservoir: {pH: 7, salt: 0.1, particles: 51}", "run.cycles=60000")
    mean, error = (
        510 * found[f"results/reservoir/concentration/Na+/{name}"][0] for name in ("mean", "error")
    )
    assert error < 0.04
    assert mean == pytest.approx(51 - 0.25, abs=SIGMAS * error)


def test_a_small_reservoir_of_a_lopsided_salt_stands_for_bulk(tmp_path):
    """Neutrality would leave the trivalent ion 0.55% too high, were only the even term taken out."""
    sweep = """
species: {M: {charge: 3}}
reservoir: {pH: 2.5, particles: 100, solutes: {M: 0.5 mM}}
model: {interactions: ideal}
run: {cycles: 50000}
"""
    found = run(tmp_path, sweep)
    miss, error = (found[f"results/reservoir/solute_miss/M/{part}"][0] for part in ("mean", "error"))
    assert abs(miss) / SIGMAS < error < 0.0005


@pytest.mark.parametrize("ph", [2, 7, 11.5])
def test_a_solute_of_twelve_steps_has_its_ideal_charge_in_a_box(tmp_path, ph):
    pka = [1.1, 1.5, 1.5, 1.7, 2.1, 2.1, 5.7, 6.85, 7.6, 10, 10, 12]
    text = f"""
    species: {{Phy: {{type: acid, pKa: {pka}}}, N: {{}}}}
    reservoir: {{pH: {ph}, salt: 0.1 M, solutes: {{Phy: 2 mM}}, particles: 100}}
    system: {{polymers: [{{name: p, sequence: N}}], box: 25 nm}}
    model: {{interactions: ideal}}
    run: {{cycles: 600, replicas: 1}}
    """
    found, weights = run(tmp_path, text), 10 ** np.cumsum([0, *np.subtract(ph, pka)])
    for path, exact, bias in (
        ("charge", -np.average(range(13), weights=weights), 0.004),
        ("partition", 1, 0.02),
    ):
        mean, error = (found[f"results/system/{path}/Phy/{part}"][0] for part in ("mean", "error"))
        assert abs(mean - exact) < SIGMAS * error + bias < 0.2, path  # neutrality biases a box by z²/(2 Σ z²)
