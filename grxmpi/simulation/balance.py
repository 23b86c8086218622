"""Splits a cycle's work between reactions and motion, so that all results reach their precision together."""

from typing import NamedTuple

import numpy as np

from grxmpi.analysis.convergence import Diagnostics
from grxmpi.results.registry import OBSERVABLES
from grxmpi.statistics.stopping import HEAD, KNOWN_TIMES, least_times

LEAST_SHARE, LEAST_WITH_DYNAMICS, MOST_SHARE = 0.15, 0.04, 0.88
"""Limits of the reactions' share of a cycle's work. Reactions slow dynamics: new ions bring new momenta."""
FOLLOWING = 0.8
"""The most work on reactions for precision, over that on dynamics. Charges follow conformations too."""
TIMES_PER_RELAXATION = 2.5
"""The autocorrelation time of the slowest number, over the relaxation time that the tallies give."""
COMPOSITION_TIMES = 90
"""The autocorrelation times that the numbers need. The longest of several noisy estimates decides."""
TIMES_PER_RENEWAL = 4.0
"""The time in which bulk salt is renewed, over the relaxation time. The showcase has 3.4 to 4.9."""
SHORTEST = 96
"""The cycles of the shortest production, over which the renewals of bulk salt are spread."""
SPARE_SHARE = 0.1
"""Bulk salt gets COMPOSITION_TIMES too, as far as that takes at most this share of the motion's work."""


class Needs(NamedTuple):
    """What production will take."""

    reactions: float
    """The counted seconds of reactions in which the numbers reach their precision."""
    motion: float
    """The counted seconds of all the other moves, for the other results."""
    renewal: float = 0.0
    """The counted seconds of reactions in which bulk salt is renewed, or 0 in a box without it."""

    def reaction_share(self, relaxation: float, dynamics: bool) -> float:
        """`relaxation` is the counted seconds of reactions in which the composition relaxes."""
        precise = min(self.reactions, FOLLOWING * self.motion) if dynamics else self.reactions
        lasting = COMPOSITION_TIMES * TIMES_PER_RELAXATION * relaxation
        if self.renewal:
            lasting = max(KNOWN_TIMES * self.renewal, min(lasting, SPARE_SHARE * self.motion))
        reactions = max(precise, lasting)
        least = LEAST_WITH_DYNAMICS if dynamics else LEAST_SHARE
        return float(np.clip(reactions / (reactions + self.motion), least, MOST_SHARE))


def needs_of(
    diagnostics: Diagnostics, precision: float, reactions: float, motion: float, latest: float
) -> Needs:
    """From samples that each took so many counted seconds of `reactions` and of `motion`.

    `latest` is the counted seconds of reactions in a cycle of the present schedule.
    """
    found, headline = diagnostics.found, diagnostics.headline
    allowed = np.where(headline, diagnostics.scales, 1) * max(precision, 1e-9)
    samples = np.where(headline, found.variance / allowed**2, 0)
    causes = np.array([OBSERVABLES[name].changed_by if name in OBSERVABLES else "" for name, _ in found.keys])
    counted = causes == "reactions"
    moved = ~counted & (headline | (causes == "motion")) & (found.known == 0)
    cycles = np.max((np.maximum(samples, least_times(found.series) / HEAD) * found.tau)[moved], initial=1)
    renewal = 0.0
    if bulk := diagnostics.sampled.pool.known:  # the relaxation time then says nothing of other numbers
        others = (headline | diagnostics.secondary) & (found.known == 0) & (found.variance > 0)
        samples = np.maximum(samples, COMPOSITION_TIMES * others)
        cycles, renewal = max(cycles, SHORTEST), bulk.slowest * latest
    reacting = np.max((samples * found.tau)[counted], initial=0)
    return Needs(float(reacting * reactions), float(cycles * motion), renewal)
