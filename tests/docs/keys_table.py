"""Writes the table of keys in docs/keys.md, from their declarations. `make docs` runs it."""

import re
from pathlib import Path

from grxmpi.sweep.fields.edges import Edges
from grxmpi.sweep.fields.numeric import ByCharge, Coordinates, Number, Steps
from grxmpi.sweep.fields.sections import Section
from grxmpi.sweep.fields.text_fields import Keyword, Switch
from grxmpi.sweep.schema import SWEEP
from grxmpi.sweep.syntax import units

MANUAL = Path(__file__).parents[2] / "docs" / "keys.md"
HEAD = "| key | meaning | values | default |\n| --- | --- | --- | --- |\n"
UNITS = [
    (units.LENGTH, " nm or σ"),
    (units.METRIC_LENGTH, " nm"),
    (units.CONCENTRATION, " M"),
    (units.AMOUNT, " mg/mL, or a molarity"),
    (units.MOLAR_MASS, " g/mol"),
    (units.TEMPERATURE, " K"),
    (units.ENERGY, " kT, kJ/mol or kcal/mol"),
    (units.ANGLE, " rad, or in `deg`"),
]


def values(field):
    field = field.step if isinstance(field, Steps) else field
    field = field.number if isinstance(field, ByCharge) else field
    field = field.cube if isinstance(field, Edges) else field
    if isinstance(field, Coordinates):
        return "three lengths, or shares from 0 to 1"
    if isinstance(field, Switch):
        return "`true`, `false`"
    if isinstance(field, Keyword):
        return ", ".join(f"`{choice}`" for choice in field.choices)
    if not isinstance(field, Number):
        return field.takes
    unit = next((text for dimension, text in UNITS if dimension is field.dimension), "")
    low, high = (f"{x:g}" if float(f"{x:g}") == x else str(x) for x in (field.low, field.high))
    return f"{'above ' * field.positive}{low} to {high}{unit}{f', or `{field.word}`' if field.word else ''}"


def conditions(section, prefix=""):
    """For each key that needs another's value, those values."""
    for name, field in section.fields.items():
        if name in section.only_for:
            yield f"{prefix}{name}", " and ".join(f"`{choice}`" for choice in section.only_for[name])
        if isinstance(field, Section):
            yield from conditions(field, f"{prefix}{name}.")


def table():
    rows, needs = [], dict(conditions(SWEEP))
    for key, field in SWEEP.leaves(""):
        text = re.sub(r"(?<!\w)'([\w-]+)'", r"`\1`", field.help)
        if needed := needs.get(key.removesuffix(".X")):
            text = f"For {needed}: {text}"
        is_symbol = not text[0].isascii() or re.match("[b-z] ", text)
        text = text if is_symbol else text[0].upper() + text[1:]
        default = "required" if field.required else f"`{field.default}`" if field.default else ""
        cells = f"`{key}`", f"{text}. {field.more}" if field.more else text, values(field), default
        rows.append(f"| {' | '.join(cells)} |\n".replace("|  |", "| |"))
    return HEAD + "".join(rows)


if __name__ == "__main__":
    MANUAL.write_text(
        re.sub(re.escape(HEAD) + r"(\|.*\n)+", lambda _: table(), MANUAL.read_text("utf-8")), "utf-8"
    )
