"""The names of a sample's columns.

Checkpoints hold the columns without names, so the order of `Columns.widths` is part of the file format.
"""

import functools
import itertools
from dataclasses import dataclass

import numpy as np

from grxmpi.arrays import Arrays, Floats, Ints, nest, unnest
from grxmpi.box.layout import Layout
from grxmpi.results.observable import Means

PLAIN = ("number", "rg2", "ree2", "volume", "energy", "pressure", "pv")
"""The columns that every replica of a box has, whichever release began it."""


@functools.lru_cache(64)
def _indices_of(widths: tuple[tuple[str, int], ...]) -> dict[str, Ints]:
    ends = itertools.accumulate(width for _, width in widths)
    return {name: np.arange(end - width, end) for (name, width), end in zip(widths, ends, strict=True)}


@dataclass(frozen=True)
class Columns:
    kinds: int
    polymers: int
    """The number of groups of polymers."""
    fixed_volume: float | None
    inserted: tuple[int, ...] = ()
    """The kinds that have test insertions."""
    contacts: bool = False
    series: tuple[int, ...] = ()
    """For each group of polymers, the number of series among which its size is split, or 0."""
    own: tuple[tuple[str, int], ...] = ()
    """The observables that have columns of their own, and how many."""
    averaged: bool = False
    """Whether `number` is the mean over a cycle's rounds. If so, `last number` has the one at its end."""

    @classmethod
    def restored(cls, layout: Layout, state: Arrays) -> "Columns":
        """The columns of a saved replica. An empty state gives the `PLAIN` ones."""
        inserted, series = (tuple(map(int, state.get(name, ()))) for name in ("inserted", "series"))
        return cls(
            len(layout.kinds),
            len(layout.groups.polymers),
            layout.volume.fixed,
            inserted,
            state.get("contacts", False),
            series,
            tuple(unnest("own", state).items()),
            state.get("averaged", False),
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

    @functools.cached_property
    def widths(self) -> dict[str, int]:
        isobaric = self.fixed_volume is None
        return {
            "number": self.kinds,
            "rg2": self.polymers,  # the mean squared radius of gyration of each group
            "ree2": self.polymers,  # the mean squared end-to-end distance of each group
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
        return _indices_of(tuple(self.widths.items()))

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
    def at_end(self) -> Ints:
        """For each column, the one with its value at the end of a cycle, which varies as in the ensemble."""
        columns = np.arange(len(self))
        columns[: len(self["last number"])] = self["last number"]
        return columns

    @functools.cached_property
    def of_insertions(self) -> dict[int, int]:
        """The column of each inserted kind."""
        return dict(zip(self.inserted, self["insertion"].tolist(), strict=True))

    @property
    def parts(self) -> dict[int, Ints]:
        """For the column of each mean size that is split into series, the columns that sum to it."""
        spans = list(itertools.pairwise(itertools.accumulate(self.series, initial=0)))
        return {
            whole: self[f"{name} by series"][first:end]
            for name in ("rg2", "ree2")
            for whole, (first, end) in zip(self[name].tolist(), spans, strict=False)
            if end > first
        }

    def volume(self, samples: Floats) -> Floats:
        if self.fixed_volume is None:
            return samples[..., self["volume"][0]]
        return np.full(samples.shape[:-1], self.fixed_volume)

    def concentrations(self, layout: Layout, samples: Floats, ln_a: Floats) -> Floats:
        """The concentration in mol/L of each state of `layout.kinds`, from its count."""
        molar = layout.model.molar * (self.fixed_volume or self.volume(samples)[..., None])
        return np.asarray(samples.take(layout.kinds.of_state, -1) * layout.kinds.shares(ln_a) / molar)

    def means(self, layout: Layout, samples: Floats, ln_a: Floats) -> Means:
        """The input of the observables that are `sampled`."""
        return Means(layout, self, samples, self.concentrations(layout, samples, ln_a))
