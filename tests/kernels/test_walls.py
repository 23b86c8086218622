"""Walls and grafts: their energies against plain sums, and their moves against exact distributions."""

import numpy as np
import pytest
from grxmpi._kernels.measure.probes import insertion_energies

from grxmpi.model.walls import lattice, spread
from grxmpi.simulation import dynamics
from tests.kernels import reference, slab_reference
from tests.support import SIGMAS, assert_mean, sampler_of

BJERRUM = 2.0
SLAB = """
species: {A: {type: acid, pKa: 7}, B: {type: base, pKa: 7}, Ca: {charge: 2, diameter: 0.8 sigma}}
reservoir: {pH: 7, salt: 0.1 M, solutes: {Ca: 0.02 M}}
system:
  box: {x: 14 sigma, y: 14 sigma, z: 30 sigma}
  walls: {bottom: {charge: -0.6 e/nm^2}, top: {charge: 0.2 e/nm^2}}
  polymers: [{name: brush, count: 3, sequence: A*6, graft: top}, {name: free, count: 2, sequence: B*5}]
"""
IMPLICIT = "model.electrostatics=debye-huckel", "reservoir.solutes=null"


def edges(x, y, z):
    return f"system.box={{x: {x} sigma, y: {y} sigma, z: {z} sigma}}"


SHAPES = {
    "tall": [edges(9, 9, 50)],
    "wide": [edges(40, 40, 4), "system.walls.bottom.charge=-0.1 e/nm^2", "system.walls.top=null"],
    "oblong, fine": [edges(10, 22, 12), "model.accuracy=1e-4"],
    "hard": ["system.walls.repulsion=hard"],
    "screened": [*IMPLICIT, "reservoir.salt=2 M", edges(24, 24, 10)],
    "screened, with waves": [*IMPLICIT, "reservoir.salt=0.02 M", edges(14, 18, 12)],
}


def places_of(box):
    saved = box.particles.save()
    return box.layout.cell.to_places(saved["position"]), box.layout.kinds.charges[saved["kind"]].astype(float)


def plain_energy(box, positions):
    """But for a constant in implicit salt."""
    layout, charges, cell = box.layout, places_of(box)[1], np.array(box.layout.cell.edges)
    diameters, far = layout.kinds.diameters[box.particles.save()["kind"]], cell * [1, 1, 9]
    even = [wall.charge for wall in layout.system.walls.both]
    energy = reference.wca(positions, diameters, far)[0]
    energy += reference.bonded(positions, layout.groups.topology.bonds, layout.system.bond, far)[0]
    for height in (positions[:, 2], cell[2] - positions[:, 2]) * (layout.system.walls.repulsion == "soft"):
        energy += reference.wca_pair(height + diameters / 2, diameters).sum()
    if layout.model.electrostatics == "ewald":
        return energy + BJERRUM * slab_reference.with_even_charges(positions, charges, cell, *even)
    kappa = layout.ideal.kappa
    potentials = slab_reference.screened_pairs(positions, cell, kappa) @ charges / 2
    return energy + BJERRUM * charges @ (
        potentials + slab_reference.screened_walls(positions[:, 2], cell, kappa, *even)
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_energy_and_forces_match_the_sum_over_a_plane_of_images(path, shape):
    sampler = sampler_of(SLAB, *SHAPES[shape])
    box, accuracy, energies = sampler.box, sampler.box.layout.model.accuracy, []
    for _ in range(2):
        sampler.run(4)
        positions, charges = places_of(box)
        energies.append(box.system.energy - plain_energy(box, positions))
    allowed = SIGMAS * accuracy * np.linalg.norm(charges)
    assert abs(energies[1] - energies[0] * (not box.layout.ensemble.free.any())) < allowed
    forces, random = dynamics.forces_of(box).total(), np.random.default_rng(1)
    for direction in (random.normal(size=positions.shape), np.outer(charges, [0, 0, 1])):
        slope = (
            plain_energy(box, positions + 1e-6 * direction) - plain_energy(box, positions - 1e-6 * direction)
        ) / 2e-6
        # Along z the errors of a layer's forces may share a sign.
        assert -np.sum(forces * direction) == pytest.approx(slope, abs=2 * accuracy * np.abs(direction).sum())


@pytest.mark.parametrize("shape", SHAPES)
def test_every_move_keeps_the_running_energy_and_the_anchors(path, shape):
    sampler = sampler_of(SLAB, *SHAPES[shape], with_dynamics=True)
    box, anchors = sampler.box, sampler.box.layout.groups.grafted[0].spans[:, 0]
    before = places_of(box)[0]
    sampler.run(3)
    for move in sampler.moves.values():
        move.kernel.run(300)
    running = box.system.energy
    box.system.refresh()
    assert running == pytest.approx(box.system.energy, abs=5e-3)
    sampler.langevin.run(5)
    after = places_of(box)[0]
    assert sampler.langevin.accepted == 5
    assert np.array_equal(after[anchors], before[anchors]) and np.all(
        after[anchors + 1] != before[anchors + 1]
    )
    assert after[anchors, 2] == pytest.approx(box.layout.cell.edges[2] - 0.5)


@pytest.mark.parametrize("implicit", [False, True], ids=["explicit", "by segments"])
@pytest.mark.parametrize(
    "shape",
    ["peptide: KDGGEHKA", "star: {core: B, arm: A*4, arms: 3}", "comb: {backbone: B*6, side: A*2, every: 2}"],
)
def test_pivots_turn_any_graft_about_its_anchor_and_keep_its_bonds(shape, implicit):
    species = ["species=null", "reservoir.solutes=null"] * ("peptide" in shape)
    polymers = f"system.polymers=[{{name: p, count: 2, graft: top, {shape}}}]"
    sampler = sampler_of(SLAB, polymers, *species, edges(24, 24, 30), *IMPLICIT * implicit)
    box, pivot, bonds = sampler.box, sampler.moves["pivot"].kernel, sampler.box.layout.groups.topology.bonds

    def lengths():
        return box.layout.cell.distances(*box.particles.save()["position"][bonds.T])

    before, places = lengths(), places_of(box)[0]
    pivot.run(500)
    moved = np.any(places_of(box)[0] != places, axis=1)[: box.layout.groups.beads].reshape(2, -1)
    assert lengths() == pytest.approx(before, abs=1e-3)
    assert moved[:, 1:].all() and not moved[:, 0].any()


def test_a_lone_charge_meets_a_background_that_fills_the_gap():
    """Its mean energy is then that of its images alone, which is the same in any gap."""
    found = []
    for gap in (11, 12, 13, 24):
        text = "reservoir: {pH: 7}\nsystem: {walls: hard, box: 1 nm}\nspecies: {H+: {diameter: 0.01 sigma}}"
        box = sampler_of(text, edges(10, 10, gap), "model.accuracy=1e-4").box
        assert box.particles.count == 0
        energies = insertion_energies(box.trial, 0, 20_000)
        heights = np.linspace(0, gap, 2001)
        own = BJERRUM * slab_reference.coulomb(np.zeros((1, 3)), np.ones(1), (10, 10, gap))
        background = 2 * np.pi * BJERRUM / 100 * ((heights**2 + (gap - heights) ** 2) / (2 * gap) - gap / 6)
        assert_mean(energies[np.isfinite(energies)], own + background.mean(), sharper_than=0.05)
        found.append(own)
    assert found == pytest.approx(found[:1] * 4)


IDEAL = """
species: {N: {stickiness: 1}}
reservoir: {pH: 7}
system:
  box: {x: 12 sigma, y: 12 sigma, z: 4 sigma}
  ensemble: constant-pH
  walls: {bottom: {stickiness: 2}}
  polymers: [{name: p, count: 16, sequence: N*3, graft: bottom}]
model: {interactions: ideal, bond: {type: harmonic, k: 3}}
"""
GAP, STIFFNESS, HEIGHTS = 4.0, 3.0, (np.arange(1600) + 0.5) / 400


def wall_weights(repulsion):
    """Of a bead at each of the HEIGHTS. The bottom has λ = 1.5, cut and shifted at 2.5σ."""
    r, other = HEIGHTS + 0.5, GAP - HEIGHTS + 0.5
    well = 1.5 * (np.where(r < 2 ** (1 / 6), -1, 4 * (r**-12 - r**-6)) - 4 * (2.5**-12 - 2.5**-6)) * (r < 2.5)
    if repulsion == "hard":
        return np.exp(-well) * (np.minimum(r, other) > 1)
    return np.exp(-well - reference.wca_pair(r) - reference.wca_pair(other))


def mean_heights(sampler, cycles, beads):
    rows = []
    for _ in range(cycles):
        sampler.run(1)
        rows.append(places_of(sampler.box)[0][:, 2].reshape(-1, beads).mean(axis=0))
    return np.array(rows)[cycles // 20 :]


@pytest.mark.parametrize("repulsion", ["soft", "hard"])
@pytest.mark.parametrize(
    "moves", [("bead",), ("pivot", "bead"), ()], ids=["displacement", "pivot", "dynamics"]
)
@pytest.mark.parametrize("grafted", [True, False], ids=["grafted", "free"])
def test_a_gaussian_trimer_has_the_heights_of_a_quadrature(repulsion, moves, grafted):
    changes = [f"system.walls.repulsion={repulsion}", *["system.polymers.0.graft=null"] * (not grafted)]
    sampler = sampler_of(IDEAL, *changes, with_dynamics=not moves)
    sampler.moves["bead"].kernel.step, sampler.moves["pivot"].kernel.step = 0.8, 3.0
    sampler.schedule(dict.fromkeys(moves, 128), 0 if moves else 160)
    bond = np.exp(-STIFFNESS / 2 * np.subtract.outer(HEIGHTS, HEIGHTS) ** 2)
    weights = wall_weights(repulsion)
    first = np.exp(-STIFFNESS / 2 * (HEIGHTS - 0.5) ** 2) if grafted else bond @ weights
    second, third = first * weights * (bond @ weights), weights * (bond @ (first * weights))
    exact = [np.average(HEIGHTS, weights=one) for one in (second, third)]
    assert_mean(mean_heights(sampler, 3000 if grafted else 9000, 3)[:, 1:], exact, sharper_than=0.02)


@pytest.mark.parametrize("repulsion", ["soft", "hard"])
def test_exchanged_molecules_and_ions_fill_the_gap_by_their_weights(repulsion):
    text = "species: {N: {stickiness: 1}}\nmolecules: {M: {sequence: N*2}}"
    text += "\nreservoir: {pH: 7, solutes: {M: 0.5 M}}"
    text += "\nsystem: {walls: {bottom: {stickiness: 2}}, box: 1 nm}"
    model = "model={interactions: ideal, bond: {type: harmonic, k: 3}}"
    sampler = sampler_of(text, edges(12, 12, GAP), model, f"system.walls.repulsion={repulsion}")
    weights, counts = wall_weights(repulsion), []
    bond = np.exp(-STIFFNESS / 2 * np.subtract.outer(HEIGHTS, HEIGHTS) ** 2) * np.sqrt(STIFFNESS / 2 / np.pi)
    for _ in range(10_000):
        sampler.run(1)
        counts.append(sampler.box.molecules.count)
    exact = 0.5 * sampler.box.layout.model.molar * 144 * (weights @ bond @ weights) / 400**2
    assert_mean(counts[100:], exact, sharper_than=0.03)


def test_a_bounce_makes_no_heat():
    sampler = sampler_of(IDEAL, "system.walls=hard", "system.polymers.0.sequence=N*12", with_dynamics=True)
    move = sampler.langevin
    move.length, move.step = 400, 0.01
    move.run(5)
    move.heat = 0
    move.run(50)
    assert move.accepted == 55 and abs(dynamics.excess_temperature(sampler.box, move, 50)) < 0.002


@pytest.mark.parametrize(("count", "width", "depth"), [(1, 3, 5), (2, 4, 4), (30, 10, 10), (97, 4, 40)])
def test_a_lattice_is_as_even_as_it_says(count, width, depth):
    points = np.array(spread(count, width, depth))
    images = np.concatenate(
        [points + np.array([i * width, j * depth]) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    )
    distances = np.linalg.norm(points[:, None] - images, axis=-1)
    assert lattice(count, width, depth)[1] == pytest.approx(distances[distances > 0].min())
    assert distances[distances > 0].min() > 0.75 * np.sqrt(width * depth / count)
