"""Warnings about a valid sweep whose physics is probably not what was meant. They rest on ideal theory."""

import contextlib
import dataclasses
import functools
import math
import sys
from typing import Any

import numpy as np

from grxmpi.analysis import ph_scale
from grxmpi.analysis.checks import finite_box, validity
from grxmpi.box.attraction import Attraction
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.model.labels import at_points, label
from grxmpi.model.point import Run, Sweep
from grxmpi.preview import bonds, implicit_salt, parameters
from grxmpi.preview.bonds import contour
from grxmpi.preview.no_effect import Found, without_effect
from grxmpi.simulation.dynamics import FINEST_ACCURACY
from grxmpi.sweep.files.fasta import is_nucleic

CROWDED = 0.25
"""A packing fraction."""
COIL = 1.3
"""The end-to-end distance of a polymer among many others, over its bond times √bonds."""
SWOLLEN = 2
"""A generous edge for a box at equilibrium, over that at which it starts."""
SOFT_SPHERE = 5.0
"""A diameter in nm, above which a scaled repulsion blurs a surface by more than an ion's size."""
DAVIES_RANGE = 0.5
"""An ionic strength, in mol/L."""


def cautions(sweep: Sweep) -> list[str]:
    """Each sort of warning comes once, with the figures of the first point that has it."""
    found: dict[tuple[object, str], tuple[str, list[int]]] = {}
    finite_size = functools.partial(_finite_size, sweep.run)
    coarse_forces = functools.partial(_coarse_forces, sweep.run)
    settings = _settings_of_points(sweep)
    for index, point in enumerate(sweep.points):
        layout = Layout(point.reservoir, point.system)
        for test in (
            _long_polymers,
            _long_molecules,
            _no_cohesion,
            _soft_spheres,
            _rare_solutes,
            _swamped_salt,
            _crowding,
            _beyond_davies,
            *implicit_salt.TESTS,
            *bonds.TESTS,
            coarse_forces,
            finite_size,
        ):
            for key, text in test(layout):
                found.setdefault((test, key), (text, []))[1].append(index)
        for check in parameters.TESTS:
            for key, text in check(settings[index], point, layout):
                found.setdefault((check, key), (text, []))[1].append(index)
    lines = [f"{key}: {text}" for key, text in (*_of_files(sweep), *without_effect(sweep))]
    for (_, key), (text, indices) in found.items():
        where = at_points(label(sweep, indices[0]), len(indices)) if len(sweep.points) > 1 else ""
        lines.append(f"{key}: {text}{where}")
    return lines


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


def _long_polymers(layout: Layout) -> Found:
    """A network is meant to span its box. In a dense phase a polymer does not stretch."""
    if not layout.system or layout.model.interactions == "ideal":
        return
    nm = layout.model.sigma_nm
    for group, polymer in enumerate(layout.system.polymers):
        steps, bond = contour(polymer, layout)
        if layout.isobaric:
            if (size := COIL * bond * math.sqrt(steps)) > layout.box:
                yield (
                    f"system.polymers.{group}",
                    f"{polymer.name} is a coil of about {size * nm:.3g} nm in a box that starts at "
                    f"{layout.box * nm:.3g} nm, so it can meet its own periodic image; "
                    f"take more {_units(layout)}",
                )
        elif (length := bond * steps) > layout.box:
            yield (
                f"system.polymers.{group}",
                f"{polymer.name} is about {length * nm:.3g} nm long in a box of {layout.box * nm:.3g} nm, "
                "so it can meet its own periodic image when it stretches; "
                f"take a larger box, with more {_units(layout)} to keep the concentration",
            )


def _units(layout: Layout) -> str:
    """What a larger piece of the same system has more of."""
    return "cells" if layout.gel else "polymers" if layout.polymers else "bodies"


def _long_molecules(layout: Layout) -> Found:
    if not layout.molecules or layout.model.interactions == "ideal":
        return
    nm, boxes = (
        layout.model.sigma_nm,
        [(Layout(layout.reservoir).box, "reservoir's", "raise reservoir.particles")],
    )
    if layout.isobaric:
        boxes.append((layout.box, "system's starting", f"take more {_units(layout)}"))
    elif layout.system:
        boxes.append((layout.box, "system's", "take a larger box"))
    edge, whose, cure = min(boxes)
    for polymer in (molecule.polymer for molecule in layout.reservoir.molecules):
        if (length := math.prod(contour(polymer, layout))) > edge:
            yield (
                f"molecules.{polymer.name}",
                f"is about {length * nm:.3g} nm long in the {whose} box of {edge * nm:.3g} nm, "
                f"so it can meet its own periodic image when it stretches; {cure}",
            )


def _no_cohesion(layout: Layout) -> Found:
    if layout.isobaric and not layout.gel and not validity.may_cohere(layout):
        yield (
            "system.box",
            "no attraction of opposite charges or of sticky beads is strong enough to hold these polymers "
            "together, so they will probably dissolve and leave no results; add a network, an oppositely "
            "charged polymer or more stickiness, or give a length",
        )


def _soft_spheres(layout: Layout) -> Found:
    model = layout.model
    widest = max((bead.diameter for body in layout.bodies for bead in body.beads), default=0)
    repels = model.interactions != "ideal" and not layout.sites_alone
    if widest > SOFT_SPHERE and model.contacts.repulsion == "scaled" and repels:
        yield (
            "model.repulsion",
            f"under 'scaled', the surface of a sphere of {widest:.3g} nm is blurred over about "
            f"{widest / 10:.2g} nm; for a sharp one, set 'offset'",
        )


def _rare_solutes(layout: Layout) -> Found:
    side, cure = ("system", "enlarge the box") if layout.system else ("reservoir", "reservoir.particles")
    for solute in () if layout.implicit else layout.solution.solutes:
        name, noun = solute.species.name, "molecules" if solute.species.beads else "particles"
        if (number := solute.concentration * layout.molar) >= 1:
            continue
        if layout.system and not layout.constant_ph and _is_bound(layout, name):
            continue
        if not layout.isobaric:
            if layout.system and not layout.constant_ph and _taken_up(layout, name, layout.box) >= 1:
                continue
            yield (
                f"reservoir.solutes.{name}",
                f"this concentration is {number:.2g} {noun} in the {side}'s box, so it may seldom appear; "
                f"raise it, or {cure}",
            )
        elif number * SWOLLEN**3 < 1 and (number := _taken_up(layout, name, SWOLLEN * layout.box)) < 1:
            yield (
                f"reservoir.solutes.{name}",
                f"even at {SWOLLEN} times its starting edge the system's box would hold about {number:.2g} "
                f"{noun} of it, so it may seldom appear; raise it, or take more {_units(layout)}",
            )


def _is_bound(layout: Layout, solute: str) -> bool:
    """Whether single beads hold on to it, so that its concentration says little about its number."""
    own = [state.species == solute for state in layout.kinds.states]
    return bool(Attraction(layout).bridging[layout.kinds.of_state[own]].any())


def _taken_up(layout: Layout, solute: str, edge: float) -> float:
    """By a box of this edge, in ideal Donnan theory."""
    resized = Layout(layout.reservoir, layout.system, unify=False, edge=edge)
    states = layout.solution.states
    return float(resized.ideal.numbers[: len(states)] @ [state.species == solute for state in states])


def _swamped_salt(layout: Layout) -> Found:
    solution = layout.solution
    acid, base = 10**-solution.ph, 10 ** (solution.ph - solution.pkw)
    added = solution.salt + sum(solute.concentration for solute in solution.solutes)
    if layout.constant_ph and not layout.implicit:
        if max(acid, base) > 1.001 * added > 0:
            yield (
                "reservoir.pH",
                f"this pH takes about {max(acid, base):.2g} M of H+ or OH-, which a constant-pH box leaves "
                "out, so it screens too little; add salt, or use 'ensemble: grand-reaction'",
            )
    elif solution.salt and max(acid, base) > 1.001 * added and not layout.model.debye_length:
        yield (
            "reservoir.pH",
            f"this pH takes about {max(acid, base):.2g} M of {'HCl' if acid > base else 'NaOH'}, so the "
            f"titrant sets the ionic strength, not the {solution.salt:.3g} M of salt; "
            "to keep that steady, add salt or narrow the range of pH",
        )


def _crowding(layout: Layout) -> Found:
    if layout.model.interactions == "ideal":
        return
    if layout.system and (layout.molecules or layout.isobaric):
        yield from _crowding(Layout(layout.reservoir))
    if layout.isobaric:  # it makes its own room
        return
    # Counterions matter only among dense polymers, and Donnan's equilibrium is slow to solve.
    numbers = layout.kinds.total(np.exp(layout.ideal.ln_c) * layout.molar)
    dense = layout.beads * layout.kinds.diameters.max() ** 3 > CROWDED / 10 * layout.box**3
    if layout.constant_ph or layout.molecules or dense:
        numbers = layout.ideal.particles
    if (packing := math.pi / 6 * (numbers @ layout.kinds.diameters**3) / layout.box**3) > CROWDED:
        yield (
            "system" if layout.system else "reservoir",
            f"the particles would fill about {packing:.0%} of the box, where few insertions succeed and it "
            "may never equilibrate; lower the concentrations or the diameters",
        )


def _finite_size(run: Run, layout: Layout) -> Found:
    """The volume of a box at equilibrium is known only after the run."""
    if not layout.isobaric and (text := finite_box.few_ions(layout)):
        yield "system", text
    shifted = ph_scale.has_gamma(layout) and not ph_scale.follows_activity(layout)
    if shifted and (
        text := finite_box.ph_shift(layout, ph_scale.davies_shift(layout), layout.ideal.numbers, run)
    ):
        yield "system.pH_scale", text


def _coarse_forces(run: Run, layout: Layout) -> Found:
    bonded = any(len(polymer.sequence) > 1 for polymer in layout.polymers)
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
