"""Beads that close the gaps between a protein's own, so that no ion can be put inside it.

Two small beads for each residue leave holes that the atoms fill. A filler stands on each buried atom, so the
surface stays that of the residues' beads.
"""

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints, distinct
from grxmpi.model.body import FILLER, Bead

VOXEL, ATOM_RADIUS, PROBE_RADIUS = 0.1, 0.17, 0.2
"""In nm. An atom is buried if no probe, which stands for an ion, fits next to it."""
CHUNK = 2000
"""The atoms that are handled at a time."""
SPARSE = 16
"""One voxel in so many is looked at first."""
STRIDES = np.array([2**40, 2**20, 1])
"""They number the voxels of any box up to 100 µm."""


def fillers(atoms: Floats) -> list[Bead]:
    """`atoms` has the places of the heavy atoms."""
    voxels, reach = (
        np.rint((atoms - atoms.min(axis=0)) / VOXEL).astype(np.int64) @ STRIDES,
        ATOM_RADIUS + PROBE_RADIUS,
    )
    chunks = np.split(voxels, range(CHUNK, len(voxels), CHUNK))
    ball = _ball(reach)
    blocked = distinct(np.concatenate([distinct(np.add.outer(chunk, ball)) for chunk in chunks]))
    shell, buried = np.array(sorted({*_ball(reach + VOXEL).tolist()} - {*ball.tolist()})), []
    for chunk in chunks:
        # A few voxels of the shell already show most atoms of the surface to be exposed.
        own = _are_all_in(blocked, np.add.outer(chunk, shell[::SPARSE]))
        own[own] = _are_all_in(blocked, np.add.outer(chunk[own], shell))
        buried += own.tolist()
    return [Bead(FILLER, (x, y, z), 2 * ATOM_RADIUS) for x, y, z in atoms[buried].tolist()]


def _are_all_in(ascending: Ints, rows: Ints) -> Flags:
    return np.asarray(np.all(ascending.take(np.searchsorted(ascending, rows), mode="clip") == rows, axis=1))


def _ball(radius: float) -> Ints:
    top = int(radius / VOXEL)
    steps = np.mgrid[-top : top + 1, -top : top + 1, -top : top + 1].reshape(3, -1).T
    return np.asarray(steps[np.linalg.norm(steps, axis=1) * VOXEL <= radius] @ STRIDES)
