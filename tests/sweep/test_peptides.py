"""Peptides, and the species of their beads."""

import json

import pytest

from grxmpi.chemistry.species import Species

PEPTIDE = """
reservoir: {pH: 5, salt: 10 mM}
system: {polymers: [{name: p, count: 2, peptide: KGD}], box: 10 nm}
"""
WIDTH = pytest.approx(0.35 / 0.355)


def species_of(sweep, point=0):
    return {species.name: species for species in sweep.points[point].system.species}


@pytest.mark.parametrize("sigma", [0.355, 0.5])
def test_beads_and_bonds_are_the_same_in_nm_whatever_sigma(parse, sigma):
    sweep = parse(PEPTIDE, "system.polymers.0.ends=charged", f"model.diameter={sigma} nm", "model.bond.k=5")
    (polymer,) = sweep.points[0].system.polymers
    assert polymer.sequence == ("N-term", "CA", "K", "CA", "CA", "D", "C-term")
    assert [link.side for link in polymer.links] == [False, True, False, False, True, False]
    lengths = [link.bond.r0 * sigma for link in polymer.links]
    assert lengths == pytest.approx([0.382, 0.558, 0.382, 0.382, 0.329, 0.382])
    assert {(link.bond.type, round(link.bond.k / sigma**2, 9)) for link in polymer.links} == {
        ("harmonic", 400)
    }
    assert {round(species.diameter * sigma, 9) for species in species_of(sweep).values()} == {0.35}


def test_the_pka_values_are_the_published_set(parse):
    sweep = parse(
        PEPTIDE, "system.polymers.0={name: p, count: 1, peptide: ACDEFGHIKLMNPQRSTVWY, ends: charged}"
    )
    found = {name: (one.charge, *one.pka) for name, one in species_of(sweep).items() if one.pka or one.charge}
    acids = {"D": 3.65, "E": 4.25, "C": 8.18, "Y": 10.07, "C-term": 3.6}
    bases = {"H": 6, "K": 10.54, "R": 12.48, "N-term": 8}
    assert found == {n: (0, pka) for n, pka in acids.items()} | {n: (1, pka) for n, pka in bases.items()}


@pytest.mark.parametrize("text", ["kgd", "K G D", "Kg d"])
def test_case_and_spaces_do_not_matter(parse, text):
    assert parse(PEPTIDE, f"system.polymers.0.peptide={text}").points == parse(PEPTIDE).points


@pytest.mark.parametrize("text", ["LYS", "ALASER", "NAN", "YES"])
def test_one_letter_codes_may_spell_a_word(parse, text):
    (point,) = parse(PEPTIDE, f"system.polymers.0.peptide={text}").points
    assert "".join(point.system.polymers[0].sequence[1::2]) == text


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("species.K.pKa=10.4", Species("K", 1, (10.4,), WIDTH)),
        ("species.K.diameter=0.71 nm", Species("K", 1, (10.54,), 2)),
        ("species.K.charge=1", Species("K", 1, (), WIDTH)),
        ("species.CA={type: acid, pKa: [1.2, 6.5]}", Species("CA", 0, (1.2, 6.5), WIDTH)),
    ],
)
def test_an_entry_changes_what_it_gives_and_keeps_the_rest(parse, override, expected):
    sweep = parse(PEPTIDE, override)
    assert species_of(sweep)[expected.name] == expected
    assert parse(json.dumps(sweep.settings)).points == sweep.points


def test_a_pka_can_be_swept_and_the_settings_state_the_others(parse):
    sweep = parse(PEPTIDE, "species.D.pKa={values: [3, 4]}")
    assert [species_of(sweep, point)["D"].pka for point in (0, 1)] == [(3,), (4,)]
    assert sweep.settings["species"]["K"] == {"type": "base", "pKa": 10.54, "diameter": "0.35 nm"}


def test_a_file_may_change_a_residue_that_its_peptide_lacks(parse):
    assert parse(PEPTIDE + "species: {E: {pKa: 4.4}}").points == parse(PEPTIDE).points


def test_a_sequence_from_the_command_line_replaces_the_peptide_and_its_ends(parse):
    text = PEPTIDE.replace("KGD", "KGD, ends: charged") + "species: {N: {}}"
    (polymer,) = parse(text, "system.polymers.0.sequence=N*2").points[0].system.polymers
    assert (polymer.sequence, polymer.links) == (("N", "N"), ())


@pytest.mark.parametrize(
    ("override", "cause", "cure"),
    [
        *[
            (f"system.polymers.0.peptide={text}", "three-letter codes", "one letter")
            for text in ("Lys", "LysAsp", "Lys-Asp", "LYS ASP", "lys-asp")
        ],
        ("system.polymers.0.peptide=KXD", "'X' is not the code", "like KKKKKDDDDD"),
        ("system.polymers.0.peptide=K*5", "'*' is not the code", "like KKKKKDDDDD"),
        ("system.polymers.0.peptide=''", "the peptide is empty", "like KKKKKDDDDD"),
        (f"system.polymers.0.peptide={'K' * 5001}", "has 10,002 beads", "shorten it"),
        ("system.polymers.0.peptide=null", "sequence: is missing", "or 'peptide'"),
        ("system.polymers.0.sequence=KKDD", "unknown species 'KKDD'", "write 'peptide: KKDD'"),
        ("system.polymers.0={name: p, count: 1, sequence: K, peptide: K}", "cannot be given", "keep one"),
        ("system.polymers.0.ends=true", "unknown keyword", "neutral, charged"),
        ("system.polymers.0.name=K", "the name of a peptide's bead", "choose another"),
        ("system.polymers.1={name: q, count: 1, sequence: K*3}", "also a bead of", "another name"),
        ("reservoir.solutes.D=1 mM", "also a bead of system.polymers.0.peptide", "another name"),
        ("species.E.pKa=4", "changes nothing", "check its name"),
        ("species.CA.pKa=4", "species.CA.type: is missing", "an acid, a base"),
        ("model.bond.k=[10, 20]", "peptides have bonds of their own", "give one value"),
        ("system.box=3 nm", "backbone and side bond together, 1.54 nm", "enlarge the box"),
    ],
    ids=lambda text: text[:50],
)
def test_one_slip_is_one_error_with_cause_and_cure(refusal, override, cause, cure):
    (line,) = refusal(PEPTIDE, override).splitlines()
    assert cause in line and cure in line


def test_only_a_peptide_has_ends(refusal):
    polymer = "system.polymers.1={name: q, count: 1, sequence: N*3, ends: charged}"
    assert refusal(PEPTIDE, "species.N={}", polymer).endswith("applies only to a 'peptide'; remove it")


def test_residues_are_not_offered_as_beads(refusal):
    message = refusal(PEPTIDE, "system.polymers.1={name: q, count: 1, sequence: X*3}")
    assert message.endswith("unknown species 'X'; define it under 'species'")


def test_residues_count_towards_the_limit_on_species(refusal):
    spare = f"species: {json.dumps({f'X{i}': {} for i in range(62)})}"
    assert "has 65 entries with the peptides' beads, and the limit is 64; remove" in refusal(PEPTIDE + spare)
