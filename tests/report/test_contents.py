"""What the report chooses to show. Nothing here is drawn."""

import h5py
import numpy as np
import pytest

from grxmpi.report.contents import read_report


def plots_of(path):
    return {plot.name: plot for plot in read_report(path).plots}


def test_the_titration_curve_is_that_of_the_file(results):
    plot = plots_of(results)["system-ionization-A"]
    (curve,) = plot.curves
    with h5py.File(results) as file:
        assert curve.x.tolist() == [3, 4, 5, 6]
        assert np.array_equal(curve.y, file["results/system/ionization/A/mean"])
        assert np.array_equal(curve.error, file["results/system/ionization/A/error"])
        assert np.array_equal(curve.theory, file["theory/system/ionization/A"])
    assert plot.guide.y == pytest.approx(1 / (1 + 10 ** (4 - plot.guide.x)))


def test_a_polyprotic_solute_shows_its_charge_and_states(pending):
    plots = plots_of(
        pending("system=null", "reservoir.solutes.phosphate=10 mM", "reservoir.pH=[2, 7, 10, 12]")
    )
    states = plots["reservoir-speciation-phosphate"].curves
    assert [curve.label for curve in states] == [f"phosphate[{z}]" for z in (0, -1, -2, -3)]
    guide, charge = (
        plots["reservoir-charge-phosphate"].guide,
        -np.arange(4) @ [c.theory for c in states] / 0.01,
    )
    assert np.interp([2, 7, 10, 12], guide.x, guide.y) == pytest.approx(charge, abs=1e-3)


def test_a_second_axis_gives_curves_in_order(pending):
    plots = plots_of(pending("reservoir.pH=[6, 3, 5, 4]", "system.monomer_concentration=[0.1 M, 0.01 M]"))
    dilute, dense = plots["system-ionization-A"].curves
    assert (dilute.label, dense.label) == ("0.01 M", "0.1 M")
    assert dilute.x.tolist() == [3, 4, 5, 6]
    assert np.all(np.diff(dilute.theory) > 0) and np.all(dilute.theory > dense.theory)
    assert "reservoir-ions" in plots and "reservoir-ions.2" not in plots  # both share their reservoirs


@pytest.mark.parametrize(
    ("axis", "label"),
    [
        ("reservoir.salt=[0 M, 10 mM, 0.1 M]", "salt (mol/L)"),
        ("species.A.pKa={values: [3, 4, 5]}", "pKa of A"),
        ("system.polymers.0.count=[1, 2, 3]", "count of polyacid"),
    ],
)
def test_another_axis_than_ph_runs_along_the_plots(pending, axis, label):
    plot = plots_of(pending("reservoir.pH=[4, 5]", axis))["system-ionization-A"]
    assert (plot.x_label, plot.legend_title, plot.guide) == (label, "pH", None)
    assert [len(curve.x) for curve in plot.curves] == [3, 3]


def test_a_single_point_has_a_table_and_marks_by_name(enlarged, results):
    report = read_report(enlarged({"reservoir.pH": [3.0]}))
    plots = {plot.name: plot for plot in report.plots}
    assert plots["system-partition"].categories == ("Na+", "Cl-")
    row = next(row for row in report.results.rows if row[0] == "ionization of A")
    with h5py.File(results) as file:
        assert float(row[2]) == pytest.approx(file["theory/system/ionization/A"][0], rel=1e-3)


def test_every_kind_of_trouble_is_flagged(results):
    with h5py.File(results, "r+") as file:
        file["status"][:] = ["done", "running", "failed", "done"]
        file["message"][:] = ["", "", "It broke.", "Too short."]
        file["flags"][3] = "not-converged"
        file["progress/phase"][1] = "warm-up"
    report = read_report(results)
    verdicts = [row[0] for row in report.convergence.table.rows]
    assert verdicts == ["unfinished: warm-up", "failed", "not converged", "converged"]
    assert report.convergence.notes == ["", "It broke.", "Too short.", ""]
    assert report.plots[0].curves[0].flagged.tolist() == [False, True, True, True]
    assert "Of the 4 points, 3 did not finish" in report.methods.paragraph


@pytest.mark.parametrize("shape", [(10_000, 1, 1), pytest.param((25, 20, 20), marks=pytest.mark.long)])
def test_ten_thousand_points_stay_bounded_and_keep_their_one_failure(enlarged, shape):
    keys = ("reservoir.pH", "reservoir.salt", "system.monomer_concentration")
    path = enlarged({key: np.linspace(0.1, 1, size) for key, size in zip(keys, shape, strict=True)})
    with h5py.File(path, "r+") as file:
        file["status"][7777] = "failed"
    report = read_report(path)
    assert len(report.plots) < 50
    assert max(sum(len(curve.x) for curve in plot.curves) for plot in report.plots) <= 750
    assert len(report.convergence.table.rows) == 200
    assert report.convergence.table.rows[0][0] == "failed"
    assert "of the 10,000 points" in report.coverage


def test_tuning_and_profiles_are_plotted_where_a_point_has_them(results):
    padded = np.full((3, 4, 8), np.nan)
    padded[:, 2, :3] = [1, 2, 3], [0.5, 1.5, 1], [0.1, 0.1, 0.1]
    with h5py.File(results, "r+") as file:
        for name, data in zip(("x", "mean", "error"), padded, strict=True):
            file[f"profiles/system/rdf/A-Na+/{name}"] = data
        file["profiles/system/rdf/A-Na+"].attrs["units"] = "nm"
        file["calibration/trials"][1] = 500
        file["series/tuning/trials"][1, :2] = 0, 500
        file["series/tuning/ln_activity/Na+"][1, :2] = -3, -4
    assert "tuning" not in plots_of(results)  # two points say nothing
    with h5py.File(results, "r+") as file:
        for name, values in (("trials", [0, 200, 400, 500]), ("ln_activity/Na+", [-3, -5, -4, -4])):
            file[f"series/tuning/{name}"][1, :4] = values
    plots = plots_of(results)
    rdf, tuning = plots["system-profile-rdf-A-Na+"], plots["tuning"]
    assert (rdf.x_label, [curve.label for curve in rdf.curves]) == ("distance (nm)", ["pH 5"])
    assert rdf.curves[0].values.tolist() == [0.5, 1.5, 1]
    assert (tuning.where, tuning.curves[0].y.tolist()) == ("pH = 4", [1, -1, 0, 0])
    assert "radial distribution functions" in read_report(results).methods.paragraph
