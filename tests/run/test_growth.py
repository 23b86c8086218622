"""A sweep that grows reuses what its file holds. One that changes is refused."""

import numpy as np
import pytest

from grxmpi.errors import FINISHED, STOPPED, InputError
from grxmpi.storage.reading import read_checkpoint
from tests.cluster import harness as h

BY_PRECISION = {"run.cycles": None, "run.precision": "2%"}


def finish(folder, changes):
    assert h.run_here(h.write_sweep(folder, h.SALT, changes)) == FINISHED
    return folder / "sweep.h5"


@pytest.mark.parametrize("growth", [{"reservoir.pH": [4, 5]}, {"run.replicas": 2}], ids=str)
def test_new_points_and_replicas_leave_the_old_work_as_it_is(tmp_path, growth):
    before = read_checkpoint(finish(tmp_path / "grown", {}))
    after = read_checkpoint(grown := finish(tmp_path / "grown", growth))
    assert before.states.items() < after.states.items()
    assert before.seconds.items() < after.seconds.items()
    assert h.differences(grown, finish(tmp_path / "direct", growth)) == []


def test_a_tighter_precision_carries_the_chains_on(tmp_path):
    tighter = BY_PRECISION | {"run.precision": "0.25%"}
    before = h.samples(grown := finish(tmp_path / "grown", BY_PRECISION))
    assert h.run_here(h.write_sweep(tmp_path / "grown", h.SALT, tighter), steps=0) == STOPPED
    assert h.samples(grown) == before
    assert h.samples(finish(tmp_path / "grown", tighter)) > before
    assert h.differences(grown, finish(tmp_path / "direct", tighter)) == []


def test_asking_for_less_drops_nothing(tmp_path):
    before = read_checkpoint(finish(tmp_path, {"run.replicas": 2}))
    assert read_checkpoint(finish(tmp_path, {"run.cycles": 100})).states == before.states


def test_the_order_of_points_and_their_units_do_not_matter(tmp_path):
    name = "results/reservoir/concentration/Na+/mean"
    before = h.column(finish(tmp_path, {"reservoir.pH": [4, 5]}), name)
    sweep = h.write_sweep(tmp_path, h.SALT, {"reservoir.pH": [5, 4], "reservoir.salt": "0.01 mol/L"})
    assert h.run_here(sweep, steps=0) == FINISHED
    assert np.array_equal(h.column(tmp_path / "sweep.h5", name), before[::-1])


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"reservoir.salt": "20 mM"}, "reservoir.salt: 0.01 mol/L in the file, 0.02 mol/L now"),
        ({"reservoir.pH": [4]}, "reservoir.pH: [4, 5] in the file, [4] now"),
        ({"run.seed": 1}, "run.seed: 0 in the file, 1 now"),
    ],
)
def test_other_physics_is_neither_mixed_in_nor_dropped(tmp_path, change, said):
    h.run_here(h.write_sweep(tmp_path, h.SALT, {"reservoir.pH": [4, 5]}), steps=2)
    before = (tmp_path / "sweep.h5").read_bytes()
    sweep = h.write_sweep(tmp_path, h.SALT, {"reservoir.pH": [4, 5]} | change)
    with pytest.raises(InputError, match=r"--output.*--fresh") as refusal:
        h.run_here(sweep)
    assert said in str(refusal.value)
    assert (tmp_path / "sweep.h5").read_bytes() == before
    for _ in range(2):
        assert h.run_here(sweep, steps=0, fresh=True) == STOPPED
    assert (tmp_path / "sweep.h5.1.bak").read_bytes() == before
    assert (tmp_path / "sweep.h5.2.bak").exists()
