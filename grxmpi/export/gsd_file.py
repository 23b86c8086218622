"""Configurations as GSD, in the HOOMD schema. Lengths are in nm and charges in e."""

from collections.abc import Sequence
from pathlib import Path

import gsd.hoomd
import numpy as np

from grxmpi.arrays import Ints
from grxmpi.box.groups.groups import Groups
from grxmpi.export.bonding import bonding
from grxmpi.export.snapshot import Snapshot, types_of

ABSENT = "(absent)"
"""The type of an empty slot. No species can have this name."""


def write_gsd(path: Path, groups: Groups, sigma_nm: float, snapshots: Sequence[Snapshot]) -> None:
    """MDAnalysis needs one topology, so each free type and each molecule gets as many slots as it ever fills.

    An empty slot has the type ABSENT, no charge, size or mass, and lies in the box's lowest corner.
    The bonds of an absent molecule have that type too.

    HOOMD takes a `body` from 0 up for a rigid one with a central particle, so molecules count down from -2.
    """
    types = types_of(groups)
    numbers = np.array([_blocks(groups, one, len(types)) for one in snapshots])
    room, molecules = numbers.max(axis=0), np.array([one.molecules for one in snapshots])
    starts, size = np.cumsum(room) - room, room.sum()
    bonds = bonding(groups, molecules.max(axis=0), sigma_nm)
    names = [state.name for state in types] + ([ABSENT] if (numbers < room).any() else [])
    bond_names = [*bonds.types] + ([ABSENT] if (molecules != molecules[0]).any() else [])
    charges = np.array([*(state.charge for state in types), 0])
    owners = np.pad(bonds.owners, (0, size - len(bonds.parents)), constant_values=-1)
    type_of_pair = bonds.type_of_pair

    with gsd.hoomd.open(path, "w") as file:
        for one, counts in zip(snapshots, numbers, strict=True):
            slots = np.concatenate(list(map(np.arange, starts, starts + counts)))
            typeid, places, images = np.full(size, len(types)), np.zeros((size, 3)), np.zeros((size, 3), int)
            typeid[slots], places[slots], images[slots] = one.types, one.places, one.images
            diameters, present = np.zeros(size), typeid < len(types)
            diameters[slots] = one.diameters * sigma_nm
            edges = np.multiply(one.cell.edges, sigma_nm).astype(np.float32)
            highest = np.nextafter(edges / 2, np.float32(0))  # the upper faces are outside the box
            frame = gsd.hoomd.Frame()
            frame.configuration.step, frame.configuration.box = one.cycle, [*edges, 0, 0, 0]
            particles = frame.particles
            particles.N, particles.types, particles.typeid = size, names, typeid
            particles.position, particles.image = np.minimum((places - 0.5) * edges, highest), images
            particles.charge, particles.diameter = charges[typeid], diameters
            particles.mass, particles.body = 1.0 * present, np.where(owners < 0, -1, -2 - owners)
            frame.log["particles/molecule"] = owners.astype(np.int32)
            if len(bonds.pairs):
                frame.bonds.N, frame.bonds.group, frame.bonds.types = (
                    len(bonds.pairs),
                    bonds.pairs,
                    bond_names,
                )
                frame.bonds.typeid = np.where(present[bonds.pairs[:, 0]], type_of_pair, len(bonds.types))
            file.append(frame)


def _blocks(groups: Groups, one: Snapshot, types: int) -> Ints:
    """The numbers of beads that stay, of the beads of each sort of molecule, and of each free type."""
    beads = [
        groups.beads + len(groups.rigid.shown),
        *(group.length * n for group, n in zip(groups.molecules, one.molecules, strict=True)),
    ]
    return np.concatenate([beads, np.bincount(one.types[sum(beads) :], minlength=types)])
