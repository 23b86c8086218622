"""A run that an earlier release began keeps its beads, and says so if its file would now give others."""

import pytest

import grxmpi
from grxmpi.api.recall import saved_settings
from grxmpi.cli import main
from grxmpi.errors import FINISHED, InputError
from grxmpi.sweep import named_files
from grxmpi.sweep.proteins import protein
from tests.formats.samples import set_out

SAYS = "would now be read otherwise"
PROTEIN, GRAPH = "protein-implicit-interrupted-1", "atom-style-interrupted-1"


def beads(results):
    system = saved_settings(results)["system"]
    if "bodies" in system:
        return system["bodies"][0]["contents"]["table"]
    return [(one["structure"]["species"], one["structure"]["places"]) for one in system["polymers"]]


def says_so(results):
    return any(SAYS in warning for warning in grxmpi.load_results(results).warnings)


@pytest.mark.parametrize("sample", [PROTEIN, GRAPH, "protein-implicit-finished-1"])
def test_it_keeps_its_beads_and_says_so_until_it_starts_afresh(sample, tmp_path, capsys):
    sweep, results = set_out(sample, tmp_path)
    stored = beads(results)
    for _ in range(2):  # the second run starts from a file of this release
        assert main([str(sweep), "--quiet"]) == FINISHED
        assert beads(results) == stored and says_so(results) and SAYS in capsys.readouterr().err
    assert main([str(sweep), "--quiet", "--fresh"]) == FINISHED
    assert beads(results) != stored and not says_so(results)


def test_python_keeps_them_too_but_not_for_another_results_file(tmp_path):
    sweep, results = set_out(PROTEIN, tmp_path)
    stored, loaded = beads(results), grxmpi.load_sweep(sweep)
    loaded.run()
    loaded.run(output=tmp_path / "new.h5")
    assert beads(results) == stored != beads(tmp_path / "new.h5")
    assert says_so(results) and not says_so(tmp_path / "new.h5")


def test_nothing_is_said_of_a_file_that_gives_the_same_beads(tmp_path):
    sweep, results = set_out("structures-interrupted-1", tmp_path)
    stored = beads(results)
    assert main([str(sweep), "--quiet"]) == FINISHED
    assert beads(results) == stored and not says_so(results)


@pytest.mark.parametrize("sample", [PROTEIN, GRAPH])
def test_it_carries_on_if_its_file_would_now_be_refused(sample, tmp_path, monkeypatch):
    def refuse(*_):
        raise InputError("is refused")

    monkeypatch.setattr(protein, "read_atoms", refuse)
    monkeypatch.setattr(named_files, "_read_graph", refuse)
    sweep, results = set_out(sample, tmp_path)
    stored = beads(results)
    assert main([str(sweep), "--quiet"]) == FINISHED
    assert beads(results) == stored and says_so(results)


@pytest.mark.parametrize(
    ("sample", "name", "old", "new"),
    [(PROTEIN, "covalent-link.pdb", "LYS", "ARG"), (GRAPH, "sphere-style.data", "8 1 8 9", "8 1 7 9")],
)
def test_a_file_that_has_changed_is_still_refused(sample, name, old, new, tmp_path):
    sweep, results = set_out(sample, tmp_path)
    before = results.read_bytes()
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    assert main([str(sweep), "--quiet"]) != FINISHED
    assert results.read_bytes() == before


TABLE = "bead-table-interrupted-1"


def test_a_bead_table_whose_last_row_is_now_refused_carries_on(tmp_path, capsys):
    sweep, results = set_out(TABLE, tmp_path)
    stored, rows = beads(results), (tmp_path / "beads.csv").read_text().splitlines()
    labels = ["label", "core", "first", "second", "Total"]  # a column that the earlier release dropped
    (tmp_path / "beads.csv").write_text("\n".join(map(",".join, zip(labels, rows, strict=True))))
    for _ in range(2):
        assert main([str(sweep), "--quiet"]) == FINISHED
        assert beads(results) == stored and says_so(results)
    assert main([str(sweep), "--quiet", "--fresh"]) != FINISHED
    assert "sums up the others" in capsys.readouterr().err


def test_a_bead_table_is_refused_if_it_has_changed_and_else_brings_no_warning(tmp_path):
    sweep, results = set_out(TABLE, tmp_path)
    table = (tmp_path / "beads.csv").read_text()
    (tmp_path / "beads.csv").write_text(table.replace("0.4", "0.5"))
    assert main([str(sweep), "--quiet"]) != FINISHED
    (tmp_path / "beads.csv").write_text(table)
    assert main([str(sweep), "--quiet"]) == FINISHED and not says_so(results)
