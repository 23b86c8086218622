"""One configuration, as its hosts and as the guests that are tried in it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats, Ints
from grxmpi.box.box import Box
from grxmpi.box.groups.group import slots_of
from grxmpi.box.groups.molecules import MoleculeGroup
from grxmpi.box.guests import Guest
from grxmpi.box.terms import springs
from grxmpi.chemistry.reactions import NONE
from grxmpi.simulation.wells import hosts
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
    def __init__(
        self, box: Box, numbers: Floats, ideal: Floats, random: np.random.Generator, focus: int | None = None
    ) -> None:
        """`numbers` has each kind's mean number, and `ideal` that of ideal theory.

        With a `focus`, the bead in that slot is the only host.
        """
        self.focus = focus
        self.box, self.layout, self.numbers, self.ideal, self.random = box, box.layout, numbers, ideal, random
        saved, self.cell = box.configuration, box.cell
        self.kinds: Ints = saved["kind"].astype(int)
        self.places: Floats = self.cell.to_places(saved["position"])
        self._sorts = saved.get("sorts", np.empty(0, int))
        self.placed = 0
        """The particles whose energies it has worked out."""

    def surroundings(self, probe: Probe, held: bool) -> list[Surroundings]:
        """Where to look for wells. For a guest that is `held`, that is about the hosts which hold it."""
        if self.focus is not None:
            rigid, diameters = self.layout.groups.rigid, self.layout.kinds.diameters[self.kinds]
            diameters[slots_of(self.layout.groups.bodies)] = rigid.diameters[rigid.particles]
            diameter = diameters[self.focus]
            around = Surroundings(self.places[[self.focus]], hosts.reach_of(self.layout, diameter), self.cell)
            return [] if self.focus in probe.slots else [around]
        groups = self._groups(probe.slots, probe.kinds)
        return [one for one in groups if one.holds(self.places[probe.slots]).any()][:1] if held else groups

    def _groups(self, left_out: Ints, kinds: Ints) -> list[Surroundings]:
        beads = np.r_[
            : self.layout.groups.beads, self.layout.groups.residents : self.box.particles.first_free
        ]
        slots = np.setdiff1d(beads, left_out)
        return hosts.groups_about(
            self.layout, self.kinds, self.places, slots, kinds, self.cell, self.box.rigid_places
        )

    def with_rare_states(self, guest: Guest) -> Iterator[tuple["Scene", float]]:
        """The box with one site in a rare state that the guest sticks to; and that state's mean number.

        The box is put back when the iteration ends.
        """
        layout, saved = self.layout, self.box.configuration
        for site, kind in hosts.rare_sticky_states(layout, self.numbers, guest.kinds):
            slot, kinds = (
                int(self.random.choice(np.flatnonzero(layout.groups.site_of_slot == site))),
                self.kinds.copy(),
            )
            kinds[slot] = kind
            self.box.particles.load(kinds, saved["position"], saved["momentum"])
            self.box.system.resize(self.cell.edge)
            scene = Scene(self.box, self.numbers, self.ideal, self.random, slot)
            yield scene, max(self.numbers[kind], min(self.ideal[kind], IDEAL_SHARE))
            self.box.particles.load(self.kinds, saved["position"], saved["momentum"])
            self.box.system.resize(self.cell.edge)

    def candidates(self, guest: Guest) -> Iterator[Candidate]:
        """The most tightly held guest, if any is held; and then a loose or a new one, in several states."""
        layout, copies, own = self.layout, self._copies(guest), guest.kinds
        depths = self._depths(copies)
        crowded = bool(np.count_nonzero(depths > HELD) > 1)
        if (
            crowded
            and guest.kind is not None
            and not (layout.groups.bodies or layout.binding.stickiness(own).any())
        ):
            return  # condensed ions move with their chains, whose wells one configuration cannot show
        if len(copies) and depths.max() > HELD and self.focus is None:
            slots = copies[np.argmax(depths)]
            kinds = self.kinds[slots]
            chance = self._chance_of_hosts(slots) * (
                1 if guest.polymer is None else self._chance_when_free(kinds)
            )
            yield Candidate(self._probe(slots, kinds, self._shape(slots)), chance, True, crowded)
        slots = np.full(guest.size, NONE)
        if guest.kind is not None:
            options, shape = [np.array([guest.kind])], np.zeros((1, 3))
        elif guest.molecule is not None:
            sort = self.layout.groups.molecules[guest.molecule]
            options = sort.kinds_of_particles
            shape = self._shape(copies[np.argmin(depths)]) if len(copies) else self._grown(sort)
        elif guest.polymer is not None and depths.min() <= HELD:
            slots, options = (
                copies[np.argmin(depths)],
                self.layout.groups.polymers[guest.polymer].kinds_of_particles,
            )
            shape = self._shape(slots)
        else:
            return
        for kinds, chance in self._states(options).items():
            yield Candidate(self._probe(slots, np.array(kinds), shape), chance, False, crowded)

    def _chance_when_free(self, kinds: Ints) -> float:
        """The probability of a held polymer's state by ideal theory, over that which has been seen."""
        ratios = (self.ideal[kinds] + 1e-300) / np.maximum(self.numbers[kinds], IDEAL_SHARE)
        return math.exp(min(np.log(ratios).sum(), 0))

    def _chance_of_hosts(self, slots: Ints) -> float:
        """The ideal probability of the states in which the sites about a held guest stick to it."""
        layout, depths, chance = self.layout, self.layout.binding.stickiness(self.kinds[slots]), 1.0
        sites = np.setdiff1d(np.flatnonzero(depths[self.kinds[: layout.groups.residents]]), slots)
        squares = self.cell.squared_distances(self.places[sites, None], self.places[slots])
        distances = np.sqrt(squares.min(axis=1, initial=np.inf))
        for slot in sites[distances < hosts.reach_of(layout, 0)]:
            own = layout.groups.sites[layout.groups.site_of_slot[slot]].kinds
            chance *= self.ideal[own] @ (depths[own] >= depths[self.kinds[slot]]) / self.ideal[own].sum()
        return chance

    def _probe(self, slots: Ints, kinds: Ints, shape: Floats) -> Probe:
        return Probe(self.box, slots, kinds, shape, self.random)

    def _copies(self, guest: Guest) -> Ints:
        """Their slots, as [copy, particle]."""
        if guest.kind is not None:
            firsts = np.flatnonzero(self.kinds == guest.kind)
        elif guest.polymer is not None:
            firsts = self.layout.groups.polymers[guest.polymer].spans[:, 0]
        else:
            sizes = np.array(list(map(len, self.layout.groups.molecules)))[self._sorts]
            firsts = (self.layout.groups.residents + np.cumsum(sizes) - sizes)[self._sorts == guest.molecule]
        if len(firsts) > MOST_COPIES:
            groups = self._groups(np.empty(0, int), guest.kinds)
            near = np.sum(
                [np.zeros(len(firsts)), *(one.holds(self.places[firsts]) for one in groups)], axis=0
            )
            firsts = firsts[np.argsort(-near, kind="stable")[:MOST_COPIES]]
        return np.asarray(firsts[:, None] + np.arange(guest.size))

    def _depths(self, copies: Ints) -> Floats:
        slots = np.tile(copies, (SHIFTS, 1))
        shifted = self.places[slots] + self.cell.at_shares(self.random.random((len(slots), 1, 3)))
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

    def _grown(self, sort: MoleculeGroup) -> Floats:
        """A conformation of a molecule that the box lacks. Each bead takes the roomiest of a few places."""
        shape, bonds = np.zeros((len(sort), 3)), self.layout.bonds.of(sort.topology, sort.protonated)
        for bead, bond in zip(range(1, len(sort)), bonds, strict=False):
            steps = self.random.normal(size=(4, 3))
            steps *= springs.likeliest(*bond).length / np.linalg.norm(steps, axis=1, keepdims=True)
            places = shape[sort.topology.parents[bead]] + steps
            distances = np.linalg.norm(places[:, None] - shape[:bead], axis=2)
            shape[bead] = places[np.argmin(np.sum(distances**-6.0, axis=1))]
        return shape
