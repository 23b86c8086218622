"""Networks, and boxes at equilibrium."""

import json
import math

import pytest

from grxmpi.model.point import physics_key
from grxmpi.model.shapes.gel import Gel

GEL = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 5, salt: 10 mM}
system: {network: {strand: A*40, node: N}, box: equilibrium}
"""
POLYMERS = "system.polymers=[{name: p, count: 30, sequence: A*20}]"


def test_a_network_resolves_to_strands_and_nodes(parse):
    sweep = parse(GEL, "system.network.cells=[1, 2]")
    small, large = (point.system for point in sweep.points)
    assert small.network == Gel("gel", ("A",) * 40, "N", 1) and small.polymers == ()
    assert [(part.count, len(part.sequence)) for part in large.parts] == [(128, 40), (64, 1)]
    assert [species.name for species in small.species] == ["A", "N"]
    assert sweep.axes[1].key == "system.network.cells"
    assert parse(json.dumps(sweep.settings)).points == sweep.points


def test_all_bound_beads_count_towards_the_concentration(parse):
    (point,) = parse(GEL, POLYMERS, "system.monomer_concentration=0.5 M").points
    assert (648 + 600) / (point.system.box * 0.355) ** 3 == pytest.approx(0.5 * 0.602214076)
    assert not point.system.equilibrium and not point.reservoir.sets_pressure


@pytest.mark.parametrize(
    ("overrides", "edge"),
    [
        ([], 0.4 * 0.97 * 41 * 4 / math.sqrt(3)),
        (["system.network.cells=2"], 0.4 * 0.97 * 41 * 8 / math.sqrt(3)),
        (["model.bond={type: harmonic, r0: 2 sigma}"], 0.4 * 2 * 41 * 4 / math.sqrt(3)),
        (["system.network.strand=A*2"], (40 * math.pi / 6 / 0.13) ** (1 / 3)),
        ([POLYMERS, "system.network=null"], (600 * math.pi / 6 / 0.13) ** (1 / 3)),
        (["system.polymers=[{name: p, count: 1, sequence: A*2}]", "system.network=null"], 1.6 * 2 * 1.5),
    ],
)
def test_where_a_box_at_equilibrium_starts(parse, overrides, edge):
    (point,) = parse(GEL, *overrides).points
    assert point.system.box == pytest.approx(edge)
    assert point.system.equilibrium and point.reservoir.sets_pressure


def test_a_fixed_box_of_the_starting_size_is_other_physics(parse):
    (free,) = parse(GEL, "system.box=Equilibrium").points
    (fixed,) = parse(GEL, f"system.box={free.system.box!r} sigma").points
    assert physics_key(fixed.system.box) == physics_key(free.system.box)
    assert physics_key(fixed.system) != physics_key(free.system)


@pytest.mark.parametrize(
    ("overrides", "cause", "cure"),
    [
        (["system.network=null"], "system.polymers: is missing", "or 'network'"),
        (["system.network.strand=null"], "system.network.strand: is missing", "such as A*40"),
        (["system.network.node=null"], "system.network.node: is missing", "add it"),
        (["system.network={sequence: A*4, node: A}"], "sequence: unknown key", "did you mean 'strand'"),
        (["system.network.count=2"], "count: unknown key", "did you mean 'cells'"),
        (["system.network.topology=cubic"], "unknown keyword 'cubic'", "diamond"),
        (["system.network.node=X"], "node: unknown species 'X'", "define it under 'species'"),
        (["system.network.strand=A Na+"], "Na+ is built in", "another name"),
        (["system.network.name=A"], "the name of a species", "choose another"),
        ([POLYMERS, "system.network.name=p"], "the name of the network", "choose another"),
        (["system.network.cells=[1, 6]"], "139,968 beads", "fewer cells"),
        (["system.box=50 nm"], "99.2% of a FENE bond's reach", "shrink the box"),
        (["system.monomer_concentration=1 mM"], "of a FENE bond's reach", "raise the concentration"),
        (["system.box=3 nm"], "the beads would fill 0.562", "enlarge the box"),
        (["species.N.diameter=2 sigma"], "N and A touch at", "raise model.bond.max_extension"),
        (["reservoir.salt=1 M", "system.network.strand=A*2000"], "a starting box of", "fewer beads"),
        (["system.box=equilibrum"], "is not a number", "or as 'equilibrium'"),
        (["system.box=[9 nm, equilibrium]"], "cannot be on an axis", "a sweep of its own"),
        (["system.ensemble=constant-pH"], "needs a reservoir's pressure", "or use that ensemble"),
        (
            ["system.network.strand=N*4", "system.network.node=A", "profiles.ionization=[gel]"],
            "has a pKa",
            "remove",
        ),
    ],
)
def test_one_slip_is_one_error_with_cause_and_cure(refusal, overrides, cause, cure):
    (line,) = refusal(GEL, *overrides).splitlines()
    assert cause in line and cure in line
