"""A results file, read into memory."""

import functools
import importlib
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from numpy.typing import NDArray

from grxmpi.api.table import tidy_columns
from grxmpi.api.warnings import Warnings
from grxmpi.arrays import Floats
from grxmpi.errors import InputError
from grxmpi.storage.curves import Curve, read_curves
from grxmpi.storage.profiles import Profile, read_profiles
from grxmpi.storage.reading import open_results, read_dataset, read_flags
from grxmpi.sweep.syntax.problems import nearest

if TYPE_CHECKING:
    import pandas
    import xarray

__all__ = ["Curve", "Profile", "Result", "Results", "load_results"]


@dataclass(frozen=True, eq=False)
class Result:
    """One quantity, with a value for each point. NaN where there is none."""

    mean: Floats
    error: Floats
    """The standard error of the mean."""
    theory: Floats
    """By ideal Henderson–Hasselbalch and Donnan theory."""
    units: str


class Results(Mapping[str, Result]):
    """Each `Result` by a name such as `system/ionization/A`. `load_results` and `Sweep.run` make one."""

    points: dict[str, NDArray[Any]]
    """Each axis by its dotted key, with a value for each point: a number, or text."""
    curves: dict[str, Curve]
    """The answers along the pH axis, by names such as `apparent_pKa/A` and `isoelectric_point/p`."""
    profiles: dict[str, Profile]
    """By names such as `system/rdf/A Na+`."""
    status: NDArray[np.str_]
    """Of each point: `pending`, `running`, `done` or `failed`."""
    message: NDArray[np.str_]
    """Of each point: why it failed, a warning, or nothing."""
    flags: NDArray[np.str_]
    """Of each point: a stable word for each warning, joined by commas, such as `few-ions,not-converged`."""

    def __init__(self, file: Any) -> None:
        self.points = {key: read_dataset(axis) for key, axis in file["points"].items()}
        self.curves, self.profiles = read_curves(file), read_profiles(file)
        self.status, self.message = (np.array(file[key].asstr()[:], str) for key in ("status", "message"))
        self.flags = np.array(read_flags(file), str)
        self._warnings = Warnings(file)
        self._axis_units = {key: str(axis.attrs["units"]) for key, axis in file["points"].items()}
        self._results: dict[str, Result] = {}

        def collect(name: str, group: Any) -> None:
            if isinstance(group, h5py.Group) and "units" in group.attrs:
                theory = file.get(f"theory/{name}", np.full(len(self.status), np.nan))
                self._results[name] = Result(
                    group["mean"][:], group["error"][:], theory[:], str(group.attrs["units"])
                )

        file["results"].visititems(collect)

    @functools.cached_property
    def warnings(self) -> list[str]:
        """Those that the run printed about the sweep, and then each sort of message that its points carry."""
        return self._warnings.lines()

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            close = nearest(str(name), self._results)
            if str(name).removeprefix("curves/") in self.curves:
                raise KeyError(f"'{name}' is worked out along the pH axis; look it up in results.curves")
            if str(name).removeprefix("profiles/") in self.profiles:
                raise KeyError(f"'{name}' is a profile; look it up in results.profiles")
            cure = f"did you mean '{close}'?" if close else "list(results) gives the names"
            raise KeyError(f"there is no result '{name}'; {cure}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        done = f"{np.sum(self.status == 'done')} of {len(self.status)} points done"
        warned = f", {len(self.warnings)} warning(s)" if self.warnings else ""
        return f"<grxmpi.Results over {', '.join(self.points)}: {done}, {len(self)} results{warned}>"

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each result of each point, with the columns of `grxmpi export`."""
        table: pandas.DataFrame = _optional("pandas").DataFrame(tidy_columns(self.points, self.status, self))
        return table

    def to_xarray(self) -> "xarray.Dataset":
        """A variable for each result, over the sweep's axes and `statistic`: mean, error or theory.

        A profile is `profiles/<name>`. It is also over `profiles/<name>/bin`, at `profiles/<name>/x`.
        """
        lines = {key: list(dict.fromkeys(values)) for key, values in self.points.items()}
        axes, shape = list(lines), [len(line) for line in lines.values()]
        if math.prod(shape) != len(self.status):
            raise InputError(
                "These points form no grid, as when a length in σ is swept along with σ. Use to_pandas()."
            )
        grid = np.arange(len(self.status)).reshape(shape)
        coordinates: dict[str, Any] = {"statistic": ["mean", "error", "theory"]}
        coordinates |= {key: (key, line, {"units": self._axis_units[key]}) for key, line in lines.items()}
        coordinates |= {"status": (axes, self.status[grid]), "message": (axes, self.message[grid])}
        coordinates["flags"] = (axes, self.flags[grid])
        variables = {
            name: (["statistic", *axes], np.stack([r.mean, r.error, r.theory])[:, grid], {"units": r.units})
            for name, r in self.items()
        }
        for name, one in self.profiles.items():
            path, values = f"profiles/{name}", np.stack([one.mean, one.error, np.full_like(one.mean, np.nan)])
            over = [*axes, f"{path}/bin"]
            variables[path] = (["statistic", *over], values[:, grid], {"units": one.units})
            coordinates[f"{path}/x"] = (over, one.x[grid], {"units": one.x_units})
            if one.sites is not None:
                coordinates[f"{path}/site"] = (over, one.sites[grid].astype(str))
        _optional("xarray")
        from grxmpi.api.dataset import ResultsDataset

        return ResultsDataset(variables, coordinates, {"warnings": "\n".join(self.warnings)})


def load_results(path: str | os.PathLike[str]) -> Results:
    """Reads a results file, also while a run is writing it. Raises InputError if it cannot."""
    path = Path(path)
    if path.suffix.lower() in (".yaml", ".yml", ".json") and not h5py.is_hdf5(path):
        raise InputError(f"{path} is a sweep file. Give its results file, such as {path.with_suffix('.h5')}.")
    with open_results(path) as file:
        return Results(file)


def _optional(package: str) -> Any:
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        raise ImportError(f"to_{package}() needs {package}: pip install {package}") from error
