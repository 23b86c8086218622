"""A profile is one new file, with keys of its own."""

import csv
import io

import numpy as np
import pytest
from scipy.stats import maxwell

import grxmpi
from tests.cluster import harness as h
from tests.support import SIGMAS

BONDS, STIFFNESS, SIGMA_NM, REACH_NM, BINS = 3, 3, 0.355, 1.0, 4
GAUSSIAN = {
    "species": {"N": {}, "A": {"type": "acid", "pKa": 4}},
    "reservoir": {"pH": 4, "salt": "10 mM", "particles": 10},
    "system": {
        "polymers": [{"name": "p", "count": 8, "sequence": f"N*{BONDS + 1}"}],
        "bodies": [{"name": "s", "sphere": {"diameter": "1 nm", "sites": "A*4"}}],
        "box": {"x": "4 nm", "y": "5 nm", "z": "9 nm"},
    },
    "model": {"interactions": "ideal", "bond": {"type": "harmonic", "k": STIFFNESS}},
    "profiles": {"span": ["p"], "span_reach": f"{REACH_NM} nm", "span_bins": BINS},
    "run": {"cycles": 1000, "replicas": 1},
}
PLOT = """
import sys
from pathlib import Path
from grxmpi.report.contents import read_report

report = read_report(Path(sys.argv[1]))
(plot,) = (plot for plot in report.plots if plot.name == "system-profile-span-p")
print(plot.x_label, plot.y_label, plot.curves[0].y.tolist(), report.methods.paragraph, sep="\\n")
"""


@pytest.fixture(scope="module")
def installed(install):
    return install({"results/profiles/span.py": "span.py"})


@pytest.fixture(scope="module")
def finished(installed, tmp_path_factory):
    sweeps = {
        sampler: h.write_sweep(tmp_path_factory.mktemp(sampler), GAUSSIAN, {"run.sampler": sampler})
        for sampler in ("mc", "langevin")
    }
    return {sampler: installed.run(sweep) for sampler, sweep in sweeps.items()}


@pytest.mark.parametrize("sampler", ["mc", "langevin"])
def test_a_gaussian_chain_has_maxwells_distribution(finished, sampler):
    """The file is read by a package that lacks the addition."""
    found = grxmpi.load_results(finished[sampler]).profiles["system/span/p"]
    edges = np.linspace(0, REACH_NM, BINS + 1)
    exact = np.diff(maxwell.cdf(edges, scale=SIGMA_NM * (BONDS / STIFFNESS) ** 0.5)) / np.diff(edges)
    assert (found.x_units, found.units) == ("nm", "1/nm")
    assert found.x[0] == pytest.approx((edges[1:] + edges[:-1]) / 2)
    assert np.all(np.abs(found.mean[0] - exact) < SIGMAS * found.error[0])
    assert np.all(found.error[0] < 0.1 * exact)


def test_it_reaches_the_csv_and_the_report(installed, finished):
    mean = grxmpi.load_results(finished["mc"]).profiles["system/span/p"].mean[0].tolist()
    rows = csv.DictReader(io.StringIO(installed.grxmpi("export", finished["mc"], "--profiles").stdout))
    assert [float(row["mean"]) for row in rows if row["result"] == "system/span/p"] == mean
    *plot, methods = installed.python("-c", PLOT, finished["mc"]).stdout.splitlines()
    assert plot == ["end-to-end distance (nm)", "P(R) of p (1/nm)", str(mean)]
    assert "the P(R) against the end-to-end distance" in methods


def test_a_restart_changes_no_bit(installed, finished, tmp_path):
    sweep = h.write_sweep(tmp_path, GAUSSIAN, {"run.sampler": "mc"})
    assert "system: production" in installed.run_in_steps(sweep, 5)
    assert not h.differences(sweep.with_suffix(".h5"), finished["mc"])


def test_its_keys_are_checked(installed, tmp_path):
    sweep = h.write_sweep(tmp_path, GAUSSIAN, {"profiles.span": ["q"]})
    assert "there is no 'q' under system.polymers" in installed.grxmpi("check", sweep, status=2).stderr
