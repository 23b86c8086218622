"""The same results on any number of ranks, and no waste on those that wait."""

import os
import sys

import h5py
import pytest

from grxmpi.errors import FINISHED
from tests.cluster import harness as h
from tests.cluster.soak import soak


def test_results_are_bit_identical_on_1_2_and_5_ranks(tmp_path):
    sweep = h.write_sweep(
        tmp_path, h.POLYACID, {"run.replicas": 3, "run.cycles": None, "run.precision": "3%"}
    )
    assert h.run_here(sweep) == FINISHED
    for ranks in (2, 5):
        results = tmp_path / f"{ranks}.h5"
        status, output = h.run([*h.mpirun(ranks), *h.GRXMPI, sweep, "--output", results])
        assert status == FINISHED, output
        with h5py.File(results) as file:
            assert file.attrs["ranks"] == ranks
        assert h.differences(tmp_path / "sweep.h5", results) == []


@pytest.mark.long
def test_sigkills_at_random_moments_lose_nothing(tmp_path):
    tally = soak(tmp_path, {"run.replicas": 3, "run.cycles": 500}, kills=3, most_ranks=2, seed=1)
    assert tally["kills"] == 3


def test_idle_ranks_sleep(tmp_path):
    sweep = h.write_sweep(tmp_path, h.SALT, h.ENDLESS | {"run.checkpoint_every": "1 h"})
    with h.Process([*h.mpirun(3), *h.GRXMPI, sweep]) as process:
        process.until(lambda: "3 rank(s)" in process.output)
        pids = process.ranks()
        process.until(lambda: h.cpu_seconds(pids[1]) > h.cpu_seconds(pids[2]) + 0.5)
        start = {rank: h.cpu_seconds(pid) for rank, pid in pids.items()}
        process.until(lambda: h.cpu_seconds(pids[1]) > start[1] + 1)
        used = {rank: h.cpu_seconds(pid) - start[rank] for rank, pid in pids.items()}
    assert max(used[0], used[2]) < used[1] / 2


def test_no_blas_threads_start(tmp_path):
    asked = {"OPENBLAS_NUM_THREADS": "4", "OMP_NUM_THREADS": "4"}
    with h.sampling(h.write_sweep(tmp_path, h.SALT, h.ENDLESS), env=asked) as process:
        threads, before = f"/proc/{process.popen.pid}/task", h.samples(tmp_path / "sweep.h5")
        lasting = set(os.listdir(threads))
        process.until(lambda: h.samples(tmp_path / "sweep.h5") > before)
        before = h.samples(tmp_path / "sweep.h5")
        process.until(lambda: h.samples(tmp_path / "sweep.h5") > before)
        assert len(lasting & set(os.listdir(threads))) == 3  # one runs the steps, one keeps the lock alive


def test_a_message_of_many_pieces_arrives_whole():
    status, output = h.run([*h.mpirun(2), sys.executable, "-m", "tests.cluster.echo", 150_000_000])
    assert (status, output) == (0, "150000000 bytes came back whole\n")


def test_a_worker_loads_neither_the_parser_nor_h5py(tmp_path):
    code = (
        "import sys; from grxmpi.cli import main; status = main(sys.argv[1:]); "
        "watched = {'h5py', 'ruamel', 'matplotlib', 'grxmpi.sweep', 'grxmpi.simulation'}; "
        "print('loaded:', *sorted(watched & {*sys.modules}))"
    )
    command = [h.write_sweep(tmp_path, h.POLYACID), "--quiet"]
    status, output = h.run(
        [*h.mpirun(1), *h.GRXMPI, *command, ":", "-n", 1, sys.executable, "-c", code, *command]
    )
    assert status == FINISHED, output
    assert "loaded: grxmpi.simulation\n" in output
