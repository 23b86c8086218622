"""Looks for wells that the moves seldom enter, in one configuration.

Each guest is taken as rigid, and nested sampling follows its energy down from the surroundings of the hosts.
The energies are the kernels' own, so a pocket of many beads counts in full. Each level has a weight W and a
rate of entries F, from what the moves say of their proposals. It adds W²/F to a result's squared error.
The levels that matter are those that add more than all shallower ones: a run's own scatter shows their
share of the error only once it has entered them several times. analysis/checks/binding.py judges that.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from grxmpi.analysis import insertions
from grxmpi.analysis.wells import AMPLE_ENTRIES, Hidden, Well
from grxmpi.arrays import Floats
from grxmpi.box.guests import Approach, Guest
from grxmpi.simulation import dynamics
from grxmpi.simulation.moves.move import seconds_for
from grxmpi.simulation.sampler import Sampler
from grxmpi.simulation.wells.poses import Probe, Surroundings
from grxmpi.simulation.wells.scene import Candidate, Scene
from grxmpi.statistics import nested
from grxmpi.statistics.nested import Level
from grxmpi.statistics.stopping import LEAST_TIMES

FEWEST_POSES, MOST_PLACED = 400, 20_000
"""The fewest poses that are tried at first, and the most particles in them."""
MOUTH = 0.5
"""The volume of a pocket's mouth, in σ³. Within those bounds, one pose is tried in each such volume."""
POPULATIONS = 32, 96
"""The fewest and the most poses in a level. Within those bounds it has FEWEST_POSES particles."""
DIFFUSIVE = 3.0
"""In σ. Of steps shorter than this that cross a rim, only their share of it do not turn back. It is fitted to
the counted escapes of a bead from pockets of 12 to 18 kT, with steps of 0.2σ."""
GLIDE = 0.2
"""Dynamics counts as a random walk with steps of this length in σ, which follow a well down to its bottom."""
AIMED_POSES = 16
"""The poses of each level at which the density of aimed proposals is worked out."""
LEVEL_COST, DISTANCE_COST = 4e-4, 2e-8
"""The counted seconds of a level beside its energies, and of a distance."""


class Survey:
    def __init__(self, sampler: Sampler, scene: Scene) -> None:
        self.sampler, self.scene, self.layout = sampler, scene, scene.layout
        self.cost = 0.0
        """Its counted work so far, in seconds."""

    def wells(self) -> list[Well]:
        found = [
            well for i, guest in enumerate(self.layout.binding.guests) for well in self._of_guest(i, guest)
        ]
        box = self.sampler.box
        box.system.resize(self.scene.cell.edge)  # which rebuilds it
        self.cost += self.sampler.rebuild_cost + seconds_for(box, self.scene.placed / 2)
        return found

    def _of_guest(self, index: int, guest: Guest) -> Iterator[Well]:
        ways = {False: self._approaches(guest)}
        if guest.kind in self.sampler.columns.inserted and self.layout.ensemble.exchanged[guest.kind]:
            ways[True] = insertions.approaches(self.layout, guest.kind, self.sampler.insertion_tries)
        if self._least_volume(guest.size) * sum(one.share for one in ways[False] if one.anchors is None) >= 1:
            return  # it enters every well in every cycle
        searches = itertools.count()
        for scene, weight in itertools.chain([(self.scene, 1.0)], self.scene.with_rare_states(guest)):
            for candidate in scene.candidates(guest):
                weighed = candidate._replace(chance=candidate.chance * weight)
                for hosts, search in zip(
                    scene.surroundings(candidate.probe, candidate.held), searches, strict=False
                ):
                    for by_insertions, found in self._search(guest, weighed, hosts, ways):
                        if found.rate * LEAST_TIMES < AMPLE_ENTRIES:  # a shorter run is flagged anyway
                            yield Well(index, search, by_insertions, *found, candidate.crowded)
                self.scene.placed += candidate.probe.placed

    def _search(
        self, guest: Guest, candidate: Candidate, hosts: Surroundings, ways: dict[bool, list[Approach]]
    ) -> Iterator[tuple[bool, Hidden]]:
        """What is at stake about these hosts, by the moves and by the test insertions."""
        probe, chance, held, _ = candidate
        seen, ideal = (guest.number(own) for own in (self.scene.numbers, self.scene.ideal))
        levels, outside = self._levels(probe, hosts)
        shares = chance * _excess(levels, outside)
        empty = 1 / (1 + shares * max(seen - held, ideal))
        for by_insertions in [False] if held else ways:
            rates = chance * self._rates(probe, levels, outside, ways[by_insertions])
            if held:
                found = _about_held(levels, empty, rates)
            else:  # a polymer that is in a well for part of the time makes fewer entries
                found = _vacant(shares, empty, rates / (1 + shares * (guest.polymer is not None)))
            yield from ((by_insertions, one) for one in found)

    def _least_volume(self, size: int) -> float:
        """As a share of the box. A guest of several beads settles into its best pose once it touches."""
        return size / self.scene.cell.accessible_volume if size > 1 else 0

    def _approaches(self, guest: Guest) -> list[Approach]:
        """Each has its trials in a cycle for a share."""
        sampler, numbers = self.sampler, self.scene.numbers
        found = [
            one._replace(share=one.share * sampler.trials[name])
            for name, move in sampler.moves.items()
            for one in move.approaches(guest, numbers)
        ]
        # Between two kicks of the thermostat a particle goes about a diameter, and a chain less far.
        strides = sampler.steps / dynamics.FRICTION_EVERY * guest.number(numbers) / guest.size
        found.append(Approach(strides / GLIDE**2, step=GLIDE))
        if guest.size > 1:  # steps count as the jumps that would find a bead as often
            found = [Approach(one.share * min(one.step, 1) ** 2) if one.step else one for one in found]
        return [one for one in found if one.share]

    def _levels(self, probe: Probe, hosts: Surroundings) -> tuple[list[Level], Floats]:
        """The levels; and ln of the weight of all poses outside each."""
        size = len(probe.shape)
        count = max(int(min(hosts.share * self.scene.cell.volume / MOUTH, MOST_PLACED / size)), FEWEST_POSES)
        poses, volume = probe.near(hosts, count)
        population = int(np.clip(FEWEST_POSES / size, *POPULATIONS))
        levels = nested.descend(
            poses, probe.energies(poses), volume, population, probe.energies, probe.stepped, self.scene.random
        )
        self.cost += LEVEL_COST * len(levels)
        far = probe.anywhere(population)
        far = far[~hosts.holds(far).any(axis=1)]
        rest = np.logaddexp.reduce(-probe.energies(far), initial=-np.inf) - math.log(population)
        return levels, np.logaddexp.accumulate([rest, *(level.ln_shell for level in levels[:-1])])

    def _rates(self, probe: Probe, levels: list[Level], outside: Floats, ways: list[Approach]) -> Floats:
        """The entries into each level in a cycle, while the guests are outside it.

        The fluxes are the conductances of a ladder. Jumps join each level to the rest of the box, and steps
        join it to the level that holds it.
        """
        poses = np.array([np.resize(level.poses, (AIMED_POSES, *probe.shape.shape)) for level in levels])
        volumes = np.maximum([level.volume for level in levels], self._least_volume(len(probe.shape)))
        jumps = volumes * sum(one.share * self._density(probe, poses, one) for one in ways if not one.step)
        rates, reaching = jumps.copy(), math.inf
        steps = [one for one in ways if one.step]
        for i, level in enumerate(levels if steps else ()):
            crossing = sum(self._crossing(probe, level, outside[i] if i else None, one) for one in steps)
            arriving = 1 / (1 / (reaching + 1e-300) + 1 / (crossing + 1e-300))
            rates[i] += arriving
            if i + 1 < len(levels):  # the next rate is counted for a guest that is outside the next level
                kept = math.exp(outside[i] - outside[i + 1]) if i else 1
                reaching = (arriving + max(jumps[i] - jumps[i + 1], 0)) * kept
        return np.asarray(rates)

    def _crossing(self, probe: Probe, level: Level, outside: float | None, steps: Approach) -> float:
        """The steps that enter a level. By detailed balance as many leave it. Short ones mostly turn back."""
        share = 1.0
        if outside is not None:
            after = probe.energies(
                level.poses + steps.step * self.scene.random.uniform(-1, 1, level.poses.shape)
            )
            leaving = np.logaddexp.reduce(-after[after > level.ceiling], initial=-np.inf)
            share = math.exp(min(leaving - outside, 50)) / len(after)
        return steps.share * level.volume * share * min(steps.step / DIFFUSIVE, 1)

    def _density(self, probe: Probe, poses: Floats, approach: Approach) -> Floats:
        """For each level, how much likelier a proposal makes its `poses` than a uniform one does."""
        scene, aimed = self.scene, approach.anchors
        if aimed is None or not len(anchors := np.setdiff1d(np.flatnonzero(aimed[scene.kinds]), probe.slots)):
            return np.ones(len(poses))
        cell, radius = scene.cell, min(approach.radius, scene.cell.shortest / 2)
        places = poses[:, np.arange(AIMED_POSES), scene.random.integers(len(probe.shape), size=AIMED_POSES)]
        squares = cell.squared_distances(places[..., None, :], scene.places[anchors])
        self.cost += DISTANCE_COST * squares.size
        within = np.mean(squares < radius**2, axis=(1, 2))
        return np.asarray(within * cell.accessible_volume / (4 / 3 * math.pi * radius**3))


def _excess(levels: list[Level], outside: Floats) -> Floats:
    """Each level's weight less that of as much empty space, over the weight outside it."""
    volumes = np.array([level.volume for level in levels])
    ratios = np.exp(np.minimum(nested.ln_weights(levels) - outside, 100)) * np.isfinite(outside)
    return np.asarray(np.maximum(ratios * (1 - volumes) - volumes, 0))


def _vacant(shares: Floats, empty: Floats, rates: Floats) -> list[Hidden]:
    """The levels that add more to the squared error than all shallower ones."""
    added = shares**2 / (rates + 1e-100)
    telling = (added > 0) & (added == np.maximum.accumulate(added))
    return list(map(Hidden, shares[telling], 1 - empty[telling], rates[telling]))


def _about_held(levels: list[Level], empty: Floats, rates: Floats) -> list[Hidden]:
    """The well of a guest at the energy 0: how often it should be empty, and how often it is left."""
    about = np.array([level.ceiling >= 0 for level in levels]) & (empty < 1)
    if not about.any():
        return []
    # To leave, it must cross the rim of every level that holds most of the well's weight.
    crossed = empty <= max(0.5, empty[about].min())
    return [Hidden(0, empty[about].min(), (rates * empty)[crossed].min())]
