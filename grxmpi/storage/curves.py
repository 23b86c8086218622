"""The answers along the pH axis, as a results file holds them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from grxmpi.analysis.curves import curves_of
from grxmpi.arrays import Arrays, Floats, nest
from grxmpi.results.registry import ANSWERS
from grxmpi.storage.reading import read_dataset, read_flags
from grxmpi.sweep.load import from_settings


@dataclass(frozen=True, eq=False)
class Curve:
    """An answer along the pH axis, with a row for each combination of the other axes.

    That of a body's or polymer's sites, or of a species with several steps, has a column for each.
    """

    mean: Floats
    """NaN where the sweep does not bracket it."""
    error: Floats
    intrinsic: Floats
    """What independent sites would give."""
    message: NDArray[Any]
    """Why there is no value, a doubt about it, or nothing."""
    points: dict[str, NDArray[Any]]
    """Each other axis by its dotted key, with a value for each row."""
    sites: NDArray[Any] | None = None
    """For `site_pKa`, the name of each site, such as `A:ASP52`."""


def _datasets(group: Any) -> Arrays:
    paths: list[str] = []
    group.visit(paths.append)
    return {path: read_dataset(item) for path in paths if isinstance(item := group[path], h5py.Dataset)}


def read_curves(file: Any) -> dict[str, Curve]:
    """By names such as `apparent_pKa/A`. For a file from before there were curves, they are worked out."""
    if "curves" in file:
        found = _datasets(file["curves"])
    else:
        sweep = from_settings(json.loads(file["input/settings"][()]), Path("the results file"))
        columns = {"status": read_dataset(file["status"]), "flags": read_flags(file)}
        for folder in {"results", "profiles"} & set(file):
            columns |= nest(folder, _datasets(file[folder]))
        found = curves_of(sweep, columns)
    points = {key: found[f"points/{key}"] for key in file["points"] if f"points/{key}" in found}
    names = [
        path.removesuffix("/mean")
        for path in found
        if path.endswith("/mean") and not path.startswith("points/")
    ]
    ranks = {name: answer.rank for name, answer in ANSWERS.items()}
    return {
        name: Curve(
            *(found[f"{name}/{part}"] for part in ("mean", "error", "intrinsic", "message")),
            points,
            _sites(found, name),
        )  # type: ignore[call-arg]
        for name in sorted(names, key=lambda name: (ranks.get(name.partition("/")[0], np.inf), name))
    }


def _sites(found: Mapping[str, Any], name: str) -> NDArray[Any] | None:
    """A polymer's sites go by their species and their places along it."""
    if f"{name}/site" in found or f"{name}/x" not in found:
        return found.get(f"{name}/site")
    places = found[f"{name}/x"]
    species = found.get(f"{name}/species", np.full(places.shape, ""))
    labels = [
        f"{one}:{x:.0f}".lstrip(":") * bool(np.isfinite(x))
        for one, x in zip(species.flat, places.flat, strict=True)
    ]
    return np.array(labels, object).reshape(places.shape)
