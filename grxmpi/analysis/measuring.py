"""Chooses the columns of a box's samples, and builds the kernels that fill them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from grxmpi._kernels.measure.meter import MeanNumbers, Numbers, Thermodynamics
from grxmpi._kernels.measure.polymers import Contacts, Sizes
from grxmpi._kernels.measure.sites import SiteNumbers
from grxmpi.analysis import insertions
from grxmpi.analysis.columns import Columns
from grxmpi.arrays import Floats, Ints, nest
from grxmpi.box.activities import Activities
from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.results.registry import OBSERVABLES

MOST_SERIES, MOST_SERIES_IN_ALL = 16, 32
"""The most size series for one group of polymers, and for the box. Further polymers share series."""
CONTACT_REACH = 2.5
"""In diameters: beads of two polymers that are closer than this are in contact."""


def columns_of_results(layout: Layout) -> Columns:
    """The columns that the observables read."""
    side = "system" if layout.system else "reservoir"
    widths = {name: one.width(layout) for name, one in OBSERVABLES.items() if side in one.sides}
    return Columns.restored(layout, nest("own", {name: width for name, width in widths.items() if width}))


def columns_wanted(layout: Layout, activities: Activities) -> Columns:
    """The columns of a new replica: those of the results, and those that diagnose its sampling."""
    polymers = layout.groups.polymers
    most = 0 if layout.volume.filled else min(MOST_SERIES, MOST_SERIES_IN_ALL // max(len(polymers), 1))
    counts = [min(group.count, most) if group.length > 1 else 0 for group in polymers]
    return replace(
        columns_of_results(layout),
        inserted=insertions.kinds_to_insert(layout, activities),
        contacts=layout.binding.between_polymers,
        series=tuple(count if count > 1 else 0 for count in counts),
        averaged=True,
    )


def watched_in(columns: Columns) -> list[str]:
    """The observables whose own columns have a say in when the warm-up and production end."""
    return [name for name, _ in columns.own if OBSERVABLES[name].watched]


def tries_for(columns: Columns, affordable: float) -> int:
    """The test insertions of each inserted kind, in a cycle that makes about `affordable` in all."""
    return max(math.ceil(affordable / max(len(columns.inserted), 1)), insertions.LEAST_TRIES)


def meters_for(columns: Columns, box: Box, tries: int) -> list[Any]:
    """The kernels that fill the columns, with so many test insertions of each inserted kind."""
    groups = box.layout.groups
    spans, of_polymer = groups.topology.spans, groups.topology.groups
    weights = 1 / np.bincount(of_polymer)[of_polymer]
    meters = [_numbers_meter(columns, box), _sizes_meter(box, of_polymer, weights)]
    if columns.inserted:
        meters.append(insertions.meter(box, columns.inserted, tries))
    if columns.contacts:
        polymer_of_slot = np.full(groups.residents, -1)
        polymer_of_slot[: groups.beads] = np.repeat(np.arange(len(spans)), np.diff(spans)[:, 0] + 1)
        reach = CONTACT_REACH * max(site.species.diameter for site in groups.sites)
        meters.append(Contacts(box.trial, polymer_of_slot, reach))
    if any(columns.series):
        starts, counts = np.cumsum([0, *columns.series]), np.array(columns.series)[of_polymer]
        series = starts[of_polymer] + np.arange(len(counts)) % np.maximum(counts, 1)
        meters.append(_sizes_meter(box, np.where(counts > 0, series, -1), weights))
    meters += [OBSERVABLES[name].meter(box) for name, _ in columns.own]
    meters += [Numbers(box.trial)] * columns.averaged
    return [*meters, Thermodynamics(box.trial, "volume" in columns)]


def _numbers_meter(columns: Columns, box: Box) -> Any:
    if not columns.averaged:
        return Numbers(box.trial)
    return (
        SiteNumbers(box.trial, box.chances) if box.terms.electrostatics.tabulated else MeanNumbers(box.trial)
    )


def _sizes_meter(box: Box, series: Ints, weights: Floats) -> Any:
    topology = box.layout.groups.topology
    return Sizes(box.trial, topology.spans, topology.tips, series, weights)


def squared_radii(box: Box) -> Floats:
    """The current squared radius of gyration of each polymer."""
    count = len(box.layout.groups.topology.spans)
    return np.asarray(_sizes_meter(box, np.arange(count), np.ones(count)).read()[:count])
