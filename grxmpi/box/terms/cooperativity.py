"""Whether the titrating sites of bodies are coupled so strongly that they can have several lasting states.

With couplings J between the sites' charges, whose variances are at most v, the mean-field free energy is
convex at every pH unless J has an eigenvalue below −1/v. A convex one has a single minimum, which flips of
single sites soon find. The couplings are taken without screening, which hardly acts between close sites.
"""

import functools
from collections.abc import Iterator

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.groups.groups import Groups
from grxmpi.model.cell import Cell

PATCH = 300
"""The most sites whose couplings are taken together. A mode that is unstable is so among close sites."""
CUTS = np.eye(3), np.array([[1, 1, 1], [1, -1, 0.5], [-1.5, 0.5, 2]])
"""Two sets of directions along which the sites are halved. A cluster that one cuts is whole in the other."""


def are_cooperative(groups: Groups, cell: Cell, bjerrum_length: float) -> bool:
    protons = groups.protons[groups.beads :]
    own = np.c_[groups.rigid.places(cell)[groups.rigid.particles], protons / 2][protons > 0]
    return bool(len(own)) and bjerrum_length * _softest_mode(own.tobytes()) < -1


@functools.lru_cache(16)
def _softest_mode(packed: bytes) -> float:
    """The least eigenvalue of √v (1/r) √v, from rows with each site's place and √v."""
    sites = np.frombuffer(packed).reshape(-1, 4)
    least = 0.0
    for directions in CUTS[: 1 + (len(sites) > PATCH)]:
        for patch in _patches(sites, directions):
            distances = np.linalg.norm(patch[:, None, :3] - patch[:, :3], axis=2)
            np.fill_diagonal(distances, np.inf)
            couplings = np.outer(patch[:, 3], patch[:, 3]) / np.maximum(distances, 1e-6)
            least = min(least, float(np.linalg.eigvalsh(couplings)[0]))
    return least


def _patches(sites: Floats, directions: Floats) -> Iterator[Floats]:
    if len(sites) <= PATCH:
        yield sites
        return
    along = sites[:, :3] @ directions.T
    for half in np.array_split(np.argsort(along[:, np.argmax(np.ptp(along, axis=0))]), 2):
        yield from _patches(sites[half], directions)
