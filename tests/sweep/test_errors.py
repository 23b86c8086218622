"""Each mistake is refused, with its line, its key and a cure."""

import pytest


def test_errors_come_together_in_the_order_of_the_file(refusal, showcase):
    text = (
        showcase.replace("type: base", "type: bsae")
        .replace("salt:", "slat:")
        .replace("{H2a: 0.1 M}", "{h2a: 0.1 M}")
        .replace("count: 16", "count: 16, Count: 3")
    )
    assert refusal(text + "model: {diameter: 0.4}").splitlines() == [
        "s.yaml:5: species.B.type: unknown keyword 'bsae'; did you mean 'base'?",
        "s.yaml:9: reservoir.slat: unknown key; did you mean 'salt'?",
        "s.yaml:10: reservoir.solutes.h2a: unknown species 'h2a'; did you mean 'H2a'? "
        "If not, define it under 'species'",
        "s.yaml:14: system.polymers.0.count: repeated key, first given on line 14; keep one",
        "s.yaml:16: model.diameter: '0.4' needs a unit; write it like 0.355 nm or 3.55 Å",
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "1: reservoir: is missing"),
        ("- a", "1: expected a mapping"),
        ("reservoir: {salt: 1}", "1: reservoir.pH: is missing"),
        (
            "reservoir: {pH: 7}\nsalt: 1",
            "2: salt: unknown key here; 'salt' belongs indented under 'reservoir'",
        ),
        ("reservoir: {pH:7}", "1: reservoir.pH:7: unknown key; put a space after the colon"),
        ("reservoir:\n  pH: 7\n  salt:\n", "3: reservoir.salt: has no value"),
        ("reservoir:\n\tpH: 7", "2: a tab indents this line"),
        ("reservoir:\n  pH: [7\n  salt: 1", "3: not valid YAML"),
        ("reservoir:\n  pH:\n  - 1\n  - x", "4: reservoir.pH: 'x' is not a number"),
        ("reservoir:\n  pH: 7\n  salt: 0,1 M", "3: reservoir.salt: the comma in '0,1 M' is ambiguous"),
        ("reservoir: {pH: 7, salt: 0,1 M}", "1: reservoir.salt: the comma in '0,1 M' is ambiguous"),
        ("reservoir: {pH: 7, salt: [0,1 M]}", "1: reservoir.salt: the comma in '0,1 M' is ambiguous"),
        ("reservoir: {pH: [4,5, 6]}", "1: reservoir.pH: the comma in '4,5' is ambiguous"),
        ("reservoir: {pH: 7}\n---\nreservoir: {pH: 8}", "3: a second document"),
        ("reservoir: {pH: !!float 7}", "1: YAML tags are not supported"),
        ("reservoir: {pH: 7, <<: 1}", "1: '<<' merges mappings"),
        ("reservoir: &a {pH: *a}", "1: '*a' is a YAML alias"),
        ("[a]: 1", "1: a key must be a word"),
        ("reservoir: {pH: 7}\n\x00", "2: the character U+0000 is not text"),
        ("%YAML 1.9\n---\nreservoir: {pH: 7}", "1: not valid YAML"),
        ('reservoir: "\\UFFFFFFFF"', "1: not valid YAML"),
        ('reservoir: {pH: "\\ud800\\n\\e"}', "1: reservoir.pH: '\\ud800\\n\\x1b' is not a number"),
        ("species: {A: , A: }\nreservoir: {pH: 7}", "1: species.A: repeated key"),
        ("reservoir: {pH: 7}\nrun: {precision: 1%, cycles: 5}", "2: run.cycles: cannot be given with"),
        ("reservoir: {pH: 7}\nmodel: {bond: {k: [1, 2]}}", "2: model.bond.k: without a system"),
    ],
)
def test_one_slip_in_a_file_is_one_error(refusal, text, expected):
    (line,) = refusal(text).splitlines()
    assert line.startswith(f"s.yaml:{expected}")


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("salt", "--set: salt: expected key=value"),
        ("reservoir.slat=1", "--set: reservoir.slat: unknown key; did you mean 'salt'?"),
        ("reservoir.pH=[1", "--set: reservoir.pH: not valid YAML"),
        ("reservoir.salt.x=1", "has no parts"),
        ("system.polymers.2.count=1", "'2' is not a position in a list of 1"),
        ("reservoir.salt=100", "100 mol/L is out of range"),
        ("reservoir.salt=-1 mM", "out of range"),
        ("reservoir.pH=.nan", "is not a number"),
        ("reservoir.particles=9", "from 10 to"),
        ("reservoir.particles=1.000", "ambiguous"),
        ("reservoir.calibration.loops=5", "does not apply to 'auto'"),
        ("reservoir.solutes.Na+=1", "Na+ is built in"),
        ("species.Na+.charge=2", "takes only a diameter"),
        ("species.na+.diameter=1 nm", "only in case"),
        ("species.b.diameter=1 nm", "changes nothing"),
        ("species.B.charge=1", "follows from 'type: base'"),
        ("species.B.type=ampholyte", "species.B.charge: is missing"),
        ("species.B.type=null", "species.B.type: is missing"),
        ("species.B.pKa=null", "species.B.pKa: is missing"),
        ("species.B.pKa=[10, 7]", "ascending order"),
        ("species.B.pKa=[[4, 7], [5, 8]]", "to sweep one, write {values"),
        (f"species.B.pKa={list(range(13))}", "1 to 12 steps"),
        ("species.B={charge: 13}", "from -12 to 12"),
        ("species.B={type: ampholyte, charge: -11, pKa: [1, 2]}", "charge -13"),
        ("system.polymers.0.name=B", "the name of a species"),
        ("system.polymers.0.name=total", "is taken"),
        ("system.polymers.0.name=B[0]", "cannot be a name"),
        ("system.polymers.0.name=a/b", "cannot be a name"),
        ("system.polymers.1={name: polybase, count: 1, sequence: B}", "the name of another polymer"),
        ("system.polymers.0.sequence=B C", "unknown species 'C'"),
        ("system.polymers.0.sequence=B Cl-", "Cl- is built in"),
        ("system.polymers.0.count=2.5", "not a whole number"),
        ("system.polymers=[]", "at least one entry"),
        ("system.monomer_concentration=null", "has no size"),
        ("system.monomer_concentration=0", "above 0"),
        ("system.monomer_concentration=32 M", "packing fraction is 0.45"),
        ("system.box=3 sigma", "twice the longest bond"),
        ("species.H2a.diameter=30 sigma", "2.3 times the largest diameter"),
        ("species.B.diameter=1.5 sigma", "a FENE bond reaches only"),
        ("model.bond={type: harmonic, k: 0.01}", "twice the longest bond"),
        ("model.bond={type: harmonic, max_extension: 2 sigma}", "does not apply to 'harmonic'"),
        ("model.diameter=1 sigma", "the unit of '1 sigma' does not fit"),
        ("model.accuracy=0.1", "from 1e-06 to 0.01"),
        ("model.temperature=25", "out of range"),
        ("run.sampler=[mc, langevin]", "cannot be an axis"),
        ("run.cycles=[1, 2]", "cannot be an axis"),
        ("run.seed=4294967296", "to 4294967295"),
        ("run.precision=5", "out of range"),
        ("run.replicas=many", "or as 'auto'"),
        ("output=s.yaml", "would overwrite the sweep file"),
        ("output=results/", "not the name of a file"),
    ],
)
def test_bad_values(refusal, showcase, override, expected):
    assert expected in refusal(showcase, override)


def test_overrides_of_both_rivals_clash(refusal, showcase):
    assert "keep one of them" in refusal(showcase, "run.cycles=5", "run.precision=1%")
