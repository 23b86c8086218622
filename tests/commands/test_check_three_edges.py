"""`grxmpi check` and the flags, in a box whose three edges differ."""

import re
from pathlib import Path

import numpy as np
import pytest

from grxmpi.analysis.checks import dense_phase
from grxmpi.preview import pilot
from grxmpi.preview.cautions import cautions
from grxmpi.preview.outline import outline
from grxmpi.simulation import tuning
from grxmpi.sweep.load import parse_sweep
from tests.support import layout_of

SWEEP = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 7, salt: 10 mM}
system: {polymers: [{name: p, count: 2, sequence: A*10}], box: 12 nm}
"""
SLAB = "system.box={x: 6 nm, y: 12 nm, z: 24 nm}"
"""It has the cube's volume."""
IMPLICIT, CONSTANT_PH = "model.electrostatics=debye-huckel", "system.ensemble=constant-pH"


def sweep_of(*changes):
    return parse_sweep(SWEEP, Path("s.yaml"), changes)


def said(*changes):
    return "\n".join(cautions(sweep_of(*changes)))


def test_the_outline_has_three_edges_and_the_particles_of_the_cube():
    cube, slab = (outline(sweep_of(*box), pilot_seconds=0).splitlines()[-3].split() for box in ((), [SLAB]))
    assert (cube[3], slab[3]) == ("12.0", "6.0×12.0×24.0") and cube[4] == slab[4]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (["system.polymers.0.sequence=A*25"], "8.52 nm long in a box of 6 × 12 × 24 nm"),
        (
            ["molecules.M={sequence: A*25}", "reservoir.solutes.M=1 mM"],
            "8.52 nm long in the system's box of 6 × 12 × 24 nm",
        ),
        ([IMPLICIT, "reservoir.salt=5 mM"], "is over half the box's shortest edge"),
    ],
)
def test_images_go_by_the_shortest_edge(changes, warning):
    assert warning in said(*changes, SLAB)
    assert "image" not in said(*changes)


def test_a_gel_is_stretched_along_the_diagonal():
    gel = "system.polymers=null", "system.network={strand: A*14, node: A}", "model.bond=harmonic"
    assert "a box of 6 × 12 × 24 nm stretches the bonds" in said(*gel, SLAB)
    assert "stretches the bonds" not in said(*gel)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["reservoir.salt=12 M"], "would fill"),
        (["reservoir.solutes.acetate=0.5 mM"], "may seldom appear"),
        ([IMPLICIT, "system.polymers.0.count=9"], "M of counterions"),
    ],
)
def test_densities_go_by_the_volume(changes, words):
    cube, slab = (
        [line for line in said(*changes, *box).split("\n") if words in line] for box in ((), [SLAB])
    )
    assert len(cube) == 1 and cube == slab


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        (["reservoir.salt=1 mM", "reservoir.pH=4", "model.interactions=ideal"], r"a count of (\d+)"),
        (["reservoir.salt=1.5 mM", CONSTANT_PH], r"(\d+) times the polymers"),
    ],
)
def test_a_cure_can_be_typed_and_keeps_the_shape_and_the_concentration(changes, factor):
    changes = [*changes, "system.polymers.0.count=1"]
    text = said(*changes, SLAB)
    count, box = int(re.search(factor, text)[1]), re.search(r"\{x: .*\}", text)[0]
    cured = sweep_of(*changes, f"system.box={box}", f"system.polymers.0.count={count}")
    edges = np.array(cured.points[0].system.cell.edges) * cured.points[0].reservoir.model.sigma_nm
    assert edges == pytest.approx(np.array([6, 12, 24]) * count ** (1 / 3), rel=0.005)
    assert not [line for line in cautions(cured) if line.startswith("system:")]


def test_so_does_the_cure_for_a_dense_phase():
    cure = dense_phase._more_chains(layout_of(SWEEP, SLAB), 8 / dense_phase.CURE_MARGIN)
    assert cure.endswith("a count of 16 of p, in a box of {x: 12 nm, y: 24 nm, z: 48 nm}.")


def test_the_pilot_runs_the_box_in_its_shape(monkeypatch):
    sweep, cells, advance = sweep_of(SLAB, IMPLICIT, "run.cycles=20"), set(), pilot.Job.advance

    def watched(job):
        advance(job)
        if isinstance(job.worker, pilot.Replica):
            cells.add(job.worker.layout.cell)

    monkeypatch.setattr(pilot.Job, "advance", watched)
    pilot.Pilot(sweep.points, sweep.run, 3)
    assert cells == {sweep.points[0].system.cell}


@pytest.mark.parametrize(
    ("box", "sampler", "cause"),
    [
        ("{x: 2 nm, y: 1500 nm, z: 1500 nm}", "mc", "the box is 750 times as wide as it is thin"),
        ("{x: 2 nm, y: 2 nm, z: 400 nm}", "langevin", "dynamics needs a mesh"),
    ],
)
def test_a_box_too_thin_for_its_sums_is_foreseen(box, sampler, cause):
    assert f"the run would fail, as {cause}" in said(IMPLICIT, f"system.box={box}", f"run.sampler={sampler}")


def test_auto_takes_monte_carlo_where_no_mesh_fits():
    thin = IMPLICIT, "system.box={x: 2 nm, y: 2 nm, z: 400 nm}"
    assert "would fail" not in said(*thin)
    assert tuning.method_for(layout_of(SWEEP, *thin), "auto") == "mc"
    assert tuning.method_for(layout_of(SWEEP, IMPLICIT, "system.box.z=400 nm"), "auto") == "auto"
