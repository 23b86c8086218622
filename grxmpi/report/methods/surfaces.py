"""The methods paragraph's words for walls and grafts."""

from collections.abc import Mapping
from typing import Any

from grxmpi.model.walls import SIDES, Walls
from grxmpi.report.wording import listed, value

SUMS = {
    "ewald": "The Coulomb sum was over the images along x and y alone.",
    "debye-huckel": "The screened potential was summed over the images along x and y alone. "
    "No salt lay behind a wall, which was allowed for in the mean potential of each plane.",
}


def counted(entry: Mapping[str, Any], polymer: str) -> str:
    """So many of a polymer, from its settings."""
    if not (graft := entry.get("graft")):
        return f"{value(entry['count'])} × {polymer}"
    to = graft["to"].lower()
    surface = f"the {to} wall" if to in SIDES else f"each {graft['to']}"
    if "at" in graft:
        surface = f"{graft['at']} of {surface}"
    if "density" in graft:
        return f"{polymer} grafted to {surface} at {value(graft['density'])}"
    return f"{value(entry['count'])} × {polymer} grafted to {surface}"


def sentences(settings: Mapping[str, Any]) -> list[str]:
    if not (walls := settings["system"].get("walls")):
        return []
    words = {side: _carried(walls.get(side) or walls.get("both") or {}) for side in SIDES}
    model = settings["model"]
    sums = (
        [SUMS[model["electrostatics"]]]
        if model["interactions"] == "full" and model["electrostatics"] in SUMS
        else []
    )
    return [Walls.sentence(words | {"repulsion": value(walls["repulsion"])}), *sums]


def _carried(wall: Mapping[str, Any]) -> str:
    phrases = {"charge": "an even charge of {}", "stickiness": "a stickiness of {}"}
    parts = [phrase.format(value(wall[name])) for name, phrase in phrases.items() if name in wall]
    if "sites" in wall:
        parts.append(f"the sites {value(wall['sites'])} on a lattice of {value(wall['density'])}")
    return listed(parts) if parts else ""
