"""Kinds: the states that a simulation has to tell apart."""

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry.species import Species, State, states_of


def _deprotonations(species: Sequence[Species]) -> Iterator[tuple[int, int]]:
    first = 0
    for lost in (one.lost for one in species):
        for (old, before), (new, after) in itertools.combinations(enumerate(lost, first), 2):
            if after == before + 1:
                yield old, new
        first += len(lost)


class Kinds:
    """Maps states, the reservoir's and then those of bound sites, to kinds.

    Free states of one charge and one `identity` feel the same forces. They are one kind, whose
    activity is the sum of theirs. That is exact: each particle's label is an independent draw by activity.
    Each state of a molecule is a kind that only counts: its particles are its beads, which are sites.
    Each microstate of a site is a kind, and counts here as a state.
    """

    def __init__(
        self,
        dissolved: Sequence[Species],
        sites: Sequence[Species],
        identity: Callable[[State], Hashable] | None,
    ) -> None:
        """`dissolved` are the reservoir's species. Without an `identity`, each state is a kind."""
        self.dissolved, self.sites = tuple(dissolved), tuple(sites)
        free, bound = states_of(dissolved), states_of(sites)
        self.states = free + bound
        self.free_states = len(free)
        self.deprotonations = list(_deprotonations(self.dissolved + self.sites))
        """Each step from a state to one with a proton less."""
        index: dict[object, int] = {}
        molecules = {species.name for species in dissolved if species.beads}
        labels = (
            (s.charge, identity(s)) if identity and s.species not in molecules else s.name for s in free
        )
        of_free = [index.setdefault(label, len(index)) for label in labels]
        self.free = len(index)
        """The number of free kinds, which come first."""
        self.of_state = np.array(of_free + list(range(self.free, self.free + len(bound))))
        first_states = np.unique(self.of_state, return_index=True)[1]
        self.examples = [self.states[i] for i in first_states]
        """One state of each kind."""
        self.charges = np.array([state.charge for state in self.examples])
        self.diameters = np.array([state.diameter for state in self.examples])
        self.real = np.array([state.species not in molecules for state in self.examples])
        """The kinds that particles have."""
        self._of_free = self.of_state[: self.free_states]
        self._by_kind = np.argsort(self._of_free, kind="stable")
        self._starts = np.searchsorted(self._of_free[self._by_kind], np.arange(self.free))
        """Where each free kind's states begin, among the free states `_by_kind`."""
        self._sharing = np.flatnonzero(np.bincount(self.of_state)[self.of_state] > 1)
        """The states that are not alone in their kinds."""

    def __len__(self) -> int:
        return len(self.charges)

    def total(self, values: Floats) -> Floats:
        """Sums a value for each state, or for each free state, by kind."""
        return np.bincount(self.of_state[: len(values)], values, len(self)).astype(float, copy=False)

    def ln_activities(self, ln_a: Floats, ph: float) -> Floats:
        """ln a of each kind (last axis), from that of the free states. For sites only differences matter."""
        result = np.empty((*ln_a.shape[:-1], len(self)))
        result[..., : self.free] = self._ln_free_activities(ln_a)
        result[..., self.free :] = [rung for site in self.sites for rung in site.microladder(ph)]
        return result

    def _ln_free_activities(self, ln_a: Floats) -> Floats:
        return np.asarray(np.logaddexp.reduceat(ln_a.take(self._by_kind, -1), self._starts, axis=-1))

    def shares(self, ln_a: Floats) -> Floats:
        """The part of its kind that each state (last axis) makes up."""
        shares = np.ones((*ln_a.shape[:-1], len(self.states)))
        if len(sharing := self._sharing):
            of_kind = self._ln_free_activities(ln_a).take(self.of_state[sharing], -1)
            shares[..., sharing] = np.exp(ln_a.take(sharing, -1) - np.where(np.isfinite(of_kind), of_kind, 0))
        return shares
