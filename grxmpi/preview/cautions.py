"""Warnings about a valid sweep whose physics is probably not what was meant. They rest on ideal theory."""

import contextlib
import dataclasses
import functools
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from grxmpi.analysis import ph_scale
from grxmpi.analysis.checks import dense_phase
from grxmpi.analysis.checks.implicit_salt import screens
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.box.terms import ewald
from grxmpi.box.terms.electrostatics import FINEST_ACCURACY
from grxmpi.box.terms.walls import WORST_ROUNDING
from grxmpi.chemistry import theory
from grxmpi.chemistry.species import LN10
from grxmpi.errors import InputError
from grxmpi.model.labels import at_points, label
from grxmpi.model.point import Model, Run, Sweep
from grxmpi.preview import bonds, implicit_salt, parameters, room
from grxmpi.preview.no_effect import Found, without_effect
from grxmpi.simulation import dynamics, tuning
from grxmpi.sweep.files.fasta import is_nucleic

SOFT_SPHERE = 5.0
"""A diameter in nm, above which a scaled repulsion blurs a surface by more than an ion's size."""
DAVIES_RANGE = 0.5
"""An ionic strength, in mol/L."""


def cautions(sweep: Sweep) -> list[str]:
    """Each sort of warning comes once, with the figures of the first point that has it."""
    found: dict[tuple[object, str], tuple[str, list[int]]] = {}
    of_layouts: list[Callable[[Layout], Found]] = [
        _of_terms,
        room.long_polymers,
        room.long_molecules,
        _no_cohesion,
        functools.partial(room.no_slab, sweep.run),
        _rounded_grafts,
        _soft_spheres,
        room.rare_solutes,
        _swamped_salt,
        room.crowding,
        _beyond_davies,
        *implicit_salt.TESTS,
        bonds.wide_beads,
        room.taut_network,
        bonds.no_rest_length,
        bonds.open_rings,
        bonds.angles_of_peptides,
        functools.partial(_coarse_forces, sweep.run),
        functools.partial(_thin_box, sweep.run),
        room.few_ions,
        functools.partial(_shifted_ph, sweep.run),
    ]
    for index, (point, settings) in enumerate(zip(sweep.points, _settings_of_points(sweep), strict=True)):
        layout = Layout(point.reservoir, point.system)
        tests: dict[object, Found] = {test: test(layout) for test in of_layouts} | {
            test: test(settings, point, layout) for test in (implicit_salt.short_cutoff, *parameters.TESTS)
        }
        for needless in _needless(layout.model):
            del tests[needless]
        for test, warnings in tests.items():
            for key, text in warnings:
                found.setdefault((test, key), (text, []))[1].append(index)
    lines = [f"{key}: {text}" for key, text in (*_of_files(sweep), *without_effect(sweep))]
    for (_, key), (text, indices) in found.items():
        where = at_points(label(sweep, indices[0]), len(indices)) if len(sweep.points) > 1 else ""
        lines.append(f"{key}: {text}{where}")
    return lines


def _needless(model: Model) -> Iterator[Callable[..., Found]]:
    """The tests of what this model does not have."""
    if model.interactions == "ideal":
        yield from (room.long_polymers, room.long_molecules, room.crowding, _soft_spheres)
        yield from (bonds.wide_beads, bonds.no_rest_length, bonds.open_rings, parameters.other_stickiness)
    if not screens(model):
        yield from (*implicit_salt.TESTS, implicit_salt.short_cutoff)


def _settings_of_points(sweep: Sweep) -> list[dict[str, Any]]:
    """Those of each point's variant. A variant lacks the keys that it has no use for."""
    texts = [axis for axis in sweep.axes if isinstance(axis.values[0], str)]

    @functools.cache
    def variant(*values: object) -> dict[str, Any]:
        return max(
            sweep.variants,
            key=lambda one: sum(
                _text_at(one, axis.key) == value for axis, value in zip(texts, values, strict=True)
            ),
        )

    return [variant(*(axis.values[index] for axis in texts)) for index in range(len(sweep.points))]


def _text_at(settings: Any, key: str) -> object:
    for name in key.split("."):
        settings = settings[int(name)] if isinstance(settings, list) else (settings or {}).get(name)
    return str(settings).lower() if isinstance(settings, bool) else settings


def announced(sweep: Sweep) -> Sweep:
    """Prints the warnings, and returns the sweep with them."""
    lines = cautions(sweep)
    for line in lines:
        with contextlib.suppress(OSError):  # a full disk under the log must not end a run
            print(f"warning: {line}", file=sys.stderr, flush=True)
    return dataclasses.replace(sweep, warnings=tuple(lines))


def _of_files(sweep: Sweep) -> Found:
    for file in dict.fromkeys(sweep.recalled):
        yield file, "is gone, so the run uses what the results file has kept of it"
    for file in dict.fromkeys(sweep.outdated):
        yield (
            file,
            "would now be read otherwise than when this run began, and the run carries on with the beads "
            "that it stored; to use the file as it is read now, start again with --fresh",
        )
    system, molecules = sweep.settings.get("system") or {}, sweep.settings.get("molecules") or {}
    entries = {f"system.polymers.{i}": one for i, one in enumerate(system.get("polymers", ()))}
    for key, entry in (entries | {f"molecules.{name}": one for name, one in molecules.items()}).items():
        letters = entry.get("peptide") if isinstance(entry.get("peptide"), str) else ""
        if is_nucleic(letters):
            yield (
                key,
                "has almost only the letters A, C, G and T, so it is probably the nucleotides of a DNA, "
                "which are read as amino acids; give the protein's sequence",
            )
    for index, body in enumerate(sweep.settings.get("system", {}).get("bodies", ())):
        for warning in body.get("contents", {}).get("warnings", ()):
            yield f"system.bodies.{index}", warning


def _of_terms(layout: Layout) -> Found:
    """A term that cannot be built raises its refusal here, before anything runs."""
    if layout.terms.free_bodies:
        layout.terms.free_bodies.check_room()
    for term, built in layout.terms.optional.items() if layout.system and layout.system.terms else ():
        if built.caution:
            yield f"{term.section or 'system'}.{term.name}", built.caution


def _rounded_grafts(layout: Layout) -> Found:
    for group in layout.groups.grafted:
        if group.polymer.rounding > WORST_ROUNDING:
            yield (
                f"system.polymers.{group.index}.graft",
                f"a sphere holds whole polymers, so their density is off by {group.polymer.rounding:.0%}; "
                "give 'count' instead, or take a larger sphere",
            )


def _no_cohesion(layout: Layout) -> Found:
    if dense_phase.will_dissolve(layout):
        yield (
            "system.box",
            "no attraction of opposite charges or of sticky beads is strong enough to hold these polymers "
            "together, so they will probably dissolve and leave no results; add a network, an oppositely "
            "charged polymer or more stickiness, or give a length",
        )


def _soft_spheres(layout: Layout) -> Found:
    widest = max((bead.diameter for group in layout.groups.bodies for bead in group.body.beads), default=0)
    if (
        widest > SOFT_SPHERE
        and layout.model.contacts.repulsion == "scaled"
        and not layout.ensemble.sites_alone
    ):
        yield (
            "model.repulsion",
            f"under 'scaled', the surface of a sphere of {widest:.3g} nm is blurred over about "
            f"{widest / 10:.2g} nm; for a sharp one, set 'offset'",
        )


def _swamped_salt(layout: Layout) -> Found:
    if text := layout.ensemble.ph_caution(layout.model):
        yield "reservoir.pH", text


def _shifted_ph(run: Run, layout: Layout) -> Found:
    if ph_scale.is_shifted(layout):
        shift = -ph_scale.davies_ln_gamma(layout) / LN10
        if text := layout.ensemble.scale_caution(shift, layout.ideal.numbers, run.precision):
            yield "system.pH_scale", text


def _thin_box(run: Run, layout: Layout) -> Found:
    if layout.cell.ratio > ewald.THIN:
        try:
            box = Box(layout, "0")
            if tuning.method_for(layout, run.sampler) != "mc":
                dynamics.forces_of(box)
        except InputError as error:
            yield "system.box", f"the run would fail, as {error}"


def _coarse_forces(run: Run, layout: Layout) -> Found:
    bonded = any(group.length > 1 for group in layout.groups.polymers)
    if bonded and layout.model.coupling and layout.model.accuracy < FINEST_ACCURACY and run.sampler != "mc":
        yield (
            "model.accuracy",
            f"the forces of dynamics are good to {FINEST_ACCURACY:g} at best, so only Monte Carlo moves meet "
            "this; loosen it, or set 'run.sampler: mc'",
        )


def _beyond_davies(layout: Layout) -> Found:
    if layout.reservoir.calibration.method == "davies" and layout.model.coupling:
        strength = theory.charges_of(layout.solution) ** 2 @ np.exp(layout.ideal.ln_c) / 2
        if strength > 1.001 * DAVIES_RANGE:
            yield (
                "reservoir.calibration",
                f"Davies's formula is meant for ionic strengths up to {DAVIES_RANGE} M, and this one is "
                f"{strength:.2g} M, so the reservoir will miss its concentrations; use 'auto'",
            )
