"""The ionic strength of an ideal reservoir between the pH values of a sweep."""

from collections.abc import Sequence

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.chemistry import theory
from grxmpi.chemistry.solution import Solution
from grxmpi.chemistry.species import LN10


def along(solutions: Sequence[Solution], ph: Floats) -> Floats:
    """`theory.ionic_strength` at each pH, for solutions that were given alike but for their pH."""
    solution = max(solutions, key=lambda one: abs(one.excess))  # some pH values bring the excess anyway
    acid, base = 10.0**-ph, 10.0 ** (ph - solution.pkw)
    net, squares = acid - base - solution.excess, acid + base + abs(solution.excess)
    for solute in solution.solutes:
        charges = np.array([state.charge for state in solute.species.states], float)
        concentrations = solute.concentration * theory.fractions(solute.species, 0.0, -LN10 * ph)
        net, squares = net + concentrations @ charges, squares + concentrations @ charges**2
    saltless = (squares + np.abs(net)) / 2
    return np.asarray(
        np.maximum(saltless, solution.strength) if solution.strength else saltless + solution.salt
    )
