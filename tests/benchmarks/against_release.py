"""Runs the same work with today's code and with a release, two jobs at a time, so that all meet one load."""

import functools
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.benchmarks import bodies, workloads

RELEASE = "11d6cd4"
ROOT = Path(__file__).parents[2]
SHOWCASE_PH, GEL_PH = (4, 7, 13), (3, 7, 11)
BUFFERS = {
    "citrate": "reservoir: {pH: 3.776, solutes: {citrate: 0.0496 M}}",
    "phosphate": "reservoir: {pH: 6.865, solutes: {phosphate: 0.05 M}}",
}
LEAST = ("run.precision=null", "run.cycles=4")
LEAST_RESERVOIR = ("reservoir.calibration=davies", "reservoir.particles=20")
"""What shrinks a point to its smallest size."""
TARGETS = [
    ("the showcase at 1%: CPU time", ("dilute", "dense"), -0.5),
    ("its points at 0.01 M monomers", ("dilute",), -0.4),
    ("its wall time on 64 ranks", ("wall",), -0.6),
    ("polyacid: Rg samples a second", ("polyacid",), 1.3),
    ("polybase: Rg samples a second", ("polybase",), 1.4),
    ("a small protein's curve", ("curve",), -0.25),
    ("the curve of 1,280 residues", ("large",), -0.2),
    ("CALVADOS, 114 residues: Rg samples a second", ("calvados",), 1.5),
    ("CALVADOS, 456 residues, to 1.5%", ("long",), -0.4),
    ("rank 0's time for 10,000 points", ("root",), -0.33),
    ("jobs/gel.yaml: CPU time", ("gel",), -1.15),
    ("jobs/gel-buffer.yaml: CPU time", ("gel-buffer",), -1.15),
    ("salt: reaction trials a second", ("salt",), 0.95),
]
"""A title, the parts whose seconds it sums, and the least ratio of rates or (negative) the most of times."""


def has_commit(commit):
    """A shallow clone lacks it, and so does a copy without git."""
    command = ["git", "cat-file", "-e", commit]
    return bool(shutil.which("git")) and not subprocess.run(command, cwd=ROOT, capture_output=True).returncode


def built(commit):
    tree = ROOT / "build" / commit
    if not (tree / "built").exists():
        tree.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=tree, check=True)
        subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=tree, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", "grxmpi"], cwd=tree, check=True)
        (tree / "built").touch()
    return tree


def python(tree, *arguments):
    """What Python prints with the package of that tree, and the CPU seconds of its whole process."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    with subprocess.Popen(
        [sys.executable, *arguments], cwd=tree, env=environment, text=True, stdout=subprocess.PIPE
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert not status, output
    return output, usage.ru_utime + usage.ru_stime


def command(text, *settings, tree, folder):
    """The seconds of a whole run, and no error."""
    (sweep := folder / "sweep.yaml").write_text(text, encoding="utf-8")
    return python(tree, "-m", "grxmpi", sweep, "--quiet", *(f"--set={one}" for one in settings))[1], 0


def inside(function, *arguments, tree, folder):
    """Seconds and their relative error, from a function of `in_tree`."""
    call = json.dumps([function, *(str(folder) if one is Path else one for one in arguments)])
    return json.loads(python(tree, Path(__file__).with_name("in_tree.py"), call)[0].splitlines()[-1])


def parts(folder, size, pdb):
    """The jobs of each part. The costliest come first."""
    least, repeats = size.pick((), LEAST), range(size.pick(4, 1))
    explicit = least + size.pick((), LEAST_RESERVOIR)
    one_chain = size.pick((), ("system.polymers.0={name: p, count: 1, sequence: B*4}",))

    def points(job, grid, *settings):
        text = (ROOT / "jobs" / f"{job}.yaml").read_text(encoding="utf-8")
        return [(command, text, f"reservoir.pH={ph}", *settings, *explicit) for ph in size.pick(grid, [7])]

    def seeds(text, *settings, repeats=repeats):
        return [(command, text, f"run.seed={seed}", *settings) for seed in repeats]

    def showcase(monomers):
        settings = f"system.monomer_concentration={monomers} M", "run.precision=1%", *one_chain
        return points("polybase", SHOWCASE_PH, *settings)

    def curve(path, **options):
        text = bodies.CURVE.replace("PDB", json.dumps(str(path.resolve())))
        return seeds(text, *least, *size.pick([], ["reservoir.pH=6"]), **options)

    def sample(name, seconds):
        return [
            (
                inside,
                "sample",
                name if name == "calvados" else size.pick(name, "sticky"),
                seconds * size.scale,
            )
        ]

    long_chain = f"system.polymers.0.peptide={4 * workloads.NUL}", "system.box=800 nm", "run.precision=1.5%"
    small_wall = size.pick((), ("reservoir.pH=7", "system.monomer_concentration=0.1 M", *one_chain))
    return {
        "wall": [(inside, "wall", Path, 64, *small_wall, *size.pick((), LEAST_RESERVOIR))],
        "root": [(inside, "root", Path, round(10_000 * size.scale))],
        "dilute": showcase(0.01),
        "dense": showcase(0.1),
        "polybase": sample("polybase", 150),
        "polyacid": sample("polyacid", 60),
        "gel-buffer": points("gel-buffer", GEL_PH),
        "gel": points("gel", GEL_PH),
        "large": curve(bodies.large_protein(folder / "large.pdb"), repeats=[1]),
        "long": seeds(workloads.CALVADOS, *long_chain, *least),
        "calvados": sample("calvados", 30),
        "salt": [(inside, "trial", "salt", 8 * size.scale)],
        "curve": curve(pdb),
        **{name: seeds(text, *explicit) for name, text in BUFFERS.items()},
    }


def measure(folder, size, pdb, release=RELEASE, only=()):
    """For each part and tree, the seconds of its jobs with their relative errors."""
    trees = {"now": ROOT}
    if has_commit(release):
        trees["then"] = built(release)
    else:
        print(f"Left out: {release}, which this clone lacks, and the rows that compare with it.", flush=True)

    def run(part, when, function, *arguments):
        found = function(*arguments, tree=trees[when], folder=Path(tempfile.mkdtemp(dir=folder)))
        print(f"{part}, {when}: {found[0]:.3g} s", flush=True)
        return found

    running = {}
    with ThreadPoolExecutor(2) as cores:
        for part, jobs in parts(folder, size, pdb).items():
            for job in jobs if part in only or not only else ():
                for when in ["now"] if part in BUFFERS else trees:
                    running.setdefault((part, when), []).append(cores.submit(run, part, when, *job))
        return {key: [job.result() for job in jobs] for key, jobs in running.items()}


def rows(found, release=RELEASE):
    """As those of `against_peers`."""

    def row(title, top, bottom, limit):
        if all(key in found for key in top + bottom):
            a, b = (sum(seconds for key in keys for seconds, _ in found[key]) for keys in (top, bottom))
            error = functools.reduce(math.hypot, (error for key in top + bottom for _, error in found[key]))
            yield title, a / b, error, limit, f"{a:.3g} s over {b:.3g} s"

    for title, names, limit in TARGETS:
        now, then = ([(name, when) for name in names] for when in ("now", "then"))
        yield from row(f"{title}, over {release}", *((then, now) if limit > 0 else (now, then)), limit)
    for title, top, bottom, limit in [
        ("a showcase point at 0.01 M monomers, over one at 0.1 M", "dilute", "dense", -3),
        ("a citrate buffer's reservoir, over a phosphate buffer's", "citrate", "phosphate", -4),
    ]:
        yield from row(title, [(top, "now")], [(bottom, "now")], limit)
