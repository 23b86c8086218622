"""Tabulates the energies of single particles: fields by height, and energies by site and state."""

import itertools
import math
from typing import Any

import numpy as np

from grxmpi._kernels.energy.one_body import ByHeight, BySlot
from grxmpi.arrays import Floats
from grxmpi.box.terms.term import BoxTerm, Contents
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM
from grxmpi.chemistry.species import State
from grxmpi.errors import InputError
from grxmpi.model.terms.one_body import Field, Locus, SiteEnergy

SPACING, FIRST_INTERVALS, MOST_INTERVALS = 0.05, (2**8, 2**16), 2**20
"""A field's table starts with heights so many σ apart, within those bounds, and may be refined that far."""
TOLERANCE = 1e-3
"""The error of a field's table in kT, for each 1 + kT above its least energy."""
REACHED = 15.0
"""Particles seldom climb more kT than this, so the field above does not set the time step."""
PHASE = 0.1
"""The radians of a vibration in a field for each time step. A whole polymer vibrates 2.6 times as fast."""
LOOKUP_NS = 3.0
"""Reading one particle's entry of a table."""
IDLE = "gives no particle of this box an energy; check what it names"
UNEVEN = (
    "acts differently on Na+ and Cl-, whose partition gives the Donnan potential and the pH inside, "
    "so those two results include the field's own pull"
)


class FieldTable(BoxTerm):
    has_virial, particle_ns = False, LOOKUP_NS

    def __init__(self, contents: Contents, field: Field) -> None:
        super().__init__(contents)
        self._field, self._top = field, self.cell.edges[2]
        if contents.volume.isobaric:
            raise refusal(field, "a box in a field has no one pressure to follow; give system.box a length")
        if self.cell.walled:
            raise refusal(
                field, "a field repeats along z, and so cannot act between walls; remove one of them"
            )
        self._first_intervals = int(np.clip(self._top / SPACING, *FIRST_INTERVALS))
        kinds = self.kinds
        held = np.flatnonzero(contents.ensemble.held & kinds.real[kinds.of_state])
        intervals = max(self._intervals_for(kinds.states[state]) for state in held)
        rows, row_of_kind = {np.zeros(intervals + 1).tobytes(): 0}, dict[int, int]()
        for state in held:  # kinds share equal rows, and the first row is that of no energy
            row = rows.setdefault(self._energies(kinds.states[state], intervals).tobytes(), len(rows))
            if row_of_kind.setdefault(kinds.of_state[state], row) != row:
                raise refusal(field, f"its particle_parameters do not tell {kinds.states[state].name} apart")
        self._table = np.array([np.frombuffer(row) for row in rows])
        self._row_of_kind = np.array([row_of_kind.get(kind, 0) for kind in range(len(kinds))])
        if self._row_of_kind[list(contents.ensemble.ph_ions)].any():
            raise refusal(
                field,
                "at constant pH the energy of Na+ and Cl- is folded into the pH, so no field may act on "
                "them; use 'ensemble: grand-reaction' or implicit salt",
            )
        sodium, chloride = self._row_of_kind[kinds.of_state[[SODIUM, CHLORIDE]]]
        self.caution = IDLE if len(rows) == 1 else UNEVEN if sodium != chloride else ""

    def _energies(self, state: State, intervals: int) -> Floats:
        heights = np.linspace(0, self._top, intervals + 1)
        energies = self._field.energy(state, heights, self._top) + np.zeros_like(heights)
        if not np.isfinite(energies).all():
            raise refusal(self._field, f"the energy of {state.name} is not finite at every height")
        energies[-1] = energies[0]
        return np.asarray(energies)

    def _intervals_for(self, state: State) -> int:
        """Those of the first grid that meets the tolerance halfway between its heights."""
        intervals = self._first_intervals
        while intervals <= MOST_INTERVALS:
            energies = self._energies(state, 2 * intervals)
            ends, middles = energies[::2], energies[1::2]
            errors = np.abs((ends[1:] + ends[:-1]) / 2 - middles) / (1 + middles - energies.min())
            if errors.max() <= TOLERANCE:
                return intervals
            intervals *= 2
        height = self._top * np.argmax(errors) / len(errors)
        raise refusal(
            self._field,
            f"its energy jumps at the height {height:.4g} σ, where dynamics would feel no force; "
            f"make it smooth, and the same at 0 and at {self._top:.4g} σ, where the box repeats",
        )

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        return [ByHeight(graph, self._table, self._row_of_kind)]

    def trial_ns(self) -> float:
        return LOOKUP_NS

    def longest_step(self) -> float:
        """By its curvature on the first grid, where a kink counts as a tight bend."""
        rows = self._table[:, : -1 : self._table.shape[1] // self._first_intervals]
        bends = np.abs(np.roll(rows, 1, axis=1) - 2 * rows + np.roll(rows, -1, axis=1))
        most = bends[rows < rows.min(axis=1, keepdims=True) + REACHED].max()
        return PHASE * self._top / self._first_intervals / math.sqrt(most) if most else math.inf

    @property
    def _deepest_well(self) -> Floats:
        """By height, from its median: the energy of the polymer held most, flat and in its best states."""
        rows = self._table - np.median(self._table, axis=1, keepdims=True)
        wells = [
            sum(
                site.number / group.count * rows[self._row_of_kind[site.kinds]].min(axis=0)
                for site in group.sites
            )
            for group in self.groups.polymers
        ]
        return np.asarray(min([np.zeros(rows.shape[1]), *wells], key=np.min))

    def polymer_depth(self) -> float:
        return -float(self._deepest_well.min())

    def deepest_place(self) -> Floats | None:
        if not np.ptp(self._table[self._row_of_kind[self.kinds.free :]], axis=1).any():
            return None
        well = self._deepest_well
        return np.array([0, 0, self._top * np.argmin(well) / (len(well) - 1)])


class SiteEnergies(BoxTerm):
    def __init__(self, contents: Contents, term: SiteEnergy) -> None:
        super().__init__(contents)
        self._rows: list[tuple[float, ...]] = []
        """For each particle that never leaves, the energy of each of its kinds."""
        for group in self.groups.carriers:
            self._rows += group.count * [
                tuple(term.energy(Locus(group.name, *origin), self.kinds.examples[kind]) for kind in kinds)
                for origin, kinds in zip(group.origins, group.kinds_of_particles, strict=True)
            ]
        energies = list(itertools.chain(*self._rows))
        if not np.isfinite(energies).all():
            raise refusal(term, "its energy is not finite for every site and state")
        self.caution = "" if any(energies) else IDLE

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        return [BySlot(graph, self._rows, self.groups.protonated)] if self._rows else []

    def trial_ns(self) -> float:
        return LOOKUP_NS

    def site_energies(self) -> Floats:
        return np.concatenate(self._rows)

    def reads_slots(self, slots: slice) -> bool:
        return len(set(self._rows[slots])) > 1


def refusal(term: Field | SiteEnergy, text: str) -> InputError:
    return InputError(f"{term.section}.{term.name}: {text}")
