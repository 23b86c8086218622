"""One peptide among fixed obstacles, against unbiased insertions in NumPy."""

import functools

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial import KDTree

from grxmpi.simulation.moves.molecules import rosenbluth_of
from tests.kernels import reference
from tests.support import assert_mean, mean_and_error, sampler_of

EDGE, OBSTACLES, BEAD = 9.0, 80, 0.35 / 0.355
SALT, TOTAL = 0.03, 0.1
PEPTIDE = f"""
species: {{X: {{}}, K: {{pKa: 7.3}}, D: {{pKa: 7.2}}}}
molecules: {{KD: {{peptide: KD}}}}
reservoir: {{pH: 7, salt: {SALT}, solutes: {{KD: {TOTAL}}}}}
system: {{polymers: [{{name: p, count: {OBSTACLES}, sequence: X}}], box: {EDGE} sigma}}
"""
PARENTS = (0, 0, 2)
"""Of K, the second backbone bead and D."""
FORMS = ("neutral", "zwitterion", "cation", "anion")


def empty_sampler():
    """With the obstacles alone, always in the same places."""
    sampler = sampler_of(PEPTIDE)
    saved = sampler.box.particles.save()
    sampler.box.molecules.load([])
    sampler.box.particles.load(saved["kind"][:OBSTACLES], saved["position"][:OBSTACLES])
    sampler.box.system.refresh()
    return sampler


@functools.cache
def pair_energy():
    """Of two opposite charges in the periodic box, from a table of what the images add."""
    grid, one = np.linspace(1e-3, EDGE / 2, 9), np.ones(1)
    places, origin = np.stack(np.meshgrid(grid, grid, grid), axis=-1).reshape(-1, 3), np.zeros((1, 3))
    images = reference.added_charge(places, origin, -one, EDGE) + reference.coulomb(origin, one, EDGE)[0]
    table = RegularGridInterpolator(
        (grid,) * 3,
        (images + 1 / np.linalg.norm(places, axis=1)).reshape(9, 9, 9),
        bounds_error=False,
        fill_value=None,
    )

    def energy(apart):
        apart = np.abs(apart - EDGE * np.rint(apart / EDGE))
        return 2 * (table(apart) - 1 / np.linalg.norm(apart, axis=1))

    return energy


@functools.cache
def unbiased():
    """exp(−ΔU) and ΔU of ideal peptides put anywhere, by form. The charged forms bring an ion."""
    box, random, samples = empty_sampler().box, np.random.default_rng(1), 100_000
    obstacles = reference.configuration(box)[0]
    beads, bonded = [random.uniform(0, EDGE, (samples, 3))], 0
    for parent, link in zip(PARENTS, box.layout.reservoir.molecules[0].polymer.links, strict=True):
        r = np.linspace(0.6, 2.6, 4000)
        energy = reference.spring(r, link.bond)[0] + reference.wca_pair(r, BEAD)
        density = r**2 * np.exp(-energy)
        chosen = random.choice(len(r), samples, p=density / density.sum())
        way = random.normal(size=(samples, 3))
        beads.append(beads[parent] + way * (r[chosen] / np.linalg.norm(way, axis=1))[:, None])
        bonded += energy[chosen]

    def touching(a, others, contact):
        apart = (a - other for other in others)
        distances = (np.sqrt(np.einsum("ij,ij->i", *[d - EDGE * np.rint(d / EDGE)] * 2)) for d in apart)
        return sum(reference.wca_pair(r, contact) for r in distances)

    mixed, ion = (1 + BEAD) / 2, random.uniform(0, EDGE, (samples, 3))
    tree = KDTree(obstacles, boxsize=EDGE)

    def hindered(places, contact):
        distances = tree.query(places % EDGE, k=8, distance_upper_bound=1.13 * contact)[0]
        return reference.wca_pair(distances, contact).sum(axis=1)

    own = sum(hindered(bead, mixed) for bead in beads)
    own += touching(beads[1], beads[2:], BEAD) + touching(beads[0], beads[3:], BEAD)
    with_ion = own + hindered(ion, 1) + touching(ion, beads, mixed)
    coulomb = pair_energy()
    energies = np.column_stack(
        [
            own,
            own + coulomb(beads[1] - beads[3]),
            with_ion + coulomb(beads[1] - ion),
            with_ion + coulomb(beads[3] - ion),
        ]
    )
    return np.exp(-energies), energies + bonded[:, None]


def activities():
    """Of each form: its number in an ideal box, times that of its ion."""
    molar, k, d = 0.602214076 * (0.355 * EDGE) ** 3, 1 / (1 + 10**-0.3), 1 / (1 + 10**0.2)
    cation, anion = SALT * molar, (SALT + TOTAL * (k - d)) * molar
    return TOTAL * molar * np.array([(1 - k) * (1 - d), k * d, k * (1 - d) * anion, (1 - k) * d * cation])


def forms_of(layout, samples):
    """Which samples have no molecule and no ion, and which have one of each form and nothing else."""
    names = [state.name for state in layout.kinds.states]
    k, d, charged, anionic, cations, anions = (
        samples[:, layout.kinds.of_state[names.index(name)]]
        for name in ("K[0]", "D[0]", "K[+1]", "D[-1]", "Na+", "Cl-")
    )
    alone = cations * anions == 0
    forms = [(k, d), (charged, anionic), (charged, d), (k, anionic)]
    one = alone & (k + charged == 1)
    return alone & (k + charged == 0), np.column_stack([one & (a * b == 1) for a, b in forms])


def assert_ratio(counts, base, weights, sharper_than):
    """Σ counts / Σ base against the mean of the weights."""
    ratio = counts.mean(axis=0) / base.mean()
    linear = ratio + (counts - ratio * base[:, None]) / base.mean()
    assert_mean(linear, *mean_and_error(weights), sharper_than=sharper_than)


@pytest.mark.parametrize("tries", [1, 8])
def test_growth_weighs_what_unbiased_insertion_does(tries):
    box = empty_sampler().box
    sort, growth = box.layout.groups.molecules[0], rosenbluth_of(box, tries)
    for column, lost in enumerate([(0, 1, 0, 0), (0, 0, 0, 1)]):
        energies = growth.insertion_energies(0, np.tile(sort.protonated + lost, (100_000, 1)))
        assert_mean(np.exp(-energies), *mean_and_error(unbiased()[0][:, column]), sharper_than=0.02)


def test_exchange_fills_the_box_as_unbiased_insertion_predicts():
    sampler = empty_sampler()
    sampler.schedule({"exchange": 4}, steps=0)
    empty, forms = forms_of(sampler.box.layout, sampler.run(150_000))
    assert_ratio(forms, empty, unbiased()[0] * activities(), sharper_than=0.05)


def test_the_moves_of_one_molecule():
    """Hops share the time between two forms, and glides and pivots find the obstacles' gaps."""
    sampler = empty_sampler()
    box, obstacles = sampler.box, sampler.box.system.energy
    series = []
    while len(series) < 800:  # the bonds' lengths come from the exchange
        sampler.schedule({"exchange": 4}, steps=0)
        if forms_of(box.layout, sampler.run(1))[1][0, :2].any():
            sampler.moves["glide"].kernel.step, sampler.moves["pivot"].kernel.step = 2.0, 2.0
            sampler.schedule({"hop": 8, "glide": 8, "pivot": 8}, steps=0)
            samples = sampler.run(40)[10:]
            zwitterion = forms_of(box.layout, samples)[1][:, 1]
            series.append([zwitterion.mean(), samples[:, -2].mean() - obstacles])
    weights, energies = (x[:, :2] for x in unbiased())
    weights = weights * activities()[:2]
    total = weights.sum(axis=1)
    for column, weighted in enumerate([weights[:, 1], np.sum(weights * energies, axis=1)]):
        exact = weighted.mean() / total.mean()
        error = mean_and_error(weighted - exact * total)[1] / total.mean()
        assert_mean(np.array(series)[:, column], exact, error, sharper_than=0.05)


def test_the_energy_follows_molecules_that_come_and_go(path):
    two = "molecules.tri={sequence: X*3}", "reservoir.solutes.tri=0.8 M", "reservoir.solutes.KD=0.4 M"
    sampler = sampler_of(PEPTIDE, *two, "system.polymers.0={name: p, count: 2, sequence: X*5}")
    box = sampler.box
    for _ in range(30):
        for name in ("exchange", "hop", "glide", "pivot", "bead", "reaction"):
            sampler.moves[name].kernel.run(40)
    assert sampler.moves["exchange"].kernel.accepted > 50
    assert set(box.configuration["sorts"]) == {0, 1}
    charges = reference.configuration(box)[1]
    assert charges.sum() == 0
    allowed = 3 * box.layout.model.accuracy * np.linalg.norm(charges) + 0.01
    assert box.system.energy == pytest.approx(reference.everything(box)[0], abs=allowed)
