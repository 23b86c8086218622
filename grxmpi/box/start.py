"""The particles that a box starts with, before they have places."""

from typing import NamedTuple

import numpy as np

from grxmpi._kernels.core.placement import ANYWHERE
from grxmpi.arrays import Floats, Ints
from grxmpi.box.layout import Layout
from grxmpi.box.terms import springs
from grxmpi.chemistry.reactions import SODIUM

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
    kinds, expected = layout.kinds, layout.ideal.thinned(expected)
    bound = _bound_kinds(layout, expected, random)
    if sites is not None:
        bound[layout.beads :] = sites
    polymers, sorts = [(layout.topology, bound)], []
    for i, sort in enumerate(layout.molecules):
        lost = np.repeat(np.arange(len(sort.states)), _whole(expected[sort.states]))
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
    free = _free_numbers(layout, (expected * kinds.real)[: kinds.free], kinds.charges[beads].sum())
    return Start(np.r_[beads, np.repeat(np.arange(kinds.free), free)], sorts, parents, lengths)


def confinement(layout: Layout, start: Start, gathered: Floats) -> Floats:
    """For each particle, the radius of the ball that holds the polymers and these free particles, or 0."""
    inside = np.arange(len(start.kind)) < layout.beads
    for kind in np.flatnonzero(gathered):
        inside[np.flatnonzero(start.kind == kind)[: int(gathered[kind])]] = True
    radius = (np.sum(layout.kinds.diameters[start.kind[inside]] ** 3) / BALL_PACKING) ** (1 / 3) / 2
    if layout.bodies:
        radius = np.cbrt(radius**3 + layout.fixed.radius**3)
    return np.asarray(inside * radius)


def _whole(numbers: Floats) -> Ints:
    """Whole numbers whose running sums are those of `numbers`, rounded."""
    return np.diff(np.rint(np.cumsum(numbers)), prepend=0).astype(int)


def _bound_kinds(layout: Layout, expected: Floats, random: np.random.Generator) -> Ints:
    beads = np.empty(layout.bound, int)
    for site, (_, _, number) in enumerate(layout.sites):
        options = layout.kinds_of_site(site)
        numbers = _whole(expected[options] * number / expected[options].sum())
        beads[layout.site_of_bead == site] = random.permutation(np.repeat(options, numbers))
    return beads


def _free_numbers(layout: Layout, expected: Floats, bound_charge: int) -> Ints:
    charges = layout.kinds.charges[: len(expected)]
    if not layout.constant_ph:
        return _neutralised(expected, charges * layout.kinds.real[: len(expected)], bound_charge)
    # But for Na+, each species has a whole number, and rounding a running sum keeps that.
    numbers = _whole(np.where(np.arange(len(expected)) == SODIUM, 0, expected))
    if not layout.implicit:
        numbers[SODIUM] = -(numbers @ charges + bound_charge)
    return numbers


def _neutralised(expected: Floats, charges: Ints, bound_charge: int) -> Ints:
    """Whole numbers near `expected`. The commonest ions that can take up the net charge do so."""
    numbers = np.rint(expected).astype(int)
    while net := int(numbers @ charges + bound_charge):
        change = -np.sign(net * charges)
        possible = (charges != 0) & (np.abs(charges) <= abs(net)) & (numbers + change >= 0)
        kind = np.argmax(np.where(possible, expected, -1))
        numbers[kind] += change[kind]
    return numbers
