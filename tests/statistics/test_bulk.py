"""The errors of a large box's salt from short series, against the scatter of many such series."""

from dataclasses import replace

import numpy as np
import pytest

from grxmpi.analysis import bulk
from grxmpi.analysis.columns import Columns
from grxmpi.analysis.convergence import Diagnostics
from grxmpi.analysis.samples import Samples
from grxmpi.arrays import nest
from grxmpi.box.activities import Activities, davies_gammas
from grxmpi.box.box import Box
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.pool import Pool
from grxmpi.statistics.stopping import KNOWN_TIMES, LEAST_TIMES
from tests.statistics.test_statistics import filled
from tests.support import SIGMAS, layout_of

CYCLES = 48
SALT = """
species: {H2a: {type: acid, pKa: [4, 7]}, Ca2+: {charge: 2}, La3+: {charge: 3}, A: {charge: -1}}
reservoir: {pH: 7, salt: 0.1 M, particles: 150}
"""


def judged(sampler, activities, rows):
    state = nest("samples", filled(rows).state) | nest("sampler", sampler.state) | {"settled": True}
    state |= nest("columns", sampler.columns.state) | {"cycle_cost": 1.0}
    return Diagnostics(Samples(sampler.box.layout, activities, [state], sampler.setup.reactions))


def shortest_runs(runs, *changes):
    """Successive runs of reactions alone, each as short as the stopping rule lets bulk salt be."""
    layout = layout_of(SALT, *changes)
    activities = Activities.from_gammas(layout.solution, davies_gammas(layout.reservoir, highest=0))
    box = Box(layout, "1")
    box.fill(layout.ideal.at(activities.ln_c))
    sampler = Sampler(box, activities.ln_a, columns=replace(Columns.restored(layout, {}), averaged=True))
    for _ in range(4):
        sampler.tune(4)
    sampler.schedule({"reaction": 1024}, 0)
    sampler.begin_phase(production=True)
    renewal = 1024 * judged(sampler, activities, sampler.run(CYCLES)).sampled.pool.known.slowest
    sampler.schedule({"reaction": KNOWN_TIMES * renewal / CYCLES}, 0)
    return [judged(sampler, activities, sampler.run(CYCLES)) for _ in range(runs)]


@pytest.fixture
def small_bulk(monkeypatch):
    """The theory does not depend on the size of the box, and a small one is cheap."""
    monkeypatch.setattr(bulk, "LEAST_IONS", 100)
    monkeypatch.setattr(bulk, "PLENTIFUL", 20)


@pytest.mark.parametrize(
    "changes", [(), pytest.param(("reservoir.solutes.H2a=0.1 M",), marks=pytest.mark.long)]
)
def test_the_shortest_runs_scatter_as_their_errors_say(small_bulk, changes):
    """The theory is good to about 20%. Its errors alone must hold too, or a series would hide its faults."""
    runs = shortest_runs(300, *changes)
    band = 0.2 + SIGMAS / np.sqrt(2 * len(runs))
    for name in (("concentration", "Na+"), ("concentration", "Cl-"), ("energy", "total")):
        i = runs[0].found.keys.index(name)
        means, squares, known = np.transpose(
            [(one.found.mean[i], one.found.sampling[i], one.found.known[i]) for one in runs]
        )
        assert abs(np.log(np.mean((means - means.mean()) ** 2 / squares)) / 2) < band, name
        assert np.mean(known > 0) > 0.75
    for column in runs[0].sampled.columns.named("number", "energy")[[0, 1, -1]]:
        by_theory = np.mean([np.sum(one.sampled.pool.known.rows[:, column] ** 2) for one in runs]) / CYCLES
        scatter = np.var([one.sampled.mean[column] for one in runs])
        assert abs(np.log(by_theory / scatter) / 2) < band


def test_a_series_that_belies_the_theory_needs_the_usual_length(small_bulk):
    (usual,) = shortest_runs(1)
    sampled, sodium = usual.sampled, usual.found.keys.index(("concentration", "Na+"))
    assert np.isin(
        KNOWN_TIMES, [usual.shortest(one).needed for one in np.eye(len(usual.headline), dtype=bool)]
    )
    rows = sampled.pool.replicas[0].blocks.copy()
    rows[:, :2] += np.linspace(-30, 30, CYCLES)[:, None]
    sampled.pool = Pool([filled(rows)], at_end=sampled.columns.at_end, known=sampled.pool.known)
    drifting = Diagnostics(sampled)
    assert drifting.found.known[sodium] == 0
    assert drifting.shortest(drifting.headline).needed == LEAST_TIMES


BOX = "system={polymers: [{name: p, count: 2, sequence: A*10}], box: 22 nm}"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ((), True),
        (("system.box=10 nm",), False),
        (("system.polymers.0.count=150",), False),
        (
            ("system.ensemble=constant-pH", "species.A={type: acid, pKa: 4}", "reservoir.particles=null"),
            False,
        ),
        (("model.interactions=ideal",), False),
        (("reservoir.solutes={La3+: 0.001 M}",), False),
        (("species.S={stickiness: 1}", "species.A.stickiness=1", "reservoir.solutes.S=0.01 M"), False),
    ],
)
def test_only_a_large_open_box_of_loose_ions_has_bulk_salt(changes, expected):
    layout = layout_of(SALT, BOX, *changes)
    assert bulk.has_bulk(layout, layout.ideal.numbers) == expected


def test_an_ion_that_the_polymers_gather_is_no_part_of_the_bulk():
    layout = layout_of(
        SALT, BOX, "system.box=40 nm", "system.polymers.0.count=30", "reservoir.solutes={Ca2+: 0.002 M}"
    )
    numbers, calcium = layout.ideal.numbers, layout.kinds.charges == 2
    for factor, expected in ((1.3, True), (2, False)):
        kinds = bulk.bulk_kinds(layout, numbers * np.where(calcium, factor, 1), layout.ideal.ln_c)
        assert kinds[:2].all()
        assert kinds[calcium].all() == expected
