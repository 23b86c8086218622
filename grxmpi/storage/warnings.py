"""The warnings of a run, as a results file holds them."""

import json
from collections.abc import Sequence
from typing import Any

from grxmpi.model.labels import at_points, bare_key, short_texts
from grxmpi.storage.reading import read_dataset, read_flags

PATH = "input/warnings"


def write_warnings(file: Any, warnings: Sequence[str]) -> None:
    """As one text, with a line for each."""
    lines = (" ".join(warning.replace("\0", "").splitlines()) for warning in warnings)
    file[PATH] = "\n".join(lines).encode(errors="replace").decode()


def sweep_warnings(file: Any) -> list[str]:
    """What the run printed before it began. Of a file without that, the warnings about its structures."""
    if PATH in file:
        return list(file[PATH].asstr()[()].splitlines())
    bodies = (json.loads(file["input/settings"][()]).get("system") or {}).get("bodies") or ()
    return [
        f"system.bodies.{index}: {warning}"
        for index, body in enumerate(bodies)
        for warning in body.get("contents", {}).get("warnings", ())
    ]


def point_warnings(file: Any) -> list[str]:
    """One for each set of flags, and one for all failures, with the message of the first point to have it."""
    messages, sorts = file["message"].asstr()[:], dict[str, list[int]]()
    for index, (status, words) in enumerate(zip(file["status"].asstr()[:], read_flags(file), strict=True)):
        if messages[index]:
            sort = "failed" if status == "failed" else words.replace(",", ", ") or "flagged"
            sorts.setdefault(sort, []).append(index)
    return [
        f"{sort}: {messages[points[0]]}"
        + at_points(_label(file, points[0]), len(points)) * (len(messages) > 1)
        for sort, points in sorts.items()
    ]


def read_warnings(file: Any) -> list[str]:
    return sweep_warnings(file) + point_warnings(file)


def _label(file: Any, index: int) -> str:
    parts = []
    for key, axis in file["points"].items():
        values = read_dataset(axis)
        shown = short_texts(key, values)[values[index]] if values.dtype == object else f"{values[index]:.12g}"
        parts.append(f"{bare_key(key)}={shown}")
    return ", ".join(parts)
