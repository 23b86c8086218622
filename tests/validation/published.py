"""Against other people's simulations of the same model.

Salt: the parameters of pyMBE. Polyacid: Landsgesell, Hebbeker, Rud, Lunkad, Košovan and Holm,
Macromolecules 53, 3007 (2020).
"""

import itertools
import math

import numpy as np

from tests.kernels.reference import wca_pair
from tests.validation.harness import MOLAR, SIGMA, difference, near

POLYACID = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 6, salt: 0.01 M}
system: {polymers: [{name: p, count: 16, sequence: A*50}], box: 40.8586 sigma}
run: {precision: 0.6%}
"""
SALT = """
reservoir: {pH: 7, calibration: {tolerance: 0.0008}}
run: {cycles: 300}
"""
SMALL_POLYBASE = """
species: {H2a: {type: acid, pKa: [4, 7]}, B: {type: base, pKa: 10}}
reservoir: {pH: 8, salt: 0.1 M, solutes: {H2a: 0.1 M}}
system: {polymers: [{name: p, count: 4, sequence: B*20}], monomer_concentration: 0.2 M}
run: {precision: 1%}
"""
SAMPLERS = ("mc", "langevin", "auto")
POLYACID_ROWS = 40
BONDS = 16 * 49
TIME_STEP = 0.01
"""Of pyMBE's script for this polyacid, samples/Beyer2024/weak_polyelectrolyte_dialysis.py."""


def squared_size(found, index=0):
    size, error = found.at("system/radius_of_gyration/p", index)
    return (size / SIGMA) ** 2, 2 * size * error / SIGMA**2


def verlet_deficit():
    """What the bonds take from PV in a velocity Verlet run, in kT.

    There the virial balances the velocities at half steps, whose square is larger by (F Δt/2)² than that of
    the velocities in the kinetic pressure.
    """
    r = np.linspace(0.7, 1.4, 7001)
    energy = wca_pair(r) - 30 / 2 * 1.5**2 * np.log(1 - (r / 1.5) ** 2)
    squared_force = np.average(np.gradient(energy, r) ** 2, weights=r**2 * np.exp(-energy))
    return 2 * BONDS * squared_force * TIME_STEP**2 / 12


def salt(bench):
    quoted = [{"salt_M": 0.01, "mu_excess_pair_kT": -0.20854}, {"salt_M": 0.1, "mu_excess_pair_kT": -0.50817}]
    table = bench.table("salt.csv") or quoted
    found = bench.run("salt", SALT, f"reservoir.salt={[row['salt_M'] for row in table]}")
    for i, row in enumerate(table):
        name = f"{row['salt_M']:g} M"
        gamma, error = found.at("reservoir/activity_coefficient/Na+", i)
        # Above 0.1 M the table's own errors near 0.01, so there they widen it.
        error = math.hypot(2 * error / gamma, row["mu_error"] if row["salt_M"] > 0.1 else 0)
        sigmas = 3 if row["salt_M"] > 0.1 else 0
        yield near(
            f"μ_ex of a pair at {name}", row["mu_excess_pair_kT"], 2 * math.log(gamma), error, 0.01, sigmas
        )
        if "pressure_error" in row:
            # The count's error is in both terms and largely cancels, so the pressure's is generous.
            pressure, error = found.at("reservoir/pressure/total", i)
            excess = pressure - 2 * MOLAR * found.at("reservoir/concentration/Na+", i)[0]
            error = math.hypot(error, row["pressure_error"])
            yield near(f"excess pressure at {name}", row["excess_pressure_kT_sigma3"], excess, error)


def samplers(bench):
    for name, text, species in (("polyacid", POLYACID, "A"), ("small polybase", SMALL_POLYBASE, "B")):
        runs = {s: bench.run(f"{name.replace(' ', '-')}-{s}", text, f"run.sampler={s}") for s in SAMPLERS}
        for sampler, found in runs.items() if name == "polyacid" else ():
            yield near(
                f"polyacid, {sampler}: ionization", 0.4566, *found.at("system/ionization/A"), 0.005, sigmas=0
            )
            yield near(f"polyacid, {sampler}: Rg²", 38.11, *squared_size(found), 0.03 * 38.11, sigmas=0)
        for a, b in itertools.combinations(SAMPLERS, 2):
            for path in (
                f"ionization/{species}",
                "radius_of_gyration/p",
                "concentration/Na+",
                "energy/total",
                "pressure/total",
            ):
                gap = difference(runs[a].at(f"system/{path}"), runs[b].at(f"system/{path}"))
                yield near(f"{name}, {a} − {b}: {path.split('/')[0]}", 0, *gap)


def polyacid(bench):
    """The table is ordered by pKa, salt, box and pH. A long prime stride spreads the rows over all four."""
    table, excesses = bench.table("polyacid.csv"), []
    for i in range(POLYACID_ROWS if table else 0):
        number = (5 + 97 * i) % len(table)
        row = table[number]
        settings = {"species.A.pKa": row["pKa"], "reservoir.salt": row["salt_M"], "reservoir.pH": row["pH"]}
        settings |= {"system.box": f"{row['box_sigma']} sigma", "run.precision": "5%"}
        found = bench.run(
            f"polyacid-{number}", POLYACID, *(f"{key}={value}" for key, value in settings.items())
        )
        name = f"pKa {row['pKa']:g}, {row['salt_M']:g} M, box {row['box_sigma']:.1f}, pH {row['pH']:g}"
        particles = MOLAR * row["box_sigma"] ** 3
        counts = {
            ion: [particles * x for x in found.at(f"system/concentration/{ion}")] for ion in ("Na+", "Cl-")
        }
        for what, (mean, error), column, its_error, slack in [
            ("ionization", found.at("system/ionization/A"), "ionization", "ionization_error", 0.005),
            ("Rg²", squared_size(found), "rg2_sigma2", "rg2_error", 0.03 * row["rg2_sigma2"]),
            ("Na+", counts["Na+"], "n_Na", "n_Na_error", 0.02 * row["n_Na"]),
            ("Cl-", counts["Cl-"], "n_Cl", "n_Cl_error", 0.02 * row["n_Cl"]),
        ]:
            yield near(f"{name}: {what}", row[column], mean, math.hypot(error, row[its_error]), slack)
        volume, published = row["box_sigma"] ** 3, row["pressure_kT_sigma3"]
        excess, error = difference(found.at("system/pressure/total"), (published, row["pressure_error"]))
        excesses.append((excess * volume, error * volume))
        yield near(
            f"{name}: pressure (published {published:.5g}, before its time step's deficit)",
            published + verlet_deficit() / volume,
            published + excess,
            error,
        )
    if excesses:
        values, errors = np.transpose(excesses)
        mean, total = np.average(values, weights=errors**-2, returned=True)
        yield near("PV over the published, mean of all rows (kT)", verlet_deficit(), mean, total**-0.5)
