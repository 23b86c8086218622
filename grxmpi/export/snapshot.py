"""One configuration, with every particle's state named."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grxmpi.arrays import Arrays, Floats, Ints
from grxmpi.box.groups.groups import Groups
from grxmpi.box.layout import Layout
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.species import State, states_of
from grxmpi.export.bonding import bonding
from grxmpi.model.cell import TICKS, Cell


@dataclass(frozen=True)
class Snapshot:
    """The beads of the polymers and bodies come first. Then molecules by sort, and free particles by type."""

    cycle: int
    cell: Cell
    molecules: Ints
    """The number of molecules of each sort."""
    types: Ints
    """Each particle's index in `types_of(groups)`."""
    diameters: Floats
    """In σ. A body's bead may have its own."""
    places: Floats
    """Each particle's coordinates, as shares of the edges."""
    images: Ints
    """The periodic images in which each polymer, body and molecule is whole, and each strand meets a node."""


def types_of(groups: Groups) -> list[State]:
    """A state that is both free and on polymers is one type. A molecule has only those of its beads."""
    moving = itertools.compress(groups.kinds.states, groups.mobile[groups.kinds.of_state])
    rigid = states_of(one for group in groups.bodies for one in group.body.species)
    return list({state.name: state for state in (*moving, *rigid)}.values())


def snapshot(layout: Layout, ln_a: Floats, particles: Arrays, cycle: int, key: str) -> Snapshot:
    """`particles` is a box's configuration. `key`, in hexadecimal, seeds the labels."""
    groups, cell = layout.groups, layout.cell.resized(float(particles.get("edge", layout.cell.edge)))
    named, rigid = types_of(groups), groups.rigid
    index = {state.name: i for i, state in enumerate(named)}
    states = _states(groups.kinds, ln_a, particles["kind"], np.random.default_rng([int(key, 16), cycle]))
    types = np.array([index.get(state.name, -1) for state in groups.kinds.states])[states]
    rigid_types = np.array([index.get(one.name, -1) for one in rigid.species], int)
    rigid_types[rigid.particles] = types[groups.beads : groups.residents]

    sorts = np.asarray(particles.get("sorts", ()), int)
    molecules = np.bincount(sorts, minlength=len(groups.molecules))
    visitors = groups.residents + _order_of_visitors(groups, sorts, types[groups.residents :])

    def in_order(of_slots: NDArray[Any], of_rigid: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate([of_slots[: groups.beads], of_rigid[rigid.shown], of_slots[visitors]])

    whole = rigid.places(cell, particles.get("poses"))
    folded = cell.to_ticks(whole)
    ticks = in_order(particles["position"], folded)
    # A body's beads hang on nothing, so they have the images of their own places.
    images = _images(ticks, bonding(groups, molecules, layout.model.sigma_nm).parents)
    images += in_order(np.zeros((len(types), 3), int), cell.crossings(whole - cell.to_places(folded)))
    diameters = in_order(np.array([state.diameter for state in named])[types], rigid.diameters)
    shares = np.minimum(ticks / TICKS / [1, 1, cell.filling], 1 - 1 / TICKS)  # a site lies in the top wall
    return Snapshot(cycle, cell, molecules, in_order(types, rigid_types), diameters, shares, images)


def _order_of_visitors(groups: Groups, sorts: Ints, types: Ints) -> Ints:
    """Of the particles that come and go: the molecules' beads by sort, then the free particles by type."""
    carried = np.repeat(sorts, np.array([group.length for group in groups.molecules], int)[sorts])
    return np.argsort(np.r_[carried, len(groups.molecules) + types[len(carried) :]], kind="stable")


def _states(kinds: Kinds, ln_a: Floats, kind: Ints, random: np.random.Generator) -> Ints:
    """The states that one kind stands for feel the same forces, so each particle draws one by activity."""
    shares, states = kinds.shares(ln_a), np.empty(len(kind), int)
    for present in np.unique(kind):
        options, chosen = np.flatnonzero(kinds.of_state == present), kind == present
        states[chosen] = random.choice(options, chosen.sum(), p=shares[options] / shares[options].sum())
    return states


def _images(position: Ints, parents: Ints) -> Ints:
    """Sums the crossings of the faces back to each first bead, twice as far in each round."""
    images, beads = np.zeros(position.shape, int), position[: len(parents)].astype(int)
    crossings = -np.rint((beads - beads[parents]) / TICKS).astype(int)
    while np.any(parents != parents[parents]):
        crossings, parents = crossings + crossings[parents], parents[parents]
    images[: len(beads)] = crossings
    return images
