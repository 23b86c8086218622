"""The few results that a table or the time series have room for, the most telling first."""

from collections.abc import Callable
from typing import NamedTuple

from grxmpi.model.residues import TYPES
from grxmpi.report.reading.source import Source
from grxmpi.results.observable import Observable, Ranks, Subject
from grxmpi.results.registry import OBSERVABLES
from grxmpi.results.result import TOTAL

WATER = ("H+", "OH-")


class Headline(NamedTuple):
    observable: Observable
    name: str

    @property
    def path(self) -> str:
        return f"{self.observable.name}/{self.name}"

    @property
    def title(self) -> str:
        return self.observable.symbol.format(self.name) or self.observable.title(self.name)


def _subjects(source: Source, present: list[str]) -> dict[Subject, list[str]]:
    """The names that each subject stands for. An observable has values for those `present`."""
    side, composition = source.sides[0], source.composition
    molecules, bodies = composition.molecule_names, [body["name"] for body in composition.bodies]
    residues = TYPES if composition.proteins else ()
    species = [name for name in sorted(source.titrating(side)) if name not in (*molecules, *residues)]
    found: dict[Subject, list[str]] = {"anything": present, "molecule": molecules, "species": species}
    if side == "reservoir":
        solutes = [name for name in present if "[" not in name and name not in (*WATER, *composition.carried)]
        return found | {"lone reservoir's species": solutes, "lone reservoir's salt": ["Na+"]}
    own = [name for name in source.with_own_plots(side) if name in species]
    stepwise = [name for name in own if len(source.states(side, name)) > 2]
    is_open = bool(source.names(side, "donnan_potential"))
    return found | {
        "body": bodies,
        "protein": composition.proteins,
        "peptide": [peptide.name for peptide in composition.peptides],
        "one-step species": [name for name in own if name not in stepwise],
        "stepwise species": stepwise,
        "solute beside a body": source.titrating("reservoir") if bodies else [],
        "open box with a body": [TOTAL] * (is_open and bool(bodies)),
        "free volume": [TOTAL] * composition.isobaric,
        "gel at a fixed volume": [TOTAL] * (bool(composition.gel) and not composition.isobaric),
    }


def headlines(
    source: Source, ranks: Callable[[Observable], Ranks] = lambda one: one.in_table
) -> list[Headline]:
    """Those of the system, or of the reservoir if there is no system. `ranks` gives their order."""
    found = []
    for observable in filter(ranks, OBSERVABLES.values()):
        present = source.names(source.sides[0], observable.name)
        subjects = _subjects(source, present)
        for subject, rank in ranks(observable).items():
            found += [(rank, Headline(observable, of)) for of in subjects.get(subject, ()) if of in present]
    return list(dict.fromkeys(headline for _, headline in sorted(found, key=lambda pair: pair[0])))
