"""report sweep.h5: write sweep.html, one self-contained page of plots and tables"""

from collections.abc import Sequence
from pathlib import Path

from grxmpi.arguments import Parser
from grxmpi.errors import FINISHED


def main(arguments: Sequence[str]) -> int:
    parser = Parser(
        prog="grxmpi report",
        description="Writes one self-contained page of plots, convergence, methods and citations. "
        "It reads the last checkpoint, so it also works during a run.",
    )
    parser.add_argument("results", type=Path, metavar="sweep.h5", help="the results file")
    parser.add_argument("--output", type=Path, metavar="FILE", help="write the page here, not to sweep.html")
    parser.add_argument(
        "--figures", type=Path, metavar="DIR", help="also write each plot there, as PDF and PNG for print"
    )
    parser.add_argument(
        "--data", type=Path, metavar="CSV", help="draw these measurements over the results that they name"
    )
    options = parser.parse_args(arguments)
    from grxmpi.api.warnings import Warnings
    from grxmpi.console import say
    from grxmpi.report.contents import read_report
    from grxmpi.report.files import write_figures, write_page

    report = read_report(options.results, options.data, lambda file: Warnings(file).lines())
    page = options.output or options.results.with_suffix(".html")
    write_page(report, page, options.results)
    say(f"{page} has {len(report.plots)} plot(s) of {report.convergence.points} point(s).")
    if report.warnings:
        say(f"It opens with the run's {len(report.warnings)} warning(s).")
    if options.figures:
        write_figures(report, options.figures)
        say(f"{options.figures} has each plot as PDF and PNG.")
    if report.unused_columns:
        names = ", ".join(map(repr, report.unused_columns[:5]))
        say(
            f"warning: {options.data}: the column(s) {names} name no axis, no result and no result's "
            "error, so they are left out. Head them as `grxmpi export` names an axis or a result, or like "
            "`ionization error`.",
            to_errors=True,
        )
    if report.convergence.flagged:
        say(f"warning: {report.convergence.summary} The page flags them.", to_errors=True)
    return FINISHED
