"""The moves of one box, how many of each make a cycle, and how those settings are tuned."""

import math
from typing import Any

import numpy as np

from grxmpi._kernels.cycle import Cycle
from grxmpi._kernels.dilation import Dilation, Gauge
from grxmpi._kernels.displacement import Displacement
from grxmpi._kernels.molecule_moves import Glide, Hop
from grxmpi._kernels.pivot import Pivot
from grxmpi._kernels.reaction import Reactions
from grxmpi._kernels.reptation import Reptation
from grxmpi.arrays import Arrays, Floats, Ints, nest, unnest
from grxmpi.chemistry.network import NONE, SODIUM
from grxmpi.simulation import dynamics, exchanging
from grxmpi.simulation.box import Box
from grxmpi.simulation.straining import best_piece, strain_of
from grxmpi.simulation.weights import balanced_weights, stoichiometry

ROUNDS = 4
"""The Monte Carlo moves of a cycle are interleaved this many times."""
ACCEPTANCE = {"bead": 0.35, "nudge": 0.35, "pivot": 0.15, "glide": 0.3, "volume": 0.35}
"""What the step sizes are tuned for."""


class Sampler:
    def __init__(self, box: Box, ln_a: Floats, with_dynamics: bool = False, pressure: float = 0.0) -> None:
        """`ln_a` has the activity of each state of the reservoir. A box that breathes follows `pressure`."""
        self.box, layout = box, box.layout
        self.reactions = layout.reactions(ln_a)
        self.weights = np.full(len(self.reactions), 1 / max(len(self.reactions), 1))
        diameter = layout.kinds.diameters.min()
        self.longest = {"bead": layout.box / 4, "nudge": min(2 * diameter, layout.box / 2), "pivot": math.pi}
        self.longest |= {"glide": layout.box / 2, "volume": 0.1}
        self.moves: dict[str, Any] = {}
        if self.reactions:  # a closed box may have nothing to titrate
            self.moves["reaction"] = Reactions(box.trial, self.reactions, SODIUM if layout.closed else NONE)
            self.moves["reaction"].set_activities(layout.ln_z(ln_a))
        self.moves |= {
            "jump": Displacement(box.trial, False, layout.box / 2),
            "nudge": Displacement(box.trial, False, self.longest["nudge"]),
        }
        chains = (np.diff(layout.spans)[:, 0] > 0) & ~layout.topology.tethered
        uniform = np.array([len(set(polymer.sequence)) == 1 for polymer in layout.polymers], bool)
        sliding = chains & (np.diff(layout.spans)[:, 0] > 1) & uniform[layout.groups]
        if layout.beads or layout.sorts:
            self.moves["bead"] = Displacement(box.trial, True, 0.15 * diameter)
        if chains.any() or layout.sorts:
            self.moves["pivot"] = Pivot(box.trial, layout.spans[chains], 1.0)
        if sliding.any():
            self.moves["reptation"] = Reptation(box.trial, layout.spans[sliding])
        self.gauge = (
            Gauge(box.trial, strain_of(box)) if layout.sorts or layout.breathes or layout.network else None
        )
        """Takes the pressure of a cycle without dynamics, where it matters."""
        if layout.sorts:
            self.growth = exchanging.growth_of(box)
            self.moves["exchange"] = exchanging.exchange_of(box, ln_a, self.growth)
            self.moves |= {"glide": Glide(box.trial, diameter), "hop": Hop(box.trial, layout.ln_z(ln_a))}
        if layout.breathes:
            strain = strain_of(box, best_piece(layout))
            self.moves["volume"] = Dilation(box.trial, strain, pressure, layout.least_box, 0.003)
        self.langevin: Any = dynamics.langevin_of(box) if with_dynamics else None

        self.step_cost = dynamics.step_cost(box) if with_dynamics else 0.0
        self.relaxation = 0.0
        """The reaction trials that the composition takes to relax."""
        self.exchange_rate = 1.0
        """The share of exchanges that is accepted."""
        self.scores = np.zeros(0)
        """Kept here for the choice of a mix, so that they are saved."""
        free = layout.particles[: layout.kinds.free].sum()
        plan = {"reaction": 2 * (free + layout.beads), "jump": free / 2, "nudge": free / 2}
        plan |= {"bead": 2 * layout.beads, "pivot": 4 * chains.sum(), "reptation": layout.beads}
        self.schedule(self.with_molecules(plan) | {"exchange": 2 * ROUNDS, "volume": 2 * ROUNDS}, 0)

    def with_molecules(self, trials: dict[str, float]) -> dict[str, float]:
        """Adds the trials that change the shapes and places of the molecules, and leave their charges."""
        sorts = self.box.layout.sorts
        if not sorts:
            return trials
        count = max(self.box.molecules.count, 1)
        beads = count * max(map(len, sorts))
        more = {"bead": beads, "pivot": count, "glide": count / 2, "hop": beads / 4}
        return trials | {name: trials.get(name, 0) + number for name, number in more.items()}

    def schedule(self, trials: dict[str, float], steps: int) -> None:
        """Sets the trials of each move in a cycle, and the steps of dynamics that end it."""
        self.trials = {name: ROUNDS * math.ceil(trials.get(name, 0) / ROUNDS) for name in self.moves}
        self.steps = steps
        layout = self.box.layout
        if steps:
            # Volume moves press on the contacts, which are loose at a slow kick and tight between two.
            # With one more step they meet each in turn.
            self.langevin.length = steps + layout.breathes
        self.cycle = Cycle(
            self.box.system,
            [(self.moves[name], count // ROUNDS) for name, count in self.trials.items()],
            ROUNDS,
            self.langevin if steps else self.gauge,
            layout.spans,
            layout.groups,
            layout.topology.tips,
            layout.breathes,
        )

    @property
    def exchanged(self) -> Ints:
        """How often each sort of molecule has come or gone. The array is live."""
        return self.moves["exchange"].exchanged if "exchange" in self.moves else np.zeros(0, int)

    def run(self, cycles: int) -> Floats:
        samples: Floats = self.cycle.run(cycles)
        return samples

    def tune(self, cycles: int) -> None:
        """Runs, then adapts the steps and weights."""
        for move in self.moves.values():
            move.attempted = move.accepted = 0
        tallies = self.moves["reaction"].tallies if self.reactions else np.zeros((0, 2))
        tallies[:] = 0
        numbers = self.run(cycles)[:, : len(self.box.layout.kinds)].mean(axis=0)
        for name, target in ACCEPTANCE.items():
            if (move := self.moves.get(name)) and move.attempted:
                factor = (move.accepted + 1) / (move.attempted + 2) / target
                move.step = min(move.step * min(max(factor, 0.4), 2.0), self.longest[name])
        if move := self.moves.get("exchange"):
            move.chances[:] = exchanging.chances(self.box.layout, numbers)
            self.exchange_rate = (move.accepted + 1) / (move.attempted + 1)
        if not self.reactions:
            return
        acceptance = tallies[:, 1] / (tallies[:, 0] + 1)
        changes = stoichiometry(self.reactions, len(numbers))
        self.weights, self.relaxation = balanced_weights(changes, acceptance, numbers)
        self.moves["reaction"].weigh(self.weights)

    def trial_cost(self, name: str) -> float:
        """In seconds of a typical core, by a formula."""
        layout = self.box.layout
        molecule = max(map(len, layout.sorts), default=0)
        moved = {
            "pivot": 1 + max(layout.beads / max(len(layout.spans), 1), molecule) / 4,
            "glide": molecule,
            "exchange": molecule * (1 + exchanging.TRIES / 3),
            "volume": 0.8 * self.box.charges.count,
        }.get(name, 1.2)
        return 2e-9 * moved * self.box.field_cost

    @property
    def cost(self) -> float:
        """Of a cycle."""
        trials = sum(count * self.trial_cost(name) for name, count in self.trials.items())
        rebuild = 1e-9 * self.box.charges.count * self.box.field_cost
        rebuild *= 4 if self.gauge and not self.steps else 1
        return float(trials + rebuild + self.steps * self.step_cost)

    @property
    def state(self) -> Arrays:
        state = nest("trials", self.trials) | {"weights": self.weights, "steps": self.steps}
        state |= {"scores": self.scores, "relaxation": self.relaxation}
        state |= nest("step", {name: self.moves[name].step for name in ACCEPTANCE if name in self.moves})
        if "reptation" in self.moves:
            state["headings"] = self.moves["reptation"].headings.copy()
        if "exchange" in self.moves:
            state["chances"] = self.moves["exchange"].chances.copy()
            state["exchanged"] = self.exchanged.copy()
            state["exchange_rate"] = self.exchange_rate
        if self.langevin:
            state["time_step"] = self.langevin.step
            state["trajectories"] = np.array([self.langevin.attempted, self.langevin.accepted])
        return state

    def restore(self, state: Arrays) -> None:
        self.weights, self.scores, self.relaxation = state["weights"], state["scores"], state["relaxation"]
        if self.reactions:
            self.moves["reaction"].weigh(self.weights)
        for name, step in unnest("step", state).items():
            self.moves[name].step = step
        if "reptation" in self.moves:
            self.moves["reptation"].headings[:] = state["headings"]
        if "exchange" in self.moves:
            self.moves["exchange"].chances[:] = state["chances"]
            self.exchanged[:] = state["exchanged"]
            self.exchange_rate = state["exchange_rate"]
        if self.langevin:
            self.langevin.step = state["time_step"]
            self.langevin.attempted, self.langevin.accepted = state["trajectories"].tolist()
        self.schedule(unnest("trials", state), state["steps"])
