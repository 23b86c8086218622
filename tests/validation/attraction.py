"""The Lennard-Jones fluid, CALVADOS 2, its condensates and α-synuclein, against published tables."""

import json
import math

import numpy as np

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.simulation.replica import Replica
from tests import synuclein as model
from tests.benchmarks.workloads import calibrated
from tests.kernels import reference
from tests.support import layout_of, mean_and_error, sampler_of
from tests.validation.harness import JOBS, SIGMA, near

FLUID = """
species: {{X: {{stickiness: 1}}}}
reservoir: {{pH: 7}}
system: {{polymers: [{{name: p, count: {count}, sequence: X}}], box: {edge} sigma}}
model: {{electrostatics: debye-huckel, bjerrum_length: 0 nm, cutoff: 3 sigma, epsilon: {epsilon}}}
"""
AT_CUTOFF = 4 * (3.0**-12 - 3.0**-6)
CONFIGURATION_4 = -16.7903213046
"""The energy of NIST's fourth reference configuration, cut at 3σ and not shifted, in ε."""
STATES = (0.9, 0.003), (0.85, 0.776), (0.9, 0.82)
"""kT/ε and the density."""


def in_production(layout):
    replica = Replica(layout, calibrated(layout.reservoir).result, "auto", StoppingRule(0.005), "1")
    while replica.phase != "production":
        replica.advance()
    return replica


def _unshifted(box, epsilon):
    """The energy in ε, without the shift at the cutoff."""
    positions = reference.configuration(box)[0]
    pairs = np.count_nonzero(reference.separations(positions, positions, box.layout.cell.edge)[1] < 3) / 2
    return box.system.energy / epsilon + pairs * AT_CUTOFF


def lennard_jones(bench):
    if places := [list(row.values()) for row in bench.table("nist_lj_config4.csv")]:
        box = sampler_of(FLUID.format(count=len(places), edge=8, epsilon=1)).box
        box.particles.load(box.configuration["kind"], np.rint(np.array(places) * 2**29).astype(int) % 2**32)
        box.system.refresh()
        yield near("NIST's configuration 4: energy", CONFIGURATION_4, _unshifted(box, 1), 0, slack=2e-5)
    for row in bench.table("nist_lj_nvt.csv"):
        if (state := (row["kT_over_eps"], row["density_sigma3"])) not in STATES:
            continue
        (temperature, density), energies = state, []
        replica = in_production(
            layout_of(FLUID.format(count=500, edge=(500 / density) ** (1 / 3), epsilon=1 / temperature))
        )
        for _ in range(1000):
            replica.sampler.run(40)
            energies.append(_unshifted(replica.box, 1 / temperature) / 500)
        (mean, error), tail = mean_and_error(energies), 8 * math.pi / 3 * density * (3.0**-9 / 3 - 3.0**-3)
        what = f"Lennard-Jones at kT/ε = {temperature}, ρ = {density}: energy"
        yield near(what, row["energy_per_particle_eps"], mean + tail, math.hypot(error, row["error"]))


def calvados(bench):
    """The published size is the mean of the mass-weighted Rg. Histidine has a partial charge there."""
    masses = {row["residue"]: row["mass_Da"] for row in bench.table("calvados2_residues.csv")}
    for row in bench.table("calvados2_rg.csv"):
        if "H" in row["sequence"]:
            continue
        sweep = {
            "reservoir": {"pH": row["pH"], "salt": row["ionic_strength_M"]},
            "system": {"polymers": [{"name": "p", "count": 1, "peptide": row["sequence"]}], "box": "200 nm"},
            "model": {"preset": "calvados2", "pKa_set": "none", "temperature": row["T_K"]},
        }
        replica, weights, sizes = (
            in_production(layout_of(json.dumps(sweep))),
            [masses[code] for code in row["sequence"]],
            [],
        )
        for _ in range(10_000):
            replica.sampler.run(2)
            places = replica.box.unwrapped(0)[0]
            squares = np.sum((places - np.average(places, 0, weights)) ** 2, axis=1)
            sizes.append(SIGMA * np.average(squares, 0, weights) ** 0.5)
        what, published = f"{row['name']}: Rg / nm", row["Rg_sim_nm"]
        yield near(what, published, *mean_and_error(sizes), slack=0.03 * published, sigmas=0)


def condensates(bench):
    """The published phases are slabs of 100 chains. Ours are smaller, and one is the dense phase alone."""
    rows = {row["name"]: row for row in bench.table("proteins/condensates.csv")}
    alone = "system.box=equilibrium", "system.polymers.0.count=24", "profiles=null"
    for name, how, changes in [("P23GM23S", "alone", alone), ("A1", "as a slab", ())] * bool(rows):
        row, job = rows[name], (JOBS / "condensate.yaml").read_text(encoding="utf-8")
        found = bench.run(f"condensate-{name}", job, f"system.polymers.0.peptide={row['sequence']}", *changes)
        mean, error = np.multiply(found.at("system/dense_concentration/A1"), 1e3)
        published = row["cdense_C2_mM"]
        yield near(f"the dense phase of {name} {how}, mM", published, mean, error, 0.05 * published, 0)


def synuclein(bench):
    charges = {
        row["pH"]: row["charge_e"]
        for row in bench.table("faunus_asyn_charge.csv")
        if row["debye_length_A"] == 24.821
    }
    sites = bench.table("faunus_asyn_sites.csv")
    if not (values := sorted({row["pH"] for row in sites} | {ph for ph in charges if ph % 1 == 0})):
        return
    changes = f"reservoir.pH={values}", "profiles.ionization=[p]", "run.cycles=10000"
    found = bench.run("synuclein", model.SWEEP, *changes)
    x, mean, error = (found[f"profiles/system/ionization/p/{part}"] for part in ("x", "mean", "error"))
    for i, ph in enumerate(values):
        if ph in charges:
            yield near(
                f"α-synuclein at pH {ph:g}: charge", charges[ph], *found.at("system/charge/p", i), 0.15, 0
            )
        published = {row["bead"] + 1: abs(row["mean_charge_e"]) for row in sites if row["pH"] == ph}
        gaps = [
            (abs(mean[i, j] - published[bead]), error[i, j])
            for j, bead in enumerate(x[i])
            if bead in published
        ]
        if gaps:
            yield near(
                f"α-synuclein at pH {ph:g}: the largest gap of {len(gaps)} sites", 0, *max(gaps), 0.03, 0
            )
