"""Are the error bars honest? The scatter of the means over many seeds, against the reported error."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tests.validation.harness import Bench, Row, near

SEEDS = 40
SWEEP = """
species: {A: {type: acid, pKa: 4}, Hb: {type: acid, pKa: 5}}
reservoir: {pH: 5, salt: 0.03 M, solutes: {Hb: 0.03 M}, particles: 60, calibration: {tolerance: 0.01}}
system: {polymers: [{name: p, count: 3, sequence: A*16}], monomer_concentration: 0.1 M}
run: {precision: 2%}
"""
COSTLY = """
species: {A: {type: acid, pKa: 4}}
reservoir:
  pH: 5.5
  salt: 0.1 M
  particles: 20
  calibration: {method: given, activities: {Na+: 0.0777, Cl-: 0.0777}}
system: {polymers: [{name: p, count: 1, sequence: A*60}], box: 21 nm}
run: {precision: 10%, sampler: langevin}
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


def costly(bench):
    """One chain whose cycles cost so much that only the guards against slow modes keep it running."""
    serial = Bench(bench.folder, 1, None)
    with ThreadPoolExecutor(bench.ranks) as cores:
        runs = list(
            cores.map(lambda seed: serial.run(f"costly-{seed}", COSTLY, f"run.seed={seed}"), range(100))
        )
    for name in ("ionization/A", "radius_of_gyration/p", "end_to_end/p", "concentration/Cl-", "energy/total"):
        means, errors = np.array([found.at(f"system/{name}") for found in runs]).T
        rms = math.sqrt(np.sum(((means - means.mean()) / errors) ** 2) / (len(runs) - 1))
        yield Row(f"a costly box: gap over error, {name}", "0.7 to 1.25", rms, 0.07, 0.7 < rms < 1.25)
    flagged = np.mean([bool(found["flags"][0]) for found in runs])
    yield Row("its share of flagged runs", "at most 0.1", flagged, 0, bool(flagged <= 0.1))
