import itertools

import numpy as np
import pytest
from scipy.stats import binom, poisson

from grxmpi.chemistry.neutral_box import box_over_bulk
from grxmpi.chemistry.reactions import stoichiometry
from tests.support import layout_of


def test_the_sum_over_one_angle_matches_enumeration():
    """Three free kinds, and five acid sites of which 40% are charged in bulk."""
    numbers, charges = np.array([1.2, 0.7, 0.6, 3, 2]), np.array([1, 2, -1, 0, -1])
    counts = np.array([(*free, 5 - n, n) for *free, n in itertools.product(*[range(25)] * 3, range(6))])
    counts = counts[counts @ charges == 0]
    weights = poisson.pmf(counts[:, :3], numbers[:3]).prod(axis=1) * binom.pmf(counts[:, 4], 5, 0.4)
    exact = np.average(counts, axis=0, weights=weights) / numbers
    assert box_over_bulk(numbers, charges, [np.array([3, 4])]) == pytest.approx(exact, rel=1e-9)
    assert np.abs(exact - 1).max() > 0.05


@pytest.mark.parametrize("valencies", [(2, -2), (2, -3), (3, -2), (3, -3)])
def test_one_reaction_joins_the_neutral_compositions_with_a_single_monovalent_ion(valencies):
    """Monovalent ions are so rare here that a path through two of them is all but shut."""
    layout = layout_of(
        f"species: {{M: {{charge: {valencies[0]}}}, X: {{charge: {valencies[1]}}}}}\n"
        "reservoir: {pH: 7, solutes: {M: 10 mM, X: 10 mM}}"
    )
    charges = layout.kinds.charges
    changes = stoichiometry(layout.ensemble.reactions(layout.ideal.ln_c), len(charges)).astype(int)
    steps = {tuple(change) for change in np.vstack([changes, -changes])}
    states = {
        state
        for state in itertools.product(range(9), repeat=len(charges))
        if state @ charges == 7 and np.dot(state, np.abs(charges) == 1) <= 1
    }
    reached, front = set(), {min(states)}
    while front:
        reached |= front
        front = {tuple(np.add(state, step)) for state in front for step in steps} & states - reached
    assert reached == states
    assert len(states) > 2
