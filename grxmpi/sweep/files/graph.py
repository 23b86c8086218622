"""A molecule as a structure file has it, and as the keys of `structure` spell it out."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.errors import InputError
from grxmpi.sweep import limits
from grxmpi.sweep.syntax.names import parse_name

Vector = list[float]


class BeadGraph(NamedTuple):
    species: list[str]
    bonds: list[tuple[int, int]]
    places: list[Vector]
    cell: list[Vector]
    """The edges of its periodic box, a row for each. Zeros if it has none."""

    def spelled_out(self) -> dict[str, str]:
        """A type that names a state, such as A[-1], stands for its species."""
        names = {name: _species(name) for name in dict.fromkeys(self.species)}
        bonds = dict.fromkeys((min(bond), max(bond)) for bond in self.bonds)
        places = self._made_whole()
        unit = sum(math.dist(places[a], places[b]) for a, b in bonds) / max(len(bonds), 1) or 1
        keys = {
            "species": " ".join(names[name] for name in self.species),
            "bonded": " ".join(f"{a}-{b}" for a, b in bonds),
            "places": " ".join(f"{x / unit:.3f}" for place in places for x in place),
        }
        return {key: text for key, text in keys.items() if text}

    def _made_whole(self) -> list[Vector]:
        """The places from the first bead."""
        steps = np.reshape([np.subtract(self.places[b], self.places[a]) for a, b in self.bonds], (-1, 3))
        steps = _nearest_images(steps, np.array(self.cell, float)) if self.bonds else steps
        neighbours: list[list[tuple[int, Floats]]] = [[] for _ in self.places]
        for (a, b), step in zip(self.bonds, steps, strict=True):
            neighbours[a].append((b, step))
            neighbours[b].append((a, -step))
        whole, reached, size = {0: np.zeros(3)}, [0], np.ptp(self.places, axis=0).max()
        for bead in reached:
            for other, step in neighbours[bead]:
                if other not in whole:
                    whole[other] = whole[bead] + step
                    reached.append(other)
                elif math.dist(whole[bead] + step, whole[other]) > 1e-6 * size:
                    raise InputError(
                        "its bonds close through the periodic box; for a gel, use system.network"
                    )
        return [list(whole.get(bead, place)) for bead, place in enumerate(self.places)]


def _species(name: str) -> str:
    try:
        return parse_name(name.partition("[")[0])
    except InputError as error:
        raise InputError(f"{error}; or give this type a species under 'types'") from None


def _nearest_images(steps: Floats, cell: Floats) -> Floats:
    """The bonds at their shortest, across whichever faces of the box can be periodic.

    Image flags are often missing or all zero, and no file says along which edges its box repeats. It may fit
    the molecule tightly instead. A periodic box is over twice as high as the longest bond, and no bond's
    image has next to no length.
    """
    inverse, best = np.linalg.pinv(cell), steps
    per_height, shortest = np.linalg.norm(inverse, axis=0), np.linalg.norm(steps, axis=1).min()
    for periodic in itertools.product((0, 1), repeat=3):
        images = steps - (np.rint(steps @ inverse) * periodic) @ cell
        lengths = np.linalg.norm(images, axis=1)
        fits = 2 * lengths.max() * (per_height * periodic).max() < 1 and lengths.min() >= shortest / 10
        if fits and np.square(images).sum() < np.square(best).sum():
            best = images
    return best


def unwrapped(places: list[Vector], images: list[Vector], cell: list[Vector]) -> list[Vector]:
    return list((np.array(places) + np.array(images) @ cell).tolist())


def check_count(where: str, beads: float) -> None:
    if beads > limits.SEQUENCE_LENGTH:
        raise InputError(
            f"{where}: the limit for a structure is {limits.SEQUENCE_LENGTH:,} beads; keep one molecule"
        )
