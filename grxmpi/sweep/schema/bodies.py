"""The keys of a body."""

from grxmpi.model.body import Body, parse_table
from grxmpi.sweep.fields.declared import declared
from grxmpi.sweep.fields.numeric import Coordinates, Number
from grxmpi.sweep.fields.sections import ListOf, Section
from grxmpi.sweep.fields.text_fields import Keyword, Text
from grxmpi.sweep.schema.file_keys import FILLED_IN, HOW_READ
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
            help="[x, y, z] of its centre, as lengths or as shares of the box's edges",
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
