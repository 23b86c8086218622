"""What opens the report, and a user's measurements on it."""

import re

import numpy as np
import pytest

from grxmpi.api.results import load_results
from grxmpi.errors import InputError
from grxmpi.report.contents import read_report
from grxmpi.report.tables import results_table
from grxmpi.report.wording import with_error

DATA = "pH,ionization,error\n3.5,0.2,0.01\n4.5,0.65,0.02\n"


def section(report, title):
    return next(one for one in report.sections if one.title == title)


def marks(results, tmp_path, content):
    (tmp_path / "m.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return section(read_report(results, tmp_path / "m.csv"), "Measurements").plots[0].measured


def test_the_page_opens_with_the_answers_and_pictures(results, grxmpi):
    assert grxmpi("report", results) == (0, "")
    page, curve = (
        results.with_suffix(".html").read_text("utf-8"),
        load_results(results).curves["apparent_pKa/A"],
    )
    assert re.findall('<section id="(.*?)"', page)[0] == "answers"
    assert with_error(curve.mean[0], curve.error[0]) in page
    assert page.count('<svg viewBox="0 0') >= 3


def test_theory_is_a_smooth_curve_through_its_values(results):
    plot = next(
        one for own in read_report(results).sections for one in own.plots if one.name == "system-ionization-A"
    )
    (x, y), theory = plot.curves[0].smooth, load_results(results)["system/ionization/A"].theory
    assert len(x) > 40 and np.interp([3, 4, 5, 6], x, y) == pytest.approx(theory, abs=2e-3)


@pytest.mark.parametrize(
    "content",
    [
        DATA,
        "```\nerror,pH,ionization\n0.01,3.5,0.2\n0.02,4.5,0.65\n```\n",
        "\ufeffsep=;\r\nPH;Alpha;SD\r\n3,5;0,2;0,01\r\n;;\r\n4,5;0,65;0,02\r\n",
        DATA.replace(",", "\t").encode("utf-16"),
        'Titration of 3 May,,\n"pH","α (%)","±"\n3.5,20,1\n4.5,65,2\n5,n/a,\n',
        "note,reservoir.pH,system/ionization/A,err\na,3.5,20%,1%\nb,4.5,65%,2%\n".encode("cp1252"),
    ],
)
def test_measurements_as_spreadsheets_save_them(content, results, tmp_path):
    (found,) = marks(results, tmp_path, content)
    assert (
        pytest.approx(np.array([[3.5, 0.2, 0.01], [4.5, 0.65, 0.02]]))
        == np.array([found.x, found.y, found.error]).T
    )


def test_a_unit_is_converted(results, tmp_path):
    assert marks(results, tmp_path, "pH,Rg (Å)\n4,5.5\n")[0].y == pytest.approx([0.55])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,ionization\n1,0.5\n", "no column for an axis of numbers"),
        ("pH,y\n1,0.5\n", "head one like ionization/A"),
        ("pH,ionization\n3,20\n", "for per cent"),
        ("pH,ionization\n3,low\n4,0.5\n", "m.csv:2: 'low'"),
        ("pH,Rg (mM)\n3,2\n", "does not fit"),
        (b"PK\3\4\0\0\1\2" * 50, "save it as text"),
    ],
)
def test_a_file_that_cannot_be_drawn_says_why(content, message, results, tmp_path):
    with pytest.raises(InputError, match=message):
        marks(results, tmp_path, content)


def test_text_from_the_files_stays_text(run, grxmpi, tmp_path):
    results, markup = run("system.polymers.0.sequence=[A*2, A*3]"), "<b>$x^$"
    (tmp_path / "<i>.csv").write_text(f"pH,sequence,ionization,<u>\n4,{markup},0.5,1\n")
    status, errors = grxmpi("report", results, "--data", tmp_path / "<i>.csv")
    page = results.with_suffix(".html").read_text("utf-8")
    assert status == 0 and "'<u>' name no axis" in errors
    assert "&lt;b&gt;$x^$" in page and "&lt;i&gt;.csv" in page and not re.search("<[biu]>[$.]", page)
    assert "number of beads of polyacid" in page
    assert "We also ran it with the sequence of polyacid A*3" in page


def test_a_peptides_table_has_its_size_and_its_most_shifted_sites(run):
    changes = "system.polymers.0.peptide=DEHKYC", "profiles.ionization=[polyacid]", "run.cycles=30"
    table = results_table(run(*changes, "model.electrostatics=debye-huckel", "reservoir.particles=null"))
    assert table.split()[1:3] == ["charge(polyacid)", "Rg(polyacid)/nm"]
    assert re.search(
        r"most shifted pKa in polyacid: .*\n(  no pKa for .*\n)*  no pKa for .* lies above pH 6", table
    )
