"""Checks that each point's polymers fit their bonds and their box, and its frames the results file."""

import math
from collections.abc import Iterator, Mapping, Sequence

from grxmpi.model.labels import box_size
from grxmpi.model.point import Point, Reservoir, System
from grxmpi.model.terms import potential_of
from grxmpi.sweep import limits
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.polymers import PolymerSpec, PolymerSpecs
from grxmpi.sweep.sizes import START_PACKING, Size, Sizes, largest_diameter, least_edge
from grxmpi.sweep.syntax.problems import Problems

LOOSEST_START = 0.9
"""The share of its usual first packing that a box at zero pressure needs, to find its dense phase."""


def check_geometry(root: Setting, specs: PolymerSpecs, points: Sequence[Point], problems: Problems) -> None:
    """Each kind of problem is reported once, for the first point that has it."""
    sizes = Sizes(specs)
    key = next(
        (key for key in ("box", "concentration") if key in root.get("system")), "monomer_concentration"
    )
    for point in points:
        system, reservoir = point.system, point.reservoir
        if not reservoir.model.contacts.exclude_bonded:
            _check_span(sizes.of(reservoir, system), reservoir.model.sigma_nm, problems)
        if reservoir.model.interactions == "full":
            _check_hubs(sizes.of(reservoir, system), problems)
        if system:
            for kind, message in _misfits(system, reservoir, sizes, key == "box"):
                problems.add(root["system"][key].place, message, kind)


def check_trajectory(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    frames = root["run"]["trajectory"]
    if not frames.value[0].amount:
        return
    particles = sum(map(_particles, points))
    if (most := int(limits.FRAME_PARTICLES / particles)) < frames.value[0].amount:
        problems.add(
            frames.place,
            f"a frame of every point holds about {particles:,.0f} particles, and the limit over all frames "
            f"is {limits.FRAME_PARTICLES:,}; keep at most {most} frames, or take fewer points",
        )


def _particles(point: Point) -> float:
    """A rough count of a point's particles, with a counterion for each bead."""
    if point.system:
        beads = sum(part.count * len(part.sequence) for part in point.system.parts)
        beads += sum(body.count * len(body.sites) for body in point.rigid)
        return 2 * beads + _ions(point.system, point.reservoir)
    solution = point.reservoir.solution
    most = max([solution.salt, *(solute.concentration for solute in solution.solutes)])
    share = sum(solute.species.beads * solute.concentration / most for solute in solution.solutes)
    return (2 + share) * point.reservoir.particles


def _check_span(sizes: Mapping[PolymerSpec, Size], nm: float, problems: Problems) -> None:
    widest = ((spec, size.widest) for spec, size in sizes.items() if size.widest)
    if found := max(widest, key=lambda item: item[1].contact, default=None):
        spec, (first, second, contact, reach) = found
        if reach <= contact:
            problems.add(
                spec.place,
                f"{first} and {second} touch at {contact * nm:.4g} nm, but a FENE bond reaches "
                f"only {reach * nm:.4g} nm; raise model.bond.max_extension or model.bond.r0",
                "span",
            )


def _check_hubs(sizes: Mapping[PolymerSpec, Size], problems: Problems) -> None:
    for spec, size in sizes.items():
        if size.crowded:
            name, bonds, most = size.crowded
            problems.add(
                spec.place,
                f"a bead of {name} has {bonds} bonds, and room for about {most} neighbours; "
                "take fewer, or longer bonds by model.bond",
                "hub",
            )


def _misfits(system: System, reservoir: Reservoir, sizes: Sizes, by_edge: bool) -> Iterator[tuple[str, str]]:
    """The kind of each problem with the box's size, and its message."""
    cell, nm = system.cell, reservoir.model.sigma_nm
    box = f"a {'starting ' if system.equilibrium else ''}box of {box_size(cell, nm)}"
    edge = "each edge of " * (cell.shortest != cell.edge) + box
    if (ratio := round(cell.ratio, 6)) > limits.EDGE_RATIO:
        cause = f"is {ratio:.6g} times as long as it is thin, and the limit is {limits.EDGE_RATIO}"
        yield "ratio", f"{box} {cause}; check the units, or bring its edges closer together"
        return
    more = "cells" if system.network else "polymers" if system.polymers else "copies by 'count'"
    enlarge = "enlarge the box" if by_edge else f"lower the concentration or add {more}"
    if cell.shortest <= limits.BOX_IN_DIAMETERS * (largest := largest_diameter(reservoir, system)):
        cause = f"must exceed {limits.BOX_IN_DIAMETERS} times the largest diameter, {largest * nm:.4g} nm"
        yield "diameter", f"{edge} {cause}; {enlarge}"
    elif cell.shortest <= (least := least_edge(reservoir, system)):
        yield (
            "reach",
            f"{edge} must exceed twice the range of the pair forces, so {least * nm:.4g} nm; {enlarge}",
        )
    if cell.shortest <= 2 * (longest := sizes.longest(reservoir, system)).step:
        what = "backbone and side bond together" if longest.branched else "bond"
        yield "bond", f"{edge} must exceed twice the longest {what}, {longest.step * nm:.4g} nm; {enlarge}"
    if (packing := sizes.filled(reservoir, system) / cell.volume) > limits.PACKING_FRACTION:
        yield (
            "packing",
            f"the {'beads' if system.network else 'polymers'} would fill {packing:.3g} of {box}, and the "
            f"limit on the packing fraction is {limits.PACKING_FRACTION}; "
            + ("enlarge the box" if by_edge else "lower the concentration"),
        )
    unpressed = system.equilibrium and not system.network and reservoir.model.electrostatics == "debye-huckel"
    if unpressed and packing < LOOSEST_START * START_PACKING:
        yield (
            "loose",
            f"the range of the forces needs {box}, in which so few polymers would fly apart; take "
            f"{math.ceil(2 * START_PACKING / packing):,} times as many",
        )
    if system.network and (potential := potential_of(system.bond)).has_max_length:
        stretch = system.network.straight_bond(cell) / potential.longest(0)
        if stretch > limits.STRETCH:
            largest_cell = cell.resized(cell.edge * limits.STRETCH / stretch)
            shrink = "shrink the box" if by_edge else "raise the concentration"
            yield (
                "stretch",
                f"{box} stretches the network's bonds to {stretch:.1%} of a FENE bond's reach, and "
                f"the limit is {limits.STRETCH:.0%}, at {box_size(largest_cell, nm)}; "
                f"{'add cells' if system.equilibrium else shrink}, or lengthen the strands",
            )
    if (ions := _ions(system, reservoir)) > limits.IONS:
        yield (
            "ions",
            f"{box} would hold about {ions:.2g} ions and solutes at pH {reservoir.solution.ph:g}, and the "
            f"limit is {limits.IONS:,}; take {'fewer beads' if system.equilibrium else 'a smaller box'} "
            "or less salt",
        )


def _ions(system: System, reservoir: Reservoir) -> float:
    """A low estimate of the box's ions: ideal, and without the counterions of solutes and polymers."""
    if reservoir.model.electrostatics == "debye-huckel":
        return 0
    solution = reservoir.solution
    electrolyte = solution.salt
    if system.ensemble == "grand-reaction":
        electrolyte += 10**-solution.ph + 10 ** (solution.ph - solution.pkw)
    total = 2 * electrolyte + sum(s.concentration * (s.species.beads or 1) for s in solution.solutes)
    return total * reservoir.model.molar * system.cell.volume
