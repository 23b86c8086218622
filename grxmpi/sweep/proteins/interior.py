"""Beads that close the gaps between a protein's own, so that no ion can be put inside it.

Two small beads for each residue leave holes that the atoms fill. A filler stands on each buried atom, so the
surface stays that of the residues' beads.
"""

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.model.body import FILLER, Bead

VOXEL, ATOM_RADIUS, PROBE_RADIUS = 0.1, 0.17, 0.2
"""In nm. An atom is buried if no probe, which stands for an ion, fits next to it."""
CHUNK = 2000
"""The atoms that are handled at a time."""
STRIDES = np.array([2**40, 2**20, 1])
"""They number the voxels of any box up to 100 µm."""


def fillers(atoms: Floats) -> list[Bead]:
    """`atoms` has the places of the heavy atoms."""
    voxels, reach = (
        np.rint((atoms - atoms.min(axis=0)) / VOXEL).astype(np.int64) @ STRIDES,
        ATOM_RADIUS + PROBE_RADIUS,
    )
    chunks = np.split(voxels, range(CHUNK, len(voxels), CHUNK))
    blocked = np.unique(np.concatenate([np.unique(np.add.outer(chunk, _ball(reach))) for chunk in chunks]))
    shell, buried = np.setdiff1d(_ball(reach + VOXEL), _ball(reach)), []
    for chunk in chunks:
        around = np.add.outer(chunk, shell)
        buried += np.all(
            blocked.take(np.searchsorted(blocked, around), mode="clip") == around, axis=1
        ).tolist()
    return [Bead(FILLER, (x, y, z), 2 * ATOM_RADIUS) for x, y, z in atoms[buried].tolist()]


def _ball(radius: float) -> Ints:
    top = int(radius / VOXEL)
    steps = np.mgrid[-top : top + 1, -top : top + 1, -top : top + 1].reshape(3, -1).T
    return np.asarray(steps[np.linalg.norm(steps, axis=1) * VOXEL <= radius] @ STRIDES)
