"""Sets up Langevin dynamics for a box. Times are in σ √(m/kT), with a unit mass for every particle."""

import itertools
import math
from typing import Any

import numpy as np

from grxmpi._kernels.dynamics.forces import Forces
from grxmpi._kernels.dynamics.langevin import Langevin
from grxmpi._kernels.dynamics.mesh import Mesh
from grxmpi._kernels.dynamics.region import Region
from grxmpi._kernels.volume.piston import Piston
from grxmpi.arrays import Floats
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.box.strain import strain_of
from grxmpi.box.terms import ewald, mesh, springs
from grxmpi.box.terms.electrostatics import ROUNDING, ForceSum
from grxmpi.errors import InputError
from grxmpi.model.terms.coulomb import Coulomb

BEAD_FRICTION, ION_FRICTION = 0.08, 0.02
"""Friction is low, because a polymer must drag its ions along. The beads make most of the heat."""
NEIGHBOUR_CORRELATION = 0.75
"""The correlation of bonded beads' velocities. More gains little, and makes the slow forces resonate."""
HEAVY = 0.28
"""The thermal speed of a node and of the beads next to it, whose bonds would otherwise vibrate fastest."""
MEDIUM_EVERY, SLOW_EVERY, FRICTION_EVERY = 4, 8, 40
"""Steps between the kicks of the medium forces, of the slow forces, and of the thermostat."""
STEEPEST, STEEPEST_WITH_PISTON = 0.42, 0.22
"""The kT between two beads a cutoff apart, beyond which the slow forces act twice as often. Their kicks
loosen condensed counterions, which a free volume shows most. Otherwise that of a salt-free gel would be 3%
too large at 0.36 kT. At 0.22 kT it is 1%."""
FAST_RANGE, SKIN, LEAST_CUTOFF = 2.0, 0.15, 5.0
"""In diameters: the fast forces' range, the neighbour list's skin, and the least real-space cutoff."""
TAIL_SKIN = 0.3
"""In diameters: how far past the reach of an attraction its pairs are listed."""
LIST_SKIN, LIST_LIFETIME = 0.75, 4
"""The lists for the medium forces reach so many diameters past the cutoff, and serve so many sweeps. The few
pairs that they miss lie just inside the cutoff, where the force is below the accuracy."""
APPROACH = 0.8
"""The most diameters by which two particles close in between two sweeps. No list may miss a contact."""
COIL, FLORY_EXPONENT, CLOUD = 0.85, 0.6, 2.5
"""A polymer's region has a radius of COIL × bond length × beads^FLORY_EXPONENT + CLOUD Debye lengths."""
CONTACT_STIFFNESS = 100
"""About the most that a particle's contacts add to d²U/d(ln edge)², in kT."""
CUSHION, SPRING = 0.05, 0.5
"""The range of ln edge above the least in which a spring holds the piston, and that spring's stiffness over
the beads' own. A stiffer one would resonate with the kicks of the slow forces."""
BEAD_NS, PARTICLE_NS = 15, 10
"""Nanoseconds of a step, beside what the terms add: for each bead, and for each moving particle."""


def region_radii(layout: Layout) -> Floats:
    """The radius of each polymer's region: room for a swollen coil and its ion cloud. Any value is exact."""
    bond = max((springs.likeliest(*bond).length for bond in layout.bonds.distinct), default=1.0)
    squares = (layout.ideal.numbers * layout.kinds.charges**2)[: layout.kinds.free].sum()
    kappa2 = 4 * math.pi * layout.model.coupling * squares / layout.cell.volume
    cloud = CLOUD * (kappa2**-0.5 if kappa2 else 1)
    return np.asarray(
        COIL * bond * (np.diff(layout.groups.topology.spans)[:, 0] + 1) ** FLORY_EXPONENT + cloud, float
    )


def moving_count(layout: Layout) -> float:
    """How many particles dynamics moves: all, unless the regions hold less than half of the free ones."""
    count = layout.terms.charges.count
    if layout.volume.filled or not layout.ensemble.free.any():
        return count
    share = -math.expm1(-4 / 3 * math.pi * np.sum(region_radii(layout) ** 3) / layout.cell.volume)
    return count if share > 0.5 else layout.groups.residents + share * (count - layout.groups.residents)


def region_of(box: Box) -> Any:
    if moving_count(box.layout) == box.terms.charges.count:
        return None
    radii, cell = region_radii(box.layout), box.layout.cell
    sides = cell.sides(min(6 * cell.edge / radii.min(), 128))
    return Region(
        box.graph, box.layout.groups.topology.spans, radii, min(radii.min() / 8, cell.shortest / 20), sides
    )


def _listed(box: Box) -> float:
    """The distance within which pairs are listed for the fast forces."""
    widest = box.layout.kinds.diameters.max()
    return float(max((FAST_RANGE + SKIN) * widest, box.layout.pairs.reach + TAIL_SKIN * widest))


def _sum_of(box: Box) -> ForceSum:
    least = max(
        LEAST_CUTOFF * box.layout.kinds.diameters.max(), ROUNDING * _listed(box) * box.layout.volume.margin
    )
    joined = sum(group.count * group.joined * group.length**2 for group in box.layout.groups.polymers)
    steepest = STEEPEST_WITH_PISTON if box.layout.volume.isobaric else STEEPEST
    load = mesh.Load(least, max(moving_count(box.layout), 1), joined, steepest)
    return box.terms.electrostatics.for_forces(_listed(box), load)


def forces_of(box: Box) -> Any:
    model, widest = box.layout.model, box.layout.kinds.diameters.max()
    inner, listed = min(FAST_RANGE * widest, box.layout.volume.smallest.shortest / 2), _listed(box)
    if not model.coupling:
        return Forces(box.path, box.system, inner, listed * bool(box.terms.potentials), 0, 1)
    split, charges, screened, *_ = _sum_of(box)
    waves = None
    if len(split.spectrum):
        waves = Mesh(box.path, box.particles, mesh.exact_axis(charges.cell), mesh.bands_of(split, charges))
    room = (split.cutoff / box.layout.volume.margin - box.layout.pairs.reach) / widest + LIST_SKIN
    lifetime = min(max(int(room / APPROACH), 1), LIST_LIFETIME)
    touching = max(pair._replace(stickiness=0).reach for pair in box.layout.pairs.distinct)
    neutral_reach = max(listed + LIST_SKIN * widest, touching + lifetime * APPROACH * widest)
    coulomb = model.coupling, split.cutoff, split.smooth, screened, waves, neutral_reach
    return Forces(
        box.path, box.system, min(inner, split.cutoff), listed, LIST_SKIN * widest, lifetime, *coulomb
    )


def fits(layout: Layout) -> bool:
    """False if the box is too thin for the sums of dynamics."""
    if layout.cell.ratio > ewald.THIN:
        try:
            forces_of(Box(layout, "0"))
        except InputError:
            return False
    return True


def step_cost(box: Box) -> float:
    """The cost of one time step, in seconds of a typical core."""
    particle_ns = (
        PARTICLE_NS + box.terms.particle_ns + (_sum_of(box).cost if box.layout.model.coupling else 0)
    )
    return 1e-9 * (
        (BEAD_NS + box.terms.bead_ns) * box.layout.groups.beads + particle_ns * moving_count(box.layout)
    )


def cooling(box: Box, move: Any, ions: float) -> float:
    """The energy that friction takes out in a unit of time, for each kT of excess temperature."""
    return float(3 * (box.layout.groups.beads * move.bead_friction + ions * move.ion_friction))


def excess_temperature(box: Box, move: Any, trajectories: int) -> float:
    """How far above kT the heat that the steps have made would hold the particles, against the friction."""
    rate = cooling(box, move, move.moving - box.layout.groups.beads)
    return float(move.heat / (rate * trajectories * move.length * move.step))


def safe_step(box: Box) -> float:
    """A time step short enough for the hardest collision and for the stiffest bond."""
    step, groups = box.terms.longest_step, box.layout.groups
    if box.layout.bonds.distinct:
        bonds = [springs.likeliest(*bond) for bond in box.layout.bonds.distinct]
        stiffness = max(bond.stiffness + box.terms.stiffness(bond.length) / 4 for bond in bonds)
        inverse_mass = (1 - NEIGHBOUR_CORRELATION) / (1 + NEIGHBOUR_CORRELATION)
        if not all(one.follows_bonds for one in (groups.topology, *(s.topology for s in groups.molecules))):
            inverse_mass *= 3  # some bonded beads do not share their velocity
        step = min(step, 0.5 / math.sqrt(4 * stiffness * inverse_mass))
    return min(step, 0.05)


def deepest_overlap(box: Box) -> float:
    """(diameter/r)⁶ some 8 kT past where bonds or charges press particles together.

    A step can carry a rare fast collision that deep. The full force would then throw the pair apart faster
    still, and so on until a bond broke.
    """
    kinds = box.layout.kinds
    pull = Coulomb(box.layout.model.coupling).contact_energy(
        list(itertools.compress(kinds.examples, kinds.real))
    )
    rests = [(1 + math.sqrt(1 + pull / 3)) / 4, 1.0]
    rests += [
        (pair.size / (springs.likeliest(bond, pair).length - pair.offset)) ** 6
        for bond, pair in box.layout.bonds.distinct
    ]
    return float(max(rests)) + 1.1


def mass_matrix(box: Box) -> tuple[Floats, Floats]:
    """The share of its lead's velocity in each bead's velocity, and that of its own momentum. A body's site
    and a graft's first bead have neither, and so stay where they are.
    """
    topology = box.layout.groups.topology
    carried = np.where(topology.leads < 0, 0, NEIGHBOUR_CORRELATION)
    own = np.sqrt(1 - carried**2)
    last = topology.strands[:, -2]
    carried[last], own[last] = carried[last] / 2, HEAVY
    own[topology.strands[:, [0, 1, -1]]] = HEAVY
    for group in box.layout.groups.grafted:
        own[group.spans[:, 0]] = 0
    fixed = 0, len(box.layout.groups.rigid.particles)
    return np.pad(carried, fixed), np.pad(own, fixed)


def piston_of(box: Box, pressure: float) -> Any:
    bonds = [springs.likeliest(*bond) for bond in box.layout.bonds.distinct]
    stiffness = max((bond.stiffness * bond.length**2 for bond in bonds), default=0.0)
    spring = SPRING * (stiffness + CONTACT_STIFFNESS) * box.layout.groups.beads
    least = box.layout.volume.smallest.edge
    return Piston(box.particles, pressure, least, stiffness, CONTACT_STIFFNESS, CUSHION, spring)


def langevin_of(box: Box, pressure: float = 0.0) -> Any:
    """An isobaric box follows `pressure`."""
    forces = forces_of(box)
    forces.deepest = deepest_overlap(box)
    move = Langevin(
        box.trial, forces, strain_of(box), *mass_matrix(box), NEIGHBOUR_CORRELATION, region_of(box)
    )
    if box.layout.volume.isobaric:
        move.piston = piston_of(box, pressure)
    move.step, move.length = safe_step(box), FRICTION_EVERY
    move.bead_friction, move.ion_friction = BEAD_FRICTION, ION_FRICTION
    move.medium_every, move.slow_every, move.friction_every = MEDIUM_EVERY, SLOW_EVERY, FRICTION_EVERY
    if box.layout.model.coupling and _sum_of(box).steep:
        move.slow_every //= 2
    return move
