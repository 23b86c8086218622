"""The profiles, as a results file holds them."""

from dataclasses import dataclass
from typing import Any

import h5py
from numpy.typing import NDArray

from grxmpi.arrays import Floats
from grxmpi.results.registry import PROFILES
from grxmpi.storage.reading import read_dataset


@dataclass(frozen=True, eq=False)
class Profile:
    """One quantity against `x`. Each array is [point, bin], with NaN where there is no value."""

    x: Floats
    mean: Floats
    error: Floats
    """The standard error of the mean."""
    x_units: str
    units: str
    sites: NDArray[Any] | None = None
    """For a body's sites, the name of each, such as `A:ASP52`."""


def read_profiles(file: Any) -> dict[str, Profile]:
    """By names such as `system/rdf/A Na+`."""
    found = {}

    def collect(name: str, group: Any) -> None:
        if isinstance(group, h5py.Group) and isinstance(group.get("mean"), h5py.Dataset):
            x, mean, error = (group[part][:] for part in ("x", "mean", "error"))
            attributes = group["mean"].attrs  # files of earlier releases have only the units of x
            units = attributes["units"] if "units" in attributes else PROFILES[name.split("/")[1]].units
            sites = read_dataset(group["site"]) if "site" in group else None
            found[name] = Profile(x, mean, error, str(group.attrs.get("units", "")), str(units), sites)

    if "profiles" in file:
        file["profiles"].visititems(collect)
    return found
