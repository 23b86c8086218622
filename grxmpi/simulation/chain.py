"""A Markov chain of one box: its kernels, its tuning, and the samples of the phase that it is in."""

import math
from abc import ABC, abstractmethod

import numpy as np

from grxmpi.analysis.bulk import bulk_kinds, has_bulk
from grxmpi.analysis.columns import Columns
from grxmpi.analysis.convergence import CHECK_GROWTH, Diagnostics, StoppingRule
from grxmpi.analysis.measuring import watched_in
from grxmpi.analysis.profiles import Recorder, profiles_of
from grxmpi.analysis.samples import Samples
from grxmpi.arrays import Arrays, Floats, Ints, nest, unnest
from grxmpi.box.activities import Activities
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.simulation import balance, ph_follower, second_start, tuning
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.autocorrelation import has_settled

CHUNK_COST = 0.1
"""The counted work of one `advance`, in seconds."""
LEAST_WARM_UP = 64
BULK_RELAXATIONS = 8
"""The least warm-up of bulk salt, in its relaxation times. Tuning has given it some six already."""
JUDGING_COST = 0.002
"""The counted work of judging a chain. Fixed sites are sampled so fast that it would outweigh theirs."""
WARM_UP_DRIFT, LATER_DRIFT = 0.15, 0.3
"""How far ln edge may drift from the layout's before the box is rebuilt, tuned and warmed up again."""


class Chain(ABC):
    """It is in `tuning`, then in phases of sampling from `warm-up` on, or `done` if its polymers dissolve.

    Where it pauses depends on counts alone, so one restored from `state` goes on bit for bit.
    """

    def __init__(
        self, layout: Layout, activities: Activities, method: str, rule: StoppingRule, key: str, state: Arrays
    ) -> None:
        """Without a `state` it is started by `_start`."""
        self.first_layout, self.activities, self.method = layout, activities, method
        self.rule, self.key = rule, key
        energies = unnest("tuning energies", state)
        self.tuning_energies = Accumulator.restored(energies) if energies else None
        self.lifetime: float = state.get("lifetime", 0.0)
        """Where two states are plausible: the cycles of the slowest change in the tuning."""
        self.settled: bool = state.get("settled", False)
        if state:
            self._restore(state)
        else:
            self._start()

    @abstractmethod
    def _start(self) -> None:
        """Builds the box, fills it, and begins the first phase."""

    @abstractmethod
    def _judge(self) -> None:
        """Looks at the samples, which have reached `mark`."""

    def _build(self, layout: Layout, columns: Columns, state: Arrays | None = None) -> None:
        self.layout, self.columns, self.box = layout, columns, Box(layout, self.key)
        ln_a, pressure = self.activities.ln_a, self.activities.pressure
        profiles = profiles_of(layout, ln_a, self.rule.profiles)
        self.recorder = Recorder(profiles, self.box, self.key, unnest("profiles", state or {}))
        meters = self.recorder.meters.values()
        self.sampler = Sampler(self.box, ln_a, self.method != "mc", pressure, columns, meters)
        self.sampler.set_ln_gamma(
            state.get("ln_gamma", 0.0) if state else ph_follower.first_ln_gamma(self.sampler)
        )

    def rebuild(self, layout: Layout, columns: Columns) -> None:
        """Puts the same particles into new kernels, which then need tuning."""
        state, ln_gamma = self.box.state, self.sampler.ln_gamma
        self._build(layout, columns)
        self.box.restore(state)
        self.sampler.set_ln_gamma(ln_gamma)

    def _restore(self, state: Arrays) -> None:
        layout, columns = self.first_layout, Columns.restored(self.first_layout, unnest("columns", state))
        self._build(layout.resized(state.get("design", layout.cell.edge)), columns, state)
        self.box.restore(unnest("box", state))
        self.sampler.restore(unnest("sampler", state))
        self.samples = Accumulator.restored(unnest("samples", state))
        self.rates = state.get("rates", self.samples.count * self.sampler.rates)
        self.phase, self.mark = state["phase"], state["mark"]

    def start_tuning(self) -> None:
        if self.sampler.box.layout.binding.two_states:
            self.tuning_energies = Accumulator(1)
        self._begin("tuning", mark=0)

    def _begin(self, phase: str, mark: int) -> None:
        self.phase, self.mark = phase, mark
        """The number of samples at which to look again; in tuning, the rounds done."""
        self.samples = Accumulator(len(self.columns))
        self.rates = np.zeros(2)
        """The sum of `Sampler.rates` over the cycles of this phase. In the warm-up the schedule changes."""
        self.recorder.blocks.clear()
        self.sampler.begin_phase(phase == "production")

    def advance(self) -> None:
        if self.phase == "tuning":
            self._tune()
        else:
            self._sample(self.mark)

    def _tune(self) -> None:
        self.mark += 1
        if tuning.tune(self.sampler, self.method, self.mark, self.tuning_energies):
            if self.tuning_energies:
                self.lifetime, self.tuning_energies = second_start.lifetime(self.tuning_energies), None
            self._begin("warm-up", LEAST_WARM_UP)
        if self.layout.volume.has_dissolved(self.box.particles.edge**3):
            self._begin("done", mark=0)

    def _sample(self, end: int) -> None:
        """Takes a chunk of the samples up to the count `end`."""
        cycles = min(end - self.samples.count, math.ceil(CHUNK_COST / self.sampler.cost))
        self.samples.add(self._run(cycles))
        self.rates = self.rates + cycles * self.sampler.rates
        if tuning.shorten_if_unstable(self.sampler):
            self._begin("warm-up", LEAST_WARM_UP)
        elif not self._has_drifted() and self.samples.count == self.mark:
            self.mark = max(math.ceil(self.mark * CHECK_GROWTH), self.mark + self._worth_judging(self.phase))
            self._judge()

    def _worth_judging(self, phase: str) -> int:
        """The fewest cycles of fixed sites between two judgements. The heat bath's warm-up adapts nothing."""
        if not self.layout.ensemble.sites_alone or (self.sampler.sweeps and phase != "production"):
            return 0
        return math.ceil(JUDGING_COST / self.sampler.cost)

    def _run(self, cycles: int) -> Floats:
        samples = self.sampler.run(cycles)
        self.recorder.add_metered(self.sampler.metered)
        return samples

    def _has_drifted(self) -> bool:
        """Begins another phase if the polymers have dissolved, or the mean edge has left the layout's."""
        volume = self.layout.volume
        mean = volume.fixed or float(self.columns.volume(self._recent_mean))
        if volume.has_dissolved(mean):
            self._begin("done", mark=0)
            return True
        drift = WARM_UP_DRIFT if self.phase == "warm-up" else LATER_DRIFT
        if self.samples.count < LEAST_WARM_UP or not (
            cell := volume.redesigned(mean, self.box.particles.edge, drift)
        ):
            return False
        self.rebuild(self.layout.resized(cell.edge), self.columns)
        self._begin("tuning", mark=0)
        return True

    @property
    def _recent_mean(self) -> Floats:
        """The mean of the later half of the samples."""
        return np.asarray(self.samples.blocks[len(self.samples.blocks) // 2 :].mean(axis=0))

    @property
    def numbers(self) -> Floats:
        """The recent mean number of each kind."""
        return self._recent_mean[self.columns["number"]]

    @property
    def _watched(self) -> Ints:
        """The columns that must settle in the warm-up."""
        kinds, bulk = self.columns["number"], bulk_kinds(self.layout, self.numbers, self.activities.ln_c)
        energy = [] if bulk.any() else ["energy"]  # bulk salt would make most of its scatter
        others = self.columns.named("rg2", "ree2", "volume", *energy, "contacts", *watched_in(self.columns))
        return np.asarray(np.r_[kinds[(self.samples.moments.mean[kinds] >= 1) & ~bulk], others])

    @property
    def _bulk_relaxation(self) -> float:
        """The counted seconds of reactions in which bulk salt relaxes, or 0 in a box without it."""
        reactions = self.sampler.reactions
        if not (reactions and self.samples.count and has_bulk(self.layout, self.numbers)):
            return 0.0
        return reactions.relaxation * reactions.cost

    def _has_settled(self) -> bool:
        """The numbers of bulk salt are not watched, since the tallies say how soon they relax."""
        reacted = self.samples.count**2 / self.rates[0]  # counted seconds; if the schedule has changed, fewer
        relaxed = reacted >= BULK_RELAXATIONS * self._bulk_relaxation
        return bool(relaxed and has_settled(self.samples.blocks[:, self._watched]))

    def _adapt(self) -> bool:
        """Fits the moves to the warm-up so far. True if the chain is then fit for production."""
        self.settled = self._has_settled()
        hot = tuning.shorten_if_hot(self.sampler)
        tuning.forget_heat(self.sampler, tuning.HEAT_MEMORY)
        self._retune()
        sharp = ph_follower.follow_activity(self.sampler, self.samples, self.rule.precision)
        return sharp and self.settled and not hot

    def _retune(self) -> None:
        tuning.retune(self.sampler, self.numbers, self._needs() if tuning.can_balance(self.sampler) else None)

    def _needs(self) -> balance.Needs:
        """What production will take, by the later three quarters of the samples."""
        recent = Accumulator(len(self.columns))
        recent.add(self.samples.blocks[len(self.samples.blocks) // 4 :])
        state = self.evidence | nest("samples", recent.state)
        sampled = Samples(self.layout, self.activities, [state], self.sampler.setup.reactions)
        reactions, motion = self.samples.block_size * self.samples.count / self.rates
        diagnostics = Diagnostics(sampled, self.rule.targets)
        return balance.needs_of(
            diagnostics, self.rule.precision, reactions, motion, self.sampler.reaction_cost
        )

    @property
    def evidence(self) -> Arrays:
        """The part of the state that results are worked out from."""
        return (
            {"settled": self.settled, "ln_gamma": self.sampler.ln_gamma, "cycle_cost": self.sampler.cost}
            | {"lifetime": self.lifetime}
            | nest("columns", self.columns.state)
            | nest("samples", self.samples.state)
            | nest("sampler", self.sampler.state)
        )

    @property
    def state(self) -> Arrays:
        return (
            {"phase": self.phase, "mark": self.mark, "rates": self.rates}
            | self.layout.volume.saved("design", self.layout.cell.edge)
            | self.evidence
            | nest("box", self.box.state)
            | nest("profiles", self.recorder.state)
            | nest("tuning energies", self.tuning_energies.state if self.tuning_energies else {})
        )
