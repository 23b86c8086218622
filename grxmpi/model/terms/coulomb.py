"""The Coulomb energy. box/terms/terms.py builds its kernels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from grxmpi.chemistry.species import State
from grxmpi.model.terms.term import Term, Words

NEIGHBOURS = 10
"""A generous count of the opposite charges that one particle can touch without repulsion."""
BEYOND_CONTACT = 3.0
"""An allowance for the field of all the other charges, in kT for each neighbour."""
VACUUM_LENGTH = 16710.0946
"""The Bjerrum length in a vacuum times the temperature, in nm K."""
WATER = 5321, 233.76, -0.9297, 1.417e-3, -8.292e-7
"""The coefficients of water's permittivity in T⁻¹ to T³, as CALVADOS has them: Tesei and Lindorff-Larsen,
Open Res. Europe 2, 94 (2022)."""
WATER_RANGE = 250, 400
"""The temperatures, in K, at which that fit may be used."""


def bjerrum_nm(permittivity: float | None, temperature: float) -> float:
    """Without a `permittivity`, that of water."""
    water = sum(coefficient * temperature**power for power, coefficient in enumerate(WATER, -1))
    return VACUUM_LENGTH / ((permittivity or water) * temperature)


@dataclass(frozen=True)
class Coulomb(Term):
    """The Coulomb energy, summed over all periodic images, and screened if the salt is implicit."""

    name: ClassVar[str] = "electrostatics"
    section: ClassVar[str] = ""
    bjerrum_length: float

    def particle_parameters(self, state: State) -> None:
        return None

    def contact_energy(self, kinds: Sequence[State]) -> float:
        """The most energy that two particles of these kinds can gain when they touch."""
        strongest = max(abs(kind.charge) for kind in kinds)
        return self.bjerrum_length * strongest**2 / min(kind.diameter for kind in kinds)

    def max_energy_drop(self, kinds: Sequence[State]) -> float:
        return NEIGHBOURS * (self.contact_energy(kinds) + BEYOND_CONTACT)

    @classmethod
    def sentence(cls, words: Words) -> str:
        words = dict(words)
        if "permittivity" in words:
            medium = "that of water" if words["permittivity"] == "water" else words["permittivity"]
            words["bjerrum_length"] = f"e²/4πε₀εᵣkT (T being {words['temperature']}, and εᵣ {medium})"
        words["limits"] = ""
        if "debye_length" in words:
            words["limits"] += f" and a Debye length of {words['debye_length']}"
        if words.get("screening_cutoff", "none") != "none":
            words["limits"] += f", cut and shifted at {words['screening_cutoff']}"
        return {
            "ewald": "Coulomb interactions, at a Bjerrum length of {bjerrum_length}, were summed by an Ewald "
            "method with a polynomial splitting function, tuned to an accuracy of {accuracy} (the estimated "
            "rms error of a unit charge's energy in kT, and of its force in kT/σ).",
            "debye-huckel": "Charges interacted by the screened Debye–Hückel potential, with implicit salt, "
            "at a Bjerrum length of {bjerrum_length}{limits}.",
            "none": "Electrostatic interactions were switched off.",
        }[words["electrostatics"]].format(**words)
