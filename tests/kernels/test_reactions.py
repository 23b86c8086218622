"""Alone in an ideal box, a reaction walks along one line of compositions, with weights Π z^N / N!."""

import numpy as np
import pytest
from grxmpi._kernels.moves.reaction import Reactions
from scipy.special import gammaln

from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import stoichiometry
from grxmpi.sweep.load import parse_sweep
from tests.support import assert_mean, layout_of

SWEEP = """
species:
  H3a: {type: acid, pKa: [3, 5, 7]}
  Ca2+: {charge: 2}
  Z: {type: ampholyte, charge: 1, pKa: [4, 9]}
reservoir: {pH: 6, salt: 0.1 M, solutes: {H3a: 0.1 M, Ca2+: 0.1 M}}
system: {polymers: [{name: p, count: 2, sequence: Z*6}], box: 10 sigma}
model: {interactions: ideal}
"""


def is_swap(reaction):
    return sorted(old for old, _ in reaction) == sorted(new for _, new in reaction)


@pytest.mark.parametrize("unify", [True, False])
def test_every_reaction_has_its_exact_distribution(unify, tmp_path):
    point = parse_sweep(SWEEP, tmp_path / "sweep.yaml").points[0]
    layout = Layout(point.reservoir, point.system, unify)
    reactions, kinds = layout.ensemble.plain_reactions(layout.ideal.ln_c), len(layout.kinds)
    bridges = [
        one for one in layout.ensemble.reactions(layout.ideal.ln_c)[len(reactions) :] if not is_swap(one)
    ]
    reactions += bridges if unify else []  # without unified kinds they only repeat
    box, start = Box(layout, "1"), np.full(kinds, 4)
    ln_z = np.log(np.random.default_rng(1).uniform(3, 6, kinds))
    assert len(reactions) > 20
    for reaction, change in zip(reactions, stoichiometry(reactions, kinds), strict=True):
        box.particles.load(np.repeat(np.arange(kinds), start)[::-1])
        move = Reactions(box.trial, [reaction])
        move.set_activities(ln_z)
        line = start + np.arange(-40, 41)[:, None] * change
        line = line[(line >= 0).all(axis=1)]
        weights = np.exp(line @ ln_z - gammaln(line + 1).sum(axis=1))
        seen = []
        for _ in range(2000):
            move.run(8)
            seen.append(box.particles.numbers)
        extent, exact = (np.array(seen) - start) @ change + 100, (line - start) @ change + 100
        mean = np.average(exact, weights=weights)
        assert_mean(extent, mean)
        assert_mean((extent - mean) ** 2, np.average((exact - mean) ** 2, weights=weights), sharper_than=0.1)


def test_swaps_visit_every_pattern_of_charges_equally():
    layout = layout_of(SWEEP, "species.Z={type: acid, pKa: 4}", "system.polymers.0.count=1")
    (swap,) = filter(is_swap, layout.ensemble.reactions(layout.ideal.ln_c))
    box, (acid, base) = Box(layout, "1"), layout.groups.sites[0].kinds
    box.particles.load([base] * 2 + [acid] * 4)
    move = Reactions(box.trial, [swap])
    move.set_activities(layout.ensemble.ln_z(layout.ideal.ln_c))
    charged = []
    for _ in range(4000):
        move.run(4)
        charged.append(box.configuration["kind"] == base)
    assert_mean(charged, np.full(6, 1 / 3), sharper_than=0.05)
