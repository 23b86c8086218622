"""Checks the names under `profiles`."""

from collections.abc import Sequence

from grxmpi.model.point import Point
from grxmpi.sweep.checks.references import check_held
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.syntax.problems import Problems, clip, suggest


def check_profiles(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    if "profiles" not in root:
        return
    section = root["profiles"]
    if not section.members.keys() & {"rdf", "radial"}:
        if not section.members.keys() & {"ionization", "form_factor"}:
            problems.add(
                section.place,
                "asks for nothing; add 'rdf', 'radial', 'ionization' or 'form_factor', or remove it",
            )
        for key, default in (("range", "3 nm"), ("bins", 60)):
            if section[key].written != default:
                problems.add(
                    section[key].place, "applies only to 'rdf' and 'radial'; add one, or remove this key"
                )

    held = {species for point in points for species in point.species}
    bodies = {body.name: body for point in points for body in point.bodies}
    held.update(one for body in bodies.values() for one in body.species if one.charge or one.pka)
    for kind, skipped in (("rdf", 0), ("radial", 1)):
        for pair in section.get(kind).members.values():
            check_held(root, pair.value[skipped:], held, pair.place, problems)

    polymers = {}
    if system := points[0].system:
        polymers = {polymer.name: polymer.sequence for polymer in system.polymers}
    centres = [(one.value[0], one.place) for one in section.get("radial").members.values()]
    centres = [(name, place) for name, place in centres if name not in bodies]
    for name, place in centres + [
        (one.value, one.place) for one in section.get("form_factor").members.values()
    ]:
        if name not in polymers:
            known = [*polymers, *bodies] if (name, place) in centres else [*polymers]
            cure = suggest(name, known) if known else "add one"
            problems.add(place, f"there is no '{clip(name)}' under system.polymers; {cure}")
    if system and system.network:
        polymers[system.network.name] = system.network.strand
    polymers |= {name: tuple(one.name for one in body.species) for name, body in bodies.items()}
    titrating = {species.name for species in held if species.pka}
    for polymer in section.get("ionization").members.values():
        if polymer.value in root.get("molecules"):
            problems.add(
                polymer.place,
                f"{polymer.value} is a molecule, and has no profile; remove it: "
                "the results have the ionization of each species of its beads",
            )
        elif polymer.value not in polymers:
            cure = suggest(polymer.value, polymers) if polymers else "add a system"
            problems.add(polymer.place, f"there is no polymer '{polymer.value}'; {cure}")
        elif titrating.isdisjoint(polymers[polymer.value]):
            problems.add(polymer.place, f"no bead of {polymer.value} has a pKa; remove it from this list")
