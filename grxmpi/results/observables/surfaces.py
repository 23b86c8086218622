"""The results of walls and of grafted polymers."""

import math
from typing import Any, ClassVar

import numpy as np

from grxmpi._kernels.energy.bodies import BodyContacts
from grxmpi._kernels.measure.meter import Joined
from grxmpi._kernels.walls.contacts import WallContacts
from grxmpi._kernels.walls.meters import FromBody, FromWall, Midway, Thrust
from grxmpi.arrays import Floats
from grxmpi.box.box import Box
from grxmpi.box.grafts.on_bodies import anchors_on
from grxmpi.box.groups.polymers import Grafted, OnBody, OnWall
from grxmpi.box.layout import Layout
from grxmpi.model.body import Body, Sphere
from grxmpi.results.observable import Means, Observable, Ranks
from grxmpi.results.result import TOTAL

MIDDLE = 0.2
"""The share of the gap that counts as its middle."""
NEAR = 2.0
"""In diameters: a bead this close to the other wall has reached it."""
UNSTRETCHED = 1 / 3
"""The share of the gap beside each wall that the measurement of the pressure leaves as it is."""


class SurfaceCharge(Observable):
    name, units, label, rank = "surface_charge", "e/nm²", "surface charge", 2
    has_theory, changed_by, section, needs_axis = True, "reactions", "Titration", True
    symbol = "σ({})/(e/nm²)"
    in_table: ClassVar[Ranks] = {"anything": 10}

    def values(self, means: Means) -> dict[str, Floats]:
        layout, values = means.layout, {}
        for wall in layout.terms.walls.walls.both if layout.terms.walls else ():
            if wall.charge or wall.sites:
                own = layout.groups.select(wall.name) * layout.kinds.charges[layout.kinds.of_state]
                charge = wall.charge + means.c @ own * layout.ensemble.molar
                values[wall.name] = charge / (layout.cell.area * layout.model.sigma_nm**2)
        return values


class Height(Observable):
    """Twice the mean distance of a grafted polymer's beads from their surface: an even layer's height."""

    name, units, label, rank = "height", "nm", "brush height", 4
    changed_by, section, apart, watched = "motion", "Chain size", True, False
    symbol = "height({})/nm"
    in_table: ClassVar[Ranks] = {"anything": 11}
    in_series: ClassVar[Ranks] = {"anything": 4}

    def width(self, layout: Layout) -> int:
        """Each grafted group has the three columns of the kernel `Reach`."""
        return 3 * len(layout.groups.grafted)

    def meter(self, box: Box) -> Any:
        return Joined(box.trial, [_reach(box, group) for group in box.layout.groups.grafted])

    def values(self, means: Means) -> dict[str, Floats]:
        return {
            group.name: 2 * means[self.name][:, 3 * i] * means.layout.model.sigma_nm
            for i, group in enumerate(means.layout.groups.grafted)
        }

    def scale(self, layout: Layout, of: str, value: float) -> float:
        return value if value > 0 else math.inf


def _reach(box: Box, group: Grafted) -> Any:
    layout, beads = box.layout, (box.trial, group.slots.start, group.count, group.length)
    near = NEAR * layout.kinds.diameters[layout.groups.mobile].max()
    if isinstance(group, OnWall):
        return FromWall(*beads, group.side, near)
    assert isinstance(group, OnBody) and layout.system
    body, cell, nm = group.body, layout.cell, layout.model.sigma_nm
    half = np.divide(cell.edges, 2 * len(body.planes[0]))
    half[2] = math.inf if cell.walled and body.count == 1 else half[2]
    anchors = anchors_on(body, layout.system, layout.model)[group.name].places
    others = [one for one in layout.system.bodies if one.name != body.name and one.motion == "fixed"]
    centres = np.reshape([centre for one in others for centre in one.centres], (-1, 3))
    bounds = [
        np.max(np.linalg.norm(own[:, :3], axis=1) + own[:, 3])
        for own in (_spheres(one, nm) for one in others)
    ]
    radii = [bound for bound, one in zip(bounds, others, strict=True) for _ in range(one.count)]
    return FromBody(
        *beads, anchors, _spheres(body, nm), half, cell.to_ticks(cell.at_shares(centres)), radii, near
    )


def _spheres(body: Body, sigma_nm: float) -> Floats:
    """The place and the radius of each bead that makes its surface."""
    radii = [one.diameter / 2 for one in body.sized(sigma_nm)]
    spheres = np.column_stack([np.array([bead.place for bead in body.beads]) / sigma_nm, radii])
    return spheres[-1:] if isinstance(body, Sphere) else spheres


class Adsorbed(Observable):
    """The excess over the reservoir's concentration in the whole gap, for the area of both walls."""

    name, units, label, rank = "adsorbed", "1/nm²", "adsorbed amount", 13
    sampled, section, apart, needs_axis = False, "Partitioning", True, True

    def values(self, means: Means) -> dict[str, Floats]:
        layout = means.layout
        if not (layout.terms.walls and layout.ensemble.exchanged.any()):
            return {}
        assert means.bulk is not None
        states, area = layout.solution.states, 2 * layout.cell.area * layout.model.sigma_nm**2
        excess = (means.c[:, : len(states)] - means.bulk[:, : len(states)]) * layout.ensemble.molar / area
        names = dict.fromkeys(name for state in states for name in (state.name, state.species))
        return {name: excess @ [name in (one.name, one.species) for one in states] for name in names}

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("concentration", of)]


class MiddleConcentration(Observable):
    """It is NaN for a species that was never seen there."""

    name, units, label, rank = "middle_concentration", "mol/L", "concentration in the middle", None
    watched, plotted, changed_by = False, False, "reactions"

    def width(self, layout: Layout) -> int:
        return len(layout.kinds) * bool(layout.terms.walls and not layout.ensemble.sites_alone)

    def meter(self, box: Box) -> Any:
        return Midway(box.trial, MIDDLE)

    def has_series(self, layout: Layout) -> bool:
        return False

    def values(self, means: Means) -> dict[str, Floats]:
        layout, kinds = means.layout, means.layout.kinds
        if self.name not in means.columns:
            return {}
        of_kind = means.c @ (kinds.of_state[:, None] == np.arange(len(kinds)))
        shares = np.divide(means.c, of_kind[:, kinds.of_state], np.zeros_like(means.c), where=means.c > 0)
        c = means[self.name][:, kinds.of_state] * shares / (MIDDLE * layout.ensemble.molar)
        moving = layout.ensemble.held & layout.groups.mobile[kinds.of_state]
        names = np.array([state.species for state in kinds.states])
        sums = {name: c @ (moving & (names == name)) for name in dict.fromkeys(names[moving].tolist())}
        return {name: np.where(one > 0, one, np.nan) for name, one in sums.items()}


def stretched_layer(layout: Layout) -> tuple[float, float] | None:
    """The heights between which the pressure is measured, or None if the box has none to report."""
    terms, gap = layout.terms, layout.cell.edges[2]
    if not (terms.walls and layout.ensemble.free.any()) or any(one.compact for one in layout.groups.bodies):
        return None
    if not all(term.has_virial for term in terms.all if term is not terms.walls):
        return None
    reaches = [np.nanmax(terms.walls.reach), *(one.reach for one in terms.body_contacts)]
    low = max(*reaches, UNSTRETCHED * gap) * 1.001
    return (low, gap - low) if low < 0.49 * gap else None


class DisjoiningPressure(Observable):
    """The normal pressure less the reservoir's. Its column has the force that gives both."""

    name, units, label, rank = "disjoining_pressure", "kT/σ³", "disjoining pressure", 9
    sampled, watched, needs_axis = False, False, True

    def width(self, layout: Layout) -> int:
        return int(stretched_layer(layout) is not None)

    def meter(self, box: Box) -> Any:
        layer = stretched_layer(box.layout)
        assert layer
        unchanged = (WallContacts, BodyContacts)  # the layer lies beyond their reach
        return Thrust(box.trial, [one for one in box.kernels if not isinstance(one, unchanged)], *layer)

    def values(self, means: Means) -> dict[str, Floats]:
        normal = normal_pressure(means)
        return {} if normal is None or means.bulk_pressure is None else {TOTAL: normal - means.bulk_pressure}

    def rests_on(self, of: str) -> list[tuple[str, str]]:
        return [("pressure", TOTAL)]


def normal_pressure(means: Means) -> Floats | None:
    """The kernels keep the top wall's even charge in place. All the rest of a neutral box attracts it."""
    layout = means.layout
    if not layout.terms.walls or DisjoiningPressure.name not in means.columns:
        return None
    sheets, top = layout.terms.walls.sheets, layout.terms.walls.walls.top
    pull = sheets.strength * top.charge**2 if sheets else 0
    return np.asarray((means[DisjoiningPressure.name][:, 0] - pull) / layout.cell.area)
