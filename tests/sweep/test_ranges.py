"""A model outside its range draws a warning, and one within it draws none."""

import re

import pytest

from grxmpi.preview.cautions import cautions

CHAINS = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 7, salt: 2 mM}
system:
  polymers: [{name: p, count: 40, sequence: (A N N N)*3}]
  box: 16 nm
model: {electrostatics: debye-huckel}
"""
PEPTIDE = """
reservoir: {pH: 7, salt: 150 mM}
system: {polymers: [{name: p, peptide: GSHKDEY}], box: 50 nm}
model: {preset: calvados2}
"""
DILUTE = "reservoir.salt=100 mM"
SPHERE = "system={bodies: [{name: b, sphere: {diameter: 4 nm, sites: A*60}}], box: 100 nm}"
STIFF = "model.bond={type: harmonic, k: 400, r0: 0.355 nm}"
STAR = "system.polymers.0={name: p, star: {core: N, arm: A*3, arms: 4}}"
GEL = "system={network: {strand: N*10, node: N}, box: 12 nm}"
RING = "system.polymers.0={name: p, ring: N*20}"
EXPLICIT = "model.electrostatics=ewald"


def said(sweep, pattern):
    return any(re.search(pattern, line) for line in cautions(sweep))


@pytest.mark.parametrize(
    ("pattern", "outside", "cure"),
    [
        ("0.049 M of counterions.*'ewald'", [], EXPLICIT),
        ("counterions", [], DILUTE),
        ("counterions", [], "system.box=60 nm"),
        ("counterions", [], "reservoir.pH=2.5"),
        (
            "counterions",
            ["species.A={type: base, pKa: 10}"],
            "species.N={type: acid, pKa: 4}|system.polymers.0.sequence=(A N)*3",
        ),
        ("counterions", [DILUTE, "model.debye_length=5 nm"], "model.debye_length=1 nm"),
        ("M of counterions", [SPHERE, "system.box=10 nm"], "system.box=100 nm"),
        ("potential on b.*'ewald'", [SPHERE], "reservoir.pH=4.5"),
        (
            r"Ca2\+ is a multivalent.*'ewald'",
            [DILUTE, "reservoir.solutes.CaCl2=20 mM"],
            "reservoir.solutes.CaCl2=1 mM",
        ),
        ("multivalent", [DILUTE, "reservoir.solutes.CaCl2=20 mM"], "species.A={type: base, pKa: 10}"),
        (
            "touch at 2.18 nm.* to 2.09 nm",
            [STAR, STIFF, "model.repulsion=offset", "species.N.diameter=4 nm"],
            "species.N.diameter=0.4 nm",
        ),
        ("touch at", [STIFF, "model.diameter=0.7 nm"], "model.exclude_bonded=true"),
        ("touch at", ["model.bond={type: harmonic, k: 1000}"], "model.bond.k=30"),
        (
            "touch at",
            [
                EXPLICIT,
                STIFF,
                "system=null",
                "molecules.M={sequence: A N}",
                "reservoir.solutes.M=1 mM",
                "species.N.diameter=1 nm",
            ],
            "model.bond.r0=0.68 nm",
        ),
        (
            "touch at",
            [STIFF, GEL, "system.network.node=A", "species.A.diameter=1 nm"],
            "species.A.diameter=0.4 nm",
        ),
        ("system.network: .*stretches the bonds", [STIFF, GEL], "system.box=8 nm"),
        ("no rest length", ["model.exclude_bonded=true"], STIFF),
        ("may knot", [RING, "model.bond={type: harmonic, k: 10, r0: 0.5 nm}"], "model.bond=null"),
        ("may knot", [RING, STIFF, "model.bond.k=10"], STIFF),
        (
            "thread one ring",
            [RING, "system.polymers.0.count=2", "species.N.stickiness=1"],
            "system.polymers.0.count=1",
        ),
        ("forces of dynamics", [EXPLICIT, "model.accuracy=1e-5"], "run.sampler=mc"),
    ],
)
def test_a_limit_of_the_forces_is_stated_until_it_is_cured(parse, pattern, outside, cure):
    assert said(parse(CHAINS, *outside), pattern)
    assert not said(parse(CHAINS, *outside, *cure.split("|")), pattern)


@pytest.mark.parametrize(
    ("pattern", "outside", "cure"),
    [
        ("only 1.3 Debye lengths", ["reservoir.salt=10 mM"], "model.screening_cutoff=none"),
        ("D and E may have another charge", ["reservoir.pH=3"], "system.polymers.0.peptide=GSHK"),
        ("Y may have another", ["reservoir.pH=10.3"], "species.Y.stickiness={0: 1, -1: 0}"),
        ("but H would mostly", ["model.pKa_set=none", "reservoir.pH=5"], "species.H.pKa=6"),
        ("but H would mostly", ["model.pKa_set=[CRC1991, none]", "reservoir.pH=5"], "reservoir.pH=7"),
        ("pKa of H,", ["model.temperature=37 °C", "reservoir.pH=6"], "species.H.pKa=5.8"),
        (
            "reservoir.pKw",
            ["model.temperature=50 °C", "reservoir.pH=13", EXPLICIT, "system.box=10 nm"],
            "reservoir.pKw=13.26",
        ),
        (
            "backbone of p",
            ["model.angle={type: cosine, k: 5}", "model.preset=null"],
            "model.preset=calvados2",
        ),
        (
            "^species: CA and K touch",
            ["model.preset=null", "species.K.diameter=2 nm"],
            "species.K.diameter=0.5 nm",
        ),
    ],
)
def test_a_limit_of_published_parameters_is_stated_until_it_is_cured(parse, pattern, outside, cure):
    assert said(parse(PEPTIDE, *outside), pattern)
    assert not said(parse(PEPTIDE, *outside, cure), pattern)


@pytest.mark.parametrize(
    "changes",
    [
        [],
        ["reservoir.pH=[5, 7.4, 9]", "model.temperature=293 K"],
        [
            "reservoir={pH: 7.4, salt: 137 mM, solutes: {Na2HPO4: 10 mM}}",
            "system.polymers.0.peptide=KGGKGGKGGK",
        ],
        ["model.pKa_set=none"],
    ],
)
def test_an_ordinary_protein_draws_no_warning(parse, changes):
    assert not cautions(parse(PEPTIDE, *changes))


CALCIUM = """
species: {A: {type: acid, pKa: 4.25, diameter: 0.25 nm}}
reservoir: {pH: 7, salt: 10 mM, solutes: {CaCl2: 1 mM}, particles: 60}
system: {polymers: [{name: PAA, sequence: A*20}], box: 10 nm}
model: {bond: {type: harmonic, k: 400, r0: 0.25 nm}}
"""


@pytest.mark.parametrize(
    ("changes", "rare"),
    [
        ([], False),
        (["species.A.diameter=0.355 nm"], False),
        (["reservoir.solutes={KCl: 1 mM}"], False),
        (["species.L={stickiness: 8}", "species.A.stickiness=8", "reservoir.solutes={L: 1 mM}"], False),
        (["reservoir.solutes={NaBr: 1 mM}"], True),
        (["reservoir.pH=2"], True),
        (["system.ensemble=constant-pH", "reservoir.particles=null"], True),
    ],
)
def test_a_solute_is_rare_only_if_the_box_does_not_take_it_up(parse, changes, rare):
    assert said(parse(CALCIUM, *changes), "may seldom appear") == rare


DROP = """
species: {N: {stickiness: 1}, P: {}}
reservoir: {pH: 7, salt: 0.3 M, particles: 100}
system: {polymers: [{name: p, count: 60, sequence: N*5}], box: equilibrium}
model: {epsilon: 0.7 kT, electrostatics: none}
"""


@pytest.mark.parametrize(
    ("changes", "dissolves"),
    [
        ([], False),
        (["species.N={}", "model.pairs=[{between: N N, stickiness: 1}]"], False),
        (["system.polymers.0.sequence=N P P P N", "species.N.stickiness=6"], False),
        (["model.epsilon=0.1 kT"], True),
        (["system.polymers.0.sequence=P*5"], True),
    ],
)
def test_sticky_polymers_are_not_expected_to_dissolve(parse, changes, dissolves):
    assert said(parse(DROP, *changes), "probably dissolve") == dissolves
