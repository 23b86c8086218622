"""The names of a sample's columns, and the kernels that fill them.

Checkpoints hold the columns without names, so the order of `Columns.widths` is part of the file format.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from grxmpi._kernels.measure.meter import MeanNumbers, Numbers, Thermodynamics
from grxmpi._kernels.measure.polymers import Contacts, Sizes
from grxmpi.analysis import insertions
from grxmpi.arrays import Arrays, Floats, Ints, nest, unnest
from grxmpi.box.activities import Activities
from grxmpi.box.attraction import Attraction
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means
from grxmpi.results.registry import OBSERVABLES

MOST_SERIES, MOST_SERIES_IN_ALL = 16, 32
"""The most size series for one sort of polymer, and for the box. Further polymers share series."""
CONTACT_REACH = 2.5
"""In diameters: beads of two polymers that are closer than this are in contact."""
PLAIN = ("number", "rg2", "ree2", "volume", "energy", "pressure", "pv")
"""The columns that every replica of a box has, whichever release began it."""


@dataclass(frozen=True)
class Columns:
    kinds: int
    polymers: int
    """The number of sorts of polymer."""
    fixed_volume: float | None
    inserted: tuple[int, ...] = ()
    """The kinds that have test insertions."""
    contacts: bool = False
    series: tuple[int, ...] = ()
    """For each sort of polymer, the number of series among which its size is split, or 0."""
    own: tuple[tuple[str, int], ...] = ()
    """The observables that have columns of their own, and how many."""
    averaged: bool = False
    """Whether `number` is the mean over a cycle's rounds. If so, `last number` has the one at its end."""

    @classmethod
    def restored(cls, layout: Layout, state: Arrays) -> "Columns":
        """The columns of a saved replica. An empty state gives the `PLAIN` ones."""
        inserted, series = (tuple(map(int, state.get(name, ()))) for name in ("inserted", "series"))
        volume, own = None if layout.isobaric else layout.box**3, tuple(unnest("own", state).items())
        return cls(
            len(layout.kinds),
            len(layout.polymers),
            volume,
            inserted,
            state.get("contacts", False),
            series,
            own,
            state.get("averaged", False),
        )

    @classmethod
    def of_results(cls, layout: Layout) -> "Columns":
        """The columns that the observables read."""
        side = "system" if layout.system else "reservoir"
        widths = {name: one.width(layout) for name, one in OBSERVABLES.items() if side in one.sides}
        return cls.restored(layout, nest("own", {name: width for name, width in widths.items() if width}))

    @classmethod
    def wanted(cls, layout: Layout, activities: Activities) -> "Columns":
        """The columns of a new replica: those of the results, and those that diagnose its sampling."""
        most = min(MOST_SERIES, MOST_SERIES_IN_ALL // max(len(layout.polymers), 1))
        coupled = layout.gel or layout.isobaric  # all their sizes follow the box
        counts = [0 if coupled or len(one.sequence) < 2 else min(one.count, most) for one in layout.polymers]
        return replace(
            cls.of_results(layout),
            inserted=insertions.kinds_to_insert(layout, activities),
            contacts=Attraction(layout).between_polymers,
            series=tuple(count if count > 1 else 0 for count in counts),
            averaged=True,
        )

    @property
    def state(self) -> Arrays:
        inserted, series = np.array(self.inserted, int), np.array(self.series, int)
        return {
            "inserted": inserted,
            "contacts": self.contacts,
            "series": series,
            "averaged": self.averaged,
        } | nest("own", dict(self.own))

    @property
    def widths(self) -> dict[str, int]:
        isobaric = self.fixed_volume is None
        return {
            "number": self.kinds,
            "rg2": self.polymers,  # the mean squared radius of gyration of each sort
            "ree2": self.polymers,  # the mean squared end-to-end distance of each sort
            "insertion": len(self.inserted),  # the mean Boltzmann factor of each inserted kind
            "contacts": self.contacts,
            "rg2 by series": sum(self.series),
            "ree2 by series": sum(self.series),
            **dict(self.own),
            "last number": self.kinds * self.averaged,
            "volume": isobaric,
            "energy": 1,
            "pressure": not isobaric,
            "pv": isobaric,  # the pressure times the volume
        }

    @functools.cached_property
    def _indices(self) -> dict[str, Ints]:
        ends = np.cumsum(list(self.widths.values()))
        return dict(zip(self.widths, np.split(np.arange(ends[-1]), ends[:-1]), strict=True))

    def __getitem__(self, name: str) -> Ints:
        return self._indices[name]

    def __contains__(self, name: str) -> bool:
        return bool(len(self._indices.get(name, ())))

    def __len__(self) -> int:
        return sum(self.widths.values())

    def named(self, *names: str) -> Ints:
        return np.concatenate([self[name] for name in names])

    @property
    def plain(self) -> Ints:
        return self.named(*PLAIN)

    @property
    def watched(self) -> list[str]:
        """The observables whose own columns have a say in when the warm-up and production end."""
        return [name for name, _ in self.own if OBSERVABLES[name].watched]

    @property
    def at_end(self) -> Ints:
        """For each column, the one with its value at the end of a cycle, which varies as in the ensemble."""
        columns = np.arange(len(self))
        columns[: len(self["last number"])] = self["last number"]
        return columns

    @property
    def of_insertions(self) -> dict[int, int]:
        """The column of each inserted kind."""
        return dict(zip(self.inserted, self["insertion"].tolist(), strict=True))

    @property
    def parts(self) -> dict[int, Ints]:
        """For the column of each mean size that is split into series, the columns that sum to it."""
        return {
            int(whole): parts
            for name in ("rg2", "ree2")
            for whole, parts in zip(
                self[name],
                np.split(self[f"{name} by series"], np.cumsum(self.series, dtype=int)),
                strict=False,
            )
            if len(parts)
        }

    def volume(self, samples: Floats) -> Floats:
        if self.fixed_volume is None:
            return samples[..., self["volume"][0]]
        return np.full(samples.shape[:-1], self.fixed_volume)

    def concentrations(self, layout: Layout, samples: Floats, ln_a: Floats) -> Floats:
        """The concentration in mol/L of each state of `layout.kinds`, from its count."""
        molar = layout.model.molar * self.volume(samples)[..., None]
        return np.asarray(samples[..., layout.kinds.of_state] * layout.kinds.shares(ln_a) / molar)

    def means(self, layout: Layout, samples: Floats, ln_a: Floats) -> Means:
        """The input of the observables that are `sampled`."""
        return Means(layout, self, samples, self.concentrations(layout, samples, ln_a))

    def tries_for(self, affordable: float) -> int:
        """The test insertions of each inserted kind, in a cycle that makes about `affordable` in all."""
        return max(math.ceil(affordable / max(len(self.inserted), 1)), insertions.LEAST_TRIES)

    def meters(self, box: Box, tries: int) -> list[Any]:
        """The kernels that fill the columns, with so many test insertions of each inserted kind."""
        layout, groups = box.layout, box.layout.topology.groups
        numbers = MeanNumbers if self.averaged else Numbers
        meters = [numbers(box.trial), sizes_meter(box, groups, 1 / np.bincount(groups)[groups])]
        if self.inserted:
            meters.append(insertions.meter(box, self.inserted, tries))
        if self.contacts:
            polymers = np.repeat(np.arange(len(layout.spans)), np.diff(layout.spans)[:, 0] + 1)
            polymers = np.pad(polymers, (0, layout.bound - layout.beads), constant_values=-1)  # the bodies
            reach = CONTACT_REACH * max(species.diameter for _, species, _ in layout.sites)
            meters.append(Contacts(box.trial, polymers, reach))
        if any(self.series):
            starts, counts = np.cumsum([0, *self.series]), np.array(self.series)[groups]
            series = np.where(counts > 0, starts[groups] + np.arange(len(counts)) % np.maximum(counts, 1), -1)
            meters.append(sizes_meter(box, series, 1 / np.bincount(groups)[groups]))
        meters += [OBSERVABLES[name].meter(box) for name, _ in self.own]
        meters += [Numbers(box.trial)] * self.averaged
        return [*meters, Thermodynamics(box.trial, layout.isobaric)]


def sizes_meter(box: Box, series: Ints, weights: Floats) -> Any:
    return Sizes(box.trial, box.layout.spans, box.layout.topology.tips, series, weights)


def squared_radii(box: Box) -> Floats:
    """The current squared radius of gyration of each polymer."""
    count = len(box.layout.spans)
    return np.asarray(sizes_meter(box, np.arange(count), np.ones(count)).read()[:count])
