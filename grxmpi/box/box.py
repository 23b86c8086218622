"""Builds the kernels' objects for one layout, and holds their state."""

import functools
from typing import Any

import numpy as np

from grxmpi._kernels.bodies.contacts import FreeBodies
from grxmpi._kernels.core.bond_graph import BondGraph
from grxmpi._kernels.core.molecules import Molecules
from grxmpi._kernels.core.particles import Particles
from grxmpi._kernels.core.placement import AS_DRAWN, GIVEN, place
from grxmpi._kernels.core.stream import Stream
from grxmpi._kernels.core.system import System
from grxmpi._kernels.core.trial import Trial
from grxmpi._kernels.measure.sites import Chances
from grxmpi.arrays import Arrays, Floats, Ints
from grxmpi.box.grafts.start import graft
from grxmpi.box.groups.group import slots_of
from grxmpi.box.layout import Layout
from grxmpi.box.pressing import relaxed_gel, relaxed_shapes
from grxmpi.box.start import BALL_PACKING, confinement, draw_start
from grxmpi.box.vector_path import vector_path
from grxmpi.errors import InputError
from grxmpi.model.cell import Cell

MOST_STEPS = 24
"""The most steps of a reaction: ions of charge 12 and 11 need 23."""


class Box:
    def __init__(self, layout: Layout, key: str) -> None:
        """`key`, in hexadecimal, seeds the random stream."""
        self.layout, self.path = layout, vector_path()
        kinds, groups = layout.kinds, layout.groups
        self.random = np.random.Generator(np.random.SFC64(int(key, 16)))
        self.stream = Stream(self.random.bit_generator)
        topology, fixed = groups.topology, len(groups.rigid.particles)
        self.particles = Particles(layout.cell, kinds.charges, groups.sizes, groups.residents, fixed)
        leads = np.pad(topology.leads, (0, fixed), constant_values=-1)
        self.graph = BondGraph(self.particles, topology.bonds, layout.bonds.types_of(topology), leads)
        self.molecules: Any = _molecules_of(layout, self.graph) if groups.molecules else None
        edits = max([MOST_STEPS, *(group.length for group in groups.polymers)])
        edits = max([edits, *(len(one) + np.abs(kinds.charges).max() for one in groups.molecules)])
        self.terms = layout.terms
        if self.terms.free_bodies:
            edits += self.terms.free_bodies.most_edits
        self.kernels = self.terms.kernels(self.path, self.graph, edits)
        self.bodies: Any = next((one for one in self.kernels if isinstance(one, FreeBodies)), None)
        """The kernel that holds the poses of the free bodies, if there are any."""
        self.system = System(self.graph, self.kernels, self.molecules)
        self.trial = Trial(self.system, self.stream, edits, self.terms.rejection_margin)

    def fill(self, expected: Floats, gathered: Floats | None = None, of_sites: Ints | None = None) -> None:
        """A neutral start with about these numbers of each kind.

        With `gathered`, the polymers and up to that many free particles of each kind start in one ball,
        which lies where they are held most. `of_sites` has the kind of each site of the bodies.
        """
        layout, start = self.layout, draw_start(self.layout, expected, self.random, of_sites)
        groups, cell = layout.groups, layout.cell
        position, drawn = np.zeros((len(start.kind), 3)), np.zeros((len(start.parents), 3))
        if len(own := slots_of([group for group in groups.polymers if group.percolates])):
            position[own] = relaxed_gel(layout, start.kind[own], self.path, self.stream)
            start.parents[own] = GIVEN
        own = slots_of(groups.bodies)
        if self.bodies:
            self.bodies.scatter(self.stream)
        position[own] = cell.to_ticks(self.rigid_places[groups.rigid.particles])
        start.parents[own] = GIVEN
        if shaped := [group for group in groups.polymers if group.loose and group.polymer.positions]:
            dense = max((groups.bead_volume / BALL_PACKING) ** (1 / 3), layout.bonds.tightest_box)
            edge, own = cell.edge if gathered is None else min(dense, cell.edge), slots_of(shaped)
            edge = min(edge, cell.shortest) if cell.walled else edge
            position[own], drawn[own] = relaxed_shapes(
                layout, shaped, start.kind[own], edge, self.path, self.stream, self.random
            )
            placed_anew = groups.on_lattice or edge < cell.edge or cell.walled or layout.binding.slab
            start.parents[own] = AS_DRAWN if placed_anew else GIVEN
        graft(layout, start, position, drawn, gathered is not None)
        if self.molecules:
            self.molecules.load(start.sorts)
        self.particles.load(start.kind, position)
        ball: tuple[Any, ...] = ()
        if gathered is not None:
            ball = confinement(groups, start, gathered), cell.to_ticks(layout.binding.deepest_place)
        elif groups.beads and (thickness := layout.binding.slab):
            middle = cell.to_ticks(np.multiply(cell.edges, 0.5))
            ball = thickness / 2 * (np.arange(len(start.kind)) < groups.beads), middle, True
        place(self.system, self.stream, start.parents, start.lengths, drawn, *ball)
        if cell.walled and not np.isfinite(self.system.energy):
            raise InputError("a polymer or a body does not fit between the walls; lengthen system.box.z")

    @functools.cached_property
    def chances(self) -> Any:
        """Where the heat bath leaves the conditional probabilities of the bodies' sites, for the meters."""
        groups = self.layout.groups
        states = np.array([len(site.kinds) for site in groups.sites], int)[groups.site_of_slot]
        return Chances(groups.protonated[groups.beads :], states[groups.beads :])

    @property
    def cell(self) -> Cell:
        """As it is now. The layout has the one that the sums were designed for."""
        return self.layout.cell.resized(self.particles.edge)

    @property
    def rigid_places(self) -> Floats:
        """Of the beads of `groups.rigid`, in σ."""
        return self.layout.groups.rigid.places(self.layout.cell, self.bodies and self.bodies.poses)

    @property
    def numbers(self) -> Ints:
        """The current number of each kind."""
        return np.asarray(self.particles.numbers + (self.molecules.numbers if self.molecules else 0))

    def unwrapped(self, group: int) -> Floats:
        """The polymers of one sort as [polymer, bead, axis]: in σ from each one's first bead, and whole."""
        return np.array([self.graph.unwrapped(*span) for span in self.layout.groups.polymers[group].spans])

    @property
    def configuration(self) -> Arrays:
        saved: Arrays = self.particles.save()
        if self.molecules:
            saved["sorts"] = self.molecules.save()
        if self.bodies:
            saved["poses"] = self.bodies.poses
        return saved | self.layout.volume.saved("edge", self.particles.edge)

    @property
    def state(self) -> Arrays:
        """The state to checkpoint. It is complete at the end of a cycle, just after a rebuild."""
        random = self.random.bit_generator.state
        words = np.array([*random["state"]["state"], random["has_uint32"], random["uinteger"]], np.uint64)
        return {**self.configuration, "random": words}

    def reseed(self, key: str) -> None:
        self.random.bit_generator.state = np.random.SFC64(int(key, 16)).state

    def restore(self, state: Arrays) -> None:
        words = state["random"]
        self.random.bit_generator.state = {
            "bit_generator": "SFC64",
            "state": {"state": words[:4].copy()},
            "has_uint32": int(words[4]),
            "uinteger": int(words[5]),
        }
        if self.molecules:
            self.molecules.load(state["sorts"])
        if self.bodies:
            self.bodies.poses = state["poses"]
        self.particles.load(state["kind"], state["position"], state["momentum"])
        self.system.resize(state.get("edge", self.layout.cell.edge))


def _molecules_of(layout: Layout, graph: Any) -> Any:
    beads = [
        (
            one.topology.parents,
            one.topology.leads,
            one.protonated,
            one.sizes,
            np.r_[0, layout.bonds.types_of(one.topology)],
        )
        for one in layout.groups.molecules
    ]
    firsts = [one.states[0] for one in layout.groups.molecules]
    return Molecules(
        graph, list(map(len, layout.groups.molecules)), firsts, *map(np.concatenate, zip(*beads, strict=True))
    )
