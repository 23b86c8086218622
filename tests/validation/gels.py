"""Gels and peptides, against other people's simulations of the same models.

Gel: Landsgesell, Beyer, Hebbeker, Košovan and Holm, Macromolecules 55, 3176 (2022).
Peptide: Lunkad et al., Mol. Syst. Des. Eng. 6, 122 (2021).
"""

import math

import numpy as np

from tests.validation import published
from tests.validation.harness import JOBS, SIGMA, Row, near

GEL = (JOBS / "gel.yaml").read_text(encoding="utf-8")
SWELLING = {3: 8.4806, 4: 11.379, 5: 14.943, 6: 17.558, 8: 20.143, 12: 18.942}
"""The published box in nm at each pH, in 0.01 M salt."""
FIXED_BOXES = 12
MOST_FIXED_RUNS = 5
DEFICIT = published.verlet_deficit() / published.BONDS * 16 * 41
"""What the published runs' time step takes from PV, in kT."""


def restored_box(table, ph, outside):
    """In nm: where a parabola through the published pressures, with the deficit put back, meets `outside`."""
    rows = [row for row in table if (row["salt_M"], row["pH"]) == (0.01, ph)]
    edge, pressure, error = np.transpose(
        [[row[key] for key in ("box_sigma", "pressure_kT_sigma3", "pressure_error")] for row in rows]
    )
    x = np.log(edge * SIGMA / SWELLING[ph])
    close = np.abs(x) < 0.3
    excess = (pressure - outside) * edge**3 + DEFICIT
    roots = np.roots(np.polyfit(x[close], excess[close], 2, w=1 / (error * edge**3)[close]))
    return SWELLING[ph] * math.exp(min(roots.real, key=abs))


def gel_pressure(bench):
    """The table is ordered by salt, pH and box. A long prime stride spreads the rows over all three."""
    table = bench.table("gel_pressure.csv")
    for i in range(FIXED_BOXES if table else 0):
        number = (45 + 97 * i) % len(table)
        row = table[number]
        settings = {"reservoir.salt": row["salt_M"], "reservoir.pH": row["pH"], "run.cycles": 500}
        settings["system.box"] = f"{row['box_sigma']} sigma"
        found = bench.run(f"gel-{number}", GEL, *(f"{key}={value}" for key, value in settings.items()))
        name = f"gel, {row['salt_M']:g} M, pH {row['pH']:g}, box {row['box_sigma']:.1f}"
        mean, error = found.at("system/ionization/A")
        error = math.hypot(error, row["ionization_error"])
        yield near(f"{name}: ionization", row["ionization"], mean, error, 0.01, sigmas=0)
        mean, error = found.at("system/pressure/total")
        error = math.hypot(error, row["pressure_error"])
        theirs = row["pressure_kT_sigma3"]
        name = f"{name}: pressure (published {theirs:.5g}, before its time step's deficit)"
        yield near(name, theirs + DEFICIT / row["box_sigma"] ** 3, mean, error)


def gel_swelling(bench):
    """Each equilibrium is then run again as a fixed box, which must have the reservoir's pressure."""
    table, seconds = bench.table("gel_pressure.csv"), []
    for ph, theirs in SWELLING.items():
        free = bench.run(f"gel-free-{ph}", GEL, f"reservoir.pH={ph}")
        edge, error = free.at("system/box/total")
        name = f"gel, pH {ph}: box in nm"
        if table:
            name += f" (published {theirs:.5g}, before its time step's deficit)"
            theirs = restored_box(table, ph, free.at("reservoir/pressure/total")[0])
        if table or ph >= 6:  # in a stiffer gel the deficit hardly moves the box
            yield near(name, theirs, edge, error, 0.04 * theirs, sigmas=0)
        fixed = bench.run(f"gel-fixed-{ph}", GEL, f"reservoir.pH={ph}", f"system.box={edge:.4f} nm")
        seconds.append([found["progress/seconds"][0] for found in (free, fixed)])
        (inside, inside_error), (outside, outside_error) = (
            fixed.at(f"{side}/pressure/total") for side in ("system", "reservoir")
        )
        # The volume's variance is kT V/B, and the modulus B turns the box's error into a pressure.
        beads = "results/system/concentration/A"
        spread = free[f"{beads}/variance"][0] / free[f"{beads}/mean"][0] ** 2
        modulus = 1 / (spread * (edge / SIGMA) ** 3)
        error = math.hypot(inside_error, outside_error, modulus * 3 * error / edge)
        yield near(f"gel, pH {ph}: pressure at that box", outside, inside, error)
    free, fixed = np.transpose(seconds)
    name = f"gel: cost of equilibrium in fixed boxes (at most {max(free / fixed):.1f} at one pH)"
    ratio = free.sum() / fixed.sum()
    yield Row(
        name, f"< {MOST_FIXED_RUNS}", ratio, np.std(free / fixed) / len(free) ** 0.5, ratio < MOST_FIXED_RUNS
    )


def peptide(bench):
    quoted = {2: 4.328, 3: 2.8467, 4: 1.1622, 7: 0.001, 10: -0.83319, 11: -2.5491, 12: -4.2364}
    table = {row["pH"]: row["charge"] for row in bench.table("peptide_K5D5.csv")} or quoted
    text = (JOBS / "peptide.yaml").read_text(encoding="utf-8")
    found = bench.run("peptide", text, f"reservoir.pH={list(table)}", "run.precision=1%")
    for i, (ph, charge) in enumerate(table.items()):
        yield near(f"K5D5, pH {ph:g}: charge", charge, *found.at("system/charge/K5D5", i), 0.15, sigmas=0)
