"""What a body asks of the rest of the sweep, and of its box."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from grxmpi.chemistry.species import states_of
from grxmpi.model.labels import box_size
from grxmpi.model.point import Point
from grxmpi.model.terms.contacts import LEAST_BOX_IN_REACHES
from grxmpi.sweep import limits
from grxmpi.sweep.checks.interactions import LEAST_CORE
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.polymers import PolymerSpecs
from grxmpi.sweep.syntax.problems import Problems

if TYPE_CHECKING:
    from grxmpi.arrays import Floats

CLOSEST_SITES = 0.03
"""The least distance between two charges of a body, in nm. Closer ones are a mistake in a table."""
TOUCHING = 0.999
"""The share of their contact distance within which spheres overlap, so that rounded places may touch."""
MOST_PAIRS = 4096
"""The distances between spheres that are worked out at once."""


def check_bodies(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    """The rules that need no point. Each skips what is already known to be invalid."""
    system, beads = root.get("system"), 0
    if not specs.bodies:
        return
    fixed = [spec for spec in specs.bodies if spec.entry.get("motion").value != "free"]
    if "network" in system:
        problems.add(system["network"].place, "cannot be built around a body; remove one of the two")
    elif system.get("box").written == "equilibrium":
        problems.add(system["box"].place, "a body needs a fixed box; give a length, or 'concentration'")
    if "monomer_concentration" in system and not specs.parts:
        problems.add(
            system["monomer_concentration"].place, "counts the beads of polymers; use 'concentration'"
        )
    for spec in specs.bodies:
        counts, position = (
            [int(one.amount) for one in spec.entry.get("count").value or ()],
            spec.entry.get("position"),
        )
        beads += max(counts, default=0) * spec.size
        if spec.entry.get("motion").value == "free":
            if "position" in spec.entry:
                problems.add(position.place, "a free body goes anywhere; remove it, or set 'motion: fixed'")
            continue
        if any(round(count ** (1 / 3)) ** 3 != count for count in counts):
            problems.add(
                spec.entry["count"].place, "the copies fill a cubic lattice; take 1, 8, 27, 64 and so on"
            )
        if fixed[1:] and spec.entry.value and "position" not in spec.entry:
            problems.add(position.place, "is missing; give each of several bodies one, like [0.25, 0.5, 0.5]")
        if any(
            not one.unit and not 0 <= one.amount <= 1 for own in position.value or () for one in own.value
        ):
            problems.add(
                position.place, "a bare number is a share of the box's edge, from 0 to 1; or add a unit"
            )
    if beads > limits.BEADS:
        problems.add(
            system["bodies"].place,
            f"these have {beads:,} beads, and the limit is {limits.BEADS:,}; take fewer",
        )


def check_places(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    """Checks that the bodies fit the box. Each kind of problem is reported for the first point with it."""
    distinct = {
        (one.system.bodies, one.system.cell, one.reservoir.model, frozenset(one.species)): one
        for one in points
        if one.system and one.bodies
    }
    for point in distinct.values():
        for index, kind, message in _misfits(point):
            problems.add(root["system"]["bodies"][str(index)].place, message, kind)


def _misfits(point: Point) -> Iterator[tuple[int, str, str]]:
    """The index of a body, the kind of its problem, and the message."""
    import numpy as np  # it is slow to import

    assert point.system
    model, cell = point.reservoir.model, point.system.cell
    edges = [edge * model.sigma_nm for edge in cell.edges]
    if not point.species and not any(body.sites or body.motion == "free" for body in point.bodies):
        yield (
            0,
            "empty",
            "has no charges, and implicit salt has no ions, so nothing is left to simulate; add sites",
        )
    if model.interactions == "ideal":
        return
    shapes, box = [], f"a box of {box_size(cell, model.sigma_nm)}"
    for index, body in enumerate(point.bodies):
        beads = body.sized(model.sigma_nm)
        places = np.array([bead.place for bead in body.beads])
        shapes.append((places, np.array([one.diameter for one in beads]) * model.sigma_nm / 2))
        moving = {model.contacts.particle_parameters(one): one for one in states_of(point.species)}.values()
        pairs = [model.contacts.between(a, b) for a in states_of(set(beads)) for b in moving]
        if pairs and min(edges) <= (
            least := LEAST_BOX_IN_REACHES * max(pair.reach for pair in pairs) * model.sigma_nm
        ):
            yield (
                index,
                "reach",
                f"needs a box of over {least:.4g} nm along each edge, and has {box}; enlarge the box, "
                "or lower the concentration",
            )
            return
        if pairs and (softest := min(pairs, key=lambda pair: pair.core)).core < LEAST_CORE:
            size = f"{softest.diameter * model.sigma_nm:.3g} nm"
            yield (
                index,
                "core",
                f"under 'offset', particles could pass through its beads; lower model.diameter to {size}",
            )
        sites = places[list(body.sites)], np.full(len(body.sites), CLOSEST_SITES / 2)
        if _touching(sites, sites, np.zeros(3)) > len(body.sites):
            yield (
                index,
                "close",
                f"has charged beads within {CLOSEST_SITES} nm of each other; remove the repeated ones, or "
                "take fewer",
            )
    for (i, first), (j, second) in itertools.combinations_with_replacement(enumerate(point.bodies), 2):
        if "free" in (first.motion, second.motion):
            continue
        extent = np.add(
            *(np.max(np.abs(places) + radii[:, None], axis=0) for places, radii in (shapes[i], shapes[j]))
        )
        steps = [_steps(*axis) for axis in zip(first.planes, second.planes, extent, edges, strict=True)]
        shifts = (np.array(shift) for shift in itertools.product(*steps) if any(shift) or i != j)
        if any(_touching(shapes[i], shapes[j], shift) for shift in shifts):
            cause = "its own image" if i == j else first.name
            cure = (
                "enlarge the box, or lower the concentration"
                if i == j
                else "move one of them, or enlarge the box"
            )
            yield j, "overlap", f"overlaps {cause} in {box}; {cure}"


def _steps(first: Sequence[float], second: Sequence[float], extent: float, edge: float) -> list[float]:
    """Along one axis, the distinct distances below `extent` between two lattices' planes and their images."""
    apart = {round((b - a) % 1, 9) % 1 for a in first for b in second}
    steps = ((share + image) * edge for share in apart for image in (-2, -1, 0, 1))
    return sorted((step for step in steps if abs(step) < extent), key=abs)


def _touching(first: "tuple[Floats, Floats]", second: "tuple[Floats, Floats]", shift: "Floats") -> int:
    """The overlapping pairs of two sets of spheres, each given as places and radii. The second is shifted.

    The first set is halved again and again, and each half keeps only the spheres that reach its bounding box.
    """
    import numpy as np

    count, waiting = 0, [(*first, second[0] + shift, second[1])] if len(first[0]) else []
    while waiting:
        places, radii, others, sizes = waiting.pop()
        low, high = np.min(places - radii[:, None], axis=0), np.max(places + radii[:, None], axis=0)
        near = np.all((low < others + sizes[:, None]) & (others - sizes[:, None] < high), axis=1)
        others, sizes = others[near], sizes[near]
        if len(places) > 1 and len(places) * len(others) > MOST_PAIRS:
            order = np.argsort(places[:, np.ptp(places, axis=0).argmax()])
            waiting += [(places[half], radii[half], others, sizes) for half in np.array_split(order, 2)]
        else:
            distances = np.linalg.norm(places[:, None] - others, axis=2)
            count += int(np.sum(distances < TOUCHING * (radii[:, None] + sizes)))
    return count
