"""The keys of a body, and the beads that its settings spell out."""

from collections.abc import Mapping
from typing import Any

from grxmpi.model.body import FILLER, Bead, Body, parse_table
from grxmpi.model.residues import BOUND_CHARGES, TYPES
from grxmpi.sweep.fields.declared import declared
from grxmpi.sweep.fields.numeric import Coordinates, Number
from grxmpi.sweep.fields.sections import ListOf, Section
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.fields.text_fields import Keyword, Text
from grxmpi.sweep.file_keys import FILLED_IN, HOW_READ
from grxmpi.sweep.syntax.names import parse_name
from grxmpi.sweep.syntax.sequence import parse_sequence
from grxmpi.sweep.syntax.units import COORDINATE, LENGTH, MOLAR_MASS

CORE = "core"
SOURCES = ("pdb", "sphere", "beads")

_SPHERE = Section(
    {
        "diameter": Number(LENGTH, 0.1, 1000, required=True, help="the sphere's diameter"),
        "sites": Text(
            parse_sequence,
            "a [sequence](sweep-file.md#sequences)",
            sweeps=True,
            help="the beads that are spread evenly over its surface, such as A*60",
            more="They run from pole to pole, so `A*30 B*30` is a Janus particle, and `(A B)*30` a mixed "
            "one.",
        ),
        "core": Text(
            parse_name,
            "a [name](sweep-file.md#species-and-names)",
            default=CORE,
            help="the species of the sphere itself",
            more="Define it to give the sphere a stickiness, or a charge at its centre.",
        ),
    }
)
_CONTENTS = Section(
    {
        **HOW_READ,
        "table": Text(
            parse_table, "text", required=True, help="each bead's species, place and size", more=FILLED_IN
        ),
        "mass": Number(MOLAR_MASS, 0, 1e12, sweeps=False, help="a protein's molar mass", more=FILLED_IN),
        "notes": ListOf(Text(str, "text", help="what was kept, dropped or guessed", more=FILLED_IN), 1000),
        "warnings": ListOf(
            Text(str, "text", help="such a choice that may change the charge", more=FILLED_IN), 100
        ),
    }
)
BODY = Section(
    declared(Body)
    | {
        "pdb": Text(
            str,
            "a path",
            help="a protein's PDB or mmCIF file, relative to the sweep file",
            more="It may be gzipped. See [Proteins and colloids](bodies.md).",
        ),
        "chains": ListOf(Text(str, "text", help="a chain to keep", more="If left out, all are kept."), 1000),
        "disulfides": Keyword(
            ("inert", "titrate"), default="inert", help="whether the cysteines of disulfides titrate"
        ),
        "metals": Keyword(("keep", "drop"), default="keep", help="what becomes of bound metal ions"),
        "sphere": _SPHERE,
        "beads": Text(
            str,
            "a path",
            help="a CSV file with a row for each bead, relative to the sweep file",
            more="Its columns are `species`, `x_nm`, `y_nm`, `z_nm` and optionally `diameter_nm`; "
            "or the same with `_A`.",
        ),
        "position": Coordinates(
            Number(COORDINATE, -1e6, 1e6),
            help="[x, y, z] of its centre, as lengths or as shares of the box's edge",
            more="Each of several bodies needs one. With copies, a share is one of the lattice's cell. A "
            "coordinate "
            "becomes an axis as `{values: [...]}`.",
        ),
        "mass": Number(
            MOLAR_MASS,
            0,
            1e12,
            positive=True,
            help="its molar mass, for a concentration in mg/mL",
            more="A protein's follows from its residues.",
        ),
        "contents": _CONTENTS,
    },
    either=SOURCES,
    at_least_one=SOURCES,
    only_with=dict.fromkeys(("chains", "disulfides", "metals"), "pdb"),
    instead={"structure": "pdb", "file": "pdb", "cif": "pdb", "chain": "chains"},
)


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
