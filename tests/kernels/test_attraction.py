"""Attraction, exclusions and angles, against NumPy and against quadrature."""

import functools
import itertools
import json

import numpy as np
import pytest
from grxmpi._kernels.volume.piston import Piston

from grxmpi.simulation import dynamics
from grxmpi.simulation.moves.molecules import rosenbluth_of
from tests.kernels import reference
from tests.referee.truths import contacts, ideal
from tests.support import assert_mean, sampler_of

SPECIES = {
    "A": {"type": "acid", "pKa": 6.8, "stickiness": {0: 1.5, -1: 0.2}},
    "B": {"type": "base", "pKa": 7.5, "stickiness": {0: 0.7}, "diameter": "0.9 sigma"},
    "N": {"diameter": "1.2 sigma", "stickiness": 0.5},
    "S": {"stickiness": 1, "diameter": "1.6 sigma"},
    "Cl-": {"stickiness": 0.3},
}
POLYMERS = [
    {"name": "row", "count": 2, "sequence": "A*8"},
    {"name": "ring", "count": 1, "ring": "(B N A)*3"},
    {"name": "star", "count": 1, "star": {"core": "N", "arm": "A B B", "arms": 3}},
]
PAIRS = [
    {"between": "A Na+", "stickiness": 2, "diameter": "1.1 sigma"},
    {"between": "N N", "epsilon": 3},
    {"between": "Na+ A[-1]", "stickiness": 0.4, "epsilon": 0.3},
]
OVERLAPPING = {"exclude_bonded": True, "bond": {"type": "harmonic", "k": 200, "r0": "0.6 sigma"}}
SCREENED = {"electrostatics": "debye-huckel"}
MODELS = {
    "sticky": {},
    "soft": {"epsilon": 0.2, "cutoff": "3 sigma"},
    "cut within the core": {"cutoff": "1.2 sigma"},
    "offset": {"repulsion": "offset"},
    "single pairs": {"pairs": PAIRS},
    "uncharged": {"electrostatics": "none"},
    "cosine": {"angle": {"type": "cosine", "k": 4}},
    "harmonic": {"angle": {"type": "harmonic", "k": 9, "theta0": 0.8}},
    "excluded": OVERLAPPING,
    "excluded and screened": OVERLAPPING | SCREENED,
    "excluded without waves": OVERLAPPING | SCREENED | {"debye_length": "0.7 sigma"},
    "excluded and shifted": OVERLAPPING | SCREENED | {"screening_cutoff": "5 sigma"},
}
EDGE = 18


def sweep_of(model):
    return {
        "species": SPECIES,
        "reservoir": {"pH": 7, "salt": 0.15, "solutes": {"S": 0.1}},
        "system": {"polymers": POLYMERS, "box": f"{EDGE} sigma"},
        "model": model,
    }


def built(sweep, **options):
    return sampler_of(json.dumps(sweep), **options)


def coulomb(r, apart, model, kappa):
    """The potential of unit charges: that of each nearest image alone, and that of all the images."""
    if "screening_cutoff" in model:
        cutoff = contacts.number(model["screening_cutoff"])
        return (np.where(r < cutoff, np.exp(-kappa * r) / r - np.exp(-kappa * cutoff) / cutoff, 0),) * 2
    images = np.array(list(itertools.product(range(-1, 2), repeat=3)))
    far = np.linalg.norm(apart[:, :, None] + EDGE * images, axis=-1)
    far[far == 0] = 1e9
    return np.exp(-kappa * r) / r, np.sum(np.exp(-kappa * far) / far, axis=-1)


def energy_of(box, sweep, shift=0.0, scale=1.0):
    """The whole energy in NumPy, with the particles shifted and then the box stretched."""
    (positions, charges, _), layout, model = reference.configuration(box), box.layout, sweep["model"]
    positions, edge = (positions + shift) * scale, box.particles.edge * scale
    ((bond, bonds),) = reference.bonds_of(box).items()
    bonds, (apart, r) = np.array(bonds), reference.separations(positions, positions, edge)
    bonded = np.zeros(r.shape, bool)
    bonded[tuple(bonds.T)] = bonded[tuple(bonds.T[::-1])] = True
    excluded = bonded & model.get("exclude_bonded", False)
    energy, kinds = reference.bonded(positions, bonds, bond, edge)[0], box.configuration["kind"]
    for a, b in itertools.product(set(kinds), repeat=2):
        states = [
            (layout.kinds.examples[kind].species, layout.kinds.examples[kind].charge) for kind in (a, b)
        ]
        energy += (
            contacts.pair_energy(r[np.outer(kinds == a, kinds == b) & ~excluded], sweep, *states).sum() / 2
        )
    for middle in np.flatnonzero(bonded.sum(axis=1) == 2):
        u, v = apart[middle, bonded[middle]] / r[middle, bonded[middle], None]
        energy += contacts.angle_energy(-u @ v, model.get("angle"))
    products = layout.model.coupling * np.outer(charges, charges) / 2
    if layout.model.electrostatics == "debye-huckel":
        nearest, everything = coulomb(r, apart, model, layout.ideal.kappa)
        return energy + np.sum(products * (everything - excluded * nearest))
    return (
        energy
        + layout.model.coupling * reference.coulomb(positions, charges, edge)[0]
        - np.sum(products * excluded / r)
    )


def allowed(box):
    charges = np.linalg.norm(reference.configuration(box)[1]) * bool(box.layout.model.coupling)
    return 3 * box.layout.model.accuracy * charges + 1e-5 * box.particles.count


@pytest.mark.parametrize("model", MODELS)
def test_energy_pressure_and_forces_match_numpy(path, model):
    sweep = sweep_of(MODELS[model])
    sampler = built(sweep)
    sampler.tune(10)
    box, exact = sampler.box, functools.partial(energy_of, sampler.box, sweep)
    box.system.refresh()
    assert box.system.energy == pytest.approx(exact(), abs=allowed(box))
    if box.layout.model.electrostatics != "debye-huckel":
        virial = (exact(scale=1 - 1e-7) - exact(scale=1 + 1e-7)) / 2e-7
        found = 3 * (box.system.pressure * EDGE**3 - box.particles.count)
        assert found == pytest.approx(virial, abs=allowed(box) + 1e-4 * box.particles.count)
    forces = dynamics.forces_of(box).total()
    direction = np.random.default_rng(1).choice([-1, 1], forces.shape)
    slope = (exact(1e-6 * direction) - exact(-1e-6 * direction)) / 2e-6
    assert np.sum(forces * direction) == pytest.approx(-slope, abs=4 * allowed(box))


@pytest.mark.parametrize("model", ["single pairs", "harmonic", "excluded", "excluded and screened"])
def test_every_move_keeps_the_energy_up(model):
    sweep = sweep_of(MODELS[model])
    if "screened" not in model:
        sweep |= {"molecules": {"m": {"sequence": "A N B A"}}}
        sweep["reservoir"]["solutes"] |= {"m": 0.03}
    sampler = built(sweep)
    for _ in range(4):
        sampler.tune(5)
    assert {"crankshaft", "pivot", "association"} < sampler.moves.keys()
    assert ("reptation" in sampler.moves) == ("excluded" not in model)
    for name, move in sampler.moves.items():
        sampler.box.system.refresh()
        for _ in range(100):  # a jump of a polymer among its ions may take thousands of trials
            move.kernel.run(1000)
            if move.kernel.accepted or sampler.box.layout.model.electrostatics == "debye-huckel":
                break
        assert move.kernel.accepted or sampler.box.layout.model.electrostatics == "debye-huckel", name
        running = sampler.box.system.energy
        sampler.box.system.refresh()
        assert running == pytest.approx(sampler.box.system.energy, abs=2e-3), name
    assert running == pytest.approx(energy_of(sampler.box, sweep), abs=allowed(sampler.box))


@pytest.mark.parametrize("model", ["sticky", "offset", "harmonic", "excluded", "excluded and shifted"])
def test_short_steps_make_no_heat(model):
    sampler = built(sweep_of(MODELS[model]), with_dynamics=True)
    sampler.tune(20)
    move, energies, heats = sampler.langevin, [], []
    move.run(3)
    move.step, move.heat = move.step / 4, 0
    for _ in range(20):
        move.run(1)
        energies.append(sampler.box.system.energy)
        heats.append(abs(move.heat))
    assert min(heats[-2:]) < 0.3 < 3 < np.ptp(energies)


@pytest.mark.parametrize("model", ["single pairs", "harmonic", "excluded"])
def test_a_piston_makes_no_heat_either(model):
    sweep = sweep_of(MODELS[model])
    sweep["system"] = {"polymers": [one | {"count": 4} for one in POLYMERS], "box": "equilibrium"}
    sampler = built(sweep, with_dynamics=True, pressure=0.02)
    sampler.tune(20)
    move, particles = sampler.langevin, sampler.box.particles
    move.run(3)
    move.step, move.length, move.heat = move.step / 8, 800, 0
    # A piston's mass follows the step, so its own error would not shrink with it.
    # This one is 8² times heavier.
    move.piston = Piston(particles, 0.02, sampler.box.layout.volume.smallest.edge, 0, 8**2 * 300)
    edges, heats = [particles.edge], []
    for _ in range(8):
        move.run(1)
        edges.append(particles.edge)
        heats.append(abs(move.heat))
    # A trajectory may end within a collision whose force is capped. The next one gives that energy back.
    assert sorted(heats)[-2] < 0.3
    assert np.ptp(np.log(edges)) > 0.01, "the range, since the edge may end where it began"


def test_a_deep_well_is_not_refused_early():
    """A trial's first particle may overlap, if the others then gain more than that."""
    sampler = built(sweep_of({"epsilon": 50, "electrostatics": "none"}))
    assert sampler.box.terms.rejection_margin > 12 * 1.5 * 50


TRIMERS = {
    "sticky while neutral": {"epsilon": 1.5},
    "bent": {"angle": {"type": "harmonic", "k": 3, "theta0": 1.5}, "repulsion": "offset"},
    "excluded": OVERLAPPING | {"epsilon": 0.3, "angle": {"type": "cosine", "k": 1}},
}


@pytest.mark.parametrize("with_dynamics", [False, True])
@pytest.mark.parametrize("model", TRIMERS)
def test_a_trimer_whose_stickiness_follows_its_charge(model, with_dynamics):
    sweep = sweep_of(SCREENED | TRIMERS[model] | {"debye_length": "3 sigma"})
    sweep["system"] = {"polymers": [{"name": "p", "count": 1, "sequence": "A N A"}], "box": "100 sigma"}
    sampler = built(sweep, with_dynamics=True)
    sampler.langevin.bead_friction = 0.5
    moves = {} if with_dynamics else {"bead": 24, "pivot": 4, "crankshaft": 4}
    sampler.schedule({"reaction": 8} | moves, 80 * with_dynamics)
    samples, acid = sampler.run(40_000)[100:], ideal.ladder(SPECIES["A"], 7)
    states, gyration, ends = contacts.titrating_trimer(sweep, "ANA", [acid, {0: 1}, acid], 2, 1 / 3)
    charge = samples[:, sampler.columns["number"]] @ sampler.box.layout.kinds.charges
    assert_mean(charge, sum(p * sum(charges) for charges, p in states.items()), sharper_than=0.01)
    assert_mean(samples[:, sampler.columns.named("rg2", "ree2")], [gyration**2, ends**2], sharper_than=0.006)


@pytest.mark.parametrize("model", TRIMERS)
def test_a_molecule_grows_with_its_exact_weight(model):
    sweep = {
        "species": SPECIES,
        "molecules": {"m": {"sequence": "N N N"}},
        "reservoir": {"pH": 7, "solutes": {"m": 1e-3}},
        "model": TRIMERS[model] | {"electrostatics": "none"},
    }
    box = built(sweep).box
    box.molecules.load([])
    box.particles.load([], np.empty((0, 3)))
    box.system.refresh()
    kinds = np.tile(box.layout.groups.molecules[0].protonated, (80_000, 1))
    weights = np.exp(-rosenbluth_of(box).insertion_energies(0, kinds))
    assert_mean(weights, contacts.trimer(sweep, [("N", 0)] * 3)[0], sharper_than=0.003)


def test_the_lennard_jones_energy_of_a_crystal(path):
    """A face-centred one, by the sum over its shells of neighbours."""
    cells, spacing = 4, 1.2
    sweep = {
        "species": {"X": {"stickiness": 1}},
        "reservoir": {"pH": 7},
        "system": {"polymers": [{"name": "p", "count": 4 * cells**3, "sequence": "X"}]},
        "model": SCREENED | {"cutoff": "3 sigma", "bjerrum_length": "0 nm"},
    }
    sweep["system"]["box"] = f"{cells * spacing * 2**0.5} sigma"
    box = built(sweep).box
    sites = np.array([n for n in itertools.product(range(2 * cells), repeat=3) if sum(n) % 2 == 0])
    box.particles.load(box.configuration["kind"], sites * (2**31 // cells))
    box.system.refresh()
    r, neighbours = spacing * np.sqrt(np.arange(1, 7)), [12, 6, 24, 12, 24, 8]
    each = 2 * (r**-12 - r**-6 - 3.0**-12 + 3.0**-6) @ neighbours
    assert box.system.energy / len(sites) == pytest.approx(each, abs=1e-4)
