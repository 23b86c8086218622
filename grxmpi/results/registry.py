"""The results. Each subclass of `Observable` in this folder is found automatically."""

from collections.abc import Callable

from grxmpi.arrays import Floats
from grxmpi.discovery import subclasses_in
from grxmpi.results.observable import Means, Observable

OBSERVABLES: dict[str, Observable] = {
    cls.name: cls()
    for cls in subclasses_in(
        "grxmpi.results.observables",
        Observable,
        first=("activities", "composition", "fluctuations", "sizes", "mechanics"),
    )
}
Name = tuple[str, str]
"""An observable, and the state, species or polymer that it is of."""
Values = dict[Name, Floats]


def evaluate(means: Means, wanted: Callable[[Observable], bool] = lambda _: True) -> Values:
    """The `wanted` observables, without those whose columns are missing from an earlier release's samples."""
    side = "system" if means.layout.system else "reservoir"
    return {
        (name, of): value
        for name, one in OBSERVABLES.items()
        if side in one.sides and wanted(one) and (name in means.columns or not one.width(means.layout))
        for of, value in one.values(means).items()
    }
