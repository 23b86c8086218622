"""Nothing takes neighbouring slots for bonded: stars, combs, rings and microgels have their exact sizes."""

import dataclasses
import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from grxmpi._kernels.energy.springs import Springs
from grxmpi._kernels.moves.volume import VirtualVolume

from grxmpi.box.box import Box
from grxmpi.box.groups.topology import arms_of
from grxmpi.box.layout import Layout
from grxmpi.box.strain import strain_of
from grxmpi.errors import InputError
from grxmpi.model.shapes.comb import Comb
from grxmpi.model.shapes.microgel import Microgel
from grxmpi.model.shapes.ring import Ring
from grxmpi.model.shapes.shape import Shape
from grxmpi.model.shapes.star import Star
from grxmpi.model.terms.term import Term
from grxmpi.simulation.sampler import Sampler
from tests.kernels import reference
from tests.referee.truths import graphs
from tests.support import assert_mean, layout_of

IDEAL = """
species: {N: {}}
reservoir: {pH: 7}
system: {polymers: [{name: p, count: 1, sequence: N N}], box: 10 sigma}
model: {interactions: ideal, bond: {type: harmonic, k: 3}}
"""


@dataclass(frozen=True)
class Graph(Shape):
    name: ClassVar[str] = "graph"
    beads: tuple = ()
    parents: tuple = ()
    closures: tuple = ()
    positions: tuple = ()
    phrase = None


CIRCLE = Ring(("N",) * 9).positions
SHAPES = {
    # In this box its arms' ends are often nearer to each other's images than to each other.
    "star": Star("N", ("N",) * 9, 3),
    "ring": Ring(("N",) * 9),
    "comb": Comb(("N",) * 7, ("N",) * 2, 2),
    "microgel": Microgel(("N",), "N", 0.9),
    "ring with a tail": Graph(("N",) * 11, (), ((0, 8),), (*CIRCLE, (2.2, -1.2, 0), (3.2, -1.2, 0))),
}


def sampler_with(shape, *overrides, count=2, terms=(), pressure=0.0):
    layout = layout_of(IDEAL, *overrides)
    system = dataclasses.replace(layout.system, polymers=(shape.polymer("p", count, ()),))
    model = dataclasses.replace(layout.model, optional_terms=terms)
    layout = Layout(dataclasses.replace(layout.reservoir, model=model), system)
    box = Box(layout, "1")
    box.fill(layout.ideal.numbers)
    return Sampler(box, layout.ideal.ln_c, True, pressure)


def exact_sizes(sampler, k=3):
    """Rg² and Ree² of a Gaussian graph, from the inverse of its Kirchhoff matrix."""
    beads = len(sampler.box.layout.groups.polymers[0].polymer.sequence)
    bonds = [(a, b) for a, b in sampler.box.layout.groups.topology.bonds if b < beads]
    inverse = 3 / k * graphs.covariance(beads, bonds)
    tip = sampler.box.layout.groups.polymers[0].polymer.tip
    return np.trace(inverse) / beads, inverse[0, 0] + inverse[tip, tip] - 2 * inverse[0, tip]


def sizes(sampler, cycles):
    return sampler.run(cycles)[100:, sampler.columns.named("rg2", "ree2")]


@pytest.mark.parametrize("dynamics", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_gaussian_shape_has_its_exact_sizes(shape, dynamics):
    sampler = sampler_with(SHAPES[shape])
    sampler.moves["bead"].kernel.step, sampler.langevin.bead_friction = 0.8, 0.3
    sampler.schedule({} if dynamics else {"bead": 800, "pivot": 12, "crankshaft": 40}, 160 * dynamics)
    assert "reptation" not in sampler.moves
    assert_mean(sizes(sampler, 10_000), exact_sizes(sampler), sharper_than=0.03)


@pytest.mark.parametrize("shape", SHAPES)
def test_turns_and_strains_stretch_no_bond(shape):
    sampler = sampler_with(SHAPES[shape], "model=null", "system.box=20 sigma")
    box, bonds = sampler.box, sampler.box.layout.groups.topology.bonds

    def lengths():
        places = box.unwrapped(0).reshape(-1, 3)
        return np.linalg.norm(places[bonds[:, 0]] - places[bonds[:, 1]], axis=1)

    before = lengths()
    assert before.max() < 1.2 and box.system.energy < 25 * len(bonds)
    turns = [move.kernel for name, move in sampler.moves.items() if name in ("pivot", "crankshaft")]
    for kernel in turns:
        kernel.run(300)
    VirtualVolume(box.trial, strain_of(box)).run(1)
    assert min(kernel.accepted for kernel in turns) > 10
    assert lengths() == pytest.approx(before, abs=1e-5)
    shifts, _ = strain_of(box)(1.1)
    scaled = 1.1 * (box.unwrapped(0).reshape(-1, 3) + shifts * box.layout.cell.edge / 2**32)
    assert np.linalg.norm(scaled[bonds[:, 0]] - scaled[bonds[:, 1]], axis=1) == pytest.approx(
        before, abs=1e-5
    )


def test_crankshafts_alone_sample_a_ring_of_fixed_bonds():
    """A closed polygon of N unit bonds has Rg² = (N + 1) / 12."""
    sampler = sampler_with(Ring(("N",) * 12), "model.bond={type: harmonic, k: 1e6, r0: 1 sigma}")
    sampler.moves["crankshaft"].kernel.step = 10
    sampler.schedule({"crankshaft": 40}, 0)
    assert_mean(sizes(sampler, 8000)[:, 0], 13 / 12, expected_error=1e-3, sharper_than=0.005)


def linking_numbers(rings, edge):
    """Gauss's integral for each two rings, and for each ring with a neighbouring image."""
    steps = np.roll(rings, -1, axis=1) - rings
    middles = rings + steps / 2
    for a, b in itertools.combinations_with_replacement(range(len(rings)), 2):
        gap = middles[b].mean(axis=0) - middles[a].mean(axis=0)
        for image in itertools.product(range(-1, 2), repeat=3):
            if a != b or any(image):
                apart = middles[a][:, None] - middles[b] + edge * (np.rint(gap / edge) + image)
                twist = np.einsum("ijk,ijk->ij", apart, np.cross(steps[a][:, None], steps[b]))
                yield np.sum(twist / np.linalg.norm(apart, axis=-1) ** 3) / (4 * np.pi)


def test_crowded_rings_start_unlinked_and_stay_so():
    sampler = sampler_with(Ring(("N",) * 40), "model=null", "system.box=9 sigma", count=5)
    box = sampler.box
    for _ in range(2):
        positions = reference.configuration(box)[0]
        assert reference.separations(positions, positions, 9)[1].min() > 0.8
        rings = box.unwrapped(0) + positions[:200:40, None]
        assert max(map(abs, linking_numbers(rings, 9))) < 0.3
        for _ in range(8):
            sampler.tune(100)


@pytest.mark.parametrize(
    "entry",
    [
        "star: {core: N, arm: N*10, arms: 12}",
        "comb: {backbone: N*40, side: N*4}",
        "microgel: {strand: N*5, node: N, radius: 1.2}",
    ],
)
@pytest.mark.parametrize("gathered", [False, True])
def test_a_crowded_shape_starts_without_overlaps(entry, gathered):
    layout = layout_of(
        IDEAL, "model=null", f"system.polymers=[{{name: p, count: 2, {entry}}}]", "system.box=40 sigma"
    )
    box = Box(layout, "1")
    box.fill(layout.ideal.numbers, np.zeros(len(layout.kinds)) if gathered else None)
    positions = reference.configuration(box)[0]
    distances = reference.separations(positions, positions, 40)[1]
    assert distances.min() > 0.8 and distances[tuple(layout.groups.topology.bonds.T)].max() < 1.25


@pytest.mark.parametrize("beads", [1, 2])
def test_a_ring_of_too_few_beads_is_refused(beads):
    SHAPES["ring"].check()
    with pytest.raises(InputError, match="three beads"):
        Graph(("N",) * beads, (), ((0, beads - 1),), CIRCLE[:beads]).check()


def test_only_whole_branches_pivot():
    arms = arms_of(SHAPES["ring with a tail"].polymer("p", 1, ()))
    assert {tuple(arm) for arm in arms.tolist()} == {(8, 9, 2, 1), (9, 10, 1, 1)}
    assert not len(arms_of(Graph(("N",) * 7, (), ((0, 2), (4, 6))).polymer("p", 1, ())))


@dataclass(frozen=True)
class SecondSpring(Term):
    name: ClassVar[str] = "second_spring"
    kernel: ClassVar[str] = f"springs.{Springs.__name__}"
    between_particles: ClassVar[bool] = False
    sentence = None

    def arguments(self, kinds, spans):
        return ([(2, 0, 0)],)

    def particle_parameters(self, state):
        return None

    def max_energy_drop(self, kinds):
        return 0


@pytest.mark.parametrize("dynamics", [False, True])
def test_no_move_needs_to_know_of_a_further_term(dynamics):
    sampler = sampler_with(Graph(("N",) * 6), terms=(SecondSpring(),))
    sampler.moves["bead"].kernel.step, sampler.langevin.bead_friction = 0.6, 0.3
    sampler.schedule({} if dynamics else {"bead": 40, "pivot": 4, "reptation": 4}, 80 * dynamics)
    assert_mean(sizes(sampler, 20_000), exact_sizes(sampler, k=5), sharper_than=0.02)
