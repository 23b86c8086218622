"""What walls ask of the rest of the sweep, and of their box."""

import math
from collections.abc import Iterator, Sequence

from grxmpi.model.point import Point
from grxmpi.model.walls import SIDES, lattice
from grxmpi.sweep import limits
from grxmpi.sweep.checks.bodies import CLOSEST_SITES
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.schema.walls import BOTH
from grxmpi.sweep.sizes import largest_diameter
from grxmpi.sweep.syntax.problems import Problems

LEAST_GAP = 1.1
"""In the largest diameter: the narrowest gap in which a particle can still move."""


def check_walls(root: Setting, problems: Problems) -> None:
    """The rules that need no point. Each skips what is already known to be invalid."""
    system = root.get("system")
    if "walls" not in system:
        return
    walls = system["walls"]
    for side in (side for side in SIDES if side in walls and BOTH in walls):
        problems.add(walls[side].place, f"cannot be given with '{BOTH}'; give 'bottom' and 'top'")
    if "network" in system:
        problems.add(system["network"].place, "repeats along z, and so cannot lie between walls; remove one")
    for name in {"concentration", "monomer_concentration"} & system.members.keys():
        problems.add(
            system[name].place, "cannot size a box with walls; give 'box: {x: 10 nm, y: 10 nm, z: 30 nm}'"
        )
    if system.get("box").written == "equilibrium":
        problems.add(system["box"].place, "walls need a fixed box; give lengths, and make z an axis")


def check_gaps(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    """Each kind of problem is reported once, for the first point that has it."""
    for point in {(one.system, one.reservoir.model, one.species): one for one in points}.values():
        for path, message in _misfits(point):
            problems.add(root["system"].get(*path).place, message, path[0])


def _misfits(point: Point) -> Iterator[tuple[tuple[str, ...], str]]:
    """The keys under `system` that each problem belongs to, and its message."""
    system, model = point.system, point.reservoir.model
    if not (system and system.walls):
        return
    gap, nm = system.cell.edges[2], model.sigma_nm
    if not (point.species or any(body.sites or body.motion == "free" for body in system.rigid)):
        yield ("walls",), "implicit salt has no ions, so nothing is left to simulate; add sites or polymers"
    sites = [wall.sites for wall in system.walls.both if wall.sites]
    beads = sum(part.count * len(part.sequence) for part in system.parts) + sum(one.number for one in sites)
    if beads > limits.BEADS:
        cause = f"with these densities it has {beads:,} beads, and the limit is {limits.BEADS:,}"
        yield ("box",), f"{cause}; shorten x and y"
        return
    least = LEAST_GAP * largest_diameter(point.reservoir, system) if point.species else 0
    least += sum(max(species.diameter for species in one.species) / 2 for one in sites)
    if gap <= least:
        yield (
            ("box",),
            f"a gap of {gap * nm:.4g} nm has no room for its particles; make z over {least * nm:.4g} nm",
        )
    for own in (one for one in sites if lattice(one.number, *one.edges_nm)[1] < CLOSEST_SITES):
        yield ("walls",), f"the {own.name} wall has sites within {CLOSEST_SITES} nm of each other; take fewer"
    for index, body in enumerate(system.bodies):
        radii = (one.diameter / 2 for one in body.sized(nm))
        reaches = [(bead.place[2] / nm, radius) for bead, radius in zip(body.beads, radii, strict=True)]
        if body.motion == "free":
            across = 2 * max(
                math.hypot(*bead.place) / nm + radius
                for bead, (_, radius) in zip(body.beads, reaches, strict=True)
            )
            if gap <= across:
                yield ("bodies", str(index)), f"cannot turn in this gap; make z over {across * nm:.3g} nm"
            continue
        lowest = gap * min(body.planes[2]) + min(z - radius for z, radius in reaches)
        highest = gap * max(body.planes[2]) + max(z + radius for z, radius in reaches)
        if (beyond := max(-lowest, highest - gap)) > 1e-6:
            yield ("bodies", str(index)), f"reaches {beyond * nm:.3g} nm into a wall; move it, or lengthen z"
