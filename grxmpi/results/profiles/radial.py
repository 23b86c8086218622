"""The concentrations about the centre of a polymer or a body."""

import math

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles, physics_key
from grxmpi.results.profile import SAMPLE_COST, Configuration, Profile
from grxmpi.results.shells import MOST_PAIRS, PAIR_COST, SHELL_KEYS, Shells, separations

ENTRY = Key(
    "pair",
    "a polymer or body, and a species or state, such as star Na+",
    more="It gives the [concentration about its centre](models.md#profiles).",
)
PAIRS_PER_BEAD = 10
"""The counted work of unwrapping one bead, in pairs."""


class Radial(Profile):
    """Against the distance from a body's centre, or a polymer's mean place."""

    name, units, label, x_label = "radial", "mol/L", "concentration", "distance from the centre"
    axis_label = "concentration of {} (M)"
    keys, roles = {name: ENTRY} | SHELL_KEYS, ("carrier", "species")

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.of, self.group, self.weights = "/".join(names), layout.groups[names[0]], self.shares(names[1])
        self.key = physics_key(self.name, self.of, asked["bins"], *asked["range"])
        self.shells = Shells(layout, asked)
        self.x, self.length = self.shells.x, asked["bins"]
        pairs = min(self.group.count * float(layout.ideal.numbers @ (self.weights > 0)), MOST_PAIRS)
        self.cost = 2 * SAMPLE_COST + PAIR_COST * (
            pairs + PAIRS_PER_BEAD * self.group.count * self.group.length
        )

    @classmethod
    def phrase(cls, with_bodies: bool) -> str:
        return f"concentrations about the {'bodies' if with_bodies else 'polymers'}' centres"

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        """The mean number in each shell."""
        centres, weights = now.centres(self.group), self.weights[now.kind]
        others = np.flatnonzero(weights)
        centres = random.permutation(centres)[: math.ceil(MOST_PAIRS / max(len(others), 1))]
        counts = self.shells.count(centres, now, others, np.tile(weights[others], (len(centres), 1)))
        return counts / len(centres)

    def slow_modes(self, now: Configuration) -> Floats:
        return separations(now, self.weights) if self.group.loose else np.empty(0)

    def values(self, means: Floats) -> Floats:
        return np.asarray(means[..., : len(self.x)] / (self.shells.volumes * self.layout.model.molar))
