"""A molecule as a structure file has it, and as the keys of `structure` spell it out."""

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
        """The places from the first bead. Bonds go to the nearest images if that makes them more alike.

        Image flags are often missing or all zero, and a box may fit its molecule tightly without wrapping it.
        """
        steps = np.reshape([np.subtract(self.places[b], self.places[a]) for a, b in self.bonds], (-1, 3))
        nearest = steps - np.rint(steps @ np.linalg.pinv(self.cell)) @ self.cell
        direct, short = (np.linalg.norm(one, axis=1) for one in (steps, nearest))
        if len(steps) and short.min() > direct.min() / 2 and _spread(short) < _spread(direct):
            steps = nearest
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


def _spread(lengths: Floats) -> float:
    return float(lengths.std() / lengths.mean())


def unwrapped(places: list[Vector], images: list[Vector], cell: list[Vector]) -> list[Vector]:
    return list((np.array(places) + np.array(images) @ cell).tolist())


def check_count(where: str, beads: float) -> None:
    if beads > limits.SEQUENCE_LENGTH:
        raise InputError(
            f"{where}: the limit for a structure is {limits.SEQUENCE_LENGTH:,} beads; keep one molecule"
        )
