import itertools

import numpy as np
import pytest

from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM, equation, reaction_network, stoichiometry
from grxmpi.chemistry.solution import Solute, Solution
from grxmpi.chemistry.species import Species
from grxmpi.model.point import Model

ACID, BASE = Species("A", 0, (4.0,)), Species("B", 1, (10.0,))


def changes_of(kinds, absent=()):
    return stoichiometry(reaction_network(kinds, absent), len(kinds))


@pytest.mark.parametrize("protons", [1, 2, 3])
def test_it_holds_every_reaction_of_the_paper(protons):
    acid = Species("a", 0, tuple(3.0 + 2 * i for i in range(protons)))
    kinds = Kinds(Solution(7, 0.1, (Solute(acid, 0.1),)).species, [ACID], None)
    h, oh, na, cl, *states, site, ionised = np.eye(len(kinds))
    wanted = [h + oh, na + cl, h + cl, na + oh]
    insertions = [state + n * na + (z - n) * h for z, state in enumerate(states) for n in range(z + 1)]
    assert len(insertions) == (protons + 1) * (protons + 2) // 2
    for before, after in [*itertools.pairwise(states), (site, ionised)]:
        wanted += [after - before + route for route in (h, na, -oh, -cl)]
    wanted += [z * (ionised - site) - states[z] for z in range(1, protons + 1)]
    found = {tuple(sign * change + 0.0) for change in changes_of(kinds) for sign in (1, -1)}
    assert {tuple(change + 0.0) for change in wanted + insertions} <= found


@pytest.mark.parametrize("unify", [True, False])
@pytest.mark.parametrize("absent", [(), (SODIUM,), (SODIUM, CHLORIDE)])
def test_reactions_are_neutral_and_reach_every_neutral_composition(unify, absent):
    solutes = (
        Species("a", 0, (2.0, 7.0, 12.0)),
        Species("b", 2, (6.0, 9.0), 1.5),
        Species("La", 3),
        Species("urea"),
    )
    sites = [ACID, BASE, Species("Z", 1, (3.0, 9.0))]
    kinds = Kinds(
        Solution(7, 0, tuple(Solute(species, 0.1) for species in solutes)).species,
        sites,
        Model().identity if unify else None,
    )
    changes = changes_of(kinds, absent)
    assert not np.any(changes @ kinds.charges)
    present = len({kind for state, kind in enumerate(kinds.of_state) if state not in absent})
    assert np.linalg.matrix_rank(changes) == present - 1 - len(sites)


def test_unified_salt_needs_one_reaction():
    kinds = Kinds(Solution(7, 0.1).species, (), Model().identity)
    assert [equation(reaction, ["X+", "X-"]) for reaction in reaction_network(kinds)] == ["∅ ⇌ X+ + X-"]


def test_only_states_that_feel_the_same_forces_are_unified():
    solutes = Solute(Species("K", 1), 0.1), Solute(Species("big", 1, diameter=2), 0.1)
    kinds = Kinds(Solution(7, 0.1, solutes).species, [BASE], Model().identity)
    assert kinds.of_state.tolist() == [0, 1, 0, 1, 0, 2, 3, 4]
    with np.errstate(divide="ignore"):
        shares = kinds.shares(np.log([1, 1, 0, 3, 4, 9]))
    assert shares == pytest.approx([0.2, 0.25, 0, 0.75, 0.8, 1, 1, 1])
