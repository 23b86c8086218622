"""First configurations that start stretched, and are pressed slowly into the box, so nothing entangles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from grxmpi._kernels.core.bond_graph import BondGraph
from grxmpi._kernels.core.particles import Particles
from grxmpi._kernels.core.stream import Stream
from grxmpi._kernels.core.system import System
from grxmpi._kernels.core.trial import Trial
from grxmpi._kernels.energy.cell_list import CellList
from grxmpi._kernels.energy.exclusions import UnbondedPairs
from grxmpi._kernels.energy.pairs import Pairs
from grxmpi._kernels.moves.displacement import Displacement
from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.polymers import PolymerGroup
from grxmpi.box.groups.topology import Topology, diamond
from grxmpi.box.layout import Layout
from grxmpi.box.terms import ewald, springs
from grxmpi.box.terms.terms import bond_terms
from grxmpi.model.cell import TICKS, Cell
from grxmpi.model.shapes.gel import ARMS
from grxmpi.model.terms.contacts import WELL, Pair

SQUEEZE, SWEEPS = 0.005, 10
"""The edge shrinks by this share at a time, and each bead then has this many trials."""
STEP = 0.15  # the largest displacement along an axis, in bond lengths
BIN_WIDTH = 1.2 / WELL  # the least width of a bin, in ranges of the repulsion
MOST_SLOWING = 30  # the most by which the short steps of stiff bonds multiply the sweeps
CLEARANCE = 2.0  # the gap between two stretched polymers, in the largest diameter
PROJECTIONS = 300  # passes that bring a ring's bonds towards their lengths
ROUNDING = 1e-12


class Press:
    """Some beads with their bonds and their repulsion alone, in a box that ends as `cell`."""

    def __init__(self, layout: Layout, topology: Topology, kinds: Ints, cell: Cell, path: str) -> None:
        self.edge, diameters = cell.edge, layout.kinds.diameters
        used, self.kinds = np.unique(kinds, return_inverse=True)
        self.particles = Particles(cell, np.zeros(len(used)), diameters[used], len(kinds))
        self.graph = BondGraph(self.particles, topology.bonds, topology.type_of_bond, topology.leads)
        terms = bond_terms(path, self.graph, topology.springs)
        if layout.model.interactions == "full":
            pairs = [[layout.pairs.between(a, b)._replace(stickiness=0) for b in used] for a in used]
            table = (
                None if layout.pairs.is_wca else np.array([[one.parameters for one in row] for row in pairs])
            )
            reach = max(one.reach for row in pairs for one in row)
            sides = ewald.bins_of(cell, min(len(kinds) ** (1 / 3), cell.edge / (BIN_WIDTH * reach)))
            arguments: tuple[Any, ...] = (
                self.graph,
                CellList(path, cell, sides, diameters[used], table),
                range(len(used)),
            )
            excluded = layout.model.contacts.exclude_bonded
            terms.append(UnbondedPairs(*arguments, 0, False) if excluded else Pairs(*arguments))
        self.system = System(self.graph, terms)

    def press(self, places: Floats, first_edge: float, step: float, stream: Stream, sweeps: int) -> Floats:
        """`places` are shares of the edges. Returns the places at the end, as the kernels hold them."""
        self.particles.load(self.kinds, np.rint(places * TICKS).astype(np.int64).astype(np.uint32))
        move = Displacement(Trial(self.system, stream, 1, 0), True, step)
        for edge in np.geomspace(
            first_edge, self.edge, 10 + math.ceil(math.log(first_edge / self.edge) / SQUEEZE)
        ):
            self.system.resize(edge)
            move.run(sweeps * len(self.kinds))
        return np.asarray(self.particles.save()["position"])


def relaxed_gel(layout: Layout, kinds: Ints, path: str, stream: Stream) -> Floats:
    """The places of the gel's beads, which have these kinds. Its strands start straight.

    The lattice has the cell's shape from the start, so a long box strains it affinely.
    """
    assert layout.system and layout.system.network
    network, bond, cell = layout.system.network, layout.system.bond, layout.cell
    topology = Topology(network.parts, bond, network)
    nodes, ends = diamond(network.cells)
    steps = topology.strands.shape[1] - 1
    places = np.empty((len(kinds), 3))
    arms = np.tile(ARMS, (len(ends) // 4, 1))
    places[topology.strands] = nodes[ends[:, :1]] + arms[:, None] * np.linspace(0, 1, steps + 1)[:, None]
    widest = layout.kinds.diameters[kinds].max() * any(pair.diameter for _, pair in layout.bonds.distinct)
    length = springs.likeliest(bond, Pair(widest)).length
    straight = max(length * steps * 4 * network.cells / math.hypot(*cell.aspect), cell.edge)
    press = Press(layout, topology, kinds, cell, path)
    return press.press(places / (4 * network.cells), straight, STEP * length, stream, SWEEPS)


def relaxed_shapes(
    layout: Layout,
    groups: Sequence[PolymerGroup],
    kinds: Ints,
    edge: float,
    path: str,
    stream: Stream,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Presses to `edge` the sorts of polymer that have positions. Each copy starts in a cube of its own.

    Returns their beads' places as the kernels hold them, and in σ from each polymer's centre.
    """
    assert layout.system
    polymers = [group.polymer for group in groups]
    topology = Topology(polymers, layout.system.bond)
    bonds = [springs.likeliest(*bond) for bond in layout.bonds.of(topology, kinds)]
    places = np.concatenate([np.tile(one.positions, (one.count, 1)) for one in polymers]).astype(float)
    places = with_bond_lengths(places, topology, np.array([bond.length for bond in bonds]))
    shapes = np.split(places, topology.spans[1:, 0])
    cell = Cell(edge) if edge <= layout.cell.shortest else layout.cell
    across = _lattice_for(len(shapes), cell)
    sides = cell.sides(across * (1 + ROUNDING))
    clearance = CLEARANCE * layout.kinds.diameters[kinds].max()
    cube = max(max(np.ptp(shape, axis=0).max() for shape in shapes) + clearance, cell.edge / across)
    if layout.model.interactions == "ideal":  # nothing can entangle
        cube = cell.edge / across
    first = cell.resized(across * cube)
    widths = cube * (across * np.array(cell.aspect) / sides)
    for shape, site in zip(shapes, random.choice(math.prod(sides), len(shapes), replace=False), strict=True):
        slack = np.maximum(widths - clearance - np.ptp(shape, axis=0), 0) * random.random(3)
        shape += widths * np.unravel_index(site, sides) + slack - shape.min(axis=0)
    step = min(min(STEP * bond.length, 3 / math.sqrt(bond.stiffness)) for bond in set(bonds))
    slower = min((STEP * min(bond.length for bond in bonds) / step) ** 2, MOST_SLOWING)
    press = Press(layout, topology, kinds, cell, path)
    ticks = press.press(
        places / first.edges, max(first.edge, cell.edge), step, stream, round(slower * SWEEPS)
    )
    whole = [press.graph.unwrapped(*span) for span in topology.spans]
    return ticks, np.concatenate([shape - shape.mean(axis=0) for shape in whole])


def _lattice_for(count: int, cell: Cell) -> float:
    """The least `edge`, in unit cubes, at which a cell of this shape holds so many of them."""
    edges = sorted(side / share for share in cell.aspect for side in range(1, count + 1))
    wide = (edge for edge in edges if edge >= 1 / min(cell.aspect))
    return next(edge for edge in wide if math.prod(cell.sides(edge * (1 + ROUNDING))) >= count)


def with_bond_lengths(places: Floats, topology: Topology, lengths: Floats) -> Floats:
    """Branches keep the direction of each bond. Polymers with rings are scaled, and then adjusted."""
    (first, second), result = topology.bonds.T, places * np.median(lengths)
    has_rings = np.array([bool(one.closures) for one in topology.polymers])[topology.groups]
    in_rings = np.repeat(has_rings, np.diff(topology.spans)[:, 0] + 1)[first]
    steps = places[second] - places[first]
    steps *= (lengths / np.linalg.norm(steps, axis=1))[:, None]
    for parent, bead, step in zip(first[~in_rings], second[~in_rings], steps[~in_rings], strict=True):
        result[bead] = result[parent] + step
    degrees = np.bincount(topology.bonds.ravel())[:, None]
    for _ in range(PROJECTIONS):
        steps = result[second] - result[first]
        misses = 1 - lengths / np.linalg.norm(steps, axis=1)
        if np.abs(misses).max() < 0.01:
            break
        shifts = np.zeros_like(result)
        np.add.at(shifts, first, steps * misses[:, None])
        np.add.at(shifts, second, -steps * misses[:, None])
        result += shifts / degrees / 2
    return np.asarray(result)
