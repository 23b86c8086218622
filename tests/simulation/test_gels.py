"""Networks, and boxes at equilibrium."""

import numpy as np
import pytest

from grxmpi import flags
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.support import SIGMAS, layout_of, run, sampler_of

MOLAR = 0.602214076 * 0.355**3
GEL = """
species: {A: {charge: -1}}
reservoir: {pH: 7, salt: 0.05 M, particles: 40, calibration: {tolerance: 0.03}}
system: {network: {strand: A*7, node: A}, box: equilibrium}
"""
BLEND = """
species: {A: {charge: -1}, B: {charge: 1}}
reservoir: {pH: 7, salt: 0.02 M, particles: 40, calibration: {tolerance: 0.03}}
system:
  polymers: [{name: a, count: 6, sequence: A*12}, {name: b, count: 6, sequence: B*12}]
  box: equilibrium
run: {cycles: 300}
"""


@pytest.mark.parametrize("cells", [1, 2])
def test_a_network_starts_as_a_diamond_lattice(cells):
    """In a box so small that its strands are crumpled, each still winds round it as a straight one would."""
    box = sampler_of(GEL, f"system.network.cells={cells}", f"system.box={8 * cells} sigma").box
    topology, position = box.layout.groups.topology, box.particles.save()["position"]
    degrees = np.bincount(topology.bonds.ravel())
    assert np.array_equal(np.bincount(degrees), np.array([0, 0, 16 * 7, 0, 8]) * cells**3)
    bonds = np.diff(position[topology.strands], axis=1).astype(np.int32) / 2**32
    assert np.all(np.abs(np.linalg.norm(bonds, axis=-1) * box.layout.cell.edge - 1) < 0.25)
    # However the nodes move, the sum over all strands along one arm is fixed by the lattice.
    arms = bonds.sum(axis=1).reshape(-1, 4, 3).mean(axis=0) * 4 * cells
    assert (arms - arms.mean(axis=0)) @ (arms - arms.mean(axis=0)).T == pytest.approx(4 * np.eye(4) - 1)


def test_an_ideal_gel_swells_as_donnan_and_gauss_predict(tmp_path):
    """The weight of each volume, summed over the number of salt pairs."""
    ideal = "model={interactions: ideal, bond: {type: harmonic, k: 3}}"
    found = run(tmp_path, GEL, ideal, "run.precision=0.7%")
    edges, pairs, charges = np.geomspace(8, 40, 400)[:, None], np.arange(400), 120
    z = 0.05 * MOLAR * edges**3
    ln_factorials = np.cumsum(np.log(np.r_[1, 1 : len(pairs) + charges]))
    ions = (2 * pairs + charges) * np.log(z) - ln_factorials[pairs] - ln_factorials[pairs + charges]
    ln_weight = 3 * np.log(edges) + ions - 2 * z - 3 / 8 / 2 * 3 * edges**2
    weight = np.exp(ln_weight - ln_weight.max())
    volume = np.sum(weight * edges**3) / weight.sum()
    for path, exact in {
        "box/total": 0.355 * np.cbrt(volume),
        "swelling/total": volume / (charges * np.pi / 6),
        "partition/Cl-": np.sum(weight * pairs) / weight.sum() / (0.05 * MOLAR * volume),
        "pressure/total": 0.1 * MOLAR,
    }.items():
        mean, error = (found[f"results/system/{path}/{name}"][0] for name in ("mean", "error"))
        assert mean == pytest.approx(exact, abs=SIGMAS * error), path
        assert error < (0.3 if "pressure" in path else 0.05) * exact, path
    assert found["message"][0] == ""


def test_a_network_under_monte_carlo_alone_is_flagged(tmp_path):
    found = run(tmp_path, GEL, "system.box=10 sigma", "run={sampler: mc, cycles: 20}")
    assert "hardly moves a network's nodes" in found["message"][0]


def test_strongly_coupled_polyions_stay_dense(tmp_path):
    found = run(tmp_path, BLEND)
    assert 1.5 < found["results/system/swelling/total/mean"][0] < 15
    assert not flags.has(found["flags"][0], flags.DISSOLVED)


@pytest.mark.long
def test_polymers_that_repel_have_no_dense_phase(tmp_path):
    found = run(tmp_path, BLEND, "species.B.charge=-1", "run.cycles=100000")
    assert found["status"][0] == "done"
    assert "No stable dense phase" in found["message"][0]
    assert np.isnan(found["results/system/box/total/mean"][0])
    assert np.isfinite(found["results/reservoir/pressure/total/mean"][0])


def test_the_pressure_of_given_activities_is_that_of_a_neutral_reservoir():
    given = "reservoir.calibration={method: given, activities: {Na+: 0.01, Cl-: 0.01}}"
    changes = given, "reservoir.pH=12", "reservoir.particles=500", "model.interactions=ideal"
    reservoir = layout_of(GEL, *changes).reservoir
    found = finished(lambda _: Calibrator(reservoir, "1"), restarting=False)[0].result
    exact = 2 * np.sqrt(0.01 * 0.02) * MOLAR
    assert found.pressure == pytest.approx(exact, abs=SIGMAS * found.pressure_shifts[-1])
    assert found.pressure_shifts[-1] < 0.002 * exact


def finished(build, restarting):
    worker, phases = build(None), []
    while not worker.done:
        worker.advance()
        phases.append(worker.state["phase"])
        if restarting and not worker.done:
            worker = build(unpack(pack(worker.state)))
    return worker, phases


def test_a_free_gel_with_a_molecule_resumes_bit_for_bit_after_any_step():
    """It swells so far that its box is designed anew."""
    changes = "molecules.KH={peptide: KH}", "reservoir.solutes.KH=1 mM", "system.network.strand=A*12"
    layout = layout_of(
        GEL, *changes, "reservoir.salt=5 mM", "reservoir.pH=11", "model.bjerrum_length=1 sigma"
    )
    states = []
    for restarting in (False, True):
        calibrator = finished(lambda state: Calibrator(layout.reservoir, "1", state), restarting)[0]
        settings = layout, calibrator.result, "auto", StoppingRule(1, cycles=70), "2"
        chain, phases = finished(lambda state, settings=settings: Replica(*settings, state), restarting)
        states.append(pack(calibrator.state) + pack(chain.state))
    assert states[0] == states[1]
    assert "tuning" in phases[phases.index("warm-up") :]
    assert chain.layout.cell.edge > 1.15 * layout.cell.edge
