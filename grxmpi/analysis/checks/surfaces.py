"""Whether a finished box with walls or grafts stands for single surfaces in bulk solution."""

import math
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from grxmpi import flags
from grxmpi.analysis.point_results import PointResults
from grxmpi.analysis.samples import Samples
from grxmpi.arrays import Floats
from grxmpi.box.groups.polymers import Grafted, OnBody, OnWall
from grxmpi.flags import Note
from grxmpi.model.walls import SIDES
from grxmpi.results.observables.surfaces import Height, MiddleConcentration

Sort = TypeVar("Sort", bound=Grafted)
WORST_GAP, SIGNIFICANT = 0.03, 3
"""The middle is not bulk if a concentration there is off by this share, and by so many errors more."""
FEWEST_COUNTED = 2.0
"""Species with fewer particles in the box, were it bulk, are left out of that comparison."""
LEAST_LENGTHS = 8
"""The Debye lengths of implicit salt in the gap, below which 2% of a wall's potential reaches the middle."""
STRAY_BEADS = 0.01
"""The share of a brush's beads that may lie in the middle of the gap, and a tenth of it at the other wall."""
LINEAR = 2.0
"""The potential of a layer, in kT/e, up to which implicit salt overstates it by less than a sixth."""
LAYERS = 50
"""The planes that stand for a brush in that potential."""
WORST_PH = 0.02
"""The pH units by which the middle of a closed box may differ from the whole."""
WIDTHS_IN_EDGE = 2
"""A grafted polymer meets its own image in a box of fewer rms distances from its anchor."""


def notes(results: PointResults) -> list[Note]:
    found = [Note((flags.BRUSH_REACH,), text) for text in _coronas(results)]
    if not results.boxes["system"].layout.terms.walls:
        return found
    found += [Note((flags.BRUSH_REACH,), text) for text in _reaches(results)]
    found += [Note((flags.LITTLE_SALT,), text) for text in _saturated(results)]
    found += [Note((flags.PH_SHIFT,), text) for text in _closed_ph(results)]
    if cause := next(_not_bulk(results), ""):
        text = (
            f"The middle of the box is not bulk: {cause}. The results are those of a slit of this width. "
            "For single surfaces in the reservoir's solution, lengthen system.box.z."
        )
        found.append(Note((flags.NOT_BULK,), text))
    return found


def _brushes(box: Samples, sort: type[Sort]) -> Iterator[tuple[Sort, Floats]]:
    """The grafted groups of one sort, each with the means of its three columns."""
    for i, group in enumerate(box.layout.groups.grafted):
        if isinstance(group, sort):
            yield group, box.mean[box.columns[Height.name][3 * i : 3 * i + 3]]


def _coronas(results: PointResults) -> Iterator[str]:
    box = results.boxes["system"]
    for group, (_, _, beyond) in _brushes(box, OnBody) if box.layout.terms.between_particles else ():
        if beyond > STRAY_BEADS / 10:
            yield (
                f"{beyond:.1%} of the beads of {group.name} lie at a wall, or nearer to another body or an "
                f"image than to their own. For the layer of a lone {group.body.name}, give it more room."
            )


def _not_bulk(results: PointResults) -> Iterator[str]:
    box = results.boxes["system"]
    layout, sheets = box.layout, box.layout.terms.walls and box.layout.terms.walls.sheets
    for group, _ in _brushes(box, OnWall):
        midway = box.mean[box.columns[MiddleConcentration.name]][group.kinds].sum()
        if (share := midway / (group.count * group.length)) > STRAY_BEADS:
            yield f"it holds {share:.0%} of the beads of {group.name}"
    if sheets and sheets.kappa and (lengths := sheets.kappa * sheets.gap) < LEAST_LENGTHS:
        carriers = (*layout.groups.grafted, *(group for group in layout.groups.bodies if not group.compact))
        if sheets.of_walls.any() or any(layout.kinds.charges[group.kinds].any() for group in carriers):
            yield f"the gap is {lengths:.2g} Debye lengths"
    if any(group.loose for group in layout.groups.polymers) or any(
        one.compact for one in layout.groups.bodies
    ):
        return  # the middle is then meant to be their solution
    for name, wanted, own_error in _bulk(results):
        found, error = results.by_path.get(("system", MiddleConcentration.name, name), (wanted, 0))
        if abs(found - wanted) > WORST_GAP * wanted + SIGNIFICANT * math.hypot(error, own_error):
            yield f"it has {found:.3g} M of {name}, where the bulk has {wanted:.3g} M"


def _bulk(results: PointResults) -> Iterator[tuple[str, float, float]]:
    """The species to compare, with their concentrations and errors. A closed box has only its salt."""
    layout = results.boxes["system"].layout
    if not layout.ensemble.exchanged.any():
        if layout.ensemble.free.any() and not layout.solution.solutes:
            yield from ((name, layout.solution.salt, 0.0) for name in ("Na+", "Cl-"))
        return
    ions = [(one, *results.at("reservoir", "concentration", one.name)) for one in layout.solution.species]
    most = max(mean for _, mean, _ in ions)
    for species, mean, error in ions:
        if mean == most or mean * layout.ensemble.molar >= FEWEST_COUNTED:
            yield species.name, mean, error


def _saturated(results: PointResults) -> Iterator[str]:
    """In implicit salt. A brush counts as an even layer of its height."""
    box = results.boxes["system"]
    layout, term = box.layout, box.layout.terms.walls
    if not (term and term.sheets and term.sheets.kappa):
        return
    of_kind, ends = box.mean[: len(layout.kinds)] * layout.kinds.charges, np.array([0, term.sheets.gap])
    planes = list(ends)
    charges = [
        wall.charge + (of_kind[layout.groups[wall.name].kinds].sum() if wall.sites else 0)
        for wall in term.walls.both
    ]
    for group, (distance, *_) in _brushes(box, OnWall):
        height = min(2 * distance, term.sheets.gap)
        planes += list(np.abs(ends[group.side] - height * (np.arange(LAYERS) + 0.5) / LAYERS))
        charges += [of_kind[group.kinds].sum() / LAYERS] * LAYERS
    potentials = np.abs(term.sheets.between_planes(ends, np.array(planes)) @ charges)
    if potentials.max() > LINEAR:
        yield (
            f"The potential at the {SIDES[np.argmax(potentials)]} wall is {potentials.max():.2g} kT/e, where "
            "implicit salt overstates it, and with it the shift of each pKa. Use 'electrostatics: ewald'."
        )


def _closed_ph(results: PointResults) -> Iterator[str]:
    """A closed box's pH is that at its mean potential, which lies off the potential of the middle."""
    layout = results.boxes["system"].layout
    if not (layout.ensemble.ph_ions and any(group.titrates for group in layout.groups.carriers)):
        return
    (sodium, chloride), (sodium_midway, chloride_midway) = (
        [results.at("system", name, ion)[0] for ion in ("Na+", "Cl-")]
        for name in ("concentration", MiddleConcentration.name)
    )
    if sodium_midway > 0 and chloride_midway > 0:
        shift = math.log10(sodium / sodium_midway * chloride_midway / chloride) / 2
        if abs(shift) > WORST_PH:
            yield (
                f"At constant pH the middle of the gap lies {shift:+.2g} pH units from the pH of the whole "
                "box, which the walls' counterions shift. For the pH of the bulk, use "
                "'ensemble: grand-reaction'."
            )


def _reaches(results: PointResults) -> Iterator[str]:
    box = results.boxes["system"]
    layout, nm = box.layout, box.layout.model.sigma_nm
    for group, (_, squared, at_wall) in _brushes(box, OnWall):
        if at_wall > STRAY_BEADS / 10:
            yield (
                f"{group.name} reaches the other wall, which has {at_wall:.1%} of its beads, so it is "
                "compressed. For a free brush, lengthen system.box.z."
            )
        if (
            least := WIDTHS_IN_EDGE * math.sqrt(squared)
        ) > layout.cell.shortest and layout.terms.between_particles:
            yield (
                f"{group.name} meets its own image, so its neighbours move with it. "
                f"Widen the box to {math.ceil(least * nm)} nm along x and y."
            )
