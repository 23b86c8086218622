"""The interface of a term of the energy within one box. docs/development.md has a guide."""

import importlib
import math
from typing import Any, NamedTuple

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.ensembles.ensemble import Ensemble
from grxmpi.box.ensembles.volume import Volume
from grxmpi.box.groups.groups import Groups
from grxmpi.box.ideal import IdealBox
from grxmpi.box.terms.bond_table import BondTable
from grxmpi.box.terms.pair_table import PairTable
from grxmpi.model.point import Model
from grxmpi.model.terms.contacts import Pair


class Contents(NamedTuple):
    """What the terms of a box are made from."""

    model: Model
    groups: Groups
    ensemble: Ensemble
    volume: Volume
    ideal: IdealBox
    pairs: PairTable
    bonds: BondTable


class BoxTerm:
    """Builds a term's kernels, and says what the term costs, reads and binds. Each default means "nothing".

    Costs are nanoseconds of a typical core, by a formula: nothing that shapes a run is timed.
    """

    caution = ""
    """What the user should know before a run with it."""
    has_virial = True
    """Whether the box's pressure is known beside it."""
    bead_ns = particle_ns = 0.0
    """Its cost in a time step: for each bead, and for each particle that moves."""
    max_energy_drop = 0.0
    """The most that one particle of a trial can gain by it, after the contacts have refused that early."""

    def __init__(self, contents: Contents) -> None:
        self.contents, self.groups, self.kinds = contents, contents.groups, contents.groups.kinds
        self.cell = contents.volume.cell

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        """Subclasses of the kernels' `Term`."""
        raise NotImplementedError

    def trial_ns(self) -> float:
        """Its cost for one particle of a trial."""
        return 0.0

    def longest_step(self) -> float:
        """The time step that its hardest collision allows."""
        return math.inf

    def stiffness(self, bond_length: float) -> float:
        """What it adds to a polymer's stiffest vibration, in kT/σ². That limits the time step."""
        return 0.0

    def reads_slots(self, slots: slice) -> bool:
        """Whether its energy would change if these particles swapped slots, each with its place and kind."""
        return False

    def potentials(self) -> set[Pair]:
        """Its distinct short-ranged potentials."""
        return set()

    def wells(self) -> Floats:
        """As [kind, kind]: what two particles gain at the bottom of their short-ranged well, in kT."""
        return np.zeros((len(self.kinds),) * 2)

    def far_gains(self) -> Floats:
        """As [kind, kind]: what two particles in contact gain by forces of long range."""
        return np.zeros((len(self.kinds),) * 2)

    def polymer_depth(self) -> float:
        """The most by which something that stays in its place holds one whole polymer, in kT."""
        return 0.0

    def deepest_place(self) -> Floats | None:
        """Where a polymer is held most, if the term pushes polymers about and is no body."""
        return None

    def cooperative(self) -> bool:
        """Whether it lets the sites of bodies hold each other in more than one lasting state."""
        return False

    def site_energies(self) -> Floats | None:
        """Among fixed sites alone, if it is a sum over single ones: the energy of each state of each in turn.

        With None the box is sampled by trials, which suits any term and is slower.
        """
        return None

    def sticky_beads(self, kinds: Ints) -> Flags:
        """The beads of `groups.rigid` that have a well for one of these kinds, in any of their states."""
        return np.zeros(len(self.groups.rigid.species), bool)


def kernel_named(name: str) -> Any:
    """The class `module.Class` under cython_kernels/energy/."""
    module, _, cls = name.rpartition(".")
    return getattr(importlib.import_module(f"grxmpi._kernels.energy.{module}"), cls)
