"""The short-ranged potential of each two kinds."""

import functools
import itertools

import numpy as np

from grxmpi.arrays import Flags, Floats
from grxmpi.chemistry.kinds import Kinds
from grxmpi.model.terms.contacts import Contacts, Pair


class PairTable:
    def __init__(self, contacts: Contacts, kinds: Kinds, mobile: Flags) -> None:
        """Only the `mobile` kinds have a potential here."""
        self._contacts, self._kinds, self._mobile = contacts, kinds, mobile
        self.distinct = contacts.among(list(itertools.compress(kinds.examples, mobile)))
        self.reach = max(pair.reach for pair in self.distinct)
        self.is_wca = contacts == Contacts(cutoff=contacts.cutoff) and not any(
            pair.stickiness for pair in self.distinct
        )
        """Whether the diameters alone give every potential, so that the kernels need no table."""
        self.between = functools.cache(self._between)

    def _between(self, kind: int, other: int) -> Pair:
        return self._contacts.between(self._kinds.examples[kind], self._kinds.examples[other])

    @functools.cached_property
    def parameters(self) -> Floats:
        """As [kind, kind, field of `Pair.parameters`]."""
        identities = list(map(self._contacts.particle_parameters, self._kinds.examples))
        firsts, of_kind = np.unique(list(map(identities.index, identities)), return_inverse=True)
        table = np.array([[self.between(a, b).parameters for b in firsts] for a in firsts])[of_kind][
            :, of_kind
        ]
        table[~np.outer(self._mobile, self._mobile), -1] = 0  # their reach
        return np.asarray(table)

    @property
    def depths(self) -> Floats:
        """What two kinds gain at the bottom of their well, as [kind, kind]. The sites of bodies count."""
        return self.parameters[..., -2]
