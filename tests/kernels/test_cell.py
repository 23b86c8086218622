"""Cells with three edges: energies and forces against plain sums, and results that no shape may change."""

import functools
import itertools

import numpy as np
import pytest
from scipy.special import i0, i1

from grxmpi.analysis.checks import finite_box
from grxmpi.box.finite_size import box_shift
from grxmpi.errors import InputError
from grxmpi.model.cell import Cell
from grxmpi.simulation import dynamics
from grxmpi.simulation.moves.polymers import Translation
from grxmpi.storage.packing import pack, unpack
from tests.kernels import reference
from tests.support import SIGMAS, assert_mean, layout_of, mean_and_error, sampler_of

MIXTURE = """
species:
  Ca2+: {charge: 2, diameter: 0.8 sigma}
  A: {type: acid, pKa: 6.5}
  B: {type: base, pKa: 7.5}
  N: {diameter: 1.1 sigma}
reservoir: {pH: 7, salt: 0.15 M, solutes: {Ca2+: 0.02 M}}
system:
  polymers: [{name: acid, count: 2, sequence: A*12}, {name: mixed, count: 2, sequence: (B N A)*4}]
  box: 20 sigma
"""
SCREENED = "model.electrostatics=debye-huckel", "reservoir.solutes=null"


def edges(x, y, z):
    return f"system.box={{x: {x} sigma, y: {y} sigma, z: {z} sigma}}"


LONG, FLAT = edges(12, 12, 48), edges(31, 9, 22)
CASES = {
    "long": [LONG],
    "flat": [FLAT],
    "long in x, fine": [edges(40, 10, 11), "model.accuracy=1e-4"],
    "uncharged": [edges(9, 40, 14), "model.electrostatics=none", "reservoir.salt=1"],
    "screened, long": [LONG, *SCREENED],
    "screened, flat": [FLAT, *SCREENED],
    "screened, no waves": [edges(20, 21, 90), *SCREENED, "reservoir.salt=1"],
}


def screened(positions, charges, box, kappa):
    """Energy and forces at a unit Bjerrum length, by a plain sum over images."""
    energy, forces, nearest = 0, 0, reference.separations(positions, positions, box)[0]
    for image in itertools.product(*(range(-n, n + 1) for n in np.rint(13 / kappa / box).astype(int))):
        apart = nearest + box * image
        r = np.linalg.norm(apart, axis=-1)
        r[r == 0] = 1e9
        pair = np.outer(charges, charges) * np.exp(-kappa * r) / r
        energy += pair.sum() / 2
        forces += np.einsum("ij,ijk->ik", pair * (1 + kappa * r) / r**2, apart)
    return energy, forces


def plain_sums(box):
    if box.layout.model.electrostatics != "debye-huckel":
        return reference.everything(box)
    (positions, charges, diameters), cell = reference.configuration(box), reference.edges_of(box)
    ((bond, pairs),) = reference.bonds_of(box).items()
    parts = (
        reference.bonded(positions, np.array(pairs), bond, cell),
        reference.wca(positions, diameters, cell),
        [
            box.layout.model.coupling * one
            for one in screened(positions, charges, cell, box.layout.ideal.kappa)
        ],
    )
    return [sum(own) for own in zip(*parts, strict=True)]


def assert_accurate(box, forces):
    """The accuracy bounds the rms error at the designed numbers. That of 3N components scatters by 1/√6N."""
    charges = reference.configuration(box)[1]
    errors = np.linalg.norm(dynamics.forces_of(box).total() - forces, axis=1) / np.maximum(np.abs(charges), 1)
    excess = max(charges @ charges / max(box.terms.charges.squares, 1), 1)
    # A bead's bonds and contacts, of some 50 kT/σ each, cancel in single precision.
    allowed = np.hypot(box.layout.model.accuracy, 1e-4 * (np.arange(len(errors)) < box.layout.groups.beads))
    rms = np.sqrt(np.mean((errors / allowed) ** 2) / excess)
    assert rms < 1 + SIGMAS / np.sqrt(6 * len(errors))


@functools.cache
def sampled(case):
    """A configuration with its plain sums, which serve every vector path."""
    sampler = sampler_of(MIXTURE, *CASES[case])
    sampler.run(3)
    return sampler.box.state, *plain_sums(sampler.box)


@pytest.mark.parametrize("case", CASES)
def test_energy_its_changes_and_forces_match_plain_sums(path, case):
    state, energy, forces = sampled(case)
    sampler = sampler_of(MIXTURE, *CASES[case])
    box, accuracy = sampler.box, sampler.box.layout.model.accuracy
    box.restore(state)
    charges = reference.configuration(box)[1]
    assert box.system.energy == pytest.approx(energy, abs=3 * accuracy * np.linalg.norm(charges))
    assert_accurate(box, forces)
    for move in sampler.moves.values():
        move.kernel.run(200)
    running = box.system.energy
    box.system.refresh()
    assert abs(running - energy) > 0.01
    assert running == pytest.approx(box.system.energy, abs=1e-3)


LOPSIDED = {"rod": (5, 500, 5), "slab": (50, 50, 5), "brick": (45, 5, 16)}
every_shape = pytest.mark.parametrize("shape", LOPSIDED.values(), ids=LOPSIDED)
BOND_K = 30
SIGMA_CUBED_MOLAR = 0.355**3 * 0.602214
"""The particles in σ³ at 1 M."""
IDEAL = f"""
species: {{A: {{type: acid, pKa: 7.3}}, N: {{}}}}
molecules: {{N2: {{sequence: N*2}}}}
reservoir: {{pH: 7, salt: 0.05 M}}
system: {{polymers: [{{name: p, count: 16, sequence: A*6}}], box: 20 sigma}}
model: {{interactions: ideal, bond: {{type: harmonic, k: {BOND_K} kT/sigma^2, r0: 0 sigma}}}}
"""


@every_shape
def test_ideal_ions_and_molecules_fill_the_volume(shape):
    """Pairs of ions weigh n²ᴺ/N!², and molecules are Poisson's."""
    neutral = "system.polymers.0.sequence=N*6", "reservoir.solutes.N2=0.02 M"
    sampler = sampler_of(IDEAL, edges(*shape), *neutral)
    box, per_molar, counts = sampler.box, np.prod(shape) * SIGMA_CUBED_MOLAR, []
    for _ in range(1200):
        sampler.run(1)
        counts.append([box.numbers @ (box.layout.kinds.charges > 0), box.molecules.count])
    n = 0.05 * per_molar
    assert_mean(counts[50:], [n * i1(2 * n) / i0(2 * n), 0.02 * per_molar], sharper_than=0.04)


@every_shape
@pytest.mark.parametrize("with_dynamics", [False, True])
def test_gaussian_chains_are_as_wide_along_each_axis(shape, with_dynamics):
    sampler = sampler_of(IDEAL, edges(*shape), "reservoir.salt=1 mM", with_dynamics=with_dynamics)
    if with_dynamics:
        # A harmonic mode whose period fits the thermostat's usual interval would hardly be damped.
        sampler.langevin.bead_friction, sampler.langevin.friction_every = 1.0, 8
        sampler.schedule({}, steps=80)
    else:
        sampler.schedule(dict.fromkeys(["bead", "pivot", "crankshaft", "reptation"], 100), steps=0)
    squares = []
    for _ in range(600):
        sampler.run(1)
        squares.append(np.mean(sampler.box.unwrapped(0)[:, -1] ** 2, axis=0))
    assert_mean(squares[50:], 5 / BOND_K, sharper_than=0.06)


@every_shape
def test_one_jump_reaches_all_of_the_cell(shape):
    """The search for wells counts on that."""
    sampler = sampler_of(IDEAL, edges(*shape), "system.polymers.0={name: p, sequence: N}")
    box, shares = sampler.box, []
    for _ in range(1000):
        box.particles.load([box.configuration["kind"][0], 0])
        box.system.refresh()
        sampler.moves["jump"].kernel.run(1)
        shares.append(box.configuration["position"][1] / 2**32)
    assert_mean(np.abs(np.array(shares) - 0.5), 0.25, sharper_than=0.03)


@every_shape
def test_polymers_spread_along_the_longest_edge(shape):
    """Once tuned, a translation that meets nothing can take a polymer anywhere along it."""
    sampler = sampler_of(IDEAL, edges(*shape))
    box, move, steps = sampler.box, Translation(sampler.setup), []
    for _ in range(12):
        move.kernel.run(20)
        move.adapt(box.numbers)
    for _ in range(1000):
        before = box.configuration["position"]
        move.kernel.run(1)
        steps.append(np.abs((box.configuration["position"] - before).view("int32") / 2**32).max(axis=0))
    assert_mean(np.array(steps)[:, np.argmax(shape)], 0.25, sharper_than=0.03)


SALT = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 4.5, salt: 0.2 M}
system: {polymers: [{name: p, count: 1, sequence: N*2}], box: 20 sigma}
"""
FLUIDS = {"salt": [], "polyacid": ["system.polymers.0={name: p, count: 4, sequence: A*6}"]}
SAME_VOLUME = edges(*[12 * 4 ** (1 / 3)] * 3), LONG


@functools.cache
def means_in(box, fluid, with_dynamics, cycles=700):
    """The ions, the charged sites, the energy and the squared span of a chain, with errors."""
    sampler = sampler_of(SALT, box, *FLUIDS[fluid], with_dynamics=with_dynamics)
    sampler.tune(30)
    if with_dynamics:
        sampler.schedule({"reaction": 100}, steps=2 * sampler.langevin.friction_every)
    kinds, rows = sampler.box.layout.kinds, []
    charged, free = kinds.charges != 0, np.arange(len(kinds)) < kinds.free
    for _ in range(cycles):
        numbers = sampler.run(1)[0, sampler.columns["number"]]
        ends = np.mean(np.sum(sampler.box.unwrapped(0)[:, -1] ** 2, axis=1))
        rows.append([numbers @ free, numbers @ (charged & ~free), sampler.box.system.energy, ends])
    return mean_and_error(rows[50:])


@pytest.mark.parametrize("with_dynamics", [False, True])
@pytest.mark.parametrize("fluid", FLUIDS)
def test_a_long_box_agrees_with_the_cube_of_its_volume(fluid, with_dynamics):
    """The shortest edge is 6 Debye lengths, so the images shift ln γ by under 0.001."""
    cube, cube_error = means_in(SAME_VOLUME[0], fluid, False)
    long, long_error = means_in(SAME_VOLUME[1], fluid, with_dynamics)
    error = np.hypot(cube_error, long_error)
    assert np.all(np.abs(long - cube) <= SIGMAS * error), (long, cube, error)
    assert np.all(error <= 0.04 * np.abs(cube))


def test_the_mesh_of_a_dilute_slab_keeps_a_charge_from_pushing_itself():
    box = sampler_of(SALT, edges(40, 40, 7), "reservoir.salt=0.08 M").box
    assert_accurate(box, plain_sums(box)[1])


def cell_with(*lengths):
    edge = np.prod(lengths) ** (1 / 3)
    return Cell(edge, tuple(length / edge for length in lengths))


@pytest.mark.parametrize("shape", [(10, 10, 40), (31, 9, 22), *LOPSIDED.values()])
def test_the_box_shift_is_half_the_potential_of_the_images(shape):
    """Less that of the background. The cube's part is good to 1%, of its own size."""
    cell, box = cell_with(*shape), np.array(shape, float)
    for kappa in (0.15, 0.4, 2):
        images = np.mgrid[tuple(slice(-n, n + 1) for n in np.ceil(20 / kappa / box))].reshape(3, -1).T * box
        r = np.linalg.norm(images[images.any(axis=1)], axis=1)
        direct = np.sum(np.exp(-kappa * r) / r) / 2 - 2 * np.pi / (kappa**2 * cell.volume)
        assert box_shift(kappa, cell) == pytest.approx(direct, abs=-0.01 * box_shift(kappa, Cell(cell.edge)))
    lone_charge = reference.coulomb(np.zeros((1, 3)), np.ones(1), box)[0]
    assert box_shift(0, cell) == pytest.approx(lone_charge, abs=1e-6)


THIN = edges(6, 6, 360), "reservoir.salt=0.05 M"


def test_the_images_in_a_thin_box_are_flagged():
    """Neutrality alone would cost either box 1.4% of its ions."""
    thin, cube = layout_of(SALT, *THIN), layout_of(SALT, *THIN, edges(*[6 * 60 ** (1 / 3)] * 3))
    in_box, in_bulk = finite_box.biases(thin)["concentration", "Na+"]
    shift = thin.model.coupling * box_shift(thin.ideal.kappa, thin.cell)
    assert 1 - in_box / in_bulk == pytest.approx(shift, rel=0.1) and shift > 0.1
    assert "shortest edge" in finite_box.few_ions(thin) and not finite_box.few_ions(cube)


@pytest.mark.parametrize("electrostatics", ["ewald", "debye-huckel"])
def test_so_they_are_at_constant_ph(electrostatics):
    closed = (
        *THIN,
        *FLUIDS["polyacid"],
        "system.ensemble=constant-pH",
        f"model.electrostatics={electrostatics}",
    )
    assert "feels its own images" in finite_box.few_ions(layout_of(SALT, *closed))
    assert not finite_box.few_ions(layout_of(SALT, *closed, edges(20, 20, 80)))


@pytest.mark.parametrize("with_dynamics", [False, True])
def test_a_long_box_goes_on_bit_for_bit_from_its_state(with_dynamics):
    first, second = (sampler_of(MIXTURE, edges(9, 40, 14), with_dynamics=with_dynamics) for _ in range(2))
    first.tune(3)
    first.schedule(first.trials, steps=40 * with_dynamics)
    first.run(2)
    second.box.restore(unpack(pack(first.box.state)))
    second.restore(unpack(pack(first.state)))
    assert np.array_equal(first.run(3), second.run(3))
    assert pack(first.state | first.box.state) == pack(second.state | second.box.state)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([edges(2, 40, 40)], "must exceed 2.3 times the largest diameter.*enlarge the box"),
        ([edges(4, 3000, 3000), "reservoir.salt=0.1 mM"], "750 times as wide as it is thin.*closer together"),
        ([edges(5, 5, 900), SCREENED[0]], "needs a mesh of .* set run.sampler to mc"),
    ],
)
def test_a_box_too_thin_for_the_model_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        sampler_of(SALT, *changes, with_dynamics=True)
