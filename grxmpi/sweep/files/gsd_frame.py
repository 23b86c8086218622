"""Beads and bonds from the last frame of a GSD file."""

import math
from collections.abc import Mapping
from pathlib import Path

from grxmpi.errors import InputError
from grxmpi.sweep.files.graph import BeadGraph, check_count, unwrapped
from grxmpi.sweep.files.opening import check_size
from grxmpi.sweep.syntax.problems import clip

MOST_BONDS_EACH = 12


def read_gsd(path: Path, types: Mapping[str, str]) -> BeadGraph:
    """`types` has species that the sweep gives to the file's types. A constraint counts as a bond."""
    import gsd.hoomd  # it loads NumPy, which is slow

    check_size(path, math.inf)
    try:
        with gsd.hoomd.open(path, "r") as trajectory:
            file = trajectory.file
            for frame in {0, len(trajectory) - 1}:
                for chunk, each in (
                    ("particles/N", 1),
                    ("bonds/N", MOST_BONDS_EACH),
                    ("constraints/N", MOST_BONDS_EACH),
                ):
                    if file.chunk_exists(frame, chunk):
                        check_count(str(path), int(file.read_chunk(frame, chunk)[0]) // each)
            last = trajectory[-1]
        species = [last.particles.types[number] for number in last.particles.typeid]
        x, y, z, xy, xz, yz = map(float, last.configuration.box)
        bonds = [(int(a), int(b)) for a, b in (*last.bonds.group, *last.constraints.group)]
        cell = [[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]]
        places = last.particles.position.astype(float).tolist()
        places = unwrapped(places, last.particles.image, cell) if places else []
    except InputError:
        raise
    except Exception as error:  # the library has no one error for a damaged file
        raise InputError(f"{path} is not a whole GSD file with a frame ({error}); save it again") from None
    if (
        not species
        or len(places) != len(species)
        or not all(math.isfinite(x) for place in (*places, *cell) for x in place)
    ):
        raise InputError(f"{path} has no particles, or some without a place; save it again")
    for number, (a, b) in enumerate(bonds):
        if a == b or max(a, b) >= len(species):
            raise InputError(f"{path}: bond {number} does not join two of the particles; mend it")
    if strangers := types.keys() - set(last.particles.types):
        known = ", ".join(map(clip, last.particles.types[:8]))
        raise InputError(f"{path} has no type {clip(min(strangers))}; under 'types', use {known}")
    return BeadGraph([types.get(one, one) for one in species], bonds, places, cell)
