"""Fixed bodies: a protein's titration curve beside Faunus, and what a large body adds to a trial."""

import json
import resource
import subprocess
import sys
import time

import numpy as np

from grxmpi.analysis.convergence import StoppingRule
from tests import structures
from tests.benchmarks import workloads
from tests.benchmarks.against_peers import run_peer
from tests.support import SIGMAS, datasets, layout_of, mean_and_error, sampler_of

GRID, WANTED, DEBYE_NM = np.arange(1, 13.1, 0.5), 0.05, 0.96
"""The pH values of the curve, the error of the charge to reach, and the Debye length."""
CURVE = f"""
reservoir: {{pH: {GRID.tolist()}, salt: 0.1 M}}
system: {{bodies: [{{name: p, pdb: PDB}}], box: 100 nm}}
model: {{electrostatics: debye-huckel, debye_length: {DEBYE_NM} nm}}
run: {{replicas: 1}}
"""
SALT = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: 7, salt: 0.1 M}
system: {bodies: [{name: b, sphere: {diameter: 10 nm, sites: A*200}}], box: 22 nm}
model: {repulsion: offset}
"""
EXPLICIT = """
reservoir: {pH: 6, salt: 0.15 M}
system: {bodies: [{name: p, pdb: PDB}], concentration: 20 mg/mL}
run: {replicas: 1}
"""


def large_protein(path):
    """Twenty bundles of helices side by side, with 1,280 residues."""
    offsets = 26 * np.array(list(np.ndindex(5, 2, 2)))
    atoms = [
        atom.moved(*offset).but(number=atom.number + 20 * i)
        for i, offset in enumerate(offsets)
        for atom in structures.bundle()
    ]
    path.write_text(structures.pdb(atoms))
    return path


def _command(folder, size, name, text):
    """The CPU seconds of a whole run, and its results."""
    (folder / f"{name}.yaml").write_text(text)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "grxmpi", folder / f"{name}.yaml", "--quiet"]
    subprocess.run(command + size.pick([], ["--set=reservoir.pH=6", "--set=run.cycles=4"]), check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, datasets(
        folder / f"{name}.h5"
    )


def _sampling(run):
    """The seconds of sampling in which the charge reaches the wanted error."""
    return float(
        mean_and_error(run["series"]["charge"])[1] ** 2
        / WANTED**2
        * len(run["series"]["charge"])
        * run["seconds_per_sample"]
    )


def _ours(text, ph, size):
    replica = workloads.warmed(layout_of(text, f"reservoir.pH={ph}"), size, StoppingRule(0.005))
    return workloads.lone_chain(replica, 0.2 * size.scale)


def _trial_seconds(scale):
    """Of a reaction and of a short displacement, with the sphere and with a tiny neutral one.

    They alternate.
    """
    samplers = [sampler_of(SALT), sampler_of(SALT, "system.bodies.0.sphere={diameter: 0.1 nm}")]
    seconds = np.zeros((2, 2))
    for sampler in samplers:
        for _ in range(5):
            sampler.tune(10)
    for _ in range(max(round(20 * scale), 1)):
        for i, j in np.ndindex(2, 2):
            start = time.process_time()
            samplers[i].moves[("reaction", "nudge")[j]].kernel.run(50_000)
            seconds[i, j] += time.process_time() - start
    return seconds / (50_000 * max(round(20 * scale), 1))


def measure(peers, folder, size, pdb):
    grid, start = size.pick(GRID, GRID[6:8]), folder / "protein.npz"
    text = CURVE.replace("PDB", json.dumps(str(pdb.resolve())))
    layout = layout_of(text)
    sites = [layout.groups.rigid.species[bead] for bead in layout.groups.rigid.particles]
    np.savez(
        start,
        places=layout.groups.rigid.arms[layout.groups.rigid.particles] * 10 * layout.model.sigma_nm,
        pka=[site.pka[0] for site in sites],
        charges=[site.charge for site in sites],
        bjerrum_length=7.1,
        debye_length=10 * DEBYE_NM,
        ph=grid,
    )
    large = str(large_protein(folder / "large.pdb"))
    return {
        "faunus": peers
        and run_peer(peers, folder, "faunus-protein", 50 * size.scale, "--start", start)["points"],
        "ours": [_ours(text, ph, size) for ph in grid],
        "command": _command(folder, size, "curve", text),
        "trials": _trial_seconds(size.scale),
        "large": _command(folder, size, "large", CURVE.replace("PDB", large)),
        "explicit": _command(
            folder, size, "explicit", EXPLICIT.replace("PDB", json.dumps(str(pdb.resolve())))
        ),
        "large explicit": _command(folder, size, "large-explicit", EXPLICIT.replace("PDB", large)),
    }


def _rows_beside_faunus(found):
    theirs, ours = (sum(map(_sampling, found[name])) for name in ("faunus", "ours"))
    whole, (seconds, results) = theirs + sum(one["startup"] for one in found["faunus"]), found["command"]
    worst = results["results/system/charge/p/error"].max()
    yield (
        "a protein's curve: sampling, Faunus over grxmpi",
        theirs / ours,
        0,
        10,
        f"{theirs:.3g} s over {ours:.3g} s",
    )
    yield (
        "the same as whole commands",
        whole / seconds,
        0,
        10,
        f"{whole:.3g} s over {seconds:.3g} s, to {worst:.3f} e",
    )


def rows(found):
    """As those of `against_peers`."""
    if found["faunus"]:
        yield from _rows_beside_faunus(found)
    for name, (beside, without) in zip(("reaction", "displacement"), found["trials"].T, strict=True):
        yield (
            f"a {name} beside a 10 nm sphere, over one without",
            beside / without,
            0,
            -2,
            f"{1e9 * beside:.0f} ns over {1e9 * without:.0f} ns",
        )
    for title, large, small in (
        ("curve", "large", "command"),
        ("point in explicit salt", "large explicit", "explicit"),
    ):
        (a, results), b = found[large], found[small][0]
        worst = results["results/system/charge/p/error"].max()
        yield (
            f"1,280 residues over this protein: a {title}",
            a / b,
            0,
            -100,
            f"{a:.3g} s, to {worst:.2f} e, over {b:.3g} s",
        )


def disagreements(found):
    """The pH values at which the two charges differ. Faunus leaves out sites 4 units from their pKa."""
    if not found["faunus"]:
        return 0
    means = [[mean_and_error(run["series"]["charge"]) for run in found[name]] for name in ("faunus", "ours")]
    (theirs, their_errors), (ours, errors) = (np.transpose(one) for one in means)
    gaps = np.abs(theirs - ours)
    print(f"The two curves differ by at most {gaps.max():.3f} e.")
    return int(np.sum(gaps > SIGMAS * np.hypot(their_errors, errors) + 0.005))
