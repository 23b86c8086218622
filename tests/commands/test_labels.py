"""Points are told apart in tables and in file names, and warnings are about what the user wrote."""

from pathlib import Path

import pytest

from grxmpi.errors import InputError
from grxmpi.model.labels import file_name, label
from grxmpi.preview.no_effect import without_effect
from grxmpi.sweep.load import parse_sweep

WILD = "MDVFMKGLSKAKEGVVAAAEKTKQGVAEAAGKTKEGVLYVGSKTKEGVVHGVATVAEKTK"
E46K, A53T = WILD[:45] + "K" + WILD[46:], WILD[:52] + "T" + WILD[53:]
MUTANTS = f"""
reservoir: {{pH: 4, salt: 150 mM}}
system: {{polymers: [{{name: s, peptide: [{WILD}, {E46K}, {A53T}]}}], box: 100 nm}}
model: {{preset: calvados2, interactions: ideal}}
run: {{cycles: 4}}
"""
AXIS = "system.polymers.0.peptide"


def parse(*overrides):
    return parse_sweep(MUTANTS, Path("s.yaml"), overrides)


def test_mutants_differ_in_every_table_and_bring_no_warning_about_the_preset(grxmpi):
    Path("s.yaml").write_text(MUTANTS)
    for answer in (grxmpi("check", "s.yaml", "--pilot", 0), grxmpi("s.yaml"), grxmpi("status", "s.h5")):
        assert "… E46K" in answer.out and "… A53T" in answer.out and "changes nothing" not in answer.err
    assert grxmpi("report", "s.h5").status == 0
    methods = Path("s.html").read_text("utf-8").partition("We also ran it")[2]
    assert "… E46K" in methods and "… A53T" in methods


def test_a_refusal_tells_which_mutant_is_at_fault():
    with pytest.raises(InputError, match=f"that is where {AXIS} = MDVF.*… A53X$"):
        parse(f"{AXIS}=[{WILD}, {E46K}, {WILD[:52]}X{WILD[53:]}]")


def test_long_texts_that_are_no_point_mutants_differ_too():
    sweep = parse(f"{AXIS}=[{WILD}, {WILD}G, {WILD}A, {WILD[:30] + 'G' * 30}]")
    assert len({label(sweep, index) for index in range(4)}) == 4


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        (["species.K.pKa=10"], []),
        (["species.K.stickiness=0.5"], ["species.K.stickiness"]),
        (["model.interactions=full", "reservoir.solutes={KBr: 0 mM}"], []),
    ],
)
def test_only_a_key_that_the_user_wrote_is_said_to_change_nothing(changes, keys):
    assert list(dict(without_effect(parse(*changes)))) == keys


@pytest.mark.parametrize("more", [[], ["species={" + ", ".join(f"{c * 32}: {{}}" for c in "bcdefg") + "}"]])
def test_a_file_name_stays_with_its_point_when_values_come_before_it(more):
    if more:  # these axes make a name too long for a file
        more = [*more, "reservoir.solutes={" + ", ".join(f"{c * 32}: [1 mM]" for c in "bcdefg") + "}"]
    before, after = parse(*more, f"{AXIS}=[{E46K}, {A53T}]"), parse(*more)
    names = [file_name(after, index) for index in range(3)]
    assert [file_name(before, index) for index in range(2)] == names[1:]
    assert len(set(names)) == 3 and max(map(len, names)) <= 200
