"""One Markov chain, from its first configuration to its last sample."""

import math

import numpy as np

from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.simulation import exchanging, mix
from grxmpi.simulation.box import Box
from grxmpi.simulation.calibration.activities import Activities
from grxmpi.simulation.frames import Frames
from grxmpi.simulation.goal import LEAST_TIMES, Goal, Standing, standing
from grxmpi.simulation.layout import SQUEEZE, Layout
from grxmpi.simulation.profiles import Recorder, profiles_of
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.autocorrelation import has_settled

CHUNK_COST = 0.1
"""Seconds, by formula, of one `advance`."""
FIRST_CHECK = 128
CHECK_GROWTH = 1.12
LEAST_WARM_UP = 64
DRIFT = {"warm-up": 0.15, "production": 0.3}
"""How far ln edge may go from its design before the box is built anew, and tuned and warmed up again."""
DISSOLVED = 0.003
"""The packing fraction below which polymers without a network are no dense phase."""


class Chain:
    """Its phases are `tuning`, `warm-up` and `production`, or `done` once it has dissolved.

    Nothing adapts in production. Where it pauses depends on counts alone, so a chain restored from `state`
    goes on bit for bit.
    """

    def __init__(
        self,
        layout: Layout,
        activities: Activities,
        sampler: str,
        goal: Goal,
        key: str,
        state: Arrays | None = None,
    ) -> None:
        self.activities, self.goal, self.key = activities, goal, key
        self.method = mix.method_for(layout, sampler)
        self._build(layout.resized(state["design"]) if state and layout.breathes else layout, state)
        if state:
            self.box.restore(unnest("box", state))
            self.sampler.restore(unnest("sampler", state))
            self.samples = Accumulator.restored(unnest("samples", state))
            self.standing = Standing(**unnest("standing", state))
            self.frames = Frames(goal.frames, unnest("frames", state))
            self.phase, self.mark, self.settled = state["phase"], state["mark"], state["settled"]
        else:
            self.box.fill(layout.expected(activities.ln_c))
            self.settled = False
            self._begin("tuning", mark=0)

    def _build(self, layout: Layout, state: Arrays | None = None) -> None:
        self.layout, self.box, ln_a = layout, Box(layout, self.key), self.activities.ln_a
        self.sampler = Sampler(self.box, ln_a, self.method != "mc", self.activities.pressure)
        profiles = profiles_of(layout, ln_a, self.goal.profiles)
        self.recorder = Recorder(profiles, self.key, unnest("profiles", state or {}))

    def _begin(self, phase: str, mark: int) -> None:
        self.phase, self.mark = phase, mark
        """The number of samples at which to look again; in tuning, the rounds done."""
        self.samples, self.standing = Accumulator(self.layout.width), Standing()
        self.frames = Frames(self.goal.frames)
        self.recorder.blocks.clear()
        self.sampler.exchanged[:] = 0

    @property
    def done(self) -> bool:
        if self.phase == "done":
            return True
        return self.phase == "production" and self.goal.share_done(self.samples.count, self.standing) >= 1

    def advance(self) -> None:
        if self.phase == "tuning":
            self.mark += 1
            if mix.tune(self.sampler, self.method, self.mark):
                self._begin("warm-up", LEAST_WARM_UP)
            return
        end = self.mark
        if self.phase == "production" and self.goal.cycles is not None:
            end = min(end, self.goal.cycles)
        self.samples.add(self._run(min(end - self.samples.count, math.ceil(CHUNK_COST / self.sampler.cost))))
        if mix.steadied(self.sampler):
            self._begin("warm-up", LEAST_WARM_UP)
        elif self.layout.breathes and self._has_drifted():
            return
        elif self.samples.count == self.mark:
            self.mark = math.ceil(self.mark * CHECK_GROWTH)
            if self.phase == "production":
                self.standing = self._standing()
            else:
                self._judge_warm_up()

    def _standing(self) -> Standing:
        found = standing(self.layout, [self.samples], self.activities)
        scarce = exchanging.scarcely_exchanged(self.layout, self.samples.moments.mean, self.sampler.exchanged)
        if not scarce:
            return found
        trials = self.samples.count * self.sampler.trials["exchange"]
        share = max(min(scarce.values()) / exchanging.LEAST_EXCHANGES, trials / exchanging.MOST_TRIALS)
        # At the limit it gives up, and the point's message says so.
        return (
            Standing(0.0, LEAST_TIMES)
            if share >= 1
            else Standing(found.error, min(found.times, share * LEAST_TIMES))
        )

    def _has_drifted(self) -> bool:
        """Follows a box that has left its design. The mean keeps a mere fluctuation from doing so."""
        volume = self.layout.volume(self.samples.blocks[len(self.samples.blocks) // 2 :]).mean()
        if not self.layout.network and self.layout.filled < DISSOLVED * volume:
            self._begin("done", mark=0)
            return True
        edge = max(float(np.cbrt(volume)), self.layout.tightest / SQUEEZE**0.5)
        if self.samples.count < LEAST_WARM_UP or abs(math.log(edge / self.layout.box)) < DRIFT[self.phase]:
            return False
        state = self.box.state
        self._build(self.layout.resized(min(edge, state["edge"] / SQUEEZE**0.5)))
        self.box.restore(state)
        self._begin("tuning", mark=0)
        return True

    def _run(self, cycles: int) -> Floats:
        """Pauses for frames and profiles. The samples come as one batch, so their sums round the same way."""
        batches, cycle, end = [], self.samples.count, self.samples.count + cycles
        cost = self.sampler.cost
        while cycle < end:
            frame = profile = math.inf
            if self.phase == "production":
                frame, profile = self.frames.next_after(cycle), self.recorder.next_after(cycle, cost)
            batches.append(self.sampler.run(int(min(frame, profile, end)) - cycle))
            cycle += len(batches[-1])
            if cycle == frame:
                self.frames.add(cycle, self.box.state)
            if cycle == profile:
                self.recorder.add(cycle, cost, self.box.configuration)
        return np.concatenate(batches)

    def _judge_warm_up(self) -> None:
        common = self.samples.moments.mean[: len(self.layout.kinds)] >= 1
        watched = [*common.nonzero()[0], *range(len(self.layout.kinds), self.layout.width - 1)]
        self.settled = has_settled(self.samples.blocks[:, watched])
        # A run of fixed length should not spend far longer on its warm-up. Its results then say so.
        if self.settled or self.samples.count >= (self.goal.cycles or math.inf):
            self._begin("production", FIRST_CHECK)

    @property
    def state(self) -> Arrays:
        return (
            {"phase": self.phase, "mark": self.mark, "settled": self.settled}
            | ({"design": self.layout.box} if self.layout.breathes else {})
            | nest("standing", vars(self.standing))
            | nest("samples", self.samples.state)
            | nest("sampler", self.sampler.state)
            | nest("box", self.box.state)
            | nest("frames", self.frames.state)
            | nest("profiles", self.recorder.state)
        )
