"""A sweep in words: its species, reactions, boxes and cost."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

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
    fixed = [one for body in point.bodies for one in body.species if one.charge or one.pka]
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
    yield from (f"  {line}" for line in (*_chains(layout, sweep), *_bodies(layout, sweep)))
    yield ""
    yield from _reactions(layout)


def _chains(layout: Layout, sweep: Sweep) -> Iterator[str]:
    for polymer in layout.system.polymers if layout.system else ():
        noun = "peptide" if polymer.links else "polymer"
        yield f"{polymer.name}: {polymer.count} {noun}(s) of {len(polymer.sequence)} beads"
    if layout.gel:
        strands, nodes = layout.gel.parts
        yield (
            f"{strands.name}: a diamond network of {strands.count} strands of {len(strands.sequence)} beads, "
            f"and {nodes.count} nodes of {layout.gel.node}"
        )
    for whole in (one for one in layout.solution.species if one.beads):
        noun = "peptide" if "peptide" in sweep.settings["molecules"][whole.name] else "molecule"
        states = (
            f"{whole.states[0].name} to {whole.states[-1].name}" if whole.pka else f"charge {whole.charge}"
        )
        yield f"{whole.name}: an exchanged {noun} of {whole.beads} beads, {states}"


def _bodies(layout: Layout, sweep: Sweep) -> Iterator[str]:
    for body, entry in zip(layout.bodies, sweep.settings.get("system", {}).get("bodies", ()), strict=True):
        sites = Counter(body.beads[site].species for site in body.sites)
        contents = entry.get("contents", {})
        source = entry.get("pdb") or entry.get("beads")
        what = f"from {source}" if source else f"a sphere of {body.beads[-1].diameter:.4g} nm"
        mass = f", {contents['mass']}" if "mass" in contents and "mass" not in entry else ""
        yield f"{body.name}: {body.count} fixed bod{'y' if body.count == 1 else 'ies'}, {what}{mass}"
        yield f"  sites: {', '.join(f'{number} {name}' for name, number in sites.items()) or 'none'}"
        yield from (f"  {note}" for note in contents.get("notes", ()))


def _reactions(layout: Layout) -> Iterator[str]:
    """A network's nodes go by its name, as its strands do."""
    names = [state.name for state in layout.solution.states]
    owners = [
        (layout.named.get(group, layout.carriers[group - 1]).name, one) for group, one, _ in layout.sites
    ]
    owners += [(sort.name, species) for sort in layout.molecules for species in sort.species]
    names += [f"{owner}:{state.name}" for owner, species in owners for state in species.microstates]
    lines = [
        f"∅ ⇌ {sort.name}, in any state, with the ions that keep the box neutral" for sort in layout.molecules
    ]
    lines += dict.fromkeys(
        equation(reaction, names) for reaction in layout.ensemble.plain_reactions(layout.ideal.ln_c)
    )
    yield f"{len(lines)} reaction(s)" + ", in which free particles come from the reservoir or go to it" * (
        not layout.constant_ph
    )
    yield from (f"  {line}" for line in lines[:MOST_REACTIONS])
    if len(lines) > MOST_REACTIONS:
        yield f"  ... and {len(lines) - MOST_REACTIONS} more"


def _boxes(sweep: Sweep, forecast: Forecast) -> Iterator[str]:
    titles, isobaric = [short_key(axis) for axis in sweep.axes], sweep.points[0].reservoir.sets_pressure
    closed = all(point.constant_ph for point in sweep.points)
    for side in ("reservoir", "system")[closed : 2 if sweep.points[0].system else 1]:
        titles += ["start/nm" if side == "system" and isobaric else f"{side}/nm", "particles"]
    rows = [[*titles, "CPU"]]
    columns = list(map(shown_values, sweep.axes))
    for index, point in enumerate(sweep.points[:MOST_ROWS]):
        row, seconds = [column[index] for column in columns], 0.0
        for system in (None, point.system)[closed : 2 if point.system else 1]:
            if point.constant_ph and not system:
                row += ["-", "-"]
                continue
            box = forecast.of_box(point.reservoir, system)
            row += [f"{box.edge_nm:.1f}", f"{box.particles:.0f}"]
            seconds += box.seconds
        rows.append([*row, _rough(seconds)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield "The edge of each box, and its particles by ideal theory"
    for row in rows:
        yield "".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True))
    if len(sweep.points) > MOST_ROWS:
        yield f"  ... and {len(sweep.points) - MOST_ROWS} more points"
    if isobaric:
        yield "The system's box only starts at that edge, and then follows the reservoir's pressure."
        yield "If it swells, it takes in more particles and costs more."


def _rough(seconds: float) -> str:
    return duration(max(seconds, 1))
