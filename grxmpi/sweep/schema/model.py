"""The keys of `model`."""

from grxmpi.model.point import Model, Point
from grxmpi.model.residues import DEFAULT_SET, PKA_SETS, PRESETS
from grxmpi.model.terms import BOND_POTENTIALS, terms_under
from grxmpi.model.terms.contacts import Contacts, PairSetting
from grxmpi.model.terms.term import Bond
from grxmpi.sweep import limits
from grxmpi.sweep.fields.declared import declared, field_of
from grxmpi.sweep.fields.numeric import Number
from grxmpi.sweep.fields.sections import ListOf, Section
from grxmpi.sweep.fields.setting import Field
from grxmpi.sweep.fields.text_fields import Keyword
from grxmpi.sweep.syntax.units import NUMBER


def term_sections(section: str) -> dict[str, Field]:
    return {
        term.name: Section(declared(term), selector="type" if term.only_for else None, only_for=term.only_for)
        for term in terms_under(section)
    }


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
    | term_sections("model"),
    either=("bjerrum_length", "permittivity"),
    instead=dict.fromkeys(("epsilon_r", "dielectric", "dielectric_constant"), "permittivity"),
    default="",
)
