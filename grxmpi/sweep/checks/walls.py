"""What walls and grafts ask of the rest of the sweep, and of their box."""

from collections.abc import Iterator, Sequence

from grxmpi.model.point import Point
from grxmpi.model.walls import SIDES, lattice
from grxmpi.sweep import limits
from grxmpi.sweep.checks.bodies import CLOSEST_SITES
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.polymers import PolymerSpecs
from grxmpi.sweep.schema.walls import BOTH
from grxmpi.sweep.sizes import largest_diameter
from grxmpi.sweep.syntax.problems import Problems

LEAST_GAP = 1.1
"""In the largest diameter: the narrowest gap in which a particle can still move."""
LEAST_SPACING = 1.3
"""In its largest diameter: the least distance between a brush's anchors."""


def check_walls(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    """The rules that need no point. Each skips what is already known to be invalid."""
    system = root.get("system")
    for entry, spec in zip(system.get("polymers").members.values(), specs.polymers, strict=True):
        if "graft" not in entry:
            continue
        if "walls" not in system:
            problems.add(entry["graft"].place, "needs a wall; add 'walls: soft' under 'system'")
        if spec.shape.closures:
            problems.add(entry["graft"].place, "cannot hold a shape with rings; take a row, a star or a comb")
        if "density" in entry["graft"] and any(one.amount != 1 for one in entry.get("count").value or ()):
            problems.add(entry["count"].place, "cannot be given with the graft's 'density'; keep one of them")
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
    (width, depth, gap), nm = system.cell.edges, model.sigma_nm
    if not (point.species or any(body.sites for body in system.rigid)):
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
    diameters = {one.name: one.diameter for one in system.species}
    for side in SIDES if model.interactions == "full" else ():
        if brush := [(i, one) for i, one in enumerate(system.polymers) if one.graft == side]:
            spacing = lattice(sum(one.count for _, one in brush), width, depth)[1]
            needed = LEAST_SPACING * max(diameters[name] for _, one in brush for name in one.sequence)
            if spacing < needed:
                yield (
                    ("polymers", str(brush[0][0]), "graft"),
                    f"the anchors would lie {spacing * nm:.3g} nm apart, and these beads need "
                    f"{needed * nm:.3g} nm; graft fewer polymers for each area",
                )
    for index, body in enumerate(system.bodies):
        radii = (one.diameter / 2 for one in body.sized(nm))
        reaches = [(bead.place[2] / nm, radius) for bead, radius in zip(body.beads, radii, strict=True)]
        lowest = gap * min(body.planes[2]) + min(z - radius for z, radius in reaches)
        highest = gap * max(body.planes[2]) + max(z + radius for z, radius in reaches)
        if (beyond := max(-lowest, highest - gap)) > 1e-6:
            yield ("bodies", str(index)), f"reaches {beyond * nm:.3g} nm into a wall; move it, or lengthen z"
