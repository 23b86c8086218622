"""Folded proteins against published simulations and measurements, and a colloid against theory."""

import csv
import math

import numpy as np

from grxmpi.model.body import FILLER
from grxmpi.model.residues import DEFAULT_SET, NAMES, PKA_SETS
from grxmpi.sweep.proteins.protein import read_protein
from tests.referee.truths import bodies
from tests.validation.harness import Row, near

PYMBE = """
species: {{Na+: {{diameter: 4 Å}}, Cl-: {{diameter: 4 Å}}}}
reservoir: {{pH: {{from: 2, to: 7, step: 0.5}}, salt: 10 mM}}
system: {{bodies: [{{name: p, pdb: {file}, disulfides: titrate}}], box: 20.25 nm, ensemble: constant-pH}}
model: {{pKa_set: Nozaki1967, repulsion: offset, bjerrum_length: 0.714 nm}}
"""
LYSOZYME = """
reservoir: {{pH: {{from: 0.5, to: 13.5, step: 0.5}}, salt: 0.1 M}}
system: {{bodies: [{{name: p, pdb: {file}}}], box: 30 nm}}
model: {{electrostatics: debye-huckel, debye_length: 0.96 nm}}
run: {{precision: 0.1%}}
"""
DIALYSIS = """
reservoir: {{pH: 6, solutes: {{histidine: 20 mM}}}}
system:
  bodies: [{{name: p, pdb: {file}, count: 27}}]
  concentration: [10 mg/mL, 25 mg/mL, 50 mg/mL, 100 mg/mL, 150 mg/mL]
"""
COLLOID = """
species: {S: {charge: -1}}
reservoir: {pH: 7, salt: 3 mM}
system: {bodies: [{name: b, sphere: {diameter: 16 nm, sites: S*60}}], box: 50 nm}
model: {repulsion: offset}
profiles: {radial: [b Na+, b Cl-], range: 21 nm, bins: 7}
run: {cycles: 60000}
"""


def lactalbumin(bench):
    if not bench.tables:
        return
    file = bench.tables.resolve() / "1f6s_A.pdb"
    beads = [bead for bead in read_protein(file, [], "titrate", "keep").beads if bead.species != FILLER]
    ours = np.array([(*bead.place, bead.diameter / 2) for bead in beads]) * 10
    theirs = [
        [row[f"{key}_A"] for key in ("x", "y", "z", "radius")] for row in bench.table("pymbe_1f6s_beads.csv")
    ]
    gaps = np.abs(ours[:, None] - theirs).max(axis=2)
    yield near("α-lactalbumin: beads", len(theirs), len(beads), 0)
    yield near(
        "α-lactalbumin: the largest gap to pyMBE's beads / Å",
        0,
        max(gaps.min(0).max(), gaps.min(1).max()),
        0,
        0.002,
    )
    found = bench.run("lactalbumin", PYMBE.format(file=file))
    charges = {ph: found.at("system/charge/p", i) for i, ph in enumerate(found["points/reservoir.pH"])}
    for row in bench.table("pymbe_protein_charge.csv"):
        if row["group"] == "total":
            what, slack = f"α-lactalbumin at pH {row['pH']:g}: pyMBE's charge", 3 * row["standard_error"]
            yield near(what, row["mean_charge_e"], *charges[row["pH"]], slack, 0)
    for row in bench.table("torres_protein_charge.csv"):
        yield near(
            f"α-lactalbumin at pH {row['pH']:g}: Torres's charge",
            row["charge_e"],
            *charges[row["pH"]],
            0.6,
            0,
        )


def lysozyme(bench):
    """These rows have no bound to meet. They are the tables of docs/bodies.md."""
    if not bench.tables:
        return
    file = bench.tables.resolve() / "2lzt.pdb"
    found, gaps = bench.run("lysozyme", LYSOZYME.format(file=file)), []
    sites = dict(
        zip(
            found["curves/site_pKa/p/site"][0],
            zip(*(found[f"curves/site_pKa/p/{part}"][0] for part in ("mean", "error")), strict=True),
            strict=True,
        )
    )
    with (bench.tables / "lysozyme_pka_exp.csv").open() as table:
        for row in csv.DictReader(table):
            site, measured = f"A:{row['group']}{row['number']}", float(row["pKa"])
            unshifted = PKA_SETS[DEFAULT_SET].values[NAMES.get(row["group"], row["group"])]
            gaps.append((sites[site][0] - measured, unshifted - measured))
            yield Row(
                f"lysozyme: pKa of {site}", f"{measured:g}, unshifted {unshifted:g}", *sites[site], True
            )
    ours, unshifted = np.sqrt(np.mean(np.square(gaps), axis=0))
    yield Row("lysozyme: rms gap to the measured pKa", f"unshifted {unshifted:.2f}", ours, 0, True)


def dialysis(bench):
    if not bench.tables:
        return
    found = bench.run("dialysis", DIALYSIS.format(file=bench.tables.resolve() / "2lzt.pdb"))
    for i, concentration in enumerate(found["points/system.concentration"]):
        for path in ("pH/total", "partition/histidine", "charge/p"):
            what, ideal = f"lysozyme at {concentration:g} mg/mL: {path}", found[f"theory/system/{path}"][i]
            yield Row(what, f"ideal {ideal:.3f}", *found.at(f"system/{path}", i), not found["flags"][i])


def colloid(bench):
    """The theory leaves out the ions' correlations and the cube's corners, which is worth about 1%."""
    found, potential = bench.run("colloid", COLLOID), bodies.cell_potential(-60, 8.18, 50, 0.003, 0.71)
    for ion, charge in (("Na+", 1), ("Cl-", -1)):
        mean, error = (
            found[f"profiles/system/radial/b/{ion}/{part}"][0] / 0.003 for part in ("mean", "error")
        )
        for shell in range(3, 7):
            r = 3 * (shell + np.linspace(0.005, 0.995, 100))
            expected = np.average(np.exp(-charge * potential(r)), weights=r**2)
            what = f"{ion} at {math.floor(r[0])} to {math.ceil(r[-1])} nm from a sphere, over its bulk value"
            yield near(what, expected, mean[shell], error[shell], 0.015 * expected)
