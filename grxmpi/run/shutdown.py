"""How the ranks end together, whatever has gone wrong on one of them."""

import time
import traceback

from grxmpi.errors import FAILED
from grxmpi.loading import importing
from grxmpi.parallel.messages import Crashed, Left, Order
from grxmpi.parallel.stopping import Stop
from grxmpi.parallel.world import NAP, World

PATIENCE = 300.0
"""Seconds for the last rank to leave. It may still be loading from a busy file system."""
PATIENCE_WHEN_STOPPING = 5.0


def follow(world: World, stop: Stop) -> None:
    """A worker's whole life. After a crash it stays, so that rank 0 can save the others' work."""
    try:
        try:
            with importing():
                from grxmpi.run.worker import Worker

            worker = Worker(world, stop)
            while worker.step():
                pass
        except Exception as error:
            world.post(0, Crashed(f"{type(error).__name__}: {error}"))
            while world.skip() is not Order.LEAVE:
                time.sleep(4 * NAP)
        world.post(0, Left())
        world.close()
    except BaseException:
        traceback.print_exc()
        world.abort(FAILED)


def dismiss(world: World, stop: Stop) -> int:
    """Rank 0 lets the others go. Returns how many do not answer."""
    present, start = world.size - 1, time.monotonic()
    for rank in range(1, world.size):
        world.post(rank, Order.LEAVE)
    while present and time.monotonic() - start < (PATIENCE_WHEN_STOPPING if stop.reason() else PATIENCE):
        if (message := world.skip()) is None:
            time.sleep(NAP)
        present -= isinstance(message, Left)
    return present
