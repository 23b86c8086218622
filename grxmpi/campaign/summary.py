"""One point's row of the results file."""

from collections.abc import Sequence

import numpy as np

from grxmpi.arrays import Arrays, Floats, unnest
from grxmpi.campaign import verdict
from grxmpi.campaign.campaign import Work
from grxmpi.campaign.task import activities_of
from grxmpi.simulation import exchanging, observables
from grxmpi.simulation.calibration.activities import Activities
from grxmpi.simulation.estimates import Estimates, estimate
from grxmpi.simulation.goal import Standing, standing
from grxmpi.simulation.layout import Layout
from grxmpi.simulation.profiles import Ionization, Rdf, profiles_of
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.blocks import Blocks, pooled
from grxmpi.statistics.pool import Pool
from grxmpi.storage.packing import unpack
from grxmpi.sweep.point import Point, Run

SIDES = ("reservoir", "system")
SERIES_LENGTH = 64
WITHOUT_THEORY = {"radius_of_gyration", "end_to_end", "energy", "pressure", "box", "swelling"}
WITHOUT_THEORY |= {"salt_miss", "solute_miss"}
Path = tuple[str, str, str]
"""Side, observable, name."""


def summarise(point: Point, work: Work, run: Run) -> Arrays:
    layouts = [Layout(point.reservoir), *([Layout(point.reservoir, point.system)] if point.system else [])]
    row = _blank_row(layouts) | {
        "calibration/trials": np.nan,
        "progress/error": np.nan,
        "progress/times": np.nan,
    }
    notes = list(dict.fromkeys(record.failure for record in work.records if record.failure))
    calibration = work.calibration.state
    if calibration and work.calibration.phase == "done":
        activities, history = activities_of(calibration), unpack(calibration)["history"]
        row["calibration/trials"] = history[-1, 0]
        if not point.closed:
            row["series/tuning/trials"] = _padded(history[:, 0])
            for state, column in zip(layouts[0].solution.states, history.T[1:], strict=True):
                row[f"series/tuning/ln_activity/{state.name}"] = _padded(column)
        chains = [[unpack(one.state) for one in side if one.state] for side in (work.reservoir, work.system)]
        replicas = [_in_production(states) for states in chains]
        pools = [
            Pool([Accumulator.restored(unnest("samples", s)) for s in states]) if states else None
            for states in replicas
        ]
        if point.closed and not pools[1]:
            return row | {"message": " ".join(notes)}
        if layouts[-1].breathes:
            if any(state["phase"] == "done" for state in chains[1]):
                replicas[1], pools[1] = [], None
                notes.append(verdict.DISSOLVED)
            elif pools[1]:
                layouts[1] = layouts[1].around(pools[1].moments.mean)
                row |= _blank_row(layouts, measured=True)
        exchanges = [
            (layout, pool.moments.mean, np.sum([s.get("sampler/exchanged", ()) for s in states], axis=0))
            for layout, pool, states in zip(layouts, pools, replicas, strict=False)
            if pool
        ]
        found = _estimates(layouts, pools, activities, [exchanging.doubts(*one) for one in exchanges])
        row |= _results(found, pools)
        unsampled = False
        for side, layout, states in zip(SIDES, layouts, replicas, strict=False):
            for profile in profiles_of(layout, activities.ln_a, run.profiles) if states else ():
                saved = [blocks for state in states if (blocks := unnest(f"profiles/{profile.key}", state))]
                row |= _profile(side, profile, [Blocks(blocks) for blocks in saved])
                unsampled |= not saved
        standings = {}
        for side, layout, pool in zip(SIDES, layouts, pools, strict=False):
            if pool:
                row |= _series(side, layout, pool.replicas[0], activities)
                standings[side] = standing(layout, pool.replicas, activities)
        if len(standings) == len(layouts) - point.closed:
            worst = Standing(
                max(s.error for s in standings.values()), min(s.times for s in standings.values())
            )
            row |= {"progress/error": worst.error, "progress/times": worst.times}
        if work.status == "done":
            settled = all(state["settled"] for states in replicas for state in states)
            for one in exchanges:
                notes += verdict.of_exchanges(one[0], exchanging.scarcely_exchanged(*one))
            notes += verdict.warnings(layouts, found, standings, settled, run)
            notes += [verdict.LATE_PROFILE] * unsampled
    return row | {"message": " ".join(notes)}


def units_of(row: Arrays) -> dict[str, str]:
    parts = (path.split("/") for path in row if path.startswith(("results/", "theory/")))
    units = {"/".join(part[:4]): observables.UNITS[part[2]] for part in parts}
    profiles = (path.split("/") for path in row if path.startswith("profiles/"))
    return units | {
        "/".join(part[:4]): Rdf.units if part[2] == Rdf.kind else Ionization.units for part in profiles
    }


def _values(
    layouts: list[Layout], means: Sequence[Floats | None], ln_a: Floats, ln_gamma: Floats
) -> dict[Path, Floats]:
    """From the boxes that have `means`. The calibration stands in for what the reservoir cannot count."""
    outside = np.exp(ln_a - ln_gamma)
    closed = layouts[-1].closed
    sides = [{} if closed else observables.activity(layouts[0], ln_a, ln_gamma), {}]
    if means[0] is not None and not closed:
        rare = np.flatnonzero(observables.too_rare_to_count(layouts[0], (ln_a - ln_gamma)[0]))
        counted = observables.concentrations(layouts[0], means[0], ln_a)
        counted[:, rare] = outside[:, rare]
        outside = counted
        sides[0] |= observables.composition(layouts[0], outside) | observables.mechanics(layouts[0], means[0])
        sides[0] |= observables.misses(layouts[0], outside)
        if layouts[0].reservoir.calibration.method == "given":  # nothing else has measured γ
            free = outside[:, : ln_a.shape[1]]
            measured = np.where(free > 0, ln_a - np.log(free), ln_gamma)
            sides[0] |= observables.activity(layouts[0], ln_a, measured)
    if len(layouts) > 1 and means[1] is not None:
        inside = observables.concentrations(layouts[1], means[1], ln_a)
        sides[1] = observables.composition(layouts[1], inside) | observables.mechanics(layouts[1], means[1])
        if not closed:
            sides[1] |= observables.exchange(layouts[1], inside, outside)
        sides[1] |= observables.extent(layouts[1], means[1])
    return {(side, *name): v for side, values in zip(SIDES, sides, strict=True) for name, v in values.items()}


def _blank_row(layouts: list[Layout], measured: bool = False) -> Arrays:
    """Every result as NaN, and the ideal theory. A box at equilibrium has it for its `measured` volume."""
    ln_c = layouts[0].ideal_ln_c[None]
    means = [np.pad(layout.ideal, (0, layout.width - len(layout.kinds)))[None] for layout in layouts]
    if layouts[-1].breathes:
        means[-1][:, -3] = layouts[-1].box ** 3 if measured else np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        values = _values(layouts, means, ln_c, np.zeros_like(ln_c))
    row: Arrays = {}
    for (side, observable, name), value in values.items():
        group = f"results/{side}/{observable}/{name}"
        row |= {f"{group}/mean": np.nan, f"{group}/error": np.nan}
        if observable in observables.SAMPLED:
            row |= {f"{group}/count": 0, f"{group}/variance": np.nan, f"{group}/tau": np.nan}
        if observable not in WITHOUT_THEORY:
            row[f"theory/{side}/{observable}/{name}"] = value[0]
    return row


def _in_production(states: list[Arrays]) -> list[Arrays]:
    return [state for state in states if state["phase"] == "production" and state["samples/count"]]


def _estimates(
    layouts: list[Layout], pools: list[Pool | None], activities: Activities, doubts: list[Floats]
) -> Estimates[Path]:
    def values(batches: Sequence[Floats], ln_a: Floats, ln_gamma: Floats) -> dict[Path, Floats]:
        given = iter(batches)
        return _values(layouts, [next(given) if pool else None for pool in pools], ln_a, ln_gamma)

    return estimate(
        values,
        [(layout, pool) for layout, pool in zip(layouts, pools, strict=False) if pool],
        activities,
        doubts,
    )


def _results(found: Estimates[Path], pools: list[Pool | None]) -> Arrays:
    row: Arrays = {}
    errors = np.sqrt(found.sampling + found.calibration)
    for i, (side, observable, name) in enumerate(found.keys):
        group, mean = f"results/{side}/{observable}/{name}", found.mean[i]
        if np.isfinite(mean) or observable == "ln_activity":
            row |= {f"{group}/mean": mean, f"{group}/error": errors[i]}
        if observable in observables.SAMPLED and (pool := pools[SIDES.index(side)]):
            row |= {
                f"{group}/count": int(pool.moments.count),
                f"{group}/variance": found.variance[i],
                f"{group}/tau": found.tau[i],
            }
    return row


def _series(side: str, layout: Layout, samples: Accumulator, activities: Activities) -> Arrays:
    """Means over equal stretches of the first replica."""
    stride = -(-len(samples.blocks) // SERIES_LENGTH)
    length = len(samples.blocks) // stride
    means = samples.blocks[: length * stride].reshape(length, stride, -1).mean(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = observables.composition(layout, observables.concentrations(layout, means, activities.ln_a))
    row = {f"series/{side}/cycle": _padded(np.arange(1.0, length + 1) * stride * samples.block_size)}
    values |= observables.mechanics(layout, means) | (
        observables.extent(layout, means) if layout.breathes else {}
    )
    for (observable, name), value in values.items():
        row[f"series/{side}/{observable}/{name}"] = _padded(value)
    return row


def _profile(side: str, profile: Rdf | Ionization, replicas: list[Blocks]) -> Arrays:
    columns = np.full((3, profile.length), np.nan)
    columns[0, : len(profile.x)] = profile.x
    if replicas:
        with np.errstate(divide="ignore", invalid="ignore"):
            columns[1:, : len(profile.x)] = pooled(profile.values, replicas)
    group = f"profiles/{side}/{profile.kind}/{profile.name}"
    return {f"{group}/{name}": column for name, column in zip(("x", "mean", "error"), columns, strict=True)}


def _padded(values: Floats) -> np.typing.NDArray[np.float32]:
    padded = np.full(SERIES_LENGTH, np.nan, np.float32)
    padded[: len(values)] = values
    return padded
