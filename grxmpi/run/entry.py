"""One run of a sweep, on every rank. Little loads before MPI does, so that no failure strands a rank."""

import sys
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING

from grxmpi.console import say
from grxmpi.errors import BAD_INPUT, FAILED, FINISHED, InputError
from grxmpi.loading import importing
from grxmpi.parallel.request import Request, refuse_disagreement
from grxmpi.parallel.stopping import Stop, handlers_kept
from grxmpi.parallel.world import World
from grxmpi.run.memory import limits_here
from grxmpi.run.shutdown import dismiss, follow

if TYPE_CHECKING:
    from grxmpi.model.point import Sweep


def run_sweep(
    load: Callable[[], "Sweep"],
    stop: Stop,
    fresh: bool = False,
    quiet: bool = False,
    request: Request | None = None,
) -> int:
    """Only rank 0 calls `load`, raises InputError, or returns an exit status other than 0."""
    with handlers_kept():
        world = World()
    requests, limits = world.gather(request or Request()), world.gather(limits_here())
    if world.rank:
        follow(world, stop)
        return FINISHED
    status = FAILED
    try:
        refuse_disagreement(requests)
        with importing():
            from grxmpi.run.root_rank import lead  # with h5py, which the other ranks do without

        status = lead(world, load, stop, fresh, quiet, limits[1:])
    finally:
        if silent := dismiss(world, stop):
            _abort(world, silent, status)
        world.close()
    return status


def _abort(world: World, silent: int, status: int) -> None:
    """Ends the job by force. An exception in flight would never be seen, so it is printed first."""
    error = sys.exc_info()[1]
    if isinstance(error, InputError):
        status = BAD_INPUT
        say(f"error: {error}", to_errors=True)
    elif error:
        say(traceback.format_exc(), to_errors=True)
    say(f"warning: {silent} rank(s) do not answer, so the job is ended by force.", to_errors=True)
    world.abort(status)
