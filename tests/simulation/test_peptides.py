"""Peptides in the box, and as solutes."""

import numpy as np
import pytest

from grxmpi.analysis import mixing
from grxmpi.box.terms import springs
from grxmpi.errors import SimulationError
from grxmpi.simulation.calibration import fixed_point
from tests.support import SIGMAS, assert_mean, layout_of, run, sampler_of
from tests.validation.harness import JOBS

SOLUTE = """
molecules: {KHD: {peptide: KHD}}
reservoir: {pH: 6, salt: 0.1 M, solutes: {KHD: 0.03 M}, particles: 60}
run: {cycles: 2000}
"""


def result(found, path):
    return np.array([found[f"results/{path}/{name}"][0] for name in ("mean", "error")])


def test_the_net_charge_of_k5d5(tmp_path):
    """Lunkad et al., Mol. Syst. Des. Eng. 6, 122 (2021). Henderson–Hasselbalch gives 2.93."""
    text = (JOBS / "peptide.yaml").read_text(encoding="utf-8")
    found = run(tmp_path, text, "reservoir.pH=3.5", "run.cycles=2000")
    charge, error = result(found, "system/charge/K5D5")
    assert charge == pytest.approx(1.969, abs=SIGMAS * np.hypot(error, 0.069))
    assert error < 0.03
    lysine, aspartate = (result(found, f"system/ionization/{name}")[0] for name in "KD")
    assert charge == pytest.approx(5 * (lysine - aspartate))


def test_both_calibrations_find_the_activity_of_a_molecule(tmp_path):
    """One weighs its growth in a closed box, and the other counts it in an open one."""
    auto, tuned = (
        run(tmp_path, SOLUTE, f"reservoir.calibration={settings}")
        for settings in ("{tolerance: 0.005}", "{method: mu-tuning, loops: 40000}")
    )
    for found in (auto, tuned):
        miss, error = result(found, "reservoir/solute_miss/KHD")
        assert abs(miss) / SIGMAS < error < 0.02
    for state in ("KHD[+2]", "KHD[+1]", "KHD[0]", "KHD[-1]"):
        a, b = (result(found, f"reservoir/activity_coefficient/{state}") for found in (auto, tuned))
        assert a[0] == pytest.approx(b[0], abs=SIGMAS * np.hypot(a[1], b[1])), state
    assert result(auto, "reservoir/activity_coefficient/KHD[0]")[0] > 1.3  # its own beads repel


def test_a_molecule_that_is_never_exchanged_is_flagged_and_has_an_error(tmp_path, monkeypatch):
    """No bond is ever drawn at a length that it can have, so every insertion and deletion fails."""
    table = springs.table
    monkeypatch.setattr(springs, "table", lambda *bond: table(*bond)._replace(shortest=3.5, width=1e-4))
    monkeypatch.setattr(mixing, "MOST_TRIALS", 5000)
    found = run(tmp_path, SOLUTE, "model.interactions=ideal", "run.precision=5%")
    assert "Not converged: KHD entered or left the reservoir only 0 times" in found["message"][0]
    mean, error = result(found, "reservoir/concentration/KHD[0]")
    assert error == pytest.approx(mean / 10**0.5, rel=0.01)  # the box holds 10


def test_a_hopeless_calibration_stops_early_and_names_the_molecule(monkeypatch):
    monkeypatch.setattr(fixed_point, "MOST_TRIALS", 2e7)
    changes = "molecules.KHD.peptide=RRRRRRRRRRRR", "reservoir.solutes.KHD=1 mM"
    calibration = fixed_point.FixedPoint(layout_of(SOLUTE, *changes).reservoir, "1")
    with pytest.raises(SimulationError, match="too few insertions of KHD"):
        while calibration.trials < 2e6:
            calibration.advance()


def test_the_pressure_of_molecules_is_free_of_their_bonds_noise():
    """With little salt the bonds make most of the noise, and the scatter falls nearly fivefold."""
    changes = "reservoir.solutes.KHD=0.05 M", "reservoir.salt=0.01 M", "model.bjerrum_length=0.3 nm"
    sampler = sampler_of(SOLUTE, *changes)
    sampler.tune(100)
    pairs = []
    for _ in range(10_000):
        sharp = sampler.run(1)[0, -1]
        sampler.box.system.refresh()
        pairs.append([sharp, sampler.box.system.pressure])
    sharp, plain = np.transpose(pairs)
    assert_mean(plain, sharp.mean(), sharper_than=0.04)
    assert sharp.std() < plain.std() / 3
