"""The keys of `system.walls`, and of a polymer's `graft`."""

from dataclasses import replace

from grxmpi.model.keys import Key
from grxmpi.model.walls import SIDES, Walls
from grxmpi.sweep.fields.declared import declared, field_of
from grxmpi.sweep.fields.numeric import Number
from grxmpi.sweep.fields.sections import Section
from grxmpi.sweep.fields.text_fields import Text
from grxmpi.sweep.syntax.units import NUMBER, PER_AREA, SURFACE_CHARGE

BOTH = "both"
_DENSITY = Number(PER_AREA, 0, 1000, positive=True)
_WALL = Section(
    {
        "charge": Number(SURFACE_CHARGE, -100, 100, help="an even, fixed charge in the wall's plane"),
        "sites": field_of(
            Key("sequence", "the sites in its plane: a species, or a sequence to repeat", optional=True)
        ),
        "density": replace(_DENSITY, help="the number of those sites for each area", required=True),
        "stickiness": Number(NUMBER, 0, 20, help="λ of the wall, by the rule for pairs"),
    },
    only_with={"density": "sites"},
)
WALLS = Section(declared(Walls) | dict.fromkeys((*SIDES, BOTH), _WALL), selector="repulsion")
GRAFT = Section(
    {
        "to": Text(
            lambda text: text.lower() if text.lower() in SIDES else text,
            "`bottom`, `top` or a body's name",
            required=True,
            help="the wall or the body that holds the polymer's first bead",
            more="On a body, the polymer's `count` is for each copy. See [Grafts](surfaces.md#grafts).",
        ),
        "at": Text(str, "text", help="the residue of a protein that holds it, such as A:GLY100"),
        "density": replace(_DENSITY, help="the polymers for each area, in place of count"),
    },
    selector="to",
)
