"""The form factor of a polymer."""

import math

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles
from grxmpi.results.profile import SAMPLE_COST, Configuration, Profile

WAVES = 48
"""The values of q, log-spaced from one over the contour length to 2π over a diameter."""
MOST_TERMS, MOST_DIRECTIONS = 25_000, 16
"""A sample averages over as many directions of q as these allow, and over one at least."""
WAVE_COST = 2e-8
"""The counted work for one bead in one wave, in seconds."""


class FormFactor(Profile):
    """P(q) = ⟨|Σ exp(i q·r)|²⟩ / N², over the beads of one polymer and random directions of q."""

    name, label, x_label, x_units, logarithmic = "form_factor", "form factor", "q", "1/nm", True
    keys, roles = {name: Key("name", "a polymer, for its form factor")}, ("polymer",)

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.group = group = next(one for one in layout.groups.polymers if one.name == self.of)
        diameters = [site.species.diameter for site in group.sites]
        longest = max(group.polymer.contour, 1) * max(diameters)
        self.q = np.geomspace(1 / longest, 2 * math.pi / min(diameters), WAVES)
        self.x, terms = self.q / layout.model.sigma_nm, WAVES * group.count * group.length
        self.directions = min(max(MOST_TERMS // terms, 1), MOST_DIRECTIONS)
        self.cost = 2 * SAMPLE_COST + WAVE_COST * terms * self.directions

    @classmethod
    def phrase(cls, with_bodies: bool) -> str:
        return "the polymers' form factors"

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        places = now.unwrapped(self.group)
        directions = random.normal(size=(3, self.directions))
        along = places @ (directions / np.linalg.norm(directions, axis=0))
        amplitudes = np.exp(1j * along[..., None] * self.q).mean(axis=1)
        return np.asarray(np.mean(np.abs(amplitudes) ** 2, axis=(0, 1)))
