"""Checks the keys under `profiles`, and that each name stands for what its result needs."""

from collections.abc import Sequence

from grxmpi.model.point import Point, System
from grxmpi.sweep.checks.references import check_held
from grxmpi.sweep.fields.setting import Reading, Setting
from grxmpi.sweep.schema.profiles import PROFILES, names_in, profile_keys, results_with_keys
from grxmpi.sweep.syntax.document import Scalar
from grxmpi.sweep.syntax.problems import Problems, clip, suggest


def check_profiles(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    if "profiles" not in root:
        return
    _check_used(root["profiles"], problems)
    held = {species for point in points for species in point.species}
    bodies = {body.name: body for point in points for body in point.rigid}
    held.update(one for body in bodies.values() for one in body.species if one.charge or one.pka)
    system = points[0].system
    polymers = [polymer.name for polymer in system.polymers] if system else []
    known = {"polymer": polymers, "carrier": [*polymers, *bodies]}
    beads = {one.name: one.sequence for one in system.parts[: len(polymers) + 1]} if system else {}
    beads |= {name: tuple(one.name for one in body.species) for name, body in bodies.items()}
    titrating = {species.name for species in held if species.pka}

    def mistake(role: str, name: str) -> str:
        if role in known:
            cure = suggest(name, known[role]) if known[role] else "add one"
            where = "system.polymers" + " or system.bodies" * (role == "carrier" and bool(bodies))
            return f"there is no '{clip(name)}' under {where}; {cure}" * (name not in known[role])
        if name in root.get("molecules"):
            return (
                f"{name} is a molecule, and has no profile; remove it: "
                "the results have the ionization of each species of its beads"
            )
        if name not in beads:
            return f"there is no polymer '{name}'; {suggest(name, beads) if beads else 'add a system'}"
        return f"no bead of {name} has a pKa; remove it from this list" * titrating.isdisjoint(beads[name])

    for result in results_with_keys():
        for entry in root["profiles"].get(result.name).members.values():
            # Partners are all species, or all bodies and polymers.
            carriers = [name for name in names_in(entry) if name in known["carrier"]]
            partner = "carrier" if carriers else "species"
            if "partner" in result.roles and (message := _no_pair(names_in(entry), carriers, points)):
                problems.add(entry.place, message)
                continue
            roles = [partner if role == "partner" else role for role in result.roles]
            named = list(zip(roles, names_in(entry), strict=True))
            check_held(root, [name for role, name in named if role == "species"], held, entry.place, problems)
            for message in filter(None, (mistake(role, name) for role, name in named if role != "species")):
                problems.add(entry.place, message)


def _no_pair(names: Sequence[str], carriers: Sequence[str], points: Sequence[Point]) -> str:
    if len(carriers) == 1:
        (other,) = set(names) - set(carriers)
        return f"takes two species, or two bodies or polymers; or use 'radial: [{carriers[0]} {clip(other)}]'"
    systems = (point.system for point in points if point.system)
    counts = [count for own in systems for name, count in _counts(own) if [name] * 2 == carriers]
    return f"needs a count of two {carriers[0]} or more" if max(counts, default=2) < 2 else ""


def _counts(system: System) -> list[tuple[str, int]]:
    return [(one.name, one.count) for one in system.polymers] + [
        (one.name, one.count) for one in system.rigid
    ]


def _check_used(section: Setting, problems: Problems) -> None:
    """The key that bears a result's name asks for it. Its other keys do nothing without that."""
    results = sorted(results_with_keys(), key=lambda result: len(result.keys) < 2)
    asked = [result for result in results if result.name in section]
    if not asked:
        *others, last = (f"'{result.name}'" for result in results)
        problems.add(section.place, f"asks for nothing; add {', '.join(others)} or {last}, or remove it")
    for name, setting in section.members.items():
        if not any(name in result.keys for result in asked) and not _is_default(name, setting):
            users = " and ".join(f"'{result.name}'" for result in results if name in result.keys)
            problems.add(setting.place, f"applies only to {users}; add one, or remove this key")


def _is_default(name: str, setting: Setting) -> bool:
    """The settings in a results file spell out the defaults."""
    default, field = profile_keys()[name].default, PROFILES.fields[name]
    reading = Reading(Problems(""))
    return bool(default and setting.written == field.read(Scalar(0, default), setting.place, reading).written)
