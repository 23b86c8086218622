"""The command, and what it draws and writes."""

import dataclasses
from html.parser import HTMLParser

import h5py
import matplotlib
import numpy as np
import pytest

from grxmpi.report import contents
from grxmpi.report.drawing import as_svg, draw
from grxmpi.report.plot import Curve, Plot
from grxmpi.report.sections import equilibrium

MARKUP = r"<b>$\frac{$ & _x</b>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.targets, self.sections, self.text = [], [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.targets += [value for name, value in attributes if name.endswith(("href", "src"))]
        self.sections += [dict(attributes)["id"]] if tag == "section" else []

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def one_plot(monkeypatch):
    """Drawing is slow, so reports keep only their first plot."""

    def first_only(grids, measured):
        section = equilibrium.titration(grids)
        return [dataclasses.replace(section, plots=section.plots[:1])]

    monkeypatch.setattr(contents, "_sections", first_only)


def test_the_page_is_whole_self_contained_and_keeps_text_as_text(grxmpi, results):
    with h5py.File(results, "r+") as file:
        file["message"][0] = MARKUP
    path = results.rename(results.with_name("<i>acid.h5"))
    before = path.read_bytes()
    status, errors = grxmpi("report", path)
    assert (status, errors) == (0, "warning: 1 of 4 points flagged: 1 with a warning. The page flags them.\n")
    page = Page(path.with_suffix(".html").read_text("utf-8"))
    wanted = "answers the-system titration chain-size speciation partitioning time-series"
    assert page.sections == [*wanted.split(), "convergence", "input", "methods"]
    report = contents.read_report(path)
    assert page.tags.count("svg") == len(report.plots) + len(report.sections[1].pictures)
    assert page.targets and all(target.startswith("#") for target in page.targets)
    assert not {"script", "b", "i"} & set(page.tags)
    assert all(text in page.text for text in (MARKUP, "<i>acid.h5", '<script>alert("a comment")'))
    assert path.read_bytes() == before


def test_figures_of_a_run_that_has_only_begun(grxmpi, pending, one_plot, tmp_path):
    status, errors = grxmpi("report", pending(), "--output", "new/page.html", "--figures", "figures")
    assert status == 0 and "4 pending" in errors
    assert "ionization of A" in Page((tmp_path / "new/page.html").read_text("utf-8")).text
    pdf, png = (path.read_bytes() for path in sorted((tmp_path / "figures").iterdir()))
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf
    assert int.from_bytes(png[16:20], "big") == 2040  # pixels across


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.h5"], "Check the path"),
        (["acid.yaml"], "not an HDF5 file"),
        (["acid.h5", "--output", "acid.h5"], "would overwrite the results"),
        (["acid.h5", "--output", "acid.yaml"], "is not a page"),
        (["acid.h5", "--output", "."], "is a folder"),
        (["acid.h5", "--output", "acid.yaml/page.html"], "cannot be written"),
        (["acid.h5", "--figures", "acid.yaml"], "is not a folder"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(grxmpi, results, one_plot, arguments, message):
    results.with_suffix(".yaml").write_text("reservoir: {pH: 7}")
    before = {path: path.read_bytes() for path in results.parent.iterdir()}
    status, errors = grxmpi("report", *arguments)
    assert status == 2 and message in errors and errors.count("\n") == 1
    assert {path: path.read_bytes() for path in results.parent.iterdir() if path.suffix != ".html"} == before


def test_labels_stay_text_whatever_the_users_matplotlibrc():
    x = np.array([1e-3, 1e-2, 1])
    plot = Plot("p", MARKUP, MARKUP, [Curve(MARKUP, x, x**3)], MARKUP, log_x=True, log_y=True)
    with matplotlib.rc_context({"text.usetex": True}):
        page = Page(as_svg(plot))
    assert page.text.count(MARKUP) == 4 and "b" not in page.tags
    assert "10⁻⁴" in page.text


@pytest.mark.parametrize(
    ("x", "scale"),
    [([0.001, 0.01, 0.1], "log"), ([0, 0.001, 0.01, 0.1], "symlog"), ([0.01, 0.1, 0.2, 0.3], "linear")],
)
def test_the_scale_suits_the_axis_and_keeps_every_point(x, scale):
    x = np.array(x, float)
    (axes,) = draw(Plot("p", "salt", "y", [Curve("", x, x)], log_x=True)).axes
    low, high = axes.get_xlim()
    assert axes.get_xscale() == scale and low < x[0] and x[-1] < high


def test_marks_have_their_bars_and_flagged_ones_are_open():
    x, error = np.array([1.0, 2.0]), np.array([0.1, 0.2])
    (axes,) = draw(Plot("p", "x", "y", [Curve("", x, x, error, x + 1, x > 1)])).axes
    theory, bars, filled, hollow = axes.lines
    assert theory.get_ydata().tolist() == [2, 3]
    assert bars.get_ydata() == pytest.approx([0.9, 1.1, np.nan, 1.8, 2.2, np.nan], nan_ok=True)
    assert (filled.get_xdata(), hollow.get_xdata(), hollow.get_markerfacecolor()) == ([1], [2], "white")
