"""Rigid bodies. Lengths are in σ.

A body's beads that are charged or titrate are particles: the Coulomb sum and the reactions treat them as they
do a polymer's beads. All its beads, particles or not, repel the moving particles through a term of their own.
So the kinds of a body have no size among the particles.
"""

import dataclasses
import functools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.groups.group import Group, Numbering
from grxmpi.chemistry.species import Species
from grxmpi.model.body import FILLER, MOST_COPIES, Body
from grxmpi.model.cell import Cell

LEAST_SPACING = 0.3
"""Keeps the spacing of a body's charges above 0 where one lies at its centre."""
FAR_APART = 1e4
"""In σ: a distance at which bodies feel nothing of each other."""


def species_in(body: Body, sigma_nm: float, others: Sequence[Species]) -> list[Species]:
    """The species of a body's particles, by name, as the kinds have them.

    Steps and estimates of binding go by a kind's diameter, so it is kept within those of the `others`.
    """
    diameters, sized = [one.diameter for one in others], body.sized(sigma_nm)
    return [
        dataclasses.replace(one, diameter=min(max(one.diameter, min(diameters)), max(diameters)))
        for _, one in sorted({sized[bead].name: sized[bead] for bead in body.sites}.items())
    ]


class BodyGroup(Group):
    loose, units = False, "bodies"
    compact = True
    """Whether it ends within the cell, so that it has a centre and a size."""

    def __init__(self, start: Numbering, body: Body, species: Sequence[Species], sigma_nm: float) -> None:
        beads = body.beads
        sequence = tuple(beads[bead].species for bead in body.sites)
        super().__init__(start, body.name, body.count, sequence, species)
        self.body, self._sigma_nm, self.reported = body, sigma_nm, bool(sequence)

    @property
    def origins(self) -> Sequence[tuple[int, Body | None]]:
        return [(bead, self.body) for bead in self.body.sites]

    def centres(self, cell: Cell) -> Floats:
        """The place of each copy. All are turned the same way."""
        return np.asarray(np.multiply(self.body.centres, cell.edges))

    @functools.cached_property
    def spacing(self) -> float:
        """The distance between neighbouring charges, were they spread over a sphere."""
        beads = self.body.beads
        squares = np.square([beads[bead].place for bead in self.body.sites]).sum(axis=1)
        return max(math.sqrt(4 * math.pi * squares.mean() / len(squares)) / self._sigma_nm, LEAST_SPACING)

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        contents, source = entry.get("contents", {}), entry.get("pdb") or entry.get("beads")
        what = f"from {source}" if source else f"a sphere of {self.body.beads[-1].diameter:.4g} nm"
        mass = f", {contents['mass']}" if "mass" in contents and "mass" not in entry else ""
        sites = ", ".join(f"{number} {name}" for name, number in Counter(self.sequence).items())
        noun = "body" if self.count == 1 else "bodies"
        return [
            f"{self.name}: {self.count} {self.body.motion} {noun}, {what}{mass}",
            f"  sites: {sites or 'none'}",
            *(f"  {note}" for note in contents.get("notes", ())),
        ]


class FreeBodyGroup(BodyGroup):
    """Its copies move and turn. Their poses are part of a box's configuration."""

    loose = True

    def centres(self, cell: Cell) -> Floats:
        """For what needs no poses, the copies lie far apart."""
        return np.outer(np.arange(self.count) + self.index * MOST_COPIES, [FAR_APART, 0, 0])


def axes_of(poses: Floats) -> Floats:
    """As [body, its axis, the box's axis], from rows that end in a unit quaternion."""
    scalar, vector = poses[:, 3, None, None], poses[:, 4:]
    across = np.cross(vector[:, None], np.eye(3))
    return np.asarray(
        (2 * scalar**2 - 1) * np.eye(3) + 2 * vector[:, None] * vector[..., None] + 2 * scalar * across
    )


class RigidBeads:
    """All the beads of a box's bodies. Each array lists the bodies in turn, and each one's copies in turn."""

    def __init__(self, groups: Sequence[BodyGroup], sigma_nm: float) -> None:
        self._groups, self.species = groups, list[Species]()
        """The species of each bead, with the bead's own diameter."""
        arms, particles = [np.empty((0, 3))], [np.empty(0, int)]
        for body in (group.body for group in groups):
            starts = len(self.species) + len(body.beads) * np.arange(body.count)
            particles.append(np.add.outer(starts, np.array(body.sites, int)).ravel())
            self.species += body.sized(sigma_nm) * body.count
            arms.append(np.tile([bead.place for bead in body.beads], (body.count, 1)) / sigma_nm)
        self.arms: Floats = np.concatenate(arms)
        """Each bead's place from the centre of its body."""
        self.particles: Ints = np.concatenate(particles)
        """The beads that are particles, in the order of their slots."""
        self.shown = np.flatnonzero([one.name != FILLER for one in self.species])
        """The beads but for those that only fill a protein's interior."""
        self.diameters = np.array([one.diameter for one in self.species])
        sizes = [group.count * len(group.body.beads) for group in groups]
        self._starts = dict(zip(groups, np.cumsum([0, *sizes]).tolist(), strict=False))
        self.fixed: Flags = np.repeat([not group.loose for group in groups], sizes).astype(bool)
        """The beads that never move."""

    def beads_of(self, group: BodyGroup) -> Ints:
        """As [copy, bead]."""
        first = self._starts[group]
        return np.arange(first, first + group.count * len(group.body.beads)).reshape(group.count, -1)

    def places(self, cell: Cell, poses: Floats | None = None) -> Floats:
        """A body is whole, so it may reach out of the cell. The free ones need their `poses`."""
        centres = [np.repeat(group.centres(cell), len(group.body.beads), axis=0) for group in self._groups]
        places = self.arms + np.concatenate([np.empty((0, 3)), *centres])
        for group in (group for group in self._groups if group.loose and poses is not None):
            own, beads = self.poses_of(group, poses), self.beads_of(group)
            places[beads] = cell.to_places(own[:, None, :3]) + self.arms[beads] @ axes_of(own)
        return np.asarray(places)

    def poses_of(self, group: BodyGroup, poses: Floats | None) -> Floats:
        """Its rows among those of all the free bodies."""
        assert poses is not None
        return poses[self.copies_of(group)]

    def copies_of(self, group: Group) -> range:
        """Its numbers among all the free bodies."""
        first = sum(one.count for one in self._groups if one.loose and one.index < group.index)
        return range(first, first + group.count)

    @property
    def radius(self) -> float:
        """That of the sphere about its centre which holds any one body."""
        own = np.repeat(
            [one.compact for one in self._groups], [one.count * len(one.body.beads) for one in self._groups]
        )
        return float(np.max((np.linalg.norm(self.arms, axis=1) + self.diameters / 2) * own, initial=0))
