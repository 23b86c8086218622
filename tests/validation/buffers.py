"""The primary standard buffers: at the certified pH, the reservoir must need the recipe's cations."""

import math

from tests.validation.harness import near

WATER = 0.997
"""In kg/L. It turns a dilute buffer's molality into its molarity."""
SWEEP = (
    "reservoir: {pH: 7, salt: 0}\nmodel: {temperature: 25 °C, permittivity: water}\nrun: {precision: 0.2%}"
)
CHARGES = {"Na+": 1, "K+": 1, "Cl-": -1}
CATIONS = {"Na2HPO4": 2, "Na2CO3": 2, "Na2B4O7": 2}
"""In one unit of each salt that has more than one."""
TOLERANCE = 0.03
"""A share of the cations. The model has one diameter for all ions, and no fitted parameter."""


def buffers(bench):
    for number, row in enumerate(bench.table("buffer_ph_exp.csv")):
        salts = {row[f"component_{i}"]: WATER * row[f"molality_{i}"] for i in (1, 2) if row[f"component_{i}"]}
        recipe = sum(CATIONS.get(name, 1) * amount for name, amount in salts.items())
        solutes = ", ".join(f"{name}: {amount:.6g}" for name, amount in salts.items())
        results = bench.run(
            f"buffer-{number}", SWEEP, f"reservoir.pH={row['pH_25C']}", f"reservoir.solutes={{{solutes}}}"
        )
        ions = [
            (charge, *results.at(path))
            for name, charge in CHARGES.items()
            if f"results/{(path := f'reservoir/concentration/{name}')}/mean" in results
        ]
        net, error = sum(z * c for z, c, _ in ions), math.hypot(*(e for _, _, e in ions))
        yield near(f"{row['buffer']}: cations over the recipe's", 1, net / recipe, error / recipe, TOLERANCE)
