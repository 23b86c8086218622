"""A start that is far from the usual one, to set against it where two states may be long-lived.

Its polymers are bound or collapsed, and the cooperative sites of its bodies are in other states.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from grxmpi.analysis.columns import Columns
from grxmpi.analysis.other_state import OtherState
from grxmpi.arrays import Floats, Ints
from grxmpi.box.groups.group import slots_of
from grxmpi.simulation.dynamics import CUSHION
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.autocorrelation import autocorrelation_time, correlation, long_run_variance
from grxmpi.statistics.blocks import Blocks

SETTLING_CYCLES = 30
OPPOSING_CYCLES = 100
"""So many cycles tell which state a site prefers. One site misjudged can tip the second start back."""
COMPACTING_CYCLES, COMPACTING_COST = 1000, 3.0
"""Sticky polymers draw together for so many cycles, or if that is less, for so many counted seconds."""
PRESSED, PRESSING_CYCLES = 0.25, 3
"""The packing fraction of a condensate, and the cycles after each small step towards it."""
AGREEING, DISAGREEING = 3.5, 6.0
"""Standard errors between the two starts: the most at which they agree, and the least that is reported."""
NEGLIGIBLE = 0.25
"""A smaller gap, in standard deviations of one sample, is not taken for a second long-lived state."""
FAR, OUTLASTING = 5.0, 3.0
"""A start was in a state of its own if it stayed so many standard deviations from the later mean, for so many
autocorrelation times. Plain relaxation does that only from a hundred standard deviations away."""
COMPARED = ("number", "rg2", "ree2", "volume", "energy", "contacts")
"""The columns that tell two starts apart. The pressure's noise differs from one sampler to the other."""


def start(sampler: Sampler, expected: Floats, first: Sampler) -> None:
    """Fills the box of a second start. The `first` one has been tuned."""
    binding = sampler.box.layout.binding
    of_sites = _opposite_sites(first) if binding.cooperative else None
    if binding.complexes:
        start_bound(sampler, expected, of_sites)
        return
    sampler.box.fill(expected, None, of_sites)
    trials = sampler.trials
    sampler.schedule(trials | {"reaction": 0}, 0)  # its ions arrive before its sites may change
    sampler.run(SETTLING_CYCLES * (not sampler.box.layout.ensemble.sites_alone))
    sampler.schedule(trials, 0)


def _opposite_sites(first: Sampler) -> Ints:
    """For each site of the bodies, the kind whose charge is farthest from its mean in a few more cycles."""
    layout, seen = first.box.layout, []
    slots = slots_of(layout.groups.bodies)
    for _ in range(OPPOSING_CYCLES):
        first.run(1)
        seen.append(layout.kinds.charges[first.box.configuration["kind"][slots]])
    means, sites = np.mean(seen, axis=0), layout.groups.site_of_slot[slots]
    opposite = np.empty(len(sites), int)
    for site in np.unique(sites):
        own = layout.groups.sites[site].kinds
        distances = np.abs(means[sites == site, None] - layout.kinds.charges[own])
        opposite[sites == site] = own[np.argmax(distances, axis=1)]
    return opposite


def start_bound(sampler: Sampler, expected: Floats, of_sites: Ints | None = None) -> None:
    """Fills the box with fully charged polymers in one ball, among them the ions that they hold on to.

    Polymers that collapse by their stickiness start in their stickiest states instead.
    They first settle under local moves alone, or a polymer would jump off before its ions had arrived.
    """
    box, layout = sampler.box, sampler.box.layout
    charges, expected, binding = layout.kinds.charges, expected.copy(), layout.binding
    sites, exchanged = layout.groups.sites, layout.ensemble.exchanged
    for (_, _, number, states), stickiest in zip(sites, binding.stickiest, strict=True):
        chosen = states[np.argmax(np.abs(charges[states]))]
        if binding.collapses and not binding.bridging.any():
            chosen = stickiest
        expected[states] = number * (states == chosen)
    bound = np.concatenate([site.kinds for site in sites])
    gathered = np.zeros(len(expected))
    holding = np.flatnonzero(binding.bridging & ((expected > 0) | ~exchanged))
    for sign in (1, -1):
        if len(own := holding[sign * charges[holding] > 0]):
            kind = own[np.argmax(np.log(expected[own] + 1e-300) + 5 * np.abs(charges[own]))]
            opposite = np.maximum(-sign * charges[bound], 0) @ expected[bound]
            gathered[kind] = max(opposite // abs(charges[kind]), 1)
    box.fill(np.maximum(expected, gathered * exchanged), gathered, of_sites)
    trials = sampler.trials
    local = {name: trials[name] for name in trials.keys() & {"bead", "nudge", "jump", "pairing"}}
    if binding.collapses:  # a loose ball would charge up and open before it had become a globule
        sampler.schedule(
            local | {name: trials[name] for name in trials.keys() & {"crankshaft", "reptation"}}, 0
        )
        sampler.run(max(min(COMPACTING_CYCLES, int(COMPACTING_COST / sampler.cost)), SETTLING_CYCLES))
    for plan in (local, local | {"reaction": trials.get("reaction", 0)}):
        sampler.schedule(plan, 0)
        sampler.run(SETTLING_CYCLES)
    sampler.schedule(trials, 0)


def open_first(sampler: Sampler) -> None:
    """Lets the polymers of a first start swell or shrink before their sites may change.

    They are placed as random walks. A crumpled one would discharge and collapse before it had opened, and
    then agree with the second start though the coil may last too.
    """
    trials = sampler.trials
    sampler.schedule({name: trials[name] for name in trials.keys() & {"bead", "pivot", "nudge", "jump"}}, 0)
    sampler.run(SETTLING_CYCLES)
    sampler.schedule(trials, 0)


def press_first(sampler: Sampler) -> None:
    """Makes a free volume dense before it is let go. With no outside pressure, a loose one may fly apart."""
    box, trials, volume = sampler.box, sampler.trials, sampler.box.layout.volume
    dense = (box.layout.groups.bead_volume / PRESSED) ** (1 / 3)
    least = min(max(dense, volume.smallest.edge * math.exp(CUSHION)), volume.cell.edge)
    sampler.schedule({"bead": trials["bead"]}, 0)
    for edge in np.geomspace(volume.cell.edge, least, SETTLING_CYCLES):
        box.system.resize(edge)
        sampler.run(PRESSING_CYCLES)
    sampler.schedule(trials, 0)


def compare(own: Floats, other: Floats) -> tuple[Floats, float]:
    """The gap between the recent block means of two warm-ups, and its largest size in standard errors."""
    own, other = own[len(own) // 4 :], other[len(other) // 4 :]
    gap = other.mean(axis=0) - own.mean(axis=0)
    error = np.sqrt(long_run_variance(own) / len(own) + long_run_variance(other) / len(other))
    floor = NEGLIGIBLE * np.maximum(own.std(axis=0), other.std(axis=0)) + 1e-6 * np.abs(own[-1]) + 1e-3
    return gap, float(np.max(np.abs(gap) / np.maximum(error, floor / AGREEING), initial=-math.inf))


def first_stay(blocks: Floats) -> int:
    """The blocks for which a warm-up stayed in a state that it then left, or 0."""
    later = blocks[len(blocks) // 2 :]
    far = np.abs(blocks - later.mean(axis=0)) > FAR * later.std(axis=0) + 1e-6 * np.abs(later[-1]) + 1e-3
    stays = np.argmin(far, axis=0)
    return int(np.max(stays * (stays > OUTLASTING * autocorrelation_time(later)), initial=0))


def lifetime(energies: Accumulator) -> float:
    """The cycles of the slowest change of a tuning's energy, as when a bound start has come apart."""
    return float(np.nan_to_num(correlation(energies.blocks).slowest[0])) * energies.block_size


class Warmed(NamedTuple):
    """The block means of one start's warm-up."""

    samples: Blocks
    sites: Mapping[str, Blocks]
    """By the keys of the profiles of the bodies' sites."""


def agreement(columns: Columns, own: Warmed, other: Warmed) -> tuple[bool, OtherState | None]:
    """Whether two starts agree; and the state of the other, if that is clearly not the same."""
    compared, gap = columns.named(*COMPARED), np.zeros(len(columns))
    gap[compared], errors = compare(own.samples.means[:, compared], other.samples.means[:, compared])
    sites = {
        key: compare(own.sites[key].means, other.sites[key].means) for key in own.sites if key in other.sites
    }
    # Among many sites some differ by chance, so those need not agree as closely.
    if max([errors, *(apart for _, apart in sites.values())]) > DISAGREEING:
        return False, OtherState(gap[columns.plain], {key: gap for key, (gap, _) in sites.items()})
    return errors < AGREEING, None


def state_left(columns: Columns, *starts: Warmed) -> OtherState | None:
    """The longest lasting state that one of these starts began in and has left."""
    compared = columns.named(*COMPARED)
    stays = [first_stay(one.samples.means[:, compared]) * one.samples.size for one in starts]
    cycles, start = max(stays), starts[int(np.argmax(stays))]

    def gap(blocks: Blocks) -> Floats:
        deviations = blocks.means - blocks.means[len(blocks.means) // 2 :].mean(axis=0)
        return np.asarray(deviations[: math.ceil(cycles / blocks.size)].sum(axis=0) * blocks.size / cycles)

    if not cycles:
        return None
    whole = gap(start.samples) * np.isin(range(len(columns)), compared)
    return OtherState(whole[columns.plain], {key: gap(one) for key, one in start.sites.items()}, cycles)
