"""A sweep in words: its species, reactions, boxes and cost."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from grxmpi.box.groups.group import Group
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import equation
from grxmpi.console import duration
from grxmpi.model.labels import label, short_key, shown_values
from grxmpi.model.point import Sweep
from grxmpi.preview import pilot
from grxmpi.preview.cost_estimate import Forecast
from grxmpi.run.targets import check_targets

MOST_ROWS = 100
MOST_REACTIONS = 60


def outline(sweep: Sweep, ranks: int | None = None, pilot_seconds: float | None = None) -> str:
    check_targets(sweep)
    forecast = Forecast(sweep, pilot.SECONDS if pilot_seconds is None else pilot_seconds)
    on_ranks = f", or {_rough(forecast.wall_time(ranks))} on {ranks} rank(s)" if ranks else ""
    rank, root = (f"{size / 1e6:,.0f} MB" for size in forecast.memory)
    cost = (
        f"Rough cost: {_rough(forecast.total)} on one core{on_ranks}. "
        f"Up to {forecast.most_ranks:,} rank(s) are worth asking for, which take {_rough(forecast.soonest)}. "
        f"A rank needs about {rank}, and rank 0 {root}."
    )
    parts = (_axes(sweep), _chemistry(sweep), _boxes(sweep, forecast), [cost])
    return "\n\n".join("\n".join(lines) for lines in parts)


def _axes(sweep: Sweep) -> Iterator[str]:
    yield f"{len(sweep.points)} point(s), into {sweep.output}"
    for axis in sweep.axes:
        values = list(dict(zip(axis.values, shown_values(axis), strict=True)).values())
        shown = values if len(values) <= 8 else [*values[:3], "...", values[-1]]
        units = "" if axis.units in ("", "1") else f" {axis.units}"
        yield f"  {axis.key}: {', '.join(shown)}{units} ({len(values)})"


def _chemistry(sweep: Sweep) -> Iterator[str]:
    """Of the first point that has the most solutes."""
    index = max(range(len(sweep.points)), key=lambda i: len(sweep.points[i].reservoir.solution.solutes))
    point = sweep.points[index]
    layout = Layout(point.reservoir, point.system, unify=False)
    yield f"Species at {label(sweep, index)}"
    fixed = [one for body in point.rigid for one in body.species if one.charge or one.pka]
    solution = point.reservoir.solution
    if solution.excess or "ionic_strength" in sweep.settings["reservoir"]:
        ions = zip(("Na+", "Cl-"), np.exp(layout.ideal.ln_c[2:4]), strict=True)
        amounts = [*ions, *((one.species.name, one.concentration) for one in solution.solutes)]
        listed = ", ".join(f"{c:.4g} M {name}" for name, c in amounts if c)
        yield f"  the reservoir, by ideal theory: {listed}"
    for species in dict.fromkeys([*point.species, *fixed]):
        pka = f", pKa {', '.join(f'{step:g}' for step in species.pka)}" if species.pka else ""
        states = " ".join(state.name for state in species.states) if pka else f"charge {species.charge}"
        size = f", diameter {species.diameter * layout.model.sigma_nm:.4g} nm" * (species in point.species)
        yield f"  {species.name}: {states}{pka}{size}"
    groups, system = layout.groups, sweep.settings.get("system", {})
    entries: dict[Group, Any] = dict(zip(groups.bodies, system.get("bodies", ()), strict=False))
    for group in (*groups.polymers, *groups.molecules, *groups.bodies):
        entry = entries.get(group) or (sweep.settings.get("molecules") or {}).get(group.name, {})
        yield from (f"  {line}" for line in group.outline(entry))
    yield ""
    yield from _reactions(layout)


def _reactions(layout: Layout) -> Iterator[str]:
    names = [state.name for state in layout.solution.states]
    for group in layout.groups.all:
        names += [f"{group.title}:{state.name}" for site in group.sites for state in site.species.microstates]
    lines = [
        f"∅ ⇌ {sort.name}, in any state, with the ions that keep the box neutral"
        for sort in layout.groups.molecules
    ]
    lines += dict.fromkeys(
        equation(reaction, names) for reaction in layout.ensemble.plain_reactions(layout.ideal.ln_c)
    )
    yield f"{len(lines)} reaction(s){layout.ensemble.about_reactions}"
    yield from (f"  {line}" for line in lines[:MOST_REACTIONS])
    if len(lines) > MOST_REACTIONS:
        yield f"  ... and {len(lines) - MOST_REACTIONS} more"


def _boxes(sweep: Sweep, forecast: Forecast) -> Iterator[str]:
    first = sweep.points[0]
    volume, titles = Layout(first.reservoir, first.system).volume, [short_key(axis) for axis in sweep.axes]
    has_reservoir = any(None in point.simulated for point in sweep.points)
    for heading in ["reservoir/nm"] * has_reservoir + [volume.heading] * bool(first.system):
        titles += [heading, "particles"]
    rows = [[*titles, "CPU"]]
    columns = list(map(shown_values, sweep.axes))
    for index, point in enumerate(sweep.points[:MOST_ROWS]):
        row, seconds = [column[index] for column in columns], 0.0
        if has_reservoir and None not in point.simulated:
            row += ["-", "-"]
        for system in point.simulated:
            box = forecast.of_box(point.reservoir, system)
            row += ["×".join(f"{edge:.1f}" for edge in box.edges_nm), f"{box.particles:.0f}"]
            seconds += box.seconds
        rows.append([*row, _rough(seconds)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield "The edge of each box, and its particles by ideal theory"
    for row in rows:
        yield "".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True))
    if len(sweep.points) > MOST_ROWS:
        yield f"  ... and {len(sweep.points) - MOST_ROWS} more points"
    yield from volume.footnotes


def _rough(seconds: float) -> str:
    return duration(max(seconds, 1))
