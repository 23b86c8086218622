"""Dense phases in implicit salt: a box at equilibrium, and a slab in a long box."""

import numpy as np
import pytest

from grxmpi import flags
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.cli import main
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.kernels.test_screened_volume import MIXED
from tests.simulation.test_replica import finished, replica_of
from tests.simulation.test_surfaces import NM, at
from tests.support import SIGMAS, layout_of, run

MELT = """
species: {S: {stickiness: 1}}
reservoir: {pH: 7, salt: 0.1 M}
system: {polymers: [{name: p, count: 100, sequence: S*5}], box: {x: 8 sigma, y: 8 sigma, z: 50 sigma}}
model: {electrostatics: debye-huckel, epsilon: 0.8}
profiles: {z: [S], z_bins: 50}
run: {cycles: 1200, replicas: 1, sampler: langevin}
"""


@pytest.mark.long
def test_a_slab_has_the_density_of_the_dense_phase_alone(tmp_path):
    # A slab of 100 chains is at the edge of `thin-slab`.
    ample = "system.polymers.0.count=170", "system.box.z=80 sigma", "run.cycles=2200"
    slab = run(tmp_path, MELT, *ample)
    assert main(["report", str(tmp_path / "sweep.h5")]) == 0
    assert "from the side" in (tmp_path / "sweep.html").read_text(encoding="utf-8")
    alone = run(tmp_path, MELT, *ample, "system.box=equilibrium", "profiles=null")
    (a, a_error), (b, b_error) = (at(one, "results/system/dense_concentration/p") for one in (slab, alone))
    assert abs(a - b) < SIGMAS * np.hypot(a_error, b_error) + 0.005 * b < 0.03 * b
    beads, errors = at(slab, "profiles/system/z/S")
    assert beads[24:26] == pytest.approx(5 * a, abs=SIGMAS * errors[24:26].max())
    thickness = 170 / (a * 0.602214 * (8 * NM) ** 2)
    assert at(slab, "results/system/slab_thickness/total")[0] == pytest.approx(thickness, rel=0.01)
    assert not {flags.THIN_SLAB, flags.NO_SLAB, flags.TWO_STATES} & set(slab["flags"][0].split(","))


def test_the_dilute_phase_is_the_far_side_of_the_profile(tmp_path):
    changes = "system.polymers.0={name: p, count: 500, sequence: S}", "model.epsilon=1.25", "run.cycles=3000"
    found = run(tmp_path, MELT, *changes)
    dilute, error = at(found, "results/system/dilute_concentration/p")
    beads = at(found, "profiles/system/z/S")[0]
    assert dilute == pytest.approx(beads[np.r_[:8, -8:0]].mean(), abs=SIGMAS * error)
    assert error < 0.15 * dilute < at(found, "results/system/dense_concentration/p")[0] / 100


@pytest.mark.parametrize(
    ("changes", "flag", "words"),
    [
        (["model.epsilon=0.1"], flags.NO_SLAB, "have not stayed together"),
        (["system.polymers.0={name: p, count: 8, sequence: S*30}"], flags.THIN_SLAB, "Take a count of"),
        (["model.epsilon=1.5"], flags.UNSAMPLED, "left the slab too seldom"),
    ],
)
def test_a_slab_that_is_no_bulk_phase_says_so(tmp_path, changes, flag, words):
    found = run(tmp_path, MELT, *changes, "run.cycles=300")
    assert flags.has(found["flags"][0], flag) and words in found["message"][0]


@pytest.mark.parametrize(("stickiness", "flagged"), [(0.6, True), (1, False)])
def test_two_sorts_that_demix_within_a_slab_are_flagged(tmp_path, stickiness, flagged):
    changes = (
        "species.T={stickiness: 1}",
        "system.polymers=[{name: s, count: 40, sequence: S*5}, {name: t, count: 40, sequence: T*5}]",
        f"model.pairs=[{{between: S T, stickiness: {stickiness}}}]",
        "system.box={x: 6.5 sigma, y: 6.5 sigma, z: 60 sigma}",
    )
    found = run(tmp_path, MELT, *changes, "run.cycles=600")
    assert ("The slab is no one phase" in found["message"][0]) == flagged


@pytest.mark.parametrize(("count", "cure"), [(8, "take 4 times the polymers"), (150, "lengthen z to 33 nm")])
def test_a_long_box_that_holds_no_slab_says_why(tmp_path, count, cure):
    found = run(tmp_path, MELT, f"system.polymers.0.count={count}", "run.cycles=1", "run.sampler=mc")
    assert f"for a slab, {cure}" in str(found["input/warnings"])


@pytest.mark.parametrize(
    "changes",
    [
        ["system.box.z=12 sigma"],
        ["system.polymers.0.count=8"],
        ["species.S.stickiness=0"],
        ["system.walls=soft"],
    ],
)
def test_only_a_long_box_with_enough_polymers_that_attract_holds_a_slab(changes):
    assert layout_of(MELT).binding.slab and not layout_of(MELT, *changes).binding.slab


@pytest.mark.parametrize("box", ["equilibrium", "{x: 5.2 nm, y: 5.2 nm, z: 30 nm}"])
def test_a_condensate_goes_on_bit_for_bit(box):
    changes = f"system.box={box}", "system.polymers.0.peptide=KYFYWDYRFWFE"
    unbroken, broken = (
        replica_of(MIXED, *changes, sampler="langevin", rule=StoppingRule(1, cycles=8)) for _ in range(2)
    )
    while not broken.done:
        broken.advance()
        state = unpack(pack(broken.state))
        broken = Replica(broken.first_layout, broken.activities, "langevin", broken.rule, "1", state)
    assert broken.phase == "production" and pack(broken.state) == pack(finished(unbroken).state)
