"""docs/sweep-file.md, docs/keys.md and the JSON schema say what the reader does."""

import json
import re
from pathlib import Path

import pytest

from grxmpi.sweep import limits
from grxmpi.sweep.fields.edges import Edges
from grxmpi.sweep.fields.numeric import Number, Steps
from grxmpi.sweep.fields.text_fields import Keyword
from grxmpi.sweep.schema import SWEEP, json_schema
from grxmpi.sweep.solute_library import SOLUTES
from tests.docs import keys_table

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = "\n## ".join((DOCS / name).read_text(encoding="utf-8") for name in ("sweep-file.md", "keys.md"))
FIELDS = dict(SWEEP.leaves(""))


def table(heading):
    section = MANUAL.split(f"\n## {heading}")[1].split("\n## ")[0]
    rows = [line for line in section.splitlines() if line.startswith("|")][2:]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows]


def test_the_table_lists_every_key():
    assert [row[0].strip("`") for row in table("Keys")] == list(FIELDS)


@pytest.mark.parametrize("row", table("Keys"), ids=lambda row: row[0].strip("`"))
def test_values_and_defaults(row):
    key, _, values, default = row
    field = FIELDS[key.strip("`")]
    assert default.strip("`") == ("required" if field.required else field.default or "")
    if isinstance(field, Steps):
        field = field.step
    if isinstance(field, Edges):
        field = field.cube
    if isinstance(field, Keyword):
        assert tuple(re.findall(r"(?:^|, )`(.*?)`", values)) == field.choices
    if isinstance(field, Number):
        above, low, high = re.match(r"(above )?(\S+) to ([^\s,]+)", values).groups()
        assert (bool(above), float(low), float(high)) == (field.positive, field.low, field.high)


def test_the_table_is_what_make_docs_writes():
    assert keys_table.table() in MANUAL


def test_limits():
    names = "FILE_BYTES NESTING ALIASES NODES POINTS VARIANTS SPECIES SOLUTES PKA_STEPS CHARGE "
    names += " POLYMERS SEQUENCE_LENGTH INPUT_BYTES BODIES RESIDUES PAIR_SETTINGS MOLECULES MOLECULE_BEADS"
    names += " MOLECULE_PROTONS MOLECULE_CHARGE"
    names += " PAIRS TARGETS BEADS IONS FRAME_PARTICLES PACKING_FRACTION EDGE_RATIO"
    expected = [getattr(limits, name) for name in names.split()]
    assert [most for _, most in table("Limits")] == [f"{limit:,}" for limit in expected]


def test_the_example_and_its_overrides(parse):
    example = re.search(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)[1]
    sizes = [len(parse(example, row[0].strip("`")).points) for row in table("Changing a key")]
    assert (len(parse(example).points), sizes) == (75, [75, 6, 39, 75, 25, 25])


@pytest.mark.parametrize("key", FIELDS)
def test_the_json_schema_describes_each_key(key):
    schema = json.loads(json.dumps(json_schema()))
    for part in key.split("."):
        schema = schema.get("anyOf", [schema])[-1]
        inner = {"X": "additionalProperties", "N": "items"}.get(part)
        schema = schema[inner] if inner else schema["properties"][part]
    assert schema["description"] == FIELDS[key].help != ""


def test_common_solutes():
    listed = {
        name.strip("`"): (int(charge), tuple(map(float, re.findall(r"[\d.]+", pka))))
        for name, charge, pka, source in table("Common solutes")
        if bool(source) == bool(pka)
    }
    assert listed == SOLUTES
