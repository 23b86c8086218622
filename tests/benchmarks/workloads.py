"""The workloads, brought to production the way a run does it."""

import time
from pathlib import Path

import numpy as np

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.analysis.measuring import squared_radii
from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.replica import Replica
from tests import synuclein
from tests.support import layout_of

SHOWCASE = (Path(__file__).parents[2] / "jobs" / "polybase.yaml").read_text(encoding="utf-8")
POLYACID = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 6, salt: 0.01 M}
system: {polymers: [{name: polyacid, count: 16, sequence: A*50}], box: 40.8586 sigma}
"""
CHAIN = """
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 5, salt: 0.1 M}
system: {polymers: [{name: p, count: 1, sequence: A}], box: 1000 nm}
model: {electrostatics: debye-huckel}
"""
NUL = (
    "GCGFKGFDTSSSSSNSAASSSFKFGVSSSSSGPSQTLTSTGNFKFGDQGGFKIGVSS"
    "DSGSINPMSEGFKFSKPIGDFKFGVSSESKPEEVKKDSKNDNFKFGLSSGLSNPVCA"
)
CALVADOS = """
reservoir: {pH: 7.4, salt: 0.15 M}
system: {polymers: [{name: NUL, count: 1, peptide: SEQUENCE}], box: 200 nm}
model: {preset: calvados2, pKa_set: none, temperature: 296 K}
""".replace("SEQUENCE", NUL)
STICKY = """
species: {A: {type: acid, pKa: 4, stickiness: 0.7}}
reservoir: {pH: 4.5, salt: 0.05 M, calibration: {method: given, activities: {Na+: 0.04, Cl-: 0.0400316}}}
system: {polymers: [{name: p, count: 1, sequence: A*20}], box: 25 sigma}
"""
WORKLOADS = {
    "calvados": [CALVADOS],
    "synuclein": [synuclein.SWEEP],
    "sticky": [STICKY],
    "salt": ["reservoir: {pH: 7, salt: 0.1 M}"],
    "polyacid": [POLYACID],
    "polybase": [SHOWCASE, "reservoir.pH=8", "system.monomer_concentration=0.1 M"],
    "dilute": [SHOWCASE, "reservoir.pH=8", "system.monomer_concentration=0.01 M"],
    "chain of 50": [CHAIN, "system.polymers.0.sequence=(A N)*25"],
    "chain of 500": [CHAIN, "system.polymers.0.sequence=(A N)*250"],
}
LEAST = {
    "polybase": ["reservoir.calibration=davies"],
    "dilute": ["reservoir.calibration=davies", "system.polymers.0.count=1"],
}
"""What shrinks a workload to its smallest size. The peers' drivers count on the polymers of the others."""
LEAST_SAMPLES = 4


def calibrated(reservoir, key="1"):
    calibrator = Calibrator(reservoir, key)
    while not calibrator.done:
        calibrator.advance()
    return calibrator


def warm_chain(name, size, precision=0.005, targets=()):
    layout = layout_of(*WORKLOADS[name], *size.pick([], LEAST.get(name, [])))
    return warmed(layout, size, StoppingRule(precision, targets=targets))


def warmed(layout, size, rule):
    chain = Replica(layout, calibrated(layout.reservoir).result, "auto", rule, "1")
    while chain.phase not in size.pick(["production"], ["warm-up", "production"]):
        chain.advance()
    return chain


def seconds_per_independent(run, name):
    """τ × the time of a sample, and τ's relative error. Columns share one mean and one autocorrelation.

    Where the samples are means over a cycle, τ refers to the variance of the values at the cycles' ends.
    """
    series = np.reshape(run["series"][name], (len(run["series"][name]), -1))
    power = np.abs(np.fft.rfft(series - series.mean(), 2 * len(series), axis=0)) ** 2
    covariance = np.fft.irfft(power.mean(axis=1))[: len(series) // 2 * 2]
    pairs = np.maximum(np.minimum.accumulate(covariance[::2] + covariance[1::2]), 0)
    lags = 4 * np.count_nonzero(pairs) - 1
    tau = max((2 * pairs.sum() / covariance[0] - 1) / (1 - lags / series.size), 1)
    tau *= series.var() / np.var(run["series"].get(f"last {name}", series))
    return tau * run["seconds_per_sample"], np.sqrt(2 * lags / series.size)


def write_start(chain, path):
    saved, layout = chain.box.particles.save(), chain.layout
    positions, charges = saved["position"] * (layout.cell.edge / 2**32), layout.kinds.charges[saved["kind"]]
    np.savez(path, box=layout.cell.edge, positions=positions, charges=charges)


def trials_per_second(move, seconds):
    start, trials = time.process_time(), 0
    while time.process_time() - start < seconds:
        move.run(20_000)
        trials += 20_000
    return trials / (time.process_time() - start)


def series(chain, seconds):
    """In the form that the peers' drivers write."""
    start, samples, sizes = time.process_time(), [], []
    while len(samples) < LEAST_SAMPLES or time.process_time() - start < seconds:
        samples.append(chain.sampler.run(1)[0])
        sizes.append(squared_radii(chain.box))
    samples, layout = np.array(samples), chain.layout
    numbers = samples[:, : len(layout.kinds)]
    columns = {"ions": numbers.sum(axis=1), "energy_per_ion": samples[:, -2] / numbers.sum(axis=1)}
    if layout.groups.beads:
        charged = (layout.kinds.charges != 0) & (np.arange(len(layout.kinds)) >= layout.kinds.free)
        columns["ionization"] = numbers @ charged / layout.groups.beads
        columns["last ionization"] = samples[:, chain.columns["last number"]] @ charged / layout.groups.beads
        columns["rg2_per_polymer"] = np.array(sizes)
        columns["rg2"] = columns["rg2_per_polymer"].mean(axis=1)
    return {"series": columns, "seconds_per_sample": (time.process_time() - start) / len(samples)}


def lone_chain(chain, seconds, unit=1.0):
    """As `series`, for cycles so short that Python's part in each would count. `unit` is σ in the peer's."""
    start, samples = time.process_time(), []
    while time.process_time() - start < seconds:
        samples.extend(chain.sampler.run(100))
    seconds, samples, kinds = time.process_time() - start, np.array(samples), chain.layout.kinds
    bound, found = (
        np.arange(len(kinds)) >= kinds.free,
        {"rg2": samples[:, chain.columns["rg2"][:1]] * unit**2},
    )
    for prefix, column in (("", "number"), ("last ", "last number")):
        numbers = samples[:, chain.columns[column]]
        found[f"{prefix}charge"] = numbers @ (kinds.charges * bound)
        found[f"{prefix}ionization"] = (
            numbers @ (bound & (kinds.charges != 0)) / chain.layout.groups.residents
        )
        found[f"{prefix}chloride"] = numbers @ (~bound & (kinds.charges < 0))
    return {"series": found, "seconds_per_sample": seconds / len(samples)}


def python_share(chain, seconds):
    """Of the time in production that is spent outside the kernels."""
    run, inside = chain.sampler.run, []

    def timed(cycles):
        start = time.process_time()
        samples = run(cycles)
        inside.append(time.process_time() - start)
        return samples

    chain.sampler.run, start = timed, time.process_time()
    while time.process_time() - start < seconds:
        chain.advance()
    chain.sampler.run = run
    return 1 - sum(inside) / (time.process_time() - start)
