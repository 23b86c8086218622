"""Long runs against exact and published results. Prints a table, and fails if a row does."""

import argparse
import sys
from pathlib import Path

from tests.validation import attraction, bodies, buffers, gels, paper, published, scatter, walls
from tests.validation.harness import Bench

CHECKS = {
    check.__name__: check
    for check in (
        published.salt,
        published.samplers,
        scatter.scatter,
        scatter.costly,
        published.polyacid,
        paper.reservoirs,
        paper.donnan,
        paper.showcase,
        gels.gel_pressure,
        gels.gel_swelling,
        gels.peptide,
        attraction.lennard_jones,
        attraction.calvados,
        attraction.synuclein,
        bodies.lactalbumin,
        bodies.lysozyme,
        bodies.dialysis,
        bodies.colloid,
        buffers.buffers,
        walls.slab,
        walls.double_layers,
        walls.plates,
        walls.brush,
        attraction.condensates,
    )
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("only", nargs="*", metavar="CHECK", help=f"any of {', '.join(CHECKS)}; by default, all")
parser.add_argument("--ranks", type=int, default=2)
parser.add_argument("--tables", type=Path, help="a folder with the published tables, such as salt.csv")
parser.add_argument("--folder", type=Path, default=Path(".validation"), help="where the runs are kept")
options = parser.parse_args()
if unknown := set(options.only) - set(CHECKS):
    parser.error(f"no check named {', '.join(unknown)}; choose from {', '.join(CHECKS)}")
options.folder.mkdir(exist_ok=True)

verdicts = []
print("| check | expected | measured | error | verdict |\n| --- | --- | --- | --- | --- |", flush=True)
for name in options.only or CHECKS:
    for row in CHECKS[name](Bench(options.folder, options.ranks, options.tables)):
        verdicts.append(row.holds)
        verdict = "holds" if row.holds else "**fails**"
        print(
            f"| {row.what} | {row.expected} | {row.measured:.5g} | {row.error:.2g} | {verdict} |", flush=True
        )
print(f"\n{sum(verdicts)} of {len(verdicts)} rows hold.")
sys.exit(not all(verdicts))
