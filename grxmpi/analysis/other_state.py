"""A long-lived state that a warm-up has shown, and that production may not have seen."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from grxmpi.arrays import Arrays, Floats, nest, unnest

UNSEEN_SIGHTINGS = 3.0
"""The error, in sightings, of a state that was never seen."""


class OtherState(NamedTuple):
    gap: Floats
    """Its plain columns less those of the state that is sampled."""
    site_gaps: Mapping[str, Floats]
    """The same for the profiles of the bodies' sites, by their keys."""
    lasted: float = math.inf
    """The cycles after which it was left. They are infinite if two starts never agreed."""

    def weight(self, cycles: float) -> float:
        """The share of the time that it may deserve, although so many cycles have not shown that."""
        return min(UNSEEN_SIGHTINGS * self.lasted / cycles, 1)

    @classmethod
    def restored(cls, state: Arrays) -> "OtherState | None":
        if "gap" not in state:
            return None
        return cls(state["gap"], unnest("site gaps", state), state.get("gap lasted", math.inf))

    @property
    def state(self) -> Arrays:
        return {"gap": self.gap, "gap lasted": self.lasted} | nest("site gaps", dict(self.site_gaps))
