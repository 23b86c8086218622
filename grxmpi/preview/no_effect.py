"""Warnings about settings that change nothing at any point of their sweep."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

from grxmpi.analysis.ph_scale import has_gamma
from grxmpi.box.layout import Layout
from grxmpi.chemistry.species import BUILT_IN_CHARGES
from grxmpi.model.body import FILLER
from grxmpi.model.point import Point, Sweep
from grxmpi.model.residues import PRESETS, Preset, groups_of
from grxmpi.sweep.fields.setting import Reading
from grxmpi.sweep.polymers import shape_of
from grxmpi.sweep.salts import formula_parts
from grxmpi.sweep.schema import SWEEP
from grxmpi.sweep.solute_library import LIBRARY_TEMPERATURE, common_pka
from grxmpi.sweep.syntax.document import Scalar
from grxmpi.sweep.syntax.problems import Place, Problems
from grxmpi.sweep.syntax.units import BY_MASS, KJ

Found = Iterator[tuple[str, str]]
"""A key, and its cause and cure."""
NEAR_LIBRARY = 5
"""Within so many kelvin of 25 °C, the built-in pKa values pass without a warning."""


def _ideal(point: Point) -> bool:
    return point.reservoir.model.interactions == "ideal"


def _bonded(point: Point) -> bool:
    parts = point.system.parts if point.system else ()
    return bool(point.reservoir.molecules or (point.system and point.system.network)) or any(
        len(one.sequence) > 1 for one in parts
    )


def _sticky(point: Point) -> bool:
    species = (*point.species, *(one for body in point.rigid for one in body.species))
    pairs = point.reservoir.model.contacts.pairs
    return any(any(one.stickiness) for one in species) or any(pair.stickiness for pair in pairs)


RULES: list[tuple[str, Callable[[Point], bool], str]] = [
    (
        "model.epsilon model.cutoff model.repulsion model.pairs model.exclude_bonded",
        _ideal,
        "an ideal model has no pair forces",
    ),
    (
        "model.bjerrum_length model.permittivity model.accuracy model.debye_length model.screening_cutoff",
        lambda point: _ideal(point) or point.reservoir.model.electrostatics == "none",
        "no charges interact in this model",
    ),
    ("model.cutoff", lambda point: not _sticky(point), "nothing has a stickiness"),
    (
        "model.bond.type model.bond.k model.bond.r0 model.bond.max_extension model.angle "
        "model.exclude_bonded "
        "run.sampler",
        lambda point: not _bonded(point),
        "nothing has a bond",
    ),
    (
        "system.pH_scale",
        lambda point: not has_gamma(Layout(point.reservoir, point.system)),
        "the two scales differ only at constant pH among interacting ions",
    ),
    (
        "reservoir.salt reservoir.ionic_strength reservoir.solutes",
        lambda point: bool(point.reservoir.model.debye_length),
        "model.debye_length sets the screening",
    ),
]
"""Some keys, whether they are without effect at a point, and why."""


def without_effect(sweep: Sweep) -> Found:
    found: dict[str, str] = {}
    for keys, applies, cause in RULES:
        if (given := [key for key in keys.split() if _is_given(sweep, key)]) and all(
            map(applies, sweep.points)
        ):
            found |= {key: f"changes nothing, since {cause}; remove it" for key in given if key not in found}
    for key, text in (
        *_temperature(sweep),
        *_of_species(sweep),
        *_unused_definitions(sweep),
        *_flat_axes(sweep),
    ):
        if not any(key == other or key.startswith(f"{other}.") for other in found):
            found[key] = text
    yield from found.items()


def _written(settings: Any, key: str) -> Any:
    for name in key.split("."):
        settings = settings.get(name) if isinstance(settings, dict) else None
    return settings


def _presets(sweep: Sweep) -> list[Preset]:
    names = {str(variant["model"].get("preset")) for variant in sweep.variants}
    return [PRESETS[name] for name in names if name in PRESETS]


def _is_given(sweep: Sweep, key: str) -> bool:
    """Whether a key has a value that is neither its default nor a preset's."""
    value, field = _written(sweep.settings, key), dict(SWEEP.leaves("")).get(key)
    if (
        value is None
        or value == {}
        or any(key.split(".")[1] in one.model.keys() | one.implicit for one in _presets(sweep))
    ):
        return False
    if field is None or field.default is None:
        return True
    return bool(value != field.read(Scalar(0, field.default), Place(0), Reading(Problems(""))).written)


def _temperature(sweep: Sweep) -> Found:
    model = sweep.settings["model"]
    if not _is_given(sweep, "model.temperature"):
        return
    interacting = any(point.reservoir.model.coupling for point in sweep.points)
    if not ("permittivity" in model and interacting) and KJ not in str(model):
        cure = "set 'model.permittivity: water' to let λB follow it" if interacting else "remove it"
        yield (
            "model.temperature",
            f"changes no physics here, since energies are in kT and every pKa is as given; {cure}",
        )
    elif any(abs(point.temperature - LIBRARY_TEMPERATURE) > NEAR_LIBRARY for point in sweep.points):
        solutes = {one.species for point in sweep.points for one in point.reservoir.solution.solutes}
        if names := sorted(one.name for one in solutes if one.pka and one.pka == common_pka(one.name)):
            yield (
                "model.temperature",
                f"does not shift the pKa of {' and '.join(names)}, which is that at 25 °C; "
                "give its value at this temperature under 'species'",
            )


def _of_species(sweep: Sweep) -> Found:
    settings, system = sweep.settings, sweep.settings.get("system", {})
    entries = (
        *system.get("polymers", ()),
        *system.get("bodies", ()),
        *settings.get("molecules", {}).values(),
    )
    if _is_given(sweep, "model.pKa_set") and not any(entry.keys() & {"peptide", "pdb"} for entry in entries):
        yield "model.pKa_set", "changes nothing, since there is no peptide or protein; remove it"
    if BY_MASS not in str(system.get("concentration")):
        owners = {f"species.{name}": entry for name, entry in settings["species"].items()}
        owners |= {f"system.bodies.{i}": entry for i, entry in enumerate(system.get("bodies", ()))}
        for key in (key for key, entry in owners.items() if "mass" in (entry or {})):
            yield f"{key}.mass", "changes nothing, since system.concentration is not in mg/mL; remove it"
    moving = {
        name for point in sweep.points for one in point.species for name in (one.name, *groups_of(one.name))
    }
    beads = {
        (bead.species, bool(bead.diameter))
        for body in {b.name: b for p in sweep.points for b in p.bodies}.values()
        for bead in body.beads
    }
    for name, entry in settings["species"].items():
        if name in BUILT_IN_CHARGES and name not in moving:
            yield f"species.{name}", "changes nothing, since this ion is implicit in this model; remove it"
        elif (
            "diameter" in (entry or {})
            and name not in moving | _molecule_beads(sweep)
            and beads & {(name, True), (name, False)} == {(name, True)}
        ):
            yield (
                f"species.{name}.diameter",
                "changes nothing, since the body gives its beads their sizes; remove it",
            )
        elif _has_own_stickiness(sweep, name) and name in moving and all(map(_ideal, sweep.points)):
            yield (
                f"species.{name}.stickiness",
                "changes nothing, since an ideal model has no pair forces; remove it",
            )


def _has_own_stickiness(sweep: Sweep, name: str) -> bool:
    """Whether a species has a stickiness that is not its preset's."""
    value = (sweep.settings["species"][name] or {}).get("stickiness")
    return value not in [None, *(one.residues[name][1] for one in _presets(sweep) if name in one.residues)]


def _molecule_beads(sweep: Sweep) -> set[str]:
    """Those of the solutes. A molecule at a concentration of 0 is in no point, and still in use."""
    return {
        one
        for variant in sweep.variants
        for name in variant["reservoir"]["solutes"]
        if (molecule := variant.get("molecules", {}).get(name))
        for bead in shape_of(molecule).beads
        for one in (bead, *groups_of(bead))
    }


def _unused_definitions(sweep: Sweep) -> Found:
    solutes = sweep.settings["reservoir"]["solutes"]
    used = {*BUILT_IN_CHARGES, FILLER, *solutes, *_molecule_beads(sweep)}
    used.update(*(formula_parts(name) for name in solutes if name not in sweep.settings["species"]))
    for point in sweep.points:
        held = (
            *point.species,
            *point.reservoir.solution.species,
            *(one for body in point.rigid for one in body.species),
        )
        used.update(one.name for one in held)
    used.update(*map(groups_of, list(used)))
    for name in sweep.settings.get("molecules") or {}:
        if name not in used:
            yield (
                f"molecules.{name}",
                "is defined, but is in no box; put it under reservoir.solutes, or remove it",
            )
    for name in sweep.settings["species"]:
        if name not in used:
            yield (
                f"species.{name}",
                "is defined, but is in no box; put it under reservoir.solutes or in a sequence, or remove it",
            )


def _flat_axes(sweep: Sweep) -> Found:
    """The axes along which every point has the same physics."""
    for axis in (axis for axis in sweep.axes if len(set(axis.values)) > 1):
        lines: dict[tuple[Any, ...], Point] = {}
        others = [other.values for other in sweep.axes if other is not axis]
        for index, point in enumerate(sweep.points):
            first = lines.setdefault(tuple(values[index] for values in others), point)
            if dataclasses.replace(first, temperature=point.temperature) != point:
                break
        else:
            yield axis.key, "changes nothing, so its values all give the same results; give one value"
