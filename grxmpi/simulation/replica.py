"""A replica: a chain that goes from its warm-up into production, and samples until its rule is met."""

import math

import numpy as np

from grxmpi.analysis import ph_scale
from grxmpi.analysis.convergence import (
    CHEAP,
    FIRST_CHECK,
    LEAST_GROWTH,
    OVER_KEPT,
    PATIENCE,
    PATIENT_FACTOR,
    SIMPLE_SAMPLES,
    Convergence,
    StoppingRule,
    convergence_of,
)
from grxmpi.analysis.measuring import columns_wanted
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.simulation import second_start, tuning
from grxmpi.simulation.balance import TIMES_PER_RENEWAL
from grxmpi.simulation.chain import LEAST_WARM_UP, Chain
from grxmpi.simulation.frames import Frames
from grxmpi.simulation.two_starts import TwoStarts
from grxmpi.simulation.wells.record import Surveys
from grxmpi.statistics.autocorrelation import autocorrelation_time

FORGETTING, LEAST_FORGETTING = 1.5, 8
"""What a fork discards: slowest autocorrelation times (e⁻³ of its start is left), and fewest cycles."""
MOST_RETUNINGS = 3
"""How often production may go back to warm-up because the reactions' weights have turned out wrong."""
HEAT_LENIENCE = 2
"""Production is given up only at this many times the heat that the warm-up allows, lest noise end it."""
WORTH_KEEPING = 1.0
"""The counted seconds from which a warm-up's settled samples are kept. Cheap chains run far longer anyway."""
LIKE_PRODUCTION = 1.5
"""They are kept only if production's cycles have at most this many times their reactions, and their motion.
Weaker cycles would add more noise than they take away."""


def forgetting_cycles(convergence: Convergence) -> int:
    return max(math.ceil(FORGETTING * max(convergence.slowest, convergence.renewal)), LEAST_FORGETTING)


class Replica(Chain):
    """Nothing adapts in `production`. A fork of another replica has a phase `forgetting` before it."""

    def __init__(
        self,
        layout: Layout,
        activities: Activities,
        sampler: str,
        rule: StoppingRule,
        key: str,
        state: Arrays | None = None,
    ) -> None:
        state = state or {}
        self.warm_up, self.settled_at, self.retunings = state.get("warm-ups", np.zeros(3, int)).tolist()
        """The cycles of the last warm-up, those after which it first looked settled, and its repeats."""
        self.kept: int = state.get("kept", 0)
        """The cycles that production took over from the warm-up."""
        self.cool_from: int = state.get("cool_from", 0)
        """The cycle of the warm-up at which the time step was last shortened."""
        self.forked: bool = state.get("forked", False)
        self.convergence = Convergence(**unnest("standing", state))
        self.frames = Frames(rule.frames, unnest("frames", state))
        self.surveys = Surveys(unnest("surveys", state))
        super().__init__(layout, activities, tuning.method_for(layout, sampler), rule, key, state)
        self.starts = TwoStarts(self, state)

    def _start(self) -> None:
        layout = self.first_layout
        self._build(layout, columns_wanted(layout, self.activities))
        self.box.fill(layout.ideal.at(self.activities.ln_c))
        if layout.binding.collapses and layout.binding.complexes:
            second_start.open_first(self.sampler)
        if layout.volume.may_dissolve and not layout.ensemble.free.any():
            second_start.press_first(self.sampler)
        self.start_tuning()

    def fork(self) -> None:
        """Turns a copy of another replica's production state into an independent replica."""
        convergence, self.forked = self.convergence, True
        self.box.reseed(self.key)
        self._begin("forgetting", forgetting_cycles(convergence))
        self.convergence = Convergence(slowest=convergence.slowest, renewal=convergence.renewal)

    def _begin_production(self, slowest: float) -> None:
        renewal = TIMES_PER_RENEWAL * self._bulk_relaxation * float(self.sampler.rates[0])
        least = SIMPLE_SAMPLES if self.layout.ensemble.sites_alone else FIRST_CHECK
        self._begin("production", max(least, self._worth_judging("production")))
        tuning.forget_heat(self.sampler, 0)
        self.convergence = Convergence(slowest=slowest, renewal=renewal)

    def _begin(self, phase: str, mark: int) -> None:
        super()._begin(phase, mark)
        self.convergence, self.frames, self.settled_at = Convergence(), Frames(self.rule.frames), 0
        self.kept = self.cool_from = 0
        if phase != "production":  # the warm-up ends with the first survey of production
            self.surveys = Surveys()

    @property
    def done(self) -> bool:
        if self.phase == "done":
            return True
        return self.phase == "production" and self.rule.share_done(self.samples.count, self.convergence) >= 1

    def advance(self) -> None:
        second = self.starts.second
        if self.phase == "tuning":
            wants_second = bool(self.tuning_energies)
            self._tune()
            if wants_second and self.phase == "warm-up":
                self.starts.begin()
        elif second and second.samples.count < self.mark:
            second.advance()
        elif self.phase == "production" and self.rule.cycles is not None:
            self._sample(min(self.mark, self.rule.cycles))
        else:
            self._sample(self.mark)

    def _run(self, cycles: int) -> Floats:
        """Pauses for frames and profiles. The samples come as one batch, so their sums round the same way."""
        if self.phase != "production":
            return super()._run(cycles) if self.starts.second else self.sampler.run(cycles)
        batches, cycle, end = [], self.samples.count, self.samples.count + cycles
        cost = self.sampler.cost
        while cycle < end:
            frame, profile = self.frames.next_after(cycle), self.recorder.next_after(cycle, cost)
            batches.append(super()._run(int(min(frame, profile, end)) - cycle))
            cycle += len(batches[-1])
            if cycle == frame:
                self.frames.add(cycle, self.box.state)
            if cycle == profile:
                self.recorder.add(cycle, cost, self.box.configuration)
        return np.concatenate(batches)

    def _judge(self) -> None:
        if self.phase == "production":
            self._judge_production()
        elif self.phase == "forgetting":
            self._begin_production(self.convergence.slowest)
        else:
            self._judge_warm_up()

    def _judge_warm_up(self) -> None:
        step = self.sampler.time_step
        ready, count = self._adapt(), self.samples.count
        self.cool_from = self.cool_from if self.sampler.time_step == step else count
        self.settled_at = self.settled_at or count * self.settled
        # A run of fixed length should not spend far longer on its warm-up. Its results then say so.
        cut_short = count >= (self.rule.cycles or math.inf)
        waited = count >= PATIENT_FACTOR * self.settled_at and count * self.sampler.cost >= PATIENCE
        if (ready or cut_short) and (self.starts.agree() or waited or cut_short):
            self.survey(0)
            self.warm_up, self.lifetime = count, max(self.lifetime, self.starts.end())
            times = autocorrelation_time(self.samples.blocks[len(self.samples.blocks) // 4 :, self._watched])
            kept, rates = self._worth_keeping(), self.rates / count
            self._begin_production(float(times.max(initial=1)) * self.samples.block_size)
            if len(kept):
                self.samples.add(kept)
                self.rates = len(kept) * rates
                self.kept, self.mark = len(kept), OVER_KEPT * len(kept)

    def _worth_keeping(self) -> Floats:
        """The settled samples of a finished warm-up, if they are as good as those of production."""
        sampler, layout, count = self.sampler, self.layout, self.samples.count
        plain = tuning.can_balance(sampler) and not (
            layout.binding.two_states or ph_scale.follows_activity(layout)
        )
        alike = np.all(self.rates / count <= LIKE_PRODUCTION * sampler.rates)
        wanted = self.rule.cycles is None and count * sampler.cost >= WORTH_KEEPING
        first = max(count // 4, self.cool_from)
        usable = self.samples.block_size == 1 and 2 * first <= count  # merged blocks have lost their scatter
        return self.samples.blocks[first if plain and alike and wanted and usable else count :]

    @property
    def _weakness(self) -> float:
        """The reactions of a cycle of production, over the harmonic mean with the kept cycles."""
        return max(float(self.rates[0] / self.samples.count / self.sampler.rates[0]), 1.0)

    def _judge_production(self) -> None:
        """Goes back to the warm-up if the box has changed so much that its tuning no longer serves."""
        self.survey(self.samples.count)
        self.update_convergence()
        if self.rule.cycles is None and self.convergence.seconds > CHEAP:
            count, end = self.samples.count, self.rule.cycles_needed(self.convergence)
            self.mark = min(self.mark, math.ceil(max(LEAST_GROWTH * count, math.sqrt(count * end))))
        reactions = self.sampler.reactions
        slow = min(self.convergence.length, self.convergence.mixing) < 1 and self.retunings < MOST_RETUNINGS
        if tuning.shorten_if_hot(self.sampler, HEAT_LENIENCE) or (
            slow and reactions and reactions.neglects_a_kind(self.numbers)
        ):
            self.retunings += 1
            self._retune()
            self._begin("warm-up", LEAST_WARM_UP)

    def update_convergence(self) -> None:
        self.convergence = convergence_of(
            self.layout, self.activities, [self.evidence], self.rule.targets, self.sampler.setup.reactions
        )

    def survey(self, cycle: int) -> None:
        self.surveys.take(self.sampler, self.numbers, self.activities.ln_c, self.key, cycle)

    @property
    def evidence(self) -> Arrays:
        return (
            super().evidence
            | {"warm-ups": np.array([self.warm_up, self.settled_at, self.retunings])}
            | ({"kept": self.kept, "weakness": self._weakness} if self.kept else {})
            | self.starts.evidence
            | nest("surveys", self.surveys.state)
        )

    @property
    def state(self) -> Arrays:
        return (
            super().state
            | {"forked": self.forked}
            | ({"cool_from": self.cool_from} if self.cool_from else {})
            | nest("standing", vars(self.convergence))
            | nest("frames", self.frames.state)
            | self.starts.state
        )
