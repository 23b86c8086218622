"""Rough forecasts, in seconds of a typical core. They order the work and seed the time left."""

from typing import NamedTuple

from grxmpi.analysis.convergence import SIMPLE_SAMPLES, StoppingRule
from grxmpi.box.layout import Layout
from grxmpi.model.point import Reservoir
from grxmpi.simulation.dynamics import moving_count

# All these numbers are fitted to the times of the sweeps in jobs/. No result depends on them.
LOOP, IDEAL_LOOP, FORMULA = 3e-5, 3e-6, 0.01
"""A loop of μ-tuning with and without forces, and a calibration that is only a formula."""
RELAXING, ACTIVITIES, PRESSURE, WIDOM = 0.3, 4e-6, 1.5e-5, 3
"""A calibration's start; its activities and its pressure at a tolerance of 1; and Widom's over Bennett's."""
TRIALS, STILL, DYNAMICS = 3e-6, 4e-7, 1e-5
"""For each particle of a cycle: its trials, those without forces or without motion, and its trajectory."""
HELD = 1e-6
"""For each particle of a cycle that dynamics holds still."""
LARGE_BOX, GROWTH = 1000, 0.3
"""The particles at which trials cost twice that, and the power with which the excess grows."""
LEAST_TAU, SQUARES_PER_CYCLE, PIVOTED = 2.0, 200, 2
"""Cycles: τ without polymers; a polymer adds its beads squared over the second, or with pivots its beads
times the third over the second."""
CROSS_LINKED = 3
"""A microgel relaxes like a row of beads whose contour is this many times shorter than its own."""
MANY_IONS, SPEEDING = 1500, 0.75
"""With more particles a cycle is longer, and τ falls with this power of their number."""
VOLUME_MOVES, PISTON = 4, 0.4
"""Factors on τ in an isobaric box."""
NETWORK, PER_PACKING, LOOSENING, DIVALENT = 2.0, 300, 3, 3
"""The factor on τ where polymers fill the box; what packing adds in an isobaric one; how much less that is
for each species of molecule; and the factor for divalent ions, which make it collapse."""
SLAB = 60
"""The factor on τ in a slab."""
SIZE_SCATTER, NUMBER_SCATTER, VOLUME_SCATTER, MOLECULE_SCATTER = 0.3, 0.04, 0.1, 0.25
"""Of one sample, as a share of its mean. That of a size is for one polymer."""
LEAST_TIMES, WARM_UP_TIMES, LEAST_WARM_UP, WARM_UP_SHARE = 65, 12, 100, 0.3
"""The autocorrelation times of production and of the warm-up; its least cycles; its share of a fixed run."""


def calibration_cost(reservoir: Reservoir) -> float:
    settings, forces = reservoir.calibration, reservoir.model.interactions == "full"
    activities = FORMULA
    if settings.method in ("mu-tuning", "mu-tuning-exact"):
        activities = settings.loops * (LOOP if forces else IDEAL_LOOP)
    elif settings.method in ("auto", "widom") and forces:
        activities = RELAXING + ACTIVITIES / settings.tolerance**2
        activities *= WIDOM if settings.method == "widom" else 1
    if not forces:
        return activities
    beads = sum(len(molecule.polymer.sequence) for molecule in reservoir.molecules)
    return activities * (1 + beads) + PRESSURE / settings.tolerance**2 * reservoir.sets_pressure


class ReplicaCost(NamedTuple):
    """In seconds."""

    warm_up: float
    production: float
    slowest: float
    """One autocorrelation time of the slowest result."""


def replica_cost(layout: Layout, sampler: str, rule: StoppingRule) -> float:
    return sum(replica_phases(layout, sampler, rule)[:2])


def replica_phases(layout: Layout, sampler: str, rule: StoppingRule) -> ReplicaCost:
    groups, isobaric, count = layout.groups, layout.volume.isobaric, layout.ideal.particles.sum()
    forces, molecules = layout.model.interactions == "full", len(groups.molecules)
    moving = forces and not layout.ensemble.sites_alone
    bonded, tau, held = len(groups.topology.bonds) > 0, LEAST_TAU, 0.0
    if bonded and forces and sampler != "mc":  # far from the polymers, ions are only renewed
        count, held = (active := moving_count(layout)), count - active
    cycle = held * HELD + count * (TRIALS * (1 + (count / LARGE_BOX) ** GROWTH) if moving else STILL)
    if bonded and forces:
        cycle += 0 if sampler == "mc" else count * DYNAMICS
        tau += _polymer_tau(layout, sampler) * min(1, MANY_IONS / count) ** SPEEDING
    volume = 1 if not isobaric else VOLUME_MOVES if sampler == "mc" or molecules else PISTON
    tau *= (volume + molecules) * (_crowding(layout) if forces else 1)
    if rule.cycles:
        return ReplicaCost(WARM_UP_SHARE * cycle * rule.cycles, cycle * rule.cycles, cycle * tau)
    scatter = SIZE_SCATTER / len(groups.topology.spans) ** 0.5 if bonded else NUMBER_SCATTER
    scatter = max(scatter, VOLUME_SCATTER * isobaric, MOLECULE_SCATTER * bool(molecules))
    cycles = max(tau * max(LEAST_TIMES, (scatter / rule.precision) ** 2), SIMPLE_SAMPLES)
    return ReplicaCost(cycle * max(LEAST_WARM_UP, WARM_UP_TIMES * tau), cycle * cycles, cycle * tau)


def _polymer_tau(layout: Layout, sampler: str) -> float:
    polymers = [group.polymer for group in layout.groups.polymers]
    longest = 1 + max(one.contour / (CROSS_LINKED if one.closures[1:] else 1) for one in polymers)
    pivots = sampler != "langevin" and not layout.ensemble.free.any()
    return longest * (min(longest, PIVOTED) if pivots else longest) / SQUARES_PER_CYCLE


def _crowding(layout: Layout) -> float:
    """How much more slowly a gel or a dense phase relaxes than free polymers do."""
    if not layout.volume.isobaric:
        return SLAB if layout.groups.beads and layout.binding.slab else NETWORK if layout.volume.filled else 1
    divalent = layout.ideal.particles @ (abs(layout.kinds.charges) > 1) >= 1
    packing = layout.groups.bead_volume / layout.cell.volume / (1 + LOOSENING * len(layout.groups.molecules))
    return (NETWORK + PER_PACKING * packing) * (DIVALENT if divalent else 1)
