"""Which column of a user's measurements is what, and what an empty cell means."""

import numpy as np
import pytest

from grxmpi.errors import InputError
from grxmpi.report.contents import read_report

MERGED = "salt (mM),pH,ionization\n10,3,0.1\n,4,0.3\n,5,0.6\n100,3,0.15\n,4,0.4\n,5,0.7\n"


@pytest.fixture(scope="module")
def two_salts(run):
    return run("reservoir.salt=[10 mM, 100 mM]", "run.cycles=10")


@pytest.fixture
def drawn(two_salts, tmp_path):
    """The measured curves by the name of their plot, and the headings that were left out."""

    def read(text, results=two_salts):
        (tmp_path / "m.csv").write_text(text, encoding="utf-8")
        report = read_report(results, tmp_path / "m.csv")
        return {plot.name: plot.measured for plot in report.plots if plot.measured}, report.unused_columns

    return read


@pytest.mark.parametrize(
    "heading",
    ["pH error", "error of pH", "SD (pH)", "pH (SD)", "pH_err", "ΔpH", "pH ±", "temperature error", "Rg SD"],
)
def test_the_error_of_another_quantity_is_not_drawn_on_a_result(heading, drawn):
    plots, unused = drawn(f"pH,ionization,{heading}\n4,0.3,0.2\n5,0.6,0.2\n")
    (curve,) = plots["measured-system-ionization-A"]
    assert list(curve.y) == [0.3, 0.6] and curve.error is None and unused == [heading]


@pytest.mark.parametrize(
    "headings",
    [
        "pH,ionization,Rg (nm),ionization error,Rg error",
        "pH,α,Rg,SD (α),SD (Rg)",
        "pH,ionization/A,Rg,error of ionization,Rg_err",
        "pH,α(A),radius of gyration,α(A) std. dev.,Rg (nm) standard error",
        "pH,ionization,Rg,Δα,σ(Rg)",
        "pH,ionization,Rg,ionization (SEM),uncertainty in Rg [nm]",
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4), (0, 1, 4, 2, 3), (3, 4, 2, 1, 0)])
def test_an_error_that_names_its_result_may_stand_anywhere(headings, order, drawn):
    rows = [line.split(",") for line in (headings, "4,0.3,0.42,0.05,0.001", "5,0.6,0.44,0.06,0.002")]
    plots, unused = drawn("\n".join(",".join(row[i] for i in order) for row in rows))
    errors = {name.split("-")[2]: list(curves[0].error) for name, curves in plots.items()}
    assert errors == {"ionization": [0.05, 0.06], "radius_of_gyration": [0.001, 0.002]} and not unused


def test_an_error_that_names_nothing_is_that_of_the_column_before_it(drawn):
    plots, unused = drawn("pH,±,ionization,±,Rg (Å),SD\n4,0.2,0.3,0.05,4.2,0.1\n")
    errors = [curves[0].error[0] for curves in plots.values()]
    assert errors == pytest.approx([0.05, 0.01]) and unused == ["±"]


@pytest.mark.parametrize(
    "text",
    [
        MERGED,
        MERGED.replace(" (mM)", "\uff08mM\uff09"),
        "pH,salt (mM),ionization\n3,10,0.1\n,100,0.15\n4,10,0.3\n,100,0.4\n5,10,0.6\n,100,0.7\n",
    ],
)
def test_merged_cells_are_filled_down(text, drawn):
    curves = drawn(text)[0]["measured-system-ionization-A"]
    assert [curve.label for curve in curves] == ["measured, 0.01 M", "measured, 0.1 M"]
    assert np.array_equal([curve.x for curve in curves], [[3, 4, 5]] * 2)
    assert np.array_equal([curve.y for curve in curves], [[0.1, 0.3, 0.6], [0.15, 0.4, 0.7]])


def test_long_sequences_that_begin_alike_are_separate_curves(run, drawn):
    first, second = "A " * 30 + "A", "A " * 31 + "A"
    results = run(f"system.polymers.0.sequence=[{first}, {second}]", "run.cycles=4", "reservoir.pH=[4, 5]")
    plots, _ = drawn(f"sequence,pH,α\n{first},4,0.1\n,5,0.2\n{second},4,0.3\n,5,0.4\n", results)
    assert [list(curve.y) for curve in plots["measured-system-ionization-A"]] == [[0.1, 0.2], [0.3, 0.4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pH,ionization,Rg,error,error\n4,0.3,0.4,0.05,0.001\n", "column 5 may be the error of several"),
        (MERGED.replace("10,3", ",3"), r"m.csv:2: has no 'salt \(mM\)'"),
        (MERGED.replace("100,3", "n/a,3"), r"m.csv:5: has no number under 'salt \(mM\)'"),
        ("note,pH,ionization\n,4,0.3\n,5,0.6\nTotal,,0.9\n", "m.csv:4: 'Total' marks a row that sums up"),
        ("pH,ionization\n" + "4,0.3\n" * 30_000, "over 24,000 rows"),
    ],
    ids=["grouped", "first", "gap", "total", "long"],
)
def test_a_table_in_doubt_is_refused(text, message, drawn):
    with pytest.raises(InputError, match=message):
        drawn(text)
