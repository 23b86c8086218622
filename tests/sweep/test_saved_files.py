"""Files as people save them give the clean result, and no file gives a traceback."""

import json
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grxmpi.errors import InputError
from grxmpi.sweep.load import load_sweep
from grxmpi.sweep.schema import SWEEP

JOBS = sorted((Path(__file__).parents[2] / "jobs").glob("*.yaml"))
KEYS = [key for key, _ in SWEEP.leaves("")]
WORDS = {word for key in KEYS for word in key.split(".")} - {"X", "N"} | {"from", "to", "step"}

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)

SAVED = {
    **{
        encoding: lambda text, encoding=encoding: f"# 1 µM, 7.1 Å\n{text}".encode(encoding, "replace")
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman")
    },
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "zero-width spaces": lambda text: text.replace(":", "\u200b:").encode(),
    "tabs within lines": lambda text: text.replace(": ", ":\t").replace("\n", "\t\n").encode(),
    "typeset bullets": lambda text: text.replace(" - ", " – ").encode(),
    "curly quotes": lambda text: re.sub(r"([0-9.]+ m?M)\b", r"“\1”", text).encode(),
    "no space before units": lambda text: re.sub(r"([0-9]) (m?M)\b", r"\1\2", text).encode(),
    "upper case": lambda text: re.sub(rf"\b({'|'.join(WORDS)}):", lambda key: key[0].upper(), text).encode(),
    "markdown": lambda text: f"```yaml\n{text}\n```\n".encode(),
    "document markers": lambda text: f"---\n{text}\n...\n".encode(),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.name)
def test_saved_variants(tmp_path, job, how):
    clean = load_sweep(job)
    shutil.copy(job.with_name("helix-bundle.pdb"), tmp_path)
    (tmp_path / job.name).write_bytes(SAVED[how](clean.text))
    sweep = load_sweep(tmp_path / job.name)
    assert (sweep.points, sweep.axes, sweep.run) == (clean.points, clean.axes, clean.run)


@pytest.mark.parametrize("layout", [{"indent": "\t"}, {"separators": (",", ":")}])
def test_json(parse, showcase, layout):
    clean = parse(showcase)
    assert parse(json.dumps(clean.settings, **layout)).points == clean.points


def test_units_in_a_windows_code_page(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_bytes("reservoir: {pH: 7, salt: 50 µM}\nmodel: {diameter: 4 Å}".encode("cp1252"))
    reservoir = load_sweep(path).points[0].reservoir
    assert (reservoir.solution.salt, reservoir.model.sigma_nm) == (5e-5, 0.4)


def test_typeset_names_and_signs(parse):
    sweep = parse("species: {SO₄²⁻: {charge: −2}}\nreservoir: {pH: 7, solutes: {SO42-: 1 mM}}")
    species = sweep.points[0].reservoir.solution.solutes[0].species
    assert (species.name, species.charge) == ("SO42-", -2)


def test_files_that_are_not_sweeps(tmp_path):
    (tmp_path / "s.h5").write_bytes(b"\x89HDF\r\n\x1a\n")
    for name, expected in (("s.h5", "results file"), ("absent.yaml", "cannot read"), ("", "cannot read")):
        with pytest.raises(InputError, match=expected):
            load_sweep(tmp_path / name)


def _points_or_located_errors(load):
    try:
        assert load().points
    except InputError as error:
        for line in str(error).split("\n"):
            assert line.isprintable()
            assert re.match(r"--set: |.*s\.yaml(:[0-9]+: |: stopped|: that is where )", line)


FRAGMENTS = st.sampled_from(
    [*"[]{}:,-?&*!|>'\"%#\\\n\t ()", ": ", "- ", "\n  ", "null", "0", "1e30", "-1", "&a ", "*a", "---\n", "²"]
)
CHARACTERS = st.integers(0, 0x10FFFF).map(chr)
SCALARS = st.sampled_from(
    [
        "0",
        "1",
        "2",
        "-1",
        "0.01",
        "1e-30",
        "1e30",
        "1e-30 nm",
        "0 nm",
        "100 sigma",
        "1 h",
        "",
        "null",
        "B",
        "acid",
        "harmonic",
    ]
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(st.sampled_from(sorted(WORDS | {"values", "log", "B"})), inner, max_size=3).map(
            lambda pairs: str(pairs).replace("'", "")
        )
        | st.builds(
            "{{from: {}, to: {}, {}: {}}}".format, inner, inner, st.sampled_from(["step", "count"]), inner
        )
    ),
    max_leaves=5,
)


@seeded
@given(st.binary(max_size=200) | st.lists(FRAGMENTS, max_size=30).map(lambda parts: "".join(parts).encode()))
def test_arbitrary_bytes(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "s.yaml"
    path.write_bytes(data)
    _points_or_located_errors(lambda: load_sweep(path))


@seeded
@given(st.lists(st.tuples(st.integers(130, 410), st.integers(0, 6), FRAGMENTS | CHARACTERS), max_size=3))
def test_damaged_showcase(parse, showcase, edits):
    text = showcase
    for start, length, insert in edits:
        text = text[:start] + insert + text[start + length :]
    _points_or_located_errors(lambda: parse(text))


@seeded
@given(st.lists(st.tuples(st.sampled_from(KEYS), st.integers(1, 5), VALUES), min_size=1, max_size=3))
def test_arbitrary_overrides(parse, showcase, changes):
    overrides = [
        ".".join(key.replace("X", "B").replace("N", "0").split(".")[:depth]) + f"={value}"
        for key, depth, value in changes
    ]
    _points_or_located_errors(lambda: parse(showcase, *overrides))
