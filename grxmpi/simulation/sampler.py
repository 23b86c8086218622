"""The moves of one box, and the cycle that runs them."""

import functools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from grxmpi._kernels.measure.cycle import Cycle
from grxmpi._kernels.moves.volume import VirtualVolume
from grxmpi.analysis.columns import Columns
from grxmpi.analysis.measuring import meters_for, tries_for
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.box.box import Box
from grxmpi.box.strain import strain_of
from grxmpi.simulation import dynamics
from grxmpi.simulation.moves import MOVES
from grxmpi.simulation.moves.move import Setup, seconds_for
from grxmpi.simulation.moves.reaction import Reactions
from grxmpi.simulation.moves.sites import HeatBath
from grxmpi.simulation.moves.volume import VolumeMove

ROUNDS, MANY_ROUNDS = 4, 16
"""The Monte Carlo moves of a cycle are interleaved this many times, and the numbers averaged over them. A
cycle has MANY_ROUNDS if each move then gets its `least_in_a_round`."""
INSERTION_SHARE, LARGE_INSERTION_SHARE = 0.04, 0.4
"""The share of a cycle's work for test insertions: usually, and where headline results rest on them."""
NOISY_BONDS = 0.25
"""With more bonds than this for each particle, their noise would swamp the pressure from the plain virial."""
VIRTUAL_REBUILDS = 4
"""The work of a cycle's end where virtual changes of volume measure the pressure, in plain rebuilds."""
INSERTED = 0.6
"""The work of a test insertion, in moved particles."""


class Sampler:
    def __init__(
        self,
        box: Box,
        ln_a: Floats,
        with_dynamics: bool = False,
        pressure: float = 0.0,
        columns: Columns | None = None,
        meters: Iterable[Any] = (),
    ) -> None:
        """`ln_a` has the activity of each state of the reservoir. An isobaric box follows `pressure`.

        The columns of further `meters` stay out of the samples. `metered` has those of the last run.
        """
        self.box, layout, self.meters = box, box.layout, list(meters)
        self.columns = columns or Columns.restored(layout, {})
        self.setup = Setup(box, layout, ln_a, pressure, layout.ensemble.reactions(ln_a))
        self.moves = {move.name: move(self.setup) for move in MOVES if move.applies(self.setup)}
        self.virtual_volume: Any = None
        """Measures the pressure in a cycle without dynamics, in the boxes that need it."""
        groups, particles = layout.groups, box.terms.charges.count
        noisy = len(groups.topology.bonds) > NOISY_BONDS * particles and layout.ensemble.free.any()
        if (groups.molecules or layout.volume.filled or noisy) and not (groups.bodies or groups.walls):
            self.virtual_volume = VirtualVolume(box.trial, strain_of(box))
        self.langevin: Any = dynamics.langevin_of(box, pressure) if with_dynamics else None
        self.step_cost = dynamics.step_cost(box) if with_dynamics else 0.0
        self.ln_gamma = 0.0
        """That of the ion which keeps the box neutral, as the reactions' constants include it."""
        self.steps_run = 0
        """The steps of dynamics over which the heat has been summed."""
        self._plan: object = None
        """All that `cycle` is built from."""
        self.scores = np.zeros(0)
        """The scores of the race between Monte Carlo and dynamics, kept here so that they are saved."""
        self.schedule(
            self.with_molecules({name: move.first_trials() for name, move in self.moves.items()}), 0
        )

    @property
    def reactions(self) -> Reactions | None:
        move = self.moves.get(Reactions.name)
        return move if isinstance(move, Reactions) else None

    @property
    def sweeps(self) -> bool:
        """Whether the heat bath samples the box. It has no steps and no weights, so nothing needs tuning."""
        return HeatBath.name in self.moves

    def set_ln_gamma(self, ln_gamma: float) -> None:
        self.ln_gamma, ensemble = ln_gamma, self.box.layout.ensemble
        if ln_gamma and self.reactions:
            ln_z = ensemble.ln_z(self.setup.ln_a)
            ln_z[ensemble.neutraliser] = ln_gamma
            self.reactions.kernel.set_activities(ln_z)

    @property
    def time_step(self) -> float:
        return float(self.langevin.step) if self.langevin else 0.0

    @property
    def reaction_cost(self) -> float:
        return self.trials[Reactions.name] * self.reactions.cost if self.reactions else 0.0

    @property
    def rebuild_cost(self) -> float:
        """The cost of working out the energy anew, which ends every cycle."""
        return 1e-9 * self.box.terms.charges.count * self.box.terms.field_cost

    @property
    def motion_cost(self) -> float:
        """The cost of a cycle's dynamics and of all its trials but reactions."""
        others = (
            count * self.moves[name].cost for name, count in self.trials.items() if name != Reactions.name
        )
        return float(sum(others) + self.steps * self.step_cost)

    @property
    def rates(self) -> Floats:
        """The cycles in a counted second of reactions, and of motion. Autocorrelation times go with these."""
        return 1 / np.maximum([self.reaction_cost, self.motion_cost], 1e-12)

    def with_molecules(self, trials: Mapping[str, float]) -> dict[str, float]:
        """Adds the trials that change the shapes and places of the molecules, and leave their charges."""
        if not (molecules := self.box.layout.groups.molecules):
            return dict(trials)
        count = max(self.box.molecules.count, 1)
        beads = count * max(map(len, molecules))
        return {
            name: trials.get(name, 0) + move.trials_for_molecules(count, beads)
            for name, move in self.moves.items()
        }

    def schedule(self, trials: Mapping[str, float], steps: int) -> None:
        """Sets the trials of each move in a cycle, and the steps of dynamics that end it."""
        self.trials = {name: ROUNDS * math.ceil(trials.get(name, 0) / ROUNDS) for name in self.moves}
        fillable = [count / self.moves[name].least_in_a_round for name, count in self.trials.items() if count]
        rounds = MANY_ROUNDS if self.columns.averaged and min(fillable, default=0) >= MANY_ROUNDS else ROUNDS
        self.trials = {name: rounds * math.ceil(count / rounds) for name, count in self.trials.items()}
        self.steps, box, system = steps, self.box, self.box.layout.system
        if steps:
            self.langevin.length = steps
        rebuild = self.rebuild_cost * (VIRTUAL_REBUILDS if self.virtual_volume and not steps else 1)
        moves = sum(count * self.moves[name].cost for name, count in self.trials.items())
        self.cost = float(moves + rebuild + steps * self.step_cost)
        """The cost of a cycle, in seconds of a typical core."""
        share = LARGE_INSERTION_SHARE if not system or system.ph_scale == "activity" else INSERTION_SHARE
        self.insertion_tries = tries_for(self.columns, share * self.cost / seconds_for(box, INSERTED))
        if (plan := (self.trials.copy(), rounds, steps, self.insertion_tries)) != self._plan:
            self._plan, self._rounds = plan, rounds
            vars(self).pop("cycle", None)

    @functools.cached_property
    def cycle(self) -> Any:
        """It is built when it first runs, since most schedules only serve to work out the next."""
        return Cycle(
            self.box.system,
            [(self.moves[name].kernel, count // self._rounds) for name, count in self.trials.items()],
            self._rounds,
            self.langevin if self.steps else self.virtual_volume,
            meters_for(self.columns, self.box, self.insertion_tries) + self.meters,
        )

    def run(self, cycles: int) -> Floats:
        rows: Floats = self.cycle.run(cycles)
        samples, self.metered = (
            np.ascontiguousarray(rows[:, : len(self.columns)]),
            rows[:, len(self.columns) :],
        )
        self.steps_run += cycles * self.steps
        return samples

    def tune(self, cycles: int) -> Floats:
        """Runs, then adapts the steps and weights. Returns the samples."""
        samples = self.run(cycles)
        self.adapt(samples[:, self.columns["number"]].mean(axis=0))
        self.schedule(self.trials, self.steps)  # a move's cost may have changed, and a restart would see that
        return samples

    def adapt(self, numbers: Floats) -> None:
        """Sets the steps and weights from the latest trials, in a box with these mean numbers."""
        for move in self.moves.values():
            move.adapt(numbers)

    def begin_phase(self, production: bool) -> None:
        for move in self.moves.values():
            move.begin_phase(production)

    @property
    def state(self) -> Arrays:
        state = nest("trials", self.trials) | {"steps": self.steps, "scores": self.scores}
        state |= {"weights": np.empty(0), "tallies": np.zeros((0, 3)), "relaxation": 0.0}  # without reactions
        for move in self.moves.values():
            state |= move.state
        if self.langevin:
            state["time_step"] = self.langevin.step
            state["trajectories"] = np.array([self.langevin.attempted, self.langevin.accepted])
            state |= {"heat": self.langevin.heat, "steps_run": self.steps_run}
        return state

    def restore(self, state: Arrays) -> None:
        self.scores = state["scores"]
        for move in self.moves.values():
            move.restore(state)
        if self.langevin:
            self.langevin.step = state["time_step"]
            self.langevin.attempted, self.langevin.accepted = state["trajectories"].tolist()
            self.langevin.heat, self.steps_run = state.get("heat", 0.0), state.get("steps_run", 0)
        trials = unnest("trials", state)
        if state["steps"]:  # Volume moves, which earlier releases saved, would feel only loose contacts here.
            trials.pop(VolumeMove.name, None)
        self.schedule(trials, state["steps"])
