"""The forms of the Coulomb energy. The contacts' kernel carries the part of a sum that is in real space."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from grxmpi._kernels.energy.reciprocal_ewald import ReciprocalEwald
from grxmpi._kernels.energy.site_couplings import SiteCouplings
from grxmpi.arrays import Floats
from grxmpi.box.ensembles.volume import SQUEEZE
from grxmpi.box.groups.group import Group
from grxmpi.box.groups.groups import Groups
from grxmpi.box.groups.polymers import OnWall
from grxmpi.box.ideal import IdealBox
from grxmpi.box.terms import ewald, mesh, screening, slab, springs
from grxmpi.box.terms.cooperativity import are_cooperative
from grxmpi.box.terms.term import BoxTerm, Contents
from grxmpi.chemistry.kinds import Kinds
from grxmpi.errors import InputError
from grxmpi.memo import remembered
from grxmpi.model.point import Model, System
from grxmpi.model.terms.coulomb import Coulomb

POLYMER_CORRELATION = 3
"""Charges in a row scatter this much more strongly than random ones, near the last wave."""
IONIZATION_MARGIN = 3
"""The sums allow for polymers with this many times their ideal charge. Repulsion leaves them with less."""
BRUSH_RISE = 0.4
"""About the height of a charged brush for each bond, in σ."""
NEUTRAL_NS, COUPLED_NS = 60.0, 20.0
"""One particle of a trial: among contacts alone, and among fixed sites whose couplings are tabulated."""
SCREENED_NS = 45.0
"""What screened electrostatics adds to a time step, for each moving particle."""
MOST_COUPLED = 3000
"""The most sites of a table of couplings, whose memory goes with their square."""
NEUTRAL_CELL = 3
"""The least edge of the cells of neighbours without charges, in the largest diameter."""
ROUNDING = 1.001
"""Cells are wider than the contacts' reach by this factor, so that rounding loses no pair."""
FINEST_ACCURACY = 1e-4
"""The forces' finest accuracy. A finer mesh would be huge, and the time step's bias is larger anyway."""
CLOSE_CHARGES = 3
"""Without counterions the charges lie far closer together than random ones, so a mesh is this much finer."""


class ForceSum(NamedTuple):
    """The sum that dynamics takes its forces from."""

    split: ewald.Ewald
    charges: ewald.Charges
    """What its mesh is designed for."""
    screened: bool
    cost: float
    """Nanoseconds of a time step, for each moving particle."""
    steep: bool = False
    """Whether its mesh must act twice as often."""


@remembered
def _max_energy_drop(kinds: Kinds, coupling: float) -> float:
    return Coulomb(coupling).max_energy_drop(list(itertools.compress(kinds.examples, kinds.real)))


class Electrostatics(BoxTerm):
    """Switched off. Its subclasses are the sums."""

    kappa = 0.0
    """The inverse Debye length of its potential."""
    tabulated = 0
    """The sites in its table of couplings."""

    def __init__(self, contents: Contents) -> None:
        super().__init__(contents)
        self.coupling, self.reach = contents.model.coupling, ROUNDING * contents.pairs.reach
        self.max_energy_drop = _max_energy_drop(self.kinds, self.coupling)

    @functools.cached_property
    def charges(self) -> ewald.Charges:
        """What the box's sums are designed for."""
        particles, accuracy = self.contents.ideal.particles, self.contents.model.accuracy
        squares = particles * self.kinds.charges**2
        squares[self.kinds.free :] *= POLYMER_CORRELATION
        chains = _charged_polymers(self.contents)
        layer = _most_on_a_wall(self.contents) / self.cell.area
        on_walls = (one for one in self.groups.grafted if isinstance(one, OnWall))
        brushes = (squares[one.kinds].sum() / (1 + BRUSH_RISE * one.polymer.contour) for one in on_walls)
        return ewald.Charges(
            self.cell,
            particles.sum(),
            squares.sum(),
            self.coupling,
            accuracy,
            chains,
            layer,
            sum(brushes) / self.cell.area,
        )

    def trial_ns(self) -> float:
        return NEUTRAL_NS

    @property
    def has_waves(self) -> bool:
        return False

    def real_space(self) -> tuple[Any, tuple[Any, ...]]:
        """The number of cells of neighbours, and the further arguments of their kernel."""
        reach = max(NEUTRAL_CELL * self.kinds.diameters.max(), self.reach)
        return ewald.side_for(self.charges.count, self.contents.volume.smallest, reach), ()

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        return []

    def for_forces(self, listed: float, load: mesh.Load) -> ForceSum:
        """Pairs are `listed` up to that distance for the fast forces."""
        charges = self._charges_for_forces
        split = mesh.design(charges, load)
        return ForceSum(split, charges, False, split.cost, load.is_steep(charges, split.cutoff))

    @property
    def _charges_for_forces(self) -> ewald.Charges:
        return dataclasses.replace(self.charges, accuracy=max(self.charges.accuracy, FINEST_ACCURACY))

    def far_gains(self) -> Floats:
        charges, diameters = self.kinds.charges, self.kinds.diameters
        return np.asarray(
            -self.coupling * np.outer(charges, charges) / (np.add.outer(diameters, diameters) / 2)
        )

    def polymer_depth(self) -> float:
        """All the charges of a polymer that a body can match, each in contact with one."""
        polymers, bodies = most_charges(self.groups.polymers), most_charges(self.groups.bodies)
        return float(self.coupling * np.minimum(polymers, bodies[::-1]).max() / self.kinds.diameters.min())

    def cooperative(self) -> bool:
        return bool(self.coupling) and are_cooperative(self.groups, self.cell, self.coupling)


class EwaldSum(Electrostatics):
    @functools.cached_property
    def split(self) -> ewald.Ewald:
        return ewald.design(self.charges, self.reach * self.contents.volume.margin, ewald.trial_cost)

    def trial_ns(self) -> float:
        return self.split.cost

    @property
    def has_waves(self) -> bool:
        return bool(len(self.split.spectrum))

    def real_space(self) -> tuple[Any, tuple[Any, ...]]:
        rough = ewald.may_be_rough(self.charges, min(pair.diameter for pair in self.contents.pairs.distinct))
        return self.split.side, (self.coupling, self.split.smooth, rough)

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        if not self.has_waves:
            return []
        return [ReciprocalEwald(path, graph, self.split.spectrum, self.split.self_energy, most_edits)]


class ScreenedSum(EwaldSum):
    """Among implicit salt."""

    def __init__(self, contents: Contents) -> None:
        super().__init__(contents)
        self.kappa = contents.ideal.kappa

    @functools.cached_property
    def split(self) -> ewald.Ewald:
        cut_at, margin = self.contents.model.screening_cutoff, self.contents.volume.margin
        return screening.design(self.charges, self.kappa, self.reach, cut_at, margin)

    def real_space(self) -> tuple[Any, tuple[Any, ...]]:
        return self.split.side, (self.coupling, self.split.smooth, False, self.split.cutoff)

    def for_forces(self, listed: float, load: mesh.Load) -> ForceSum:
        charges = self._charges_for_forces
        split = screening.design(charges, self.kappa, listed, self.contents.model.screening_cutoff)
        finer = dataclasses.replace(charges, accuracy=charges.accuracy / CLOSE_CHARGES)
        return ForceSum(split, finer, True, SCREENED_NS)


class SiteTable(ScreenedSum):
    """The screened sum in a box where nothing moves: the energy of unit charges on each two sites."""

    def __init__(self, contents: Contents) -> None:
        super().__init__(contents)
        self.tabulated, self.reach = self.groups.residents, 0

    def trial_ns(self) -> float:
        return COUPLED_NS

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        groups, rigid = self.groups, self.groups.rigid
        if self.coupling:
            table = screening.couplings(
                self.split, self.charges, places := rigid.places(self.cell)[rigid.particles]
            )
            if groups.walls:
                sheets = slab.Sheets.of(self.cell, groups.walls, self.coupling, self.kappa)
                table += np.matmul(*(one.astype(np.float32) for one in sheets.reflected(places[:, 2])))
        else:
            table = np.zeros((self.tabulated,) * 2, np.float32)
        charges = self.kinds.charges[groups.protonated]
        return [SiteCouplings(path, graph, most_edits, table, charges, groups.protons)]


def are_tabulated(contents: Contents) -> bool:
    """Whether nothing moves in the box, and a table has the couplings of its sites."""
    fits = contents.model.interactions == "full" and contents.groups.residents <= MOST_COUPLED
    return fits and contents.ensemble.sites_alone


def least_screened_edge(system: System, model: Model, groups: Groups, ideal: IdealBox) -> float:
    """That of a free volume, which must hold the whole screened potential: its waves could not follow."""
    charged = any(groups.kinds.charges[site.kinds].any() for site in groups.sites)
    if not (model.electrostatics == "debye-huckel" and model.coupling and charged):
        return 0.0
    reach = min(screening.reach(ideal.kappa, model.accuracy), model.screening_cutoff or math.inf)
    least = 2 * ROUNDING * reach
    if (lack := least / SQUEEZE**0.5 / system.box) > 1:
        nm = model.sigma_nm
        raise InputError(
            f"a box at equilibrium must hold the screened potential, which reaches {reach * nm:.3g} nm, and "
            f"this one starts at {system.box * nm:.3g} nm; take {math.ceil(2 * lack**3):,} times the "
            f"{groups.leading.units}, or set model.screening_cutoff to some Debye lengths of "
            f"{nm / ideal.kappa:.2g} nm, or use 'electrostatics: ewald'"
        )
    return least


def kappa_of(contents: Contents) -> float:
    """The inverse Debye length of the box's potential."""
    return 0.0 if contents.model.electrostatics == "ewald" else contents.ideal.kappa


def _most_on_a_wall(contents: Contents) -> float:
    """The charge of the more highly charged one, by ideal theory."""
    groups, charges = contents.groups, contents.ideal.numbers * np.abs(contents.groups.kinds.charges)
    return max(
        (
            abs(wall.charge) + (charges[groups[wall.name].kinds].sum() if wall.sites else 0)
            for wall in (groups.walls.both if groups.walls else ())
        ),
        default=0.0,
    )


def electrostatics_of(contents: Contents) -> Electrostatics:
    if are_tabulated(contents):
        return SiteTable(contents)
    if not contents.model.coupling:
        return Electrostatics(contents)
    return (EwaldSum if contents.model.electrostatics == "ewald" else ScreenedSum)(contents)


def most_charges(groups: Sequence[Group]) -> Floats:
    """The most positive and the most negative charge that one copy of any of these groups can carry."""
    most = np.zeros(2)
    for group in groups:
        extremes = [
            (site.species.charge, len(site.species.pka) - site.species.charge) for site in group.sites
        ]
        numbers = np.array([site.number // group.count for site in group.sites])
        most = np.maximum(most, numbers @ np.maximum(np.reshape(extremes, (-1, 2)), 0))
    return most


def _charged_polymers(contents: Contents) -> tuple[ewald.ChargedPolymer, ...]:
    """The charges of each sign on each sort of polymer, molecule and body."""
    groups, ideal, charged = contents.groups, contents.ideal.numbers + 1e-300, []
    bond = min((springs.likeliest(*bond).length for bond in contents.bonds.distinct), default=1.0)
    rows: list[tuple[Group, int, float]] = []
    rows += [(group, group.joined, bond) for group in groups.polymers if group.reported]
    rows += [(group, 1, bond) for group in groups.molecules]
    rows += [(group, 1, group.spacing) for group in groups.bodies if group.reported and group.compact]
    for (group, joined, spacing), sign in itertools.product(rows, (1, -1)):
        charges, row = np.maximum(sign * groups.kinds.charges, 0), np.tile(group.site_of_particle, joined)
        own = slice(group.kinds[0], group.kinds[-1] + 1)
        firsts = [site.kinds[0] - own.start for site in group.sites]
        most = np.maximum.reduceat(charges[own], firsts)[row]
        mean = (np.add.reduceat((charges * ideal)[own], firsts) / np.add.reduceat(ideal[own], firsts))[row]
        total, valence = float(np.minimum(IONIZATION_MARGIN * mean, most).sum()), float(most.max())
        if total > valence:
            charged.append(ewald.ChargedPolymer(total / valence, valence, spacing))
    return tuple(dict.fromkeys(charged))
