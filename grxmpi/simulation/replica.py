"""A replica: one Markov chain of one box, from its first configuration to its last sample."""

import math

import numpy as np

from grxmpi.analysis import mixing, ph_scale
from grxmpi.analysis.columns import Columns
from grxmpi.analysis.convergence import (
    CHEAP,
    CHECK_GROWTH,
    FIRST_CHECK,
    PATIENCE,
    PATIENT_FACTOR,
    Convergence,
    Diagnostics,
    StoppingRule,
    convergence_of,
)
from grxmpi.analysis.other_state import OtherState
from grxmpi.analysis.profiles import Recorder, profiles_of
from grxmpi.analysis.rare_states import RareInReservoir
from grxmpi.analysis.samples import Samples, is_unchecked
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.box.activities import Activities
from grxmpi.box.attraction import Attraction
from grxmpi.box.box import Box
from grxmpi.box.ensembles.volume import SQUEEZE
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import SODIUM
from grxmpi.model.point import physics_key
from grxmpi.simulation import balance, second_start, tuning
from grxmpi.simulation.frames import Frames
from grxmpi.simulation.sampler import Sampler
from grxmpi.simulation.wells.hosts import has_sticky_guests
from grxmpi.simulation.wells.record import FIRST_SURVEYS, Surveys
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.autocorrelation import autocorrelation_time, has_settled

CHUNK_COST = 0.1
"""The counted work of one `advance`, in seconds."""
FORGETTING, LEAST_FORGETTING = 1.5, 8
"""What a fork discards: slowest autocorrelation times (e⁻³ of its start is left), and fewest cycles."""
LEAST_WARM_UP = 64
JUDGING_COST = 0.006
"""The counted work of judging a replica. Fixed sites are sampled so fast that it would outweigh theirs."""
MOST_RETUNINGS = 3
"""How often production may go back to warm-up because the reactions' weights have turned out wrong."""
DRIFT = {"warm-up": 0.15, "forgetting": 0.3, "production": 0.3}
"""How far ln edge may drift from the layout's before the box is rebuilt, tuned and warmed up again."""
DISSOLVED = 0.003
"""The packing fraction below which polymers that are not a gel form no dense phase."""


def forgetting_cycles(convergence: Convergence) -> int:
    return max(math.ceil(FORGETTING * convergence.slowest), LEAST_FORGETTING)


class Replica:
    """The phases are `tuning`, `warm-up` and `production`, or `done` once the polymers have dissolved.

    A fork of another replica has a phase `forgetting` before its production.
    Nothing adapts in production. Where it pauses depends on counts alone, so one restored from `state`
    goes on bit for bit.
    """

    def __init__(
        self,
        layout: Layout,
        activities: Activities,
        sampler: str,
        rule: StoppingRule,
        key: str,
        state: Arrays | None = None,
        first: "Replica | None" = None,
    ) -> None:
        """A second start only warms up, beside the `first` replica, which made it."""
        self.activities, self.rule, self.key, self.second = activities, rule, key, first is not None
        self.first_layout, self.method = layout, tuning.method_for(layout, sampler)
        self.other: Replica | None = None
        """The second start, until the warm-up ends."""
        self.other_state: OtherState | None = None
        self.tuning_energies: Accumulator | None = None
        self.lifetime = 0.0
        """Where two states are plausible: the cycles of the slowest change in the tuning of either start."""
        self.warm_up = self.settled_at = self.retunings = 0
        """The cycles of the last warm-up, those after which it first looked settled, and its repeats."""
        self.forked = False
        self.opposed = False
        """Whether its second start had the cooperative sites of the bodies in other states."""
        self.ln_gamma = ph_scale.davies_ln_gamma(layout) if ph_scale.follows_activity(layout) else 0.0
        if state:
            self._restore(state)
            return
        self.columns, self.settled = Columns.wanted(layout, activities), False
        self._build(second_start.collapsed(layout) if first else layout)
        if first:
            second_start.start(self.sampler, self.layout.ideal.at(activities.ln_c), first.sampler)
        else:
            self.box.fill(layout.ideal.at(activities.ln_c))
        if first and not self.sampler.setup.attraction.complexes:
            # Only its sites differ, so it takes over the tuning, and its warm-up shows how long they last.
            self.sampler.restore(first.sampler.state)
            self._begin("warm-up", LEAST_WARM_UP)
        else:
            self._start_tuning()

    def _build(self, layout: Layout, state: Arrays | None = None) -> None:
        self.layout, self.box, ln_a = layout, Box(layout, self.key), self.activities.ln_a
        profiles = profiles_of(layout, ln_a, self.rule.profiles)
        self.recorder = Recorder(profiles, self.box, self.key, unnest("profiles", state or {}))
        self.sampler = Sampler(
            self.box,
            ln_a,
            self.method != "mc",
            self.activities.pressure,
            self.columns,
            self.recorder.meters.values(),
        )
        self._set_ln_gamma(self.ln_gamma)

    def _rebuild(self, layout: Layout) -> None:
        state = self.box.state
        self._build(layout)
        self.box.restore(state)

    def _second_replica(self, state: Arrays | None = None) -> "Replica":
        key = physics_key("bound", self.key)
        rule = StoppingRule(self.rule.precision)
        return Replica(self.first_layout, self.activities, self.method, rule, key, state, self)

    def _start_tuning(self) -> None:
        if Attraction(self.layout).two_states:
            self.tuning_energies = Accumulator(1)
            self.other = None
        self._begin("tuning", mark=0)

    def _restore(self, state: Arrays) -> None:
        layout = self.first_layout
        self.columns = Columns.restored(layout, unnest("columns", state))
        self.ln_gamma, self.other_state = state.get("ln_gamma", 0.0), OtherState.restored(state)
        self.forked, self.lifetime = state.get("forked", False), state.get("lifetime", 0.0)
        self.opposed, self.surveys = state.get("opposed", False), Surveys(unnest("surveys", state))
        if energies := unnest("tuning energies", state):
            self.tuning_energies = Accumulator.restored(energies)
        self._build(layout.resized(state["design"]) if layout.isobaric else layout, state)
        self.box.restore(unnest("box", state))
        self.sampler.restore(unnest("sampler", state))
        self.samples = Accumulator.restored(unnest("samples", state))
        self.convergence = Convergence(**unnest("standing", state))
        self.frames = Frames(self.rule.frames, unnest("frames", state))
        self.rates = state.get("rates", self.samples.count * self.sampler.rates)
        self.phase, self.mark, self.settled = state["phase"], state["mark"], state["settled"]
        self.warm_up, self.settled_at, self.retunings = state.get("warm-ups", np.zeros(3, int)).tolist()
        if other := unnest("other", state):
            self.other = self._second_replica(other)
        if is_unchecked(state) and self.phase != "done":
            self._upgrade(state)

    def _upgrade(self, state: Arrays) -> None:
        """Keeps unchecked samples unless they may be wrong; then it tunes and warms up again."""
        if self.phase == "production" and self.samples.count:
            sampled = Samples(self.layout, self.activities, [state])
            if not mixing.may_be_stuck(sampled) and (
                self.layout.system or not RareInReservoir(sampled).unverified
            ):
                self.convergence = self._convergence_now()
                return
        self.columns = Columns.wanted(self.first_layout, self.activities)
        self._rebuild(self.layout)
        self._start_tuning()

    def fork(self) -> None:
        """Turns a copy of another replica's production state into an independent replica."""
        convergence, self.forked = self.convergence, True
        self.box.reseed(self.key)
        self._begin("forgetting", forgetting_cycles(convergence))
        self.convergence = Convergence(slowest=convergence.slowest)

    def _begin_production(self, slowest: float) -> None:
        self._begin("production", FIRST_CHECK)
        self.convergence = Convergence(slowest=slowest)

    def _begin(self, phase: str, mark: int) -> None:
        self.phase, self.mark = phase, mark
        """The number of samples at which to look again; in tuning, the rounds done."""
        self.samples, self.convergence = Accumulator(len(self.columns)), Convergence()
        self.frames, self.settled_at = Frames(self.rule.frames), 0
        self.rates = np.zeros(2)
        """The sum of `Sampler.rates` over the cycles of this phase. In the warm-up the schedule changes."""
        self.recorder.blocks.clear()
        if phase != "production":  # the warm-up ends with the first survey of production
            self.surveys = Surveys()
        self.sampler.begin_phase(phase == "production")
        if phase == "production":
            tuning.forget_heat(self.sampler, 0)

    @property
    def done(self) -> bool:
        if self.phase == "done":
            return True
        return self.phase == "production" and self.rule.share_done(self.samples.count, self.convergence) >= 1

    def advance(self) -> None:
        if self.phase == "tuning":
            self.mark += 1
            if tuning.tune(self.sampler, self.method, self.mark, self.tuning_energies):
                if self.tuning_energies:
                    self.lifetime, self.tuning_energies = second_start.lifetime(self.tuning_energies), None
                    if not self.second:
                        self.other, self.opposed = (
                            self._second_replica(),
                            self.sampler.setup.attraction.cooperative,
                        )
                self._begin("warm-up", LEAST_WARM_UP)
            if self._has_dissolved(self.box.particles.box**3):
                self._begin("done", mark=0)
            return
        if self.other and self.other.samples.count < self.mark:
            self.other.advance()
            return
        end = self.mark
        if self.phase == "production" and self.rule.cycles is not None:
            end = min(end, self.rule.cycles)
        cycles = min(end - self.samples.count, math.ceil(CHUNK_COST / self.sampler.cost))
        self.samples.add(self._run(cycles))
        self.rates = self.rates + cycles * self.sampler.rates
        if tuning.shorten_if_unstable(self.sampler):
            self._begin("warm-up", LEAST_WARM_UP)
        elif self.layout.isobaric and self._has_drifted():
            return
        elif self.samples.count == self.mark:
            cheap = self.layout.sites_alone * JUDGING_COST / self.sampler.cost
            self.mark = math.ceil(max(self.mark * CHECK_GROWTH, self.mark + cheap))
            if self.phase == "production":
                self._judge_production()
            elif self.phase == "forgetting":
                self._begin_production(self.convergence.slowest)
            else:
                self._judge_warm_up()

    def _convergence_now(self) -> Convergence:
        return convergence_of(
            self.layout, self.activities, [self._evidence], self.rule.targets, self.sampler.setup.reactions
        )

    def _judge_production(self) -> None:
        """Goes back to the warm-up if the box has changed so much that its tuning no longer serves."""
        self._survey(self.samples.count)
        self.convergence = self._convergence_now()
        reactions, numbers = self.sampler.reactions, self._recent_mean()[self.columns["number"]]
        slow = min(self.convergence.length, self.convergence.mixing) < 1 and self.retunings < MOST_RETUNINGS
        if tuning.shorten_if_hot(self.sampler, lenience=2) or (
            slow and reactions and reactions.neglects_a_kind(numbers)
        ):
            self.retunings += 1
            tuning.retune(self.sampler, numbers, self._needs())
            self._begin("warm-up", LEAST_WARM_UP)

    def _survey(self, cycle: int) -> None:
        numbers = self._recent_mean()[self.columns["number"]]
        self.surveys.take(self.sampler, numbers, self.activities.ln_c, self.key, cycle)

    def _needs(self) -> balance.Needs | None:
        """What production will take, by the later three quarters of the samples."""
        if not tuning.can_balance(self.sampler):
            return None
        recent = Accumulator(len(self.columns))
        recent.add(self.samples.blocks[len(self.samples.blocks) // 4 :])
        state = self._evidence | nest("samples", recent.state)
        sampled = Samples(self.layout, self.activities, [state], self.sampler.setup.reactions)
        costs = self.samples.block_size * self.samples.count / self.rates
        return balance.needs_of(Diagnostics(sampled, self.rule.targets), self.rule.precision, *costs)

    def _recent_mean(self) -> Floats:
        """The mean of the later half of the samples."""
        return np.asarray(self.samples.blocks[len(self.samples.blocks) // 2 :].mean(axis=0))

    def _has_dissolved(self, volume: float | Floats) -> bool:
        layout = self.layout
        return bool(layout.isobaric and not layout.gel and layout.bead_volume < DISSOLVED * volume)

    def _has_drifted(self) -> bool:
        """Handles an isobaric box that has dissolved, or whose mean edge has left the layout's."""
        volume = self.columns.volume(self._recent_mean())
        if self._has_dissolved(volume):
            self._begin("done", mark=0)
            return True
        edge = max(float(np.cbrt(volume)), self.layout.bonds.tightest_box / SQUEEZE**0.5)
        if self.samples.count < LEAST_WARM_UP or abs(math.log(edge / self.layout.box)) < DRIFT[self.phase]:
            return False
        self._rebuild(self.layout.resized(min(edge, self.box.particles.box / SQUEEZE**0.5)))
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
            if self.phase == "production" or self.other or self.second:
                self.recorder.add_metered(self.sampler.metered)
            if cycle == frame:
                self.frames.add(cycle, self.box.state)
            if cycle == profile:
                self.recorder.add(cycle, cost, self.box.configuration)
        return np.concatenate(batches)

    def _judge_warm_up(self) -> None:
        kinds, count = self.columns["number"], self.samples.count
        others = self.columns.named("rg2", "ree2", "volume", "energy", "contacts", *self.columns.watched)
        watched = np.r_[kinds[self.samples.moments.mean[kinds] >= 1], others]
        self.settled = has_settled(self.samples.blocks[:, watched])
        hot = tuning.shorten_if_hot(self.sampler)
        tuning.forget_heat(self.sampler, tuning.HEAT_MEMORY)
        tuning.retune(self.sampler, self._recent_mean()[kinds], self._needs())
        ready = self._follow_activity() and self.settled and not hot
        self.settled_at = self.settled_at or count * self.settled
        # A run of fixed length should not spend far longer on its warm-up. Its results then say so.
        cut_short = count >= (self.rule.cycles or math.inf)
        if self.other and (ready or cut_short):
            waited = count >= PATIENT_FACTOR * self.settled_at and count * self.sampler.cost >= PATIENCE
            agree, apart = second_start.agreement(self.columns, self._warmed, self.other._warmed)
            left = second_start.state_left(self.columns, self._warmed, self.other._warmed)
            self.other_state, ready = apart or left, (agree and self.other.settled) or waited
        if (ready or cut_short) and not self.second:
            self._survey(0)
            self.lifetime = max(self.lifetime, self.other.lifetime if self.other else 0)
            self.warm_up, self.other = count, None
            times = autocorrelation_time(self.samples.blocks[len(self.samples.blocks) // 4 :, watched])
            self._begin_production(float(times.max()) * self.samples.block_size)

    @property
    def _warmed(self) -> second_start.Warmed:
        return second_start.Warmed(self.samples.series, self.recorder.blocks)

    def _follow_activity(self) -> bool:
        """On the activity's pH scale, puts the latest γ into the reactions. True if γ is precise."""
        if not ph_scale.follows_activity(self.layout):
            return True
        before, (found, error) = (
            self.ln_gamma,
            ph_scale.recent_ln_gamma(self.layout, self.columns, self.samples.blocks),
        )
        self._set_ln_gamma(found)
        sharp = max(error, abs(found - before) / 2) < ph_scale.sharp(self.rule.precision)
        return sharp or self.samples.count * self.sampler.cost > CHEAP

    def _set_ln_gamma(self, ln_gamma: float) -> None:
        self.ln_gamma = ln_gamma
        if ln_gamma and self.sampler.reactions:
            ln_z = self.layout.ln_z(self.activities.ln_a)
            ln_z[SODIUM] = ln_gamma
            self.sampler.reactions.kernel.set_activities(ln_z)

    @property
    def _evidence(self) -> Arrays:
        """The part of the state that results are worked out from."""
        return (
            {"settled": self.settled, "ln_gamma": self.ln_gamma, "cycle_cost": self.sampler.cost}
            | {"warm-ups": np.array([self.warm_up, self.settled_at, self.retunings])}
            | {"lifetime": self.lifetime}
            | (self.other_state.state if self.other_state else {})
            | ({"opposed": True} if self.opposed else {})
            | nest("surveys", self.surveys.state)
            | nest("columns", self.columns.state)
            | nest("samples", self.samples.state)
            | nest("sampler", self.sampler.state)
        )

    @property
    def state(self) -> Arrays:
        return (
            {"phase": self.phase, "mark": self.mark, "forked": self.forked, "rates": self.rates}
            | ({"design": self.layout.box} if self.layout.isobaric else {})
            | self._evidence
            | nest("standing", vars(self.convergence))
            | nest("box", self.box.state)
            | nest("frames", self.frames.state)
            | nest("profiles", self.recorder.state)
            | nest("tuning energies", self.tuning_energies.state if self.tuning_energies else {})
            | nest("other", self.other.state if self.other else {})
        )


def with_survey(layout: Layout, activities: Activities, sampler: str, state: Arrays) -> Arrays:
    """A production state. If it is sticky and its release took no surveys, it gets some."""
    unsurveyed = "surveys/ends" not in state and not is_unchecked(state)
    if not (unsurveyed and has_sticky_guests(layout)):
        return state
    replica = Replica(layout, activities, sampler, StoppingRule(1.0), "1", state)
    for cycle in range(FIRST_SURVEYS):
        replica._survey(cycle)
    return state | nest("surveys", replica.surveys.state)
