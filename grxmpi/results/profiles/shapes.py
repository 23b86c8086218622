"""What a polymer looks like: the concentrations about its centre, and its form factor."""

import math

import numpy as np

from grxmpi.arrays import Arrays, Floats, Ints
from grxmpi.box.layout import Layout
from grxmpi.model.point import Profiles, physics_key
from grxmpi.results.profile import MOST_PAIRS, PAIR_COST, SAMPLE_COST, Profile, Shells, shares_of

WAVES, LEAST_DIRECTIONS, MOST_DIRECTIONS = 48, 1, 16
WAVE_COST = 2e-8
"""The counted work for one bead in one wave, in seconds."""


def unwrapped(layout: Layout, group: int, particles: Arrays) -> Floats:
    """The polymers of one sort as [polymer, bead, axis], in ticks from each one's first bead."""
    first, last = layout.spans[layout.topology.groups == group].T
    position = particles["position"][first[0] : last[-1] + 1].reshape(len(first), -1, 3)
    leads = np.maximum(layout.topology.leads[first[0] : last[0] + 1] - first[0], 0)
    offsets = (position - position[:, leads]).view(np.int32).astype(float)
    while leads.any():  # each pass doubles the bonds that an offset spans
        offsets, leads = offsets + offsets[:, leads], leads[leads]
    return np.asarray(offsets)


class Radial(Profile):
    """The concentration in mol/L against the distance from a body's centre, or a polymer's mean place."""

    kind, units = "radial", "nm"

    def __init__(self, layout: Layout, ln_a: Floats, group: int, species: str, wanted: Profiles) -> None:
        self.layout, self.group, self.name = layout, group, f"{layout.carriers[group].name}/{species}"
        self.key = physics_key(self.kind, self.name, wanted.bins, wanted.range, wanted.range_in_sigma)
        self.shells, self.weights = Shells(layout, wanted), shares_of(layout, ln_a, species)
        self.x, self.length = self.shells.x, wanted.bins
        polymer = layout.carriers[group]
        pairs = polymer.count * float(layout.ideal.numbers @ (self.weights > 0))
        self.cost = 2 * SAMPLE_COST + PAIR_COST * (
            min(pairs, MOST_PAIRS) + 10 * polymer.count * len(polymer.sequence)
        )

    def _centres(self, particles: Arrays) -> Ints:
        layout, body = self.layout, self.group - len(self.layout.polymers)
        if body >= 0:
            return layout.fixed.ticks(layout.box * np.array(layout.bodies[body].centres))
        offsets = np.rint(unwrapped(layout, self.group, particles).mean(axis=1)).astype(np.int64)
        return np.asarray(particles["position"][layout.spans_of(self.group)[:, 0]] + offsets)

    def sample(self, particles: Arrays, random: np.random.Generator) -> Floats:
        """The mean number in each shell."""
        centres, weights = self._centres(particles), self.weights[particles["kind"]]
        others = np.flatnonzero(weights)
        centres = random.permutation(centres)[: math.ceil(MOST_PAIRS / max(len(others), 1))]
        counts = self.shells.count(centres, particles, others, np.tile(weights[others], (len(centres), 1)))
        return counts / len(centres)

    def values(self, means: Floats) -> Floats:
        return np.asarray(means[..., : len(self.x)] / (self.shells.volumes * self.layout.model.molar))


class FormFactor(Profile):
    """P(q) = ⟨|Σ exp(i q·r)|²⟩ / N², over the beads of one polymer and random directions of q."""

    kind, units = "form_factor", "1/nm"

    def __init__(self, layout: Layout, group: int) -> None:
        polymer = layout.polymers[group]
        self.layout, self.group, self.name = layout, group, polymer.name
        self.key, self.length = physics_key(self.kind, self.name), WAVES
        diameters = [species.diameter for own, species, _ in layout.sites if own == group]
        self.q = np.geomspace(
            1 / (max(polymer.contour, 1) * max(diameters)), 2 * math.pi / min(diameters), WAVES
        )
        self.x = self.q / layout.model.sigma_nm
        terms = WAVES * polymer.count * len(polymer.sequence)
        self.directions = min(max(MOST_PAIRS // 4 // terms, LEAST_DIRECTIONS), MOST_DIRECTIONS)
        self.cost = 2 * SAMPLE_COST + WAVE_COST * terms * self.directions

    def sample(self, particles: Arrays, random: np.random.Generator) -> Floats:
        places = unwrapped(self.layout, self.group, particles) * (
            particles.get("edge", self.layout.box) / 2**32
        )
        directions = random.normal(size=(3, self.directions))
        along = places @ (directions / np.linalg.norm(directions, axis=0))
        return np.asarray(
            np.mean(np.abs(np.exp(1j * along[..., None] * self.q).mean(axis=1)) ** 2, axis=(0, 1))
        )
