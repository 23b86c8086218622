"""Radial distribution functions."""

import math
from typing import Any

import numpy as np

from grxmpi._kernels.bodies.meters import Distances
from grxmpi.arrays import Floats
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles, physics_key
from grxmpi.results.profile import SAMPLE_COST, Configuration, Profile
from grxmpi.results.shells import MOST_PAIRS, PAIR_COST, SHELL_KEYS, Shells, separations

ENTRY = Key(
    "pair",
    "two species or states, such as Na+ Cl-; or two bodies or polymers, for their centres",
    more="Their [radial distribution function](models.md#profiles) is measured.",
)


class Rdf(Profile):
    """g(r) = V ⟨pairs in a shell⟩ / (⟨N₁⟩ ⟨N₂⟩ · the shell's volume)."""

    name, label, x_label = "rdf", "g(r)", "distance"
    keys, roles = {name: ENTRY} | SHELL_KEYS, ("partner", "partner")

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.key = physics_key(self.name, names, asked["bins"], asked["range"].amount)
        self.shells, self.weights = Shells(layout, asked), [self.shares(name) for name in names]
        self.x, self.length = self.shells.x, asked["bins"]
        self.groups = [group for name in names for group in layout.groups.carriers if group.name == name]
        """Those between whose centres it is, or none."""
        numbers = [float(layout.ideal.numbers @ (weights > 0)) for weights in self.weights]
        pairs = math.prod([group.count for group in self.groups] or numbers)
        self.cost = SAMPLE_COST + PAIR_COST * min(float(pairs), MOST_PAIRS)

    @classmethod
    def phrase(cls, with_bodies: bool) -> str:
        return "radial distribution functions"

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        """The pairs in each shell times the volume, then N₁ and N₂."""
        if self.groups:
            return self._of_centres(now, random)
        first, second = sorted((weights[now.kind] for weights in self.weights), key=np.count_nonzero)
        centres, others, scale = np.flatnonzero(first), np.flatnonzero(second), 1.0
        if len(centres) > (most := math.ceil(MOST_PAIRS / max(len(others), 1))):
            centres, scale = random.choice(centres, most, replace=False), len(centres) / most
        scale *= now.cell.volume / self.shells.unit_volume
        weights = np.outer(first[centres], second[others]) * (centres[:, None] != others)
        counts = self.shells.count(now.position[centres], now, others, weights)
        return np.concatenate([scale * counts, [weights[now.kind].sum() for weights in self.weights]])

    def _of_centres(self, now: Configuration, random: np.random.Generator) -> Floats:
        """A copy has one partner fewer among its own sort, so that g is 1 without any forces."""
        (first, second), alike = self.groups, self.groups[0] is self.groups[1]
        chosen = random.permutation(first.count)[: math.ceil(MOST_PAIRS / second.count)]
        weights = 1.0 - alike * (chosen[:, None] == np.arange(second.count))
        counts = self.shells.between(now.centres(first)[chosen], now, now.centres(second), weights)
        return np.append(
            counts * now.cell.volume / self.shells.unit_volume, [len(chosen), second.count - alike]
        )

    def meter(self, box: Box) -> Any:
        """A few bodies give few pairs and cheap cycles, so all their rounds count."""
        free = self.layout.groups.free_bodies
        if not (self.groups and all(group in free for group in self.groups)):
            return None
        first, second = map(self.layout.groups.rigid.copies_of, self.groups)
        numbers = len(first), len(second) - (first == second)
        return Distances(box.trial, box.bodies, first, second, self.shells.bins, self.shells.width, numbers)

    def unseen_errors(self, means: Floats, cycles: int) -> Floats | float:
        """In a huge box no two centres may ever have been in a shell. That bounds g only by one such pair."""
        if not self.groups:
            return 0.0
        pairs = cycles * math.prod(group.count for group in self.groups) / self.layout.cell.volume
        return np.where(means > 0, 0, 1 / (pairs * self.shells.volumes))

    def slow_modes(self, now: Configuration) -> Floats:
        first, second = (separations(now, weights) for weights in self.weights)
        return first[: len(second)]

    def values(self, means: Floats) -> Floats:
        pairs, first, second = means[..., : len(self.x)], means[..., -2:-1], means[..., -1:]
        return np.asarray(pairs * self.shells.unit_volume / (first * second * self.shells.volumes))
