"""Peptides in the box, and as solutes."""

import numpy as np
import pytest

from tests.support import SIGMAS, run
from tests.validation.harness import JOBS

SOLUTE = """
molecules: {KHD: {peptide: KHD}}
reservoir: {pH: 6, salt: 0.1 M, solutes: {KHD: 0.03 M}, particles: 60}
run: {cycles: 600}
"""


def result(found, path):
    return np.array([found[f"results/{path}/{name}"][0] for name in ("mean", "error")])


def test_the_net_charge_of_k5d5(tmp_path):
    """Lunkad et al., Mol. Syst. Des. Eng. 6, 122 (2021). Henderson–Hasselbalch gives 2.93."""
    text = (JOBS / "peptide.yaml").read_text(encoding="utf-8")
    found = run(tmp_path, text, "reservoir.pH=3.5", "run.cycles=1000")
    charge, error = result(found, "system/charge/K5D5")
    assert charge == pytest.approx(1.969, abs=SIGMAS * np.hypot(error, 0.069))
    assert error < 0.03
    lysine, aspartate = (result(found, f"system/ionization/{name}")[0] for name in "KD")
    assert charge == pytest.approx(5 * (lysine - aspartate))


def test_both_calibrations_find_the_activity_of_a_molecule(tmp_path):
    """One weighs its growth in a closed box, and the other counts it in an open one."""
    auto, tuned = (
        run(tmp_path, SOLUTE, f"reservoir.calibration={settings}")
        for settings in ("{tolerance: 0.005}", "{method: mu-tuning, loops: 30000}")
    )
    for found in (auto, tuned):
        miss, error = result(found, "reservoir/solute_miss/KHD")
        assert abs(miss) < SIGMAS * error < 0.08
    for state in ("KHD[+2]", "KHD[+1]", "KHD[0]", "KHD[-1]"):
        a, b = (result(found, f"reservoir/activity_coefficient/{state}") for found in (auto, tuned))
        assert a[0] == pytest.approx(b[0], abs=SIGMAS * np.hypot(a[1], b[1])), state
    assert result(auto, "reservoir/activity_coefficient/KHD[0]")[0] > 1.3  # its own beads repel
