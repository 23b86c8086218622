"""The few results that a table has room for, the most telling first."""

from typing import NamedTuple

from grxmpi.model.residues import TYPES
from grxmpi.report.reading.source import Source


class Headline(NamedTuple):
    observable: str
    name: str
    title: str


def headlines(source: Source) -> list[Headline]:
    """The headline results of the system, or of the reservoir if there is no system."""
    side, composition = source.sides[0], source.composition

    def of(observable: str, title: str, among: list[str] | None = None) -> list[Headline]:
        present = source.names(side, observable)
        return [
            Headline(observable, name, title.format(name))
            for name in (present if among is None else among)
            if name in present and "[" not in name and name not in ("H+", "OH-")
        ]

    if side == "reservoir":
        found = of("charge", "charge({})") + of("concentration", "c({})/M")
        return [one for one in found if one.name not in composition.carried]
    hidden = (composition.carried - composition.bound) | set(composition.molecule_names)
    hidden |= set(TYPES) if composition.proteins else set()
    stepwise = [
        name for name in source.titrating(side) if name not in hidden and len(source.states(side, name)) > 2
    ]
    hidden |= set(stepwise)  # their mean charge says more than their ionization
    peptides = [peptide.name for peptide in composition.peptides]
    bodies = [body["name"] for body in composition.bodies]
    found = [
        *of("box", "box/nm")[: composition.isobaric],
        *of("partition", "partition({})", composition.molecule_names),
        *of("charge", "charge({})", [*bodies, *peptides]),
        *of("radius_of_gyration", "Rg({})/nm", peptides),
        *of("capacitance", "capacitance({})", bodies),
        *of("pH", "pH inside")[: bool(bodies and source.names(side, "donnan_potential"))],
        *of("partition", "partition({})", source.titrating("reservoir") if bodies else []),
        *of("dipole", "dipole({})/e nm", composition.proteins),
        *of("ionization", "α({})", [name for name in source.titrating(side) if name not in hidden]),
        *of("charge", "charge({})", stepwise),
        *of("pressure", "P/(kT/σ³)")[: bool(composition.gel) and not composition.isobaric],
        *of("radius_of_gyration", "Rg({})/nm"),
        *of("donnan_potential", "ψ/(kT/e)"),
        *of("capacitance", "capacitance({})"),
    ]
    return list(dict.fromkeys(found))
