"""Fixed bodies: against every state of their sites, a quadrature, and a polymer of one bead."""

import itertools
import math

import numpy as np

from tests.referee.draw import Check, Draw, any_box, any_edges, box_of, effort, pick, polymer, site
from tests.referee.families.few_beads import ENERGY, ionization, kappa_of
from tests.referee.truths import beads, bodies, ideal

SHARE = 3


def draw(rng):
    return pick(rng, _sites_alone, _sites_alone, _one_visitor, _as_a_bead)(rng)


def _sites_alone(rng):
    """From one site to ten, in a box that may be small enough for the images to matter."""
    ph, salt, bjerrum = pick(rng, 3, 7, 10), pick(rng, 0.003, 0.03, 0.15, 1), pick(rng, 0.36, 0.71, 1.5)
    names = [pick(rng, "A", "A", "B", "S") for _ in range(pick(rng, 0, 1, 4, 9))] + ["A"]
    species = {"A": site(rng, ph, "acid", "base"), "B": site(rng, ph), "S": {"charge": pick(rng, -1, 2)}}
    places = np.round(0.6 * rng.permutation(list(itertools.product(range(3), repeat=3)))[: len(names)], 2)
    debye = ideal.SIGMA / kappa_of(ph, salt, bjerrum / ideal.SIGMA)
    spacing, side = round(max(pick(rng, 2, 4, 30, 1000) * debye, 2.5), 2), 1
    if spacing > 15 * debye:  # the copies then do not feel each other
        side = pick(rng, 1, 2)
    spacings = any_edges(rng, spacing, max(15 * debye if side > 1 else debye, 2.5))
    table = "; ".join(f"{name} {x} {y} {z} 0" for name, (x, y, z) in zip(names, places, strict=True))
    sweep = {
        "species": {name: species[name] for name in names},
        "reservoir": {"pH": ph, "salt": salt},
        "system": {
            "bodies": [{"name": "b", "count": side**3, "beads": "b.csv", "contents": {"table": table}}],
            "box": box_of(side * spacings, "nm"),
        },
        "model": {"electrostatics": "debye-huckel", "bjerrum_length": f"{bjerrum} nm", "accuracy": 1e-4},
        "run": effort(rng, (0.003, 0.01), (300, 1000)),
    }

    def checks(run):
        coupling = bodies.couplings(places, bjerrum, debye, spacings)
        charges, weights = bodies.states([ideal.ladder(species[name], ph) for name in names], coupling)
        total = charges.sum(axis=1)
        mean = weights @ total
        variance = weights @ (total - mean) ** 2
        doubt = ENERGY * variance / 4
        yield Check(run("system/charge/b"), mean, doubt=doubt, variance=variance)
        # At a lone site's pKa the variance is at its top, where an error of the first order says nothing.
        if abs(variance - 0.25) > 0.01:
            yield Check(
                run("system/capacitance/b"), variance, doubt=doubt, variance=variance, echo=variance < 0.3
            )

    return Draw(f"{side**3} × {len(names)} sites", [sweep], checks)


def _one_visitor(rng):
    """A sphere that titrates as a whole, and is sticky while neutral; and one charged bead that moves."""
    diameter, stickiness, charge = pick(rng, 1, 3, 8), pick(rng, 0, 2, 5), pick(rng, 1, 2, -1)
    salt, bjerrum, offset = pick(rng, 0.1, 0.5), pick(rng, 2, 6), pick(rng, True, False)
    kappa, contact = kappa_of(7, salt, bjerrum), (diameter + 1) / 2
    size = 1 if offset else contact
    thinnest = max(2.1 * (contact + 1.5 * size), 16 / kappa)
    edge = math.ceil(thinnest * pick(rng, 1, 1.5, 2))
    edges = any_edges(rng, edge, thinnest)
    sphere = {"type": "acid", "pKa": 7 + pick(rng, 0, 0.3), "stickiness": {0: stickiness}}
    sweep = {
        "species": {"A": sphere, "V": {"charge": charge, "stickiness": stickiness}},
        "reservoir": {"pH": 7, "salt": salt},
        "system": {
            "bodies": [{"name": "b", "sphere": {"diameter": f"{diameter} sigma", "core": "A"}}],
            "polymers": [polymer("p", 1, "V")],
            "box": box_of(edges, "sigma"),
        },
        "model": {
            "electrostatics": "debye-huckel",
            "bjerrum_length": f"{bjerrum} sigma",
            "repulsion": "offset" if offset else "scaled",
        },
        "run": effort(rng, (0.005, 0.01), (4000,)),
    }

    def checks(run):
        r, weights = beads.gauss(np.linspace(0, edges.min() / 2, 400), 4)
        gap = np.maximum(r - contact + size, 0.3 * size) / size
        well = 4 * (gap**-12 - gap**-6) - 4 * (2.5**-12 - 2.5**-6)
        sticky = beads.wca(gap) + stickiness * np.where(
            gap < beads.CONTACT, -1 - 4 * (2.5**-12 - 2.5**-6), well * (gap < 2.5)
        )
        energies = {0: sticky, -1: beads.wca(gap) - charge * beads.yukawa(r, bjerrum, kappa)}
        odds = {
            z: share * (edge**3 + 4 * math.pi * (weights * r**2) @ np.expm1(-energies[z]))
            for z, share in ideal.ladder(sphere, 7).items()
        }
        yield ionization(run, "A", odds[-1] / sum(odds.values()))

    return Draw(f"a bead beside a sphere of {diameter}σ", [sweep], checks)


def _as_a_bead(rng):
    """A periodic box has no preferred place, so holding its only bead still changes no result."""
    diameter, ensemble = (
        f"{pick(rng, 0.6, 1, 3)} sigma",
        pick(rng, "grand-reaction", "grand-reaction", "constant-pH"),
    )
    reservoir = {"pH": 5, "salt": pick(rng, 0.03, 0.2), "solutes": pick(rng, {}, {}, {"Ca2+": 0.03})}
    reservoir |= {"calibration": "davies", "particles": 20} if ensemble == "grand-reaction" else {}
    common = {
        "species": {"A": {"type": "acid", "pKa": pick(rng, 5, [4.5, 5.3]), "diameter": diameter}},
        "reservoir": reservoir,
        "model": {"bjerrum_length": f"{pick(rng, 2, 3)} sigma"},
    }
    contents = (
        {"bodies": [{"name": "b", "sphere": {"diameter": diameter, "core": "A"}}]},
        {"polymers": [polymer("b", 1, "A")]},
    )
    box = any_box(rng, 14, "sigma", 7)
    sweeps = [
        common | {"system": own | {"box": box, "ensemble": ensemble}, "run": effort(rng, (0.02,), (1500,))}
        for own in contents
    ]

    def checks(fixed, free):
        for name in ("charge/b", "concentration/Cl-"):
            other = free(f"system/{name}")
            yield Check(fixed(f"system/{name}"), other.mean, other.error, variance=other.variance * 1e4)

    return Draw(f"a body as a bead, {ensemble}", sweeps, checks)
