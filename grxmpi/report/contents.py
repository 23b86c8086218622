"""Gathers all that a report shows, from the results file alone."""

import dataclasses
import json
import re
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from grxmpi.report.methods.paragraph import Methods, methods
from grxmpi.report.plot import Plot, Section, Table, section
from grxmpi.report.reading.grid import Grid, axis_name, axis_value
from grxmpi.report.reading.source import Source
from grxmpi.report.sections import equilibrium, histories, swelling
from grxmpi.report.sections.answers import answers
from grxmpi.report.sections.convergence import Convergence, convergence, results_of_one
from grxmpi.report.sections.measurements import measurements
from grxmpi.report.sections.pictures import pictures
from grxmpi.report.wording import listed, value
from grxmpi.storage.reading import open_results
from grxmpi.storage.warnings import read_warnings

LONGEST_INPUT = 20_000
FORCES = {"ewald": "{} and Coulomb", "debye-huckel": "{} and Debye–Hückel", "none": "{} alone"}


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    facts: dict[str, str]
    warnings: list[str]
    coverage: str
    """Which points the plots leave out, if any."""
    results: Table | None
    """The table of results, if the sweep has a single point."""
    sections: list[Section]
    target: str
    convergence: Convergence
    inputs: dict[str, str]
    methods: Methods
    unused_columns: list[str]
    """Those of the file of measurements."""

    @property
    def plots(self) -> list[Plot]:
        return [plot for section in self.sections for plot in section.plots]


def read_report(
    path: Path, data: Path | None = None, warnings_of: Callable[[Any], list[str]] = read_warnings
) -> Report:
    """`data` is a CSV file of measurements."""
    with open_results(path) as file:
        source = Source(file)
        grids = [Grid(source, side) for side in source.sides]
        run, grid = source.settings["run"], grids[0]
        saved = time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(path.stat().st_mtime))
        coverage = (
            f"The plots show {grid.shown:,} of the {source.count:,} points, spread over the axes; "
            "grxmpi export gives them all."
        )
        inputs = {
            "The sweep file": file["input/text"][()].decode(errors="replace"),
            "The settings that ran, after --set and with defaults": "\n".join(
                f"{key}: {json.dumps(entry, ensure_ascii=False)}" for key, entry in source.settings.items()
            ),
        }
        measured, unused = measurements(source, data) if data else (Section("", "", []), [])
        return Report(
            title=path.stem,
            subtitle=f"{path.name}, saved {saved} by grxmpi {file.attrs['version']}",
            facts=_facts(source),
            warnings=warnings_of(file),
            coverage=coverage if grid.shown < source.count else "",
            results=results_of_one(source) if source.count == 1 else None,
            sections=_with_file_names(_sections(grids, measured)),
            target=f"{run['cycles']} cycles"
            if run.get("cycles")
            else f"an error of {100 * run['precision']:.3g}%",
            convergence=convergence(source),
            inputs={
                k: v if len(v) <= LONGEST_INPUT else f"{v[:LONGEST_INPUT]}\n…" for k, v in inputs.items()
            },
            methods=methods(source),
            unused_columns=unused,
        )


def _sections(grids: list[Grid], measured: Section) -> list[Section]:
    extension = swelling.extension(grids[0])
    sections = [
        answers(grids[0].source),
        pictures(grids[0]),
        measured,
        swelling.swelling(grids[0]),
        extension,
        equilibrium.titration(grids),
        equilibrium.chain_size(grids),
        equilibrium.speciation(grids),
        *([equilibrium.partitioning(grids[0], not extension.plots)] if len(grids) > 1 else []),
        section("Other results", "", equilibrium.general(grids, "Other results")),
        histories.profiles(grids),
        histories.calibration(grids[-1]),
        histories.time_series(grids[0]),
    ]
    always = ("Swelling",) if grids[0].source.dissolved.any() else ()
    return [one for one in sections if one.plots or one.tables or one.pictures or one.title in always]


def _with_file_names(sections: list[Section]) -> list[Section]:
    """Gives the plots names that are safe in a path, and distinct even where letter case is ignored."""
    seen: Counter[str] = Counter()

    def named(plot: Plot) -> Plot:
        name = re.sub(r"[^A-Za-z0-9_+-]", "_", plot.name.removesuffix("-total"))
        seen[name.lower()] += 1
        return dataclasses.replace(
            plot, name=name if seen[name.lower()] == 1 else f"{name}.{seen[name.lower()]}"
        )

    return [dataclasses.replace(one, plots=list(map(named, one.plots))) for one in sections]


def _facts(source: Source) -> dict[str, str]:
    settings, facts = source.settings, {}
    for key, values in source.axes.items():
        low, high = (axis_value(source, key, int(point)) for point in (values.argmin(), values.argmax()))
        count = len(np.unique(values))
        facts[axis_name(source, key)] = f"{low} to {high}, {count:,} values" if count > 1 else low
        if key in source.texts:
            facts[axis_name(source, key)] = value(list(source.categories(key)))
    reservoir, system = settings["reservoir"], settings.get("system") or {}
    fixed = {f"reservoir.{key}": reservoir[key] for key in ("salt", "ionic_strength") if key in reservoir}
    if reservoir.get("salt") == "0 mol/L" and reservoir.get("solutes"):
        del fixed["reservoir.salt"]
    fixed |= {f"reservoir.solutes.{name}": total for name, total in (reservoir.get("solutes") or {}).items()}
    sizes = "monomer_concentration", "concentration", "box"
    fixed |= {f"system.{key}": system[key] for key in sizes if system.get(key)}
    if any(key.startswith("system.box.") for key in source.axes):
        fixed |= {f"system.box.{axis}": edge for axis, edge in fixed.pop("system.box").items()}
    if "permittivity" in settings["model"]:
        fixed["model.temperature"] = settings["model"]["temperature"]
    for key, setting in fixed.items():
        facts.setdefault(axis_name(source, key), value(setting).replace("mol/L", "M"))
    parts = [
        f"{value(one['count'])} × {one['name']}"
        for key in ("polymers", "bodies")
        for one in system.get(key, ())
    ]
    if network := system.get("network"):
        parts.insert(0, f"{network['name']} (a {network['topology']} network of {value(network['strand'])})")
    contacts, models = (
        "Ashbaugh–Hatch" if source.composition.sticky else "WCA",
        [one["model"] for one in source.variants],
    )
    forces = [
        "ideal" if one["interactions"] == "ideal" else FORCES[one["electrostatics"]].format(contacts)
        for one in models
    ]
    facts["system"] = "the reservoir alone"
    if system:
        ensembles = dict.fromkeys(one["system"]["ensemble"] for one in source.variants)
        facts["system"] = f"{', '.join(parts)}; {listed(list(ensembles), 'or')}"
    return facts | {"interactions": listed(list(dict.fromkeys(forces)), "or")}
