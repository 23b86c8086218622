"""When a chain has sampled enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.simulation import observables
from grxmpi.simulation.calibration.activities import Activities
from grxmpi.simulation.estimates import estimate
from grxmpi.simulation.layout import Layout
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.pool import Pool
from grxmpi.sweep.point import Profiles

LEAST_TIMES = 50
"""Autocorrelation times."""


@dataclass(frozen=True)
class Standing:
    """Of the worst headline result."""

    error: float = math.inf
    """As a share of its scale."""
    times: float = 0.0


@dataclass(frozen=True)
class Goal:
    """Of one replica."""

    precision: float
    cycles: int | None = None
    frames: int = 0
    """Configurations to keep. They have no say in when it stops."""
    profiles: Profiles = field(default_factory=Profiles)
    """Nor have these."""

    def share_done(self, count: int, standing: Standing) -> float:
        if self.cycles is not None:
            return count / self.cycles
        return min(standing.times / LEAST_TIMES, (self.precision / max(standing.error, 1e-100)) ** 2)


def standing(layout: Layout, replicas: Sequence[Accumulator], activities: Activities) -> Standing:
    def own(means: Sequence[Floats], ln_a: Floats, _: Floats) -> observables.Values:
        c = observables.concentrations(layout, means[0], ln_a)
        return observables.composition(layout, c) | observables.mechanics(layout, means[0])

    pool = Pool(replicas)
    layout = layout.around(pool.moments.mean)
    found = estimate(own, [(layout, pool)], activities)
    scales = np.array(
        [observables.headline_scale(layout, *pair) for pair in zip(found.keys, found.mean, strict=True)]
    )
    # The charge of a solute that the box hardly ever holds would take for ever.
    amounts = {
        of: mean * layout.molar
        for (kind, of), mean in zip(found.keys, found.mean, strict=True)
        if kind == "concentration"
    }
    headline = np.isfinite(scales) & np.array([amounts.get(of, 1) > 0.999 for _, of in found.keys])
    error = np.max(np.sqrt(found.sampling[headline]) / scales[headline], initial=0)
    return Standing(float(error), float(pool.moments.count / np.max(found.tau[headline], initial=1)))
