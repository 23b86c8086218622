"""Solutes that need no definition. docs/keys.md cites the source of each pKa.

A definition is copied into the settings, so a results file states the values that it used.
"""

from collections.abc import Mapping
from typing import NamedTuple

from grxmpi.sweep.fields.setting import Field, Reading, Setting
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar


class Common(NamedTuple):
    charge: int
    """The charge of the fully protonated state."""
    pka: tuple[float, ...] = ()
    """The pKa values at 25 °C and zero ionic strength: the simulation supplies the activity coefficients."""


LIBRARY_TEMPERATURE = 298.15
SOLUTES = {
    "acetate": Common(0, (4.757,)),
    "ammonia": Common(1, (9.244,)),
    "borate": Common(0, (9.236,)),
    "carbonate": Common(0, (6.352, 10.329)),
    "citrate": Common(0, (3.128, 4.761, 6.396)),
    "formate": Common(0, (3.745,)),
    "glycine": Common(1, (2.35, 9.778)),
    "histidine": Common(2, (1.54, 6.07, 9.34)),
    "malonate": Common(0, (2.847, 5.696)),
    "oxalate": Common(0, (1.27, 4.266)),
    "succinate": Common(0, (4.207, 5.636)),
    "phosphate": Common(0, (2.148, 7.198, 12.375)),
    "phthalate": Common(0, (2.95, 5.408)),
    "sulfate": Common(-1, (1.99,)),
    "HEPES": Common(1, (3, 7.564)),
    "imidazole": Common(1, (6.993,)),
    "MES": Common(0, (6.27,)),
    "MOPS": Common(0, (7.184,)),
    "Tris": Common(1, (8.072,)),
    "Li+": Common(1),
    "K+": Common(1),
    "Mg2+": Common(2),
    "Ca2+": Common(2),
    "Br-": Common(-1),
    "NO3-": Common(-1),
}
_FOLDED = {name.lower(): solute for name, solute in SOLUTES.items()}


def is_common(name: str) -> bool:
    return name.lower() in _FOLDED


def common_pka(name: str) -> tuple[float, ...]:
    return _FOLDED.get(name.lower(), Common(0)).pka


def define_common_solutes(
    root: Setting, solutes: Mapping[str, Setting], definition: Field, reading: Reading
) -> None:
    """Adds to `species` each common one of `solutes`, unless the file gives it more than its contacts."""
    species = root.get("species")
    if species.children is None:
        return
    for name, solute in solutes.items():
        if name in root.get("molecules"):
            continue
        own = species.members.get(name)
        if name.lower() not in _FOLDED or (
            own and (own.value is None or own.members.keys() - {"diameter", "stickiness", "mass"})
        ):
            continue
        place = own.place if own else species.place.child(name, solute.place.line)
        known = definition.read(_as_written(_FOLDED[name.lower()], place.line), place, reading)
        if own:
            known.members.update(own.members)
            known.written |= own.written
        species.children[name], species.written[name] = known, known.written


def _as_written(solute: Common, line: int) -> Pairs:
    pairs: dict[str, Node] = {}
    if solute.pka:
        pairs["type"] = Scalar(line, {0: "acid", len(solute.pka): "base"}.get(solute.charge, "ampholyte"))
        pairs["pKa"] = Items(line, tuple(Scalar(line, str(step)) for step in solute.pka))
    if solute.charge not in (0, len(solute.pka)):
        pairs["charge"] = Scalar(line, str(solute.charge))
    return Pairs(line, tuple(pairs.items()))
