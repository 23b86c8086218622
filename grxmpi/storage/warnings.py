"""The warnings of a run, as a results file holds them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from grxmpi.model.labels import at_points, bare_key, short_texts
from grxmpi.storage.reading import open_results, read_dataset, read_flags

PATH = "input/warnings"
INCIDENT = "during the run: "
"""Opens a warning about something that happened, which stays in the file when the run carries on."""
_FIGURE = re.compile(r"(?<![\w[.+-])[-+−]?[0-9][0-9,.]*(e[-+]?[0-9]+)?")
"""A number that is no part of a name such as `A[-1]` or `Ca2+`."""


def write_warnings(file: Any, warnings: Sequence[str]) -> None:
    """As one text, with a line for each."""
    lines = (" ".join(warning.replace("\0", "").splitlines()) for warning in warnings)
    file[PATH] = "\n".join(lines).encode(errors="replace").decode()


def sweep_warnings(file: Any) -> list[str]:
    """Those that are not about a point. Of a file without them, the warnings about its structures."""
    if PATH in file:
        return list(file[PATH].asstr()[()].splitlines())
    bodies = (json.loads(file["input/settings"][()]).get("system") or {}).get("bodies") or ()
    return [
        f"system.bodies.{index}: {warning}"
        for index, body in enumerate(bodies)
        for warning in body.get("contents", {}).get("warnings", ())
    ]


def earlier_incidents(path: Path) -> tuple[str, ...]:
    """What befell the earlier parts of a run. Its other warnings are found anew when it carries on."""
    if not path.exists():
        return ()
    with open_results(path) as file:
        return tuple(line for line in sweep_warnings(file) if line.startswith(INCIDENT))


def point_warnings(file: Any) -> list[str]:
    """Messages that differ only in their figures come once, with those of the first point to have one."""
    messages, sorts = file["message"].asstr()[:], dict[tuple[str, str], list[int]]()
    for index, (status, words) in enumerate(zip(file["status"].asstr()[:], read_flags(file), strict=True)):
        if messages[index]:
            title = "failed" if status == "failed" else words.replace(",", ", ") or "flagged"
            sorts.setdefault((title, _FIGURE.sub("", messages[index])), []).append(index)
    labels = _labels(file, [points[0] for points in sorts.values()])
    return [
        f"{title}: {messages[points[0]]}" + at_points(label, len(points)) * (len(messages) > 1)
        for ((title, _), points), label in zip(sorts.items(), labels, strict=True)
    ]


def read_warnings(file: Any) -> list[str]:
    return sweep_warnings(file) + point_warnings(file)


def _labels(file: Any, indices: Sequence[int]) -> list[str]:
    columns = []
    for key, axis in file["points"].items():
        values = read_dataset(axis)
        short = short_texts(key, values) if values.dtype == object else {x: f"{x:.12g}" for x in values}
        columns.append([f"{bare_key(key)}={short[values[index]]}" for index in indices])
    return [", ".join(parts) for parts in zip(*columns, strict=True)]
