"""Chooses what a cycle is made of, from counted work."""

import functools
import math
from collections.abc import Callable

import numpy as np

from grxmpi.analysis.bulk import has_bulk
from grxmpi.analysis.measuring import squared_radii
from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.errors import SimulationError
from grxmpi.simulation import dynamics
from grxmpi.simulation.balance import TIMES_PER_RENEWAL, Needs
from grxmpi.simulation.moves.move import Budget, Stage, seconds_for
from grxmpi.simulation.moves.polymers import Pivot
from grxmpi.simulation.moves.reaction import Reactions
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.accumulator import Accumulator

TUNING_TRIALS, TUNING_ROUNDS = 20_000, 6
"""The trials of a round, and the rounds. Each may halve or double a step, so they span a factor of 50."""
STEP_ROUNDS, ROUNDS_BEFORE_STEPS = 4, 4
"""The rounds that tune the time step, and the rounds of trials that first remove the start's overlaps."""
TEST_STEPS, TEST_PARTICLES = 1500, 1000
"""The trajectory that shows the heat of so many particles. That of more is shorter, by the square root."""
MOST_SHORTENING, LEAST_SHORTENING, AFTER_BLOW_UP = 0.75, 0.95, 0.8
"""Factors on the time step: the bounds of one that is chosen by the heat, and that after a blow-up."""
TINY_STEP = 20
"""Dynamics is given up at a time step so many times below the safe one."""
HOTTEST = 0.005
"""The share by which the error of the time steps may raise the temperature."""
SUSPECT = 1.5
"""So many times that, at a step that tuning has already shortened, is measured again. It may be one rare
collision, and the step never grows back."""
HEAT_MEMORY = 0.8
"""The share of the heat's sum that is kept from one check of the warm-up to the next."""
HEAT_NOISE = 4.0
"""The variance of the heat over its mean, in kT, as measured on the showcase. Theory gives at least 2."""
LEAST_REACTIONS, SPARE_REACTIONS, RELAXATION_RANGE = 16, 100, 4
"""The trials in which the composition relaxes are taken to be at least LEAST_REACTIONS, and within a factor
of RELAXATION_RANGE of the number of particles, with SPARE_REACTIONS more for a tiny box."""
RARE_BLOW_UPS = 0.002
"""The share of trajectories that may blow up and be undone before the time step is shortened."""
RACE_LAPS, LAP_COST, MOST_STRIDES = 4, 0.02, 32
"""Under `auto`, each mix runs RACE_LAPS laps. A lap is a row of strides, after each of which the polymers are
measured: as many as LAP_COST seconds of counted work allow, from 1 to MOST_STRIDES."""
MC_STRIDE = 0.25
"""A stride of dynamics is one trajectory. One of Monte Carlo has this share of that work, so that even a
neutral coil's size is still correlated with the one before."""
MC_MARGIN = 3.5
"""The factor by which Monte Carlo must outscore dynamics. Its score overrates it: most of its quick
changes of size are local, and do not add up over longer times."""
FIRST_GUESS, GUESS_IN_BULK = 250, 120
"""The cycles that the polymers' sizes are taken to need, until the warm-up has measured them. Beside
bulk salt the guess is low, since a warm-up with too few reactions cannot be kept."""
STEPS_PER_SQUARE, LONG_STEPS = 0.125, 320
"""A trajectory has so many steps for each squared bead of a polymer, up to LONG_STEPS: a quarter of the
polymer's autocorrelation time. Reactions between shorter ones would cost the ions their momentum."""
MOST_PER_SQUARE, STEPS_OVER_REACTIONS = 0.25, 5
"""The most steps for each squared bead; and the work of a trajectory, over that of one relaxation."""
REBUILD_SHARE = 0.25
"""In a dilute box a trajectory is longer, so that working out the energy anew adds at most this share."""
LOCAL_TRIALS, LEAST_LOCAL = 4, 200
"""Beside polymers, at most so many displacements of ions for each bead. Reactions renew the rest."""
FEWEST_RELAXATIONS, AMPLE_RELAXATIONS, MOST_RELAXATIONS = 0.25, 3, 12
"""The reaction trials of a cycle, in relaxation times of the composition. Past the ample number, a larger
share for reactions comes from less motion, down to LEAST_MOTION of the usual amount."""
LEAST_MOTION = 0.25
CHEAP_REACTIONS = 200
"""A cycle keeps its usual reaction trials up to this number. They cost little, and rare states need them."""
MIXES = ("langevin", "mc")
"""The mixes that race. Reptation between trajectories is no faster, and heats the bonds that it turns."""


def method_for(layout: Layout, asked: str) -> str:
    """Resolves `run.sampler`: Monte Carlo without bonds or pair forces, dynamics where nothing pivots."""
    polymers, touching = layout.groups.polymers, bool(layout.terms.between_particles)
    if asked == "auto" and any(one.percolates or (touching and one.polymer.closures) for one in polymers):
        return "langevin"
    if not len(layout.groups.topology.bonds) or (asked == "auto" and not touching):
        return "mc"
    return "mc" if asked == "auto" and not dynamics.fits(layout) else asked


def tune(sampler: Sampler, method: str, round_: int, energies: Accumulator | None = None) -> bool:
    """Runs round 1, 2, ... of tuning. After the last it sets the schedule, and returns True.

    The rounds of Monte Carlo trials add each cycle's energy to `energies`.
    """
    if sampler.sweeps:
        _schedule(sampler, method)
        return True
    if method == "auto" and _wins_without_race(sampler, round_):
        method = "mc"
    rounds = 1 if sampler.box.layout.ensemble.sites_alone else TUNING_ROUNDS  # fixed sites have no step
    stages: list[Callable[[Sampler], None]] = [functools.partial(_tune_trials, energies=energies)] * rounds
    if method != "mc":
        stages[ROUNDS_BEFORE_STEPS:ROUNDS_BEFORE_STEPS] = [_tune_time_step] * STEP_ROUNDS
    if method == "auto":
        stages += [_race] * (RACE_LAPS * len(MIXES))
    stages[round_ - 1](sampler)
    if round_ < len(stages):
        return False
    if method == "auto":
        with_dynamics, without = sampler.scores.reshape(-1, len(MIXES)).sum(axis=0)
        method = "mc" if without > MC_MARGIN * with_dynamics else "langevin"
    _schedule(sampler, method)
    if can_balance(sampler):
        _balance(sampler, _first_needs(sampler))
    forget_heat(sampler, 0)
    return True


def _first_needs(sampler: Sampler) -> Needs:
    assert sampler.reactions
    if not has_bulk(sampler.box.layout, sampler.box.numbers.astype(float)):
        return Needs(0, FIRST_GUESS * sampler.motion_cost)
    renewal = TIMES_PER_RENEWAL * sampler.reactions.relaxation * sampler.reactions.cost
    return Needs(0, GUESS_IN_BULK * sampler.motion_cost, renewal)


def _wins_without_race(sampler: Sampler, round_: int) -> bool:
    """Decides in the round that would first tune the time step. An infinite score keeps the decision."""
    pivot = sampler.moves.get(Pivot.name)
    if round_ == ROUNDS_BEFORE_STEPS + 1 and isinstance(pivot, Pivot) and pivot.outruns_dynamics:
        sampler.scores = np.array([0, math.inf])
    return bool(np.isinf(sampler.scores).any())


def can_balance(sampler: Sampler) -> bool:
    """Exchanged molecules, a changing volume and binding have slow changes of their own to serve."""
    layout = sampler.box.layout
    others = layout.groups.molecules or layout.volume.moves or sampler.box.layout.binding.between_polymers
    return bool(sampler.reactions and layout.groups.beads and not others)


def retune(sampler: Sampler, numbers: Floats, needs: Needs | None) -> None:
    """Adapts the moves and the schedule to a box that has changed since its tuning. The mix stays."""
    sampler.adapt(numbers)
    _schedule(sampler, "langevin" if sampler.steps else "mc")
    if needs:
        _balance(sampler, needs)


def _tune_trials(sampler: Sampler, energies: Accumulator | None) -> None:
    samples = sampler.tune(math.ceil(TUNING_TRIALS / (sum(sampler.trials.values()) or TUNING_TRIALS)))
    if energies:
        energies.add(samples[:, sampler.columns["energy"]])


def _tune_time_step(sampler: Sampler) -> None:
    """Shortens the time step if a trajectory heats the box. A smaller box needs a longer one to show it."""
    move, moving = sampler.langevin, dynamics.moving_count(sampler.box.layout)
    move.length = _whole_steps(TEST_STEPS * min(1, TEST_PARTICLES / moving) ** 0.5)
    excess = _excess_temperature(sampler)
    if excess > SUSPECT * HOTTEST and move.step < dynamics.safe_step(sampler.box):
        excess = min(excess, _excess_temperature(sampler))
    if not shorten_if_unstable(sampler) and excess > HOTTEST:
        move.step *= max((HOTTEST / excess) ** 0.2, MOST_SHORTENING)


def _excess_temperature(sampler: Sampler) -> float:
    sampler.langevin.heat = 0
    sampler.langevin.run(1)
    return dynamics.excess_temperature(sampler.box, sampler.langevin, trajectories=1)


def _race(sampler: Sampler) -> None:
    """Scores the next mix by how far it moves the polymers' sizes for its work."""
    groups, mix = sampler.box.layout.groups, MIXES[len(sampler.scores) % len(MIXES)]
    _schedule(sampler, "langevin")
    stride = sampler.motion_cost * (MC_STRIDE if mix == "mc" else 1)
    _schedule(sampler, mix)
    share = stride / sampler.motion_cost
    trials = {name: count * min(share, 1) for name, count in sampler.trials.items()}
    trials[Reactions.name] = min(trials.get(Reactions.name, 0), max(2 * groups.beads, LEAST_REACTIONS))
    sampler.schedule(trials, sampler.steps)
    cycles, bonded = max(round(share), 1), np.diff(groups.topology.spans)[:, 0] > 0
    sizes = [squared_radii(sampler.box)[bonded]]
    for _ in range(min(math.ceil(LAP_COST / (cycles * sampler.cost)), MOST_STRIDES)):
        sampler.run(cycles)
        sizes.append(squared_radii(sampler.box)[bonded])
    changes = np.diff(np.log(sizes), axis=0)
    score = np.sum(changes**2) / len(changes) * stride / (cycles * sampler.motion_cost)
    sampler.scores = np.append(sampler.scores, score / (MC_STRIDE if mix == "mc" else 1))
    shorten_if_unstable(sampler)


def _relaxation(sampler: Sampler) -> float:
    """The reaction trials in which the composition relaxes, within bounds that guard against poor tallies."""
    count, relaxation = (
        sampler.box.terms.charges.count,
        sampler.reactions.relaxation if sampler.reactions else 0,
    )
    least, most = max(count / RELAXATION_RANGE, LEAST_REACTIONS), RELAXATION_RANGE * count + SPARE_REACTIONS
    return min(max(relaxation, least), most)


def _schedule(sampler: Sampler, mix: str) -> None:
    layout, relaxation, steps = sampler.box.layout, _relaxation(sampler), 0
    if mix != "mc":
        trial = seconds_for(sampler.box, Reactions.moved)
        wanted_steps = STEPS_OVER_REACTIONS * relaxation * trial / sampler.step_cost
        square = max(group.length for group in layout.groups.polymers) ** 2
        if can_balance(sampler):
            wanted_steps = min(STEPS_PER_SQUARE * square, max(wanted_steps, LONG_STEPS))
            wanted_steps = max(wanted_steps, sampler.rebuild_cost / REBUILD_SHARE / sampler.step_cost)
        elif layout.binding.slab:  # its density changes slowly
            wanted_steps = max(wanted_steps, LONG_STEPS)
        steps = _whole_steps(min(layout.volume.steps(wanted_steps), MOST_PER_SQUARE * square))
    if can_balance(sampler) and layout.ensemble.exchanged.any():
        relaxation = min(relaxation, max(LOCAL_TRIALS * layout.groups.beads, LEAST_LOCAL))
    trials: dict[str, float] = {}
    for stage in Stage:
        effort = sum(number * sampler.moves[name].cost for name, number in trials.items())
        budget = Budget(bool(steps), relaxation, effort, sampler.cost)
        trials |= {name: move.trials(budget) for name, move in sampler.moves.items() if move.stage == stage}
        if stage >= Stage.CONFORMATIONS:
            sampler.schedule(trials if steps else sampler.with_molecules(trials), steps)


def _balance(sampler: Sampler, needs: Needs) -> None:
    """Gives the reactions their share of the cycle. If that would be too many, the motion shrinks."""
    assert sampler.reactions
    relaxation, cost = max(_relaxation(sampler), sampler.reactions.titrating / 2), sampler.reactions.cost
    share = needs.reaction_share(relaxation * cost, bool(sampler.steps))
    wanted = share / (1 - share) * sampler.motion_cost / cost
    kept = min(max(AMPLE_RELAXATIONS * relaxation / wanted, LEAST_MOTION), 1) if wanted else 1
    least = min(sampler.trials[Reactions.name], CHEAP_REACTIONS)
    trials = {name: kept * count for name, count in sampler.trials.items()}
    sampler.schedule(trials, _whole_steps(kept * sampler.steps) if sampler.steps else 0)
    relaxations = share / (1 - share) * sampler.motion_cost / cost / relaxation
    fewest = FEWEST_RELAXATIONS * relaxation
    if needs.renewal:  # the polymers' surroundings are all that must keep up with them
        fewest = min(fewest, LOCAL_TRIALS * sampler.box.layout.groups.beads)
    trials[Reactions.name] = max(min(relaxations, MOST_RELAXATIONS) * relaxation, fewest, least)
    sampler.schedule(trials, sampler.steps)


def _whole_steps(steps: float) -> int:
    return dynamics.FRICTION_EVERY * max(1, round(steps / dynamics.FRICTION_EVERY))


def shorten_if_unstable(sampler: Sampler) -> bool:
    """Shortens the time step if trajectories blow up. The samples so far must then be dropped."""
    move = sampler.langevin
    if not move or move.accepted >= (1 - RARE_BLOW_UPS) * move.attempted:
        return False
    move.accepted = move.attempted = 0
    _shorten(sampler, AFTER_BLOW_UP)
    return True


def shorten_if_hot(sampler: Sampler, lenience: float = 1.0) -> bool:
    """Shortens the time step if the heat summed so far is significantly above its limit, times `lenience`."""
    if not sampler.steps_run:
        return False
    move, ions = sampler.langevin, dynamics.moving_count(sampler.box.layout) - sampler.box.layout.groups.beads
    allowed = HOTTEST * dynamics.cooling(sampler.box, move, ions) * sampler.steps_run * move.step
    if move.heat <= lenience * allowed + 2 * math.sqrt(HEAT_NOISE * (lenience * allowed + 1)):
        return False
    _shorten(sampler, min(max((allowed / move.heat) ** 0.25, MOST_SHORTENING), LEAST_SHORTENING))
    return True


def forget_heat(sampler: Sampler, kept: float) -> None:
    if sampler.langevin:
        sampler.langevin.heat *= kept
        sampler.steps_run = round(kept * sampler.steps_run)


def _shorten(sampler: Sampler, factor: float) -> None:
    sampler.langevin.step *= factor
    forget_heat(sampler, 0)
    if sampler.langevin.step < dynamics.safe_step(sampler.box) / TINY_STEP:
        raise SimulationError(
            "Langevin dynamics is unstable even at a tiny time step. Set run.sampler to mc."
        )
