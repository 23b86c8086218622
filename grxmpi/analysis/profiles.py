"""Radial distribution functions, the ionization along a polymer, and the recording of all profiles."""

import math
from typing import Any

import numpy as np

from grxmpi._kernels.measure.charges import SiteMeans
from grxmpi.analysis.other_state import UNSEEN_SIGHTINGS, OtherState
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.model.point import Profiles, physics_key
from grxmpi.results.profile import MOST_PAIRS, PAIR_COST, SAMPLE_COST, Profile, Shells, shares_of
from grxmpi.results.profiles.shapes import FormFactor, Radial
from grxmpi.statistics.blocks import Blocks

MOST_BLOCKS = 128
SHARE = 0.25
"""About the most that profiles add to the cost of a replica."""


class Rdf(Profile):
    """g(r) = V ⟨pairs in a shell⟩ / (⟨N₁⟩ ⟨N₂⟩ · the shell's volume)."""

    kind, units = "rdf", "nm"

    def __init__(self, layout: Layout, ln_a: Floats, pair: tuple[str, str], wanted: Profiles) -> None:
        self.name, self.box, self.length = " ".join(pair), layout.box, wanted.bins
        self.key = physics_key(self.kind, pair, wanted.bins, wanted.range)
        self.shells = Shells(layout, wanted)
        self.volume = 1.0 if layout.isobaric else layout.box**3
        """1 for an isobaric box, whose samples each include their own volume."""
        self.x, self.weights = self.shells.x, [shares_of(layout, ln_a, name) for name in pair]
        pairs = math.prod(layout.ideal.numbers @ (weights > 0) for weights in self.weights)
        self.cost = SAMPLE_COST + PAIR_COST * min(float(pairs), MOST_PAIRS)

    def sample(self, particles: Arrays, random: np.random.Generator) -> Floats:
        """The pairs in each shell, then N₁ and N₂."""
        first, second = sorted((weights[particles["kind"]] for weights in self.weights), key=np.count_nonzero)
        centres, others, scale = np.flatnonzero(first), np.flatnonzero(second), 1.0
        if len(centres) > (most := math.ceil(MOST_PAIRS / max(len(others), 1))):
            centres, scale = random.choice(centres, most, replace=False), len(centres) / most
        scale *= particles.get("edge", self.box) ** 3 / self.volume
        weights = np.outer(first[centres], second[others]) * (centres[:, None] != others)
        counts = self.shells.count(particles["position"][centres], particles, others, weights)
        numbers = [weights[particles["kind"]].sum() for weights in self.weights]
        return np.concatenate([scale * counts, numbers])

    def values(self, means: Floats) -> Floats:
        shells = self.shells.volumes
        return np.asarray(
            means[..., : len(self.x)] * self.volume / (means[..., -2:-1] * means[..., -1:] * shells)
        )


class Ionization(Profile):
    """At each titrating bead, counted from 1: the share of the polymers in which it is charged."""

    kind, units, cost = "ionization", "1", SAMPLE_COST

    def __init__(self, layout: Layout, group: int) -> None:
        self.name, sequence = layout.carriers[group].name, layout.carriers[group].sequence
        self.key = physics_key(self.kind, self.name)
        titrating = {species.name for own, species, _ in layout.sites if own == group and species.pka}
        self.places = np.flatnonzero([name in titrating for name in sequence])
        self.x, self.length = self.places.astype(float) + 1, len(self.places)
        self.slots = layout.spans_of(group)[:, :1] + self.places
        self.species, self.charged = [sequence[i] for i in self.places], layout.kinds.charges != 0

    @property
    def labels(self) -> Arrays:
        return {"species": np.array(self.species, object)}

    def sample(self, particles: Arrays, random: np.random.Generator) -> Floats:
        return np.asarray(self.charged[particles["kind"][self.slots]].mean(axis=0))


class SiteIonization(Ionization):
    """The same for a body. A protein's sites go by their residues' numbers."""

    def __init__(self, layout: Layout, group: int) -> None:
        super().__init__(layout, group)
        body = layout.bodies[group - len(layout.polymers)]
        indices = np.take(body.sites, self.places).tolist()
        self.beads = [body.beads[i] for i in indices]
        self.x = np.array(
            [bead.number if bead.label else i + 1 for i, bead in zip(indices, self.beads, strict=True)], float
        )

    @property
    def labels(self) -> Arrays:
        residues = [bead.residue or bead.species for bead in self.beads]
        sites = [bead.label or f"{bead.species}{x:.0f}" for bead, x in zip(self.beads, self.x, strict=True)]
        return super().labels | {"residue": np.array(residues, object), "site": np.array(sites, object)}

    def meter(self, box: Box) -> Any:
        return SiteMeans(box.trial, self.slots, self.charged)


class SiteCharge(SiteIonization):
    """The mean charge of each titrating site of a body."""

    kind = "charge"

    def __init__(self, layout: Layout, group: int) -> None:
        super().__init__(layout, group)
        self.charged = layout.kinds.charges


def unseen_errors(profile: Profile, means: Floats, cycles: int, others: list[OtherState]) -> Floats:
    """The error from states of the sites that production has not shown: single ones, and `others` of all."""
    if not isinstance(profile, Ionization):
        return np.zeros_like(means)
    sightings = np.abs(means - np.rint(means)) * cycles
    squares = (UNSEEN_SIGHTINGS / cycles * np.exp(-sightings / UNSEEN_SIGHTINGS)) ** 2  # it fades once seen
    for other in others:
        squares += (other.site_gaps.get(profile.key, 0) * other.weight(cycles)) ** 2 / len(others)
    return np.asarray(np.sqrt(squares))


UNITS = {profile.kind: profile.units for profile in (Rdf, Ionization, SiteCharge, Radial, FormFactor)}


def profiles_of(layout: Layout, ln_a: Floats, wanted: Profiles) -> list[Profile]:
    """The `wanted` profiles that this box has the particles for, and those of each body's sites."""
    bodies = sorted({group for group, species, _ in layout.sites[len(layout.polymer_sites) :] if species.pka})
    states = [state for state, held in zip(layout.kinds.states, layout.held, strict=True) if held]
    names = {name for state in states for name in (state.name, state.species)}
    return [
        *(Rdf(layout, ln_a, pair, wanted) for pair in wanted.rdf if names.issuperset(pair)),
        *(Ionization(layout, i) for i, p in enumerate(layout.polymers) if p.name in wanted.ionization),
        *(profile(layout, group) for group in bodies for profile in (SiteIonization, SiteCharge)),
        *(
            Radial(layout, ln_a, i, species, wanted)
            for i, polymer in enumerate(layout.carriers)
            for centre, species in wanted.radial
            if centre == polymer.name and species in names
        ),
        *(FormFactor(layout, i) for i, p in enumerate(layout.polymers) if p.name in wanted.form_factor),
    ]


class Recorder:
    """Samples the profiles of one replica, at cycles that depend on counts alone."""

    def __init__(self, profiles: list[Profile], box: Box, seed: str, state: Arrays | None = None) -> None:
        """What `state` holds of profiles that are no longer wanted is kept."""
        self.meters = {profile.key: meter for profile in profiles if (meter := profile.meter(box))}
        self.profiles = [profile for profile in profiles if profile.key not in self.meters]
        self.seed, saved = int(seed, 16), state or {}
        keys = dict.fromkeys(name.partition("/")[0] for name in saved)
        self.blocks = {key: Blocks.restored(MOST_BLOCKS, unnest(key, saved)) for key in keys}

    def _stride(self, cycle: int, cycle_cost: float) -> int:
        """Early samples come closer together, so that a short run has enough of them."""
        stride = math.ceil(sum(profile.cost for profile in self.profiles) / (SHARE * cycle_cost))
        return min(stride, 1 << max(cycle.bit_length() - 9, 0))

    def next_after(self, cycle: int, cycle_cost: float) -> float:
        """The next cycle to sample."""
        if not self.profiles:
            return math.inf
        stride = self._stride(cycle, cycle_cost)
        return (cycle // stride + 1) * stride

    def add(self, cycle: int, cycle_cost: float, particles: Arrays) -> None:
        """A sample counts for each cycle since the last, or the close early ones would outweigh the rest."""
        random, stride = np.random.default_rng([self.seed, cycle]), self._stride(cycle - 1, cycle_cost)
        for profile in self.profiles:
            row = profile.sample(particles, random)
            self.blocks.setdefault(profile.key, Blocks(MOST_BLOCKS, len(row))).add_repeated(row, stride)

    def add_metered(self, columns: Floats) -> None:
        """Takes the columns of the `meters`, with a row for each cycle."""
        for key, meter in self.meters.items():
            rows, columns = np.split(columns, [meter.width], axis=1)
            blocks = self.blocks.setdefault(key, Blocks(MOST_BLOCKS, meter.width))
            while len(rows):
                fitting, rows = np.split(rows, [blocks.room])
                blocks.add(fitting)

    @property
    def state(self) -> Arrays:
        return {name: a for key, blocks in self.blocks.items() for name, a in nest(key, blocks.state).items()}
