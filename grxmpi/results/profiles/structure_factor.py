"""The structure factor of the centres of bodies or polymers."""

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.model.cell import TICKS
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles
from grxmpi.results.profile import SAMPLE_COST, Configuration, Profile
from grxmpi.results.profiles.form_factor import WAVE_COST

SHELLS, MOST_IN_A_SHELL = 24, 16
"""The values of q, and the most waves that stand for one."""
PAST_SPACING = 3.0
"""q ends at this multiple of 2π over the mean distance between the centres."""


class StructureFactor(Profile):
    """S(q) = ⟨|Σ exp(i q·r)|²⟩ / N, over waves that fit the box. Between walls they run along them."""

    name, label, x_label, x_units = "structure_factor", "structure factor", "q", "1/nm"
    keys, roles = (
        {name: Key("name", "a body or a polymer, for the structure factor of its centres")},
        ("carrier",),
    )
    length = SHELLS

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.group, cell, random = layout.groups[self.of], layout.cell, np.random.default_rng(0)
        top, aspect = PAST_SPACING * self.group.count ** (1 / 3), np.array(cell.aspect)
        ends = (top * aspect).astype(int) * [1, 1, not cell.walled]
        numbers = np.mgrid[tuple(slice(-end, end + 1) for end in ends)].reshape(3, -1).T
        numbers = random.permutation(numbers[len(numbers) // 2 + 1 :])  # a wave stands for its opposite
        sizes = np.linalg.norm(numbers / aspect, axis=1)
        shells = np.ceil(sizes / top * SHELLS - 1e-9)
        members = [
            np.flatnonzero(shells == one)[:MOST_IN_A_SHELL] for one in np.unique(shells[shells <= SHELLS])
        ]
        self.waves = numbers[np.concatenate([np.empty(0, int), *members])]
        self.shells = np.repeat(np.arange(len(members)), list(map(len, members)))
        self.x = (
            np.array([sizes[own].mean() for own in members]) * 2 * np.pi / (cell.edge * layout.model.sigma_nm)
        )
        self.cost = SAMPLE_COST + WAVE_COST * len(self.waves) * self.group.count

    @classmethod
    def phrase(cls, with_bodies: bool) -> str:
        return "the structure factors of the centres"

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        phases = 2 * np.pi / TICKS * now.centres(self.group) @ self.waves.T
        squares = np.abs(np.exp(1j * phases).sum(axis=0)) ** 2 / self.group.count
        return np.asarray(np.bincount(self.shells, squares) / np.bincount(self.shells))
