"""Polymers grafted to bodies, and grafted rings."""

import math

import numpy as np
import pytest

from grxmpi import flags
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.cli import main
from grxmpi.errors import InputError
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.referee.families import walls as truths
from tests.referee.families.few_beads import kappa_of
from tests.simulation.test_replica import finished, replica_of
from tests.simulation.test_surfaces import BRUSH, IMPLICIT, NM, at
from tests.support import SIGMAS, layout_of, run
from tests.validation.harness import JOBS

CORONA = """
species: {A: {type: acid, pKa: 4}, N: {}, C: {charge: -2}}
reservoir: {pH: 4, salt: 0.1 M}
system:
  box: 30 nm
  bodies: [{name: b, sphere: {diameter: 3 sigma, core: C}}]
  polymers: [{name: p, sequence: N A, graft: b}]
model: {electrostatics: debye-huckel}
run: {cycles: 6000, replicas: 1}
"""
PROTEIN = f"system.bodies=[{{name: b, pdb: {JOBS / 'helix-bundle.pdb'}}}]", "species={X: {}}"
ON_PROTEIN = *PROTEIN, "system.polymers.0.sequence=X*6"


def gaps(box, slots):
    """As [slot, bead of a body]: their distance, less that at which they touch."""
    layout, rigid = box.layout, box.layout.groups.rigid
    places = layout.cell.to_places(box.configuration["position"][slots])
    return np.sqrt(layout.cell.squared_distances(places[:, None], rigid.places(layout.cell))) - (
        (1 + rigid.diameters) / 2
    )


def anchors_of(box):
    return np.concatenate([group.spans[:, 0] for group in box.layout.groups.grafted])


@pytest.mark.parametrize(("sampler", "copies"), [("mc", 1), ("langevin", 8)])
def test_a_dimer_on_a_sphere_matches_quadrature(tmp_path, sampler, copies):
    found = run(tmp_path, CORONA, f"run.sampler={sampler}", f"system.bodies.0.count={copies}")
    truth = truths.dimer_on_a_sphere(3, -2, kappa_of(4, 0.1, 2), {0: 0.5, -1: 0.5})
    for path, value in zip(("height/p", "ionization/A"), truth, strict=True):
        mean, error = at(found, f"results/system/{path}")
        assert abs(mean - value) < SIGMAS * error + 0.002 * value < 0.08 * value, path
    assert truth[1] < 0.4 and not found["flags"][0]


@pytest.mark.parametrize("sampler", ["mc", "langevin"])
def test_an_ideal_grafted_ring_has_its_exact_height(tmp_path, sampler):
    found = run(
        tmp_path,
        CORONA,
        "system={walls: hard, box: 12 nm, polymers: [{name: p, count: 3, ring: N*8, graft: top}]}",
        "model={electrostatics: debye-huckel, interactions: ideal, bond: {type: harmonic, k: 4}}",
        f"run.sampler={sampler}",
    )
    ring, row = (truths.gaussian_height(8, 4, one, *truths._heights(15, "hard", 0)) for one in (True, False))
    mean, error = at(found, "results/system/height/p")
    assert abs(mean - ring) < SIGMAS * error + 0.002 * ring < (row - ring) / 3


@pytest.mark.parametrize(
    "changes",
    [
        ["system.polymers=[{name: p, ring: A*30, graft: {to: bottom, density: 0.6 /nm^2}}]"],
        ["system.polymers=[{name: p, ring: A*3, graft: top}, {name: q, ring: A*40, graft: top, count: 3}]"],
        ["system={box: 20 nm, bodies: [{name: b, sphere: {diameter: 4 nm}}]}",
         "system.polymers=[{name: p, ring: A*20, count: 20, graft: b}]"],
    ],
)  # fmt: skip
def test_grafted_rings_start_with_whole_bonds_and_no_overlap(changes):
    box = replica_of(BRUSH, *IMPLICIT, *changes, "species.A.pKa=20").box
    position, groups = box.configuration["position"], box.layout.groups
    distances = box.layout.cell.distances(position[: groups.beads, None], position[: groups.beads])
    assert distances[tuple(groups.topology.bonds.T)] == pytest.approx(0.96, abs=0.13)
    assert (distances + 9 * np.eye(groups.beads)).min() > 0.8 and math.isfinite(box.system.energy)


def test_a_ring_without_room_is_refused():
    ring = "system.polymers=[{name: p, ring: A*60, graft: top}]"
    with pytest.raises(InputError, match="no room to stand on its first bead"):
        replica_of(BRUSH, *IMPLICIT, ring, "system.box.z=3 nm")


def test_anchors_lie_evenly_on_each_sphere_and_rest_on_its_sites():
    sorts = "[{name: p, sequence: N*3, count: 20, graft: b}, {name: q, sequence: N*5, count: 10, graft: b}]"
    changes = f"system.polymers={sorts}", "system.bodies.0.count=8"
    box = replica_of(CORONA, *changes, "system.bodies.0.sphere={diameter: 4 nm, sites: A*40}").box
    slots = anchors_of(box)
    assert len(slots) == 240 and gaps(box, slots).min(axis=1) == pytest.approx(0, abs=1e-4)
    position = box.configuration["position"][slots]
    nearest = (box.layout.cell.distances(position[:, None], position) + 99 * np.eye(240)).min(axis=1)
    assert nearest.min() > 0.75 * math.sqrt(math.pi * (4 / NM + 1) ** 2 / 30)


def test_a_density_on_a_sphere_sets_the_count_and_a_graft_is_part_of_its_body():
    graft = "system.polymers.0.graft={to: b, density: 0.5 /nm^2}", "system.bodies.0.sphere.diameter=4 nm"
    text = CORONA.replace("box: 30 nm", "concentration: 1 mM")
    layout = layout_of(text, *graft, "system.bodies.0.count=8")
    assert layout.groups["p"].count == 8 * round(0.5 * math.pi * 16)
    assert layout.cell.volume * NM**3 == pytest.approx(8 / 0.602214e-3)


def test_anchors_touch_a_protein_from_outside_and_one_touches_its_residue():
    sorts = (
        "[{name: p, sequence: X*6, count: 12, graft: b}, {name: q, sequence: X*6, graft: {to: b, at: %s}}]"
    )
    beads = layout_of(CORONA, *ON_PROTEIN).system.bodies[0].beads
    label = next(bead.label for bead in beads if bead.residue == "LYS")
    box = replica_of(CORONA, *PROTEIN, f"system.polymers={sorts % label}").box
    own = gaps(box, anchors_of(box))
    assert own.min(axis=1) == pytest.approx(0, abs=1e-4) and beads[np.argmin(own[-1])].label == label
    assert gaps(box, np.arange(box.layout.groups.beads)).min() > -0.15


def test_the_height_on_a_protein_is_that_over_its_nearest_beads():
    replica = replica_of(CORONA, *ON_PROTEIN, "system.polymers.0.count=3", "system.bodies.0.count=8")
    sample, box = replica.sampler.run(3)[-1], replica.box
    distances = gaps(box, np.arange(box.layout.groups.beads)).min(axis=1) + 0.5
    assert sample[replica.columns["height"][0]] == pytest.approx(distances.mean(), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["system.polymers.0.graft=ball"], "'ball' is no wall or body"),
        (["system.polymers.0.graft={to: b, at: A:GLY1}"], "only a body from a 'pdb' file"),
        (["system.polymers.0.count=60"], "graft fewer polymers for each area"),
        (["system.polymers.0.count=6000"], "5,000 polymers on one body"),
        ([*ON_PROTEIN, "system.polymers.0.graft={to: b, at: A:TRP2}"], "at that number it has A:"),
        ([*ON_PROTEIN, "system.polymers.0.graft={to: b, at: nose}"], "it runs from A:"),
        ([*ON_PROTEIN, "system.polymers.0.graft={to: b, density: 1 /nm^2}"], "give 'count' instead"),
        ([*ON_PROTEIN, "system.polymers.0.graft={to: b, at: A:X1}", "system.polymers.0.count=2"],
         "a residue holds one polymer"),
    ],
)  # fmt: skip
def test_a_graft_that_cannot_be_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        layout_of(CORONA, *changes)


def test_a_residue_that_no_bead_can_touch_is_refused():
    beads = layout_of(CORONA, *ON_PROTEIN).system.bodies[0].beads
    inner = min((bead for bead in beads if bead.label), key=lambda bead: math.hypot(*bead.place))
    graft = f"system.polymers.0.graft={{to: b, at: {inner.label}}}", "species.X.diameter=2 nm"
    with pytest.raises(InputError, match="is buried"):
        layout_of(CORONA, *ON_PROTEIN, *graft, "system.polymers.0.sequence=X")


def test_an_anchor_within_a_wall_is_refused():
    changes = "system.walls=soft", "system.bodies.0.position=[0.5, 0.5, 0.6 nm]", "system.polymers.0.count=9"
    with pytest.raises(InputError, match="lies within a wall"):
        replica_of(CORONA, *changes)


def test_layers_that_meet_are_flagged_and_the_report_names_the_graft(tmp_path):
    chains = "system.polymers=[{name: p, sequence: A*12, count: 6, graft: b}]"
    found = run(tmp_path, CORONA, chains, "system.box=4 nm", "run.cycles=200")
    assert flags.has(found["flags"][0], flags.BRUSH_REACH) and "give it more room" in found["message"][0]
    assert main(["report", str(tmp_path / "sweep.h5")]) == 0
    assert "grafted to each b" in (tmp_path / "sweep.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("changes", "flagged"),
    [
        (["system.walls=soft"], False),
        (["system.walls=soft", "system.bodies.0.position=[0.5, 0.5, 1.5 nm]"], True),
        (["system.bodies=[{name: b, sphere: {diameter: 1 nm}, position: [0.5, 0.5, 0.5]},"
          "{name: c, sphere: {diameter: 4 nm}, position: [0.5, 0.5, 0.62]}]"], True),
    ],
)  # fmt: skip
def test_a_layer_that_meets_a_wall_or_another_body_is_flagged(tmp_path, changes, flagged):
    chains = "system.polymers=[{name: p, sequence: A*8, count: 4, graft: b}]"
    found = run(tmp_path, CORONA, chains, *changes, "run.cycles=200")
    assert flags.has(found["flags"][0], flags.BRUSH_REACH) == flagged


def test_a_density_that_whole_chains_on_a_sphere_cannot_meet_is_warned_of(tmp_path):
    found = run(tmp_path, CORONA, "system.polymers.0.graft={to: b, density: 0.2 /nm^2}", "run.cycles=4")
    assert "their density is off by 40%" in str(found["input/warnings"])


def test_a_corona_in_explicit_salt_goes_on_bit_for_bit_and_its_anchors_stay():
    changes = (
        "model=null",
        "system={box: 7 nm, bodies: [{name: b, sphere: {diameter: 2 nm, core: C}}]}",
        "system.polymers=[{name: p, sequence: A*6, count: 5, graft: b}, {name: r, ring: A*8, graft: b}]",
        "reservoir={pH: 5, salt: 0.1 M, calibration: davies}",
    )
    unbroken, broken = (replica_of(CORONA, *changes, rule=StoppingRule(1, cycles=70)) for _ in range(2))
    first = broken.box.configuration["position"][anchors_of(broken.box)]
    while not broken.done:
        broken.advance()
        state = unpack(pack(broken.state))
        broken = Replica(broken.first_layout, broken.activities, "auto", broken.rule, "1", state)
    assert pack(broken.state) == pack(finished(unbroken).state)
    assert np.array_equal(broken.box.configuration["position"][anchors_of(broken.box)], first)
