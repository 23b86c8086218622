"""Times the commands that should answer at once. `--smallest` times each only once."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SHOWCASE = Path(__file__).parents[2] / "jobs" / "polybase.yaml"
REPEATS = 1 if sys.argv[1:] == ["--smallest"] else 7


def once(arguments, environment):
    """Wall and CPU seconds."""
    start, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "grxmpi", *arguments]
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main():
    with tempfile.TemporaryDirectory() as cache:  # an installed package has its bytecode
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        for arguments in (["--help"], ["check", SHOWCASE]):
            once(arguments, environment)
            wall, cpu = zip(*(once(arguments, environment) for _ in range(REPEATS)), strict=True)
            print(
                f"grxmpi {arguments[0]:7} median of {REPEATS}: {statistics.median(wall):.2f} s "
                f"(from {min(wall):.2f} to {max(wall):.2f}), {statistics.median(cpu):.2f} s of CPU"
            )


if __name__ == "__main__":
    main()
