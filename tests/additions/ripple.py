"""An example of a field by height. It is installed as grxmpi/model/terms/ripple.py."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from grxmpi.chemistry.species import State
from grxmpi.model.keys import key
from grxmpi.model.terms.one_body import Field
from grxmpi.model.terms.term import Words

if TYPE_CHECKING:
    from grxmpi.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Ripple(Field):
    name: ClassVar[str] = "ripple"

    acts_on: str = key(..., "text", "the species or state that feels the field")
    amplitude: float = key(..., "energy", "the energy at the height 0", -100, 100)

    def energy(self, state: State, heights: "Floats", top: float) -> "Floats":
        import numpy as np  # reading a sweep must not load it

        feels = self.acts_on in (state.name, state.species)
        return feels * self.amplitude * np.cos(2 * math.pi * heights / top)

    @classmethod
    def sentence(cls, words: Words) -> str:
        return f"In the system, {words['acts_on']} had the energy {words['amplitude']} × cos(2πz/L)."
