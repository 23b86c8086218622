"""Under `replicas: auto`, idle ranks join a point, and its replicas stop together."""

import dataclasses

import numpy as np
import pytest

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.errors import FINISHED
from grxmpi.run import replica_pool
from grxmpi.run.memory import Limit, refuse_what_cannot_fit
from grxmpi.run.scheduler import Scheduler
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from grxmpi.storage.reading import Checkpoint, read_checkpoint
from grxmpi.sweep.load import load_sweep
from tests.cluster import harness as h
from tests.cluster import virtual
from tests.cluster.huge import write_huge_sweep
from tests.simulation.test_replica import POLYACID, finished, replica_of
from tests.support import SIGMAS

SITES = {
    "species": {"A": {"type": "acid", "pKa": 4}},
    "reservoir": {"pH": 4.2, "salt": "10 mM"},
    "system": {"polymers": [{"name": "p", "count": 1, "sequence": "A*4"}], "box": "20 nm"},
    "model": {"interactions": "ideal"},
    "run": {"precision": "1%"},
}
ONE_SITE = {"name": "p", "count": 1, "sequence": "A"}
CLOSED = {"system.ensemble": "constant-pH"}
ALPHA = "results/system/ionization/A"
FIXED = {"run": {"cycles": 6000}}
"""For comparing costs. The length at which a precision is reached scatters by 20% from run to run."""
TIGHT = {"run.precision": "0.6%"}
"""This precision decides when to stop. The least length alone can reach 0.75%."""


def sweep_in(folder, changes=None):
    return load_sweep(h.write_sweep(folder, SITES, CLOSED | (changes or {})))


def first(sweep, path):
    return h.column(sweep.output, path)[0]


def test_idle_ranks_end_a_point_sooner_at_little_cost_and_with_the_right_result(tmp_path):
    alone = virtual.run(sweep_in(tmp_path / "alone", FIXED), 1)
    together = virtual.run(sweep_in(tmp_path / "together", FIXED), 8)
    errors = []
    for seed in range(3):
        virtual.run(sweep := sweep_in(tmp_path / str(seed), TIGHT | {"run.seed": seed}), 8)
        assert first(sweep, "progress/replicas") == 8
        errors.append(first(sweep, "progress/error"))
    # One run's estimate can drop by a quarter between two checks. A late stop would show in every run.
    assert 0.006 / 1.3 < max(errors) <= 0.006
    assert together.seconds < alone.seconds / 3
    assert together.cpu_seconds < 1.3 * alone.cpu_seconds
    mean, error = first(sweep, f"{ALPHA}/mean"), first(sweep, f"{ALPHA}/error")
    assert abs(mean - 1 / (1 + 10**-0.2)) < SIGMAS * error <= SIGMAS * 0.006
    assert first(sweep, "flags") == ""


@pytest.mark.parametrize("replicas", ["auto", 1, 4])
def test_a_point_that_forks_have_finished_stays_done(tmp_path, replicas):
    virtual.run(sweep := sweep_in(tmp_path), 8)
    before = h.contents(sweep.output)
    assert (
        h.run_here(h.write_sweep(tmp_path, SITES, CLOSED | {"run.replicas": replicas}), steps=0) == FINISHED
    )
    assert h.contents(sweep.output) == before


def test_a_point_that_fixed_replicas_have_finished_stays_done(tmp_path):
    assert h.run_here(h.write_sweep(tmp_path, SITES, CLOSED | {"run.replicas": 3})) == FINISHED
    assert virtual.run(sweep_in(tmp_path), 8).cpu_seconds == 0


def test_on_one_rank_auto_is_one_replica(tmp_path):
    for replicas in ("auto", 1):
        h.run_here(h.write_sweep(tmp_path / str(replicas), SITES, CLOSED | {"run.replicas": replicas}))
    assert h.differences(tmp_path / "auto/sweep.h5", tmp_path / "1/sweep.h5") == []


def test_no_rank_joins_a_fixed_number_of_replicas(tmp_path):
    virtual.run(sweep := sweep_in(tmp_path, {"run.replicas": 2}), 8)
    assert first(sweep, "progress/replicas") == 2


def test_forks_share_a_fixed_number_of_cycles(tmp_path):
    virtual.run(sweep := sweep_in(tmp_path, {"run.precision": None, "run.cycles": 4000}), 4)
    assert first(sweep, "progress/replicas") == 4
    assert 4000 <= first(sweep, f"{ALPHA}/count") < 4400


@pytest.mark.parametrize("ranks", [(1, 8, 8, 8), (8, 1, 2, 16)])
def test_a_restart_on_other_ranks_costs_little_more(tmp_path, ranks):
    unbroken, sweep = virtual.run(sweep_in(tmp_path / "unbroken", FIXED), 1), sweep_in(tmp_path, FIXED)
    parts = [virtual.run(sweep, count, walltime=unbroken.seconds / 20) for count in ranks]
    parts.append(virtual.run(sweep, ranks[1]))
    assert not parts[1].finished and parts[-1].finished
    assert sum(part.cpu_seconds for part in parts) < 1.3 * unbroken.cpu_seconds


def test_one_rank_counts_the_samples_of_forks_that_no_longer_run(tmp_path):
    virtual.run(sweep := sweep_in(tmp_path, FIXED), 8, walltime=15)
    assert first(sweep, "progress/replicas") == 8 and first(sweep, f"{ALPHA}/count") < 6000
    assert virtual.run(sweep, 1).finished
    assert 6000 <= first(sweep, f"{ALPHA}/count") < 6200


def test_a_tighter_precision_carries_the_forks_on(tmp_path):
    virtual.run(sweep := sweep_in(tmp_path, {"run.precision": "1.5%"}), 4)
    before = read_checkpoint(sweep.output).states
    virtual.run(sweep_in(tmp_path, {"run.precision": "0.5%"}), 4)
    after = read_checkpoint(sweep.output).states
    assert after.keys() == before.keys()
    counts = [
        [unpack(states[key])["samples/count"] for key in before if "-" in key] for states in (before, after)
    ]
    assert np.all(np.less(*counts))


def test_no_rank_joins_a_point_that_the_sweep_does_not_wait_for(tmp_path):
    """Far from the pKa the ionization hardly varies, so that point is short.

    Two ranks begin, since a point has no forecast before it is first judged, and either may be judged first.
    """
    changes = {"reservoir.pH": [4, 8], "run.precision": "0.1%", "system.polymers": [ONE_SITE]}
    sweep = sweep_in(tmp_path, changes)
    assert not virtual.run(sweep, 2, walltime=10).finished
    done = virtual.run(sweep, 5, walltime=20)
    assert [len(work.system) for work in done.scheduler.points] == [5, 1]


@pytest.mark.parametrize("walltime", [np.inf, 25])
def test_a_replica_that_suffices_alone_goes_on_until_the_pool_does(tmp_path, monkeypatch, walltime):
    """Each replica takes its error for a fifth of what it is, as one does that has missed a slow mode."""
    honest = Replica.update_convergence

    def flattering(self):
        honest(self)
        self.convergence = dataclasses.replace(self.convergence, error=self.convergence.error / 5)

    monkeypatch.setattr(Replica, "update_convergence", flattering)
    sweep = sweep_in(tmp_path, {"run.precision": "0.4%", "system.polymers": [ONE_SITE]})
    if not virtual.run(sweep, 3, walltime).finished:
        assert virtual.run(sweep, 1).finished
    assert first(sweep, "progress/replicas") == 3
    assert first(sweep, "progress/error") <= 0.004 and first(sweep, "flags") == ""
    assert virtual.run(sweep, 3).cpu_seconds == 0


def test_profiles_and_frames_survive_forks(tmp_path):
    changes = {"run.trajectory": 3, "profiles": {"ionization": ["p"]}}
    done = virtual.run(sweep := sweep_in(tmp_path, changes), 8)
    mean, error = (first(sweep, f"profiles/system/ionization/p/{name}") for name in ("mean", "error"))
    assert np.all(np.abs(mean - 1 / (1 + 10**-0.2)) < SIGMAS * error)
    states = [unpack(record.state) for record in done.scheduler.points[0].system]
    assert [sum(key.startswith("frames") for key in state) for state in states] == [6] + [0] * 7


def test_a_failed_fork_fails_its_point_and_a_rerun_mends_it(tmp_path, monkeypatch):
    sweep = sweep_in(tmp_path)
    for owner, name in ((Replica, "fork"), (replica_pool, "convergence_of")):
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, lambda *_: 1 / 0)
            assert virtual.run(sweep, 4).finished
        assert "ZeroDivisionError" in first(sweep, "message")
    virtual.run(sweep, 4)
    assert first(sweep, "status") == "done"


def test_a_fork_has_a_stream_of_its_own_and_drops_its_first_cycles():
    parent = finished(replica_of(POLYACID, sampler="mc", rule=StoppingRule(1, cycles=200)))

    def restored(key, state):
        return Replica(parent.layout, parent.activities, "mc", parent.rule, key, unpack(pack(state)))

    forks = [restored(key, parent.state) for key in "23"]
    for fork in forks:
        fork.fork()
    assert forks[0].mark >= 1.5 * parent.convergence.slowest > 1.5
    again = restored("2", forks[0].state)
    for replica in (*forks, again):
        while replica.phase == "forgetting":
            replica.advance()
        assert replica.samples.count == 0
    one, other, same = (pack(finished(replica).state) for replica in (*forks, again))
    assert one == same != other


def test_no_more_ranks_join_than_memory_holds(tmp_path):
    scheduler = Scheduler(load_sweep(write_huge_sweep(tmp_path, {"run.replicas": "auto"})), Checkpoint(), 8)
    refuse_what_cannot_fit(scheduler, [[Limit("the node", "a", "", 7 * 10**9)]] * 8)
    assert scheduler.most_at_once == 3


def test_real_ranks_join_a_point_and_end_together(tmp_path):
    """The run goes on until a fork has samples. A shorter goal then ends it."""
    endless = CLOSED | h.ENDLESS | {"run.precision": None}
    sweep, results = h.write_sweep(tmp_path, SITES, endless), tmp_path / "sweep.h5"
    with h.Process([*h.mpirun(3), *h.GRXMPI, sweep]) as process:
        process.until(lambda: results.exists() and len(read_checkpoint(results).states) == 4)
    cycles = int(3 * h.column(results, f"{ALPHA}/count")[0])
    status, output = h.run([*h.mpirun(3), *h.GRXMPI, sweep, f"--set=run.cycles={cycles}"])
    assert status == FINISHED, output
    assert h.column(results, f"{ALPHA}/count")[0] >= cycles
