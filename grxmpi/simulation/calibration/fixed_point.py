"""`auto`: measure the activity coefficients at the wanted composition, until that composition converges.

The box is canonical, so no time goes on waiting for particle numbers. With ΔU the energy of one ion and any
weight g(ΔU), exp(−ln γ) = ⟨g exp(−ΔU)⟩ over insertions / ⟨g⟩ over the ions present. Bennett's weight has the
least variance. A kind with too few particles takes g = 1, which is Widom's method.
For a molecule, ΔU is −ln of its Rosenbluth weight, in ideal states of the same net charge.

A trace that pairs with other ions cannot be rounded to a whole number of particles. A box with one is open:
it exchanges particles at the activities of the last round.
"""

import math
from typing import Any

import numpy as np

from grxmpi._kernels.measure.probes import binding_energies, insertion_energies
from grxmpi.analysis import insertions
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.box.activities import Activities, davies_gammas, principal_errors
from grxmpi.box.box import Box
from grxmpi.box.finite_size import box_shift
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM
from grxmpi.errors import SimulationError
from grxmpi.model.point import Reservoir
from grxmpi.simulation.moves.molecules import rosenbluth_of
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.autocorrelation import has_settled
from grxmpi.statistics.pool import Pool

ENOUGH_FOR_BENNETT = 4
TRACE = 1e-4, 30
"""The numbers of particles between which a kind that pairs opens the box."""
DAMPING = 0.7
"""The share of a round's step that an open box takes. Two partners would otherwise overshoot in turn."""
FRESH_SHARE = 0.15
"""The share of the ions whose surroundings change from one sample to the next."""
LEAST_SAMPLES = 64
LEAST_WITH_PAIRS = 512
"""The number of ion pairs changes slowly. Fewer samples can miss that mode, and with it most of the error."""
MOST_ROUNDS = 12
TRACE_LENIENCE = 5
"""The factor by which the tolerance is wider for a trace."""
OFF_CENTRE = 1.5
"""A larger gap between the guessed and the measured ln γ calls for another round."""
RARE_STATE = 0.01
"""A state with a smaller share of its molecule has too few insertions to call for another round."""
MOST_TRIALS = 2e9
HOPELESS = 0.02
"""The share of MOST_TRIALS after which a calibration with molecules may be given up as too slow."""
SENSITIVITY = 0.3
"""About the most that ln γ of a unit charge moves with the logarithm of the ionic strength."""


class FixedPoint:
    def __init__(
        self, reservoir: Reservoir, key: str, state: Arrays | None = None, insertions_only: bool = False
    ) -> None:
        self.insertions_only = insertions_only
        self.reservoir, self.solution = reservoir, reservoir.solution
        self.layout = Layout(reservoir)
        self.kinds, self.box = self.layout.kinds, Box(self.layout, key)
        self.molecules = self.layout.groups.molecules
        self.of_state = self.kinds.of_state[: self.kinds.free_states]
        self.sampler = Sampler(self.box, self.layout.ideal.ln_c)
        self.sampler.virtual_volume = None  # it needs no pressure
        self.rosenbluth: Any = rosenbluth_of(self.box) if self.molecules else None
        self.result: Activities | None = None
        self.progress = 0.0
        self.pairs = self.layout.binding.pairs[: self.kinds.free, : self.kinds.free]
        self.widom = insertions.meter(self.box, (), 0)
        if state:
            self.box.restore(unnest("box", state))
            self.sampler.restore(unnest("sampler", state))
            self.samples = Accumulator.restored(unnest("samples", state))
            self.relaxed, self.trials, self.history = state["relaxed"], state["trials"], state["history"]
            self._aim_at(state["guess"])
            if "sampler/tallies" not in state:  # its samples lack the numbers
                self.history = self.history[:-1]
                self._start_round(self.guess)
        else:
            self.trials, self.history = 0, np.empty((0, 1 + self.kinds.free_states))
            self._start_round(davies_gammas(reservoir, highest=0.5))

    def _aim_at(self, guess: Floats) -> None:
        self.guess, self.ln_c = guess, theory.ln_concentrations(self.solution, guess)
        self.wanted = self.layout.ideal.at(self.ln_c)[: self.kinds.free]
        present = self.wanted > TRACE[0]
        self.paired = present & (self.pairs @ present)
        self.open = bool(np.any(self.paired & (self.wanted < TRACE[1]))) and not self.molecules
        if self.open:
            self.sampler.moves["reaction"].kernel.set_activities(self.layout.ensemble.ln_z(self.ln_c + guess))

    def _start_round(self, guess: Floats) -> None:
        self._aim_at(guess)
        self.history = np.vstack([self.history, np.r_[self.trials, self.ln_c + guess]])
        self.box.fill(self.layout.ideal.at(self.ln_c))
        count = self.box.particles.count - self.box.particles.first_free
        trials = {
            "jump": count / 3,
            "nudge": count / 6,
            "pairing": count / 6,
            "reaction": self.open * count / 2,
        }
        self.sampler.schedule(self.sampler.with_molecules(trials), steps=0)
        self.relaxed, self.samples = False, Accumulator(1)

    def advance(self) -> None:
        if not self.relaxed:
            rows = self.sampler.run(16)
            self.samples.add(rows[:, self.sampler.columns["energy"]])
            self.trials += 16 * sum(self.sampler.trials.values())
            if self.open:
                self.sampler.adapt(rows[:, self.sampler.columns["number"]].mean(axis=0))
            if has_settled(self.samples.blocks):
                self.relaxed, self.samples = True, Accumulator(3 * self.kinds.free)
        else:
            periodic = self._shifts()[0]
            self.samples.add(np.array([self._sample(periodic) for _ in range(16)]))
            if self.samples.count >= LEAST_SAMPLES:
                self._judge()
        hopeless = self.trials > HOPELESS * MOST_TRIALS and self.samples.count > LEAST_SAMPLES
        if self.molecules and hopeless and self.relaxed and self.trials > self.progress * MOST_TRIALS:
            raise SimulationError(
                f"the calibration would need more than {MOST_TRIALS:.0e} trials: too few insertions of "
                f"{' or '.join(sort.name for sort in self.molecules)} succeed. "
                "Take a shorter or less charged molecule, or raise reservoir.calibration.tolerance."
            )
        if self.trials > MOST_TRIALS and not self.result:
            raise SimulationError(
                f"the calibration has not converged in {MOST_TRIALS:.0e} trials: the reservoir is too dense "
                "or too strongly coupled for insertions. "
                "Dilute it, or raise reservoir.calibration.tolerance."
            )

    def _shifts(self) -> tuple[Floats, Floats]:
        """What the box's size, and its whole numbers of particles, add to ln γ of each kind."""
        free, coupling, box = slice(self.kinds.free), self.layout.model.coupling, self.layout.cell.edge
        squares = self.kinds.charges[free] ** 2
        held = self.samples.moments.mean[-self.kinds.free :] if self.samples.count else self.box.numbers
        kappa, bulk = (
            math.sqrt(4 * math.pi * coupling * (squares @ numbers[free]) / box**3)
            for numbers in (held, self.wanted)
        )
        size = self.kinds.diameters[free]
        rounding = (bulk / (1 + bulk * size) - kappa / (1 + kappa * size)) / 2
        # A molecule is spread out, so that is an upper bound. Half of it is taken, and is also its error.
        rounding[~self.kinds.real[free]] /= 2
        return coupling * squares * box_shift(kappa, self.layout.cell), coupling * squares * rounding

    def _centres(self) -> Floats:
        """The guessed ln γ of each free kind."""
        return np.asarray(self.guess[np.unique(self.of_state, return_index=True)[1]])

    def _sample(self, periodic: Floats) -> Floats:
        """For each kind: its mean insertion weight, its particles' summed weight, and their number."""
        self.sampler.run(1)
        self.trials += sum(self.sampler.trials.values())
        numbers, sample = self.box.numbers[: self.kinds.free], np.zeros((3, self.kinds.free))
        sample[1:], usual = numbers, self.wanted if self.open else numbers
        grown = self._grow(numbers.sum()) if self.molecules else {}
        for kind, (number, centre) in enumerate(zip(numbers, self._centres(), strict=True)):
            tries = max(int(usual.sum()) // (4 if self.kinds.charges[kind] else 16), 16)
            bennett = not self.insertions_only and usual[kind] >= (
                TRACE[1] if self.open else ENOUGH_FOR_BENNETT
            )
            if kind in grown:
                energies = grown[kind]
            else:
                energies = (
                    insertion_energies(self.box.trial, kind, tries)
                    if bennett
                    else self.widom.energies(kind, tries)
                )
            excess, tries = energies - periodic[kind] - centre, len(energies)
            self.trials += tries
            if not bennett:
                sample[0, kind] = np.exp(-excess).mean()
                continue
            balance = min(usual[kind] * FRESH_SHARE / tries, 1)  # independent deletions for each insertion
            sample[0, kind] = _fermi(excess - math.log(balance)).mean() / balance
            if not number:
                continue
            if kind in grown:
                energies = self.rosenbluth.binding_energies(kind)
            else:
                energies = binding_energies(self.box.trial, kind, min(number, tries))
            # A deletion charges the box too, so there the shift has the other sign.
            sample[1, kind] *= _fermi(math.log(balance) - (energies + periodic[kind] - centre)).mean()
            self.trials += len(energies)
        return sample.ravel()

    def _grow(self, count: int) -> dict[int, Floats]:
        """The insertion energies of each state of each molecule: more of the common ones."""
        grown: dict[int, Floats] = {}
        shares = self.kinds.total(self._shares(np.exp(self.ln_c)))
        for i, sort in enumerate(self.molecules):
            tries = np.ceil(shares[sort.states] ** 0.5 * count / len(sort) + 1e-9).astype(int)
            kinds = sort.draw(np.repeat(np.arange(len(tries)), tries), self.box.random)
            energies = self.rosenbluth.insertion_energies(i, kinds)
            grown |= dict(zip(sort.states.tolist(), np.split(energies, np.cumsum(tries)[:-1]), strict=True))
        return grown

    def _in_gauge(self, by_kind: Floats) -> Floats:
        """Turns ln γ of each kind into ln γ of each state (last axis), in the gauge γ(Na+) = γ(Cl−)."""
        values = by_kind[..., self.of_state]
        potential = (values[..., CHLORIDE] - values[..., SODIUM]) / 2
        return np.asarray(values + potential[..., None] * theory.charges_of(self.solution))

    def _judge(self) -> None:
        inserted, present, numbers = self.samples.moments.mean.reshape(3, -1)
        present, numbers = np.where(numbers > 0, [present, numbers], 1)
        if not np.all(inserted > 1e-200):
            return
        ln_gamma = self._in_gauge(self._centres() + np.log(present / numbers / inserted) - self._shifts()[1])
        weights = self._in_gauge(
            np.vstack([np.diag(-1 / inserted), np.diag(1 / present), np.diag(-1 / numbers)])
        )
        errors = np.sqrt(Pool([self.samples]).squared_error(weights))

        old, new = (np.exp(theory.ln_concentrations(self.solution, g)) for g in (self.guess, ln_gamma))
        squares = theory.charges_of(self.solution) ** 2
        drift = SENSITIVITY * abs(squares @ (new - old)) / (squares @ new)
        shortfall = self._shortfall(weights, new)
        self.progress = min(1 / shortfall**2, 1) if shortfall else 1
        moved = drift > max(errors[SODIUM], self.reservoir.calibration.tolerance / 2)
        watched = self.kinds.real[self.of_state] | (self._shares(new) > RARE_STATE)
        off_centre = np.abs(ln_gamma - self.guess)[watched].max() > OFF_CENTRE
        if self.open:  # the partners were there in the right amounts only if the guess was right
            missed = np.abs(ln_gamma - self.guess) > np.maximum(
                3 * errors, TRACE_LENIENCE * self.reservoir.calibration.tolerance
            )
            moved |= bool(np.any(missed & self.paired[self.of_state]))
        if (moved or off_centre) and len(self.history) < MOST_ROUNDS:
            damping = DAMPING if self.open and len(self.history) > 1 else 1
            self._start_round(self.guess + damping * (ln_gamma - self.guess) if damping < 1 else ln_gamma)
        elif shortfall <= 1 and self.samples.count >= LEAST_WITH_PAIRS * self.paired.any():
            scatter = (self.samples.blocks - self.samples.moments.mean) @ weights
            scatter *= errors / np.maximum(np.linalg.norm(scatter, axis=0), 1e-300)
            if self.molecules:
                rounding_error = self._shifts()[1] * ~self.kinds.real[: self.kinds.free]
                scatter = np.vstack([scatter, rounding_error[self.of_state]])
            self.result = Activities.from_gammas(self.solution, ln_gamma, principal_errors(scatter))
            self.history = np.vstack([self.history, np.r_[self.trials, self.result.ln_a]])

    def _shares(self, c: Floats) -> Floats:
        species = np.array([state.species for state in self.solution.states])
        return np.asarray(c / np.maximum((species[:, None] == species) @ c, 1e-300))

    def _shortfall(self, weights: Floats, c: Floats) -> float:
        """The largest error that ln γ leaves in a concentration, over what is allowed."""
        charges = theory.charges_of(self.solution)
        neutral = weights - np.outer(weights @ (charges * c) / (charges**2 @ c), charges)
        errors = np.sqrt(Pool([self.samples]).squared_error(np.column_stack([neutral, weights[:, SODIUM]])))
        # The pH ties the activities of a species' states together, so a state's γ counts only by its share.
        # A trace has only Widom's noisier estimate.
        shares = self._shares(c)
        counts = np.sqrt(shares).clip(TRACE_LENIENCE**-2, np.where(c > 1e-2 * c.max(), 1, 1 / TRACE_LENIENCE))
        whole = ~self.kinds.real[self.of_state]
        counts[whole] = shares[whole] ** 0.5 / TRACE_LENIENCE
        return float(np.max(errors * np.r_[counts, 1])) / self.reservoir.calibration.tolerance

    @property
    def state(self) -> Arrays:
        own = {"guess": self.guess, "relaxed": self.relaxed, "trials": self.trials, "history": self.history}
        return (
            own
            | nest("box", self.box.state)
            | nest("sampler", self.sampler.state)
            | nest("samples", self.samples.state)
        )


def _fermi(x: Floats) -> Floats:
    return np.exp(-np.logaddexp(0, x))
