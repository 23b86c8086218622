"""Rough forecasts, in seconds of a typical core. They order the work and seed the time left."""

from typing import NamedTuple

from grxmpi.analysis.convergence import SIMPLE_SAMPLES, StoppingRule
from grxmpi.box.layout import Layout
from grxmpi.model.point import Reservoir

CROSS_LINKED = 3
"""A microgel relaxes like a row of beads whose contour is this many times shorter than its own."""


def calibration_cost(reservoir: Reservoir) -> float:
    if reservoir.model.interactions == "ideal":
        return _activities_cost(reservoir)
    beads = sum(len(molecule.polymer.sequence) for molecule in reservoir.molecules)
    pressure = 1.5e-5 / reservoir.calibration.tolerance**2 * reservoir.sets_pressure
    return _activities_cost(reservoir) * (1 + beads) + pressure


def _activities_cost(reservoir: Reservoir) -> float:
    settings = reservoir.calibration
    if settings.method in ("mu-tuning", "mu-tuning-exact"):
        return settings.loops * (3e-5 if reservoir.model.interactions == "full" else 3e-6)
    if settings.method in ("auto", "widom") and reservoir.model.interactions == "full":
        return (0.3 + 4e-6 / settings.tolerance**2) * (3 if settings.method == "widom" else 1)
    return 0.01


class ReplicaCost(NamedTuple):
    """In seconds."""

    warm_up: float
    production: float
    slowest: float
    """One autocorrelation time of the slowest result."""


def replica_cost(layout: Layout, sampler: str, rule: StoppingRule) -> float:
    return sum(replica_phases(layout, sampler, rule)[:2])


def replica_phases(layout: Layout, sampler: str, rule: StoppingRule) -> ReplicaCost:
    """The numbers in these formulas are fitted to the sweeps in jobs/."""
    interacting, count = layout.model.interactions == "full", layout.ideal.particles.sum()
    moving = interacting and not layout.sites_alone
    cycle = count * (3e-6 * (1 + (count / 1000) ** 0.3) if moving else 4e-7)
    bonded, tau = len(layout.topology.bonds) > 0, 2.0
    if bonded and interacting:
        cycle += 0 if sampler == "mc" else count * 1e-5
        # A box with more ions has longer cycles, in which its polymers get further.
        longest = 1 + max(one.contour / (CROSS_LINKED if one.closures[1:] else 1) for one in layout.polymers)
        pivots = layout.implicit and sampler != "langevin"
        tau += longest * (min(longest, 20) if pivots else longest) / 200 * min(1, 1500 / count) ** 0.75
    volume = 1 if not layout.isobaric else 4 if sampler == "mc" or layout.molecules else 0.4
    tau *= (volume + len(layout.molecules)) * _crowding(layout)
    if rule.cycles:
        return ReplicaCost(0.3 * cycle * rule.cycles, cycle * rule.cycles, cycle * tau)
    scatter = 0.3 / len(layout.spans) ** 0.5 if bonded else 0.04  # of one sample, as a share of its mean
    scatter = max(scatter, 0.1 * layout.isobaric, 0.25 * bool(layout.molecules))
    cycles = max(tau * max(65, (scatter / rule.precision) ** 2), SIMPLE_SAMPLES)
    return ReplicaCost(cycle * max(100, 12 * tau), cycle * cycles, cycle * tau)


def _crowding(layout: Layout) -> float:
    """How much more slowly a gel or a dense phase relaxes than free polymers do."""
    if layout.model.interactions == "ideal" or not (layout.gel or layout.isobaric):
        return 1.0
    if not layout.isobaric:
        return 2.0
    divalent = layout.ideal.particles @ (abs(layout.kinds.charges) > 1) >= 1  # such ions make it collapse
    packing = layout.bead_volume / layout.box**3
    return (2 + 300 * packing / (1 + 3 * len(layout.molecules))) * (3 if divalent else 1)
