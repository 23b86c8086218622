"""The room that polymers take, the least box that holds them, and an isobaric box's first edge, in σ."""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from grxmpi.chemistry.species import Species, states_of
from grxmpi.model.point import Model, Point, Reservoir, System
from grxmpi.model.shapes.gel import Gel
from grxmpi.model.shapes.shape import BondSpec
from grxmpi.model.terms import potential_of
from grxmpi.model.terms.contacts import LEAST_BOX_IN_REACHES
from grxmpi.model.terms.term import Bond
from grxmpi.sweep import limits
from grxmpi.sweep.polymers import PolymerSpec, PolymerSpecs

START_PACKING = 0.13
"""An isobaric box's first packing, by judgement: denser is harder to fill, looser slower to shrink."""
START_EXTENSION = 0.4
"""The extension at which an isobaric gel starts, as a share of a strand's contour length."""
START_MARGIN, SCREENED_MARGIN = 1.6, 1.3
"""The least first edge of an isobaric box, as a multiple of the least edge that holds the polymers; and the
same in implicit salt, where no pressure from outside makes up for a loose start."""
ON_A_SPHERE, FEW_BONDS = 10, 6
"""About the most beads that fit around one, for each squared ratio of the longest bond to their diameter; and
a number that always fits."""
BOND_IN_DIAMETERS = 0.97
"""The mean length of the default FENE bond."""


class Span(NamedTuple):
    """Two bonded species, how far apart they touch, and how far their bond reaches."""

    first: str
    second: str
    contact: float
    reach: float


class Size(NamedTuple):
    volume: float
    mean_diameter: float
    step: float
    """The farthest that a bead can be from the next in order: a backbone bond and a side bond."""
    branched: bool
    widest: Span | None
    """The pair with the largest contact distance, among those that the model's bond joins."""
    crowded: tuple[str, int, int] | None
    """A species that has more bonded neighbours than fit around it; their number, and the most that fit."""


class Sizes:
    """Measures the polymers of one sweep, anew only when a point changes their beads or bonds."""

    def __init__(self, specs: PolymerSpecs) -> None:
        self._specs = specs
        self._make_up = {
            spec: (Counter(spec.beads), tuple(dict.fromkeys(spec.bonds())), _hubs(spec)) for spec in specs
        }
        self._key: object = None
        self._sizes: dict[PolymerSpec, Size] = {}

    def of(self, reservoir: Reservoir, system: System | None) -> Mapping[PolymerSpec, Size]:
        """The size of each polymer and molecule that a point holds."""
        sigma_nm = reservoir.model.sigma_nm
        key = sigma_nm, reservoir.molecules, system and (system.species, system.bond)
        if key != self._key:
            held = [(spec, system.species, system.bond) for spec in self._specs.parts if system]
            held += [
                (self._specs.molecules[one.polymer.name], one.species, one.polymer.links[0].bond)
                for one in reservoir.molecules
            ]
            self._key = key
            self._sizes = {
                spec: _measure(*self._make_up[spec], {s.name: s.diameter for s in species}, bond, sigma_nm)
                for spec, species, bond in held
            }
        return self._sizes

    def filled(self, reservoir: Reservoir, system: System) -> float:
        """The volume of the bound beads."""
        sizes, parts = self.of(reservoir, system), zip(self._specs.parts, system.parts, strict=True)
        return sum(part.count * sizes[spec].volume for spec, part in parts)

    def longest(self, reservoir: Reservoir, system: System) -> Size:
        """The size of the polymer or molecule with the longest step."""
        return max(
            self.of(reservoir, system).values(),
            key=lambda size: size.step,
            default=Size(0, 0, 0, False, None, None),
        )

    def start(self, reservoir: Reservoir, system: System) -> float:
        """The first edge of an isobaric box. `system.box` is not read."""
        least = max(
            limits.BOX_IN_DIAMETERS * largest_diameter(reservoir, system),
            least_edge(reservoir, system),
            2 * self.longest(reservoir, system).step,
        )
        margin = SCREENED_MARGIN if reservoir.model.electrostatics == "debye-huckel" else START_MARGIN
        edge = max((self.filled(reservoir, system) / START_PACKING) ** (1 / 3), margin * least)
        if system.network:
            strand = self.of(reservoir, system)[self._specs.network[0]]
            bond = max(system.bond.r0, BOND_IN_DIAMETERS * strand.mean_diameter)
            edge = max(edge, stretched_box(system.network, START_EXTENSION * bond))
        return edge


def largest_diameter(reservoir: Reservoir, system: System) -> float:
    return max(species.diameter for species in system.species + reservoir.solution.species)


def least_edge(reservoir: Reservoir, system: System) -> float:
    """The edge below which a particle would feel two images of another, by a force that has a cutoff."""
    return _least_edge(reservoir.model, Point(reservoir, system).species)


@functools.lru_cache(64)
def _least_edge(model: Model, species: tuple[Species, ...]) -> float:
    if model.interactions == "ideal":
        return 0.0
    reach = max((pair.reach for pair in model.contacts.among(states_of(species))), default=0)
    return LEAST_BOX_IN_REACHES * max(reach, model.screening_cutoff or 0)


def stretched_box(network: Gel, advance: float) -> float:
    """The edge at which each bond of a strand must bring it `advance` nearer to the next node."""
    return advance * (len(network.strand) + 1) * network.cells * 4 / math.sqrt(3)


def _measure(
    beads: Counter[str],
    specs: Iterable[BondSpec],
    hubs: Iterable[tuple[str, tuple[str, ...]]],
    diameters: Mapping[str, float],
    bond: Bond,
    sigma_nm: float,
) -> Size:
    longest = {False: 0.0, True: 0.0}
    widest = None
    for spec in specs:
        contact = (diameters[spec.first] + diameters[spec.second]) / 2
        reach = potential_of(spec.link(bond, sigma_nm).bond).longest(contact)
        longest[spec.side] = max(longest[spec.side], reach)
        if spec.rest_length_nm is None and (widest is None or contact > widest.contact):
            widest = Span(spec.first, spec.second, contact, reach)
    volume = sum(n * math.pi / 6 * diameters[name] ** 3 for name, n in beads.items())
    mean = sum(n * diameters[name] for name, n in beads.items()) / beads.total()
    crowded = None
    for name, around in hubs:
        diameter = sum(diameters[other] for other in around) / len(around)
        most = int(
            ON_A_SPHERE * (potential_of(bond).longest((diameter + diameters[name]) / 2) / diameter) ** 2
        )
        crowded = (name, len(around), most) if len(around) > most else crowded
    return Size(volume, mean, sum(longest.values()), longest[True] > 0, widest, crowded)


def _hubs(spec: PolymerSpec) -> set[tuple[str, tuple[str, ...]]]:
    """The species of each bead with many bonds, and those of its neighbours."""
    around: defaultdict[int, list[str]] = defaultdict(list)
    for a, b in (*enumerate(spec.shape.parents, 1), *spec.shape.closures):
        around[a].append(spec.beads[b])
        around[b].append(spec.beads[a])
    return {(spec.beads[bead], tuple(sorted(own))) for bead, own in around.items() if len(own) > FEW_BONDS}
