"""The table of convergence, and that of a single point's results."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from grxmpi.console import duration
from grxmpi.report.plot import Table
from grxmpi.report.reading.grid import axis_name, spread
from grxmpi.report.reading.headlines import headlines
from grxmpi.report.reading.source import CONVERGED, DISSOLVED, VERDICTS, Source
from grxmpi.report.wording import with_error
from grxmpi.results.registry import OBSERVABLES
from grxmpi.results.result import with_units

MOST_ROWS, MOST_HEADLINES, LONGEST_NOTE = 200, 2, 600


@dataclass(frozen=True)
class Convergence:
    counts: dict[str, int]
    """The number of points with each verdict."""
    table: Table
    """The table of convergence. Its first column is the verdict."""
    notes: list[str]
    """One note for each row of the table."""

    @property
    def points(self) -> int:
        return sum(self.counts.values())

    @property
    def flagged(self) -> int:
        return self.points - self.counts.get(CONVERGED, 0)

    @property
    def summary(self) -> str:
        if not self.flagged:
            return (
                "The point has converged."
                if self.points == 1
                else f"All {self.points:,} points have converged."
            )
        phrases = {"warning": "with a warning", DISSOLVED: "with no stable dense phase"}
        kinds = ", ".join(
            f"{count:,} {phrases.get(verdict, verdict)}"
            for verdict, count in self.counts.items()
            if verdict != CONVERGED
        )
        return f"{self.flagged:,} of {self.points:,} point{'s' * (self.points > 1)} flagged: {kinds}."


def _rows_that_fit(source: Source) -> list[int]:
    """The points that the table has room for. The worst verdicts get their places first."""
    points: list[int] = []
    for verdict in ("failed", "not converged", "warning", DISSOLVED, "unfinished", "pending", CONVERGED):
        points += spread(np.flatnonzero(source.verdicts == verdict).tolist(), MOST_ROWS - len(points))
    return sorted(points, key=lambda point: (not source.flagged[point], point))


def convergence(source: Source) -> Convergence:
    points, side = _rows_that_fit(source), source.sides[0]
    columns = {"verdict": source.verdicts[points].tolist()}
    for key, values in source.axes.items():
        title = with_units(axis_name(source, key), source.axis_units[key])
        columns[title] = [
            source.shown(key, value) if key in source.texts else f"{value:.6g}" for value in values[points]
        ]
    shown = headlines(source)
    further = [one for one in shown if one.observable.is_share][1:]
    for headline in [one for one in shown if one not in further][:MOST_HEADLINES]:
        result = source.result(f"{side}/{headline.path}")
        columns[headline.title] = list(map(with_error, result.mean[points], result.error[points]))
    for title, name, form in (
        ("worst error", "error", "{:.2%}"),
        ("length / τ", "times", "{:,.0f}"),
        ("replicas", "replicas", "{:.0f}"),
    ):
        values = source.column(f"progress/{name}")[points]
        columns[title] = [form.format(value) if math.isfinite(value) else "-" for value in values]
    columns["CPU"] = [duration(seconds) for seconds in source.column("progress/seconds")[points]]

    phases, notes = source.file["progress/phase"].asstr()[:], []
    for row, point in enumerate(points):
        note = source.messages[point]
        if source.verdicts[point] == "unfinished" and phases[point] != "pending":
            columns["verdict"][row] += f": {phases[point]}"
        notes.append(note if len(note) <= LONGEST_NOTE else f"{note[:LONGEST_NOTE]}…")
    counts = Counter(source.verdicts.tolist())
    return Convergence(
        {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]},
        Table(list(columns), [list(row) for row in zip(*columns.values(), strict=True)]),
        notes,
    )


def results_of_one(source: Source) -> Table:
    """Each side's value next to its ideal one."""
    rows, ranked = [], [one for one in OBSERVABLES.values() if one.rank is not None]
    for one in sorted(ranked, key=lambda one: one.rank or 0):
        for name in dict.fromkeys(name for side in source.sides for name in source.names(side, one.name)):
            row = [with_units(one.named(name), one.units)]
            for side in source.sides:
                mean, error, theory = (float(v[0]) for v in source.result(f"{side}/{one.name}/{name}"))
                row += [with_error(mean, error), f"{theory:.4g}" if math.isfinite(theory) else "-"]
            rows.append(row)
    return Table(["result", *(title for side in source.sides for title in (side, "ideal"))], rows)
