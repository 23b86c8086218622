"""Every result. A subclass with a `name` of its own, in one of the three folders here, is found by itself."""

from collections.abc import Callable

from grxmpi.arrays import Floats
from grxmpi.discovery import subclasses_in
from grxmpi.results.answer import Answer
from grxmpi.results.observable import Means, Observable
from grxmpi.results.profile import Profile
from grxmpi.results.result import Result

FIRST = {
    "observables": ("activities", "composition", "fluctuations", "sizes", "mechanics"),
    "profiles": ("rdf", "sites", "radial", "form_factor"),
    "answers": (),
}
"""The files of each folder that come first. The order of a sample's columns and random draws follows it."""
RESULTS: list[type[Result]] = [
    cls for folder, first in FIRST.items() for cls in subclasses_in(f"grxmpi.results.{folder}", Result, first)
]
OBSERVABLES = {cls.name: cls() for cls in RESULTS if issubclass(cls, Observable)}
PROFILES = {cls.name: cls for cls in RESULTS if issubclass(cls, Profile)}
ANSWERS = {cls.name: cls() for cls in RESULTS if issubclass(cls, Answer)}

Name = tuple[str, str]
"""An observable, and the state, species or polymer that it is of."""
Values = dict[Name, Floats]


def evaluate(means: Means, wanted: Callable[[Observable], bool] = lambda _: True) -> Values:
    """The `wanted` observables, without those whose columns are missing from the samples."""
    side = "system" if means.layout.system else "reservoir"
    return {
        (name, of): value
        for name, one in OBSERVABLES.items()
        if side in one.sides and wanted(one) and (name in means.columns or not one.width(means.layout))
        for of, value in one.values(means).items()
    }
