"""A box with three edges."""

import json
import math

import jsonschema
import pytest

import grxmpi
from grxmpi.model.labels import file_name, label
from grxmpi.model.point import physics_key
from grxmpi.sweep.schema import json_schema

NM = 0.355
CUBE = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 5, salt: 10 mM}
system:
  polymers: [{name: p, count: 2, sequence: A*10}]
  box: 10 nm
"""
LONG = CUBE.replace("10 nm", "{x: 10 nm, y: 12 nm, z: 60 nm}")
GEL = "system.polymers=null", "system.network={strand: A*20, node: N}"
BALL = "system.bodies=[{name: ball, sphere: {diameter: 4 nm, sites: A*6}}]"


def box(x, y, z):
    return f"system.box={{x: {x} nm, y: {y} nm, z: {z} nm}}"


def edges(point):
    return pytest.approx([edge * NM for edge in point.system.cell.edges], rel=1e-14)


def test_the_cell_has_the_edges_and_their_volume(parse):
    (point,) = parse(LONG, "system.box={Z: 600 Å, x: 20 sigma, y: 12 nm}").points
    assert edges(point) == [20 * NM, 12, 60]
    assert point.system.cell.volume * NM**3 == pytest.approx(20 * NM * 12 * 60)


@pytest.mark.parametrize("edge", [5, 7.3, 10, 33])
def test_equal_edges_are_the_cube(parse, edge):
    position = "system.bodies.0.position=[1 nm, 0.3, 2 nm]"
    cube, three = (
        parse(CUBE, BALL, position, size).points[0] for size in (f"system.box={edge} nm", box(*[edge] * 3))
    )
    assert cube == three and physics_key(cube) == physics_key(three)


def test_the_shape_is_part_of_the_physics(parse):
    sizes = (10, 10, 80), (10, 80, 10), (20, 20, 20)
    assert len({physics_key(parse(CUBE, box(*size)).points[0]) for size in sizes}) == 3


@pytest.mark.parametrize("texts", [(), ("model.bond=[fene, harmonic]",)])
def test_each_edge_may_be_an_axis(parse, texts):
    sweep = parse(
        LONG, "system.box.x=[8 nm, 9 nm]", "system.box.z={from: 20 nm, to: 40 nm, count: 3}", *texts
    )
    along = {axis.key: axis.values for axis in sweep.axes}
    assert len(sweep.points) == 6 * 2 ** len(texts)
    for point, x, z in zip(sweep.points, along["system.box.x"], along["system.box.z"], strict=True):
        assert edges(point) == [x, 12, z]
    assert label(sweep, 0).startswith("pH=5, box.x=8, box.z=20")
    assert file_name(sweep, 0).startswith("pH=5_box.x=8_box.z=20")
    assert parse(json.dumps(sweep.settings)).points == sweep.points
    jsonschema.validate(sweep.settings, json_schema())


def test_a_list_is_an_axis_of_cubes(parse):
    sweep = parse(CUBE, "system.box=[10 nm, 20 nm, 60 nm]", "system.box.1=30 nm")
    assert [edges(point) for point in sweep.points] == [[10] * 3, [30] * 3, [60] * 3]


def test_one_edge_of_a_cube_can_be_changed(parse, tmp_path):
    assert edges(parse(CUBE, "system.box.z=60nm").points[0]) == [10, 10, 60]
    (tmp_path / "s.yaml").write_text(CUBE, "utf-8")
    changed = grxmpi.load_sweep(tmp_path / "s.yaml").with_changes({"system.box.y": "12 nm"})
    assert (
        changed.with_changes({"system.box.z": "60 nm"}).settings["system"] == parse(LONG).settings["system"]
    )


@pytest.mark.parametrize("size", ["box: equilibrium", "box: [9 nm, 10 nm]", "monomer_concentration: 0.1 M"])
def test_any_other_size_needs_all_three(parse, refusal, size):
    text = CUBE.replace("box: 10 nm", size)
    assert "has no 'x' and no 'y'; give all three edges" in refusal(text, "system.box.z=60nm")
    changes = "system.box.z=60nm", "system.box.x=10nm", "system.box.y=12nm"
    assert parse(text, *changes).points == parse(LONG).points


@pytest.mark.parametrize(
    ("size", "words"),
    [
        ("{x: 10 nm, z: 60 nm}", "system.box: has no 'y'; give all three edges"),
        ("{x: 10 nm, y: , z: 60 nm}", "has no 'y'"),
        ("{Lx: 10 nm, Ly: 10 nm, Lz: 60 nm}", "has no 'x' and no 'y' and no 'z'"),
        ("{x: 10 nm, y: 10 nm, z: 60 nm, w: 1 nm}", "system.box.w: unknown key"),
        ("[10 nm, 10 nm, 60 nm]", "a list is an axis of distinct cubes with units; write three edges like"),
        ("[10, 20, 60]", "write three edges like"),
        ("10 x 10 x 60 nm", "write three edges like"),
        ("10nm, 10nm, 60nm", "write three edges like"),
        ("[[10 nm, 10 nm, 60 nm]]", "make an edge an axis"),
        ("[{x: 9 nm, y: 9 nm, z: 20 nm}, {x: 9 nm, y: 9 nm, z: 30 nm}]", "make an edge an axis"),
        ("{x: 10 nm, y: 10 nm, z: 60}", "system.box.z: '60' needs a unit"),
        ("{x: 10 nm, y: 10 mM, z: 60 nm}", "system.box.y: the unit of '10 mM' does not fit"),
        ("{x: 0 nm, y: 10 nm, z: 60 nm}", "system.box.x: 0 nm is out of range"),
        ("{x: 10 nm, y: 10 nm, z: equilibrium}", "only a cube can be at 'equilibrium'"),
        ("{x: 10 nm, y: 10 nm, z: 10001 nm}", "1000.1 times as long as it is thin, and the limit is 1000"),
        ("{x: 10 pm, y: 10 nm, z: 60 nm}", "6000 times as long as it is thin"),
    ],
)
def test_a_mistake_gets_one_message(refusal, size, words):
    (line,) = refusal(CUBE.replace("box: 10 nm", f"box: {size}")).splitlines()
    assert words in line


def test_editors_ask_for_all_three_edges(parse):
    settings = parse(LONG).settings
    del settings["system"]["box"]["y"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(settings, json_schema())


@pytest.mark.parametrize("turn", range(3))
@pytest.mark.parametrize(
    ("changes", "fits", "too_thin", "words"),
    [
        ((), 1.1, 1.0, "twice the longest bond"),
        (("species.Na+.diameter=1 nm",), 2.4, 2.2, "2.3 times the largest diameter"),
        (("species.A.stickiness=1", "model.cutoff=2 nm"), 4.5, 3.9, "twice the range of the pair forces"),
        ((BALL,), 5.5, 4.5, "along each edge"),
    ],
)
def test_the_shortest_edge_meets_the_images(parse, refusal, turn, changes, fits, too_thin, words):
    def size(edge):
        return box(*[edge, 40, 50, edge, 40][turn : turn + 3])

    parse(CUBE, *changes, size(fits))
    assert words in refusal(CUBE, *changes, size(too_thin))


def test_the_volume_holds_the_beads(parse, refusal):
    many = "system.polymers.0.count=200"  # 46.85 nm³ of beads, which may fill 0.45 of the box
    parse(CUBE, many, box(2, 2, 26.1))
    assert "would fill 0.451 of a box of 2 × 2 × 25.97 nm" in refusal(CUBE, many, box(2, 2, 25.97))


def test_a_long_box_stretches_a_gel(parse, refusal):
    diagonal = 4 * 21 * 0.9 * 1.5 * NM
    longest = math.sqrt(diagonal**2 - 2 * 5**2)
    parse(CUBE, *GEL, box(5, 5, 0.999 * longest))
    assert "to 90.1% of a FENE bond's reach" in refusal(CUBE, *GEL, box(5, 5, 1.001 * longest))


def test_bodies_stand_at_shares_of_each_edge(parse):
    (body,) = parse(LONG, BALL, "system.bodies.0.position=[2 nm, 3 nm, 6 nm]").points[0].bodies
    assert body.centres == [pytest.approx((0.2, 0.25, 0.1))]


def test_bodies_overlap_by_their_distance_along_each_edge(parse, refusal):
    def two(position):
        ball = {"sphere": {"diameter": "4 nm", "sites": "A*6"}}
        both = [ball | {"name": "a", "position": [0, 0, 0]}, ball | {"name": "b", "position": position}]
        return f"system.bodies={json.dumps(both)}"

    parse(LONG, two([0, 0, 0.9]))
    assert "overlaps a in a box of 10 × 12 × 60 nm" in refusal(LONG, two([0.7, 0, 0]))
    assert "overlaps a" in refusal(LONG, two([0, 0, 0.95]))
    parse(LONG, BALL, "system.bodies.0.count=8")
    assert "overlaps its own image" in refusal(LONG, BALL, "system.bodies.0.count=27")
