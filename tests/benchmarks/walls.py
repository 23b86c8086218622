"""A weak brush: beside LAMMPS, and beside the same polymers in a cube."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from grxmpi.analysis.convergence import StoppingRule
from tests.benchmarks import workloads
from tests.benchmarks.against_peers import run_peer
from tests.support import layout_of

BRUSH = """
species: {A: {type: acid, pKa: 4.5}}
reservoir: {pH: 6, salt: 0.05 M, calibration: {method: given, activities: {Na+: 0.04, Cl-: 0.04000099}}}
system:
  box: {x: 10 nm, y: 10 nm, z: 20 nm}
  walls: soft
  polymers: [{name: p, count: 15, sequence: A*30, graft: bottom}]
"""
CUBE = "system={box: 12.6 nm, polymers: [{name: p, count: 15, sequence: A*30}]}"
PEER_SECONDS, OUR_SECONDS, LAPS = 800, 80, 10
SHARED = [("lammps-brush", name) for name in ("ionization", "height", "chloride")]


def _seconds(action, *arguments):
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


def _costs(chains, size):
    """The seconds of each chain's trials and time steps. They take turns, so all meet the same load."""
    trials, costs = (
        size.pick(20_000, 200),
        [dict.fromkeys(("reaction", "nudge", "step"), np.inf) for _ in chains],
    )
    for _ in range(size.pick(LAPS, 1)):
        for chain, own in zip(chains, costs, strict=True):
            sampler = chain.sampler
            for move in ("reaction", "nudge"):
                own[move] = min(own[move], _seconds(sampler.moves[move].kernel.run, trials) / trials)
            chain.box.system.refresh()
            own["step"] = min(own["step"], _seconds(sampler.langevin.run, 3) / 3 / sampler.langevin.length)
            own["particles"] = chain.box.particles.count
    return costs


def _series(chain, seconds):
    start, samples = time.process_time(), []
    while time.process_time() - start < seconds:
        samples.extend(chain.sampler.run(workloads.LEAST_SAMPLES))
    seconds, samples, kinds = time.process_time() - start, np.array(samples), chain.layout.kinds
    bound, found = np.arange(len(kinds)) >= kinds.free, {"height": 2 * samples[:, chain.columns["height"][0]]}
    for prefix, column in (("", "number"), ("last ", "last number")):
        numbers = samples[:, chain.columns[column]]
        found[f"{prefix}ionization"] = numbers @ (bound & (kinds.charges != 0)) / chain.layout.groups.beads
        found[f"{prefix}chloride"] = numbers @ (~bound & (kinds.charges < 0))
    return {"series": found, "seconds_per_sample": seconds / len(samples)}


def write_start(chain, path):
    saved, layout = chain.box.configuration, chain.layout
    positions, charges = layout.cell.to_places(saved["position"]), layout.kinds.charges[saved["kind"]]
    np.savez(path, edges=layout.cell.edges, positions=positions, charges=charges.astype(float))


def measure(peers, folder, size):
    brush, cube = (
        workloads.warmed(layout_of(BRUSH, *own), size, StoppingRule(0.005)) for own in ((), (CUBE,))
    )
    write_start(brush, folder / "brush.npz")
    found = dict(zip(("walls", "cube"), _costs((brush, cube), size), strict=True))
    with ThreadPoolExecutor(1) as other_core:
        arguments = "lammps-brush", size.scale * PEER_SECONDS, "--start", folder / "brush.npz"
        peer = peers and other_core.submit(run_peer, peers, folder, *arguments)
        found["brush"] = _series(brush, size.scale * OUR_SECONDS)
        (folder / "brush.yaml").write_text(BRUSH)
        command = [sys.executable, "-m", "tests.benchmarks.memory", folder / "brush.yaml"]
        found["memory"] = float(subprocess.check_output(command).split()[1])
        return found | ({"lammps-brush": peer.result()} if peer else {})


def rows(found):
    walls, cube = found["walls"], found["cube"]
    for name, title in (("reaction", "a reaction"), ("nudge", "a displacement"), ("step", "a time step")):
        raw = f"{1e6 * walls[name]:.3g} µs over {1e6 * cube[name]:.3g} µs"
        counts = f"{walls['particles']} and {cube['particles']} particles"
        yield (
            f"cost of {title} between walls, over a cube",
            walls[name] / cube[name],
            0,
            -2,
            f"{raw}; {counts}",
        )
    for name in ("ionization", "height") * ("lammps-brush" in found):
        (a, a_error), (b, b_error) = (
            workloads.seconds_per_independent(found[run], name) for run in ("lammps-brush", "brush")
        )
        title = f"brush: {name} samples a second, over LAMMPS"
        yield title, a / b, np.hypot(a_error, b_error), 10, f"{a:.3g} s over {b:.3g} s"
    yield "MB of a rank with that brush", found["memory"], 0, -150, ""
