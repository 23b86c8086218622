"""export sweep.h5: print the results as CSV, or write configurations for a viewer"""

import sys
from collections.abc import Sequence
from pathlib import Path

from grxmpi import flags
from grxmpi.arguments import Parser
from grxmpi.errors import FINISHED, InputError


def main(arguments: Sequence[str]) -> int:
    parser = Parser(
        prog="grxmpi export",
        description="Prints the results as CSV, with a row for each result of each point. "
        "It reads the last checkpoint, so it also works during a run.",
    )
    parser.add_argument("results", type=Path, metavar="sweep.h5", help="the results file")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--structure",
        action="store_true",
        help="instead, write each point's last configuration into sweep.structures/, as GSD and LAMMPS data",
    )
    instead.add_argument(
        "--trajectory",
        action="store_true",
        help="instead, write the frames that run.trajectory has kept into sweep.trajectories/, as GSD",
    )
    instead.add_argument(
        "--curves", action="store_true", help="instead, print the isoelectric points and pKa values as CSV"
    )
    instead.add_argument("--profiles", action="store_true", help="instead, print the profiles as CSV")
    parser.add_argument("--output", type=Path, metavar="DIR", help="write the configurations here")
    options = parser.parse_args(arguments)
    if options.output and not (options.structure or options.trajectory):
        parser.error("--output names a folder for configurations; save the CSV with `> sweep.csv`")
    from grxmpi.api.results import load_results

    results = load_results(options.results)
    if options.structure:
        from grxmpi.export.folders import write_structures

        print(write_structures(options.results, options.output))
        return FINISHED
    if options.trajectory:
        from grxmpi.export.folders import write_trajectories
        from grxmpi.export.saved import read_saved

        print(write_trajectories(read_saved(options.results), options.results, options.output))
        return FINISHED
    from grxmpi.api.table import curve_columns, profile_columns, tidy_columns, write_csv

    if options.curves:
        columns = curve_columns(results.curves)
    elif not options.profiles:
        columns = tidy_columns(results.points, results.status, results)
    elif results.profiles:
        columns = profile_columns(results.points, results.status, results.profiles)
    else:
        raise InputError(
            f"{options.results} has no profiles. Ask for some under `profiles` in the sweep file, "
            "or wait until a point that has them is in production."
        )
    write_csv(columns, sys.stdout)
    if dissolved := sum(flags.has(words, flags.DISSOLVED) for words in results.flags):
        print(
            f"warning: {dissolved} point(s) have no stable dense phase, so their system's cells are empty.",
            file=sys.stderr,
        )
    doubts = zip(results.status, results.flags, strict=True)
    if doubtful := sum(status != "done" or bool(words) for status, words in doubts):
        print(
            f"warning: {doubtful} point(s) are unfinished or carry a warning. "
            f"See `grxmpi status {options.results}`.",
            file=sys.stderr,
        )
    return FINISHED
