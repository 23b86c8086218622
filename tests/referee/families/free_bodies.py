"""Bodies that move: two spheres against quadrature, and single beads against the same as polymers."""

import math

import numpy as np

from tests.referee.draw import Check, Draw, any_box, effort, pick, polymer, site
from tests.referee.families.few_beads import ENERGY, kappa_of
from tests.referee.truths import beads, ideal

SHARE = 2
CUTOFF = 4.0
"""That of the screened potential, in σ."""


def draw(rng):
    return pick(rng, _two_spheres, _two_spheres, _among_ions)(rng)


def _two_spheres(rng):
    """Each has one site at its centre, and they stick only while both are neutral."""
    species, diameter, stickiness = site(rng, 7, "acid", "base"), pick(rng, 1, 1.5), pick(rng, 0, 2, 6)
    edge, salt, bjerrum = pick(rng, 9, 12, 60), pick(rng, 0.1, 1), pick(rng, 2, 6)
    body = {
        "name": "b",
        "motion": "free",
        "count": 2,
        "sphere": {"diameter": f"{diameter} sigma", "core": "A"},
    }
    sweep = {
        "species": {"A": species},
        "reservoir": {"pH": 7, "salt": salt},
        "system": {"bodies": [body], "box": any_box(rng, edge, "sigma", 9)},
        "model": {
            "electrostatics": "debye-huckel",
            "bjerrum_length": f"{bjerrum} sigma",
            "screening_cutoff": f"{CUTOFF} sigma",
            "pairs": [{"between": "A[0] A[0]", "stickiness": stickiness}],
        },
        "run": effort(rng, (0.003, 0.01), (5000,), ("auto",)),
    }

    def checks(run):
        r, nodes = beads.gauss(np.linspace(1e-3, CUTOFF, 400), 4)
        kappa, x, shell = kappa_of(7, salt, bjerrum), r / diameter, 4 * np.pi * r**2 * nodes
        coulomb = bjerrum * (np.exp(-kappa * r) / r - math.exp(-kappa * CUTOFF) / CUTOFF)
        well = (np.where(x < beads.CONTACT, -1, 4 * (x**-12 - x**-6)) - 4 * (2.5**-12 - 2.5**-6)) * (x < 2.5)
        neutral, mixed, charged = (
            edge**3 + np.expm1(-beads.wca(x) - own) @ shell for own in (stickiness * well, 0, coulomb)
        )
        p = 1 - ideal.ladder(species, 7)[0]
        weights = np.array([(1 - p) ** 2 * neutral, 2 * p * (1 - p) * mixed, p**2 * charged])
        share = np.average([0, 0.5, 1], weights=weights)
        variance = share * (1 - share)
        yield Check(run("system/ionization/A"), share, doubt=ENERGY * variance / 10, variance=variance)

    return Draw(f"two spheres of stickiness {stickiness}", [sweep], checks)


def _among_ions(rng):
    count, species = pick(rng, 1, 2, 5), site(rng, 7, "acid", "base", "diacid")
    common = {
        "species": {"A": species},
        "reservoir": {"pH": 7, "salt": 0.3, "particles": 40, "calibration": "davies"},
    }
    box = {"box": any_box(rng, pick(rng, 14, 18), "sigma", 9)} | pick(rng, {}, {}, {"walls": "soft"})
    body = {"name": "b", "motion": "free", "count": count, "sphere": {"diameter": "1 sigma", "core": "A"}}
    sweeps = [
        common | {"system": box | own, "run": effort(rng, (0.01,), (1500,), ("auto",))}
        for own in ({"bodies": [body]}, {"polymers": [polymer("b", count, "A")]})
    ]

    def checks(run, other):
        truth = other("system/ionization/A")
        variance = count * truth.mean * (1 - truth.mean)
        yield Check(run("system/ionization/A"), truth.mean, truth.error, variance=variance)

    return Draw(f"{count} bodies of one bead among ions", sweeps, checks)
