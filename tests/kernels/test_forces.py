import numpy as np
import pytest

from grxmpi.box.terms.contacts import STEP
from grxmpi.box.terms.electrostatics import FINEST_ACCURACY
from grxmpi.simulation import dynamics
from tests.kernels import reference
from tests.kernels.draws import rms_over_draws
from tests.kernels.test_energy import VARIANTS
from tests.support import sampler_of


@pytest.mark.parametrize("variant", VARIANTS)
def test_forces_match_numpy(path, mixture, variant):
    sampler = sampler_of(mixture, *VARIANTS[variant])
    box = sampler.box
    # The sum is designed for the ideal numbers, which a calibration keeps. At these uncalibrated activities
    # the reactions would bring in 2.5 times the squared charges.
    sampler.schedule(sampler.trials | {"reaction": 0}, 0)

    def error_of(_):
        sampler.run(3)
        errors = np.linalg.norm(dynamics.forces_of(box).total() - reference.everything(box)[1], axis=1)
        errors /= np.maximum(np.abs(reference.configuration(box)[1]), 1)
        return np.sqrt(np.mean(errors**2)) / max(box.layout.model.accuracy, FINEST_ACCURACY)

    assert rms_over_draws(error_of, scatter=0.05) < 1


@pytest.mark.parametrize("variant", ["default", "all pairs", "uncharged"])
def test_holding_particles_still_leaves_the_forces_on_the_others(path, mixture, variant):
    box = sampler_of(mixture, *VARIANTS[variant]).box
    forces, moving = dynamics.forces_of(box), box.layout.groups.beads + 5
    assert forces.total(moving) == pytest.approx(forces.total()[:moving], abs=1e-3)


@pytest.mark.parametrize(("salt", "edge"), [(0.1, 25), (1, 12)])
def test_lists_at_the_end_of_their_life_give_the_forces_to_the_accuracy(path, salt, edge):
    sampler = sampler_of(
        "species: {N: {}}\nreservoir: {pH: 7}\nsystem: {polymers: [{name: p, count: 500, sequence: N}]}",
        f"reservoir.salt={salt}",
        f"system.box={edge} nm",
    )
    sampler.run(3)
    box, forces = sampler.box, dynamics.forces_of(sampler.box)
    forces.deepest, saved = 1, box.particles.save()
    fresh = forces.total()
    flight = STEP * dynamics.MEDIUM_EVERY * (forces.lifetime - 1)
    ticks = np.random.default_rng(1).normal(0, flight / box.layout.cell.edge * 2**32, fresh.shape).astype(int)
    box.particles.load(saved["kind"], (saved["position"] + ticks) % 2**32)
    errors = np.linalg.norm(forces.total(stale=True) - forces.total(), axis=1)
    assert forces.lifetime > 3
    assert 0 < np.sqrt(np.mean(errors**2)) < box.layout.model.accuracy / 2


def test_forces_are_the_gradient_of_the_energy(path, mixture):
    sampler = sampler_of(mixture, "model.accuracy=1e-5")
    sampler.run(3)
    box, saved = sampler.box, sampler.box.particles.save()
    forces = dynamics.forces_of(box).total().astype(float)
    step = 1e-3
    for direction in np.random.default_rng(1).choice([-1, 1], (5, *forces.shape)):
        ticks = np.rint(direction * step / box.layout.cell.edge * 2**32).astype(np.int64)
        energies = []
        for n in (-2, -1, 1, 2):
            box.particles.load(saved["kind"], (saved["position"] + n * ticks) % 2**32)
            box.system.refresh()
            energies.append(box.system.energy)
        slope = np.dot(energies, [1, -8, 8, -1]) / (12 * step)
        # Rounding of the energy, 1e-4 over the step, limits this to a thousandth of a typical slope.
        assert -slope == pytest.approx(np.sum(forces * direction), abs=2e-3 * np.linalg.norm(forces))


@pytest.mark.parametrize("friction", [0, 1])
def test_short_steps_make_no_heat(path, mixture, friction):
    sampler = sampler_of(mixture, with_dynamics=True)
    sampler.run(5)
    move, box = sampler.langevin, sampler.box
    move.run(1)
    move.bead_friction = move.ion_friction = friction
    move.step, move.heat, energies = move.step / 8, 0, []
    for _ in range(20):
        move.run(1)
        energies.append(box.system.energy)
    assert abs(move.heat) < 0.3 < 3 < np.ptp(energies)


def test_dynamics_softens_only_overlaps_that_cost_many_kt():
    box = sampler_of("reservoir: {pH: 7, salt: 0.1}\nmodel: {electrostatics: none}").box
    forces = dynamics.forces_of(box)
    forces.deepest = dynamics.deepest_overlap(box)
    for distance, softened in ((0.89, False), (0.6, True)):
        box.particles.load([0, 1], [[0, 0, 0], [round(distance / box.layout.cell.edge * 2**32), 0, 0]])
        found, exact = forces.total()[1, 0], reference.everything(box)[1][1, 0]
        assert 100 < found < 400 if softened else found == pytest.approx(exact, rel=1e-4)
    assert reference.wca_pair(0.89) > 9


def test_a_trajectory_that_blows_up_is_taken_back(mixture):
    sampler = sampler_of(mixture, with_dynamics=True)
    move, box = sampler.langevin, sampler.box
    before, energy = box.particles.save(), box.system.energy
    move.step = 0.3
    move.run(1)
    assert move.accepted == 0
    assert sorted(box.particles.save()["position"].tolist()) == sorted(before["position"].tolist())
    assert np.isfinite(box.particles.save()["momentum"][: move.moving]).all()
    assert box.system.energy == pytest.approx(energy, abs=1e-3)
