"""The wells that the replicas of one box have surveyed, and what those that it seldom entered may hide."""

import math
from typing import NamedTuple

import numpy as np

from grxmpi.analysis.other_state import UNSEEN_SIGHTINGS
from grxmpi.analysis.samples import Samples
from grxmpi.arrays import Floats
from grxmpi.box.guests import Guest

LEAST_ENTRIES = 20
"""The fewest entries into a well from which a run's scatter shows its share of the error."""
AMPLE_ENTRIES = 80
"""The entries that a run waits for where that is cheap. Their estimate is good to a factor of about 3."""
NEGLIGIBLE = 1e-3
"""A smaller share of a species' amount only widens its error."""


class Well(NamedTuple):
    """A region of low energy for one guest. Checkpoints hold these fields in this order."""

    guest: int
    """By the order of `Binding.guests`."""
    search: int
    """The wells of one search lie inside one another. Those of different searches add up."""
    by_insertions: bool
    """Whether `rate` is that of the test insertions, and not that of the moves."""
    share: float
    """What it would add to the guest's amount, as a share of that."""
    number: float
    """The share of the time for which it should be filled; or, if a guest sits in it, empty."""
    rate: float
    """The entries in a cycle."""
    crowded: bool
    """Whether other such guests are held too. As they come and go, they leave wells that do not last."""


class Hidden(NamedTuple):
    """What is at stake in one or more wells, with the fields of a `Well`."""

    share: float = 0.0
    number: float = 0.0
    rate: float = math.inf


def surveyed(sampled: Samples) -> list[tuple[int, Guest]]:
    """The guests, each after its number. There are none if no survey has found a well."""
    return list(enumerate(sampled.layout.binding.guests)) if any(map(len, sampled.surveys)) else []


def hidden(sampled: Samples, guest: int, by_insertions: bool = False, entries: int = LEAST_ENTRIES) -> Hidden:
    """All of one guest's wells that have had fewer `entries`, in a mean configuration."""
    largest, crowded = dict[tuple[int, int], Hidden](), set[tuple[int, int]]()
    for survey, rows in enumerate(sampled.surveys):
        for well in map(Well._make, rows.tolist()):
            own = well.guest == guest and well.by_insertions == by_insertions
            if own and well.rate * sampled.pool.count < entries:
                outer = largest.get((survey, well.search), Hidden())
                stakes = max(well.share, outer.share), max(well.number, outer.number)
                largest[survey, well.search] = Hidden(*stakes, well.rate)
                crowded |= {(survey, well.search)} if well.crowded else set()
    if 2 * len({survey for survey, _ in crowded}) < len(sampled.surveys):  # most surveys lack such wells
        largest = {key: one for key, one in largest.items() if key not in crowded}
    if not largest:
        return Hidden()
    shares, numbers, rates = np.transpose(list(largest.values()))
    rate = np.exp(np.average(np.log(rates + 1e-30), weights=shares + numbers + 1e-300))
    return Hidden(shares.sum() / len(sampled.surveys), numbers.sum() / len(sampled.surveys), rate)


def resolution(sampled: Samples) -> float:
    """The least change in the number of bound guests that a result may show. Each may flip a site."""
    layout, count = sampled.layout, sampled.pool.count
    hosts = sum(one.count for one in layout.groups.carriers) or sampled.mean[: layout.kinds.free].sum()
    sites = (kind for kind in range(layout.kinds.free, len(layout.kinds)) if sampled.changes[:, kind].any())
    errors = (math.hypot(sampled.error(kind), UNSEEN_SIGHTINGS / count) for kind in sites)
    return min([math.sqrt(max(hosts, 1) / count), *errors])


def awaited_cycles(sampled: Samples) -> list[float]:
    """For each guest whose wells show in the results, the cycles in which those get ample entries."""
    found = []
    for index, guest in surveyed(sampled):
        own = hidden(sampled, index, entries=AMPLE_ENTRIES)
        if own.number and own.number > resolution(sampled):
            found.append(AMPLE_ENTRIES / own.rate)
        if guest.kind is not None and (column := sampled.columns.of_insertions.get(guest.kind)):
            own = hidden(sampled, index, True, AMPLE_ENTRIES)
            if own.share > NEGLIGIBLE and own.share > sampled.relative_error(column):
                found.append(AMPLE_ENTRIES / own.rate)
    return found


def hidden_errors(sampled: Samples) -> list[Floats]:
    """Errors of the mean sample, one for each guest that is exchanged: what its wells would add to it."""
    layout, rows = sampled.layout, []
    for index, guest in surveyed(sampled):
        if layout.ensemble.exchanged[guest.counted_by].any():
            shares = np.zeros(len(sampled.mean))
            shares[guest.counted_by] = hidden(sampled, index).share
            if guest.molecule is not None:
                shares[layout.groups.molecules[guest.molecule].kinds] = shares.max()
            if guest.kind is not None and guest.kind in sampled.columns.inserted:
                shares[sampled.columns.of_insertions[guest.kind]] = hidden(sampled, index, True).share
            rows.append(np.minimum(shares, 1e6) * sampled.mean)
    return rows
