"""How often to try each reaction."""

import numpy as np

from grxmpi.arrays import Flags, Floats
from grxmpi.chemistry.reactions import Reaction, stoichiometry

EVEN_SHARE = 0.04
"""The share of the trials that is split equally, so that no reaction is ever shut off."""
SWAP_SHARE = 0.2
"""The share of the trials for passing protons between sites whose numbers are all but fixed."""
AIMED_SHARE = 0.4
"""The share of the trials for the reactions that aim an ion at the polymers."""
SELDOM = 0.05
"""The ideal acceptance below which a reaction is held back by a missing reactant or by its constant."""
LONGEST_RUNS = 0.75
"""The acceptance beyond which a run in one direction is taken to gain nothing more."""
NEVER = 1e-12
PRIOR_ACCEPTANCES = 0.5
"""The number of accepted trials that the ideal acceptance counts for, beside those seen."""


class Relaxation:
    """How fast the composition relaxes under some weights.

    Numbers diffuse with D = ½ Σ weight · acceptance · ν νᵀ in a well of width √N. A kind that is seldom
    there takes part too: its time is that for which it stays. A direction in which every reaction is
    improbable even without interactions has a well as narrow as that probability.
    """

    def __init__(
        self, changes: Floats, acceptance: Floats, numbers: Floats, ideal: Floats | None = None
    ) -> None:
        self.useful = (acceptance > NEVER) & changes.any(axis=1)
        self.acceptance = acceptance[self.useful]
        self.steps = np.empty((0, 0))
        """Each useful reaction's change, in units of the well's width, times √(acceptance / 2)."""
        if not self.useful.any():
            return
        changes, acceptance = changes[self.useful], acceptance[self.useful, None]
        ideal = (
            np.ones_like(acceptance) if ideal is None else np.maximum(ideal[self.useful, None], acceptance)
        )
        steps = changes / np.sqrt(
            np.maximum(numbers, 2 * np.max(acceptance * (changes != 0), axis=0)) + NEVER**2
        )
        variances = 2 * ideal * (1 + (ideal / SELDOM) ** 6)
        _, sizes, modes = np.linalg.svd(steps * np.sqrt(variances), full_matrices=False)
        kept = sizes > 1e-9 * sizes[0]
        self.steps = np.sqrt(acceptance / 2) * (steps @ modes[kept].T) * np.hypot(1, 1 / sizes[kept])

    @classmethod
    def from_tallies(cls, changes: Floats, tallies: Floats, numbers: Floats) -> "Relaxation":
        """A seldom tried reaction is taken to do as well as without interactions, so it gets more trials."""
        attempted, accepted, expected = tallies.T
        ideal = np.where(attempted > 0, expected / np.maximum(attempted, 1), SELDOM)
        acceptance = (accepted + PRIOR_ACCEPTANCES) / (attempted + PRIOR_ACCEPTANCES / (ideal + NEVER**2))
        return cls(changes, np.minimum(acceptance, 1), numbers, ideal)

    def _times(self, weights: Floats) -> Floats:
        return np.asarray(np.linalg.pinv(self.steps.T * weights @ self.steps, hermitian=True))

    def slowest(self, weights: Floats) -> float:
        """The relaxation time of the slowest mode, in trials."""
        return float(np.linalg.eigvalsh(self._times(weights[self.useful]))[-1]) if self.steps.size else 0.0

    def best_weights(self, costs: Floats | None = None) -> Floats:
        """The sum of the relaxation times is least where work on any reaction in use shortens it equally.

        `costs` has the work of each reaction's trial. A reaction keeps its direction until it is refused, so
        one that is often accepted gets further than by a random walk.
        """
        result = np.full(len(self.useful), 1 / len(self.useful))
        if not self.steps.size:
            return result
        weights = np.full(len(self.steps), 1 / len(self.steps))
        costs = np.ones(len(weights)) if costs is None else costs[self.useful]
        strides = 1 / (1 - np.minimum(self.acceptance, LONGEST_RUNS))
        for _ in range(20):
            gains = np.linalg.norm(self.steps @ self._times(weights * strides), axis=1)
            weights *= gains * np.sqrt(strides / costs)
            weights /= weights.sum()
        result *= EVEN_SHARE
        result[self.useful] += (1 - EVEN_SHARE) * weights
        return np.round(result, 9)


def balanced_weights(changes: Floats, acceptance: Floats, numbers: Floats) -> tuple[Floats, float]:
    """Weights that make the composition relax soonest, and the trials that its slowest mode then takes."""
    relaxation = Relaxation(changes, acceptance, numbers)
    weights = relaxation.best_weights()
    return weights, relaxation.slowest(weights)


def with_swaps(weights: Floats, reactions: list[Reaction], tallies: Floats, numbers: Floats) -> Floats:
    """Where a site has both states but can seldom titrate, only swaps move its charges along the polymer."""
    changes, ideal = stoichiometry(reactions, len(numbers)), tallies[:, 2] / (tallies[:, 0] + 1)
    needed = np.zeros(len(weights), bool)
    for swap in np.flatnonzero(~changes.any(axis=1)):
        states = list(reactions[swap][0])
        titrates = np.max(ideal * (changes[:, states] != 0).T, axis=1).min() > SELDOM
        needed[swap] = numbers[states].min() > 0.3 and numbers[states].sum() > 1.5 and not titrates
    return (1 - SWAP_SHARE) * weights + SWAP_SHARE * needed / needed.sum() if needed.any() else weights


def with_aimed(weights: Floats, aimed: Flags, tallies: Floats) -> Floats:
    """The tallies count the quick exchange in the bulk, but only `aimed` reactions renew what is bound."""
    gains = aimed * (tallies[:, 1] / (tallies[:, 0] + 1)) ** 2
    return (1 - AIMED_SHARE) * weights + AIMED_SHARE * gains / gains.sum() if gains.any() else weights
