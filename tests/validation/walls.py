"""Slabs, double layers and charged plates, against published results. And a brush beside theory."""

import dataclasses
import itertools
import math

import numpy as np

from grxmpi.box.box import Box
from grxmpi.simulation import dynamics
from tests.support import layout_of
from tests.validation.harness import JOBS, MOLAR, SIGMA, Row, near

MMM2D = 216.640984711
"""The energy of ESPResSo's slab of 285 charges, at a unit Bjerrum length."""
SLAB = """
species: {Na+: {diameter: 0.01 sigma}, Cl-: {diameter: 0.01 sigma}}
reservoir: {pH: 7}
system: {walls: hard, box: 1 nm, ensemble: constant-pH}
model: {bjerrum_length: 1 sigma}
"""
DIAMETER, EPSILON = 0.425, 100
"""Torrie and Valleau's hard ions, in nm; and the stiffest WCA potential, in kT, which stands in for them."""
_R = np.linspace(0.5, 2 ** (1 / 6), 100_001)
HARD_OVER_SOFT = 2 ** (1 / 6) - np.mean(np.exp(-EPSILON * (2 / _R**6 - 1) ** 2)) * np.ptp(_R)
"""Barker and Henderson's diameter of that potential, in σ."""
AT_WALLS = [
    {"between": f"{side} {ion}", "diameter": f"{DIAMETER} nm"}
    for side in ("bottom", "top")
    for ion in ("Na+", "Cl-", "H+", "OH-")
]
DOUBLE_LAYER = f"""
reservoir: {{pH: 7, salt: 1 M}}
system: {{walls: hard, box: 1 nm}}
model:
  diameter: {DIAMETER / HARD_OVER_SOFT} nm
  epsilon: {EPSILON}
  bjerrum_length: 0.714 nm
  pairs: {AT_WALLS}
profiles: {{z: [Cl-]}}
run: {{cycles: 6000}}
"""
LAYERS = [(0.1, 0.3, 4.63, 12, 48), (1, 0.141, 1.47, 14, 16), (1, 0.7, 5.71, 10, 20)]
"""The salt in M, σd²/e and the published ψ(d/2); then our box's width and gap, in diameters."""
PLATES = """
species: {M: {charge: 1, diameter: 0.01 sigma}, Cl-: {diameter: 2 sigma}}
reservoir: {pH: 7, solutes: {M: 0.001 M}, calibration: davies, particles: 50}
system: {walls: {repulsion: hard, both: {charge: -0.2244 C/m^2}}, box: 1 nm}
model: {permittivity: 78.05, temperature: 298.15 K}
run: {cycles: 12000}
"""


def slab(bench):
    """The table's charges are no whole numbers, so the kernels get them as the charges of two kinds."""
    rows = np.array([list(row.values()) for row in bench.table("walls/slab_mmm2d_config.csv")])
    for gap, lift in [(10.5, 0.25), (10.5, 0.4), (31, 9), (100, 60)] * bool(len(rows)):
        salt = len(rows) / 2 / (100 * MOLAR)  # the sums are designed for the slab's own density
        size = f"system.box={{x: 10 sigma, y: 10 sigma, z: {gap} sigma}}"
        layout = layout_of(SLAB, size, f"reservoir.salt={salt / 10}")
        sums = layout.terms.electrostatics  # it learns of the two planes of charges as it would of a wall's
        sums.charges = dataclasses.replace(sums.charges, layer=1.0)
        charges, kinds = np.unique(rows[:, 3], return_inverse=True)
        whole, layout.kinds.charges = layout.kinds.charges, np.r_[1, -1, charges]
        box, layout.kinds.charges = Box(layout, "1"), whole
        box.particles.load(2 + kinds, layout.cell.to_ticks(rows[:, :3] + [0, 0, lift]))
        box.system.refresh()
        where = f"in a gap of {gap}, raised by {lift}"
        yield near(f"the slab's energy, {where}", MMM2D, box.system.energy, 0, 1e-3 * math.sqrt(len(rows)))
        errors = np.linalg.norm(dynamics.forces_of(box).total() - rows[:, 4:], axis=1)
        yield near(f"its rms error of force, {where}", 0, math.sqrt(np.mean(errors**2)), 0, 1e-3)


def double_layers(bench):
    for number, (salt, reduced, published, width, gap) in enumerate(LAYERS):
        changes = [
            f"reservoir.salt={salt}",
            f"system.box={{x: {width * DIAMETER} nm, y: {width * DIAMETER} nm, z: {gap * DIAMETER} nm}}",
            f"system.walls.both.charge={reduced / DIAMETER**2} e/nm^2",
            f"profiles.z_bins={gap}",  # so that the first layer's middle is the plane of contact
        ]
        results = bench.run(f"double-layer-{number}", DOUBLE_LAYER, *changes)
        mean, error = (
            results[f"profiles/system/z_potential/total/{part}"][0, [0, -1]] for part in ("mean", "error")
        )
        yield near(
            f"ψ(d/2) at {salt} M and σd² = {reduced}",
            published,
            mean.mean(),
            error.mean(),
            0.07 * published,
            0,
        )


def plates(bench):
    rows = bench.table("walls/plates_pressure.csv")
    for valence in sorted({row["counterion_charge"] for row in rows}):
        own = [row for row in rows if row["counterion_charge"] == valence]
        published, gap = (
            np.mean([row["pressure_mM"] for row in own]),
            own[0]["separation_A"] / 10 + 0.01 * SIGMA,
        )
        changes = f"species.M.charge={valence:g}", f"system.box={{x: 9 nm, y: 9 nm, z: {gap} nm}}"
        mean, error = bench.run(f"plates-{valence:g}", PLATES, *changes).at("system/pressure/total")
        slack = 0.1 * published if valence == 1 else 25
        yield near(
            f"plates with ions of charge {valence:g}, mM",
            published,
            mean / MOLAR * 1e3,
            error / MOLAR * 1e3,
            slack,
            0,
        )


def brush(bench):
    """Donnan theory takes the beads as spread evenly over the simulated height. The rows have no bound."""
    changes = [
        "reservoir={pH: {from: 4.5, to: 7.5, step: 1}, salt: [0.01 M, 0.1 M]}",
        "system.polymers.0.graft.density=[0.05 /nm^2, 0.3 /nm^2]",
        "profiles=null",
        "run.precision=2%",
    ]
    results = bench.run("brush", (JOBS / "brush.yaml").read_text(encoding="utf-8"), *changes)
    pkas, errors = (results[f"curves/apparent_pKa/A/{part}"] for part in ("mean", "error"))
    heights = results["results/system/height/brush/mean"].reshape(4, -1).T
    lines = itertools.product((0.01, 0.1), (0.05, 0.3))
    for (salt, density), pka, error, own in zip(lines, pkas, errors, heights, strict=True):
        height = np.interp(pka, [4.5, 5.5, 6.5, 7.5], own)
        half_charged = 30 * density / height / 0.602214 / 2
        donnan = 4.5 + math.asinh(half_charged / (2 * salt)) / math.log(10)
        yield Row(f"pKa at {salt} M and {density} /nm²", f"{donnan:.2f} by Donnan theory", pka, error, True)
        yield Row("its height there, nm", f"{own[0]:.2f} at pH 4.5, {own[-1]:.2f} at 7.5", height, 0.03, True)
