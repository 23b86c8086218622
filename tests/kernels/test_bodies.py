"""The energies, forces and moves of a box with fixed bodies, against plain NumPy."""

import numpy as np
import pytest

from grxmpi.box.terms import electrostatics
from grxmpi.simulation import dynamics
from tests.kernels import reference
from tests.referee.truths import bodies
from tests.support import assert_mean, mean_and_error, sampler_of

BOX = """
species:
  A: {type: acid, pKa: 7, diameter: 0.8 sigma}
  B: {type: base, pKa: 7.2}
  N: {diameter: 1.4 sigma}
molecules: {BN: {sequence: B N}}
reservoir: {pH: 7, salt: 0.3 M}
system:
  bodies:
    - {name: ball, sphere: {diameter: 7 sigma, sites: A*14}, position: [0.05, 0.5, 0.97]}
    - name: rod
      beads: rod.csv
      contents: {table: B 0 0 0 0.2; N 0.2 0 0 0; A 0.4 0.1 0 0.6; B 0.5 0 0.3 0}
      position: [9 sigma, 2 sigma, 8 sigma]
  polymers: [{name: p, count: 2, sequence: B*6}]
  box: 18 sigma
"""
STICKY = (
    "species.A.stickiness={0: 1.5}",
    "species.B.stickiness=1",
    "species.Na+.stickiness=1",
    "species.Cl-.stickiness=1",
    "species.core.stickiness=0.5",
    "model.cutoff=2 sigma",
)
CHANGES = {
    "plain": (),
    "offset": ("model.repulsion=offset",),
    "sticky by state": (*STICKY, "model.repulsion=offset"),
    "molecules": ("reservoir.solutes={BN: 0.1 M}",),
    "constant pH": ("system.ensemble=constant-pH",),
    "three edges": (*STICKY, "model.repulsion=offset", "system.box={x: 22 sigma, y: 14 sigma, z: 17 sigma}"),
    "copies": (
        "system.bodies.0.count=8",
        "system.bodies.0.sphere.diameter=4 sigma",
        "system.bodies.1.position.0=5 sigma",
    ),
}


def pair_energy(model, first, second, r):
    """Of two states, by the formulas of the manual."""
    contact = (first.diameter + second.diameter) / 2
    size = 1 if model.repulsion == "offset" else contact
    sticky = (
        0 if None in (first.stickiness, second.stickiness) else (first.stickiness + second.stickiness) / 2
    )
    gap, cutoff = np.maximum(r - contact + size, 1e-3), model.cutoff or 2.5 * size

    def lennard_jones(r):
        return 4 * ((size / r) ** 12 - (size / r) ** 6)

    outside = sticky * (lennard_jones(gap) - lennard_jones(cutoff)) * (gap < cutoff)
    return np.where(
        gap < 2 ** (1 / 6) * size, lennard_jones(gap) - sticky * lennard_jones(cutoff) + 1 - sticky, outside
    )


def energy_of(box, positions=None):
    layout, kinds = box.layout, box.configuration["kind"]
    (places, charges, _), edges = reference.configuration(box), reference.edges_of(box)
    places = places if positions is None else positions
    moving = np.r_[: layout.groups.beads, layout.groups.residents : len(kinds)]
    states = [layout.kinds.examples[kind] for kind in kinds[moving]]
    beads = [one.states[0] for one in layout.groups.rigid.species]
    for bead, charge in zip(layout.groups.rigid.particles, charges[layout.groups.beads :], strict=False):
        beads[bead] = next(
            state for state in layout.groups.rigid.species[bead].states if state.charge == charge
        )
    energy = layout.model.coupling * reference.coulomb(places, charges, edges)[0]
    for others, where, share in (
        (states, places[moving], 0.5),
        (beads, layout.groups.rigid.places(layout.cell), 1),
    ):
        distances = reference.separations(places[moving], where, edges)[1]
        for first in set(states):
            for second in set(others):
                own = distances[[one == first for one in states]][:, [one == second for one in others]]
                energy += share * pair_energy(layout.model.contacts, first, second, own).sum()
    for bond, pairs in reference.bonds_of(box).items():
        pairs = np.array(pairs) + (layout.groups.residents - layout.groups.beads) * (
            np.array(pairs) >= layout.groups.beads
        )
        energy += reference.bonded(places, pairs, bond, edges)[0]
    return energy


@pytest.mark.parametrize("name", CHANGES)
def test_every_move_keeps_the_energy_up_and_the_sites_in_place(name):
    sampler = sampler_of(BOX, "model.accuracy=1e-5", *CHANGES[name])
    box, layout, edges = sampler.box, sampler.box.layout, reference.edges_of(sampler.box)
    for _ in range(3):
        sampler.tune(10)
    for move in sampler.moves.values():
        move.kernel.run(300)
        running = box.system.energy
        box.system.refresh()
        assert running == pytest.approx(box.system.energy, abs=2e-3), move.name
    assert box.system.energy == pytest.approx(energy_of(box), abs=2e-3)
    apart = (
        reference.configuration(box)[0][layout.groups.beads : layout.groups.residents]
        - layout.groups.rigid.places(layout.cell)[layout.groups.rigid.particles]
    )
    assert np.abs(apart - edges * np.rint(apart / edges)).max() < 1e-7


def test_each_vector_path_leaves_the_sites_without_contacts(path):
    box = sampler_of(BOX, "model.accuracy=1e-5").box
    assert box.system.energy == pytest.approx(energy_of(box), abs=2e-3)


@pytest.mark.parametrize("name", ["plain", "sticky by state"])
def test_the_forces_are_the_slope_of_the_energy(name):
    sampler = sampler_of(BOX, "model.accuracy=1e-5", *CHANGES[name])
    sampler.tune(30)
    box, layout = sampler.box, sampler.box.layout
    places, forces = reference.configuration(box)[0], dynamics.forces_of(box).total()
    nearest = (
        reference.separations(places, layout.groups.rigid.places(layout.cell), layout.cell.edge)[1]
        - layout.groups.rigid.diameters / 2
    )
    gaps = nearest.min(axis=1) + 100 * np.isin(
        range(len(places)), range(layout.groups.beads, layout.groups.residents)
    )
    for slot in np.argsort(gaps)[:4]:
        step = 1e-5 * np.eye(len(places))[slot, :, None] * forces[slot] / np.linalg.norm(forces[slot])
        slope = (energy_of(box, places - step) - energy_of(box, places + step)) / 2e-5
        assert np.linalg.norm(forces[slot]) == pytest.approx(slope, rel=2e-3, abs=5e-3)


@pytest.mark.parametrize("edge", [6, 40])
@pytest.mark.parametrize("tabulated", [True, False])
def test_screened_sites_feel_every_image(edge, tabulated, monkeypatch):
    monkeypatch.setattr(electrostatics, "MOST_COUPLED", 100 * tabulated)
    changes = (
        "system.polymers=null",
        "model={electrostatics: debye-huckel, debye_length: 2 nm, accuracy: 1e-4}",
    )
    sampler = sampler_of(BOX, *changes, f"system.box={edge} nm")
    assert (type(sampler.box.kernels[0]).__name__ == "SiteCouplings") == tabulated
    sampler.reactions.kernel.run(2000)
    places, charges, _ = reference.configuration(sampler.box)
    places = (
        sampler.box.layout.groups.rigid.places(sampler.box.layout.cell)[
            sampler.box.layout.groups.rigid.particles
        ]
        * 0.355
    )
    expected = charges @ bodies.couplings(places, 0.71, 2, edge) @ charges / 2
    assert sampler.box.system.energy == pytest.approx(expected, abs=2e-3)


def test_a_large_sphere_leaves_the_cells_as_they_are():
    text = (
        "reservoir: {pH: 7, salt: 0.1 M}\nsystem: {bodies: [{name: b, sphere: {diameter: 1 nm}}], box: 25 nm}"
    )
    small, large = (sampler_of(text, f"system.bodies.0.sphere.diameter={d} nm").box for d in (1, 18))
    assert small.terms.field_cost == large.terms.field_cost
    assert small.layout.pairs.reach == large.layout.pairs.reach < 1.2


def test_dynamics_and_monte_carlo_agree_on_an_adsorbed_chain():
    text = BOX.replace("count: 2", "count: 1").replace("    - name: rod", "#").replace("\n      ", "\n#")
    model = "model={electrostatics: debye-huckel, repulsion: offset, cutoff: 2 sigma}"
    changes = *STICKY, model, "species.core.stickiness=2.5", "system.box=14 sigma"
    energies = []
    for with_dynamics in (False, True):
        sampler = sampler_of(text, *changes, with_dynamics=with_dynamics)
        for _ in range(5):
            sampler.tune(50)
        before = sampler.box.configuration["position"][6:]
        if with_dynamics:
            sampler.schedule({"reaction": 32}, 120)
        energies.append(sampler.run(16_000)[500:, sampler.columns["energy"]])
        assert np.array_equal(sampler.box.configuration["position"][6:], before)
    assert_mean(energies[1], *mean_and_error(energies[0]))
    assert mean_and_error(energies[1])[1] < 0.2
