"""An end bead whose microstates differ in their contacts, against an enumeration of its groups."""

import dataclasses
import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from grxmpi.chemistry import theory
from grxmpi.chemistry.species import Species, fused
from grxmpi.cli import main
from grxmpi.errors import InputError
from grxmpi.model.point import physics_key
from grxmpi.simulation.wells import record
from grxmpi.sweep import resolve
from grxmpi.sweep.load import parse_sweep
from tests.support import SIGMAS, layout_of, run

SWEEP = """
species:
  D: {stickiness: {0: 6, -1: 0}}
  W: {stickiness: 6}
reservoir: {pH: 3.6, salt: 150 mM}
system:
  polymers: [{name: p, peptide: WGD}]
  box: 100 nm
model: {preset: calvados2, epsilon: 1 kT}
run: {precision: 1%}
"""
PH, CONTACT, BOND, STIFFNESS = 3.6, (0.678 + 0.558) / 2, 0.38, 8033 / (0.0083144626 * 300)
BY_PAIRS = ("species.D={stickiness: 0}", "model.pairs=[{between: 'D[0] W', stickiness: 6}]")


def boltzmann_factor(stickiness, coulomb, kappa):
    """The mean for the two ends of three freely jointed beads. Lengths are in nm."""
    steps, weights = np.polynomial.hermite_e.hermegauss(5)
    lengths = BOND + steps / math.sqrt(STIFFNESS)
    a, b, cosine = np.meshgrid(lengths, lengths, np.linspace(-1, 1, 4001)[1::2], indexing="ij")
    r = np.sqrt(a**2 + b**2 + 2 * a * b * cosine)
    own, at_cutoff = (4 * ((CONTACT / x) ** 12 - (CONTACT / x) ** 6) for x in (r, 2))
    energy = np.where(r < 2 ** (1 / 6) * CONTACT, own + 1 - stickiness, stickiness * own)
    energy += coulomb * (np.exp(-kappa * r) / r - math.exp(-kappa * 4) / 4) - stickiness * at_cutoff
    return np.average(np.exp(-energy), weights=np.outer(weights, weights)[..., None] * (a * b) ** 2)


def exact_charge(d_is_last=True, pka=3.65, bjerrum=0.0, kappa=0.0):
    """The mean net charge of WGD or DGW. Its ends have the stickiness 6, or 3 once D is charged."""
    total = weighted = 0.0
    for n, d, c in itertools.product((0, 1), repeat=3):
        first, last = 1 - n - d * (not d_is_last), -c - d * d_is_last
        weight = 10 ** (n * (PH - 8) + d * (PH - pka) + c * (PH - 3.6))
        weight *= boltzmann_factor(6 - 3 * d, bjerrum * first * last, kappa)
        total, weighted = total + weight, weighted + weight * (first + last)
    return weighted / total


def assert_result(found, path, expected, sharper_than):
    mean, error = (found[f"results/{path}/{part}"][0] for part in ("mean", "error"))
    assert error < sharper_than and abs(mean - expected) < SIGMAS * error, (mean, error, expected)


@pytest.mark.parametrize(
    ("changes", "physics"),
    [
        ((), {}),
        (("species.D.pKa=3.599",), {"pka": 3.599}),
        (("species.D.pKa=3.601",), {"pka": 3.601}),
        (("system.polymers.0.peptide=DGW",), {"d_is_last": False}),
        (BY_PAIRS, {}),
    ],
)
def test_an_end_bead_weighs_all_its_microstates(tmp_path, changes, physics):
    layout = layout_of(SWEEP)
    nm = layout.model.sigma_nm
    exact = exact_charge(**physics, bjerrum=layout.model.coupling * nm, kappa=layout.ideal.kappa / nm)
    assert_result(run(tmp_path, SWEEP, *changes), "system/charge/p", exact, 0.015)


@pytest.mark.parametrize("changes", [(), BY_PAIRS])
def test_so_does_the_end_of_a_molecule(tmp_path, changes, monkeypatch):
    """Only near pH 7 can a box hold molecules that are too dilute to meet. So each pKa is 3.4 higher."""
    monkeypatch.setattr(record, "ALLOWANCE", -1)  # a survey would count their dimers into the error
    dilute = "reservoir={pH: 7, solutes: {M: 10 nM}, particles: 60, calibration: {tolerance: 0.005}}"
    shifted = "species.D.pKa=7.05", "species.N-term.pKa=11.4", "species.C-term.pKa=7"
    alone = "system=null", "molecules.M={peptide: WGD}", "model.electrostatics=none", "run={cycles: 3000}"
    found = run(tmp_path, SWEEP, dilute, *alone, *changes, *shifted)
    assert_result(found, "reservoir/charge/M", exact_charge(), 0.015)


def test_so_does_a_peptide_among_explicit_ions(tmp_path):
    found = run(tmp_path, SWEEP, "model.electrostatics=none", "system.box=25 nm", "reservoir.salt=10 mM")
    assert_result(found, "system/charge/p", exact_charge(), 0.015)


def test_the_microstates_of_a_lone_residue_have_the_shares_of_independent_groups():
    groups = Species("D", 0, (3.65,), stickiness=(6, 0)), Species("N", 1, (8,)), Species("C", 0, (3.6,))
    bead, expected = fused("bead", groups), {}
    for lost in itertools.product((0, 1), repeat=3):
        shares = (
            1 / (1 + 10 ** ((1 - 2 * n) * (5 - one.pka[0]))) for n, one in zip(lost, groups, strict=True)
        )
        key = 1 - sum(lost), 6 - 6 * lost[0]
        expected[key] = expected.get(key, 0) + math.prod(shares)
    keys = [(state.charge, state.stickiness) for state in bead.microstates]
    assert dict(zip(keys, theory.microfractions(bead, 5, np.array(0.0)), strict=True)) == pytest.approx(
        expected
    )


def test_a_lone_residue_titrates_as_its_groups_do(tmp_path):
    found = run(tmp_path, SWEEP.replace("WGD", "D"))
    exact = 1 - sum(1 / (1 + 10 ** (pka - PH)) for pka in (3.65, 8, 3.6))
    assert_result(found, "system/charge/p", exact, 0.015)
    assert found["theory/system/charge/p"][0] == pytest.approx(exact)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (("species.D=null",), "84a8b8e5d32845f7eceb"),
        (("species.D=null", "model.pairs=[{between: D W, stickiness: 2}]"), "edc209df32a91cdd905b"),
        (("species.D.pKa=4", "model.pKa_set=none"), "9264ddc2fcb658cdd6ca"),
        (("system.polymers.0.peptide=WDG",), "0542404df22026fac517"),
    ],
)
def test_microstates_that_are_alike_keep_the_key_of_earlier_releases(changes, key):
    assert physics_key(parse_sweep(SWEEP, Path("s.yaml"), changes).points[0]) == key


def test_a_state_that_the_residue_lacks_is_refused():
    with pytest.raises(InputError, match=r"no box holds 'D\[\+1\]'"):
        layout_of(SWEEP, "model.pairs=[{between: 'D[+1] W', stickiness: 6}]")


def test_check_lists_each_reaction_once(tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(SWEEP, encoding="utf-8")
    assert main(["check", str(tmp_path / "s.yaml")]) == 0
    assert capsys.readouterr().out.count("p:D-C-term[0] ⇌ p:D-C-term[-1]\n") == 1


def test_a_run_that_merged_the_microstates_says_why_it_cannot_carry_on(tmp_path, monkeypatch, capsys):
    def merged(name, groups, named):
        return dataclasses.replace(fused(name, groups), parts=())

    with monkeypatch.context() as patch:
        patch.setattr(resolve, "fused", merged)
        run(tmp_path, SWEEP.replace("precision: 1%", "cycles: 20"))
    assert main(["report", str(tmp_path / "sweep.h5")]) == 0
    assert main([str(tmp_path / "sweep.yaml")]) != 0
    assert "the microstates of D-C-term" in capsys.readouterr().err
