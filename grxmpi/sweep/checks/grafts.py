"""What grafted polymers ask of the rest of the sweep, and of their surface."""

import re
from collections.abc import Iterator, Sequence

from grxmpi.errors import InputError
from grxmpi.model.body import Bead, Body
from grxmpi.model.point import Model, Point, System
from grxmpi.model.shapes.shape import Polymer
from grxmpi.model.walls import SIDES, lattice
from grxmpi.sweep import limits
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.grafts import body_of
from grxmpi.sweep.syntax.problems import Problems, clip, suggest

LEAST_SPACING = 1.3
"""In its largest diameter: the least distance between a brush's anchors."""
MOST_ON_A_BODY = 5000
"""The most anchors on one copy. Spreading them takes the square of that."""


def check_grafts(root: Setting, problems: Problems) -> None:
    """The rules that need no point. Each skips what is already known to be invalid."""
    system = root.get("system")
    names = [body.get("name").value for body in system.get("bodies").members.values()]
    for entry in system.get("polymers").members.values():
        if not (to := (graft := entry.get("graft")).get("to").value):
            continue
        body, several = body_of(graft, system), any(one.amount != 1 for one in entry.get("count").value or ())
        if not body and to in SIDES and "walls" not in system:
            problems.add(graft.place, "needs a wall; add 'walls: soft' under 'system'")
        elif not body and to not in SIDES and all(names):
            problems.add(
                graft["to"].place, f"'{clip(to)}' is no wall or body; {suggest(to, [*SIDES, *names])}"
            )
        elif body and body.get("motion").value == "free":
            problems.add(graft["to"].place, "is a free body, which can hold no graft; set 'motion: fixed'")
        elif "at" in graft and not (body and "pdb" in body):
            problems.add(
                graft["at"].place, "names a residue, which only a body from a 'pdb' file has; remove it"
            )
        elif "at" in graft and several:
            problems.add(entry["count"].place, "a residue holds one polymer; give each an entry of its own")
        elif "density" in graft and body and "sphere" not in body:
            problems.add(graft["density"].place, "needs the area of a wall or a sphere; give 'count' instead")
        elif "density" in graft and several:
            problems.add(entry["count"].place, "cannot be given with the graft's 'density'; keep one of them")


def check_anchors(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    """Each kind of problem is reported once, for the first point that has it."""
    grafted = (one for one in points if one.system and any(own.graft for own in one.system.polymers))
    for system, model in dict.fromkeys((one.system, one.reservoir.model) for one in grafted):
        assert system
        for index, message in _misfits(system, model):
            problems.add(root["system"]["polymers"][str(index)]["graft"].place, message, "anchors")


def _misfits(system: System, model: Model) -> Iterator[tuple[int, str]]:
    """The index of a polymer, and the message."""
    bodies = {one.name: one for one in system.bodies}
    beads = sum(part.count * len(part.sequence) for part in system.parts)
    if beads > limits.BEADS and system.walls:  # that has had its message
        return
    for surface in dict.fromkeys(one.graft for one in system.polymers if one.graft):
        brush = {index: one for index, one in enumerate(system.polymers) if one.graft == surface}
        first, body = min(brush), bodies.get(surface)
        count = sum(one.count for one in brush.values())
        if body and (beads > limits.BEADS or count > MOST_ON_A_BODY * body.count):
            most = f"the limits are {limits.BEADS:,} beads, and {MOST_ON_A_BODY:,} polymers on one body"
            yield first, f"with it the box has {beads:,} beads, and {most}; graft fewer"
            return
        if body and (misplaced := _misplaced(brush, body)):
            yield misplaced
            return
        if message := _crowding(list(brush.values()), body, system, model):
            yield first, message


def _misplaced(brush: dict[int, Polymer], body: Body) -> tuple[int, str] | None:
    """The first polymer whose residue is taken or missing."""
    taken = set[str]()
    for index, polymer in brush.items():
        if not (label := polymer.graft_at):
            continue
        if label in taken:
            return index, f"{label} holds a polymer already; name another residue"
        if message := _no_residue(label, body.beads):
            return index, message
        taken.add(label)
    return None


def _crowding(brush: Sequence[Polymer], body: Body | None, system: System, model: Model) -> str:
    """Why the anchors of one surface have no room, or nothing."""
    count, diameters = sum(one.count for one in brush), {one.name: one.diameter for one in system.species}
    try:
        spacing = _spacing(body, system, model) if body else lattice(count, *system.cell.edges[:2])[1]
    except InputError as error:
        return str(error)
    needed = LEAST_SPACING * max(diameters[name] for one in brush for name in one.sequence)
    if model.interactions != "full" or spacing >= needed:
        return ""
    return (
        f"the anchors would lie {spacing * model.sigma_nm:.3g} nm apart, and these beads need "
        f"{needed * model.sigma_nm:.3g} nm; graft fewer polymers for each area"
    )


def _no_residue(label: str, beads: Sequence[Bead]) -> str:
    labels = list(dict.fromkeys(bead.label for bead in beads if bead.label))
    if label in labels:
        return ""
    numbers = re.findall(r"-?[0-9]+", label)[-1:]
    there = list(dict.fromkeys(one.label for one in beads if one.label and [str(one.number)] == numbers))
    cure = (
        f"at that number it has {', '.join(there[:6])}"
        if there
        else f"it runs from {labels[0]} to {labels[-1]}"
    )
    return f"the body has no residue '{clip(label)}'; {cure}"


def _spacing(body: Body, system: System, model: Model) -> float:
    """The least distance between two anchors on the body."""
    import numpy as np  # it is slow to import

    from grxmpi.box.grafts.on_bodies import anchors_on

    places = np.vstack([one.places for one in anchors_on(body, system, model).values()])
    nearest = (np.linalg.norm(places[:i] - places[i], axis=1).min() for i in range(1, len(places)))
    return float(min(nearest, default=np.inf))
