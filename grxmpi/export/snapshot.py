"""One configuration, with every particle's state named."""

import itertools
from dataclasses import dataclass

import numpy as np

from grxmpi.arrays import Arrays, Floats, Ints
from grxmpi.box.layout import Layout
from grxmpi.chemistry.species import State, states_of
from grxmpi.export.bonding import bonding

TICKS = 2**32
"""The kernels hold a coordinate as a whole number of these parts of the box's edge."""


@dataclass(frozen=True)
class Snapshot:
    """The beads of the polymers and bodies come first. Then molecules by sort, and free particles by type."""

    cycle: int
    edge: float
    """The box's edge, in σ."""
    molecules: Ints
    """The number of molecules of each sort."""
    types: Ints
    """Each particle's index in `types_of(layout)`."""
    places: Floats
    """Each particle's coordinates, from 0 to 1 across the box."""
    images: Ints
    """The periodic images in which each polymer and molecule is whole, and each strand meets a node."""


def types_of(layout: Layout) -> list[State]:
    """A state that is both free and on polymers is one type. A molecule has only those of its beads."""
    kinds = layout.kinds
    moving = itertools.compress(kinds.states, layout.mobile[kinds.of_state])
    fixed = states_of(one for body in layout.bodies for one in body.species)
    return list({state.name: state for state in (*moving, *fixed)}.values())


def snapshot(layout: Layout, ln_a: Floats, particles: Arrays, cycle: int, key: str) -> Snapshot:
    """`particles` is a box's configuration. `key`, in hexadecimal, seeds the labels."""
    random = np.random.default_rng([int(key, 16), cycle])
    index = {state.name: i for i, state in enumerate(types_of(layout))}
    types = np.array([index.get(state.name, -1) for state in layout.kinds.states])[
        _states(layout, ln_a, particles["kind"], random)
    ]
    fixed, shown, sites = layout.fixed, layout.fixed.shown, slice(layout.beads, layout.bound)
    of_bodies = np.array([index.get(one.name, -1) for one in fixed.species], int)
    of_bodies[fixed.sites] = types[sites]
    types, position = (
        np.concatenate([own[: sites.start], beads[shown], own[sites.stop :]])
        for own, beads in ((types, of_bodies), (particles["position"], fixed.ticks(fixed.places)))
    )
    sorts, bound = np.asarray(particles.get("sorts", ()), int), layout.beads + len(shown)
    carried = np.repeat(sorts, np.array([len(sort) for sort in layout.molecules], int)[sorts])
    ranks = np.concatenate(
        [np.full(bound, -1), carried, len(layout.molecules) + types[bound + len(carried) :]]
    )
    order, molecules = np.argsort(ranks, kind="stable"), np.bincount(sorts, minlength=len(layout.molecules))
    images = _images(position[order], bonding(layout, molecules).parents)
    images[layout.beads : bound] = np.rint(
        fixed.places[shown] / layout.box - position[layout.beads : bound] / TICKS
    )
    edge = float(particles.get("edge", layout.box))
    return Snapshot(cycle, edge, molecules, types[order], position[order] / TICKS, images)


def _states(layout: Layout, ln_a: Floats, kind: Ints, random: np.random.Generator) -> Ints:
    """The states that one kind stands for feel the same forces, so each particle draws one by activity."""
    shares, states = layout.kinds.shares(ln_a), np.empty(len(kind), int)
    for present in np.unique(kind):
        options, chosen = np.flatnonzero(layout.kinds.of_state == present), kind == present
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
