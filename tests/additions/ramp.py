"""An example of an energy by site and state. It is installed as grxmpi/model/terms/ramp.py."""

from dataclasses import dataclass
from typing import ClassVar

from grxmpi.chemistry.species import State
from grxmpi.model.keys import key
from grxmpi.model.terms.one_body import Locus, SiteEnergy
from grxmpi.model.terms.term import Words


@dataclass(frozen=True, kw_only=True)
class Ramp(SiteEnergy):
    name: ClassVar[str] = "ramp"

    along: str = key(..., "name", "the polymer or body whose charges cost energy")
    step: float = key(..., "energy", "what a charge costs more than on the bead before", -100, 100)

    def energy(self, site: Locus, state: State) -> float:
        return (site.group == self.along) * self.step * (site.bead + 1) * abs(state.charge)

    @classmethod
    def sentence(cls, words: Words) -> str:
        return f"A charge on the nth bead of {words['along']} cost n × {words['step']}."
