"""The heat bath of fixed sites, in a box where nothing moves."""

from typing import Any

import numpy as np

from grxmpi._kernels.moves.heat_bath import HeatBath as Kernel
from grxmpi.analysis.conditional import STRONGEST, SWEEP
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage

MOST_COUPLING = 4.0
"""In kT. Between sites that are coupled more strongly, as by their images in a small box with little salt, a
proton passes freely only by a reaction that changes both."""
MANY_SWEEPS, FEW_SWEEPS, MANY_SITES = 16, 4, 256
"""The sweeps of a cycle: many, unless the box has so many sites that their own number averages enough."""
VISIT_NS, UPDATE_NS = 14.0, 0.01
"""One visit: its draw, and for each site of the box its share of the updates. Fitted to proteins' curves."""
LEAST_FEEDBACK = 1.0
"""In e²: feedback is offset if it takes this much from the charge's variance. Less would not average out."""
SCREENING_STEPS = 2
"""The iterations for the share of a site's charge that the others undo."""


class HeatBath(Move):
    """Where it applies, it takes the place of the reactions. One trial is a sweep over all sites."""

    name, stage, least_in_a_round = SWEEP, Stage.IONS, 1

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        layout = setup.layout
        if not (setup.reactions and layout.terms.electrostatics.tabulated) or layout.binding.cooperative:
            return False
        return layout.terms.site_energies is not None and setup.box.kernels[-1].strongest <= MOST_COUPLING

    def build(self, setup: Setup) -> Any:
        self._couplings, self._feedback, chances = self.box.kernels[-1], Arrays(), self.box.chances
        self._charges, self._sites = self.layout.kinds.charges[chances.kinds], chances.site_of_state
        assert self.layout.terms.site_energies is not None
        energies = np.broadcast_to(self.layout.terms.site_energies, len(self._sites))
        states = self._charges, self.layout.ensemble.ln_z(setup.ln_a)[chances.kinds], energies
        counts = [body.count * body.length for body in self.layout.groups.bodies]
        self._sorts = np.repeat(np.arange(len(counts)), counts)
        return Kernel(self.box.trial, self._couplings, chances, states, self._sorts)

    def first_trials(self) -> float:
        return FEW_SWEEPS if self.layout.groups.residents > MANY_SITES else MANY_SWEEPS

    def trials(self, budget: Budget) -> float:
        return self.first_trials()

    @property
    def cost(self) -> float:
        sites = self.layout.groups.residents
        return 1e-9 * sites * (VISIT_NS + UPDATE_NS * sites)

    def adapt(self, numbers: Floats) -> None:
        """Offsets the feedback, by linear response about the probabilities of the latest cycle.

        When a site draws a charge, the probabilities of the others move so as to undo a share of it: its
        leverage. Among many close sites that is nearly all, and they would scatter more than the charges do.
        Each sort of body has its own offset, or it would take on the noise of the others.
        """
        super().adapt(numbers)
        chances = self.box.chances.means
        excess = self._charges - np.bincount(self._sites, chances * self._charges)[self._sites]
        variances = np.bincount(self._sites, chances * excess**2)
        if variances.sum() < LEAST_FEEDBACK:
            return
        left = np.ones(len(variances))  # it solves (1 + couplings · variances) left = 1
        for _ in range(SCREENING_STEPS):
            left /= left + np.maximum(self._couplings.from_others(variances * left), 0)
        leverages = np.maximum(1 - left, 0)
        undone = np.bincount(self._sorts, variances * leverages)[self._sorts]
        if undone.max() >= LEAST_FEEDBACK:
            shares = leverages * (undone >= LEAST_FEEDBACK) / np.maximum(undone, LEAST_FEEDBACK)
            self._offset({"leverages": leverages, "responses": chances * excess * shares[self._sites]})

    def _offset(self, feedback: Arrays) -> None:
        self._feedback = feedback
        if feedback:
            self.kernel.offset_feedback(feedback["leverages"], feedback["responses"])

    @property
    def state(self) -> Arrays:
        return super().state | {STRONGEST: self._couplings.strongest} | nest("feedback", self._feedback)

    def restore(self, state: Arrays) -> None:
        super().restore(state)
        self._offset(unnest("feedback", state))
