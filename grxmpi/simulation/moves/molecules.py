"""The moves of exchanged molecules."""

from typing import Any

import numpy as np

import grxmpi._kernels.moves.exchange as exchange
import grxmpi._kernels.moves.proton_transfer as proton_transfer
import grxmpi._kernels.moves.rosenbluth as rosenbluth
import grxmpi._kernels.moves.translation as translation
from grxmpi.arrays import Arrays, Floats
from grxmpi.box.box import Box
from grxmpi.box.guests import Approach, Guest
from grxmpi.box.layout import Layout
from grxmpi.box.terms import springs
from grxmpi.chemistry.reactions import BUILT_IN_IONS
from grxmpi.simulation.moves.move import Budget, Move, Setup, Stage

TRIES = 8
"""Places that the growth of a molecule tries for each bead."""
IDEAL_SHARE = 0.3
"""The number of molecules that the ideal states count for, beside those seen, in `chances`."""
EXCHANGES = 3
"""The most accepted exchanges to aim for in a cycle, for each molecule."""


def rosenbluth_of(box: Box, tries: int = TRIES) -> Any:
    tables = []
    for molecule in box.layout.groups.molecules:
        own = [springs.table(*bond) for bond in box.layout.bonds.of(molecule.topology, molecule.protonated)]
        tables += [own[0], *own]  # the first bead has no bond
    return rosenbluth.Rosenbluth(box.trial, tries, *zip(*tables, strict=True))


def chances(layout: Layout, numbers: Floats) -> Floats:
    """The probabilities with which a new bead's state is drawn: as often as the box has had that state."""
    result = np.zeros(len(numbers))
    for sort in layout.groups.molecules:
        for site in (one.kinds for one in sort.sites):
            ideal = layout.ideal.numbers[site] / layout.ideal.numbers[site].sum()
            weights = numbers[site] + IDEAL_SHARE * ideal + 1e-6
            result[site] = weights / weights.sum()
    return result


class OfMolecules(Move):
    stage = Stage.EXCHANGE

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return bool(setup.layout.groups.molecules)


class Exchange(OfMolecules):
    name = "exchange"
    rate = 1.0
    """The share of the trials that is accepted."""

    def build(self, setup: Setup) -> Any:
        layout, ln_z = self.layout, self.layout.ensemble.ln_z(setup.ln_a)
        self.rosenbluth, self.moved = (
            rosenbluth_of(self.box),
            max(map(len, layout.groups.molecules)) * (1 + TRIES / 3),
        )
        ions = np.unique(layout.kinds.of_state[BUILT_IN_IONS])
        ions = ions[np.isfinite(ln_z[ions])]
        kernel = exchange.Exchange(self.rosenbluth, ions.tolist())
        kernel.set_activities(ln_z)
        kernel.weigh(np.sqrt(layout.ideal.numbers[ions]))
        kernel.chances[:] = chances(layout, np.zeros(len(layout.kinds)))
        return kernel

    def first_trials(self) -> float:
        return 8

    def trials(self, budget: Budget) -> float:
        """Exchanges get at most as much work as the rest of the cycle."""
        return float(
            min(budget.cycle_cost / self.cost, EXCHANGES * (self.box.molecules.count + 1) / self.rate)
        )

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        """Half of the trials are insertions."""
        return [] if guest.molecule is None else [Approach(0.5 / len(self.layout.groups.molecules))]

    def adapt(self, numbers: Floats) -> None:
        if self.kernel.attempted:
            self.kernel.chances[:] = chances(self.layout, numbers)
            self.rate = (self.kernel.accepted + 1) / (self.kernel.attempted + 1)
        super().adapt(numbers)

    def begin_phase(self, production: bool) -> None:
        self.kernel.exchanged[:] = 0

    @property
    def state(self) -> Arrays:
        own = {"chances": self.kernel.chances.copy(), "exchanged": self.kernel.exchanged.copy()}
        return super().state | own | {"exchange_rate": self.rate}

    def restore(self, state: Arrays) -> None:
        super().restore(state)
        self.kernel.chances[:], self.kernel.exchanged[:] = state["chances"], state["exchanged"]
        self.rate = state["exchange_rate"]


class MoleculeTranslation(OfMolecules):
    name, acceptance = "glide", 0.3

    def build(self, setup: Setup) -> Any:
        self.moved = max(map(len, self.layout.groups.molecules))
        self.longest_step = max(self.layout.cell.edges) / 2
        return translation.MoleculeTranslation(self.box.trial, self.layout.kinds.diameters.min())

    def trials_for_molecules(self, count: int, beads: int) -> float:
        return count / 2

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        counts = [float(numbers[sort.states].sum()) for sort in self.layout.groups.molecules]
        own = 0 if guest.molecule is None else counts[guest.molecule]
        return [Approach(own / max(sum(counts), 1), step=self.kernel.step)]


class ProtonTransfer(OfMolecules):
    name = "hop"

    def build(self, setup: Setup) -> Any:
        return proton_transfer.ProtonTransfer(self.box.trial, self.layout.ensemble.ln_z(setup.ln_a))

    def trials_for_molecules(self, count: int, beads: int) -> float:
        return beads / 4
