"""The reactions of one box: their kernel, their weights and their tallies."""

import functools
from typing import Any

import numpy as np

import grxmpi._kernels.moves.reaction as reaction
from grxmpi.arrays import Arrays, Flags, Floats
from grxmpi.box.binding import GATHERING
from grxmpi.box.guests import Approach, Guest
from grxmpi.chemistry.reactions import stoichiometry
from grxmpi.results.observables.composition import FEWEST_PARTICLES
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage
from grxmpi.simulation.moves.sites import HeatBath
from grxmpi.simulation.moves.weights import Relaxation, with_aimed, with_swaps

MEMORY = 0.7
"""The share of the tallies that is kept each time the weights are set."""
STARVED = 4
"""Weights are given up if others would relax the composition this many times as fast."""
SCARCE_SHARE = 0.03
"""A kind whose number is a headline result gets the trials of one with at least this share of the largest
number. It needs more samples, and much of it may sit on the polymers, which few insertions reach."""
GATHERED_PER_BEAD = 0.25
"""The most ions for each bead, by ideal theory, at which a multivalent kind is aimed at the polymers."""
SWEEPS = 16
"""The trials for each site in a cycle where nothing else happens: one in each of its rounds."""
NEUTRAL_COST = 0.3
"""The work of a step that changes no charge, over that of one that does."""


class Reactions(Move):
    name, stage = "reaction", Stage.IONS
    relaxation = 0.0
    """The trials that the composition takes to relax."""

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        """A constant-pH box may have nothing to titrate."""
        return bool(setup.reactions)

    def build(self, setup: Setup) -> Any:
        self.reactions, binding = setup.reactions, self.layout.binding
        self._replaced = HeatBath.applies(setup)
        """If so, only the replicas of releases without the heat bath have trials."""
        self.changes = stoichiometry(self.reactions, len(self.layout.kinds))
        self.weights = np.full(len(self.reactions), 1 / len(self.reactions))
        kernel = reaction.Reactions(self.box.trial, self.reactions, self.layout.ensemble.neutraliser)
        kernel.set_activities(self.layout.ensemble.ln_z(setup.ln_a))
        self._aimed = np.zeros(len(self.reactions), bool)
        if binding.pairs.any() or self._gathered.any():
            anchors = [binding.anchors(one, self._gathered) for one in self.reactions]
            kernel.set_pairs(anchors, binding.pair_radius)
            self._aimed[:] = [reaction.ANY_BEAD in one for one in anchors]
        return kernel

    @functools.cached_property
    def _gathered(self) -> Flags:
        """The kinds of which the beads may hold most. Insertions into the bulk would not renew them."""
        layout = self.layout
        scarce = layout.ideal.numbers < GATHERED_PER_BEAD * layout.groups.beads
        return np.asarray(layout.binding.bridging | (layout.binding.attracted(GATHERING) & scarce))

    def first_trials(self) -> float:
        if self._replaced:
            return 0
        return float(
            2 * (self.layout.ideal.particles[: self.layout.kinds.free].sum() + self.layout.groups.residents)
        )

    @property
    def titrating(self) -> float:
        return sum(site.number for site in self.layout.groups.sites if site.species.pka)

    def trials(self, budget: Budget) -> float:
        layout, titrating = self.layout, self.titrating
        if layout.ensemble.sites_alone:
            return 0 if self._replaced else SWEEPS * max(titrating, SWEEPS)
        slow = layout.volume.filled  # its shape takes tens of cycles, so the charges need not hurry
        of_molecules = self.box.particles.first_free - layout.groups.residents
        return float(max(budget.relaxation, titrating / 2 if slow else 2 * titrating) + of_molecules)

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        """Half of a reaction's trials make the guest. They count as far as its other particles allow."""
        if guest.kind is None:
            return []
        attempted, _, expected = self.kernel.tallies.T
        chances = (self.changes[:, guest.kind] != 0) * (expected + 1e-30) / (attempted + 1)
        share = float(self.weights @ chances / max(chances.max(), 1e-300) / 2)
        binding, aimed = self.layout.binding, reaction.AT_PARTNER * share
        anchors, radius = binding.pairs[guest.kind], binding.pair_radius
        if self._gathered[guest.kind]:
            anchors, radius = binding.carried, reaction.RADII_AMONG_BEADS * radius
            aimed = reaction.AT_BEADS * share
        return [Approach(share - aimed), Approach(aimed, anchors, radius)]

    def _weigh(self, weights: Floats) -> None:
        """Weights that were saved before the last reactions were added leave those the least one."""
        self.weights = np.pad(weights, (0, len(self.reactions) - len(weights)), "minimum")
        self.kernel.weigh(self.weights)

    def adapt(self, numbers: Floats) -> None:
        super().adapt(numbers)
        if self._replaced:
            return
        tallies = self.kernel.tallies
        urgent = np.maximum(numbers, SCARCE_SHARE * numbers.max() * (numbers >= FEWEST_PARTICLES))
        best = Relaxation.from_tallies(self.changes, tallies, urgent).best_weights(self._costs)
        gathering = self.changes[:, self._gathered & (numbers >= FEWEST_PARTICLES)].any(axis=1)
        best = with_aimed(best, self._aimed & gathering, tallies)
        self._weigh(with_swaps(best, self.reactions, tallies, numbers))
        self.relaxation = Relaxation.from_tallies(self.changes, tallies, numbers).slowest(self.weights)
        tallies[:] *= MEMORY

    @functools.cached_property
    def _costs(self) -> Floats:
        """The work of each reaction's trial: about the number of charges that it changes."""
        charges = np.append(self.layout.kinds.charges, 0)
        return np.array(
            [
                sum(1 if charges[old] != charges[new] else NEUTRAL_COST for old, new in one)
                for one in self.reactions
            ]
        )

    def begin_phase(self, production: bool) -> None:
        if production:
            self.kernel.tallies[:] = 0

    def neglects_a_kind(self, numbers: Floats) -> bool:
        """Whether the weights neglect a kind, as when it has turned up since they were set."""
        if not self.kernel.tallies.any():
            return False
        relaxation = Relaxation.from_tallies(self.changes, self.kernel.tallies, numbers)
        return relaxation.slowest(self.weights) > STARVED * relaxation.slowest(relaxation.best_weights())

    @property
    def state(self) -> Arrays:
        own = {"weights": self.weights, "tallies": self.kernel.tallies.copy(), "relaxation": self.relaxation}
        return super().state | own

    def restore(self, state: Arrays) -> None:
        super().restore(state)
        if len(state["weights"]):
            self._weigh(state["weights"])
        self.kernel.tallies[:], self.relaxation = state.get("tallies", 0), state["relaxation"]
