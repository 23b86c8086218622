"""When a replica has sampled enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from grxmpi.analysis import insertions, mixing, wells
from grxmpi.analysis.estimates import Batch, Estimates, estimate
from grxmpi.analysis.measuring import watched_in
from grxmpi.analysis.rare_states import is_counted
from grxmpi.analysis.samples import Samples
from grxmpi.analysis.targets import measured
from grxmpi.arrays import Arrays, Flags, Floats
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import Reaction
from grxmpi.model.point import Profiles
from grxmpi.results import registry
from grxmpi.statistics import stopping
from grxmpi.statistics.pool import Pool
from grxmpi.statistics.stopping import HEAD, LEAST_TIMES

FIRST_CHECK, CHECK_GROWTH = 128, 1.12
"""Production is judged after that many cycles, and then each time that it has grown by that factor.

Judging more often costs more analysis; judging less often overshoots the end by more.
"""
LEAST_GROWTH = 1.04
"""Near its forecast end, a costly production is judged as often as it grows by this factor."""
CHEAP = 4.0
"""Seconds of counted work for which production may go on beyond its least length, to sharpen its errors."""
SIMPLE_SAMPLES = 256
"""The least length without slow modes: of small ions that do not pair, or of sites that do not cooperate."""
PATIENCE, PATIENT_FACTOR = 20.0, 4.0
"""A replica waits for non-headline results for so much counted work, or this multiple of its length."""
WARM_UPS = 4.0
"""A slow change in the warm-up may come again, so production is this many times as long.

In a box without two long-lived states it was probably only the start's drift, so there it must be cheap.
"""
OVER_KEPT = 2
"""Production is at least this many times what it has kept of the warm-up, which has no frames or profiles."""
LIFETIMES = 200
"""Production outlasts any state of the tuning so many times. One of 1% weight then recurs."""
WIDOM_ERROR = 0.03
"""The relative error that test insertions are to reach."""
ONE_PARTICLE = 0.999
"""The number from which a species is common: 1, less a margin for the rounding of a concentration."""
LEAST_SHARE, LEAST_CYCLE_COST = 1e-4, 1e-12
"""Keep a forecast and an affordable length finite, where nothing is done yet or no cost was saved."""


@dataclass(frozen=True)
class Convergence:
    """How far a box has converged. `error` and `times` are those of its worst headline result."""

    error: float = math.inf
    """The error, as a share of the result's scale."""
    times: float = 0.0
    """The length of production, in autocorrelation times."""
    length: float = 0.0
    """The share reached of the length at which the headline errors can be trusted."""
    mixing: float = 0.0
    """The share reached of what scarce kinds, contacts, energy, blocked reactions and insertions need."""
    seconds: float = 0.0
    """The counted work of production."""
    cycles: int = 0
    """The cycles of production when it was last judged."""
    slowest: float = 0.0
    """The longest autocorrelation time of any result, in cycles. The warm-up gives a first estimate."""
    renewal: float = 0.0
    """Until the first judgement, the cycles in which bulk salt is renewed. Later `slowest` has them."""


@dataclass(frozen=True)
class StoppingRule:
    """When to stop one replica, or several that are judged together."""

    precision: float
    cycles: int | None = None
    frames: int = 0
    """The number of configurations to keep. It does not affect when sampling stops."""
    profiles: Profiles = field(default_factory=Profiles)
    """Profiles to measure. They do not affect when sampling stops."""
    targets: tuple[str, ...] = ()

    def share_done(self, count: int, convergence: Convergence) -> float:
        if self.cycles is not None:
            return count / self.cycles
        headlines = min(convergence.length, (self.precision / max(convergence.error, mixing.TINY)) ** 2)
        out_of_patience = min(headlines / PATIENT_FACTOR, convergence.seconds / PATIENCE)
        return min(headlines, max(convergence.mixing, out_of_patience))

    def cycles_needed(self, convergence: Convergence) -> float:
        """A forecast of the whole production. Before the first judgement it is only a lower bound."""
        if self.cycles is not None:
            return self.cycles
        if not convergence.cycles:
            return max(FIRST_CHECK, LEAST_TIMES * convergence.slowest)
        return convergence.cycles / max(self.share_done(convergence.cycles, convergence), LEAST_SHARE)


class Span(NamedTuple):
    """The length of production, in autocorrelation times of one result's slowest mode."""

    name: registry.Name
    times: float
    needed: float

    @property
    def share(self) -> float:
        return float(self.times / self.needed)


def headline_scale(layout: Layout, name: registry.Name, value: float) -> float:
    """What `run.precision` is a share of. Infinite for a result that does not decide when to stop."""
    observable = registry.OBSERVABLES.get(name[0])
    return observable.scale(layout, name[1], value) if observable else math.inf


class Diagnostics:
    """The errors and autocorrelation times of one box's own results."""

    def __init__(self, sampled: Samples, targets: Sequence[str] = ()) -> None:
        self.sampled, self.targets, layout = sampled, measured(targets), sampled.layout
        self.found = found = self._estimate(sampled.pool)
        self.scales = np.array(
            [headline_scale(layout, *pair) for pair in zip(found.keys, found.mean, strict=True)]
        )
        # The charge of a solute that the box hardly ever holds would never converge, so it is no headline.
        amounts = {
            of: mean * layout.ensemble.molar
            for (kind, of), mean in zip(found.keys, found.mean, strict=True)
            if kind == "concentration"
        }
        common = np.array([amounts.get(of, 1) > ONE_PARTICLE for _, of in found.keys])
        self.headline = np.isfinite(self.scales) & common
        self.secondary = ~self.headline & np.array(
            [
                kind in ("concentration", "energy", "contacts", *watched_in(sampled.columns))
                for kind, _ in found.keys
            ]
        )
        if targets:
            self._aim("system" if layout.system else "reservoir", common)

    def _aim(self, side: str, common: Flags) -> None:
        """Makes the targets the headline results, and the usual ones secondary.

        A prefix stands only for the `common` results, whose species has at least one particle.
        """
        found, chosen = self.found, np.zeros(len(self.found.keys), bool)
        for target in self.targets:
            covered = np.array([target.covers(side, *name) for name in found.keys])
            chosen |= covered if target.of else covered & (common if target.observable else self.headline)
        # A mean may be near 0, and no run could reach a share of it.
        own = np.maximum(np.abs(found.mean), np.sqrt(found.variance))
        own = np.maximum(own, [name in ("ionization", "charge") for name, _ in found.keys])
        chosen &= own > 0
        self.scales = np.where(chosen & ~self.headline, own, self.scales)
        self.headline, self.secondary = chosen, (self.headline | self.secondary) & ~chosen

    def scale_of(self, name: registry.Name) -> float:
        """What `run.precision` is a share of, or infinity if `name` is no headline result."""
        scales = dict(zip(self.found.keys, np.where(self.headline, self.scales, np.inf), strict=True))
        return float(scales.get(name, np.inf))

    @property
    def _cheap_cycles(self) -> float:
        return CHEAP / max(self.sampled.cycle_cost, LEAST_CYCLE_COST)

    def _estimate(self, pool: Pool) -> Estimates[registry.Name]:
        layout, columns = self.sampled.layout, self.sampled.columns
        named = {target.observable for target in self.targets}

        def own(batch: Batch) -> registry.Values:
            means = columns.means(layout, batch.means[0], batch.ln_a)
            values = registry.evaluate(means, lambda one: one.sampled or one.name in named)
            return values | ({("contacts", "polymers"): means["contacts"][:, 0]} if columns.contacts else {})

        found = estimate(own, [(layout, columns, pool)], self.sampled.activities.without_errors)
        # A slow mode that may be noise is followed up while that is cheap; one that was seen, at any cost.
        affordable = self._cheap_cycles * HEAD / LEAST_TIMES
        seen = np.maximum(found.evident, self.sampled.lifetime)
        slowest = np.maximum(seen, np.minimum(found.slowest, affordable))
        return replace(found, slowest=np.where(found.known, np.maximum(found.known, 1), slowest))

    def _least_times(self, found: Estimates[registry.Name]) -> Floats:
        """The autocorrelation times of its slowest mode that each result must span."""
        binding = self.sampled.layout.binding
        series = np.ones(len(found.keys)) if binding.two_states or binding.between_polymers else found.series
        return np.where(found.known, stopping.KNOWN_TIMES, stopping.least_times(series))

    def shortest(self, among: Flags) -> Span:
        """The one of these results that is farthest from the length that it needs."""
        found, needed = self.found, self._least_times(self.found)
        if not among.any():
            return Span(("", ""), self.sampled.pool.count, LEAST_TIMES)
        worst = int(np.argmax(found.slowest * needed * among))
        return Span(found.keys[worst], self.sampled.pool.count / float(found.slowest[worst]), needed[worst])

    @property
    def _independent_polymers(self) -> float:
        """How many times over each cycle shows the box's slow modes.

        They are those of its polymers, which show in their sizes. Polymers that bind each other share theirs.
        """
        layout, found = self.sampled.layout, self.found
        if layout.binding.two_states:
            return 1
        if stated := [group.series for group in layout.groups.all if group.series]:
            return min(stated)
        sizes = np.array([name == "radius_of_gyration" for name, _ in found.keys]) & (found.mean > 0)
        return float(found.series[sizes].min()) if sizes.any() else 1

    def _lengths(self, warm_up: int) -> tuple[float, float]:
        """The cycles that production takes whatever they cost, and those that are cheap."""
        layout, recurrence = self.sampled.layout, WARM_UPS * warm_up
        binding, cheap = layout.binding, self._cheap_cycles
        loose_ions = not (layout.system or layout.groups.all or binding.pairs.any())
        if loose_ions or (layout.ensemble.sites_alone and not binding.cooperative):
            return max(SIMPLE_SAMPLES, min(recurrence, cheap)), 0
        ample = stopping.AMPLE_SAMPLES / self._independent_polymers
        recurrence = recurrence if binding.two_states else min(recurrence, cheap)
        return max(ample, recurrence, LIFETIMES * self.sampled.lifetime), cheap

    def _relative_errors(self, found: Estimates[registry.Name]) -> Floats:
        return np.asarray(np.sqrt(found.sampling[self.headline]) / self.scales[self.headline])

    @property
    def error(self) -> float:
        """The error of the worst headline result, as a share of its scale."""
        return float(np.max(self._relative_errors(self.found), initial=0))

    @property
    def times(self) -> float:
        """The length in autocorrelation times of the slowest headline result."""
        return self.sampled.pool.count / float(np.max(self.found.tau[self.headline], initial=1))

    def convergence(self, warm_up: int) -> Convergence:
        """The convergence of a box whose warm-up took `warm_up` cycles."""
        sampled, count, headline = self.sampled, self.sampled.pool.count, self.headline
        cycle_cost = sampled.cycle_cost
        found, head = self.found, self._estimate(sampled.pool.head(HEAD))
        tau = np.maximum(found.tau, 1)
        noisy = stopping.is_noisy(count, tau, found.series, stopping.LUCKY_TIMES)[headline]
        error = max(self.error, np.max(self._relative_errors(head) * noisy, initial=0))
        by_all, by_head = (self._least_times(one) * one.slowest for one in (found, head))
        by_head *= found.known == 0  # luck has no part in a theory
        times = (tau[headline], found.series[headline], by_all[headline], by_head[headline])
        least, cheap = self._lengths(warm_up)
        needed = max(stopping.needed_length(count, *times, cheap), least, OVER_KEPT * sampled.kept)

        shares = [self.shortest(self.secondary).share]
        if 0 < sampled.longest_stay < math.inf:
            shares.append(count / (LIFETIMES * sampled.longest_stay))
        shares += [count / cycles for cycles in wells.awaited_cycles(sampled) if cycles * cycle_cost < CHEAP]
        if blocked := mixing.blockage(sampled):
            shares.append(blocked.crossings / mixing.LEAST_CROSSINGS)
        uncounted = [i for kind, i in sampled.columns.of_insertions.items() if not is_counted(sampled, kind)]
        # A poor estimate by insertions is worth more patience than a fair one.
        if worst := max(map(sampled.relative_error, uncounted), default=0):
            fair = max((WIDOM_ERROR / worst) ** 2, count * cycle_cost / CHEAP)
            shares.append(min(fair, (insertions.RELIABLE / worst) ** 2))
        slowest = float(np.max(found.slowest[headline | self.secondary], initial=1))
        return Convergence(
            float(error), self.times, count / needed, min(shares), count * cycle_cost, int(count), slowest
        )

    def awaiting_molecules(self, convergence: Convergence, trials: int) -> Convergence:
        """Lowers `convergence` while molecules have hardly been exchanged in `trials` attempts."""
        sampled = self.sampled
        scarce = mixing.scarcely_exchanged(sampled.layout.groups.molecules, sampled.mean, sampled.exchanged)
        if not scarce:
            return convergence
        share = max(min(scarce.values()) / mixing.LEAST_EXCHANGES, trials / mixing.MOST_TRIALS)
        if share >= 1:  # it gives up, and the point's message says so
            return replace(convergence, error=0.0, length=1.0, mixing=1.0)
        return replace(convergence, length=min(convergence.length, share))


def convergence_of(
    layout: Layout,
    activities: Activities,
    states: Sequence[Arrays],
    targets: Sequence[str] = (),
    reactions: list[Reaction] | None = None,
) -> Convergence:
    """The convergence of the pooled samples of these replicas, which are in production."""
    diagnostics = Diagnostics(Samples(layout, activities, states, reactions), targets)
    exchanges = sum(state["samples/count"] * state.get("sampler/trials/exchange", 0) for state in states)
    found = diagnostics.convergence(int(states[0]["warm-ups"][0]))
    return diagnostics.awaiting_molecules(found, exchanges)
