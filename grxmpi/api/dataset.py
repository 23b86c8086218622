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
        return self._as_saved().to_netcdf(*arguments, **self._with_saved_names(options))

    def to_zarr(self, *arguments: Any, **options: Any) -> Any:
        return self._as_saved().to_zarr(*arguments, **self._with_saved_names(options))

    def _as_saved(self) -> xarray.Dataset:
        variables = {name: one.assign_attrs({"long_name": name} | one.attrs) for name, one in self.items()}
        plain = xarray.Dataset(variables, self.coords, self.attrs)
        names = {name: self._saved_name(name) for name in (*plain.variables, *plain.dims)}
        return plain.rename({name: saved for name, saved in names.items() if saved != name})

    def _saved_name(self, name: Hashable) -> str:
        """The result `system/box/z` must not take the name of the axis `system.box.z`."""
        saved = saved_name(name)
        if saved.startswith("profiles."):  # netCDF parts the names of coordinates by spaces
            saved = saved.replace(" ", "_")
        return f"{saved}.result" if saved != name and saved in self.coords else saved

    def _with_saved_names(self, options: dict[str, Any]) -> dict[str, Any]:
        encoding = {self._saved_name(name): one for name, one in (options.get("encoding") or {}).items()}
        return options | {"encoding": encoding} if encoding else options
