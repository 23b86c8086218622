"""The polymers, network and molecules that a results file's settings describe."""

from typing import Any, NamedTuple

from grxmpi.sweep.chains import beads_of
from grxmpi.sweep.sequence import parse_sequence

Settings = dict[str, Any]


class Part(NamedTuple):
    """A sort of polymer or molecule."""

    name: str
    beads: tuple[str, ...]
    entry: Settings

    @property
    def is_peptide(self) -> bool:
        return "peptide" in self.entry


class Makeup:
    def __init__(self, settings: Settings) -> None:
        system, solutes = settings.get("system") or {}, settings["reservoir"].get("solutes") or {}
        self.network: Settings | None = system.get("network")
        self.polymers = [Part(entry["name"], beads_of(entry), entry) for entry in system.get("polymers", ())]
        self.bound = {bead for polymer in self.polymers for bead in polymer.beads}
        """The species of the polymers and the network."""
        if self.network:
            self.bound |= {*parse_sequence(self.network["strand"]), self.network["node"]}
        self.molecules = [
            Part(name, beads_of(entry), entry)
            for name, entry in (settings.get("molecules") or {}).items()
            if name in solutes
        ]
        """Those that are solutes."""
        self.peptides = [part for part in self.polymers + self.molecules if part.is_peptide]
        self.carried = {bead for molecule in self.molecules for bead in molecule.beads} - set(solutes)
        """The species that the reservoir holds only as beads of molecules."""
        self.breathes: bool = system.get("box") == "equilibrium"
        """Whether the system's box follows the reservoir's pressure."""
