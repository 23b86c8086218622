"""Plain-text tables, from the results file alone."""

import json
import math
import time
from collections import Counter
from pathlib import Path
from typing import Any

from grxmpi import flags
from grxmpi.console import duration
from grxmpi.model.labels import bare_key, short_texts
from grxmpi.report.reading.headlines import headlines
from grxmpi.report.reading.source import Source
from grxmpi.report.sections.answers import answer_lines
from grxmpi.report.wording import with_error
from grxmpi.results.result import with_units
from grxmpi.storage.reading import open_results, read_dataset, read_flags
from grxmpi.storage.warnings import sweep_warnings

MOST_ROWS = 150
MOST_COLUMNS = 6
Columns = dict[str, list[str]]


def results_table(path: Path) -> str:
    with open_results(path) as file:
        source, columns = Source(file), {}
        for headline in headlines(source)[:MOST_COLUMNS]:
            result = source.result(f"{source.sides[0]}/{headline.path}")
            columns[headline.title] = list(map(with_error, result.mean, result.error))
        table = _table(file, columns | {"status": list(file["status"].asstr()[:])})
        return "\n\n".join(filter(None, (table, "\n".join(answer_lines(source)))))


def status_table(path: Path) -> str:
    with open_results(path) as file:
        run, progress = json.loads(file["input/settings"][()])["run"], file["progress"]
        target = f"{run['cycles']} cycles" if run.get("cycles") else run["precision"]
        columns = {
            "phase": list(progress["phase"].asstr()[:]),
            "replicas": [str(n) for n in progress["replicas"][:]],
            "error": [f"{x:.2%}" if math.isfinite(x) else "-" for x in progress["error"][:]],
            "target": [f"{target:.2%}" if isinstance(target, float) else target] * len(file["status"]),
            "length/τ": [f"{x:.0f}" if math.isfinite(x) else "-" for x in progress["times"][:]],
            "CPU used": [duration(x) for x in progress["seconds"][:]],
            "CPU left": [duration(x) if x else "-" for x in progress["seconds_left"][:]],
        }
        counts = Counter(file["status"].asstr()[:])
        summary = ", ".join(f"{count} {status}" for status, count in counts.items())
        if dissolved := sum(flags.has(words, flags.DISSOLVED) for words in read_flags(file)):
            summary += f" ({dissolved} with no stable dense phase)"
        summary += f", as of the checkpoint {duration(max(time.time() - path.stat().st_mtime, 0))} ago."
        if left := file.attrs["seconds_left"]:
            summary += f" About {duration(left)} left on {file.attrs['ranks']} rank(s)."
        warnings = [f"warning: {line}" for line in sweep_warnings(file)]
        return "\n".join([_table(file, columns, every_row=True), *warnings, summary])


def _table(file: Any, columns: Columns, every_row: bool = False) -> str:
    """The axes, then `columns`, and below them the points' messages."""
    axes: Columns = {}
    for key, axis in file["points"].items():
        values = read_dataset(axis)
        short = short_texts(key, values) if values.dtype == object else {x: f"{x:g}" for x in values}
        axes[with_units(bare_key(key), axis.attrs["units"])] = [short[x] for x in values]
    messages = list(file["message"].asstr()[:])
    numbers = {message: n for n, message in enumerate(dict.fromkeys(filter(None, messages)), 1)}
    columns = axes | columns | ({"flags": words} if any(words := read_flags(file)) else {})
    columns |= {"note": [f"[{numbers[m]}]" if m else "" for m in messages]} if numbers else {}
    shown = len(messages) if every_row else min(len(messages), MOST_ROWS)
    widths = [max(map(len, [title, *cells[:shown]])) for title, cells in columns.items()]
    rows = [list(columns), *list(zip(*columns.values(), strict=True))[:shown]]
    lines = [
        "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows
    ]
    if shown < len(messages):
        lines.append(f"... and {len(messages) - shown} more points; `grxmpi status` lists them all.")
    notes = [f"[{n}] {message}" for message, n in numbers.items()]
    return "\n".join(lines + (notes if every_row else notes[:MOST_ROWS]))
