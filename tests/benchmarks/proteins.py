"""Sticky chains beside OpenMM, Faunus and LAMMPS. A peer runs on one core, and grxmpi on the other."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tests.benchmarks import workloads
from tests.benchmarks.against_peers import run_peer

PEER_SECONDS = {"openmm-calvados": 300, "faunus-synuclein": 150, "lammps-sticky": 200}
SHARED = [
    ("openmm-calvados", "rg2"),
    ("faunus-synuclein", "charge"),
    ("faunus-synuclein", "rg2"),
    *(("lammps-sticky", name) for name in ("ionization", "rg2", "chloride")),
]


def measure(peers, folder, size):
    found, scale = {}, size.scale
    with ThreadPoolExecutor(1) as other_core:
        for job, seconds in PEER_SECONDS.items():
            name = job.split("-")[1]
            running = peers and other_core.submit(run_peer, peers, folder, job, scale * seconds)
            chain = workloads.warm_chain(name, size)
            unit = 1 if job.startswith("lammps") else chain.layout.model.sigma_nm
            found[name] = workloads.lone_chain(chain, scale * seconds, unit)
            if running:
                found[job] = running.result()
    return found


def rows(found):
    """As those of `against_peers`."""
    for title, job, name, least in [
        ("a CALVADOS chain: Rg samples a second, over OpenMM", "openmm-calvados", "rg2", 300),
        ("α-synuclein: charge samples a second, over Faunus", "faunus-synuclein", "charge", 20),
        ("α-synuclein: Rg samples a second, over Faunus", "faunus-synuclein", "rg2", 20),
    ]:
        if job not in found:
            continue
        (a, a_error), (b, b_error) = (
            workloads.seconds_per_independent(found[run], name) for run in (job, job.split("-")[1])
        )
        yield title, a / b, np.hypot(a_error, b_error), least, f"{a:.3g} s over {b:.3g} s"
