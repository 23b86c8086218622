"""The polymers, gel and molecules that a results file's settings describe."""

from typing import Any, NamedTuple

from grxmpi.model.shapes.peptide import Peptide
from grxmpi.model.shapes.shape import Shape
from grxmpi.sweep.polymers import shape_of
from grxmpi.sweep.syntax.sequence import parse_sequence

Settings = dict[str, Any]


class Part(NamedTuple):
    """A sort of polymer or molecule."""

    name: str
    shape: Shape
    entry: Settings

    @property
    def beads(self) -> tuple[str, ...]:
        return self.shape.beads

    @property
    def is_peptide(self) -> bool:
        return isinstance(self.shape, Peptide)


class Composition:
    def __init__(self, *variants: Settings) -> None:
        """The settings for each combination of the axes of text. A polymer is listed once for each."""
        settings, systems = variants[0], [one.get("system") or {} for one in variants]
        system, solutes = systems[0], settings["reservoir"].get("solutes") or {}
        self.gel: Settings | None = system.get("network")
        self.polymers = [
            Part(entry["name"], shape_of(entry), entry)
            for one in systems
            for entry in one.get("polymers", ())
        ]
        self.bodies: list[Settings] = system.get("bodies", [])
        self.walls: Settings | None = system.get("walls")
        self.proteins = [body["name"] for body in self.bodies if "pdb" in body]
        self.pieces = {self.gel["name"]: f"strand of {self.gel['name']}"} if self.gel else {}
        """In words, what the results under a name describe, where that is not the whole."""
        self.bound = {bead for polymer in self.polymers for bead in polymer.beads}
        """The species of the polymers and the gel."""
        for gel in (one["network"] for one in systems if self.gel):
            self.bound |= {*parse_sequence(gel["strand"]), gel["node"]}
        for wall in (wall for one in systems for wall in (one.get("walls") or {}).values()):
            self.bound |= set(
                parse_sequence(wall["sites"]) if isinstance(wall, dict) and "sites" in wall else ()
            )
        self.molecules = [
            Part(name, shape_of(entry), entry)
            for one in variants
            for name, entry in (one.get("molecules") or {}).items()
            if name in solutes
        ]
        """The molecules that are solutes."""
        self.molecule_names = list(dict.fromkeys(molecule.name for molecule in self.molecules))
        self.peptides = [part for part in self.polymers + self.molecules if part.is_peptide]
        self.carried = {bead for molecule in self.molecules for bead in molecule.beads} - set(solutes)
        """The species that the reservoir holds only as beads of molecules."""
        entries = [*(settings.get("species") or {}).values(), *settings["model"].get("pairs", ())]
        self.sticky = any("stickiness" in (entry or {}) for entry in entries)
        self.isobaric: bool = system.get("box") == "equilibrium"
        """Whether the system's box follows the reservoir's pressure."""

    def piece(self, name: str) -> str:
        return self.pieces.get(name, name)
