"""Charge fluctuations against the slope of the titration curve.

At constant pH, d⟨Q⟩/dpH = −ln 10 Var(Q) holds exactly for the polymers' whole charge, in any box. So the fall
of the charge across three pH values equals Simpson's integral of the variance.
"""

import math

import numpy as np

from tests.referee.draw import MESH_RATIO, Check, Draw, Measured, any_box, edge_for, effort, pick, polymer

SHARE = 1
STEP = 0.2
SIMPSON = math.log(10) * STEP * np.array([1, 4, 1]) / 3
QUADRATURE = 1e-3
"""Four times the relative error of Simpson's rule for independent sites."""


def draw(rng):
    ph, screened = pick(rng, 5, 7, 9), rng.random() < 0.8
    species = {
        "A": {"type": "acid", "pKa": ph - pick(rng, 0, 0.5)},
        "B": {"type": "base", "pKa": ph + pick(rng, 0, -1)},
        "N": {"charge": 0},
    }
    unit, repeats = pick(rng, ("A", 3), ("A", 8), ("B", 5), ("AN", 3), ("AB", 2), ("AAB", 2))
    count, salt = pick(rng, 1, 1, 2), pick(rng, 1e-3, 0.01, 0.1)
    pairs = pick(rng, 5, 1000, 1000, 1000) if screened else pick(rng, 0.2, 5, 15)
    sweep = {
        "species": species,
        "reservoir": {"pH": [round(ph + i * STEP, 2) for i in (-1, 0, 1)], "salt": salt},
        "system": {
            "polymers": [polymer("p", count, unit, repeats)],
            "box": any_box(rng, edge_for(pairs, salt, least=1.5 if pairs < 1 else 4), "nm", 2, MESH_RATIO),
            "ensemble": "constant-pH",
        },
        "model": {"electrostatics": "debye-huckel" if screened else "ewald"},
        "run": effort(rng, (0.01,), (1000, 2000)),
    }

    def checks(run):
        points = [run("system/charge/p", point) for point in range(3)]
        variances = count * np.array([one.variance for one in points])
        # The file has no error of a variance. That of a normal series with one relaxation time stands in.
        tau = np.maximum([one.tau for one in points], 1)
        errors = variances * np.sqrt((tau + 1 / tau) / [one.cycles for one in points])
        first, last = points[0], points[2]
        error, cycles = math.hypot(first.error, last.error), min(first.cycles, last.cycles)
        fall = Measured("the fall of system/charge/p", first.mean - last.mean, error, cycles)
        truth = SIMPSON @ variances
        yield Check(fall, truth, np.linalg.norm(SIMPSON * errors), doubt=QUADRATURE * truth)

    reason = "the salt rounds to no ions" if pairs < 0.5 else ""
    return Draw("Debye–Hückel" if screened else "Ewald", [sweep], checks, reason)
