"""From the settings of walls and grafts to the numbers that one box holds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from grxmpi.chemistry.species import Species
from grxmpi.model.point import Model, System
from grxmpi.model.walls import SIDES, Wall, Walls, WallSites
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.grafts import grafted
from grxmpi.sweep.schema.walls import BOTH


def wall_settings(walls: Setting) -> list[Setting]:
    """Those of the bottom and of the top."""
    return [walls.get(BOTH if BOTH in walls else side) for side in SIDES]


def between_walls(
    system: System,
    section: Setting,
    declared: Mapping[str, Any],
    species: Mapping[str, Species],
    model: Model,
    number: Callable[[Setting], float],
) -> System:
    """The system with its walls and grafts. `number` gives a setting's value at this point."""
    width, depth = (float(f"{edge * model.sigma_nm:.12g}") for edge in system.cell.edges[:2])

    roundings = [0.0]

    def count(density: Setting) -> int:
        whole = max(round(wanted := number(density) * width * depth), 1)
        roundings.append(abs(whole / wanted - 1))
        return whole

    def sites(side: str, own: Setting) -> WallSites:
        return WallSites(
            name=side,
            position=(0.5, 0.5, SIDES.index(side)),
            species=tuple(species[name] for name in sorted(set(own["sites"].value))),
            sequence=own["sites"].value,
            number=count(own["density"]),
            edges_nm=(width, depth),
        )

    settings = wall_settings(section["walls"])
    charges = [number(own["charge"]) * width * depth if "charge" in own else 0.0 for own in settings]
    if model.electrostatics != "debye-huckel" and any(charges):  # whole ions must make up for their sum
        missing, total = round(sum(charges)) - sum(charges), sum(map(abs, charges))
        charges = [charge + missing * abs(charge) / total for charge in charges]
        roundings.append(abs(missing) / total)
    bottom, top = (
        Wall(
            side,
            charge,
            number(own["stickiness"]) if "stickiness" in own else None,
            sites(side, own) if "sites" in own else None,
        )
        for side, own, charge in zip(SIDES, settings, charges, strict=True)
    )
    polymers = list(system.polymers)
    for i, graft in enumerate(entry.get("graft") for entry in section.get("polymers").members.values()):
        if graft.value and not polymers[i].graft:
            copies = count(graft["density"]) if "density" in graft else polymers[i].count
            polymers[i] = grafted(polymers[i], graft, copies)
    walls = Walls(bottom, top, **declared, rounding=round(max(roundings), 3))
    return replace(system, polymers=tuple(polymers), terms=(*system.terms, walls))
