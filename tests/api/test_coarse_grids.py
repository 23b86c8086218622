"""Answers from pH values that lie far apart, and the ionic strength between them."""

from pathlib import Path

import numpy as np
import pytest

import grxmpi
from grxmpi.chemistry import ionic_strength, theory
from grxmpi.sweep.load import parse_sweep

BUNDLE = {
    "reservoir": {"pH": {"from": 1, "to": 13, "step": 2}, "salt": "0.1 M"},
    "system": {
        "bodies": [{"name": "b", "pdb": str(Path(__file__).parents[2] / "jobs/helix-bundle.pdb")}],
        "box": "100 nm",
    },
    "model": {"electrostatics": "debye-huckel"},
}
HELIX = [7.830, 3.415, 10.380, 5.603, 11.203, 11.181, 3.273, 1.816, 10.791, np.nan, 11.131, 2.381]
"""The pKa of each site of one of the four like helices, from steps of 0.25. Arginine's lies above pH 13."""
APPARENT = {"N-term": 7.830, "E": 3.347, "K": 10.881, "H": 5.604, "Y": 11.204, "D": 1.816, "C-term": 2.380}
ISOELECTRIC = 9.919
FINE_ERROR = 0.003
RUNS = 3
"""Most scores are the steady error of interpolation. But the N-terminus's scatters by 0.7 in one run."""


def test_the_errors_of_a_protein_cover_steps_of_two(tmp_path):
    """Between pH 1 and 3, the titrant's screening cancels the tilt that its neighbours give aspartate."""
    sweeps = (grxmpi.Sweep(BUNDLE | {"run": {"seed": seed}}) for seed in range(RUNS))
    runs = [sweep.run(tmp_path / f"{i}.h5", quiet=True).curves for i, sweep in enumerate(sweeps)]

    def scores(name, truth):
        curves = [run[name] for run in runs]
        return np.array([(one.mean[0] - truth) / np.hypot(one.error[0], FINE_ERROR) for one in curves])

    sites = scores("site_pKa/b", np.tile(HELIX, 4))
    assert np.isfinite(sites).sum() == 44 * RUNS and 0.7 < np.sqrt(np.nanmean(sites**2)) < 1.6
    assert all(abs(scores(f"apparent_pKa/{name}", truth).mean()) < 3 for name, truth in APPARENT.items())
    assert abs(scores("isoelectric_point/b", ISOELECTRIC).mean()) < 3


@pytest.mark.parametrize(
    "dissolved",
    [
        "salt: 0 M",
        "salt: 10 mM, solutes: {phosphate: 20 mM}",
        "solutes: {KCl: 5 mM}",
        "ionic_strength: 0.1 M",
    ],
)
def test_the_ionic_strength_along_the_ph_axis_is_that_of_each_point(dissolved):
    text = f"reservoir: {{pH: [2, 4, 7, 7.5, 12], {dissolved}}}"
    solutions = [point.reservoir.solution for point in parse_sweep(text, Path("s.yaml")).points]
    found = ionic_strength.along(solutions, np.array([one.ph for one in solutions]))
    assert found == pytest.approx([theory.ionic_strength(one) for one in solutions], rel=1e-6)
