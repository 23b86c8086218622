"""Rows of a table that are no beads, and tables that are too large."""

import tracemalloc

import pytest

from grxmpi.errors import InputError
from grxmpi.sweep.files.bead_table import read_beads
from grxmpi.sweep.load import load_sweep

HEADINGS = "species,x_nm,y_nm,z_nm\n"
TABLE = HEADINGS + "A,1,0,0\nA,0,2,0\nA,1,1,3\n"


@pytest.fixture
def read(tmp_path):
    def contents(text):
        (tmp_path / "b.csv").write_text(text, encoding="utf-8")
        return read_beads(tmp_path / "b.csv")

    return contents


@pytest.mark.parametrize(
    "row", ["Total,2,3,3", "TOTAL,,,", "total,2,3,3", "Grand Total,2,3,3", "Sum:,2,3,3", "Mean,0.67,1,1"]
)
def test_a_row_of_totals_is_refused(row, read):
    with pytest.raises(InputError, match=r"b.csv:5: .* sums up the others, and is no bead; remove it"):
        read(TABLE + row)


def test_a_row_of_totals_by_any_other_name_is_a_warning(read):
    (warning,) = read(TABLE + "Yhteensa,2,3,3").warnings
    assert "line 5" in warning and "row of totals" in warning


def test_a_row_without_a_species_is_refused(read):
    with pytest.raises(InputError, match=r"b.csv:5: names no species"):
        read(TABLE + ",2,3,3")


def test_a_core_at_the_centre_is_a_bead(read):
    found = read(HEADINGS + "A,1,0,0\nA,-1,0,0\nSumo,0,0,0\n")
    assert len(found.beads) == 3 and not found.warnings


@pytest.mark.parametrize(
    ("row", "encoding", "message"),
    [
        ("A,1.25,2.5,3.75\n", "utf-8", "over 100,000 rows"),
        ("A;1,25;2,5;3,75\r", "utf-16", "over 100,000 rows"),
        ("A,1.25,2.5,3.75,", "utf-8", "has a line of over"),
    ],
)
def test_an_oversized_table_is_refused_in_little_memory(row, encoding, message, tmp_path):
    (path := tmp_path / "b.csv").write_bytes((HEADINGS + row * 1_500_000).encode(encoding))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_beads(path)
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 2
    finally:
        tracemalloc.stop()
        path.unlink()


def test_a_species_that_the_sweep_defines_is_a_bead_whatever_its_name(tmp_path):
    (tmp_path / "b.csv").write_text(TABLE + "Total,5,0,0\n")
    (tmp_path / "s.yaml").write_text(
        "species: {A: {type: acid, pKa: 4}, Total: {}}\nreservoir: {pH: 4, salt: 0.1 M}\n"
        "system: {bodies: [{name: b, beads: b.csv}], box: 20 nm}\n"
    )
    (body,) = load_sweep(tmp_path / "s.yaml").points[0].system.bodies
    assert [bead.species for bead in body.beads] == ["A", "A", "A", "Total"]
