"""The keys of walls and grafts."""

import json

import pytest

BRUSH = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 6, salt: 0.1 M}
system:
  box: {x: 10 nm, y: 10 nm, z: 20 nm}
  walls: {bottom: {charge: -0.1 C/m^2}}
  polymers: [{name: p, sequence: A*8, graft: {to: bottom, density: 0.1 /nm^2}}]
"""
BALL = "system.bodies=[{name: b, sphere: {diameter: 4 nm}, position: [0.5, 0.5, 1 nm]}]"


def test_numbers_follow_the_area_and_whole_ions_make_up_an_even_charge(parse):
    (system,) = (
        point.system for point in parse(BRUSH, "system.walls.top={sites: A N, density: 0.305 /nm^2}").points
    )
    assert (system.polymers[0].count, system.polymers[0].graft) == (10, "bottom")
    assert system.walls.bottom.charge == pytest.approx(-62) and system.walls.repulsion == "soft"
    assert [bead.species for bead in system.walls.top.sites.beads] == ["A", "N"] * 15
    implicit = parse(BRUSH, "model.electrostatics=debye-huckel").points[0].system
    assert implicit.walls.bottom.charge == pytest.approx(-62.415, abs=1e-3)


@pytest.mark.parametrize("charge", ["-100 mC/m^2", "-10 µC/cm²", "-0.6241509074 e/nm^2"])
def test_a_charge_has_several_units(parse, charge):
    assert parse(BRUSH, f"system.walls.bottom.charge={charge}").points == parse(BRUSH).points


def test_every_number_may_be_an_axis_and_the_settings_are_a_sweep(parse):
    axes = (
        "system.polymers.0.graft.density=[0.1 /nm^2, 0.2 /nm^2]",
        "system.walls.bottom.charge=[0 e/nm^2, 1 e/nm^2]",
    )
    sweep = parse(BRUSH, *axes, "system.walls.repulsion=[soft, hard]")
    assert len({point.system for point in sweep.points}) == 8
    assert {axis.units for axis in sweep.axes} >= {"e/nm²", "1/nm²"}
    assert parse(json.dumps(sweep.settings)).points == sweep.points


def test_the_reservoir_has_no_walls(parse):
    assert parse(BRUSH).points[0].reservoir == parse(BRUSH, "system=null").points[0].reservoir


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["system.walls=null"], "graft: needs a wall; add"),
        (["system.walls.both={stickiness: 1}"], "bottom: cannot be given with 'both'"),
        (["system.walls.top={sites: A}"], "top.density: is missing"),
        (["system.walls.top={density: 1 /nm^2}"], "applies only to a 'sites'"),
        (["system.walls.top={sites: Q, density: 1 /nm^2}"], "unknown species 'Q'"),
        (["system.walls.bottom.charge=-0.1"], "needs a unit; write it like -0.1 C/m^2"),
        (["system.polymers.0.count=3"], "cannot be given with the graft's 'density'"),
        (["system.polymers.0.graft.density=8 /nm^2"], "graft fewer polymers for each area"),
        (["system.polymers.0.name=top"], "'top' is the name of a wall"),
        (["system.box.z=0.3 nm", "system.polymers=null"], "has no room for its particles"),
        (["system.box=equilibrium"], "walls need a fixed box"),
        (["system.monomer_concentration=0.1"], "cannot size a box with walls"),
        (["system.network={strand: A*9, node: N}"], "cannot lie between walls"),
        ([BALL], "reaches 1 nm into a wall"),
        (["system.polymers=null", "model.electrostatics=debye-huckel"], "nothing is left to simulate"),
        (["system.box={x: 900 nm, y: 900 nm, z: 5 nm}"], "the limit is 100,000; shorten x and y"),
    ],
)
def test_a_mistake_gets_one_message(refusal, changes, words):
    (line,) = refusal(BRUSH, *changes).splitlines()
    assert words in line
