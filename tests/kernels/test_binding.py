"""The moves and the meters for particles that bind, against quadratures."""

import numpy as np
import pytest
from grxmpi._kernels.measure.widom import Insertions
from grxmpi._kernels.moves.reaction import ANY_BEAD, Reactions
from grxmpi._kernels.moves.translation import Association

from grxmpi.analysis.columns import Columns
from grxmpi.chemistry.reactions import NONE
from grxmpi.simulation.moves.weights import AIMED_SHARE
from grxmpi.simulation.sampler import Sampler
from tests.kernels import reference
from tests.kernels.test_moves import ACID, BASE, CATION, EDGE, ion_pair, pair_in_a_box
from tests.support import assert_mean, sampler_of

BJERRUM = 14.0
OPPOSITE = f"""
species: {{P: {{charge: 1}}, M: {{charge: -1}}}}
reservoir: {{pH: 7, salt: 0.01 M}}
system: {{polymers: [{{name: p, count: 1, sequence: P}}, {{name: m, count: 1, sequence: M}}], box: 100 sigma}}
model: {{electrostatics: debye-huckel, bjerrum_length: {BJERRUM} sigma}}
"""


@pytest.mark.parametrize(("edge", "bjerrum"), [(100, 14), (1000, 24)])
def test_association_finds_the_bound_share_in_a_huge_box(edge, bjerrum):
    sampler = sampler_of(OPPOSITE, f"system.box={edge} sigma", f"model.bjerrum_length={bjerrum} sigma")
    sampler.schedule({"association": 40, "translation": 8}, steps=0)
    r = np.linspace(0.6, 49, 100_000)
    energy = reference.wca_pair(r) - bjerrum * np.exp(-sampler.box.layout.ideal.kappa * r) / r
    shells = 4 * np.pi * r**2 * (r[1] - r[0])
    exact = shells @ (energy * np.exp(-energy)) / (edge**3 + shells @ np.expm1(-energy))
    assert_mean(sampler.run(100_000)[:, -2], exact, sharper_than=0.1)


def test_translation_of_an_ion_pair():
    sampler = sampler_of(OPPOSITE, f"system.box={EDGE} sigma", "model=null", "reservoir.salt=0")
    sampler.box.particles.load(sampler.box.configuration["kind"][:2], [[0, 0, 0], [2**31, 2**31, 0]])
    sampler.box.system.refresh()
    sampler.moves["translation"].kernel.step = 1.0
    sampler.schedule({"translation": 4}, steps=0)
    assert_mean(sampler.run(60_000)[:, -2], ion_pair()[1], sharper_than=0.003)


def test_whole_polymers_keep_their_shapes():
    sampler = sampler_of(OPPOSITE, "system.polymers.0.sequence=P*6", "system.polymers.1.sequence=M*5")
    sampler.schedule({"association": 4, "translation": 4}, steps=0)
    sizes = sampler.run(200)[:, -6:-2]
    assert min(sampler.moves[name].kernel.accepted for name in ("association", "translation")) > 0
    assert sizes == pytest.approx(np.tile(sizes[0], (200, 1)), rel=1e-5)


def test_pairing_jumps_of_a_free_ion():
    sampler = pair_in_a_box()
    sampler.moves["jump"].kernel = Association(sampler.box.trial, [], 1.2, 1.9)
    sampler.schedule({"jump": 4}, steps=0)
    assert_mean(sampler.run(60_000)[:, -2], ion_pair()[1], sharper_than=0.003)


@pytest.mark.parametrize("anchor", [0, ANY_BEAD])
def test_a_dissociation_that_puts_the_ion_beside_its_site(anchor):
    sampler = pair_in_a_box()
    sampler.moves["reaction"].kernel = move = Reactions(sampler.box.trial, [((ACID, BASE), (NONE, CATION))])
    move.set_activities(np.log([0.2, 1, 1, 1.5]))
    move.set_pairs([[NONE, anchor]], 1.25)
    sampler.schedule({"reaction": 4}, steps=0)
    odds = 0.2 * 1.5 * ion_pair()[0]
    samples = sampler.run(60_000)
    assert_mean(samples[:, BASE], odds / (1 + odds), sharper_than=0.01)
    assert_mean(samples[:, -2], ion_pair()[1] * odds / (1 + odds), sharper_than=0.01)


@pytest.mark.parametrize("box", ["60 sigma", "{x: 30 sigma, y: 90 sigma, z: 50 sigma}"])
@pytest.mark.parametrize("beads", [3, 1100])
def test_ions_that_are_aimed_at_many_beads_stay_ideal(beads, box):
    """The beads' spheres overlap, and so many fall into two unequal stretches."""
    changes = f"system.polymers=[{{name: m, count: 1, sequence: M*{beads}}}]", f"system.box={box}"
    sampler = sampler_of(OPPOSITE, *changes, "model={interactions: ideal}")
    sampler.moves["reaction"].kernel = move = Reactions(sampler.box.trial, [((NONE, CATION),)])
    move.set_activities(np.full(len(sampler.box.layout.kinds), np.log(3)))
    move.set_pairs([[ANY_BEAD]], 6.0)
    sampler.schedule({"reaction": 4000}, steps=0)
    sampler.run(20)
    sampler.schedule({"reaction": 64}, steps=0)
    assert_mean(sampler.run(6000)[:, CATION], 3, sharper_than=0.02)


def test_a_scarce_divalent_ion_is_aimed_at_the_polymers_and_a_plentiful_one_is_not():
    def aimed_share(amount):
        changes = "species.X.charge=-2", f"reservoir.solutes.X={amount}", "model=null", "system.box=60 sigma"
        sampler = sampler_of(OPPOSITE, "system.polymers=[{name: p, count: 4, sequence: P*30}]", *changes)
        move = sampler.reactions
        sampler.run(10)
        move.adapt(np.full(len(sampler.box.layout.kinds), 20.0))
        return move.weights @ move._aimed

    assert aimed_share("0.1 mM") >= AIMED_SHARE and aimed_share("30 mM") == 0


def test_aimed_insertions_give_the_mean_boltzmann_factor():
    """Much of the weight lies in a hundred-thousandth of the box."""
    box = sampler_of(
        OPPOSITE, "system.polymers=[{name: m, count: 1, sequence: M}]", "reservoir.salt=1 mM"
    ).box
    r = np.linspace(1e-3, 49, 100_000)
    energy = np.minimum(reference.wca_pair(r) - BJERRUM * np.exp(-box.layout.ideal.kappa * r) / r, 700)
    exact = 1 + 4 * np.pi * (r[1] - r[0]) * r**2 @ np.expm1(-energy) / 100**3
    meter = Insertions(box.trial, [CATION], 1, np.ones((len(box.layout.kinds),) * 2), 0.8, BJERRUM)
    assert_mean(np.exp(-meter.energies(CATION, 200_000)), exact, sharper_than=0.01)
    assert exact > 1.1


def test_the_meters_agree_with_numpy():
    changes = ["system.polymers.0={name: p, count: 3, sequence: P*6}", "system.polymers.1.sequence=M*9"]
    box = sampler_of(OPPOSITE, *changes, "system.box=30 sigma", "model.bjerrum_length=3 sigma").box
    layout = box.layout
    columns = Columns.restored(layout, {"contacts": True, "series": (3, 0)})
    sampler = Sampler(box, layout.ideal.ln_c, columns=columns)
    sample = sampler.run(300)[-1]
    places = box.configuration["position"].astype(np.int64)
    steps = ((places[:, None] - places + 2**31) % 2**32 - 2**31) * layout.cell.edge / 2**32
    owner = np.repeat(np.arange(4), [6, 6, 6, 9])
    touching = (np.linalg.norm(steps, axis=-1) < 2.5) & (owner[:, None] < owner)
    assert sample[columns["contacts"][0]] == touching.sum() > 0
    rg2 = [steps[first, first : first + 6].var(axis=0).sum() for first in (0, 6, 12)]
    (whole, parts), _ = columns.parts.items()
    assert sample[parts] == pytest.approx(np.array(rg2) / 3, rel=1e-5)
    assert sample[whole] == pytest.approx(np.mean(rg2), rel=1e-5)
