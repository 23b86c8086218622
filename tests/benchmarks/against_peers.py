"""Runs grxmpi and its peers side by side, and checks that they agree.

The peers run on one core while grxmpi runs on the other, so both meet the same load.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from grxmpi.box.vector_path import VARIABLE, vector_path
from tests.benchmarks import ranks, workloads
from tests.benchmarks.workloads import seconds_per_independent
from tests.support import SIGMAS, layout_of, mean_and_error

HERE = Path(__file__).parent
PEER_SECONDS = {"lammps-salt": 30, "faunus-salt": 20, "lammps-polyacid": 400, "lammps-polybase": 600}
OUR_SECONDS = {"salt": 5, "polyacid": 60, "polybase": 150, "dilute": 250}
CHAIN_SECONDS = {"chain of 50": 10, "chain of 500": 60}
PAPER_TRIALS = 2e7
SHARED = [
    ("lammps-salt", "ions"),
    ("faunus-salt", "energy_per_ion"),
    ("lammps-polyacid", "ionization"),
    ("lammps-polyacid", "rg2"),
    ("lammps-polybase", "rg2"),
]


def run_peer(peers, folder, job, seconds, *options):
    out = folder / f"{job}.json"
    arguments = [job, "--seconds", str(seconds), "--out", out, *options]
    subprocess.run([peers / "bin" / "python", HERE / "peers" / "run.py", *arguments], check=True)
    return json.loads(out.read_text())


def measure(peers, folder, size):
    """Every raw figure, ours and the peers'."""
    scale, jobs = size.scale, PEER_SECONDS if peers else ()

    def peer(job):
        start = folder / f"{job.split('-')[1]}.npz"
        return run_peer(peers, folder, job, scale * PEER_SECONDS[job], "--start", start)

    found, chains, running = {}, {}, {}
    with ThreadPoolExecutor(1) as other_core:
        for name, seconds in OUR_SECONDS.items():
            print(f"warming up {name}", flush=True)
            chains[name] = chain = workloads.warm_chain(name, size)
            workloads.write_start(chain, folder / f"{name}.npz")
            running |= {job: other_core.submit(peer, job) for job in jobs if job.endswith(name)}
            found[name] = {
                move: workloads.trials_per_second(chain.sampler.moves[move].kernel, scale * 8)
                for move in ("reaction", "nudge")
            }
            chain.box.system.refresh()
            if name == "salt":
                os.environ[VARIABLE], path = "plain", vector_path()
                plain = type(chain)(chain.layout, chain.activities, "auto", chain.rule, "1", chain.state)
                os.environ[VARIABLE] = path
                found["plain"] = workloads.trials_per_second(
                    plain.sampler.moves["reaction"].kernel, scale * 8
                )
            found[name] |= workloads.series(chain, scale * seconds)
            sampler = chain.sampler
            step = f", {sampler.steps} steps of {sampler.langevin.step:.4f}" if sampler.steps else ""
            print(f"  {chain.box.particles.count} particles; a cycle is {sampler.trials}{step}", flush=True)
        for name, seconds in CHAIN_SECONDS.items():
            found[name] = workloads.lone_chain(workloads.warm_chain(name, size), scale * seconds)
        found["python"] = max(
            workloads.python_share(chains[name], scale * 10) for name in ("salt", "polyacid")
        )
        reservoirs = (
            layout_of(
                workloads.SHOWCASE,
                f"reservoir.pH={ph}",
                f"reservoir.calibration.tolerance={size.pick(0.005, 0.05)}",
            ).reservoir
            for ph in size.pick(range(1, 14), [1])
        )
        found["trials"] = [
            workloads.calibrated(reservoir).state["history"][-1, 0] for reservoir in reservoirs
        ]
        command = [sys.executable, "-m", "tests.benchmarks.memory"]
        found["memory"] = [
            list(map(float, subprocess.check_output([*command, n]).split()))
            for n in size.pick(("18", "180"), "12")
        ]
        while not all(job.done() for job in running.values()):  # keeps the load on the peer as it was on us
            workloads.trials_per_second(chains["salt"].sampler.moves["reaction"].kernel, 1)
        found |= {job: result.result() for job, result in running.items()}
    found["ranks"] = ranks.speed_up(folder, size)
    return found


def rows(found):
    """Title, figure, its relative error, its least (if negative, its most) value, and the raw figures."""
    salt = found["salt"]
    for title, ours, theirs, least in [
        ("salt: reaction trials a second, over LAMMPS", salt["reaction"], found.get("lammps-salt"), 2200),
        ("salt: displacements a second, over Faunus", salt["nudge"], found.get("faunus-salt"), 45),
        (
            f"salt: reaction trials, {vector_path()} over plain",
            salt["reaction"],
            {"trials_per_second": found["plain"]},
            4,
        ),
    ]:
        if not theirs:
            continue
        rate = theirs["trials_per_second"]
        yield title, ours / rate, 0, least, f"{1e6 / ours:.2f} µs against {1e6 / rate:.1f} µs"
    for title, name, top, bottom, limit in [
        ("polyacid: Rg samples a second, over LAMMPS", "rg2_per_polymer", "lammps-polyacid", "polyacid", 35),
        ("polybase: Rg samples a second, over LAMMPS", "rg2_per_polymer", "lammps-polybase", "polybase", 16),
        ("cost of an Rg sample, dilute over polybase", "rg2_per_polymer", "dilute", "polybase", -10),
        ("one screened chain: an Rg sample, 500 beads over 50", "rg2", "chain of 500", "chain of 50", -25),
    ]:
        if top not in found:
            continue
        (a, a_error), (b, b_error) = (seconds_per_independent(found[run], name) for run in (top, bottom))
        yield title, a / b, np.hypot(a_error, b_error), limit, f"{a:.3g} s over {b:.3g} s"
    dense, dilute = found["polybase"]["reaction"], found["dilute"]["reaction"]
    yield (
        "cost of a trial, dilute over polybase",
        dense / dilute,
        0,
        -4,
        f"{1e6 / dilute:.2f} µs over {1e6 / dense:.2f} µs",
    )
    trials = found["trials"]
    yield (
        "the paper's trials over ours, to calibrate to 0.5%",
        PAPER_TRIALS / np.mean(trials),
        0,
        10,
        f"pH 1 to 13: mean {np.mean(trials):.2g}, most {max(trials):.2g}",
    )
    (beads, small), (more_beads, large) = found["memory"]
    yield f"MB of a rank at {beads:,.0f} beads", small, 0, -150, f"{large:.0f} MB at {more_beads:,.0f}"
    yield "% of production spent in Python", 100 * found["python"], 0, -2, "the worse of salt and polyacid"
    yield (
        "a sweep on 2 ranks over 1",
        found["ranks"][0],
        0,
        1.8,
        f"two separate runs at once: {found['ranks'][1]:.2f}",
    )


def disagreements(found, shared=SHARED):
    """Prints the averages that both sides measure, and counts those that differ."""
    count = 0
    for job, name in shared:
        if job not in found:
            continue
        (a, a_error), (b, b_error) = (
            mean_and_error(found[run]["series"][name]) for run in (job.split("-")[1], job)
        )
        differs = abs(a - b) > SIGMAS * np.hypot(a_error, b_error)
        count += differs
        print(
            f"{job:16} {name:15} ours {a:.4f} ± {a_error:.4f}, theirs {b:.4f} ± {b_error:.4f}",
            "DIFFERS" * int(differs),
        )
    return count
