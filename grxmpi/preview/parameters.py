"""Warnings about published parameters that are used where they do not hold."""

import math
from collections.abc import Mapping
from typing import Any

from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.chemistry.reactions import HYDROXIDE
from grxmpi.chemistry.solution import Solution
from grxmpi.model.point import Point
from grxmpi.model.residues import DEFAULT_SET, FIXED_CHARGES, PKA_SETS, PRESETS, TYPES, groups_of
from grxmpi.preview.no_effect import Found
from grxmpi.sweep.solute_library import LIBRARY_TEMPERATURE

Settings = Mapping[str, Any]
FITTED_PH = 7.0
FAR_TEMPERATURE = 10
"""The kelvin from 25 °C that shift the pKa of an amine, and pKw, by about 0.3."""
TITRATING = 1.0
"""The distance from its pKa within which a group's charge is over a tenth from either end."""
SOME_HYDROXIDE = 0.1
"""A share of the ionic strength."""


def _groups(settings: Settings, point: Point) -> list[str]:
    """The titratable groups of the point's peptides and proteins."""
    system = settings.get("system", {})
    entries = {one["name"]: one for key in ("polymers", "bodies") for one in system.get(key, ())}
    entries |= settings.get("molecules") or {}
    chains = (
        *(point.system.polymers if point.system else ()),
        *(m.polymer for m in point.reservoir.molecules),
    )
    beads = {bead for one in chains if "peptide" in entries[one.name] for bead in one.sequence}
    beads |= {one.name for body in point.bodies if "pdb" in entries[body.name] for one in body.species}
    return sorted({group for bead in beads for group in groups_of(bead)} & TYPES.keys())


def _published(settings: Settings, group: str) -> float:
    """The pKa that a group has from the chosen set, or NaN if it has none or the sweep's own."""
    chosen = PKA_SETS.get(str(settings["model"].get("pKa_set")), PKA_SETS[DEFAULT_SET])
    pka = chosen.values.get(group, PKA_SETS[DEFAULT_SET].values[group])
    return pka if settings["species"].get(group, {}).get("pKa") in (pka, [pka]) else math.nan


def other_stickiness(settings: Settings, point: Point, layout: Layout) -> Found:
    """Histidine titrates about the pH of the fit, which therefore has both its states."""
    preset = PRESETS.get(str(settings["model"].get("preset")))
    if not preset or layout.ensemble.sites_alone:
        return
    low, high = sorted((FITTED_PH, layout.solution.ph))
    if changed := [
        group
        for group in _groups(settings, point)
        if group in preset.residues.keys() - {"H"}
        and settings["species"][group].get("stickiness") == preset.residues[group][1]
        and low < _published(settings, group) < high
    ]:
        yield (
            "reservoir.pH",
            f"the stickiness of {preset.title} was fitted near pH {FITTED_PH:g}, and {' and '.join(changed)} "
            "may have another charge here, so sizes and binding are an extrapolation; if you know the "
            "stickiness of that state, give it under 'species'",
        )


def _fixed_charges(settings: Settings, point: Point, layout: Layout) -> Found:
    if settings["model"].get("pKa_set") != "none":
        return
    usual, ph = PKA_SETS[DEFAULT_SET].values, layout.solution.ph
    if wrong := [
        group
        for group in _groups(settings, point)
        if "pKa" not in (own := settings["species"][group])
        and own.get("charge", 0)
        == FIXED_CHARGES.get(group, 0)
        != (TYPES[group] == "base") - (ph > usual[group])
    ]:
        yield (
            "model.pKa_set",
            f"'none' fixes the charges of neutral pH, but {' and '.join(wrong)} would mostly have another at "
            "this pH; choose a set, or give a pKa under 'species'",
        )


def _other_temperature(settings: Settings, point: Point, layout: Layout) -> Found:
    """The pKa of a carboxyl group hardly depends on the temperature. Those of the others do."""
    if abs(point.temperature - LIBRARY_TEMPERATURE) <= FAR_TEMPERATURE:
        return
    solution = layout.solution
    if shifted := [
        group
        for group in _groups(settings, point)
        if group not in ("D", "E", "C-term") and abs(_published(settings, group) - solution.ph) < TITRATING
    ]:
        yield (
            "model.temperature",
            f"does not shift the pKa of {' and '.join(shifted)}, which is that at 25 °C; "
            "give its value at this temperature under 'species'",
        )
    hydroxide = 10 ** (solution.ph - solution.pkw)
    uses_pkw = solution.pkw == Solution.pkw and layout.ensemble.held[HYDROXIDE]
    if uses_pkw and hydroxide > SOME_HYDROXIDE * theory.ionic_strength(solution):
        yield (
            "reservoir.pKw",
            f"is that at 25 °C, and sets the {hydroxide:.2g} M of OH- here; "
            "give its value at this temperature",
        )


TESTS = other_stickiness, _fixed_charges, _other_temperature
