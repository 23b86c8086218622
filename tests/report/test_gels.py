"""What is shown of gels, dense phases, peptides and molecules."""

import h5py
import numpy as np
import pytest

from grxmpi import load_results
from grxmpi.report.contents import read_report
from grxmpi.report.drawing import draw
from grxmpi.report.page import page
from grxmpi.report.tables import results_table, status_table

GEL = ["system.polymers=null", "system.network={strand: A*4, node: A}"]


def plots_of(path):
    return {plot.name: plot for plot in read_report(path).plots}


@pytest.fixture(scope="module")
def uptake(run):
    peptide = ["molecules.KD={peptide: KKD}", "reservoir.solutes.KD=20 mM"]
    return run(*GEL, *peptide, "system.box=equilibrium", "reservoir.pH=[3, 6]", "run.cycles=20")


@pytest.fixture(scope="module")
def dissolved(run):
    return run("system.box=equilibrium", "reservoir.pH=[5, 6]", "run.precision=5%")


def test_a_gel_that_takes_up_a_peptide(uptake):
    report, results = read_report(uptake), load_results(uptake)
    plots = {plot.name: plot for plot in report.plots}
    for name in ("swelling/total", "box/total", "partition/KD", "partition/Na+", "charge/KD"):
        (curve,) = plots[f"system-{name.removesuffix('/total').replace('/', '-')}"].curves
        assert np.isfinite(curve.y).all() and np.array_equal(curve.y, results[f"system/{name}"].mean)
    assert np.array_equal(plots["system-pressure"].curves[0].theory, results["reservoir/pressure/total"].mean)
    assert [curve.label for curve in plots["system-ionization-residues"].curves] == ["K", "D"]
    assert [curve.label for curve in plots["reservoir-ions"].curves] == ["Na+", "Cl-", "H+", "OH-"]
    assert plots["system-radius_of_gyration-gel"].where == "strand of gel"
    assert [plot.name for plot in report.sections[-1].plots[:2]] == ["series-box", "series-concentration-KD"]
    assert report.sections[2].title == "Swelling" and "system-ionization-KD" not in plots


def test_its_tables_lead_with_the_box_and_the_uptake(uptake):
    assert results_table(uptake).split()[:5] == ["pH", "box/nm", "partition(KD)", "charge(KD)", "α(A)"]
    assert read_report(uptake).convergence.table.header[2:4] == ["box/nm", "partition(KD)"]


def test_a_peptide_shows_its_net_charge_against_that_of_its_beads(pending):
    changes = ["species={R: {charge: 1}}", "system.polymers.0.peptide=KRDDS", "system.ensemble=constant-pH"]
    path = pending(*changes, "reservoir.particles=null")
    plot, theory = (
        plots_of(path)["system-charge-polyacid"],
        load_results(path)["system/charge/polyacid"].theory,
    )
    ph = plot.guide.x
    assert plot.guide.y == pytest.approx(1 + 1 / (1 + 10 ** (ph - 10.54)) - 2 / (1 + 10 ** (3.65 - ph)))
    assert np.interp([3, 4, 5, 6], ph, plot.guide.y) == pytest.approx(theory, abs=1e-3)


def test_a_molecule_makes_the_bond_an_axis_of_the_reservoir(pending):
    changes = [
        "system=null",
        "molecules.M={sequence: A*3}",
        "reservoir.solutes.M=1 mM",
        "model.bond.k=[20, 30]",
    ]
    curves = plots_of(pending(*changes))["reservoir-charge-M"].curves
    assert [curve.label for curve in curves] == ["20 kT/σ²", "30 kT/σ²"]


@pytest.mark.parametrize(("squeezed", "close_up"), [(5, True), (0.4, False)])
def test_pressure_against_extension(pending, squeezed, close_up):
    path = pending(*GEL, "system.box=[2.5 nm, 3 nm, 3.5 nm]")
    with h5py.File(path, "r+") as file:
        file["results/system/pressure/total/mean"][:] = [squeezed, 0.3, 0.05] * 4
        file["results/reservoir/pressure/total/mean"][:] = np.repeat([0.1, 0.11, 0.12, 0.13], 3)
    plots = plots_of(path)
    plot = plots["system-pressure-extension"]
    assert (plot.x_label, plot.legend_title, len(plot.curves)) == ("box edge (nm)", "pH", 4)
    assert (plot.curves[1].y.tolist(), plot.curves[1].theory.tolist()) == ([squeezed, 0.3, 0.05], [0.11] * 3)
    assert plot.theory_label == "reservoir" and not {"system-pressure", "system-swelling"} & set(plots)
    assert ("system-pressure-crossing" in plots) == close_up
    if close_up:
        assert plots["system-pressure-crossing"].y_range == (0.05, 0.3)


def test_no_dense_phase_is_a_verdict_of_its_own(dissolved, grxmpi):
    report = read_report(dissolved)
    assert report.convergence.summary == "2 of 2 points flagged: 2 with no stable dense phase."
    assert [row[0] for row in report.convergence.table.rows] == ["no dense phase"] * 2
    assert "Of the 2 points, 2 had no stable dense phase" in page(report)
    assert (
        "its polymers dissolved" in report.methods.paragraph and "not finish" not in report.methods.paragraph
    )
    assert "2 done (2 with no stable dense phase)" in status_table(dissolved)
    status, errors = grxmpi("export", dissolved)
    assert status == 0 and "2 point(s) have no stable dense phase" in errors


def test_a_cross_marks_each_such_point(dissolved):
    figure = draw(plots_of(dissolved)["system-ionization-A"])
    (crosses,) = (line for line in figure.axes[0].lines if line.get_marker() == "x")
    assert crosses.get_xdata().tolist() == [5, 6]
    assert "no dense phase" in [text.get_text() for text in figure.legends[-1].get_texts()]
