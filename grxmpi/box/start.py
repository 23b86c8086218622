"""The particles that a box starts with, before they have places."""

from typing import NamedTuple

import numpy as np

from grxmpi._kernels.core.placement import ANYWHERE
from grxmpi.arrays import Floats, Ints
from grxmpi.box.ensembles.ensemble import whole
from grxmpi.box.groups.groups import Groups
from grxmpi.box.layout import Layout
from grxmpi.box.terms import springs

BALL_PACKING = 0.12
"""The packing fraction of the densest ball in which polymers can be grown bead by bead without overlaps."""


class Start(NamedTuple):
    kind: Ints
    """The kind of each particle: those of polymers, of bodies and of molecules, then the free ones."""
    sorts: list[int]
    """The sort of each molecule."""
    parents: Ints
    """The parent of each bead."""
    lengths: Floats
    """The length of each bead's bond to its parent."""


def draw_start(
    layout: Layout, expected: Floats, random: np.random.Generator, sites: Ints | None = None
) -> Start:
    """A neutral start, with about the `expected` number of each kind. `sites` sets the bodies' kinds."""
    groups, kinds, expected = layout.groups, layout.kinds, layout.ideal.thinned(expected)
    residents = _resident_kinds(groups, expected, random)
    if sites is not None:
        residents[groups.beads :] = sites
    polymers, sorts = [(groups.topology, residents)], []
    for i, sort in enumerate(groups.molecules):
        lost = np.repeat(np.arange(len(sort.states)), whole(expected[sort.states]))
        polymers += [(sort.topology, own) for own in sort.draw(lost, random)]
        sorts += [i] * len(lost)
    beads = np.concatenate([own for _, own in polymers])
    parents, lengths, first = np.full(len(beads), ANYWHERE), np.zeros(len(beads)), 0
    for topology, own in polymers:
        children = np.flatnonzero(topology.parents >= 0)
        parents[first + children] = first + topology.parents[children]
        bonds = layout.bonds.of(topology, own)[: len(children)]
        lengths[first + children] = [springs.likeliest(*bond).length for bond in bonds]
        first += len(own)
    charge = kinds.charges[beads].sum() + groups.smeared
    free = layout.ensemble.first_numbers((expected * kinds.real)[: kinds.free], charge)
    return Start(np.r_[beads, np.repeat(np.arange(kinds.free), free)], sorts, parents, lengths)


def confinement(groups: Groups, start: Start, gathered: Floats) -> Floats:
    """For each particle, the radius of the ball that holds the polymers and these free particles, or 0."""
    inside = np.arange(len(start.kind)) < groups.beads
    for kind in np.flatnonzero(gathered):
        inside[np.flatnonzero(start.kind == kind)[: int(gathered[kind])]] = True
    radius = (np.sum(groups.kinds.diameters[start.kind[inside]] ** 3) / BALL_PACKING) ** (1 / 3) / 2
    for group in groups.grafted:
        inside[group.slots] = False
    if groups.bodies:
        radius = np.cbrt(radius**3 + groups.rigid.radius**3)
    return np.asarray(inside * radius)


def _resident_kinds(groups: Groups, expected: Floats, random: np.random.Generator) -> Ints:
    kinds = np.empty(groups.residents, int)
    for index, site in enumerate(groups.sites):
        numbers = whole(expected[site.kinds] * site.number / expected[site.kinds].sum())
        kinds[groups.site_of_slot == index] = random.permutation(np.repeat(site.kinds, numbers))
    return kinds
