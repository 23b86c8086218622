"""The keys of `system`, and of a polymer or molecule."""

import dataclasses

from grxmpi.model.keys import keys_of
from grxmpi.model.point import System
from grxmpi.model.shapes import SHAPES
from grxmpi.model.shapes.gel import Gel
from grxmpi.model.shapes.shape import Polymer, Shape
from grxmpi.model.shapes.structure import Structure
from grxmpi.sweep import limits
from grxmpi.sweep.fields.declared import declared
from grxmpi.sweep.fields.edges import Edges
from grxmpi.sweep.fields.numeric import Number
from grxmpi.sweep.fields.sections import ListOf, Section
from grxmpi.sweep.fields.setting import Field
from grxmpi.sweep.fields.text_fields import Keyword, Text
from grxmpi.sweep.schema.bodies import BODY
from grxmpi.sweep.schema.file_keys import HOW_READ, TYPES
from grxmpi.sweep.schema.model import term_sections
from grxmpi.sweep.schema.walls import GRAFT, WALLS
from grxmpi.sweep.syntax.units import AMOUNT, CONCENTRATION, LENGTH

_FASTA: dict[str, Field] = {
    "fasta": Text(
        str,
        "a path",
        help="a FASTA file with a peptide's residues, relative to the sweep file",
        more="See [Proteins](proteins.md#fasta).",
    ),
    "record": Text(str, "text", help="a word of the header, if the file holds several records"),
}


def polymer_section(shapes: list[type[Shape]], **fields: Field) -> Section:
    """An entry that has the keys of one of these shapes."""
    only_with: dict[str, str] = {}
    for shape in shapes:
        if any(key.measure == "length" or key.word for key in keys_of(shape).values()):
            raise TypeError(
                f"a key of the shape '{shape.name}' is a length or has a word; use a plain number"
            )
        own = declared(shape, sweeps=False)
        if shape.name in own:
            fields |= own | {shape.name: dataclasses.replace(own[shape.name], required=False)}
            only_with |= dict.fromkeys(own.keys() - {shape.name}, shape.name)
        else:
            own |= {"types": TYPES, **HOW_READ} if shape is Structure else {}
            fields[shape.name] = Section(own, selector="file" if "file" in own else None)
    names = (*(shape.name for shape in shapes), "fasta")
    only_with["record"] = "fasta"
    return Section(
        fields | _FASTA, either=names, at_least_one=names, only_with=only_with, stand_ins={"peptide": "fasta"}
    )


POLYMER = polymer_section(SHAPES, **declared(Polymer), graft=GRAFT)


_GEL = declared(Gel)
_NETWORK = Section(
    {
        "name": _GEL["name"],
        "topology": Keyword(("diamond",), default="diamond", help="the lattice of its nodes"),
    }
    | _GEL,
    instead={"sequence": "strand", "count": "cells"},
)

SYSTEM = Section(
    {
        "polymers": ListOf(POLYMER, limits.POLYMERS, help="a list of name, count and sequence"),
        "network": _NETWORK,
        "bodies": ListOf(BODY, limits.BODIES, help="a list of proteins and colloids"),
        "walls": WALLS,
        "concentration": Number(
            AMOUNT,
            0,
            2000,
            positive=True,
            help="that of whole polymers and bodies, all together",
            more="It sets the cube's volume. In mg/mL it needs their masses, which peptides and proteins "
            "have.",
        ),
        "monomer_concentration": Number(
            CONCENTRATION,
            0,
            100,
            positive=True,
            help="beads per volume",
            more="It sets the cube's volume. Give this, `concentration` or `box`.",
        ),
        "box": Edges(
            Number(LENGTH, 0, 1e6, positive=True, word="equilibrium"),
            help="a cube's edge, the three edges {x, y, z}, or 'equilibrium' for the reservoir's pressure",
            more="See [Three edges](sweep-file.md#three-edges) and "
            "[A box at equilibrium](sweep-file.md#a-box-at-equilibrium).",
        ),
    }
    | declared(System)
    | term_sections("system"),
    either=("monomer_concentration", "box", "concentration"),
    at_least_one=("polymers", "network", "bodies", "walls"),
)
