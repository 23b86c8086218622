"""Refuses at the start a sweep that cannot fit in memory. Each doubt is settled in favour of running."""

import contextlib
import functools
import heapq
import os
import re
import resource
import socket
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from grxmpi.errors import InputError

if TYPE_CHECKING:
    from grxmpi.box.layout import Layout
    from grxmpi.run.scheduler import Scheduler

SWITCH = "GRXMPI_MEMORY_CHECK"
PEAK = {"ideal": 150, "full": 185}
"""Bytes for each particle while a rank packs its state, by `model.interactions`. They are the peak resident
memory of boxes of one and two million ions."""
STATE = 26
"""Bytes for each particle of a saved state."""
COUPLING, BODY_BEAD, BODY_SITE = 4, 700, 2500
"""Bytes for each two sites of a table of couplings; for each bead of each copy of a body; and for the
statistics of each site of one copy. The last two are fitted to the peak resident memory of spheres."""
BOX_BYTES, FILE_COPIES = 60_000, 2.5
"""Of the results file, for each box beside its particles; and rank 0's peak memory, in sizes of that file."""
COSTLIEST = 100
"""At least so many tasks are sized. The cheaper ones have small boxes."""
PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


class Limit(NamedTuple):
    name: str
    host: str
    scope: str
    """Ranks with the same host and scope share the limit."""
    free: int
    """Bytes."""


def limits_here() -> list[Limit]:
    """Those on this process. It finds fewer or none where there is no /proc."""
    host, found = socket.gethostname(), []
    used, node = _sizes(PROC / "self/status"), _sizes(PROC / "meminfo")
    for kind, flag, usage in ((resource.RLIMIT_AS, "-v", "VmSize"), (resource.RLIMIT_DATA, "-d", "VmData")):
        if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            found.append(Limit(f"`ulimit {flag}`", host, f"{flag} {os.getpid()}", cap - used.get(usage, 0)))
    for file in _cgroup_files():
        with contextlib.suppress(OSError, ValueError):  # without a limit, the file is absent or says "max"
            found.append(Limit("the job's memory limit (cgroup)", host, str(file), int(file.read_text())))
    if "MemAvailable" in node:
        found.append(
            Limit("the node's free memory", host, "", node["MemAvailable"] + node.get("SwapFree", 0))
        )
    return found


def _sizes(file: Path) -> dict[str, int]:
    with contextlib.suppress(OSError):
        lines = re.findall(r"(\w+):\s+(\d+) kB", file.read_text(errors="replace"))
        return {name: 1024 * int(size) for name, size in lines}
    return {}


def _cgroup_files() -> Iterator[Path]:
    """In cgroups v2 and v1, for this process's group and each one above it."""
    with contextlib.suppress(OSError, ValueError):
        for line in (PROC / "self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            for group in ((own := Path(name.lstrip("/"))), *own.parents):
                if not controllers:
                    yield CGROUPS / group / "memory.max"
                elif "memory" in controllers.split(","):
                    yield CGROUPS / "memory" / group / "memory.limit_in_bytes"


def peak_bytes(layout: "Layout") -> float:
    """What a rank needs for one box, beside its libraries and a saved state."""
    bodies = layout.groups.bodies
    return (
        float(layout.ideal.particles.sum()) * PEAK[layout.model.interactions]
        + COUPLING * layout.terms.electrostatics.tabulated**2
        + sum(BODY_BEAD * one.count * len(one.body.beads) + BODY_SITE * one.length for one in bodies)
    )


def refuse_what_cannot_fit(scheduler: "Scheduler", limits: Sequence[Sequence[Limit]]) -> None:
    """`limits` has those of each rank. It also keeps idle ranks from joining points beyond what fits."""
    if os.environ.get(SWITCH) == "off" or not (boxes := _boxes(scheduler, max(len(limits), COSTLIEST))):
        return
    sharing: dict[tuple[str, str], dict[int, Limit]] = defaultdict(dict)
    for rank, own in enumerate(limits):
        for limit in own:
            sharing[limit.host, limit.scope][rank] = limit
    # The costliest tasks run at the same time. A group of ranks gets at least the smallest of them.
    at_once = sorted([peak for _, peak in boxes[: len(limits)]] + [0.0] * (len(limits) - len(boxes)))
    particles, largest = map(max, zip(*boxes, strict=True))
    for group in sharing.values():
        limit = max(group.values(), key=lambda one: one.free)
        need = max(sum(at_once[: len(group)]), largest)
        # Each rank keeps a state of its own. Rank 0 has that of every task too.
        need += STATE * (particles + (sum(count for count, _ in boxes) if 0 in group else 0))
        if len(group) * largest + STATE * particles * len(limits) > limit.free:
            fitting = int(limit.free // (largest + 2 * STATE * particles))
            scheduler.most_at_once = min(scheduler.most_at_once, fitting)
        if need > limit.free:
            who = (
                f"{len(group)} ranks on {limit.host} need"
                if len(group) > 1
                else f"a rank on {limit.host} needs"
            )
            fewer = " start fewer ranks on each node," if len(group) > 1 else ""
            raise InputError(
                f"With boxes of up to {particles:,.0f} particles, {who} about {need / 1e9:.2f} GB, but "
                f"{limit.name} allows {max(limit.free, 0) / 1e9:.2f} GB. Take a smaller box or less salt,"
                f"{fewer} or ask for more memory. {SWITCH}=off runs it all the same."
            )


def _boxes(scheduler: "Scheduler", most: int) -> list[tuple[float, float]]:
    """The particles and the peak bytes of each unfinished replica, the costliest first."""
    from grxmpi.box.layout import Layout  # with NumPy, which must not load before MPI has

    layout_of = functools.cache(Layout)
    waiting = (
        record
        for record in scheduler.records.values()
        if record.task.rule and record.phase != "done" and not record.optional
    )
    boxes = []
    for record in heapq.nlargest(most, waiting, key=lambda record: record.cost):
        layout = layout_of(record.task.reservoir, record.task.system)
        boxes.append((float(layout.ideal.particles.sum()), peak_bytes(layout)))
    return boxes
