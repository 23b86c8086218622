"""Prints how fast grxmpi is, as ratios of CPU times within one run."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from tests.benchmarks import against_peers, against_release, bodies, growth, proteins, walls
from tests.benchmarks.size import SMALLEST, Size

BUNDLE = Path(__file__).parents[2] / "jobs" / "helix-bundle.pdb"


def show(rows, size):
    print()
    for title, figure, error, limit, raw in rows:
        met = figure >= limit if limit > 0 else figure < -limit
        bound = f"{'≥' if limit > 0 else '<'} {abs(limit)}"
        spread = f"± {error:.0%}" if error else ""
        judged = f"{figure:8.2f} {spread:6} {bound:7} {'met' if met else 'MISSED':6} {raw}"
        print(f"{title:60} {size.pick(judged, 'ran')}")
    print(flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part",
        nargs="?",
        choices=("peers", "proteins", "bodies", "walls", "growth", "release"),
        help="run only this part",
    )
    parser.add_argument("--peers", type=Path, help="the environment with the peers, which else are left out")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the length of every measurement")
    parser.add_argument("--smallest", action="store_true", help="only show that it runs, and judge nothing")
    parser.add_argument("--pdb", type=Path, default=BUNDLE, help="the protein to titrate, such as lysozyme")
    parser.add_argument("--release", default=against_release.RELEASE, help="the commit to run beside today's")
    parser.add_argument("--only", nargs="+", default=(), help="names of `against_release.parts` to run")
    options, differing = parser.parse_args(), 0
    size = SMALLEST if options.smallest else Size(options.scale)
    if options.part not in ("growth", "release") and not options.peers:
        print("Left out: LAMMPS, Faunus and OpenMM, and the rows that compare with them. --peers names them.")
    with tempfile.TemporaryDirectory() as folder:
        if options.part in (None, "peers"):
            found = against_peers.measure(options.peers, Path(folder), size)
            show(against_peers.rows(found), size)
            differing = against_peers.disagreements(found)
        if options.part in (None, "proteins"):
            found = proteins.measure(options.peers, Path(folder), size)
            show(proteins.rows(found), size)
            differing += against_peers.disagreements(found, proteins.SHARED)
        if options.part in (None, "bodies"):
            found = bodies.measure(options.peers, Path(folder), size, options.pdb)
            show(bodies.rows(found), size)
            differing += bodies.disagreements(found)
        if options.part in (None, "walls"):
            found = walls.measure(options.peers, Path(folder), size)
            show(walls.rows(found), size)
            differing += against_peers.disagreements(found, walls.SHARED)
        if options.part in (None, "growth"):
            show(list(growth.rows(Path(folder), size)), size)
        if options.part in (None, "release"):
            found = against_release.measure(Path(folder), size, options.pdb, options.release, options.only)
            show(against_release.rows(found, options.release), size)
    if size.smallest and differing:
        print("Averages may differ at this size, since nothing has warmed up.")
    return int(differing > 0 and not size.smallest)


sys.exit(main())
