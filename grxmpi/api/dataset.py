"""An xarray Dataset that can be saved, although the names of results have slashes."""

import re
from collections.abc import Hashable
from typing import Any

import xarray


def saved_name(name: Hashable) -> str:
    """`reservoir/concentration/A[-1]` as `reservoir.concentration.A.-1`, which every netCDF format takes."""
    return re.sub("[^A-Za-z0-9_.+ -]", "_", re.sub(r"[/\[]", ".", str(name)).replace("]", ""))


class ResultsDataset(xarray.Dataset):  # type: ignore[misc]
    """In memory a variable has the name of its result. In a file, where `/` separates groups, it has dots."""

    __slots__ = ()

    def to_netcdf(self, *arguments: Any, **options: Any) -> Any:
        return self._as_saved().to_netcdf(*arguments, **_with_saved_names(options))

    def to_zarr(self, *arguments: Any, **options: Any) -> Any:
        return self._as_saved().to_zarr(*arguments, **_with_saved_names(options))

    def _as_saved(self) -> xarray.Dataset:
        variables = {name: one.assign_attrs({"long_name": name} | one.attrs) for name, one in self.items()}
        plain = xarray.Dataset(variables, self.coords, self.attrs)
        return plain.rename({name: saved_name(name) for name in plain.variables if saved_name(name) != name})


def _with_saved_names(options: dict[str, Any]) -> dict[str, Any]:
    encoding = {saved_name(name): one for name, one in (options.get("encoding") or {}).items()}
    return options | {"encoding": encoding} if encoding else options
