"""`model.accuracy` holds for the beads of long charged chains, whose neighbours' errors add up coherently."""

import itertools

import numpy as np
import pytest
from grxmpi._kernels.measure.probes import binding_energies
from scipy.special import erfc

from grxmpi.box.box import Box
from grxmpi.simulation import dynamics
from tests.kernels import reference
from tests.kernels.draws import rms_over_draws
from tests.support import layout_of

CHAIN = """
species: {A: {charge: -1}}
reservoir: {pH: 7, salt: 0.01 mM}
system: {polymers: [{name: p, count: 1, sequence: A*200}], box: 300 nm}
"""
SCREENED = "model.electrostatics=debye-huckel"
CASES = {
    "default": [],
    "short": ["system.polymers.0.sequence=A*20", "system.box=10 nm"],
    "long": ["system.polymers.0.sequence=A*300", "system.box=1000 nm", "reservoir.salt=1e-7"],
    "divalent": ["species.A.charge=-2", "system.box=100 nm"],
    "in salt": [
        "system.polymers.0={name: p, count: 4, sequence: A*50}",
        "system.box=14 nm",
        "reservoir.salt=0.1",
    ],
    "strong coupling": ["model.bjerrum_length=2.8 nm", "system.box=100 nm"],
    "coarse": ["model.accuracy=1e-2"],
    "fine": ["model.accuracy=1e-4", "system.box=100 nm"],
    "screened, with waves": [SCREENED, "reservoir.salt=0.1 mM"],
    "screened, without waves": [SCREENED, "reservoir.salt=0.01"],
}
BOND = 0.97
SCATTER = 0.2
"""Of the error over the accuracy, between shapes and orientations of a chain."""


def shaped(shape, beads, random):
    """The beads of one chain."""
    if shape == "globule":  # a path through a cubic lattice
        side = int(np.ceil(beads ** (1 / 3)))
        layer, row, column = np.unravel_index(np.arange(beads), (side,) * 3)
        column = np.where((layer * side + row) % 2, side - 1 - column, column)
        points = 1.1 * np.column_stack([layer, np.where(layer % 2, side - 1 - row, row), column])
    elif shape == "rod":
        points = np.outer(np.arange(beads), [BOND, 0, 0])
    else:
        steps = np.array(list(itertools.accumulate(random.normal(size=(beads, 3)), lambda a, b: 0.8 * a + b)))
        steps[:, 0] += 0.7  # a drift, which swells the walk
        points = np.cumsum(BOND * steps / np.linalg.norm(steps, axis=1, keepdims=True), axis=0)
    return (points + random.normal(0, 0.02, points.shape)) @ np.linalg.qr(random.normal(size=(3, 3)))[0]


def box_of(layout, shape, condensed=0.0, draw=0):
    """`condensed` is the share of the beads that have a counterion beside them. A gel keeps its shape."""
    box, random = Box(layout, str(1 + draw)), np.random.default_rng(1 + draw)
    box.fill(layout.ideal.numbers)
    positions, charges, _ = reference.configuration(box)
    for first, last in layout.groups.topology.spans[~layout.groups.topology.tethered]:
        positions[first : last + 1] = positions[first] + shaped(shape, last + 1 - first, random)
    ions = np.flatnonzero(charges * charges[0] < 0)[: round(condensed * layout.groups.beads)]
    away = random.normal(size=(len(ions), 3))
    positions[ions] = positions[random.permutation(layout.groups.beads)[: len(ions)]]
    positions[ions] += 1.5 * away / np.linalg.norm(away, axis=1, keepdims=True)
    box.particles.load(box.particles.save()["kind"], np.floor(positions / layout.cell.edge * 2**32) % 2**32)
    box.system.refresh()
    return box


def exact(box):
    """The electrostatic energy that each bead adds to the box, and its force."""
    (positions, charges, _), layout = reference.configuration(box), box.layout
    edge, own = layout.cell.edge, charges[: layout.groups.beads]
    apart, r = reference.separations(positions[: layout.groups.beads], positions, edge)
    if layout.model.electrostatics == "debye-huckel":
        energies, forces, most = 0.0, 0.0, round(13 / layout.ideal.kappa / edge)
        for image in itertools.product(range(-most, most + 1), repeat=3):
            shifted = apart + edge * np.array(image)
            r = np.linalg.norm(shifted, axis=-1)
            r[r == 0] = 1e9
            pair = np.outer(own, charges) * np.exp(-layout.ideal.kappa * r) / r
            energies = energies + pair.sum(axis=1) - pair.diagonal() / 2
            forces = forces + np.einsum("ij,ijk->ik", pair * (1 + layout.ideal.kappa * r) / r**2, shifted)
    else:
        alpha, (k, weight) = reference.SPLIT / edge, reference.waves(edge)
        n = np.rint(k * edge / (2 * np.pi)).astype(int) + reference.TOP
        along = np.exp(
            2j * np.pi / edge * positions[..., None] * np.arange(-reference.TOP, reference.TOP + 1)
        )
        structure = np.einsum("i,ia,ib,ic->abc", charges, *along.transpose(1, 0, 2), optimize=True)[
            tuple(n.T)
        ]
        x, y, z = along[: layout.groups.beads].transpose(1, 0, 2)
        waves = x[:, n[:, 0]] * y[:, n[:, 1]] * z[:, n[:, 2]] * (weight * structure.conj())
        pair = erfc(alpha * r) / r
        potential = (
            pair @ charges + waves.real.sum(axis=1) - np.pi * (charges.sum() - own / 2) / alpha**2 / edge**3
        )
        energies = own * potential - own**2 * (weight.sum() / 2 + alpha / np.sqrt(np.pi))
        slope = (pair + 2 * alpha / np.sqrt(np.pi) * np.exp(-((alpha * r) ** 2))) * charges / r**2
        forces = own[:, None] * (np.einsum("ij,ijk->ik", slope, apart) + waves.imag @ k)
    return layout.model.coupling * energies, layout.model.coupling * forces


def errors(box):
    """The rms errors of a bead's energy and of its force for a unit charge, over the accuracy."""
    layout, saved = box.layout, box.particles.save()
    energies, forces = exact(box)
    kind = saved["kind"][0]
    beads = np.flatnonzero(saved["kind"][: layout.groups.beads] == kind)
    found = binding_energies(box.trial, kind, len(beads))
    shifts = np.array([np.roll(found, shift) for shift in range(len(found))])  # it starts at a random bead
    positions, charges, _ = reference.configuration(box)
    contacts = reference.wca_pair(
        reference.separations(positions[beads], positions, layout.cell.edge)[1]
    ).sum(1)
    free = contacts < 5  # beyond that, the rounding of WCA hides the error
    energy = np.sqrt(np.mean((shifts - energies[beads] - contacts)[:, free] ** 2, axis=1).min())
    apart, r = reference.separations(positions[: layout.groups.beads], positions, layout.cell.edge)
    forces += np.einsum("ij,ijk->ik", np.where(r < 2 ** (1 / 6), 48 / r**14 - 24 / r**8, 0), apart)
    forces += reference.bonded(
        positions[: layout.groups.beads],
        layout.groups.topology.bonds,
        layout.groups.topology.springs[0],
        layout.cell.edge,
    )[1]
    wrong = (dynamics.forces_of(box).total()[beads] - forces[beads]) / charges[0]
    force = np.sqrt(np.mean(np.sum(wrong[free] ** 2, axis=1)))
    return energy / layout.model.accuracy, force / layout.model.accuracy


@pytest.mark.parametrize(
    ("shape", "condensed"),
    [("rod", 0), ("coil", 0), ("globule", 0), ("globule", 0.8)],
    ids=["rod", "coil", "bare globule", "globule with counterions"],
)
@pytest.mark.parametrize("case", CASES)
def test_the_energy_of_a_bead_is_as_accurate_as_asked(case, shape, condensed):
    layout = layout_of(CHAIN, *CASES[case])
    assert rms_over_draws(lambda draw: errors(box_of(layout, shape, condensed, draw))[0], SCATTER) < 1


@pytest.mark.parametrize("shape", ["rod", "coil"])
@pytest.mark.parametrize("case", ["default", "screened, with waves", "screened, without waves"])
def test_so_is_the_force_on_an_open_chain_in_a_dilute_box(case, shape):
    layout = layout_of(CHAIN, *CASES[case])
    assert rms_over_draws(lambda draw: errors(box_of(layout, shape, draw=draw))[1], SCATTER) < 1
