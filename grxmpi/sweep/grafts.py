"""From the settings of grafts on bodies to the polymers that one box holds."""

import math
from collections.abc import Callable
from dataclasses import replace

from grxmpi.model.shapes.shape import Polymer
from grxmpi.sweep.fields.setting import Setting


def grafted(polymer: Polymer, graft: Setting, count: int) -> Polymer:
    """It grows from its anchor, so only a shape with rings keeps its first configuration."""
    positions, residue = polymer.positions * bool(polymer.closures), graft.get("at").value or ""
    return replace(polymer, graft=graft["to"].value, graft_at=residue, count=count, positions=positions)


def body_of(graft: Setting, system: Setting) -> Setting | None:
    """The entry of the body that a graft names."""
    bodies = system.get("bodies").members.values()
    return next(
        (one for one in bodies if graft.value and one.get("name").value == graft.get("to").value), None
    )


def on_bodies(
    polymers: tuple[Polymer, ...], system: Setting, number: Callable[[Setting], float]
) -> tuple[Polymer, ...]:
    """A graft's `count` is for each copy of its body. `number` gives a setting's value at this point."""
    found = list(polymers)
    for i, graft in enumerate(entry.get("graft") for entry in system.get("polymers").members.values()):
        if body := body_of(graft, system):
            wanted: float = found[i].count
            if "density" in graft:
                wanted = number(graft["density"]) * math.pi * number(body["sphere"]["diameter"]) ** 2
            each = max(round(wanted), 1)
            own = grafted(found[i], graft, each * int(number(body["count"])))
            found[i] = replace(own, rounding=round(abs(each / wanted - 1), 3))
    return tuple(found)
