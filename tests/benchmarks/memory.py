"""Prints the beads and the peak megabytes of a worker rank.

The argument is a sweep file, or a number of polymers for the dilute workload.
"""

import resource
import sys
from pathlib import Path

from mpi4py import MPI  # noqa: F401  (a rank has it loaded)

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.run.task import Assignment, Job, Task
from grxmpi.sweep.load import load_sweep

overrides = ["reservoir.pH=8", "reservoir.calibration=davies", "system.monomer_concentration=0.01 M"]
sweep = Path(__file__).parents[2] / "jobs" / "polybase.yaml"
arguments = (sweep, [*overrides, f"system.polymers.0.count={sys.argv[1]}"])
point = load_sweep(*(arguments if sys.argv[1].isdigit() else (Path(sys.argv[1]), []))).points[0]
calibration = Job(Assignment(Task("a", point.reservoir), None, None, 0))
calibration.advance()
task = Task("b", point.reservoir, point.system, "auto", StoppingRule(0.01))
job = Job(Assignment(task, None, calibration.report(with_state=True).state, 0))
job.advance()
job.worker.sampler.schedule({"reaction": 20_000}, steps=40)
job.worker.sampler.run(1)
job.report(with_state=True)
status = Path("/proc/self/status")
if status.exists():  # Linux's ru_maxrss is at least that of the parent process
    kilobytes = int(status.read_text().split("VmHWM:")[1].split()[0])
else:
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(job.worker.box.particles.count, kilobytes / 1024)
