"""The isoelectric points and pKa values of a sweep: as lines of text, and as tables and plots."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from grxmpi.model.residues import TYPES
from grxmpi.report.plot import MOST_PLOTS, Curve, Plot, Section, Table
from grxmpi.report.reading.grid import MOST_CURVES, PH, axis_name, spread
from grxmpi.report.reading.source import Source
from grxmpi.report.wording import listed, with_error
from grxmpi.results.registry import ANSWERS
from grxmpi.results.result import with_units
from grxmpi.storage import curves
from grxmpi.sweep.syntax.problems import clip

MOST_ROWS, MOST_SITE_ROWS, MOST_SHIFTS, MOST_NAMED = 60, 400, 3, 3


class Answer(NamedTuple):
    name: str
    title: str
    row: int
    mean: float
    error: float
    intrinsic: float
    message: str


def _curves(source: Source, of_sites: bool) -> list[tuple[str, curves.Curve]]:
    """Those of single sites, or all the others. A sweep at one pH has none."""
    if len(set(source.axes[PH])) < 2:
        return []
    return [(name, one) for name, one in source.curves.items() if (one.sites is not None) == of_sites]


def _words(name: str) -> tuple[str, str]:
    """The label of an answer such as `apparent_pKa/A`, and what it is of."""
    kind, _, of = name.partition("/")
    return ANSWERS[kind].label if kind in ANSWERS else kind, of


def _is_plotted(name: str) -> bool:
    return any(one.plotted and name.startswith(f"{one.name}/") for one in ANSWERS.values())


def _where(source: Source, curve: curves.Curve, row: int, without: str = "") -> str:
    return ", ".join(
        f"{axis_name(source, key)} = {source.shown(key, values[row])}"
        for key, values in curve.points.items()
        if len(set(values)) > 1 and key != without
    )


def _answers(source: Source) -> Iterator[Answer]:
    """All but those of single sites."""
    for name, curve in _curves(source, of_sites=False):
        label, of = _words(name)
        parts = [
            np.reshape(part, (len(curve.mean), -1))
            for part in (curve.mean, curve.error, curve.intrinsic, curve.message)
        ]
        for step, row in np.ndindex(parts[0].shape[::-1]):
            mean, error, intrinsic, message = (part.item(row, step) for part in parts)
            if math.isfinite(intrinsic):
                title = f"{label}{step + 1 if parts[0].shape[1] > 1 else ''} of {of}"
                yield Answer(name, title, row, mean, error, intrinsic, message)


def _rows(source: Source, found: list[Answer]) -> list[list[str]]:
    """The title, place, value, intrinsic value and note of each.

    Answers that have no value anywhere, and all for the same reason, share a row at the end.
    """
    reasons: dict[str, set[str]] = defaultdict(set)
    for one in found:
        reasons[one.title].add("" if math.isfinite(one.mean) else one.message)
    lacking: dict[str, list[str]] = defaultdict(list)
    for title, (reason, *others) in reasons.items():
        if reason and not others:
            lacking[reason].append(title)
    shared = {title for titles in lacking.values() for title in titles}
    return [
        [
            one.title,
            _where(source, source.curves[one.name], one.row),
            with_error(one.mean, one.error) if math.isfinite(one.mean) else "none",
            f"{one.intrinsic:.4g}",
            one.message,
        ]
        for one in found
        if one.title not in shared
    ] + [[_together(titles), "", "none", "", reason] for reason, titles in lacking.items()]


def _together(titles: list[str]) -> str:
    """Such as `apparent pKa of D and E`."""
    names = defaultdict(list)
    for what, _, of in (title.partition(" of ") for title in titles):
        names[what].append(of)
    return "; ".join(f"{what} of {listed(own)}" for what, own in names.items())


def answer_lines(source: Source) -> list[str]:
    """For the end of a run."""
    found = _rows(source, list(_answers(source)))
    lines = [
        f"{title}{f' at {where}' * bool(where)}: {value}"
        + f" (intrinsic {intrinsic})" * bool(intrinsic)
        + f". {note}" * bool(note)
        for title, where, value, intrinsic, note in found[:MOST_ROWS]
    ]
    for name, curve in _curves(source, of_sites=True):
        lines += _largest_shifts(source, name, curve)
    if len(found) > MOST_ROWS:
        lines.append(f"... and {len(found) - MOST_ROWS} more; `grxmpi export --curves` lists them all.")
    return lines


def _largest_shifts(source: Source, name: str, curve: curves.Curve) -> Iterator[str]:
    assert curve.sites is not None
    label, of = _words(name)
    for row in spread(range(len(curve.mean)), MOST_CURVES):
        shifts, where = curve.mean[row] - curve.intrinsic[row], _where(source, curve, row)
        largest = [
            f"{clip(curve.sites.item(row, i))} {curve.mean[row, i]:.2f} ({shifts[i]:+.2f})"
            for i in np.argsort(-np.abs(shifts))[:MOST_SHIFTS]
            if np.isfinite(shifts[i])
        ]
        lacking = np.isfinite(curve.intrinsic[row]) & np.isnan(shifts)
        yield f"most shifted {label} in {of}{f' at {where}' * bool(where)}: {', '.join(largest) or 'none'}"
        yield from _reasons(label, curve.sites[row][lacking], curve.message[row][lacking])


def _reasons(label: str, sites: Iterable[str], messages: Iterable[str]) -> Iterator[str]:
    """Why these sites have no answer. Those with the same reason share a line."""
    sharing = defaultdict(list)
    for site, message in zip(sites, messages, strict=True):
        sharing[message].append(clip(site))
    for message, names in sharing.items():
        more = [f"{len(names) - MOST_NAMED} more"] * (len(names) > MOST_NAMED)
        yield f"  no {label} for {listed(names[:MOST_NAMED] + more)}. {message}"


def answers(source: Source) -> Section:
    found, plots, tables = list(_answers(source)), [], {}
    if rows := _rows(source, found):
        tables[""] = _without_blanks(Table(["answer", "at", "value", "intrinsic", "note"], rows[:MOST_ROWS]))
    residues = TYPES if source.composition.proteins else ()
    plotted = [one for one in found if _is_plotted(one.name) and _words(one.name)[1] not in residues]
    for title in dict.fromkeys(one.title for one in plotted):
        plots += _along_an_axis(source, [one for one in found if one.title == title])
    for name, curve in _curves(source, of_sites=True):
        label, of = _words(name)
        plots += _site_shifts(source, name, curve) if _is_plotted(name) else []
        tables[f"The {label} of each site of {of}"] = _site_table(source, label, curve)
    text = (
        "The isoelectric point is the pH at which the net charge is zero, and a pKa that at which half of "
        "the sites have lost their proton. The pH is the reservoir's. The intrinsic value is that of "
        "independent sites."
    )
    if len(rows) > MOST_ROWS:
        text += f" These are {MOST_ROWS} of {len(rows):,}; grxmpi export --curves gives them all."
    return Section("Answers", text, plots[:MOST_PLOTS], tables)


def _without_blanks(table: Table) -> Table:
    kept = [i for i in range(len(table.header)) if any(row[i] for row in table.rows)]
    return Table([table.header[i] for i in kept], [[row[i] for i in kept] for row in table.rows])


def _along_an_axis(source: Source, found: list[Answer]) -> list[Plot]:
    """One answer against the other axis that has the most values."""
    curve, found = source.curves[found[0].name], [one for one in found if math.isfinite(one.mean)]
    key = max(curve.points, key=lambda key: len(set(curve.points[key])), default="")
    if (
        not key
        or len({curve.points[key][one.row] for one in found}) < 2
        or len({one.mean for one in found}) < 2
    ):
        return []
    lines: dict[str, list[Answer]] = {}
    for one in found:
        lines.setdefault(_where(source, curve, one.row, key), []).append(one)
    x_label, names = with_units(axis_name(source, key), source.axis_units[key]), source.categories(key)
    places = {value: source.code(key, value) for value in curve.points[key]}
    if lengths := source.lengths(key):
        x_label, names, places = x_label.replace("sequence", "number of beads"), (), lengths
    curves = []
    for label in spread(list(lines), MOST_CURVES):
        rows = [
            (places[curve.points[key][one.row]], one.mean, one.error, bool(one.message))
            for one in lines[label]
        ]
        x, mean, error, flagged = np.array(sorted(rows)).T
        curves.append(Curve(label, x, mean, error, None, flagged > 0))
    return [
        Plot(found[0].title.replace(" ", "-"), x_label, found[0].title, curves, log_x=True, categories=names)
    ]


def _site_shifts(source: Source, name: str, curve: curves.Curve) -> list[Plot]:
    if np.isfinite(curve.mean).sum() < 2:
        return []
    (label, of), places, shifts = _words(name), source.site_places(name), curve.mean - curve.intrinsic
    noted = curve.message != ""
    curves = [
        Curve(_where(source, curve, row), places[row], shifts[row], curve.error[row], flagged=noted[row])
        for row in spread(range(len(shifts)), 3)
    ]
    x_label = "residue number" if of in source.composition.proteins else "position of the site"
    y_label = f"{label} − intrinsic {label}, sites of {of}"
    return [Plot(f"site-{label}-{of}", x_label, y_label, curves, joined=False)]


def _site_table(source: Source, label: str, curve: curves.Curve) -> Table:
    assert curve.sites is not None
    rows = [
        [
            clip(curve.sites.item(at)),
            _where(source, curve, at[0]),
            with_error(curve.mean.item(at), curve.error.item(at)),
            f"{curve.intrinsic[at]:.4g}",
            f"{curve.mean[at] - curve.intrinsic[at]:+.2f}".removesuffix("+nan"),
            curve.message.item(at),
        ]
        for at in np.ndindex(curve.mean.shape)
        if curve.sites[at]
    ]
    return _without_blanks(Table(["site", "at", label, "intrinsic", "shift", "note"], rows[:MOST_SITE_ROWS]))
