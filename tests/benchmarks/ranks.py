"""A sweep on two ranks against one."""

import subprocess
import sys
import time

SWEEP = """
species: {A: {type: acid, pKa: 4}}
reservoir: {pH: {from: 3, to: 8.5, step: 0.5}, salt: 10 mM, particles: 200, calibration: {tolerance: 0.005}}
system: {polymers: [{name: polyacid, count: 4, sequence: A*20}], monomer_concentration: 0.05 M}
run: {cycles: 800, replicas: 1}
"""


def speed_up(folder, size):
    """Also what the machine allows: the throughput of two separate one-rank runs at once, over one."""
    sweep = folder / "ranks.yaml"
    sweep.write_text(SWEEP)

    def seconds(ranks, copies=1):
        start = time.monotonic()
        command = ["mpirun", "-n", str(ranks), sys.executable, "-m", "grxmpi", sweep, "--quiet", "--fresh"]
        command += size.pick([], ["--set=reservoir.pH=[4, 5]", "--set=run.cycles=10"])
        runs = [subprocess.Popen([*command, "--output", folder / f"ranks{i}.h5"]) for i in range(copies)]
        assert not any([run.wait() for run in runs])  # noqa: C419  (waits for every copy)
        return time.monotonic() - start

    alone = seconds(1)
    return alone / seconds(2), 2 * alone / seconds(1, copies=2)
