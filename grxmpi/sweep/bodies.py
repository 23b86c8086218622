"""The beads that a body's settings spell out."""

from collections.abc import Mapping
from typing import Any

from grxmpi.model.body import FILLER, Bead, parse_table
from grxmpi.model.residues import BOUND_CHARGES, TYPES
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.schema.bodies import CORE, SOURCES


class BodySpec:
    """The species of a body's beads, and where the sweep file gives them."""

    def __init__(self, entry: Setting) -> None:
        self.entry, self.is_protein = entry, "pdb" in entry
        self.place = entry.get(next((key for key in SOURCES if key in entry), "pdb")).place
        table: tuple[Bead, ...] = entry.get("contents", "table").value or ()
        core, sites = (entry.get("sphere", key).value for key in ("core", "sites"))
        self.beads: tuple[str, ...] = tuple(bead.species for bead in table if bead.species != FILLER)
        """The species of each bead. It is empty if the entry is invalid."""
        if core:
            self.beads = (*(sites or ()), core)
        self.size = len(table) or len(self.beads)
        names = dict.fromkeys(self.beads)
        self.built_in = [
            name for name in names if self.is_protein and (name in TYPES or name in BOUND_CHARGES)
        ]
        """The species that are defined unless the file does so: titrating residues, and metal ions."""
        self.needed = [name for name in names if not self.is_protein and name != CORE]
        """The species that the file must define. All the others are neutral if it does not."""
        self.sized = {bead.species for bead in table} - {bead.species for bead in table if not bead.diameter}
        self.sized |= {core} - {None, *(sites or ())}
        """The species whose beads all have diameters of their own."""


def phrase(entry: Mapping[str, Any]) -> str:
    """A body's words in the methods paragraph, from the settings of a valid sweep."""
    if "sphere" in entry:
        sites = entry["sphere"].get("sites")
        return "a sphere" + f" with the sites {sites} spread evenly over its surface" * bool(sites)
    count = sum(bead.species != FILLER for bead in parse_table(entry["contents"]["table"]))
    return f"{count} beads from {entry.get('pdb') or entry['beads']}"
