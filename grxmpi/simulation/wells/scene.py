"""One configuration, as its hosts and as the guests that are tried in it."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.box import springs
from grxmpi.box.box import Box
from grxmpi.box.guests import Guest, kinds_of_beads
from grxmpi.box.molecules import MoleculeType
from grxmpi.chemistry.reactions import NONE
from grxmpi.model.terms.contacts import USUAL_CUTOFF
from grxmpi.simulation.wells.poses import Probe, Surroundings, energies_at

HELD = 5.0
"""A guest that needs this many kT to leave may be in a well that it seldom leaves."""
MOST_COPIES = 2000
"""The most copies of a guest among which the most tightly held one is sought. Those near hosts come first."""
SHIFTS = 4
"""A guest's depth is the least cost of so many random shifts, since one may end in an overlap."""
IDEAL_SHARE = 1e-3
"""What ideal theory counts for beside the numbers seen, so that a state never seen is still tried."""
RAREST = 1e-9
"""A protonation state with less probability is not tried."""


class Candidate(NamedTuple):
    probe: Probe
    chance: float = 1.0
    """The probability of its protonation state. If it is held: that outside the well over that inside."""
    held: bool = False
    """Whether it is a guest that sits in a well."""
    crowded: bool = False
    """Whether several such guests do."""


class Scene:
    def __init__(self, box: Box, numbers: Floats, ideal: Floats, random: np.random.Generator) -> None:
        """`numbers` has each kind's mean number, and `ideal` that of ideal theory."""
        self.box, self.layout, self.numbers, self.ideal, self.random = box, box.layout, numbers, ideal, random
        saved, self.edge = box.configuration, float(box.particles.box)
        self.kinds: Ints = saved["kind"].astype(int)
        self.places: Floats = saved["position"] * (self.edge / 2**32)
        self._sorts = saved.get("sorts", np.empty(0, int))
        self.placed = 0
        """The particles whose energies it has worked out."""

    def hosts(self, probe: Probe) -> list[Surroundings]:
        """The surroundings of the polymers and bodies; and apart, as they may be many, of the molecules."""
        own = probe.slots[(probe.slots != NONE) & (probe.slots < self.box.particles.beads)]
        return self._around(own) if len(own) else self._around_all

    @functools.cached_property
    def _around_all(self) -> list[Surroundings]:
        return self._around(np.empty(0, int))

    def _around(self, left_out: Ints) -> list[Surroundings]:
        layout, fixed = self.layout, self.layout.fixed
        reach = USUAL_CUTOFF / 2 * float(np.max(layout.kinds.diameters[layout.mobile]))
        polymers, molecules = (
            self.places[np.setdiff1d(np.arange(*ends), left_out)]
            for ends in ((0, layout.beads), (layout.bound, self.box.particles.beads))
        )
        widest = fixed.diameters.max(initial=0)
        hosts = (np.vstack([polymers, fixed.places]), reach + widest / 2), (molecules, reach)
        return [Surroundings(places, own, self.edge) for places, own in hosts if len(places)]

    def candidates(self, guest: Guest) -> Iterator[Candidate]:
        """The most tightly held guest, if any is held; and then a loose or a new one, in several states."""
        copies = self._copies(guest)
        depths = self._depths(copies)
        crowded = bool(np.count_nonzero(depths > HELD) > 1)
        if (
            crowded
            and guest.kind is not None
            and self.layout.kinds.charges[guest.kind]
            and not self.layout.bodies
        ):
            return  # condensed ions move with their chains, whose wells one configuration cannot show
        if len(copies) and depths.max() > HELD:
            slots = copies[np.argmax(depths)]
            kinds = self.kinds[slots]
            chance = 1.0 if guest.polymer is None else self._chance_when_free(kinds)
            yield Candidate(self._probe(slots, kinds, self._shape(slots)), chance, True, crowded)
        slots = np.full(guest.size, NONE)
        if guest.kind is not None:
            options, shape = [np.array([guest.kind])], np.zeros((1, 3))
        elif guest.molecule is not None:
            sort = self.layout.molecules[guest.molecule]
            options = [sort.sites[site] for site in sort.site_of_bead]
            shape = self._shape(copies[np.argmin(depths)]) if len(copies) else self._grown(sort)
        elif guest.polymer is not None and depths.min() <= HELD:
            slots, options = copies[np.argmin(depths)], kinds_of_beads(self.layout, guest.polymer)
            shape = self._shape(slots)
        else:
            return
        for kinds, chance in self._states(options).items():
            yield Candidate(self._probe(slots, np.array(kinds), shape), chance, False, crowded)

    def _chance_when_free(self, kinds: Ints) -> float:
        """The probability of a held polymer's state by ideal theory, over that which has been seen."""
        ratios = (self.ideal[kinds] + 1e-300) / np.maximum(self.numbers[kinds], IDEAL_SHARE)
        return math.exp(min(np.log(ratios).sum(), 0))

    def _probe(self, slots: Ints, kinds: Ints, shape: Floats) -> Probe:
        return Probe(self.box, slots, kinds, shape, self.random)

    def _copies(self, guest: Guest) -> Ints:
        """Their slots, as [copy, particle]."""
        if guest.kind is not None:
            firsts = np.flatnonzero(self.kinds == guest.kind)
        elif guest.polymer is not None:
            firsts = self.layout.spans_of(guest.polymer)[:, 0]
        else:
            sizes = np.array(list(map(len, self.layout.molecules)))[self._sorts]
            firsts = (self.layout.bound + np.cumsum(sizes) - sizes)[self._sorts == guest.molecule]
        if len(firsts) > MOST_COPIES:
            firsts = firsts[np.argsort(~self._around_all[0].holds(self.places[firsts]))[:MOST_COPIES]]
        return np.asarray(firsts[:, None] + np.arange(guest.size))

    def _depths(self, copies: Ints) -> Floats:
        slots = np.tile(copies, (SHIFTS, 1))
        shifted = self.places[slots] + self.edge * self.random.random((len(slots), 1, 3))
        self.placed += 2 * slots.size
        energies = energies_at(self.box, slots, self.kinds[slots], shifted)
        return np.asarray(energies.reshape(SHIFTS, -1).min(axis=0))

    def _states(self, options: list[Ints]) -> dict[tuple[int, ...], float]:
        """The extreme protonation states, and a typical one for all others, with their probabilities."""
        weights = [self.numbers[own] + IDEAL_SHARE * self.ideal[own] + 1e-300 for own in options]
        shares = [own / own.sum() for own in weights]
        charges = [np.abs(self.layout.kinds.charges[own]) for own in options]
        extremes = [[0] * len(options), [-1] * len(options)]
        extremes += [[int(pick(own)) for own in charges] for pick in (np.argmax, np.argmin)]
        found = {
            tuple(int(own[i]) for own, i in zip(options, state, strict=True)): chance
            for state in extremes
            if (chance := math.prod(own[i] for own, i in zip(shares, state, strict=True))) > RAREST
        }
        typical = tuple(int(self.random.choice(own, p=p)) for own, p in zip(options, shares, strict=True))
        return {typical: 1 - sum(found.values())} | found

    def _shape(self, slots: Ints) -> Floats:
        return self.box.graph.unwrapped(slots[0], slots[-1]) if len(slots) > 1 else np.zeros((1, 3))

    def _grown(self, sort: MoleculeType) -> Floats:
        """A conformation of a molecule that the box lacks. Each bead takes the roomiest of a few places."""
        shape, bonds = np.zeros((len(sort), 3)), self.layout.bonds.of(sort.topology, sort.protonated)
        for bead, bond in zip(range(1, len(sort)), bonds, strict=False):
            steps = self.random.normal(size=(4, 3))
            steps *= springs.likeliest(*bond).length / np.linalg.norm(steps, axis=1, keepdims=True)
            places = shape[sort.topology.parents[bead]] + steps
            distances = np.linalg.norm(places[:, None] - shape[:bead], axis=2)
            shape[bead] = places[np.argmin(np.sum(distances**-6.0, axis=1))]
        return shape
