"""Every key of the sweep file.

A key that fills one field of the frozen model is declared on that field, by `grxmpi.model.keys.key`. The
others are declared in this package, and read in `resolve.py`. `make docs` writes the manual's table.
"""

import functools
from typing import Any

from grxmpi.errors import InputError
from grxmpi.model.shapes import SHAPES
from grxmpi.sweep import limits
from grxmpi.sweep.fields.sections import ByName, Section
from grxmpi.sweep.fields.text_fields import Text
from grxmpi.sweep.schema.model import MODEL
from grxmpi.sweep.schema.profiles import PROFILES
from grxmpi.sweep.schema.run import RUN
from grxmpi.sweep.schema.solution import RESERVOIR, SPECIES
from grxmpi.sweep.schema.system import SYSTEM, polymer_section
from grxmpi.sweep.syntax.problems import clip


def _file_name(text: str) -> str:
    if not text.isprintable() or len(text) > 4096 or text.rpartition("/")[2] in ("", ".", "..", "~"):
        raise InputError(f"'{clip(text)}' is not the name of a file; write it like results/sweep.h5")
    return text


SWEEP = Section(
    {
        "species": ByName(SPECIES, limits.SPECIES, default="", help="acids, bases, ions and beads, by name"),
        "molecules": ByName(
            polymer_section([shape for shape in SHAPES if shape.exchangeable]),
            limits.MOLECULES,
            named="molecules",
            help="short chains that may be solutes, by name",
        ),
        "reservoir": RESERVOIR,
        "system": SYSTEM,
        "model": MODEL,
        "run": RUN,
        "profiles": PROFILES,
        "output": Text(
            _file_name,
            "a path",
            help="the results file, relative to the sweep file",
            more="If left out, it is the sweep file's name with `.h5`.",
        ),
    }
)


@functools.cache
def homes() -> dict[str, str]:
    """Each dotted key, by its last part in lower case. A polymer's key wins, or else the shallowest."""
    keys = {
        ".".join(key.split(".")[:depth]): None
        for depth in range(4, 0, -1)
        for key, _ in SWEEP.leaves("")
        if ".contents." not in key
    }
    by_depth = sorted(keys, key=lambda key: (key.rpartition(".")[0] == "system.polymers.N", -key.count(".")))
    return {key.rpartition(".")[2].lower(): key for key in by_depth if not key.endswith((".X", ".N"))}


def json_schema() -> dict[str, Any]:
    """A JSON schema for editors. It knows each key in its documented spelling only."""
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "grxmpi sweep", **SWEEP.schema()}
