"""`mu-tuning`: the dynamic tuning of Beyer and Holm, after Miles and others.

Na+, Cl- and each solute have a potential μ. It becomes μ̄ + κ⁻¹ (N* − N̄), with means over the recent half
of the run. κ is a matrix, because neutrality ties the numbers together. The salt is one target for two ions,
and γ(Na+) = γ(Cl-) is the missing equation. docs/method.md says where this departs from the paper.

`mu-tuning-exact` differs only in how it splits K(NaCl) between the two ions.
"""

import itertools
import math

import numpy as np

from grxmpi._kernels.measure.cycle import Cycle
from grxmpi._kernels.measure.meter import Numbers
from grxmpi.arrays import Arrays, Flags, Floats, nest, unnest
from grxmpi.box.activities import Activities, davies_gammas, principal_errors
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM
from grxmpi.chemistry.theory import DAVIES_LIMIT, sodium_chloride
from grxmpi.model.point import Reservoir
from grxmpi.simulation.moves.reaction import Reactions
from grxmpi.simulation.moves.weights import balanced_weights
from grxmpi.simulation.sampler import Sampler

TRIALS_OF_EACH = 10
"""The number of reaction trials in a loop, and also of displacements."""
MOLECULE_TRIALS = {"exchange": 2, "bead": 2, "pivot": 1}
UPDATES_PER_RUN = 200
"""μ is updated after each loop at first, and later this often within the time run so far."""
LONGEST_STEP = 1.0
PRIOR_LOOPS = 1000
"""The loops that the ideal κ counts for. Until the numbers have varied, their own κ lets μ run away."""
FIRST_WEIGHING, LONGEST_STRETCH = 250, 2000
"""The loops between two updates of the reactions' weights. They double from the first to the longest."""
EVEN_SHARE = 0.3
"""The share of the reaction trials split equally. Balanced weights neglect traces, which have targets."""
STEERING = 0.3
"""Kinds with fewer particles than this have no say in the balanced weights."""
BLOCKS = 20
ENOUGH_TO_COUNT, RARE_MOLECULE = 1.0, 0.01
"""The least mean numbers from which γ is measured: of a kind, and of a molecule's state."""


class MuTuning:
    def __init__(self, reservoir: Reservoir, key: str, state: Arrays | None = None) -> None:
        self.reservoir, self.settings = reservoir, reservoir.calibration
        self.exact = self.settings.method == "mu-tuning-exact"
        self.layout = layout = Layout(reservoir, unify=False)
        self.box = Box(layout, key)
        sampler = Sampler(self.box, layout.ideal.ln_c)
        # With salt, which it needs, the plain reactions connect all compositions.
        plain = sampler.setup._replace(reactions=layout.ensemble.plain_reactions(layout.ideal.ln_c))
        reacting = sampler.moves["reaction"] = Reactions(plain)
        kernels = {name: move.kernel for name, move in sampler.moves.items()}
        self.reactions, self.exchange, self.changes = (
            reacting.kernel,
            kernels.get("exchange"),
            reacting.changes,
        )
        trials = dict.fromkeys(("reaction", "jump"), TRIALS_OF_EACH) | (
            MOLECULE_TRIALS if self.exchange else {}
        )
        schedule = [(kernels[name], count) for name, count in trials.items()]
        self.loop = Cycle(self.box.system, schedule, 1, None, [Numbers(self.box.trial)])
        names = np.array([state.species for state in layout.solution.states])
        self.charges = layout.kinds.charges[: len(names)]
        solutes = layout.solution.solutes
        self.groups = np.array([names == name for name in ["Na+", "Cl-", *(s.species.name for s in solutes)]])
        """The states of Na+, of Cl- and of each solute."""
        salt = sodium_chloride(layout.solution, davies_gammas(layout.reservoir, DAVIES_LIMIT))
        self.targets = layout.ensemble.molar * np.array([salt, *(s.concentration for s in solutes)])
        self.origin = np.where(self.groups[:2].any(axis=0), 0, layout.ideal.ln_c)
        """ln a where every μ is 0. An ion's μ is its ln a, and a solute's is over the ideal."""
        self.prior = self._ideal_response(layout.ideal.numbers[: len(names)])
        self.result: Activities | None = None
        if state:
            self.box.restore(unnest("box", state))
            self.mu = state["mu"]
            if "ratio" in state:  # an older checkpoint, which has ln K(NaCl) and ln(a(Cl-)/a(Na+))
                self.mu = np.r_[(self.mu[0] + np.array([-1, 1]) * state["ratio"]) / 2, self.mu[1:]]
            self.sums, self.history = state["sums"][:, : 1 + len(names)], state["history"]
            self.products = state["products"] if "products" in state else self._ideal_products()
            self.weights = state.get("weights", reacting.weights)
        else:
            self.box.fill(layout.ideal.numbers)
            self.mu = np.r_[layout.ideal.ln_c[[SODIUM, CHLORIDE]], np.zeros(len(solutes))]
            self.sums = np.zeros((1, 1 + len(names)))
            """After each update, running sums of the loops and of each N."""
            self.products = np.zeros((1, len(self.groups), len(self.groups)))
            """After each update, running sums of N N for each pair of groups."""
            self.history = np.empty((0, 1 + len(names)))
            """The trials so far, and ln a during each update."""
            self.weights = reacting.weights

    def _ideal_response(self, numbers: Floats) -> Floats:
        """κ of an ideal, neutral box."""
        charge = self.charges * numbers
        kappa = np.diag(numbers) - np.outer(charge, charge) / max(self.charges @ charge, 1e-300)
        return np.asarray(self.groups @ kappa @ self.groups.T)

    def _ideal_products(self) -> Floats:
        """`products` for a checkpoint without them, as if the numbers had varied as in an ideal box."""
        products = [np.zeros_like(self.prior)]
        for added in np.diff(self.sums, axis=0):
            totals = self.groups @ added[1:]
            products.append(self._ideal_response(added[1:]) + np.outer(totals, totals) / added[0])
        return np.cumsum(products, axis=0)

    @property
    def loops(self) -> int:
        return int(self.sums[-1, 0])

    @property
    def progress(self) -> float:
        return self.loops / self.settings.loops

    def _ln_a(self, mu: Floats) -> Floats:
        ln_a = self.origin + mu @ self.groups
        if self.exact:
            # With one γ the activities are neutral too: a(Na+) − a(Cl−) = a(OH−) − a(H+) + a(A−).
            # This is the root of that quadratic, in a form that does not cancel.
            mean, others = mu[:2].mean(), self.charges * ~self.groups[:2].any(axis=0)
            split = math.asinh(others @ np.exp(ln_a - mean) / 2)
            ln_a[[SODIUM, CHLORIDE]] = mean - split, mean + split
        return np.asarray(ln_a)

    def _recent(self) -> int:
        return min(int(np.searchsorted(self.sums[:, 0], self.loops / 2)), len(self.sums) - 2)

    def _stretch(self, first: int, last: int) -> tuple[Floats, Floats, Floats]:
        """The mean number of each state; and of each update, its μ and its share of the loops."""
        sums, states = self.sums[last] - self.sums[first], self.groups.argmax(axis=1)
        mu = self.history[first:last, 1 + states] - self.origin[states]
        return sums[1:] / sums[0], mu, np.diff(self.sums[first : last + 1, 0]) / sums[0]

    def _response(self) -> tuple[Floats, int]:
        """κ = dN/dμ among the groups, and which of Na+ and Cl- counts the salt."""
        first, last = self._recent(), len(self.history)
        numbers, mu, shares = self._stretch(first, last)
        totals, drift = self.groups @ numbers, mu - shares @ mu
        products = (self.products[last] - self.products[first]) / (self.loops - self.sums[first, 0])
        variances, modes = np.linalg.eigh(products - np.outer(totals, totals))
        root = modes * np.sqrt(np.maximum(variances, 0))
        # A moving μ inflates Cov N. This is min(Var N, √(Var N / Var μ)), mode by mode.
        inflation, modes = np.linalg.eigh(root.T @ (drift.T * shares @ drift) @ root)
        root = root @ modes / np.maximum(inflation, 1) ** 0.25
        kappa = (self.loops * root @ root.T + PRIOR_LOOPS * self.prior) / (self.loops + PRIOR_LOOPS)
        np.fill_diagonal(kappa, np.maximum(kappa.diagonal(), self.settings.alpha / math.sqrt(self.loops + 1)))
        return kappa, int(totals[1] < totals[0])

    def _step(self, numbers: Floats, mu: Floats, kappa: Floats, scarcer: int) -> Floats:
        """Newton's step in μ, from where `mu` gave `numbers` to the targets and to γ(Na+) = γ(Cl-)."""
        totals = self.groups @ numbers
        slopes, miss = kappa.copy(), np.r_[self.targets[0], self.targets] - totals
        if self.exact:
            charge = self.charges * np.exp(self.origin + mu @ self.groups)
            slope, gap = self.groups @ charge, -charge.sum()
        else:
            # The ratio of the activities is that of the numbers, of which the scarcer will be on target.
            other = max(totals[1 - scarcer], self.targets[0])
            split = np.eye(len(mu))[1 - scarcer] - np.eye(len(mu))[scarcer]
            slope, gap = split - kappa[1 - scarcer] / other, math.log(other / self.targets[0]) - split @ mu
        slopes[1 - scarcer], miss[1 - scarcer] = slope, gap
        scale = np.abs(slopes).max(axis=1)
        step = np.linalg.lstsq(slopes / scale[:, None], miss / scale, rcond=None)[0]
        return np.asarray(step / max(np.abs(step).max() / LONGEST_STEP, 1))

    def advance(self) -> None:
        until = min(self.loops + min(max(self.loops, FIRST_WEIGHING), LONGEST_STRETCH), self.settings.loops)
        self.reactions.weigh(self.weights)
        self.reactions.tallies[:] = 0
        while self.loops < until:
            ln_a = self._ln_a(self.mu)
            for move in filter(None, (self.reactions, self.exchange)):
                move.set_activities(self.layout.ensemble.ln_z(ln_a))
            loops = min(max(1, self.loops // UPDATES_PER_RUN), self.settings.loops - self.loops)
            counts = self.loop.run(loops, bare=True)[:, : len(ln_a)]
            totals = counts @ self.groups.T
            self.sums = np.vstack([self.sums, self.sums[-1] + np.r_[loops, counts.sum(axis=0)]])
            self.products = np.vstack([self.products, [self.products[-1] + totals.T @ totals]])
            self.history = np.vstack([self.history, np.r_[2 * TRIALS_OF_EACH * self.loops, ln_a]])
            numbers, mu, shares = self._stretch(self._recent(), len(self.history))
            self.mu = shares @ mu + self._step(numbers, shares @ mu, *self._response())
        self._reweigh()
        self.box.system.refresh()
        if self.loops == self.settings.loops:
            self.result = self._freeze()

    def _reweigh(self) -> None:
        attempted, accepted, _ = self.reactions.tallies.T
        numbers = self._stretch(self._recent(), len(self.history))[0]
        numbers = np.r_[numbers, self.layout.ideal.numbers[len(numbers) :]]  # the beads of molecules
        common = ~np.any(self.changes[:, numbers <= STEERING], axis=1)
        balanced, _ = balanced_weights(self.changes, common * accepted / (attempted + 1), numbers)
        self.weights = EVEN_SHARE / len(balanced) + (1 - EVEN_SHARE) * balanced

    def _estimate(self, first: int, last: int) -> Floats:
        """ln a and ln γ from one stretch of the run."""
        numbers, mu, shares = self._stretch(first, last)
        mu = shares @ mu
        unified = Layout(self.reservoir).kinds  # states that feel the same forces share their counts
        activity = unified.total(np.exp(self.origin + mu @ self.groups)) * self.layout.ensemble.molar
        measured = np.log(np.maximum(activity, 1e-300) / np.maximum(unified.total(numbers), 1e-3))
        seen = unified.total(self._stretch(self._recent(), len(self.history))[0]) >= ENOUGH_TO_COUNT
        measured, seen = (values[unified.of_state[: len(numbers)]] for values in (measured, seen))
        if seen[SODIUM] and seen[CHLORIDE]:
            measured += self.charges * (measured[CHLORIDE] - measured[SODIUM]) / 2
        ln_gamma = np.where(seen, measured, davies_gammas(self.reservoir, 0.5))
        expected, unseen = (
            np.exp(self.origin + mu @ self.groups) * self.layout.ensemble.molar,
            self._unseen_states(),
        )
        for own in (sort.states for sort in self.layout.groups.molecules):
            whole = math.log(expected[own].sum() / max(numbers[own].sum(), 1e-3))
            ln_gamma[own] = np.where(unseen[own], whole, measured[own])
        return np.array([self._ln_a(mu + self._step(numbers, mu, *self._response())), ln_gamma])

    def _unseen_states(self) -> Flags:
        """The states of molecules that are too rare to count. They take the γ of their whole molecule."""
        numbers = self._stretch(self._recent(), len(self.history))[0]
        return np.asarray((numbers < RARE_MOLECULE) & ~self.layout.kinds.real[: len(numbers)])

    def _freeze(self) -> Activities:
        whole = self._estimate(self._recent(), len(self.history))
        marks = np.linspace(self.sums[self._recent(), 0], self.loops, BLOCKS + 1)
        edges = np.unique(np.searchsorted(self.sums[:, 0], marks))
        blocks = np.array([self._estimate(*pair).ravel() for pair in itertools.pairwise(edges)])
        scatter = (blocks - blocks.mean(axis=0)) / math.sqrt(len(blocks) * max(len(blocks) - 1, 1))
        if (unseen := self._unseen_states()).any():  # their ln γ is a guess, good to about 1
            scatter = np.vstack([scatter, np.r_[np.zeros(len(unseen)), unseen]])
        return Activities(whole[0], whole[1], principal_errors(scatter).reshape(-1, *whole.shape))

    @property
    def state(self) -> Arrays:
        own = {"mu": self.mu, "sums": self.sums, "products": self.products}
        return own | {"history": self.history, "weights": self.weights} | nest("box", self.box.state)
