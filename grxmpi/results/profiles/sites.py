"""The ionization of each titrating bead of a polymer or body, and the charge of each of a body's."""

from typing import Any

import numpy as np

from grxmpi._kernels.measure.sites import SiteMeans
from grxmpi.arrays import Arrays, Floats
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles
from grxmpi.results.profile import Configuration, Profile

ENTRY = Key(
    "name",
    "a polymer, for its ionization by bead",
    more="The network's name stands for its strands. A body always has this profile.",
)


class OfSites(Profile):
    """The mean of `of_kind` at each titrating bead, counted from 1, over the copies of a group."""

    x_label, x_units, of_states = "position along the polymer", "1", True

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        group = layout.groups[self.of]
        self.places = np.flatnonzero(
            np.take([bool(site.species.pka) for site in group.sites], group.site_of_particle)
        )
        self.x, self.slots = self.places.astype(float) + 1, group.spans[:, :1] + self.places
        self.species, self.of_kind = np.take(group.sequence, self.places).tolist(), layout.kinds.charges != 0

    @property
    def labels(self) -> Arrays:
        return {"species": np.array(self.species, object)}

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        return np.asarray(self.of_kind[now.kind[self.slots]].mean(axis=0))


class OfBody(OfSites):
    """Every body that titrates has it, unasked. A protein's sites go by their residues' numbers."""

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        body = next(group.body for group in layout.groups.bodies if group.name == self.of)
        indices = np.take(body.sites, self.places).tolist()
        self.beads = list(map(body.beads.__getitem__, indices))
        self.x = np.array(
            [bead.number if bead.label else i + 1 for i, bead in zip(indices, self.beads, strict=True)], float
        )

    @classmethod
    def of_box(cls, layout: Layout, ln_a: Floats, asked: Profiles) -> list[Profile]:
        groups = (group for group in layout.groups.bodies if group.titrates and group.compact)
        return [cls(layout, ln_a, asked, (group.name,)) for group in groups]

    @property
    def labels(self) -> Arrays:
        residues = [bead.residue or bead.species for bead in self.beads]
        sites = [bead.label or f"{bead.species}{x:.0f}" for bead, x in zip(self.beads, self.x, strict=True)]
        return super().labels | {"residue": np.array(residues, object), "site": np.array(sites, object)}

    def meter(self, box: Box) -> Any:
        return SiteMeans(box.trial, box.chances, self.slots, self.of_kind)


class Ionization(OfSites):
    name = label = "ionization"
    keys, roles = {name: ENTRY}, ("titrating carrier",)

    @classmethod
    def of_box(cls, layout: Layout, ln_a: Floats, asked: Profiles) -> list[Profile]:
        polymers = [(one.name,) for one in layout.groups.polymers if (one.name,) in asked.get(cls.name, ())]
        return [
            *(cls(layout, ln_a, asked, one) for one in polymers),
            *BodyIonization.of_box(layout, ln_a, asked),
        ]

    @classmethod
    def phrase(cls, with_bodies: bool) -> str:
        return "the ionization of each site" if with_bodies else "the ionization along the polymers"


class BodyIonization(OfBody, Ionization):
    """It shares the folder of the polymers' ionization."""


class BodyCharge(OfBody):
    name, units, label, plotted = "charge", "e", "mean charge", False

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.of_kind = layout.kinds.charges
