"""Bodies with many sites or many copies."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from grxmpi.box.box import Box
from grxmpi.box.terms import screening
from grxmpi.errors import InputError
from grxmpi.preview.cost_estimate import RANK_BYTES, Forecast
from grxmpi.sweep.checks.bodies import _touching
from grxmpi.sweep.load import parse_sweep
from tests.referee.truths import bodies
from tests.support import layout_of

SPHERE = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 5, salt: 0.1 M}
system: {bodies: [{name: b, sphere: {diameter: 32 nm, sites: A*3000}}], box: 200 nm}
model: {electrostatics: debye-huckel}
"""


@pytest.mark.parametrize("changes", [(), ("system.box=40 nm", "reservoir.salt=1 mM")], ids=["near", "waves"])
def test_the_forecast_covers_the_table_of_couplings(changes):
    layout = layout_of(SPHERE, *changes)
    tracemalloc.start()
    try:
        Box(layout, "1")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    forecast = Forecast(parse_sweep(SPHERE, Path("s.yaml"), changes), 0).memory[0] - RANK_BYTES
    assert 4 * 3000**2 < peak < forecast < 1.3 * peak


@pytest.mark.parametrize("edge", [6, 40])
def test_the_tiles_of_the_table_join_up(edge, monkeypatch):
    monkeypatch.setattr(screening, "TILE", 4)
    layout = layout_of(
        SPHERE,
        "system.bodies.0.sphere={diameter: 3 nm, sites: A*10}",
        f"system.box={edge} nm",
        "model={electrostatics: debye-huckel, debye_length: 2 nm, accuracy: 1e-4}",
    )
    box, places = (
        Box(layout, "1"),
        layout.groups.rigid.places(layout.cell)[layout.groups.rigid.particles] * layout.model.sigma_nm,
    )
    assert np.allclose(box.kernels[0].table, bodies.couplings(places, 0.71, 2, edge), atol=1e-3)


def test_touching_spheres_of_any_sizes_are_all_counted():
    rng = np.random.default_rng(1)
    first, second = ((rng.uniform(0, 20, (n, 3)), rng.lognormal(-1, 1, n)) for n in (500, 700))
    distances = np.linalg.norm(first[0][:, None] - second[0] - 3, axis=2)
    expected = np.sum(distances < 0.999 * (first[1][:, None] + second[1]))
    assert _touching(first, second, np.full(3, 3.0)) == expected > 0


def test_asking_for_a_bodys_beads_again_builds_nothing():
    (body,) = layout_of(SPHERE).system.bodies
    assert body.beads is body.beads


@pytest.mark.parametrize(
    ("count", "position", "overlaps"),
    [(1000, 0.5, False), (1000, 0.05, True), (1000, 0.95, True), (125, 0.25, False), (27, 0.2, True)],
)
def test_two_lattices_overlap_where_any_two_copies_do(count, position, overlaps):
    entries = [
        f"{{name: {name}, count: {number}, position: [{x}, {x}, {x}], sphere: {{diameter: 3 nm, sites: A}}}}"
        for name, number, x in (("a", 1000, 0), ("b", count, position))
    ]
    change = f"system.bodies=[{', '.join(entries)}]"
    if overlaps:
        with pytest.raises(InputError, match="overlaps a in"):
            layout_of(SPHERE, change)
    else:
        assert layout_of(SPHERE, change).groups.residents == 1000 + count
