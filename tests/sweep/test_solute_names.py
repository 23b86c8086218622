"""Solutes as a bottle names them, and those that are not built in."""

import pytest

from grxmpi.sweep.solute_library import SOLUTES


def solutes(name, more=""):
    return f"reservoir: {{pH: 7, solutes: {{'{name}': 10 mM}}}}\n{more}"


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        *(
            (f"MgCl2{water}", "MgCl2")
            for water in ("·6H2O", ".6H2O", "*6H2O", " • 6 H2O", " x 6H2O", "-6H2O")
        ),
        *(
            (f"MgCl2{water}", "MgCl2")
            for water in ("x6H2O", " 6H2O", "(H2O)6", " hexahydrate", " (anhydrous)")
        ),
        ("MgCl₂·6H₂O", "MgCl2"),
        ("NaH2PO4·H2O", "NaH2PO4"),
        ("CaSO4·0.5H2O", "CaSO4"),
        ("Ca(NO3)2·4H2O", "Ca(NO3)2"),
        ("Na3citrate dihydrate", "Na3citrate"),
        ("histidine·HCl·H2O", "histidine-HCl"),
        ("Tris·HCl", "Tris-HCl"),
    ],
)
def test_a_bottles_label_gets_one_message_with_a_formula_that_runs(name, formula, refusal, parse):
    (message,) = refusal(solutes(name)).splitlines()
    assert message.endswith(f" '{formula}'")
    assert parse(solutes(formula)).points[0].reservoir.solution.solutes


def test_a_species_may_be_named_as_a_hydrate(parse):
    (solute,) = parse(solutes("sugar-H2O", "species: {sugar-H2O: {}}")).points[0].reservoir.solution.solutes
    assert solute.species.name == "sugar-H2O"


def test_a_hydrate_under_salt_is_told_where_it_belongs(refusal):
    assert "solutes: {MgCl2: " in refusal("reservoir: {pH: 7, salt: 10 mM MgCl2·6H2O}")


@pytest.mark.parametrize("name", ["x/y", "β-alanine", "two words"])
def test_what_is_no_name_is_not_told_to_be_defined(name, refusal):
    (message,) = refusal(solutes(name)).splitlines()
    assert "cannot be a name" in message


def test_an_unknown_solute_is_told_the_built_in_ones_and_how_to_define_it(refusal, parse):
    text = "reservoir: {pH: 6, solutes: {histidine: 20 mM, xylitol: 0.2 M}}\n"
    (message,) = refusal(text).splitlines()
    assert all(name in message for name in SOLUTES) and "under 'species': as 'xylitol: {}'" in message
    assert len(parse(text + "species: {xylitol: {}}").points[0].reservoir.solution.solutes) == 2
