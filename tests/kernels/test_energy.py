import numpy as np
import pytest
from grxmpi._kernels.measure.probes import binding_energies

from grxmpi.box.box import Box
from grxmpi.box.terms import ewald
from grxmpi.box.vector_path import VARIABLE, vector_path
from grxmpi.errors import InputError
from grxmpi.model.cell import Cell
from tests.kernels import reference
from tests.support import layout_of, sampler_of

ROUNDING = 2e-6
"""Of a single-precision term."""
VARIANTS = {
    "default": [],
    "fine": ["model.accuracy=1e-5"],
    "coarse": ["model.accuracy=1e-2"],
    "all pairs": ["system.box=11 sigma"],
    "harmonic": ["model.bond={type: harmonic, k: 100, r0: 1.1 sigma}"],
    "offset FENE": ["model.bond={k: 20, r0: 1 sigma, max_extension: 0.5 sigma}"],
    "uncharged": ["model.electrostatics=none"],
    "ideal": ["model.interactions=ideal"],
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_energy_and_pressure_match_numpy(path, mixture, variant):
    sampler = sampler_of(mixture, *VARIANTS[variant])
    sampler.run(3)
    box, model = sampler.box, sampler.box.layout.model
    box.system.refresh()  # for the plain virial
    assert box.path == path
    energy = reference.everything(box)[0]
    # Each charge's energy is off by about the accuracy, at random.
    allowed = 3 * model.accuracy * np.linalg.norm(reference.configuration(box)[1]) * bool(model.coupling)
    allowed += ROUNDING * box.particles.count
    assert box.system.energy == pytest.approx(energy, abs=allowed)
    virial = (reference.everything(box, 1 - 1e-7)[0] - reference.everything(box, 1 + 1e-7)[0]) / 2e-7
    found = 3 * (box.system.pressure * box.layout.cell.volume - box.particles.count)
    assert found == pytest.approx(virial, abs=allowed + 50 * ROUNDING * box.particles.count)


@pytest.mark.parametrize("accuracy", [1e-2, 1e-3, 1e-4, 1e-5])
def test_the_energy_of_one_charge_is_as_accurate_as_asked(path, accuracy):
    box = sampler_of("reservoir: {pH: 7, salt: 0.2 M, particles: 200}", f"model.accuracy={accuracy}").box
    positions, charges, _ = reference.configuration(box)
    cations = np.flatnonzero(charges > 0)
    # A charge sees itself in the periodic images and the background, but not at distance 0.
    weight = reference.waves(box.layout.cell.edge)[1]
    own = weight.sum() - np.pi / (reference.SPLIT**2 * box.layout.cell.edge)
    exact = reference.added_charge(positions[cations], positions, charges, box.layout.cell.edge) - own
    exact = 2 * exact + reference.wca_pair(
        reference.separations(positions[cations], positions, box.layout.cell.edge)[1]
    ).sum(1)
    found = binding_energies(box.trial, 0, len(cations))
    found = np.roll(found, min(range(len(found)), key=lambda n: np.abs(np.roll(found, n) - exact).sum()))
    assert np.sqrt(np.mean((found - exact) ** 2)) < accuracy


@pytest.mark.parametrize("cells", [1, 2, 4])
def test_madelung_constant(path, cells):
    side = 2 * cells
    layout = layout_of(
        "reservoir: {pH: 7, salt: 1 M}\nmodel: {accuracy: 1.0e-6}",
        f"reservoir.particles={max(side**3 // 2, 10)}",
    )
    sites = np.indices((side,) * 3).reshape(3, -1).T
    box = Box(layout, "1")
    box.particles.load(sites.sum(axis=1) % 2, sites * (2**32 // side))
    box.system.refresh()
    madelung = -box.system.energy / (len(sites) / 2) * (layout.cell.edge / side) / layout.model.coupling
    assert madelung == pytest.approx(1.747565, abs=2e-5)


def test_the_running_energy_has_not_drifted_after_a_million_trials(path, mixture):
    sampler = sampler_of(mixture, "system.box=16 sigma")
    sampler.tune(3)
    sampler.schedule(dict.fromkeys(sampler.moves, 100) | {"pivot": 12}, steps=0)
    rounds = -(-(10**6) * 4 // sum(sampler.trials.values()))
    sampler.cycle.run(rounds // 4 + 1, bare=True)
    kernels = [move.kernel for move in sampler.moves.values()]
    box, accepted = sampler.box, sum(move.accepted for move in kernels)
    assert sum(move.attempted for move in kernels) >= 10**6
    assert all(move.accepted > 100 for move in kernels)
    running = box.system.energy
    box.system.refresh()
    # A random walk of rounding errors, in terms of up to 10 kT.
    assert running == pytest.approx(box.system.energy, abs=10 * ROUNDING * np.sqrt(accepted))
    assert reference.configuration(box)[1].sum() == 0


def test_storage_grows_by_itself(path):
    sampler = sampler_of("reservoir: {pH: 7, salt: 0.01 M, particles: 10}")
    sampler.moves["reaction"].kernel.set_activities(np.log([300.0, 300.0]))
    sampler.moves["reaction"].kernel.run(5000)
    box, running = sampler.box, sampler.box.system.energy
    assert box.particles.count > 500
    box.system.refresh()
    assert running == pytest.approx(box.system.energy, abs=10 * ROUNDING * np.sqrt(5000))


@pytest.mark.parametrize("sequence", ["B*50", "B*200"])
def test_a_dense_start_has_no_overlaps(sequence):
    box = sampler_of(f"""
species: {{B: {{type: base, pKa: 10}}}}
reservoir: {{pH: 7, salt: 1 M}}
system: {{polymers: [{{name: p, count: 2, sequence: {sequence}}}], monomer_concentration: 1 M}}
""").box
    positions, charges, _ = reference.configuration(box)
    assert reference.separations(positions, positions, box.layout.cell.edge)[1].min() > 0.95
    assert charges.sum() == 0


def test_large_boxes_get_cell_lists():
    sides = [
        ewald.design(ewald.Charges(Cell((n / 0.005) ** (1 / 3)), n, n, 2, 1e-3), 1.2, ewald.trial_cost).side[
            0
        ]
        for n in (20, 1e3, 4e4)
    ]
    assert 1 == sides[0] < sides[1] < sides[2]


def test_an_unknown_vector_path_is_named(monkeypatch):
    monkeypatch.setenv(VARIABLE, "altivec")
    with pytest.raises(InputError, match=r"GRXMPI_VECTOR=altivec.*choose from.*plain"):
        vector_path()
