"""Whole runs between walls: double layers against theory, the flags, and restarts."""

import math

import gsd.hoomd
import numpy as np
import pytest
from scipy.optimize import brentq

from grxmpi import flags
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.cli import main
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.simulation.test_replica import finished, replica_of
from tests.support import SIGMAS, run

NM = 0.355
PLATES = f"""
species: {{Na+: {{diameter: 0.05 sigma}}}}
reservoir: {{pH: 7}}
system:
  box: {{x: 20 sigma, y: 20 sigma, z: 12.05 sigma}}
  ensemble: constant-pH
  walls: {{repulsion: hard, both: {{charge: {-0.1 / NM**2} e/nm^2}}}}
model: {{bjerrum_length: 0.2 sigma}}
profiles: {{z: [Na+], z_bins: 241}}
run: {{cycles: 6000, replicas: 1}}
"""
BRUSH = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 6, salt: 0.1 M, calibration: davies, particles: 60}
system:
  box: {x: 5 nm, y: 5 nm, z: 12 nm}
  walls: soft
  polymers: [{name: p, sequence: A*8, graft: {to: bottom, density: 0.2 /nm^2}}]
profiles: {z: [A, Na+], z_bins: 24}
run: {cycles: 1500, replicas: 1}
"""
IMPLICIT = "model.electrostatics=debye-huckel", "reservoir={pH: 6, salt: 0.1 M}", "profiles.z=[A]"


def at(found, path):
    return found[f"{path}/mean"][0], found[f"{path}/error"][0]


def test_weakly_coupled_counterions_follow_poisson_and_boltzmann(tmp_path):
    """At a coupling parameter of 0.025 the corrections are about 1%."""
    found, bjerrum, density, gap = run(tmp_path, PLATES), 0.2, 0.1, 12
    wave = brentq(lambda k: k * math.tan(k * gap / 2) - 2 * math.pi * bjerrum * density, 1e-6, 3.14 / gap)
    pressure, error = at(found, "results/system/pressure/total")
    assert (
        abs(pressure - wave**2 / (2 * math.pi * bjerrum)) < 0.02 * pressure + SIGMAS * error < 0.1 * pressure
    )
    heights = found["profiles/system/z_potential/total/x"][0] / NM - 6.025
    potential, errors = at(found, "profiles/system/z_potential/total")
    assert np.all(np.abs(potential - 2 * np.log(np.cos(wave * heights))) < 0.015 + SIGMAS * errors)
    assert potential[0] < -0.6


@pytest.mark.parametrize("bjerrum", [0.2, 2])
def test_the_contact_theorem_gives_the_same_pressure(tmp_path, bjerrum):
    found = run(
        tmp_path,
        PLATES,
        f"model.bjerrum_length={bjerrum} sigma",
        "system.box.z=3.05 sigma",
        "profiles.z_bins=61",
        "run.cycles=20000",
    )
    density, errors = (one * 0.602214 * NM**3 for one in at(found, "profiles/system/z/Na+"))
    near, heights = np.r_[1:13, -2:-14:-1], np.tile(0.05 * np.arange(1, 13), 2)  # past contact
    fit, covariance = np.polyfit(
        heights, np.log(density[near]), 2, w=density[near] / errors[near], cov="unscaled"
    )
    contact, (pressure, error) = math.exp(fit[2]), at(found, "results/system/pressure/total")
    error = math.hypot(error, contact * math.sqrt(covariance[2, 2]))
    assert abs(contact - 2 * math.pi * bjerrum * 0.1**2 - pressure) < SIGMAS * error < 0.25 * contact


def test_bare_walls_far_apart_have_the_reservoirs_pressure_and_keep_out_their_layer(tmp_path):
    text = "reservoir: {pH: 7, salt: 0.5 M, particles: 200}\nsystem: {walls: hard, box: 6 nm}"
    found = run(tmp_path, text, "model.interactions=ideal", "run.cycles=3000")
    excess, error = at(found, "results/system/disjoining_pressure/total")
    bulk = at(found, "results/reservoir/pressure/total")[0]
    assert abs(excess) < SIGMAS * error + bulk / 200 < 0.05 * bulk  # a neutral box lacks half an ion
    adsorbed, error = at(found, "results/system/adsorbed/Na+")
    assert adsorbed == pytest.approx(-0.5 * 0.602214 * NM / 2 - 0.25 / 72, abs=SIGMAS * error)
    assert error < 0.005 and not flags.has(found["flags"][0], flags.NOT_BULK)


def test_the_disjoining_pressure_may_be_the_target(tmp_path):
    text = "reservoir: {pH: 7, salt: 0.1 M, calibration: davies}\nsystem: {walls: hard, box: 5 nm}"
    found = run(tmp_path, text, "run={targets: [disjoining_pressure], precision: 2%}")
    pressure, error = at(found, "results/system/pressure/total")
    assert error < 0.025 * max(pressure, math.sqrt(found["results/system/pressure/total/variance"][0]))


def test_the_samplers_agree_on_a_brush_and_its_profiles_add_up(tmp_path):
    mc, langevin = (
        run(tmp_path, BRUSH, f"run.sampler={name}", "run.cycles=3000") for name in ("mc", "langevin")
    )
    for path in ("ionization/A", "height/p", "concentration/Cl-", "pressure/total"):
        (a, a_error), (b, b_error) = (at(found, f"results/system/{path}") for found in (mc, langevin))
        assert abs(a - b) < SIGMAS * math.hypot(a_error, b_error) < 0.25 * a, path
    beads, heights = at(mc, "profiles/system/z/A")[0], mc["profiles/system/z/A/x"][0]
    assert beads.sum() * 0.602214 * 25 * 0.5 == pytest.approx(40)
    assert 2 * np.average(heights, weights=beads) == pytest.approx(
        at(mc, "results/system/height/p")[0], rel=0.04
    )
    local = np.nan_to_num(at(mc, "profiles/system/z_ionization/A")[0])
    assert np.average(local, weights=beads) == pytest.approx(
        at(mc, "results/system/ionization/A")[0], abs=0.02
    )
    assert at(mc, "profiles/system/z_potential/total")[0][1] < -0.5
    assert not {flags.NOT_BULK, flags.BRUSH_REACH} & set(mc["flags"][0].split(","))


@pytest.mark.parametrize(
    ("changes", "flag", "words"),
    [
        (["system.box.z=1.8 nm"], flags.BRUSH_REACH, "reaches the other wall"),
        (["system.box.z=3 nm"], flags.NOT_BULK, "of the beads of p"),
        (["system.box.x=1.7 nm", "system.polymers.0.sequence=A*20"], flags.BRUSH_REACH, "its own image"),
        (["system={box: 2 nm, walls: {both: {charge: -1 e/nm^2}}}", "system.box.x=9 nm", "profiles=null"],
         flags.NOT_BULK, "where the bulk has"),
        ([*IMPLICIT, "system.box.z=6.5 nm"], flags.NOT_BULK, "Debye lengths"),
        ([*IMPLICIT, "system.walls={top: {charge: 0.1 C/m^2}}"], flags.LITTLE_SALT, "top wall is"),
        # One such plane has 0.86 kT/e, and two have coth(κD/2) times that.
        ([*IMPLICIT, "system.walls={both: {charge: -0.1 e/nm^2}}", "system.box.z=0.8 nm",
          "system.polymers.0.sequence=A", "species.A.pKa=30"], flags.LITTLE_SALT, "wall is 2.2 kT/e"),
        (["system.ensemble=constant-pH", "reservoir={pH: 7, salt: 0.1 M}", "system.pH_scale=activity"],
         flags.PH_SHIFT, "the middle of the gap lies +0."),
    ],
)  # fmt: skip
def test_a_box_that_is_no_single_surface_says_so(tmp_path, changes, flag, words):
    found = run(tmp_path, BRUSH, *changes, "run.cycles=400")
    assert flags.has(found["flags"][0], flag) and words in found["message"][0]


@pytest.mark.parametrize("sampler", ["mc", "langevin"])
def test_a_brush_goes_on_bit_for_bit(sampler):
    changes = (
        "system.walls={repulsion: hard, bottom: {charge: 0.1 e/nm^2}, top: {sites: A, density: 1 /nm^2}}"
    )
    unbroken, broken = (
        replica_of(BRUSH, changes, sampler=sampler, rule=StoppingRule(1, cycles=80)) for _ in range(2)
    )
    while not broken.done:
        broken.advance()
        broken = Replica(
            broken.first_layout, broken.activities, sampler, broken.rule, "1", unpack(pack(broken.state))
        )
    assert pack(broken.state) == pack(finished(unbroken).state)


def test_a_slab_without_walls_is_centred_for_its_profile(tmp_path):
    chain = "system={box: {x: 5 nm, y: 5 nm, z: 24 nm}, polymers: [{name: p, sequence: A*8}]}"
    found = run(tmp_path, BRUSH, chain, *IMPLICIT, "run.cycles=200")
    beads = at(found, "profiles/system/z/A")[0]
    assert beads[10:14].sum() == pytest.approx(beads.sum()) == pytest.approx(8 / (0.602214 * 25))


@pytest.mark.parametrize("density", [0.2, 0.28, 4.8])
def test_no_anchor_overlaps_a_site(density):
    box = replica_of(BRUSH, f"system.walls={{bottom: {{sites: A, density: {density} /nm^2}}}}").box
    position, groups = box.particles.save()["position"], box.layout.groups
    anchors, sites = position[groups.grafted[0].spans[:, :1]], position[groups["bottom"].slots]
    assert box.layout.cell.distances(anchors, sites).min() > (3 if density == 0.2 else 0.999)


def test_a_density_that_whole_chains_cannot_meet_is_warned_of(tmp_path):
    found = run(tmp_path, BRUSH, "system.polymers.0.graft.density=0.1 /nm^2", "run.cycles=4")
    assert "system.walls: the box holds whole polymers" in str(found["input/warnings"])
    assert "is off by 20%" in str(found["input/warnings"])


def test_a_brush_is_checked_reported_and_exported(tmp_path, capsys):
    run(
        tmp_path, BRUSH, "system.walls={top: {sites: A, density: 1 /nm^2}}", "run={cycles: 40, trajectory: 2}"
    )
    results = str(tmp_path / "sweep.h5")
    assert main(["check", str(tmp_path / "sweep.yaml")]) == 0
    assert "5 polymer(s) of 8 beads, grafted to the bottom wall" in capsys.readouterr().out
    assert main(["export", results, "--structure", "--output", str(tmp_path)]) == 0
    with gsd.hoomd.open(next(tmp_path.glob("*.gsd"))) as file:
        edges, heights = file[0].configuration.box[:3], file[0].particles.position[:, 2] + 6
    assert edges == pytest.approx([5, 5, 12])
    assert heights[:40:8] == pytest.approx(NM / 2, abs=1e-4) and heights[40:65] == pytest.approx(12, abs=1e-4)
    assert main(["report", results]) == 0
    page = (tmp_path / "sweep.html").read_text(encoding="utf-8")
    for words in (
        "grafted to the bottom wall at 0.2",
        "The top wall had the sites A",
        "brush height",
        "local ionization",
    ):
        assert words in page
