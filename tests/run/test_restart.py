"""A run that is stopped and carried on gives what an unbroken one gives."""

import h5py
import pytest
from grxmpi._kernels.vector.paths import available

from grxmpi.errors import FINISHED, STOPPED
from tests.cluster import harness as h

CHAIN = {"system: tuning", "system: warm-up", "system: production"}
MU_TUNING = {"reservoir.calibration": {"method": "mu-tuning", "loops": 7000}, "system": None, "species": None}
GEL = {
    "system": {"network": {"strand": "A*7", "node": "A"}, "box": "equilibrium"},
    "molecules": {"KH": {"peptide": "KH"}},
    "reservoir": {"pH": 6, "salt": 0.05, "solutes": {"KH": 0.01}, "particles": 40},
    "reservoir.calibration": {"tolerance": 0.03},
    "run.cycles": 40,
}
STICKY_RINGS = {
    "species": {"A": {"type": "acid", "pKa": 4, "stickiness": {"0": 1}}},
    "system": {"polymers": [{"name": "p", "count": 2, "ring": "A*10"}], "box": "8 nm"},
    "model": {"exclude_bonded": True, "angle": {"k": 1}, "bond": {"k": 100, "r0": "1 sigma"}},
    "profiles": {"radial": ["p Na+"], "form_factor": ["p"]},
    "reservoir.calibration": "davies",
    "run.cycles": 40,
}


@pytest.mark.parametrize(
    ("changes", "phases"),
    [
        (
            {"run.sampler": "mc", "run.cycles": None, "run.precision": "3%"},
            {"calibration: calibration", *CHAIN},
        ),
        ({"run.sampler": "langevin", "reservoir.calibration": "davies"}, CHAIN),
        (MU_TUNING, {"calibration: calibration", "reservoir: production"}),
        (GEL, {"calibration: calibration"}),
        (STICKY_RINGS, CHAIN),
    ],
    ids=["auto and mc", "langevin", "mu-tuning", "a free gel with a molecule", "sticky rings"],
)
def test_restart_from_each_phase_is_bit_identical(tmp_path, changes, phases):
    unbroken, broken = (h.write_sweep(tmp_path / name, h.POLYACID, changes) for name in "ab")
    assert h.run_here(unbroken) == FINISHED
    met, last = set(), None
    while (status := h.run_here(broken, steps=2 if phases - met else 40)) == STOPPED:
        met.update(h.task_phases(broken))
        now = h.column(broken.with_suffix(".h5"), "checkpoint/state").tobytes()
        assert now != last
        last = now
    assert status == FINISHED
    assert phases <= met
    assert h.differences(unbroken.with_suffix(".h5"), broken.with_suffix(".h5")) == []


@pytest.mark.skipif(len(available()) < 2, reason="this CPU has one vector path")
def test_carries_on_under_other_vector_paths(tmp_path, monkeypatch):
    unbroken, broken = (h.write_sweep(tmp_path / name, h.POLYACID, {"run.cycles": 400}) for name in "ab")
    assert h.run_here(unbroken) == FINISHED
    for turn in range(1000):
        monkeypatch.setenv("GRXMPI_VECTOR", available()[turn % len(available())])
        if h.run_here(broken, steps=5 if turn < 2 * len(available()) else None) == FINISHED:
            break
    with h5py.File(unbroken.with_suffix(".h5")) as a, h5py.File(broken.with_suffix(".h5")) as b:
        assert b["status"][0] == b"done"
        assert set(b.attrs["vector_path"].split(", ")) == set(available())
        for name in ("ionization/A", "radius_of_gyration/p", "concentration/Na+"):
            x, y = a[f"results/system/{name}"], b[f"results/system/{name}"]
            assert abs(x["mean"][0] - y["mean"][0]) < 5 * (x["error"][0] ** 2 + y["error"][0] ** 2) ** 0.5
