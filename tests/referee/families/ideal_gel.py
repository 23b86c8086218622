"""Ideal networks with Gaussian bonds, in a fixed box and at equilibrium, against exact sums."""

import math

import numpy as np

from tests.referee.draw import Check, Draw, any_edges, box_of, effort, pick
from tests.referee.truths import gels, ideal

SHARE = 1


def draw(rng):
    while True:
        ph, salt, length, k = 7, pick(rng, 0.02, 0.05, 0.1), pick(rng, 5, 7, 10), pick(rng, 2, 3)
        bead = pick(rng, {"charge": -1}, {"charge": 1}, {"type": "acid", "pKa": pick(rng, 5, 6, 7)})
        solution = ideal.reservoir(ph, salt, {})
        free, sites = ideal.by_charge(solution), {"A": (16 * length + 8, ideal.ladder(bead, ph))}
        fixed = pick(rng, None, None, None, 30, 45)
        if fixed:
            edges, weights, boxes = np.array([fixed]), np.ones(1), [gels.box_at(fixed, free, sites)]
        else:
            edges, weights, boxes = gels.swelling(free, sites, length, k)
        # The box cannot shrink below twice the reach of a bond, of which the sum knows nothing.
        if weights[edges < 1.15 * 2 * (1 + 6 / math.sqrt(k))].sum() < 1e-4:
            break
    sides = any_edges(rng, fixed, 11) if fixed else np.ones(3)
    aspect = sides / np.cbrt(sides.prod())
    sweep = {
        "species": {"A": bead},
        "reservoir": {"pH": ph, "salt": salt, "particles": 60, "calibration": {"tolerance": 0.01}},
        "system": {
            "network": {"strand": f"A*{length}", "node": "A"},
            "box": box_of(sides, "sigma") if fixed else "equilibrium",
        },
        "model": {"interactions": "ideal", "bond": {"type": "harmonic", "k": k}},
        "run": effort(rng, (0.02, 0.03), (2000,), ("auto", "langevin")),
    }

    def checks(run):
        volume = weights @ edges**3
        z = 1 if "pKa" in bead else -bead["charge"]
        partition = weights * edges**3 @ [box.partition(-z) for box in boxes] / volume
        number = partition * salt * ideal.MOLAR * volume * ideal.SIGMA**3
        yield Check(run(f"system/partition/{'Cl-' if z > 0 else 'Na+'}"), partition, variance=number)
        yield Check(run("system/box/total"), np.cbrt(volume) * ideal.SIGMA, constant=bool(fixed))
        ends = math.sqrt(weights @ [gels.strand_ends(edge * aspect, length, k) ** 2 for edge in edges])
        yield Check(run("system/end_to_end/gel"), ends * ideal.SIGMA, echo=not fixed)
        if "pKa" in bead:
            share, variance = weights @ [box.ionization("A") for box in boxes]
            yield Check(run("system/ionization/A"), share, variance=variance, echo=not fixed)
        if not fixed:
            pressure = sum(free.values()) * ideal.MOLAR * ideal.SIGMA**3
            yield Check(run("system/pressure/total"), pressure, echo=True)

    return Draw("fixed box" if fixed else "equilibrium", [sweep], checks)
