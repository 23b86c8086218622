"""Concentrations, the potential and the ionization against the height."""

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.model.cell import TICKS
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles, physics_key
from grxmpi.results.observables.condensates import centred
from grxmpi.results.profile import SAMPLE_COST, Configuration, Profile

ENTRY = Key(
    "text",
    "a species or state, for its concentration against the height",
    more="It also gives the [potential and the local ionization](surfaces.md#profiles).",
)
BINS = Key("whole", "the number of layers of each profile against the height", 1, 10_000, default="200")
PARTICLE_COST = 2e-8
"""The counted work of one particle, in seconds of a typical core."""


class ByHeight(Profile):
    """Layers of equal width. Without walls, each sample is shifted so that the polymers lie in the middle."""

    x_label = "height"

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.bins, self.key = asked["z_bins"], physics_key(self.name, self.of, asked["z_bins"])
        self.heights = (np.arange(self.bins) + 0.5) / self.bins * layout.cell.edges[2]
        self.x = self.heights * layout.model.sigma_nm
        self.cost = SAMPLE_COST + PARTICLE_COST * layout.ideal.particles.sum()

    def levels(self, now: Configuration) -> Floats:
        """Each particle's height, as a share of the box's."""
        shares = now.position[:, 2] / TICKS
        if now.cell.walled:
            return np.asarray(np.minimum(shares / now.cell.filling, 1))
        return centred(shares, now.groups.beads) if now.groups.beads else shares

    def counted(self, now: Configuration, of_kind: Floats) -> Floats:
        """The sum in each layer of a value for each kind."""
        layers = np.minimum(self.levels(now) * self.bins, self.bins - 1).astype(int)
        return np.bincount(layers, of_kind[now.kind], self.bins).astype(float)


class Concentration(ByHeight):
    name, units, label = "z", "mol/L", "concentration"
    axis_label = "concentration of {} (M)"
    keys, roles = {name: ENTRY, "z_bins": BINS}, ("species",)

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.weights = self.shares(self.of)

    @classmethod
    def phrase(cls, with_bodies: bool) -> str:
        return "concentrations against the height"

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        per_molar = now.cell.volume * self.layout.model.molar / self.bins
        return np.asarray(self.counted(now, self.weights) / per_molar)


class LocalIonization(ByHeight):
    """Each titrating species under `profiles.z` has it. It is NaN where that was never seen."""

    name, label = "z_ionization", "local ionization"

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.weights = self.shares(self.of)

    @classmethod
    def of_box(cls, layout: Layout, ln_a: Floats, asked: Profiles) -> list[Profile]:
        titrating = {state.species for state in layout.kinds.states if state.name != state.species}
        entries = (one.of for one in Concentration.of_box(layout, ln_a, asked))
        return [cls(layout, ln_a, asked, (name,)) for name in entries if name in titrating]

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        charged = self.weights * (self.layout.kinds.charges != 0)
        return np.concatenate([self.counted(now, charged), self.counted(now, self.weights)])

    def values(self, means: Floats) -> Floats:
        return np.asarray(means[..., : self.bins] / means[..., self.bins :])


class Potential(ByHeight):
    """The mean over each plane. It is 0 in the middle of the gap, or with implicit salt in the reservoir."""

    name, units, label = "z_potential", "kT/e", "electrostatic potential"

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        assert layout.terms.walls and layout.terms.walls.sheets
        self.sheets, gap = layout.terms.walls.sheets, layout.cell.edges[2]
        self.planes = np.unique(np.r_[0, self.heights, gap / 2, gap])
        self.even = np.array([wall.charge for wall in layout.terms.walls.walls.both])

    @classmethod
    def of_box(cls, layout: Layout, ln_a: Floats, asked: Profiles) -> list[Profile]:
        wanted = asked.get(Concentration.name) and layout.terms.walls and layout.terms.walls.sheets
        return [cls(layout, ln_a, asked, ())] if wanted else []

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        """Each charge is shared between the two planes about it. Without screening that is exact."""
        at = np.interp(self.levels(now) * self.planes[-1], self.planes, np.arange(len(self.planes)))
        below, charges = np.minimum(at, len(self.planes) - 2).astype(int), self.layout.kinds.charges[now.kind]
        upper = charges * (at - below)
        shared = np.bincount(np.r_[below, below + 1], np.r_[charges - upper, upper], len(self.planes))
        shared[[0, -1]] += self.even
        return shared.astype(float)

    def values(self, means: Floats) -> Floats:
        potentials = self.sheets.between_planes(np.append(self.heights, self.planes[-1] / 2), self.planes)
        return np.asarray(means @ (potentials[:-1] - (0 if self.sheets.kappa else potentials[-1])).T)
