"""Every key of the sweep file.

A key that fills one field of the frozen model is declared on that field, by `grxmpi.model.keys.key`. The
others are declared here, and read in `resolve.py`. `make docs` writes the manual's table from them all.
"""

import dataclasses
from typing import Any

from grxmpi.chemistry.solution import Solution
from grxmpi.errors import InputError
from grxmpi.model.keys import keys_of
from grxmpi.model.point import Calibration, Model, Point, Profiles, Reservoir, Run, System
from grxmpi.model.residues import DEFAULT_SET, PKA_SETS, PRESETS
from grxmpi.model.shapes import SHAPES
from grxmpi.model.shapes.gel import Gel
from grxmpi.model.shapes.shape import Polymer, Shape
from grxmpi.model.shapes.structure import Structure
from grxmpi.model.terms import BOND_POTENTIALS, OPTIONAL_TERMS
from grxmpi.model.terms.contacts import Contacts, PairSetting
from grxmpi.model.terms.term import Bond
from grxmpi.sweep import limits
from grxmpi.sweep.bodies import BODY
from grxmpi.sweep.fields.declared import declared, field_of
from grxmpi.sweep.fields.numeric import ByCharge, Number, Steps
from grxmpi.sweep.fields.sections import ByName, ListOf, Section
from grxmpi.sweep.fields.setting import Field
from grxmpi.sweep.fields.text_fields import Keyword, Text
from grxmpi.sweep.file_keys import HOW_READ, TYPES
from grxmpi.sweep.salts import SOLUTE_PATTERN, parse_solute
from grxmpi.sweep.syntax.names import parse_name, parse_pair, plain
from grxmpi.sweep.syntax.problems import clip
from grxmpi.sweep.syntax.units import AMOUNT, CONCENTRATION, LENGTH, MOLAR_MASS, NUMBER, WHOLE


def _file_name(text: str) -> str:
    if not text.isprintable() or len(text) > 4096 or text.rpartition("/")[2] in ("", ".", "..", "~"):
        raise InputError(f"'{clip(text)}' is not the name of a file; write it like results/sweep.h5")
    return text


def _result_path(text: str) -> str:
    if not text.isprintable() or not text.strip("/ "):
        raise InputError(f"'{clip(text)}' is not the name of a result; write it like ionization/A")
    return plain(text).strip()


SPECIES = Section(
    {
        "type": Keyword(
            ("acid", "base", "ampholyte"),
            help="which protonation state is neutral",
            more="Of an acid it is the fully protonated, and of a base the fully deprotonated; "
            "`charge` sets that of an ampholyte. "
            "Leave out `type` and `pKa` for a strong ion or a neutral bead.",
        ),
        "pKa": Steps(
            Number(NUMBER, -20, 40),
            help="one value, or the successive steps in ascending order",
            more="A base gives those of its conjugate acid.",
        ),
        "pKb": Steps(
            Number(NUMBER, -20, 40),
            help="for a base, in place of 'pKa', which is then pKw − pKb",
            more="Successive steps ascend, as the protons are gained.",
        ),
        "charge": Number(
            WHOLE,
            -limits.CHARGE,
            limits.CHARGE,
            help="valency; of an ampholyte, when fully protonated",
            more="It is 0 if left out.",
        ),
        "diameter": Number(
            LENGTH,
            0.01,
            100,
            help="its diameter, if not model.diameter",
            more="A pair has the mean of the two.",
        ),
        "stickiness": ByCharge(
            Number(NUMBER, 0, 20),
            help="λ of the attraction: one value, or one for each charge, like {0: 1, -1: 0}",
            more="A pair has the mean of the two if both have one. See [Attraction](polymers.md#attraction).",
        ),
        "mass": Number(
            MOLAR_MASS, 0, 1e9, positive=True, help="its molar mass, for system.concentration in mg/mL"
        ),
    },
    either=("pKa", "pKb"),
    instead={"valency": "charge", "valence": "charge"},
)

_CALIBRATION = Section(
    declared(Calibration)
    | {
        "activities": ByName(
            Number(
                NUMBER,
                0,
                100,
                help="the activity, summed over states, with 1 M as the standard state",
                more="Give that of `Na+`, `Cl-` and each solute.",
            ),
            limits.SOLUTES + 2,
            required=True,
            help="those of Na+, Cl- and each solute",
        ),
    },
    selector="method",
    only_for={
        "tolerance": ("auto", "widom"),
        "loops": ("mu-tuning", "mu-tuning-exact"),
        "alpha": ("mu-tuning", "mu-tuning-exact"),
        "activities": ("given",),
    },
    default="",
)

_RESERVOIR = Section(
    {
        "pH": Number(NUMBER, -2, 16, always_axis=True, required=True, help="−log10 of the H+ activity"),
        "salt": Number(
            CONCENTRATION,
            0,
            20,
            default="0 M",
            help="NaCl: the smaller of c(Na+) and c(Cl-)",
            more="The rest of the other is titrant or counterion.",
        ),
        "ionic_strength": Number(
            CONCENTRATION,
            0,
            20,
            positive=True,
            help="in place of 'salt': NaCl is added to reach it at each pH",
            more="See [Salts and buffers](solutions.md).",
        ),
        "solutes": ByName(
            Number(
                CONCENTRATION,
                0,
                20,
                help="total concentration over all states",
                more="`X` is a species, a [molecule](sweep-file.md#molecules), a [common "
                "solute](#common-solutes) or a "
                "salt's formula. "
                "At 0 it is left out.",
            ),
            limits.SOLUTES,
            parse=parse_solute,
            pattern=SOLUTE_PATTERN,
            default="",
        ),
        "pKw": Number(NUMBER, 1, 40, default=f"{Solution.pkw:g}", help="−log10 of water's ion product"),
        "calibration": _CALIBRATION,
    }
    | declared(Reservoir),
    either=("salt", "ionic_strength"),
    instead={"concentration": "solutes", "buffer": "solutes", "nacl": "salt"},
    required=True,
    help="a mapping with at least 'pH'",
)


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


POLYMER = polymer_section(SHAPES, **declared(Polymer))


_GEL = declared(Gel)
_NETWORK = Section(
    {
        "name": _GEL["name"],
        "topology": Keyword(("diamond",), default="diamond", help="the lattice of its nodes"),
    }
    | _GEL,
    instead={"sequence": "strand", "count": "cells"},
)

_SYSTEM = Section(
    {
        "polymers": ListOf(
            POLYMER,
            limits.POLYMERS,
            help="a list of name, count and sequence",
        ),
        "network": _NETWORK,
        "bodies": ListOf(BODY, limits.BODIES, help="a list of fixed proteins and colloids"),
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
        "box": Number(
            LENGTH,
            0,
            1e6,
            positive=True,
            word="equilibrium",
            help="the edge of the cube, or 'equilibrium' for that at the reservoir's pressure",
            more="See [A box at equilibrium](sweep-file.md#a-box-at-equilibrium).",
        ),
    }
    | declared(System),
    either=("monomer_concentration", "box", "concentration"),
    at_least_one=("polymers", "network", "bodies"),
)


def _bond_section() -> Section:
    names = tuple(potential.name for potential in BOND_POTENTIALS)
    short = "`bond: harmonic` is short for `bond: {type: harmonic}`."
    fields: dict[str, Field] = {
        "type": Keyword(names, default=Bond.type, sweeps=True, help="the bond's potential", more=short)
    }
    fields |= declared(Bond)
    users: dict[str, tuple[str, ...]] = {}
    for potential in BOND_POTENTIALS:
        fields |= {name: field_of(key) for name, key in potential.own_keys.items()}
        for name in (*potential.shared_keys, *potential.own_keys):
            users[name] = (*users.get(name, ()), potential.name)
    only_for = {name: own for name, own in users.items() if own != names}
    return Section(fields, selector="type", only_for=only_for, default="")


MODEL = Section(
    declared(Model)
    | declared(Point)
    | {
        "preset": Keyword(
            tuple(PRESETS),
            help="a published model of proteins, with all its settings",
            more="Other keys override it. See [Proteins](proteins.md#calvados).",
        ),
        "pKa_set": Keyword(
            (*PKA_SETS, "none"),
            default=DEFAULT_SET,
            sweeps=True,
            help="the pKa values of residues, or 'none' for fixed charges",
            more="See [pKa sets](#pka-sets).",
        ),
        "permittivity": Number(
            NUMBER,
            1,
            1000,
            word="water",
            help="the relative permittivity, or 'water'",
            more="With `model.temperature` it sets λB, in place of `bjerrum_length`.",
        ),
    }
    | declared(Contacts)
    | {"pairs": ListOf(Section(declared(PairSetting)), limits.PAIR_SETTINGS), "bond": _bond_section()}
    | {
        term.name: Section(declared(term), selector="type" if term.only_for else None, only_for=term.only_for)
        for term in OPTIONAL_TERMS
    },
    either=("bjerrum_length", "permittivity"),
    instead=dict.fromkeys(("epsilon_r", "dielectric", "dielectric_constant"), "permittivity"),
    default="",
)

_PROFILES = Section(
    {
        "rdf": ListOf(
            Text(
                parse_pair,
                "two species or states",
                help="two species or states, such as Na+ Cl-",
                more="Their [radial distribution function](models.md#profiles) is measured.",
            ),
            limits.PAIRS,
        ),
        "range": Number(
            LENGTH,
            0,
            1e6,
            positive=True,
            sweeps=False,
            default=f"{Profiles.range:g} nm",
            help="how far each g(r) and radial profile reaches",
        ),
        **declared(Profiles),
        "ionization": ListOf(
            Text(
                parse_name,
                "its name",
                help="a polymer, for its ionization by bead",
                more="The network's name stands for its strands. A body always has this profile.",
            ),
            limits.POLYMERS,
        ),
        "radial": ListOf(
            Text(
                parse_pair,
                "a polymer or body, and a species or state",
                help="a polymer or body, and a species or state, such as star Na+",
                more="It gives the [concentration about its centre](models.md#profiles).",
            ),
            limits.PAIRS,
        ),
        "form_factor": ListOf(
            Text(parse_name, "its name", help="a polymer, for its form factor"), limits.POLYMERS
        ),
    }
)

_RUN = Section(
    declared(Run)
    | {
        "targets": ListOf(
            Text(
                _result_path,
                "its name, or a prefix",
                help="a result that `run.precision` holds for",
                more="For example `[ionization, radius_of_gyration/p]`. See "
                "[Targets](sweep-file.md#targets).",
            ),
            limits.TARGETS,
        )
    },
    either=("precision", "cycles"),
    default="",
)

SWEEP = Section(
    {
        "species": ByName(SPECIES, limits.SPECIES, default="", help="acids, bases, ions and beads, by name"),
        "molecules": ByName(
            polymer_section([shape for shape in SHAPES if shape.exchangeable]),
            limits.MOLECULES,
            named="molecules",
            help="short chains that may be solutes, by name",
        ),
        "reservoir": _RESERVOIR,
        "system": _SYSTEM,
        "model": MODEL,
        "run": _RUN,
        "profiles": _PROFILES,
        "output": Text(
            _file_name,
            "a path",
            help="the results file, relative to the sweep file",
            more="If left out, it is the sweep file's name with `.h5`.",
        ),
    }
)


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
