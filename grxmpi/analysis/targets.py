"""The results that `run.targets` names, in terms of what one box measures."""

from collections.abc import Sequence
from typing import NamedTuple

from grxmpi.results.registry import OBSERVABLES

SIDES = ("reservoir", "system")


class Target(NamedTuple):
    """A path under `results/`. An empty `side` stands for both, and an empty `of` for all."""

    side: str
    observable: str
    of: str

    @classmethod
    def parse(cls, text: str) -> "Target":
        path = text.strip("/").removeprefix("results/")
        side, _, rest = path.partition("/")
        side, rest = (side, rest) if side in SIDES else ("", path)
        observable, _, of = rest.partition("/")
        return cls(side, observable, of)

    def covers(self, side: str, observable: str, of: str) -> bool:
        return self.side in ("", side) and self.observable in ("", observable) and self.of in ("", of)


def measured(targets: Sequence[str]) -> list[Target]:
    """The targets, with each result that takes two boxes replaced by those that it rests on."""
    found = []
    for target in map(Target.parse, targets):
        if target.observable not in OBSERVABLES:
            found.append(target)
            continue
        for observable, of in OBSERVABLES[target.observable].rests_on(target.of):
            found.append(Target(target.side if observable == target.observable else "", observable, of))
    return found
