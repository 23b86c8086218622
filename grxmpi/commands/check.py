"""check sweep.yaml: validate, and show the points, boxes, reactions and rough cost"""

from collections.abc import Sequence

from grxmpi.arguments import Parser, add_sweep
from grxmpi.errors import FINISHED, InputError


def main(arguments: Sequence[str]) -> int:
    parser = Parser(
        prog="grxmpi check",
        description="Validates a sweep file. Prints its points, reactions, boxes, particle numbers and rough "
        "cost, and warnings about its physics. It times a few points for some seconds, and writes no file.",
    )
    add_sweep(parser)
    parser.add_argument("--ranks", type=int, metavar="N", help="also forecast the wall time on so many ranks")
    parser.add_argument(
        "--pilot", metavar="TIME", help="time points for about this long, such as 1min; 0 for not at all"
    )
    options = parser.parse_args(arguments)
    from grxmpi.api.recall import saved_settings
    from grxmpi.sweep.load import load_sweep
    from grxmpi.sweep.syntax.units import parse_duration

    if options.ranks is not None and options.ranks < 1:
        parser.error("--ranks must be 1 or more")
    try:
        seconds = (
            None if options.pilot is None else 0.0 if options.pilot == "0" else parse_duration(options.pilot)
        )
    except InputError as error:
        raise InputError(f"--pilot: {error}") from None
    sweep = load_sweep(options.sweep, options.set, saved_settings)
    from grxmpi.preview.cautions import announced
    from grxmpi.preview.outline import outline

    print(outline(sweep, options.ranks, seconds), flush=True)
    announced(sweep)
    return FINISHED
