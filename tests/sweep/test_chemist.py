"""Each form of input that a chemist writes gives the points of its long-hand equivalent."""

import re

import numpy as np
import pytest

from grxmpi.chemistry import theory
from grxmpi.model.labels import file_name
from grxmpi.preview.cautions import cautions
from grxmpi.preview.no_effect import without_effect
from grxmpi.sweep.load import from_settings
from tests.support import SIGMAS, run

SWEEP = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 7, salt: 10 mM}
system: {polymers: [{name: p, count: 2, sequence: A*10}], box: 20 nm}
"""
SEQUENCE = "system.polymers.0.sequence"


def amounts(point):
    """The ideal reservoir's concentration of each state."""
    solution = point.reservoir.solution
    found = zip(solution.states, np.exp(theory.ln_concentrations(solution)), strict=True)
    return {state.name: pytest.approx(c, rel=1e-9, abs=1e-12) for state, c in found}


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (["reservoir.solutes={KCl: 0.1 M}"], ["reservoir.solutes={K+: 0.1 M}"]),
        (["reservoir.solutes={CaCl2: 2 mM, KCl: 1 mM}"], ["reservoir.solutes={Ca2+: 2 mM, K+: 1 mM}"]),
        (["reservoir.solutes={NaCl: 5 mM}"], ["reservoir.salt=15 mM"]),
        (
            ["reservoir.solutes={KBr: 5 mM, KNO3: 1 mM}"],
            ["reservoir.solutes={K+: 6 mM, Br-: 5 mM, NO3-: 1 mM}"],
        ),
        (["model.temperature=37 °C"], ["model.temperature=310.15 K"]),
        (
            ["model.temperature={from: 20 °C, to: 40 °C, step: 10 °C}"],
            ["model.temperature=[293.15, 303.15, 313.15]"],
        ),
        (["system.polymers.0.count=null"], ["system.polymers.0.count=1"]),
        (["species.A={pKb: 4}"], ["species.A={type: base, pKa: 10}"]),
        (["species.A={type: base, pKb: [4, 7]}"], ["species.A={type: base, pKa: [7, 10]}"]),
        (["reservoir.pH=[2, {from: 3, to: 4, step: 0.5}, 4, 8]"], ["reservoir.pH=[2, 3, 3.5, 4, 8]"]),
    ],
)
def test_it_gives_the_same_points(short, long, parse):
    sweep = parse(SWEEP, *short)
    assert sweep.points == parse(SWEEP, *long).points
    assert from_settings(sweep.settings, sweep.output).points == sweep.points


@pytest.mark.parametrize(
    ("solutes", "ph", "expected"),
    [
        ("{Na2SO4: 5 mM}", 7, {"Na+": 0.02, "Cl-": 0.01, "sulfate[-2]": 0.005}),
        ("{MgCl2: 5 mM, Na2SO4: 5 mM}", 7, {"Na+": 0.02, "Cl-": 0.02, "Mg2+": 0.005}),
        ("{KCl: 0.1 M}", 12, {"Na+": 0.02, "Cl-": 0.11, "K+": 0.1}),
        ("{KCl: 0.1 M}", 2, {"Na+": 0.01, "Cl-": 0.12, "K+": 0.1}),
        ('{"Ca(NO3)2": 3 mM}', 7, {"Na+": 0.01, "NO3-": 0.006, "Ca2+": 0.003}),
        ("{KH2PO4: 10 mM}", 7.198, {"Na+": 0.015, "Cl-": 0.01, "K+": 0.01}),
        ("{histidine-HCl: 20 mM}", 6.07, {"Na+": 0.02, "Cl-": 0.03}),
    ],
)
def test_a_salt_keeps_its_ions_and_the_titrant_comes_on_top(solutes, ph, expected, parse):
    found = amounts(parse(SWEEP, f"reservoir.solutes={solutes}", f"reservoir.pH={ph}").points[0])
    assert {name: found[name].expected for name in expected} == pytest.approx(expected, rel=1e-3)


def test_an_ionic_strength_is_the_salt_that_makes_it_up(parse):
    changes = "model.interactions=ideal", "reservoir.solutes={acetate: 0.1 M, CaCl2: 5 mM}"
    sweep = parse(SWEEP, *changes, "reservoir.pH=[2, 4.757, 9]", "reservoir.ionic_strength=150 mM")
    for point in sweep.points:
        solution = point.reservoir.solution
        long = parse(SWEEP, *changes, f"reservoir.pH={solution.ph}", f"reservoir.salt={solution.salt}")
        assert amounts(point) == {name: c.expected for name, c in amounts(long.points[0]).items()}
        assert theory.ionic_strength(solution) == pytest.approx(0.15)


def test_an_interacting_buffer_reaches_its_ionic_strength(tmp_path):
    """Interactions ionize the buffer further, so the ideal amount of NaCl would overshoot by 17%."""
    found = run(
        tmp_path,
        "reservoir: {pH: 7, ionic_strength: 0.1 M, solutes: {phosphate: 35 mM}, particles: 40}\nrun: "
        "{precision: 2%}",
    )
    mean, error = (found[f"results/reservoir/ionic_strength/total/{part}"][0] for part in ("mean", "error"))
    assert abs(mean - 0.1) / SIGMAS < error < 0.002


def test_merge_keys(parse):
    merged = SWEEP.replace(
        "{A: {type: acid, pKa: 4}}", "{B: &acid {type: acid, pKa: 9}, A: {<<: *acid, pKa: 4}}"
    )
    assert parse(merged).points == parse(SWEEP).points


def test_text_axes_give_the_points_of_each_value(parse):
    sequences, ensembles = ("A*5", "(A A)*4"), ("grand-reaction", "constant-pH")
    changes = (
        f"{SEQUENCE}=[A*5, (A A)*4]",
        "system.ensemble=[grand-reaction, constant-pH]",
        "reservoir.pH=[3, 5]",
    )
    sweep = parse(SWEEP, *changes)
    assert list(sweep.points) == [
        parse(SWEEP, f"reservoir.pH={ph}", f"{SEQUENCE}={sequence}", f"system.ensemble={ensemble}").points[0]
        for ph in (3, 5)
        for sequence in sequences
        for ensemble in ensembles
    ]
    assert from_settings(sweep.settings, sweep.output).points == sweep.points


@pytest.mark.parametrize(
    ("key", "values", "also"),
    [
        ("model.electrostatics", ["ewald", "debye-huckel"], ["model.screening_cutoff=4 nm"]),
        ("model.interactions", ["ideal", "full"], []),
        ("model.bond", ["fene", "harmonic"], []),
        ("model.pKa_set", ["CRC1991", "Hass2015"], ["system.polymers.0.peptide=KDH"]),
        ("system.polymers.0.peptide", ["KD", "HEY"], []),
    ],
)
def test_an_axis_of_words_survives_its_settings(key, values, also, parse):
    sweep = parse(SWEEP, *also, f"{key}=[{', '.join(values)}]")
    assert sweep.points[0] != sweep.points[1] == parse(SWEEP, *also, f"{key}={values[1]}").points[0]
    assert from_settings(sweep.settings, sweep.output).points == sweep.points


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["reservoir.solutes={CaCl: 1 mM}"], "is not neutral"),
        (["reservoir.salt={KCl: 50 mM}"], "write 'solutes: {KCl: 50 mM}'"),
        (["reservoir.salt=50 mM KCl"], "write 'solutes: {KCl: 50 mM}'"),
        (["reservoir.solutes={sodium citrate: 1 mM}"], "write 'citrate'"),
        ([f"{SEQUENCE}='A*[10, 25]'"], "list whole sequences"),
        (["reservoir.solutes={KCL: 1 mM}"], "did you mean 'KCl'"),
        (["reservoir.solutes={NaOH: 1 mM}"], "takes the strong acid or base that its pH needs"),
        (["reservoir.ionic_strength=1 mM", "reservoir.pH=2"], "alone give 0.01"),
        (["species.A={type: acid, pKb: 4}"], "only for a base"),
        (["species.A={pKb: [7, 4]}"], "as the protons are gained"),
        (["reservoir.pH={start: 2, stop: 4, step: 1}"], "did you mean 'to'"),
        ([f"{SEQUENCE}=[A*4, Q*4]"], "that is where system.polymers.0.sequence = Q*4"),
        ([f"{SEQUENCE}=[A*2, A A]"], "on this axis twice"),
    ],
)
def test_a_mistake_is_told_with_its_cure(changes, message, refusal):
    assert message in refusal(SWEEP, *changes)


@pytest.mark.parametrize(
    ("change", "wrong"),
    [
        ("reservoir.pH={from: 2, stop: 4}", "step"),
        ("reservoir.solutes={nitrate: 1 mM}", "citrate"),
        ("reservoir.solutes={sulfite: 1 mM}", "sulfate"),
        ("species.A.pKc=4", "pKa"),
    ],
)
def test_no_suggestion_would_change_the_meaning(change, wrong, refusal):
    assert f"did you mean '{wrong}'" not in refusal(SWEEP, change)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ([], ""),
        (["model.temperature=[300, 310]"], "model.temperature"),
        (["model.temperature=37 °C", "model.permittivity=water"], ""),
        (
            ["model.temperature=37 °C", "model.permittivity=water", "reservoir.solutes={Tris: 1 mM}"],
            "model.temperature",
        ),
        (["model.interactions=ideal", "model.bjerrum_length=1 nm"], "model.bjerrum_length"),
        (["model.interactions=[ideal, full]", "model.bjerrum_length=1 nm"], ""),
        (["model.cutoff=2 nm"], "model.cutoff"),
        (["model.pKa_set=Hass2015"], "model.pKa_set"),
        (["species.A.mass=72"], "species.A.mass"),
        ([f"{SEQUENCE}=A", "model.bond.k=20"], "model.bond.k"),
    ],
)
def test_a_setting_without_effect_says_so(changes, key, parse):
    found = dict(without_effect(parse(SWEEP, *changes)))
    assert list(found) == [key] * bool(key)
    assert all(re.search("; (remove|set|give|put) ", text) for text in found.values())


def test_a_species_in_no_box_says_so(parse):
    assert list(dict(without_effect(parse(SWEEP.replace("{A:", "{B: {charge: 1}, A:"))))) == ["species.B"]


def test_a_mistake_elsewhere_is_not_laid_on_an_axis_of_text(refusal):
    assert "that is where" not in refusal(SWEEP, f"{SEQUENCE}=[A*4, A*8]", "reservoir.salt=much")


@pytest.mark.parametrize(("sequence", "warned"), [("A*20", True), ("(A N N)*20", False), ("A*3", False)])
def test_implicit_salt_about_a_highly_charged_chain_is_a_warning(sequence, warned, parse):
    sweep = parse(
        SWEEP.replace("{A:", "{N: {}, A:"), "model.electrostatics=debye-huckel", f"{SEQUENCE}={sequence}"
    )
    assert any("condensed counterions" in line for line in cautions(sweep)) == warned


def test_long_sequences_give_short_and_distinct_file_names(parse):
    sweep = parse(SWEEP, f"{SEQUENCE}=[A*20, {'A ' * 300}, {'A ' * 301}]")
    names = [file_name(sweep, index).removeprefix("pH=7_polymers.0.sequence=") for index in range(3)]
    assert [name[:-8] for name in names] == ["Ax20.", "A" * 30 + ".", "A" * 30 + "."]
    assert len(set(names)) == 3
