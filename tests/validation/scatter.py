"""Are the error bars honest? The scatter of the means over many seeds, against the reported error."""

import math

import numpy as np

from tests.validation.harness import Bench, near

SEEDS = 40
SWEEP = """
species: {A: {type: acid, pKa: 4}, Hb: {type: acid, pKa: 5}}
reservoir: {pH: 5, salt: 0.03 M, solutes: {Hb: 0.03 M}, particles: 60, calibration: {tolerance: 0.01}}
system: {polymers: [{name: p, count: 3, sequence: A*16}], monomer_concentration: 0.1 M}
run: {precision: 2%}
"""
RESULTS = [
    *(
        f"system/{path}"
        for path in ("ionization/A", "radius_of_gyration/p", "end_to_end/p", "concentration/Na+")
    ),
    *(
        f"system/{path}"
        for path in ("partition/Cl-", "donnan_potential/total", "energy/total", "pressure/total")
    ),
    *(f"reservoir/{path}" for path in ("concentration/Hb", "charge/Hb", "ln_activity/Cl-")),
]


def scatter(bench):
    serial = Bench(bench.folder, 1, None)
    runs = [serial.run(f"seed-{seed}", SWEEP, f"run.seed={seed}") for seed in range(SEEDS)]
    for path in RESULTS:
        means, errors = np.array([found.at(path) for found in runs]).T
        # Each against its own error: seeds that choose different mixes of moves have very unlike ones.
        centre = np.average(means, weights=errors**-2)
        ratio = math.sqrt(np.sum(((means - centre) / errors) ** 2) / (SEEDS - 1))
        yield near(f"scatter over error, {path}", 1, ratio, 1 / math.sqrt(2 * (SEEDS - 1)))
