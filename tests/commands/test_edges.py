"""Results at the edge of what a sweep covers."""

from pathlib import Path

import numpy as np
import pytest

from grxmpi.box.layout import Layout
from grxmpi.results.shells import Shells
from grxmpi.sweep.load import parse_sweep
from tests.support import SIGMAS, run

SALT = """
species: {N: {}}
reservoir: {pH: 7, salt: 200 mM, particles: 20}
system: {polymers: [{name: p, sequence: N*2}], box: 8 nm}
model: {interactions: ideal}
profiles: {rdf: [Na+ Cl-], range: 4 nm, bins: 5}
run: {cycles: 500}
"""
CAGE = """
species: {A: {type: acid, pKa: 4}, B: {type: acid, pKa: 4.9}}
reservoir: {pH: [3, 5, 8, 11]}
system: {bodies: [{name: b, beads: cage.csv}], box: 200 nm}
model: {electrostatics: debye-huckel, debye_length: 3 nm}
run: {precision: 1%}
"""


def test_a_shell_that_ends_at_half_the_box_is_measured(tmp_path):
    found = run(tmp_path, SALT)
    mean, error = (found[f"profiles/system/rdf/Na+ Cl-/{part}"][0] for part in ("mean", "error"))
    assert len(mean) == 5 and np.all(np.abs(mean - 1.008) < SIGMAS * error)


@pytest.mark.parametrize("edge", [3.6, 7, 8, 10.1, 36, 40, 100])
@pytest.mark.parametrize("bins", [5, 7, 100])
def test_so_it_is_in_any_box_and_a_shell_beyond_is_not(edge, bins):
    for share, shown in ((0.5, bins), (0.5001, bins - 1)):
        changes = f"system.box={edge} nm", f"profiles.range={edge * share:.9g} nm", f"profiles.bins={bins}"
        sweep = parse_sweep(SALT, Path("s.yaml"), changes)
        point = sweep.points[0]
        assert len(Shells(Layout(point.reservoir, point.system), sweep.run.profiles).x) == shown


def test_a_site_that_is_half_charged_three_times_says_so(grxmpi):
    corners = 0.11547 * np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
    rows = [
        "species,x_nm,y_nm,z_nm,diameter_nm",
        "A,0,0,0,0.15",
        *(f"B,{x},{y},{z},0.15" for x, y, z in corners),
    ]
    Path("cage.csv").write_text("\n".join(rows))
    Path("s.yaml").write_text(CAGE)
    out = grxmpi("s.yaml").out
    assert "no pKa for A1. The curve crosses more than once" in out and "does not reach" not in out
