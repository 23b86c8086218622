"""Chooses what a cycle is made of, from counted work."""

import math
from collections.abc import Callable

import numpy as np

from grxmpi.errors import SimulationError
from grxmpi.simulation import dynamics
from grxmpi.simulation.layout import Layout
from grxmpi.simulation.sampler import Sampler

TUNING_TRIALS = 20_000
HOTTEST = 0.005
"""The share by which the error of the time steps may raise the temperature."""
RARE_BLOW_UPS = 0.002
"""The share of trajectories that may be taken back without a shorter step."""
RACE_STEPS, RACE_LAPS = 400, 4
STEPS_FOR_A_VOLUME = 80
"""Volume moves soon press against the same contacts, and dynamics must make new room."""
EXCHANGES = 3
"""The most accepted ones in a cycle for each molecule."""
MIXES = ("langevin", "mc")
"""Reptation between trajectories is no faster, and heats the bonds by turning them against their momenta."""
Stage = Callable[[Sampler], None]


def method_for(layout: Layout, asked: str) -> str:
    """Without polymers or without pair forces, Monte Carlo wins. A network has no pivots, and it loses."""
    if layout.network and asked == "auto":
        return "langevin"
    if not len(layout.bonds) or (asked == "auto" and layout.model.interactions == "ideal"):
        return "mc"
    return asked


def tune(sampler: Sampler, method: str, round_: int) -> bool:
    """Runs round 1, 2, ... of tuning. After the last it sets the schedule, and returns True."""
    stages: list[Stage] = [_tune_trials] * 6
    if method != "mc":
        stages[4:4] = [_tune_time_step] * 4
    if method == "auto":
        stages += [_race] * (RACE_LAPS * len(MIXES))
    stages[round_ - 1](sampler)
    if round_ < len(stages):
        return False
    if method == "auto":
        method = MIXES[np.argmax(sampler.scores.reshape(-1, len(MIXES)).sum(axis=0))]
    _schedule(sampler, method)
    return True


def _tune_trials(sampler: Sampler) -> None:
    sampler.tune(math.ceil(TUNING_TRIALS / sum(sampler.trials.values())))


def _tune_time_step(sampler: Sampler) -> None:
    """A smaller box needs a longer trajectory to show its heat."""
    move = sampler.langevin
    move.length = _whole_steps(1500 * min(1, 1000 / dynamics.moving_count(sampler.box)) ** 0.5)
    move.heat = 0
    move.run(1)
    excess = dynamics.excess_temperature(sampler.box, move, trajectories=1)
    if not steadied(sampler) and excess > HOTTEST:
        move.step *= max((HOTTEST / excess) ** 0.2, 0.75)


def _race(sampler: Sampler) -> None:
    """Gives the next mix a fixed amount of work, and scores how far it moves the polymers' sizes."""
    _schedule(sampler, MIXES[len(sampler.scores) % len(MIXES)])
    beads = sampler.box.layout.spans[:, 1] - sampler.box.layout.spans[:, 0]
    cycles = RACE_STEPS * min(1, beads.max() / 50) * sampler.step_cost / sampler.cost
    before = sampler.cycle.sizes()[beads > 0, 0]
    sampler.run(math.ceil(cycles))
    change = np.log(sampler.cycle.sizes()[beads > 0, 0] / before)
    sampler.scores = np.append(sampler.scores, change @ change * cycles / math.ceil(cycles))
    steadied(sampler)


def _schedule(sampler: Sampler, mix: str) -> None:
    layout, count = sampler.box.layout, sampler.box.charges.count
    titrating = sum(number for _, species, number in layout.sites if species.pka)
    relaxation = min(max(sampler.relaxation, count / 4, 8), 4 * count + 100)
    slow = layout.network or layout.breathes  # its shape takes tens of cycles, so the charges need not hurry
    trials = {"reaction": max(relaxation, titrating / 2 if slow else 2 * titrating)}
    free = count - layout.beads
    if layout.sorts:
        trials["reaction"] += sampler.box.particles.beads - layout.beads
    if mix == "mc":
        trials |= dict.fromkeys(("jump", "nudge"), min(free, relaxation) / 2) | {"bead": layout.beads}
        effort = sum(number * sampler.trial_cost(name) for name, number in trials.items())
        for name in {"pivot", "reptation"} & sampler.moves.keys() if layout.beads else ():
            trials[name] = effort / 2 / sampler.trial_cost(name)
        _complete(sampler, sampler.with_molecules(trials), 0)
        return
    if layout.closed:  # no reaction renews the ions that dynamics holds still
        trials["jump"] = count - dynamics.moving_count(sampler.box)
    # Reactions replace ions, and with them the momentum of the flow around a polymer. Keep them apart.
    steps = 5 * relaxation * sampler.trial_cost("reaction") / sampler.step_cost
    longest = max(len(polymer.sequence) for polymer in layout.polymers)
    steps = min(steps, longest**2 / 4, STEPS_FOR_A_VOLUME if layout.breathes else math.inf)
    _complete(sampler, trials, _whole_steps(steps))


def _complete(sampler: Sampler, trials: dict[str, float], steps: int) -> None:
    """Adds the volume, and the exchange of molecules with up to as much effort as all the rest."""
    trials = trials | {"volume": 1}
    if "exchange" in sampler.moves:
        sampler.schedule(trials, steps)
        affordable = sampler.cost / sampler.trial_cost("exchange")
        wanted = EXCHANGES * (sampler.box.molecules.count + 1) / sampler.exchange_rate
        trials["exchange"] = min(affordable, wanted)
    sampler.schedule(trials, steps)


def _whole_steps(steps: float) -> int:
    return dynamics.FRICTION_EVERY * max(1, round(steps / dynamics.FRICTION_EVERY))


def steadied(sampler: Sampler) -> bool:
    """Shortens the time step if trajectories blow up. The samples so far must then be dropped."""
    move = sampler.langevin
    if not move or move.accepted >= (1 - RARE_BLOW_UPS) * move.attempted:
        return False
    move.accepted = move.attempted = 0
    move.step *= 0.8
    if move.step < dynamics.safe_step(sampler.box) / 20:
        raise SimulationError(
            "Langevin dynamics is unstable even at a tiny time step. Set run.sampler to mc."
        )
    return True
