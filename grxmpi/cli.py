"""The command line: arguments, messages and the exit status. Each command imports only what it needs."""

import argparse
import dataclasses
import difflib
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from grxmpi import __version__, commands
from grxmpi.arguments import Parser, add_sweep
from grxmpi.errors import BAD_INPUT, FINISHED, InputError
from grxmpi.loading import importing
from grxmpi.parallel.launcher import launched_rank, may_have_other_ranks
from grxmpi.parallel.request import Request, request_for
from grxmpi.parallel.stopping import Stop
from grxmpi.parallel.stranded import Stranded

if TYPE_CHECKING:
    from grxmpi.model.point import Sweep

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
CLOSING = """\
a first run:
  grxmpi example demo > demo.yaml
  grxmpi check demo.yaml
  mpirun -n 2 grxmpi demo.yaml

exit status:
  0 finished, 1 a point or the run failed, 2 bad input or set-up, 75 stopped early with a good checkpoint
"""
COMMANDS = {
    module.name: importlib.import_module(f"grxmpi.commands.{module.name}")
    for module in pkgutil.iter_modules(commands.__path__)
}


def _epilog() -> str:
    lines = (str(command.__doc__).split(": ", 1) for command in COMMANDS.values())
    return "other commands:\n" + "".join(f"  grxmpi {use:20}{what}\n" for use, what in lines) + "\n" + CLOSING


def run(arguments: Sequence[str]) -> int:
    parser = Parser(
        prog="grxmpi",
        usage="[mpirun -n N] grxmpi sweep.yaml [options]",
        description="Runs a sweep of grand-reaction Monte Carlo into sweep.h5.\n"
        "If that file exists, carries on from it.",
        epilog=_epilog(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add_sweep(parser)
    parser.add_argument("--output", type=Path, metavar="FILE", help="write the results here")
    parser.add_argument(
        "--walltime", metavar="TIME", help="stop with a checkpoint after this long, such as 23:50:00"
    )
    parser.add_argument("--fresh", action="store_true", help="start again, and keep the old file as a backup")
    parser.add_argument("--quiet", action="store_true", help="print only warnings and errors")
    parser.add_argument("--version", action="version", version=f"grxmpi {__version__}")
    try:
        if arguments:
            _refuse_unknown_command(arguments[0])
        options = parser.parse_args(arguments)
        request = request_for(options.sweep, options.set, options.output)
    except InputError as error:
        if not may_have_other_ranks():
            raise
        # The other ranks may have sound arguments, and would wait for this one. Rank 0 tells the mistake.
        options, request = parser.parse_args(["unread"]), Request(mistake=str(error))
    stop = Stop()
    with stop.on_signals():
        from grxmpi.run.entry import run_sweep

        return run_sweep(lambda: _load(options), stop, options.fresh, options.quiet, request)


def _load(options: argparse.Namespace) -> "Sweep":
    with importing():
        from grxmpi.api.recall import saved_settings
        from grxmpi.preview.cautions import announced
        from grxmpi.sweep.load import load_sweep
        from grxmpi.sweep.syntax.units import parse_duration

    sweep = load_sweep(
        options.sweep, options.set, lambda usual: saved_settings(options.output or usual), options.fresh
    )
    if options.walltime is not None:
        try:
            walltime = parse_duration(options.walltime)
        except InputError as error:
            raise InputError(f"--walltime: {error}") from None
        sweep = dataclasses.replace(sweep, run=dataclasses.replace(sweep.run, walltime=walltime))
    if options.output:
        if options.output.resolve() == options.sweep.resolve():
            raise InputError("--output: the results would overwrite the sweep file. Name another file.")
        sweep = dataclasses.replace(sweep, output=options.output)
    return announced(sweep)


def _refuse_unknown_command(word: str) -> None:
    """A first word that names no file, and does not look as if it should, was meant as a command."""
    if not word.isalpha() or os.path.lexists(word):
        return
    cure = f"The commands are {', '.join(COMMANDS)}; see `grxmpi --help`."
    if files := [word + suffix for suffix in (".yaml", ".yml", ".json") if os.path.exists(word + suffix)]:
        cure = f"Did you mean `grxmpi {files[0]}`?"
    elif word.lower() in ("run", "start", "resume", "restart"):
        cure = "To start a run or carry it on, give the sweep file alone: `grxmpi sweep.yaml`."
    elif close := difflib.get_close_matches(word.lower(), [*COMMANDS, "--help", "--version"], n=1):
        cure = f"Did you mean `grxmpi {close[0]}`?"
    raise InputError(f"'{word}' is neither a command nor a file. {cure}")


def main(arguments: Sequence[str] | None = None) -> int:
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))  # each rank has one core
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    arguments = sys.argv[1:] if arguments is None else arguments
    is_run = not arguments or arguments[0] not in COMMANDS
    try:
        if not is_run:
            return int(COMMANDS[arguments[0]].main(arguments[1:]))
        return run(arguments)
    except InputError as error:
        if is_run and launched_rank() and not isinstance(error, Stranded):
            return FINISHED  # a failing status here could get rank 0 killed before it has spoken
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FINISHED
