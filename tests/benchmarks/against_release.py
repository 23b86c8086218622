"""Runs whole points with today's code and with the first release, two at a time, so all meet one load."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np

from tests.benchmarks.workloads import seconds_per_independent

RELEASE = "55c4e2c"
ROOT = Path(__file__).parents[2]
SHOWCASE_PH, GEL_PH = (4, 7, 13), (3, 7, 11)
POINTS = {
    **{
        ("showcase", monomers, ph): (
            "polybase", f"reservoir.pH={ph}", f"system.monomer_concentration={monomers} M", "run.precision=1%"
        )
        for monomers in (0.01, 0.1)
        for ph in SHOWCASE_PH
    },
    **{(job, ph): (job, f"reservoir.pH={ph}") for job in ("gel-buffer", "gel") for ph in GEL_PH},
}  # fmt: skip
"""A bundled sweep, and the settings that pick one point of it. The costliest come first."""
BUFFERS = {
    "citrate": "reservoir: {pH: 3.776, solutes: {citrate: 0.0496 M}}",
    "phosphate": "reservoir: {pH: 6.865, solutes: {phosphate: 0.05 M}}",
}
IONIZATION = """
import json
from tests.benchmarks import workloads
{chains}
found = workloads.series(polyacid, 60 * {scale})
move = salt.sampler.moves["reaction"]
found["salt"] = workloads.trials_per_second(getattr(move, "kernel", move), 8 * {scale})
print(json.dumps(found, default=lambda array: array.tolist()))
"""
CHAINS = {
    "then": 'polyacid, salt = map(workloads.warm_chain, ["polyacid", "salt"])',
    "now": """
from tests.benchmarks.size import Size
polyacid = workloads.warm_chain("polyacid", {size}, 1e-4, ("ionization",))
salt = workloads.warm_chain("salt", {size})
""",
}
"""Each tree makes its chains by its own `workloads`."""
LEAST = ("run.precision=null", "run.cycles=4", "reservoir.calibration=davies", "reservoir.particles=20")
"""What shrinks a point to its smallest size."""


def has_release():
    """A shallow clone lacks the commit, and so does a copy without git."""
    command = ["git", "cat-file", "-e", RELEASE]
    return bool(shutil.which("git")) and not subprocess.run(command, cwd=ROOT, capture_output=True).returncode


def built_release():
    tree = ROOT / "build" / RELEASE
    if not (tree / "built").exists():
        tree.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=tree, check=True)
        subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=tree, check=True)
        (tree / "built").touch()
    return tree


def python(tree, *arguments):
    """What Python prints, with the package of that tree."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.check_output([sys.executable, *arguments], cwd=tree, env=environment, text=True)


def seconds_of(tree, output, sweep, *settings):
    """The CPU seconds of a point: its calibration, its reservoir and its system."""
    python(tree, "-m", "grxmpi", sweep, "--quiet", "--output", output, *(f"--set={one}" for one in settings))
    with h5py.File(output) as file:
        seconds, message = float(file["progress/seconds"][0]), file["message"].asstr()[0]
    print(f"{output.stem}: {seconds:.0f} s. {message}", flush=True)
    return seconds


def measure(folder, size):
    trees, running, least = {"now": ROOT}, {}, size.pick((), LEAST)
    if has_release():
        trees["then"] = built_release()
    else:
        print(f"Left out: {RELEASE}, which this clone lacks, and the rows that compare with it.", flush=True)
    with ThreadPoolExecutor(2) as cores:
        for point, (job, *settings) in POINTS.items():
            if size.smallest and point[-1] != 7:
                continue
            settings += [*least, *size.pick([], ["system.polymers.0.count=1"] * (job == "polybase"))]
            for when, tree in trees.items():
                output = folder / f"{' '.join(map(str, (*point, when)))}.h5"
                running[point, when] = cores.submit(seconds_of, tree, output, f"jobs/{job}.yaml", *settings)
        for when, tree in trees.items():
            script = IONIZATION.format(chains=CHAINS[when].format(size=size), scale=size.scale)
            running["ionization", when] = cores.submit(python, tree, "-c", script)
        for name, text in BUFFERS.items():
            (sweep := folder / f"{name}.yaml").write_text(text)
            for seed in range(size.pick(3, 1)):
                output = folder / f"{name} {seed}.h5"
                running[name, seed] = cores.submit(
                    seconds_of, ROOT, output, sweep, f"run.seed={seed}", *least
                )
        return {key: job.result() for key, job in running.items()}


def rows(found):
    """As those of `against_peers`."""

    def total(when, *start):
        return sum(found.get((point, when), 0) for point in POINTS if point[: len(start)] == start)

    def row(title, top, bottom, limit, error=0):
        return title, top / bottom, error, limit, f"{top:.3g} s over {bottom:.3g} s"

    dilute, dense = (total("now", "showcase", monomers) for monomers in (0.01, 0.1))
    yield row("a showcase point at 0.01 M monomers, over one at 0.1 M", dilute, dense, -3)
    citrate, phosphate = (np.mean([found[key] for key in found if key[0] == name]) for name in BUFFERS)
    yield row("a citrate buffer's reservoir, over a phosphate buffer's", citrate, phosphate, -4)
    if ("ionization", "then") not in found:
        return
    for title, start in [
        ("the showcase at 1%", ("showcase",)),
        ("its points at 0.1 M monomers", ("showcase", 0.1)),
        ("jobs/gel.yaml", ("gel",)),
        ("jobs/gel-buffer.yaml", ("gel-buffer",)),
    ]:
        limit = -1.25 if len(start) > 1 else -0.5
        yield row(f"{title}: CPU time, over {RELEASE}", total("now", *start), total("then", *start), limit)
    (then, then_error), (now, now_error) = (
        seconds_per_independent(json.loads(found["ionization", when]), "ionization")
        for when in ("then", "now")
    )
    title = f"polyacid: targeted ionization samples, over {RELEASE}"
    yield row(title, then, now, 2, np.hypot(then_error, now_error))
    then, now = (1 / json.loads(found["ionization", when])["salt"] for when in ("then", "now"))
    yield row(f"salt: reaction trials, over {RELEASE}", then, now, 1.3)
