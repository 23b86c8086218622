"""Walls and grafts: against enumeration, quadrature, the exact ideal sum, and the contact theorem."""

import math

import numpy as np

from tests.kernels import slab_reference
from tests.referee.draw import Check, Draw, effort, pick, polymer, site
from tests.referee.families.few_beads import ENERGY, kappa_of
from tests.referee.truths import beads, bodies, ideal

SHARE = 3


def draw(rng):
    grafts = *[_gaussian_graft, _on_a_sphere] * 3, _charged_graft
    return pick(rng, _sites, _sites, *grafts, _ideal_slit, _lone_counterion)(rng)


def _box(width, depth, gap):
    return {"x": f"{width} sigma", "y": f"{depth} sigma", "z": f"{gap} sigma"}


def _per_area(amount, width, depth, unit=""):
    return f"{amount / (width * depth * ideal.SIGMA**2):.12g} {unit}/nm^2"


def _sites(rng):
    """One site or a row of them, on one wall or on each, beside an even charge in implicit salt."""
    salt, count, both = pick(rng, 0.02, 0.1, 1), pick(rng, 1, 1, 2, 4), pick(rng, True, False)
    width, depth, gap, even = (
        pick(rng, 12, 40) * count,
        6,
        pick(rng, 3, 10, *[200] * 5),
        pick(rng, 0, 0.3, -1),
    )
    species, kappa = site(rng, 7), kappa_of(7, salt, 2)
    wall = {"sites": "A", "density": _per_area(count, width, depth)}
    charged = wall | {"charge": _per_area(even, width, depth, "e")}
    sweep = {
        "species": {"A": species},
        "reservoir": {"pH": 7, "salt": salt},
        "system": {"walls": {"bottom": charged, "top": wall if both else {}}, "box": _box(width, depth, gap)},
        "model": {"electrostatics": "debye-huckel", "accuracy": 1e-4},
        "run": effort(rng, (0.003, 0.01), (300, 1000)),
    }

    def checks(run):
        zigzag = [(i * width / count, i % 2 * depth / 2) for i in range(count)]  # as even as so few can lie
        places = np.array([(x, y, z) for z in (0, gap)[: 1 + both] for x, y in zigzag])
        edges = np.array([width, depth, gap], float)
        potentials = 2 * slab_reference.screened_walls(places[:, 2], edges, kappa, even, 0)
        ladders = [
            {z: p * math.exp(-z * own) for z, p in ideal.ladder(species, 7).items()} for own in potentials
        ]
        charges, weights = bodies.states(ladders, 2 * slab_reference.screened_pairs(places, edges, kappa))
        total = charges[:, :count].sum(axis=1)
        variance = weights @ (total - weights @ total) ** 2
        area = width * depth * ideal.SIGMA**2
        truth, doubt = (even + weights @ total) / area, ENERGY * variance / 4 / area
        yield Check(run("system/surface_charge/bottom"), truth, doubt=doubt, variance=variance)

    return Draw(f"{count} sites on {1 + both} walls", [sweep], checks)


def _heights(gap, repulsion, stickiness):
    """Nodes, and their weights for a bead of diameter σ. Only the bottom may be sticky."""
    ends = (0.5, gap - 0.5) if repulsion == "hard" else (0.25, gap - 0.25)
    z, weights = beads.gauss(np.linspace(*ends, 160), 4)
    r, shift = z + 0.5, 4 * (2.5**-12 - 2.5**-6)
    energy = stickiness * (np.where(r < beads.CONTACT, -1, 4 * (r**-12 - r**-6)) - shift) * (r < 2.5)
    if repulsion == "soft":
        energy = energy + beads.wca(r) + beads.wca(gap - z + 0.5)
    return z, weights * np.exp(-energy)


def _gaussian_graft(rng):
    """Ideal chains and rings, whose heights follow from a product of transfer matrices."""
    length, gap, k = pick(rng, 2, 3, 10), pick(rng, 1.5, 4, *[40] * 5), pick(rng, 2, 10)
    ring = length > 2 and gap > 4 and rng.random() < 0.5
    repulsion, side, stickiness = pick(rng, "soft", "hard"), pick(rng, "bottom", "top"), pick(rng, 0, 0, 1, 3)
    chains = polymer("p", pick(rng, 1, 1, 7), "N", length) | {"graft": side}
    if ring:
        chains["ring"] = chains.pop("sequence")
    sweep = {
        "species": {"N": {"stickiness": stickiness}},
        "reservoir": {"pH": 7},
        "system": {
            "walls": {"repulsion": repulsion, side: {"stickiness": stickiness}},
            "polymers": [chains],
            "box": _box(pick(rng, 16, 500), 16, gap),
            "ensemble": "constant-pH",
        },
        "model": {"interactions": "ideal", "bond": {"type": "harmonic", "k": k}},
        "run": effort(rng, (0.005, 0.01), (3000,)),
    }

    def checks(run):
        truth = gaussian_height(length, k, ring, *_heights(min(gap, 15), repulsion, stickiness))
        yield Check(run("system/height/p"), truth, doubt=1e-4 * truth)

    return Draw(f"{length} ideal beads{' in a ring' * ring} on a {repulsion} wall", [sweep], checks)


def gaussian_height(length, k, ring, z, weights):
    bond, to_anchor = np.exp(-k / 2 * np.subtract.outer(z, z) ** 2), np.exp(-k / 2 * (z - 0.5) ** 2)
    forwards, backwards = [to_anchor * weights], [to_anchor if ring else np.ones(len(z))]
    for _ in range(length - 2):
        forwards.append(bond @ forwards[-1] * weights)
        backwards.append(bond @ (backwards[-1] * weights))
    means = [np.average(z, weights=a * b) for a, b in zip(forwards, backwards[::-1], strict=True)]
    return 2 * np.mean([0.5, *means]) * ideal.SIGMA


def _fene(r):
    return np.exp(-beads.wca(r)) * (1 - (r / 1.5) ** 2) ** (30 * 1.5**2 / 2)


def dimer_on_a_sphere(diameter, charge, kappa, ladder):
    """The height, and the ionization of the free bead. The sphere's `charge` lies at its centre."""
    contact = (diameter + 1) / 2
    (r, along), (cosine, across) = (
        beads.gauss(np.linspace(0.6, 1.5, 60), 4),
        beads.gauss(np.linspace(-1, 1, 99), 4),
    )
    distance = np.sqrt(contact**2 + r[:, None] ** 2 + 2 * contact * np.outer(r, cosine))
    weights = np.outer(along * r**2 * _fene(r), across) * np.exp(-beads.wca(distance / contact))
    potential = 2 * charge * np.exp(-kappa * distance) / distance
    states = {q: p * weights * np.exp(-q * potential) for q, p in ladder.items()}
    whole = sum(states.values())
    height = (0.5 + np.average(distance, weights=whole) - diameter / 2) * ideal.SIGMA
    return height, 1 - states[0].sum() / whole.sum()


def _on_a_sphere(rng):
    """A titrating dimer on each of some charged spheres, far apart in implicit salt."""
    salt, diameter, charge = pick(rng, 0.03, 0.3), pick(rng, 1, 3, 20), pick(rng, 0, 1, -2)
    species, copies = site(rng, 7, "acid", "base"), pick(rng, 1, 1, 8)
    sphere = {"diameter": f"{diameter} sigma", "core": "C"}
    sweep = {
        "species": {"N": {}, "A": species, "C": {"charge": charge}},
        "reservoir": {"pH": 7, "salt": salt},
        "system": {
            "bodies": [{"name": "b", "sphere": sphere, "count": copies}],
            "polymers": [polymer("p", 1, "NA") | {"graft": "b"}],
            "box": _box(200, pick(rng, 200, 3000), 200),
        },
        "model": {"electrostatics": "debye-huckel"},
        "run": effort(rng, (0.003, 0.005), (4000,)),
    }

    def checks(run):
        height, share = dimer_on_a_sphere(diameter, charge, kappa_of(7, salt, 2), ideal.ladder(species, 7))
        variance = share * (1 - share)
        yield Check(run("system/ionization/A"), share, doubt=ENERGY * variance, variance=variance)
        yield Check(run("system/height/p"), height, doubt=3e-4 * height)

    return Draw(f"a titrating dimer on {copies} spheres of {diameter}σ", [sweep], checks)


def _charged_graft(rng):
    """A dimer whose free bead titrates in the field of an even charge, in implicit salt."""
    salt, gap, density = pick(rng, 0.3, 1), pick(rng, 3, 30, 30, 30), pick(rng, -0.01, 0.01, 0.025)
    species, repulsion, edge = site(rng, 7, "acid", "base"), pick(rng, "soft", "hard"), 300
    kappa, area = kappa_of(7, salt, 2), edge**2
    sweep = {
        "species": {"N": {}, "A": species},
        "reservoir": {"pH": 7, "salt": salt},
        "system": {
            "walls": {"repulsion": repulsion, "bottom": {"charge": _per_area(density, 1, 1, "e")}},
            "polymers": [polymer("p", 1, "NA") | {"graft": "bottom"}],
            "box": _box(edge, edge, gap),
        },
        "model": {"electrostatics": "debye-huckel"},
        "run": effort(rng, (0.003, 0.005), (4000,)),
    }

    def checks(run):
        z, weights = _heights(min(gap, 4), repulsion, 0)
        r, along = beads.gauss(np.linspace(0.6, 1.5, 200), 4)
        bond = along * r * _fene(r)
        weights = weights * ((r > np.abs(z - 0.5)[:, None]) @ bond)
        potential = 2 * slab_reference.screened_walls(z, (edge, edge, gap), kappa, density * area, 0)
        odds = {q: p * weights @ np.exp(-q * potential) for q, p in ideal.ladder(species, 7).items()}
        share = 1 - odds[0] / sum(odds.values())
        variance = share * (1 - share)
        yield Check(run("system/ionization/A"), share, doubt=ENERGY * variance, variance=variance)

    return Draw(f"a titrating dimer on a charged {repulsion} wall", [sweep], checks)


def _ideal_slit(rng):
    """Ideal ions between hard walls have the gap less a diameter, and make up the walls' charge."""
    salt, edge, gap, even = pick(rng, 0.003, 0.1), pick(rng, 8, 30), pick(rng, 2, 5, 40), pick(rng, 0, -1, 6)
    count, species = pick(rng, 1, 5), site(rng, 7, "acid", "base")
    wall = {"charge": _per_area(even, edge, edge, "e"), "sites": "A", "density": _per_area(count, edge, edge)}
    sweep = {
        "species": {"A": species},
        "reservoir": {"pH": 7, "salt": salt, "particles": 10},
        "system": {"walls": {"repulsion": "hard", "top": wall}, "box": _box(edge, edge, gap)},
        "model": {"interactions": "ideal"},
        "run": effort(rng, (0.01,), (3000,)),
    }

    def checks(run):
        bulk = (salt + 1e-7) * ideal.MOLAR * ideal.SIGMA**3 * edge**2 * (gap - 1)
        shares, pairs = ideal.joined([ideal.ladder(species, 7)] * count), np.arange(400)
        ln_factorial = np.cumsum(np.log(np.maximum(np.arange(500), 1)))

        def ions(charge):  # the weight of each number of pairs beside the counterions, and the ions in all
            others = pairs + abs(charge)
            weights = np.exp(
                (pairs + others) * math.log(bulk) - ln_factorial[pairs] - ln_factorial[others] - 2 * bulk
            )
            return weights, pairs + others

        weights = {z: p * ions(z + even)[0] for z, p in shares.items()}
        whole = sum(own.sum() for own in weights.values())
        share = sum(abs(z) * own.sum() for z, own in weights.items()) / whole / count
        number = sum(own @ ions(z + even)[1] for z, own in weights.items()) / whole
        variance = share * (1 - share)
        yield Check(run("system/ionization/A"), share, variance=count * variance)
        yield Check(run("system/pressure/total"), number / (edge**2 * (gap - 1)), variance=number / 3)

    return Draw(f"{count} ideal sites beside a charge of {even}", [sweep], checks)


def _lone_counterion(rng):
    """One ion between evenly charged walls feels a constant field. The contact theorem gives its pressure."""
    edge, gap, on_top = pick(rng, 5, 9), pick(rng, 2, 6, 20), pick(rng, 0, 0.5, 0.25, 2)
    walls = {
        side: {"charge": _per_area(-share, edge, edge, "e")}
        for side, share in (("bottom", 1 - on_top), ("top", on_top))
    }
    sweep = {
        "reservoir": {"pH": 7},
        "system": {
            "walls": walls | {"repulsion": "hard"},
            "box": _box(edge, edge, gap),
            "ensemble": "constant-pH",
        },
        "run": effort(rng, (0.01,), (20_000,), by_precision=0),
    }

    def checks(run):
        slope, width = 2 * math.pi * 2 / edge**2 * (1 - 2 * on_top), gap - 1
        at_top = slope / math.expm1(slope * width) if slope else 1 / width
        truth = at_top / edge**2 - 2 * math.pi * 2 * (on_top / edge**2) ** 2
        yield Check(run("system/pressure/total"), truth, doubt=ENERGY / width / edge**2)

    return Draw(f"one counterion in a gap of {gap}σ", [sweep], checks)
