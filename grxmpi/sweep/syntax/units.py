"""Numbers with units. They are held as exact fractions, so that 3.55 Å is 0.355 nm to the last bit."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from grxmpi.errors import InputError
from grxmpi.sweep.syntax.problems import clip

SIGMA, KJ, BY_MASS = "sigma", "kJ/mol", "mg/mL"
DASHES = dict.fromkeys(map(ord, "−‐‑‒–—"), "-")

_LONGEST = 100
_NUMBER = re.compile(r"([-+]?(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)", re.DOTALL)


class Quantity(NamedTuple):
    amount: Fraction
    unit: str = ""
    """Such as `mol/L`, `nm`, `sigma`, `K` or `kJ/mol`; or empty."""

    def __str__(self) -> str:
        return f"{float(self.amount):.15g} {self.unit}".strip()


@dataclass(frozen=True)
class Dimension:
    example: str
    units: str = "1"
    """The units that an axis of this dimension has."""
    spellings: Mapping[str, Quantity] = field(default_factory=dict)
    """What one of each unit is. A spelling in lower case matches in any case; '' is a bare number."""
    unconverted: Mapping[str, str] = field(default_factory=dict)
    """The units of quantities that do not convert to `units`, each with those that their axis has."""
    zeros: Mapping[str, Fraction] = field(default_factory=dict)
    """For a spelling whose scale starts elsewhere, where it does."""

    def units_of(self, values: Iterable[Quantity]) -> str:
        """The units of an axis with these values."""
        units = sorted({self.unconverted.get(value.unit, self.units) for value in values})
        if units[1:]:
            raise InputError(f"this axis mixes {' and '.join(units)}; write all of it in one or the other")
        return units[0]

    def parse(self, text: str, is_step: bool = False) -> Quantity:
        amount, unit = _split(text, self.example)
        folded = re.sub(r"[\s·⋅*^]", "", unicodedata.normalize("NFKC", unit).translate(DASHES))
        one = self.spellings.get(folded) or self.spellings.get(folded.lower())
        if one is not None:
            return Quantity(
                amount * one.amount + (0 if is_step else self.zeros.get(folded.lower(), 0)), one.unit
            )
        if not unit:
            raise InputError(f"'{text}' needs a unit; write it like {self.example}")
        if not unit[0].isalpha() and unit[0] not in "%°":
            raise InputError(f"'{text}' is not one number; write it like {self.example}")
        raise InputError(f"the unit of '{text}' does not fit here; write it like {self.example}")


def _split(text: str, example: str) -> tuple[Fraction, str]:
    found = _NUMBER.fullmatch(text.strip().translate(DASHES)) if len(text) <= _LONGEST else None
    if not found:
        raise InputError(f"'{clip(text)}' is not a number; write it like {example}")
    if found[2].startswith(","):
        raise InputError(
            f"the comma in '{text}' is ambiguous; write decimals with a point, thousands without "
            "a separator, and several values as [a, b]"
        )
    number = float(found[1])
    if not 1e-30 <= abs(number) <= 1e30 and re.match(r"[^eE]*[1-9]", found[1]):
        raise InputError(f"'{text}' is too large or too small; check its exponent")
    # Fifteen digits survive a trip through a float, and so through the JSON of the settings.
    return Fraction(f"{number:.15g}"), found[2]


def _spell(unit: str, factors: Mapping[str, str]) -> dict[str, Quantity]:
    """A table of a unit's spellings. The keys of `factors` list them by spaces, with `_` for no unit."""
    return {
        spelling.strip("_"): Quantity(Fraction(factor), unit)
        for spellings, factor in factors.items()
        for spelling in spellings.split()
    }


_MOLAR = {
    f"{prefix}M {prefix}mol/l {prefix}moll-1 {prefix}mol/dm3 {prefix}moldm-3": factor
    for prefix, factor in (("", "1"), ("m", "1e-3"), ("μ", "1e-6"), ("u", "1e-6"), ("n", "1e-9"))
}
_METRIC = _spell("nm", {"nm": "1", "å a angstrom angstroms ångström": "0.1", "pm": "1e-3"})

NUMBER = Dimension("7, 0.5 or 1e-3", "1", _spell("", {"_": "1"}))
WHOLE = Dimension("16 or 1e4", "1", _spell("", {"_": "1"}))
SHARE = Dimension("0.5% or 0.005", "1", _spell("", {"_": "1", "%": "0.01"}))
ENERGY = Dimension(
    "1 kT, 0.8368 kJ/mol or 0.2 kcal/mol",
    "kT",
    _spell("kT", {"_ kt kbt k_bt kt/rad2": "1"})
    | _spell(KJ, {"kj/mol kjmol-1 kj/mol/rad2": "1", "kcal/mol kcalmol-1 kcal/mol/rad2": "4.184"}),
)
STIFFNESS = Dimension(
    "30, meaning kT/σ², or 8033 kJ/mol/nm^2",
    "kT/σ²",
    _spell("", {"_ kt/σ2 kt/sigma2": "1"})
    | {
        f"{energy}/{area}": Quantity(one.amount * factor, f"{one.unit}/nm²")
        for energy, one in ENERGY.spellings.items()
        for area, factor in (("nm2", 1), ("å2", 100), ("a2", 100))
        if energy
    },
)
ANGLE = Dimension(
    "60 deg or 1.05 rad",
    "rad",
    _spell("rad", {"_ rad radian radians": "1", "° deg degree degrees": f"{math.pi / 180:.17g}"}),
)
CONCENTRATION = Dimension("0.1 M, 100 mM, 50 µM or 0.1 mol/L", "mol/L", _spell("mol/L", {"_": "1", **_MOLAR}))
METRIC_LENGTH = Dimension("0.355 nm or 3.55 Å", "nm", _METRIC)
LENGTH = Dimension("0.71 nm, 7.1 Å or 2 sigma", "nm", _METRIC | _spell(SIGMA, {"sigma σ": "1"}))
COORDINATE = Dimension(
    "5 nm, or 0.25 of the box's edge", "nm", {**LENGTH.spellings, **NUMBER.spellings}, {"": "1"}
)
AMOUNT = Dimension(
    "0.2 mM or 150 mg/mL",
    "mol/L",
    _spell("mol/L", _MOLAR) | _spell(BY_MASS, {"mg/ml mgml-1 g/l gl-1": "1", "μg/ml ug/ml mg/l": "1e-3"}),
    {BY_MASS: BY_MASS},
)
MOLAR_MASS = Dimension(
    "72 g/mol or 14.3 kDa",
    "g/mol",
    _spell("g/mol", {"_ g/mol gmol-1 da": "1", "kg/mol kda": "1e3", "MDa": "1e6"}),
)
_COULOMB_PER_M2 = Fraction("6.241509074")  # e/nm²
SURFACE_CHARGE = Dimension(
    "-0.1 C/m^2 or -0.5 e/nm^2",
    "e/nm²",
    _spell("e/nm²", {"e/nm2 enm-2": "1", "e/å2 e/a2": "100"})
    | {
        spelling: Quantity(_COULOMB_PER_M2 * one.amount, one.unit)
        for spelling, one in _spell("e/nm²", {"c/m2": "1", "mC/m2": "1e-3", "μc/cm2 uc/cm2": "0.01"}).items()
    },
)
PER_AREA = Dimension("0.1 /nm^2", "1/nm²", _spell("/nm²", {"/nm2 nm-2 1/nm2": "1", "/å2 /a2 å-2": "100"}))
_CELSIUS = dict.fromkeys(("°c", "oc", "c", "degc", "celsius", "\u030ac"), Fraction("273.15"))
TEMPERATURE = Dimension(
    "300 K or 37 °C", "K", _spell("K", {" ".join(["_ k kelvin", *_CELSIUS]): "1"}), zeros=_CELSIUS
)

_SECONDS = _spell(
    "s",
    {
        "s sec secs second seconds": "1",
        "m min mins minute minutes": "60",
        "h hr hrs hour hours": "3600",
        "d day days": "86400",
    },
)
_TIME = Dimension("30 s, 10 min, 2 h, 12:00:00 or 1-12:00:00", "s", _SECONDS)
_CLOCK = re.compile(r"(?:([0-9]{1,4})-)?([0-9]{1,5}):([0-5][0-9]):([0-5][0-9])")
_AFTER_UNIT = re.compile(r"(?<=[a-zA-Z])(?<![0-9.][eE])\s*(?=[0-9])")


def parse_duration(text: str) -> float:
    """Seconds, from `10 min`, `1 h 30 min`, `12:00:00` or Slurm's `1-12:00:00`."""
    text = text.strip()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        parts = [Fraction(((days * 24 + hours) * 60 + minutes) * 60 + seconds)]
    elif ":" in text or len(text) > _LONGEST:
        # Slurm reads 12:00 as minutes and seconds, LSF as hours and minutes.
        raise InputError(f"'{clip(text)}' is not hours:minutes:seconds; write it like {_TIME.example}")
    else:
        parts = [_TIME.parse(part).amount for part in _AFTER_UNIT.split(text)]
    if min(parts) < 0 or not any(parts):
        raise InputError(f"'{text}' is not a positive duration; write it like {_TIME.example}")
    return float(sum(parts))
