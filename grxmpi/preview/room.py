"""Warnings about a box with too little room. The size of one at equilibrium is known only after the run."""

import math

import numpy as np

from grxmpi.analysis.checks import finite_box
from grxmpi.arrays import Ints
from grxmpi.box.layout import Layout
from grxmpi.model.labels import box_size
from grxmpi.model.point import Run
from grxmpi.preview.bonds import contour, is_overstretched, own_length, usual_bond
from grxmpi.preview.no_effect import Found

CROWDED = 0.25
"""A packing fraction."""
COIL = 1.3
"""The end-to-end distance of a polymer among many others, over its bond times √bonds."""
SWOLLEN = 2
"""A generous edge for a box at equilibrium, over that at which it starts."""


def _size(layout: Layout) -> str:
    return box_size(layout.cell, layout.model.sigma_nm, 3)


def _more(layout: Layout) -> str:
    return f"more {layout.groups.leading.units}"


def long_polymers(layout: Layout) -> Found:
    """A network is meant to span its box. In a dense phase a polymer does not stretch."""
    nm = layout.model.sigma_nm
    for group in (group for group in layout.groups.polymers if group.loose):
        key, (steps, bond) = f"system.polymers.{group.index}", contour(group.polymer, layout)
        if layout.volume.isobaric or layout.binding.slab:
            sized, wider = ("of", " in a wider box") if layout.binding.slab else ("that starts at", "")
            if (size := COIL * bond * math.sqrt(steps)) > layout.cell.shortest:
                yield (
                    key,
                    f"{group.name} is a coil of about {size * nm:.3g} nm in a box {sized} {_size(layout)}, "
                    f"so it can meet its own periodic image; take {_more(layout)}{wider}",
                )
        elif (length := bond * steps) > layout.cell.shortest:
            yield (
                key,
                f"{group.name} is about {length * nm:.3g} nm long in a box of {_size(layout)}, "
                "so it can meet its own periodic image when it stretches; "
                f"take a larger box, with {_more(layout)} to keep the concentration",
            )


def no_slab(run: Run, layout: Layout) -> Found:
    """For a long box whose profile or targets suggest that it is meant for a slab."""
    meant = run.profiles.get("z") or any("_concentration" in target for target in run.targets)
    if not (meant and layout.groups.beads and layout.binding.layer and not layout.binding.slab):
        return
    layer, (thinnest, thickest), nm = layout.binding.layer, layout.binding.slab_range, layout.model.sigma_nm
    cure = (
        f"take {math.ceil(2 * thinnest / layer):,} times the polymers"
        if layer <= thinnest
        else f"lengthen z to {math.ceil(1.5 * layer / thickest * layout.cell.edges[2] * nm):,} nm"
    )
    yield (
        "system.box",
        f"the polymers would make a layer of {layer * nm:.3g} nm, which is no slab in this box, "
        f"so they start dispersed, and there is no dense or dilute concentration; for a slab, {cure}",
    )


def long_molecules(layout: Layout) -> Found:
    for group in layout.groups.molecules:
        boxes = [(Layout(layout.reservoir), "reservoir's", "raise reservoir.particles")]
        if layout.volume.isobaric:
            boxes.append((layout, "system's starting", f"take {_more(layout)}"))
        elif layout.system:
            boxes.append((layout, "system's", "take a larger box"))
        tightest, whose, cure = min(boxes, key=lambda box: box[0].cell.shortest)
        if (length := math.prod(contour(group.polymer, layout))) > tightest.cell.shortest:
            yield (
                f"molecules.{group.name}",
                f"is about {length * layout.model.sigma_nm:.3g} nm long in the {whose} box of "
                f"{_size(tightest)}, so it can meet its own periodic image when it stretches; {cure}",
            )


def rare_solutes(layout: Layout) -> Found:
    side, cure = ("system", "enlarge the box") if layout.system else ("reservoir", "reservoir.particles")
    ensemble, edge = layout.ensemble, layout.cell.edge
    for solute in layout.solution.solutes:
        name, noun = solute.species.name, "molecules" if solute.species.beads else "particles"
        if (number := solute.concentration * ensemble.molar) >= 1:
            continue
        states = np.flatnonzero([state.species == name for state in layout.solution.states])
        kinds = layout.kinds.of_state[states]
        drawn_in = layout.system and ensemble.exchanged[kinds].any()
        # Where single beads hold on to it, its concentration says little about its number.
        if not ensemble.held[states].any() or (drawn_in and layout.binding.bridging[kinds].any()):
            continue
        if not layout.volume.isobaric:
            if not (drawn_in and _taken_up(layout, states, edge) >= 1):
                yield (
                    f"reservoir.solutes.{name}",
                    f"this concentration is {number:.2g} {noun} in the {side}'s box, so it may seldom "
                    f"appear; raise it, or {cure}",
                )
        elif number * SWOLLEN**3 < 1 and (number := _taken_up(layout, states, SWOLLEN * edge)) < 1:
            yield (
                f"reservoir.solutes.{name}",
                f"even at {SWOLLEN} times its starting edge the system's box would hold about {number:.2g} "
                f"{noun} of it, so it may seldom appear; raise it, or take {_more(layout)}",
            )


def _taken_up(layout: Layout, states: Ints, edge: float) -> float:
    """The number in these states that a box of this edge holds, by ideal Donnan theory."""
    return float(Layout(layout.reservoir, layout.system, unify=False, edge=edge).ideal.numbers[states].sum())


def crowding(layout: Layout) -> Found:
    kinds, groups, volume = layout.kinds, layout.groups, layout.cell.volume
    if layout.system and (groups.molecules or layout.volume.isobaric):
        yield from crowding(Layout(layout.reservoir))
    if layout.volume.isobaric:  # it makes its own room
        return
    # Counterions matter only among dense polymers, and Donnan's equilibrium is slow to solve.
    numbers = kinds.total(np.exp(layout.ideal.ln_c) * layout.ensemble.molar)
    dense = groups.beads * kinds.diameters.max() ** 3 > CROWDED / 10 * volume
    if dense or groups.molecules or not layout.ensemble.exchanged.any():
        numbers = layout.ideal.particles
    if (packing := math.pi / 6 * (numbers @ kinds.diameters**3) / volume) > CROWDED:
        yield (
            "system" if layout.system else "reservoir",
            f"the particles would fill about {packing:.0%} of the box, where few insertions succeed and it "
            "may never equilibrate; lower the concentrations or the diameters",
        )


def taut_network(layout: Layout) -> Found:
    nm = layout.model.sigma_nm
    for group in () if layout.volume.isobaric else layout.groups.polymers:
        length = group.least_bond(layout.cell)
        if length and is_overstretched(usual_bond(layout), length, own := own_length(layout, group)):
            yield (
                "system.network",
                f"a box of {_size(layout)} stretches the bonds from {own * nm:.3g} nm to at least "
                f"{length * nm:.3g} nm, so the strands are longer than their contour; take a smaller "
                "box, longer strands or more cells",
            )


def few_ions(layout: Layout) -> Found:
    if not layout.volume.isobaric and (text := finite_box.few_ions(layout)):
        yield "system", text
