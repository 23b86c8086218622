"""Samples the profiles of a replica, and pools those of several."""

import math

import numpy as np

from grxmpi.analysis.conditional import Sweeps
from grxmpi.analysis.other_state import UNSEEN_SIGHTINGS, OtherState
from grxmpi.arrays import Arrays, Floats, nest, unnest
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.model.point import Profiles
from grxmpi.results.profile import Configuration, Profile
from grxmpi.results.registry import PROFILES
from grxmpi.statistics.blocks import Blocks, pooled, times_spanned

MOST_BLOCKS = 128
"""The block means that a checkpoint keeps of a profile. More would sharpen its errors, but take room."""
SHARE = 0.25
"""About the most that profiles add to the cost of a replica."""
EARLY_DOUBLINGS = 9
"""Up to cycle 2⁹ each one is sampled. From there the stride may double as the length does."""
LEAST_TIMES, SLOW_SHARE = 12, 0.2
"""A profile is slow if over that share of its values span fewer autocorrelation times. Some will by luck."""
MODES = " modes"
"""Ends the key of a profile's `slow_modes` in a checkpoint."""


def profiles_of(layout: Layout, ln_a: Floats, asked: Profiles) -> list[Profile]:
    return [profile for cls in PROFILES.values() for profile in cls.of_box(layout, ln_a, asked)]


def pooled_profile(
    profile: Profile, saved: list[Arrays], others: list[OtherState], sweeps: Sweeps | None = None
) -> Arrays:
    """A profile's datasets, from what each replica has `saved`. `others` are the states of second starts."""
    columns = np.full((3, max(profile.length, len(profile.x))), np.nan)
    columns[0, : len(profile.x)] = profile.x
    if replicas := [Blocks.restored(MOST_BLOCKS, blocks) for blocks in saved]:
        with np.errstate(divide="ignore", invalid="ignore"):
            mean, error = pooled(profile.values, replicas)
        if profile.of_states and sweeps:
            error = np.hypot(error, sweeps.errors(np.abs(mean - np.rint(mean))))
        elif profile.of_states:
            cycles = sum(one.count for one in replicas)
            error = np.hypot(error, _unseen_errors(profile.key, mean, cycles, others))
        elif np.any(unseen := profile.unseen_errors(mean, sum(one.count for one in replicas))):
            error = np.hypot(error, unseen)
        columns[1:, : len(profile.x)] = mean, error
    return dict(zip(("x", "mean", "error"), columns, strict=True)) | profile.labels


def is_slow(profile: Profile, states: list[Arrays]) -> bool:
    """Whether these replicas were too short for the profile's own values, or for its `slow_modes`."""
    for key in () if profile.of_states else (profile.key, profile.key + MODES):
        if saved := [blocks for state in states if (blocks := unnest(f"profiles/{key}", state))]:
            times = times_spanned([Blocks.restored(MOST_BLOCKS, blocks) for blocks in saved])
            if np.count_nonzero(times < LEAST_TIMES) > SLOW_SHARE * len(times):
                return True
    return False


def _unseen_errors(key: str, means: Floats, cycles: int, others: list[OtherState]) -> Floats:
    """The error from states of the sites that production has not shown: single ones, and `others` of all."""
    sightings = np.abs(means - np.rint(means)) * cycles
    squares = (UNSEEN_SIGHTINGS / cycles * np.exp(-sightings / UNSEEN_SIGHTINGS)) ** 2  # it fades once seen
    for other in others:
        squares += (other.site_gaps.get(key, 0) * other.weight(cycles)) ** 2 / len(others)
    return np.asarray(np.sqrt(squares))


class Recorder:
    """Samples the profiles of one replica, at cycles that depend on counts alone."""

    def __init__(self, profiles: list[Profile], box: Box, seed: str, state: Arrays | None = None) -> None:
        """What `state` holds of profiles that are no longer wanted is kept."""
        self.meters = {profile.key: meter for profile in profiles if (meter := profile.meter(box))}
        self.profiles = [profile for profile in profiles if profile.key not in self.meters]
        self.layout, self.seed, saved = box.layout, int(seed, 16), state or {}
        keys = dict.fromkeys(name.partition("/")[0] for name in saved)
        self.blocks = {key: Blocks.restored(MOST_BLOCKS, unnest(key, saved)) for key in keys}

    def _stride(self, cycle: int, cycle_cost: float) -> int:
        """Early samples come closer together, so that a short run has enough of them."""
        stride = math.ceil(sum(profile.cost for profile in self.profiles) / (SHARE * cycle_cost))
        return min(stride, 1 << max(cycle.bit_length() - EARLY_DOUBLINGS, 0))

    def next_after(self, cycle: int, cycle_cost: float) -> float:
        """The next cycle to sample."""
        if not self.profiles:
            return math.inf
        stride = self._stride(cycle, cycle_cost)
        return (cycle // stride + 1) * stride

    def add(self, cycle: int, cycle_cost: float, particles: Arrays) -> None:
        """A sample counts for each cycle since the last, or the close early ones would outweigh the rest."""
        random, stride = np.random.default_rng([self.seed, cycle]), self._stride(cycle - 1, cycle_cost)
        cell = self.layout.cell.resized(particles.get("edge", self.layout.cell.edge))
        now = Configuration(
            particles["kind"], particles["position"], cell, self.layout.groups, particles.get("poses")
        )
        for profile in self.profiles:
            rows = {profile.key: profile.sample(now, random)}
            if len(modes := profile.slow_modes(now)):
                rows[profile.key + MODES] = modes
            for key, row in rows.items():
                self.blocks.setdefault(key, Blocks(MOST_BLOCKS, len(row))).add_repeated(row, stride)

    def add_metered(self, columns: Floats) -> None:
        """Takes the columns of the `meters`, with a row for each cycle."""
        for key, meter in self.meters.items():
            rows, columns = np.split(columns, [meter.width], axis=1)
            blocks = self.blocks.setdefault(key, Blocks(MOST_BLOCKS, meter.width))
            while len(rows):
                fitting, rows = np.split(rows, [blocks.room])
                blocks.add(fitting)

    @property
    def state(self) -> Arrays:
        return {name: a for key, blocks in self.blocks.items() for name, a in nest(key, blocks.state).items()}
